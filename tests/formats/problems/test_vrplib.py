import random

import numpy as np
import pytest
import vrplib

import fuzzyroute as fr
from benchmarks import fleet_rules

SOLOMON = """made-up

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0    100      0
    1      1      1      6      5     20      2
    2      3      4      6      0     50      2
"""
VRPLIB = """NAME : made-up
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 1 1
3 3 4
DEMAND_SECTION
1 0
2 6
3 6
DEPOT_SECTION
1
-1
EOF
"""
MIXED = VRPLIB.replace(
    "EOF", "VEHICLES_FIXED_COST_SECTION\n1 50\n2 70\nVEHICLES_UNIT_DISTANCE_COST_SECTION\n1 3\n2 2"
)
SITES = VRPLIB.replace("EOF", "VEHICLES_ALLOWED_CLIENTS_SECTION\n2 2\n1 2 3")
LI_LIM = """2 10 1
0 0 0 0 0 100 0 0 0
1 0 3 6 5 20 2 0 2
2 4 3 -6 0 50 2 1 0
"""


def read(saved, text, name="day.txt", **options):
    return fr.Engine(installed=False).read_problem(saved(text, name), **options)[0]


def times(problem):
    nodes = np.arange(len(problem.network.places))
    return problem.network.roads.between(nodes[:, None], nodes)[..., 0]


def driven(problem, *routes):
    plan = fr.evaluate(problem, list(routes))
    return plan.score, [violation for route in plan.routes for violation in route.violations]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "routes", "score"),
    [(SOLOMON, ([0, 1, 0], [0, 2, 0]), 2 * 1.4 + 10 + 4), (VRPLIB, ([1, 2, 1], [1, 3, 1]), 2 + 10)],
    ids=["solomon", "vrplib"],
)
def test_formats_are_found_by_content(saved, text, routes, score, encoding):
    problem = read(saved, text.replace("\n", "\r\n").encode(encoding))
    assert driven(problem, *routes) == (pytest.approx(score), [])


@pytest.mark.parametrize("points", ["1 0 0\n2 0 3\n3 0 8", "3 0 8\n1 0 0\n2 0 3"])
def test_rows_go_by_their_node_numbers(saved, points):
    text = VRPLIB.replace("1 0 0\n2 1 1\n3 3 4", points).replace("1 0\n2 6\n3 6", "2 4\n3 7\n1 0")
    problem = read(saved, text)
    assert problem.stops == (fr.Stop(2, demand=4), fr.Stop(3, demand=7))
    assert driven(problem, [1, 2, 1], [1, 3, 1]) == (22, [])
    assert driven(problem, [1, 2, 3, 1])[1]


def test_the_order_of_rows_never_matters(saved):
    rng = random.Random(0)
    sections = {
        "NODE_COORD": [f"{n} {rng.randrange(99)} {rng.randrange(99)}" for n in range(1, 9)],
        "DEMAND": [f"{n} {n - 1} {2 * n - 2}" for n in range(1, 9)],
        "SERVICE_TIME": [f"{n} {n - 1}" for n in range(1, 9)],
        "TIME_WINDOW": [f"{n} {n} {900 - n}" for n in range(1, 9)],
        "CAPACITY": [f"{n} {10 * n} {20 * n}" for n in range(1, 4)],
    }

    def problem(arrange):
        parts = ("\n".join([f"{name}_SECTION", *arrange(rows)]) for name, rows in sections.items())
        return read(saved, "DIMENSION: 8\nEDGE_WEIGHT_TYPE: EUC_2D\n" + "\n".join(parts))

    tidy, shuffled = problem(list), problem(lambda rows: rng.sample(rows, len(rows)))
    assert tidy.stops[0] == fr.Stop(2, service=1, window=(2, 898), demand=(1, 2))
    assert tidy.vehicles[2] == fr.Vehicle(1, end=1, shift=(1, 899), capacity=(30, 60))
    assert (shuffled.stops, shuffled.vehicles) == (tidy.stops, tidy.vehicles)
    assert (times(shuffled) == times(tidy)).all()


