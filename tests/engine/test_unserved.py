"""Stops that are left out, and the reasons, for every solver that takes a day."""

import networkx as nx
import pytest

import fuzzyroute as fr
from tests.days import assert_sound, random_day
from tests.networks import LINE, ROAD, network


@pytest.fixture(params=["auto", "exhaustive", "pyvrp"])
def solve(request):
    def run(roads, stops, vehicle=None, **settings):
        built = roads if isinstance(roads, fr.Network) else network(roads)
        problem = fr.Problem(built, stops, [fr.Vehicle("A", **vehicle or {})])
        return fr.solve(problem, solver=request.param, **settings)

    return run


def reasons(plan):
    return {left.stop.name: (left.reason, left.impossible) for left in plan.unserved}


def test_a_window_that_closes_too_soon(solve):
    plan = solve(LINE, ["B", "C", fr.Stop("D", window=(0, 5))])
    assert reasons(plan) == {"D": ("earliest arrival at 0.9 is 6; the window closes at 5", True)}
    assert (set(plan.routes[0].stops), plan.score) == (set("ABC"), 6)


def test_a_reason_on_the_clock(solve):
    town = network([("A", "B", (40, 50, 56, 76))]).in_unit("min")
    plan = solve(town, [fr.Stop("B", window=(None, 600))], {"shift": (540, 900)})
    assert plan.unserved[0].reason == (
        "earliest arrival at 0.9 is 10:12; the window closes at 10:00; on time at 0.6"
    )
    assert (plan.routes, plan.score, plan.done_by(), plan.optimal) == ((), 0, 0, True)
    assert not solve(town, [plan.unserved[0].stop], {"shift": (540, 900)}, on_time=0.6).unserved


def test_a_shift_that_ends_too_soon(solve):
    plan = solve(LINE, ["B", "D"], {"shift": (0, 11)})
    assert reasons(plan) == {"D": ("earliest finish at 0.9 is 12; the shift ends at 11", True)}


def test_loads(solve):
    exact = solve(LINE, [fr.Stop("B", demand=0.1), fr.Stop("C", demand=0.2)], {"capacity": 0.3})
    assert (len(exact.routes), exact.unserved) == (1, ())
    plan = solve(
        LINE, [fr.Stop(p, demand=d) for p, d in zip("BCD", (3, 7, 3), strict=True)], {"capacity": 5}
    )
    assert reasons(plan) == {
        "C": ("demand 7, largest capacity 5", True),
        "D": ("no room was found on this vehicle", False),
    }


def test_safer_roads_keep_a_stop_from_being_impossible(solve):
    town = network([("A", "B", (10, 11, 25)), ("A", "B", (12, 13, 15))], nx.MultiGraph)
    stops = [fr.Stop("B", window=(0, 16))]
    plan = solve(town, stops, ranking="mean-of-maxima")
    reason, impossible = reasons(plan)["B"]
    assert (impossible, plan.optimal) == (False, False)
    assert 'the ranking "credibility:level=0.9" takes safer roads' in reason
    assert not solve(town, stops, ranking="credibility:level=0.9").unserved
    hopeless = solve(town, [fr.Stop("B", window=(0, 14))], ranking="mean-of-maxima")
    assert reasons(hopeless)["B"] == (
        "earliest arrival at 0.9 is 14.6; the window closes at 14; on time at 0.75",
        True,
    )


def test_a_stop_may_be_reached_sooner_through_another(solve):
    town = fr.Network.from_matrix([[0, 1, 9], [1, 0, 1], [9, 1, 0]], "ABC")
    assert solve(town, ["B", fr.Stop("C", window=(0, 2))]).routes[0].stops == tuple("ABCA")
    slow = solve(town, [fr.Stop("B", service=1), fr.Stop("C", window=(0, 2))])
    assert reasons(slow)["C"] == ("earliest arrival at 0.9 is 3; the window closes at 2", True)


def test_delays_that_cancel_out_keep_a_stop_from_being_impossible(solve):
    roads = [("A", "B", (1, 1, 1, 6)), ("B", "C", (1, 1, 1, 6))]
    stops = ["B", fr.Stop("C", window=(0, 6))]
    assert reasons(solve(roads, stops))["C"][1]
    assert solve(roads, stops, arithmetic="weakest").routes[0].stops == tuple("ABCA")


@pytest.mark.parametrize("unit", [1e-9, 2**0.5, 1e12])
def test_exact_fits_at_any_scale(solve, unit):
    roads = [(a, b, time * unit) for a, b, time in LINE]
    dues = zip("BCD", (1, 3, 6), strict=True)
    stops = [fr.Stop(p, window=(due * unit,) * 2, demand=due * unit) for p, due in dues]
    plan = solve(roads, stops, {"shift": (0, 12 * unit), "capacity": 10 * unit})
    assert (plan.routes[0].stops, plan.unserved) == (tuple("ABCDA"), ())


def test_a_near_miss_is_a_miss(solve):
    stops = [fr.Stop(place, demand=2**0.5) for place in "BCD"]
    plan = solve(LINE, stops, {"capacity": 3 * 2**0.5 * (1 - 1e-10)})
    assert (list(reasons(plan)), plan.score) == (["D"], 6)


COLD, LUNCH = {"skills": {"cold"}}, {"breaks": [fr.Break(30, window=(5, 25))]}
ALONE = "even with no other stop"