def test_solomons_depot_is_customer_0_wherever_it_stands(saved):
    *head, depot, first, second = SOLOMON.splitlines()
    problem = read(saved, "\n".join([*head, first, depot, second]))
    assert problem.vehicles == (fr.Vehicle(0, end=0, shift=(0, 100), capacity=10),) * 2
    assert [stop.place for stop in problem.stops] == [1, 2]


def test_nodes_may_be_numbered_from_zero(saved):
    text = VRPLIB.partition("NODE")[0] + "NODE_COORD_SECTION\n0 0 0\n1 1 1\n2 3 4\n"
    text += "DEMAND_SECTION\n0 0\n1 6\n2 6\nDEPOT_SECTION\n"
    assert [stop.place for stop in read(saved, text + "0\n-1").stops] == [1, 2]
    with pytest.raises(fr.InputError, match="line 15: the depot may be node 1"):
        read(saved, text + "1\n-1")


def test_several_depots_with_their_own_vehicles(saved):
    fleet = "DEPOT_SECTION\n1\n3\n-1\nVEHICLES_DEPOT_SECTION\n2 1\n1 3\n"
    problem = read(saved, VRPLIB.partition("DEPOT")[0] + fleet)
    assert [vehicle.start for vehicle in problem.vehicles] == [3, 1]
    assert problem.stops == (fr.Stop(2, demand=6),)
    assert "The demand of node 3 was not used: it is a depot." in problem.network.notes


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("UPPER_ROW", "12 13\n23"),
        ("LOWER_DIAG_ROW", "0\n12 0\n13 23 0"),
        ("FULL_MATRIX", "0 12 13 12\n0 23 13 23\n0"),
    ],
)
def test_each_matrix_layout(saved, layout, weights):
    matrix = f"EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}"
    problem = read(saved, VRPLIB.replace("EUC_2D", matrix))
    assert times(problem).tolist() == [[0, 12, 13], [12, 0, 23], [13, 23, 0]]


@pytest.mark.parametrize(
    "remark", ["COMMENT : ends at EOF", "COMMENT : EOF", "# EOF", "COMMENT : see DEMAND_SECTION"]
)
def test_a_remark_changes_nothing(saved, remark):
    assert read(saved, VRPLIB.replace("TYPE", f"{remark}\nTYPE", 1)).stops == (
        fr.Stop(2, demand=6),
        fr.Stop(3, demand=6),
    )


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (VRPLIB.replace("EOF", "SERVICE_TIME_SECTION\n1 5\n2 0\n3 0"), "service of node 1 was not"),
        (VRPLIB.replace("EOF", "EDGE_WEIGHT_SECTION\n1 2 3"), "EDGE_WEIGHT_SECTION was not used"),
        (SOLOMON.replace("100      0", "100 5"), "service time were not used"),
    ],
    ids=["service", "weights", "solomon"],
)
def test_numbers_that_are_not_used_are_pointed_out(saved, caplog, text, warning):
    read(saved, text)
    assert warning in caplog.text


def test_a_mixed_fleet_pays_for_vehicles_and_for_exact_distances(saved):
    score = 50 + 3 * 2 * 2**0.5 + 70 + 2 * 10
    assert driven(read(saved, MIXED), [1, 2, 1], [1, 3, 1]) == (pytest.approx(score), [])
    assert driven(read(saved, MIXED, rounding="nearest"), [1, 2, 1], [1, 3, 1])[0] == 146


def test_a_site_is_open_only_to_the_vehicles_that_list_it(saved):
    problem = read(saved, SITES)
    assert not driven(problem, [1, 3, 1], [1, 2, 1])[1]
    assert [(v.kind, v.name) for v in driven(problem, [1, 2, 1], [1, 3, 1])[1]] == [("skills", 3)]


def test_a_limit_on_duration_leaves_the_departure_free_and_service_unpaid(saved):
    rules = (
        "VEHICLES_MAX_DURATION: 12\nSERVICE_TIME: 2\nTIME_WINDOW_SECTION\n1 0 99\n2 0 9\n3 50 60"
    )
    plan = fr.evaluate(read(saved, VRPLIB.replace("EOF", rules)), [[1, 3, 1]])
    assert (plan.score, plan.routes[0].departure, plan.violations) == (10, 45, ())


def test_a_prize_is_a_penalty_and_a_node_with_none_is_required(saved):
    problem = read(saved, VRPLIB.replace("EOF", "SERVICE_TIME: 2\nPRIZE_SECTION\n1 0\n2 0\n3 7"))
    assert [stop.penalty for stop in problem.stops] == [None, 7]
    assert driven(problem, [1, 2, 1]) == (pytest.approx(2 * 1.4 + 7), [])


@pytest.mark.parametrize("text", [LI_LIM, LI_LIM.replace(" ", "\t").replace("\n", "\r\n") + "-1"])
def test_li_and_lims_rows_are_shipments(saved, text):
    problem = read(saved, text)
    halves = fr.Stop(1, window=(5, 20), service=2), fr.Stop(2, window=(0, 50), service=2)
    assert (problem.stops, problem.shipments) == ((), (fr.Shipment(*halves, load=6),))
    assert driven(problem, [0, 1, 2, 0]) == (100 + 12, [])


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["X115-HVRP", "depots-PR11A", "sites-PR02", "prizes-R1_10_1", "lc103"]
)
def test_pyvrps_routes_for_public_instances_cost_the_same_here(data, name):
    pyvrp = pytest.importorskip("pyvrp")
    path = next((data / "fleet-rules").glob(f"{name}.*"))
    problem, _ = fr.read_problem(path)
    theirs = fleet_rules.pyvrp_data(path, problem.vehicles[0].fixed_cost)
    found = pyvrp.solve(theirs, pyvrp.stop.MaxIterations(400), collect_stats=False)
    plan = fleet_rules.evaluated(problem, fleet_rules.pyvrp_routes(problem, theirs, found.best))
    assert plan.score == pytest.approx(found.cost() / (10 if "prizes" in name else 1000), 1e-5)
    assert not plan.violations


def test_a_tour_in_a_vrp_file(saved):
    text = VRPLIB.replace("CVRP", "TSP").replace("CAPACITY : 10\n", "").partition("DEMAND")[0]
    assert fr.solve(read(saved, text, "tour.vrp")).score == 1 + 4 + 5
    assert fr.solve(read(saved, text + "DEPOT_SECTION\n2\n-1", "tour.vrp")).routes[0].stops[0] == 2


@pytest.mark.parametrize(
    ("text", "default"),
    [(SOLOMON, 3.6), (VRPLIB, 4), (VRPLIB.replace("CVRP", "TSP").partition("DEMAND")[0], 4)],
    ids=["solomon", "vrplib", "tsplib"],
)
def test_rounding(saved, text, default):
    for rounding, time in {None: default, "nearest": 4, "tenth": 3.6, "none": 13**0.5}.items():
        assert times(read(saved, text, rounding=rounding))[1, 2] == pytest.approx(time)