@pytest.mark.parametrize(
    ("stop", "blue", "red", "reason", "impossible"),
    [
        (COLD, {}, {}, "needs cold; no vehicle has it", True),
        ({"skills": {"cold", "lift"}}, COLD, {"skills": {"lift"}}, "no one vehicle has", True),
        (COLD | {"vehicle": "Red"}, COLD, {}, "needs cold, which its vehicle Red lacks", True),
        ({"pickup": 7}, {"capacity": 5}, None, "pickup 7, largest capacity 5", True),
        (
            COLD | {"demand": 7},
            COLD | {"capacity": 5},
            {},
            "demand 7, largest capacity 5 (of vehicles that may serve it)",
            True,
        ),
        ({"windows": [(0, 5), (9, 12)]}, {}, None, "00:20; the window closes at 00:12", True),
        ({}, {"speed_factor": 0.5, "shift": (0, 50)}, None, "finish at 0.9 is 01:20", True),
        ({"setup": 30}, {"shift": (0, 50)}, None, "01:10; the shift ends at 00:50", False),
        (
            {},
            LUNCH | {"shift": (0, 50)},
            None,
            f"{ALONE} (with a break), Blue is 20 min late",
            False,
        ),
        ({}, {"max_duration": 30}, None, "10 min over its max_duration of 30 min", False),
        ({}, {"max_driving": 30}, None, "10 min over its max_driving of 30 min", False),
        ({}, {"max_distance": 15}, None, "5 over its max_distance of 15", False),
        ({"penalty": 3}, {}, None, "optional, and left out for its penalty of 3", False),
    ],
)
def test_the_reason_names_the_rule(stop, blue, red, reason, impossible):
    """B is 20 minutes and 10 kilometres from H."""
    given = {"Blue": blue, "Red": red}
    vans = [fr.Vehicle("H", id=name, **rules) for name, rules in given.items() if rules is not None]
    (left,) = fr.solve(fr.Problem(ROAD, [fr.Stop("B", **stop)], vans)).unserved
    assert reason in left.reason
    assert left.impossible == impossible


def test_a_full_vehicle_is_named_if_no_other_may_serve_the_stop():
    vans = [fr.Vehicle("H", id="Blue", max_stops=1, **COLD), fr.Vehicle("H")]
    plan = fr.solve(fr.Problem(ROAD, [fr.Stop(place, **COLD) for place in "AB"], vans))
    reason = "no room was found on these 2 vehicles; only Blue may serve it"
    assert reasons(plan) == {"B": (reason, False)}


def test_half_a_shipment_points_to_the_other_half():
    parcel = fr.Shipment(fr.Stop("A"), fr.Stop("C", window=(0, 29)))
    assert reasons(fr.solve(fr.Problem(ROAD, [parcel], [fr.Vehicle("H")]))) == {
        "A": ("C, the other half of its shipment, is impossible", True),
        "C": ("earliest arrival at 0.9 is 00:30; the window closes at 00:29", True),
    }


@pytest.mark.parametrize("solver", ["aco-classic", "ga-classic"])
@pytest.mark.parametrize(
    ("stop", "vehicles", "feature"),
    [
        (fr.Stop("B", window=(0, 9)), [fr.Vehicle("A")], "windows"),
        (fr.Stop("B", demand=1), [fr.Vehicle("A", capacity=1)], "capacity"),
        (fr.Stop("B"), [fr.Vehicle("A", shift=(0, 9))], "shifts"),
        (fr.Stop("B"), [fr.Vehicle("A")] * 2, "fleet"),
    ],
)
def test_a_solver_refuses_what_it_cannot_handle(solver, stop, vehicles, feature):
    with pytest.raises(fr.UnsupportedError, match=f"needs: {feature}.*can take it: .*local"):
        fr.solve(fr.Problem(network(LINE), [stop], vehicles), solver=solver)


def test_roads_that_allow_no_route_are_an_error_for_a_fleet_too():
    town = network([*LINE, ("P", "R", 1)], lone="Q")
    vans = [fr.Vehicle("A"), fr.Vehicle("P")]
    assert fr.solve(fr.Problem(town, list("BR"), vans)).score == 4
    with pytest.raises(fr.NoRouteError, match="Q cannot be reached from any"):
        fr.solve(fr.Problem(town, list("BRQ"), vans))


class Reckless:
    supports = frozenset({"one-way", "fleet", "windows", "shifts", "capacity"})

    def __init__(self, step):
        self.step = step

    def search(self, request):
        yield self.step


@pytest.mark.parametrize("arithmetic", ["standard", "lattice"])
@pytest.mark.parametrize("seed", range(4))
def test_a_solver_cannot_get_a_broken_rule_into_a_plan(seed, arithmetic):
    problem, times = random_day(24, seed, vehicles=4)
    plan = fr.solve(problem, solver=Reckless({0: range(1, 25)}), arithmetic=arithmetic)
    assert_sound(plan, problem, times, arithmetic, served=13)  # the engine fills the vehicles


@pytest.mark.parametrize("step", [{0: [1], 1: [1]}, {2: [1]}, {0: [0]}, {0: [1.0]}, [0, 1, 2, 3]])
def test_malformed_rounds_are_the_solvers_fault(step):
    with pytest.raises(fr.PluginError, match=r"Reckless.* is faulty"):
        fr.solve(random_day(3, 0, vehicles=2)[0], solver=Reckless(step))