def test_a_rounding_that_is_misspelt_or_idle_is_pointed_out(saved):
    with pytest.raises(fr.InputError, match='Did you mean "tenth"'):
        read(saved, VRPLIB, rounding="tenths")
    notes = read(saved, "from,to,time\nA,B,1.25", rounding="tenth").network.notes
    assert any("rounding was not used" in note for note in notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SOLOMON.replace("3      4", "3"), "line 12: expected 7 numbers"),
        (SOLOMON.replace("    2      3", "1 3"), "line 12: customer 1 is listed twice"),
        (SOLOMON.replace("5     20", "25    20"), "line 11: The window of 1 ends at 20"),
        (SOLOMON.replace("  2         10", "  999999999 10"), "line 5: the number of vehicles"),
        (VRPLIB.replace("CAPACITY", "DISTANCE : 9\nCAPACITY"), "line 5: DISTANCE is not supported"),
        (VRPLIB.replace("CAPACITY", "SERVICE TIME : 9\nCAPACITY"), 'line 5: "SERVICE TIME : 9" is'),
        (VRPLIB.replace("CAPACITY :", "CAPACITY"), 'line 5: "CAPACITY 10" is neither'),
        (VRPLIB.replace("EOF", "BACKHAUL_SECTION\n1 0\n2 1\n3 1"), "BACKHAUL_SECTION is not supp"),
        (VRPLIB.replace("EOF", "PRIZE_SECTION\n1 0\n2 1\n3 -1"), "line 20: The penalty of 3"),
        (MIXED.replace("2 70", "2 -70"), "line 19: The fixed_cost"),
        (SITES.replace("1 2 3", "1 2 4"), "line 19: node 4 is not a customer"),
        (SITES.replace("1 2 3", "2 2 3"), "line 19: vehicle 2 is listed twice"),
        (SITES.replace("CAPACITY", "VEHICLES: 3\nCAPACITY"), "line 18: .* has 2 rows, not 3"),
        (LI_LIM.replace("0 2\n", "0 7\n"), "line 3: customer 1 must name either"),
        (
            LI_LIM.replace("-6", "-5"),
            "line 3: customer 2 must name 1 in turn, and have the load -6",
        ),
        (VRPLIB.replace("EUC_2D", "XRAY1"), "line 4: EDGE_WEIGHT_TYPE XRAY1 is not supported"),
        (VRPLIB.replace(": 3", ": 1000000000"), "line 6: NODE_COORD_SECTION has 3 rows"),
        (
            VRPLIB.replace(": 10", ": 10\nCAPACITY: 9"),
            "line 6: CAPACITY has another value on line 5",
        ),
        (VRPLIB.replace(": 10", ": -1"), "line 5: The capacity"),
        (VRPLIB.replace("3 6\n", ""), "line 10: DEMAND_SECTION has 2 rows, not 3"),
        (VRPLIB.replace("3 6", "4 6"), "line 13: there is no node 4, and node 3 has no row"),
        (VRPLIB.replace("3 6", "2 6"), "line 13: node 2 is listed twice"),
        (VRPLIB.replace("3 6", "3 -6"), "line 13: The demand of 3"),
        (VRPLIB.replace("2 1 1", "2 1"), "line 8: a row of NODE_COORD_SECTION needs 3 numbers"),
        (VRPLIB.partition("DEMAND")[0], "has no DEMAND"),
        (VRPLIB.replace("2 6", "2 six"), 'line 12: "six" is not a number'),
        (VRPLIB.replace("1\n-1", "7\n-1"), "line 15: the depot 7 is not"),
    ],
    ids=lambda value: value[-25:],
)
def test_faults_are_named_with_their_line(saved, text, message):
    with pytest.raises(fr.InputError, match=message):
        read(saved, text)


@pytest.mark.parametrize("folder", ["fleet", "fleet-large"])
def test_public_instances_agree_with_the_vrplib_package(data, folder):
    paths = [path for path in (data / folder).iterdir() if path.suffix != ".csv"]
    for path in paths:
        problem, _ = fr.read_problem(path, rounding="none")
        theirs = vrplib.read_instance(path, "solomon" if path.suffix == ".txt" else "vrplib")
        assert np.allclose(times(problem), theirs["edge_weight"])
        assert [stop.demand for stop in problem.stops] == theirs["demand"][1:].tolist()
        assert {vehicle.capacity for vehicle in problem.vehicles} == {theirs["capacity"]}
        if "time_window" in theirs:
            windows = [problem.vehicles[0].shift, *(stop.window for stop in problem.stops)]
            assert np.array_equal(windows, theirs["time_window"])
    assert len(paths) > 5
