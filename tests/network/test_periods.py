"""Networks whose times change along the day, against drives that are worked out one by one."""

import json
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzyroute as fr
from benchmarks.time_dependent import read_instance
from tests import networks


def pair(time, labels="AB"):
    return fr.Network.from_matrix([[0, time], [time, 0]], labels).in_unit("min")


def drive(network, depart, *places, **settings):
    first, *between, last = places or "AB"
    problem = fr.Problem(network, between, [fr.Vehicle(first, end=last, depart=depart)])
    return fr.evaluate(problem, [[first, *between, last]], **settings).routes[0]


def arrival(times, now):
    """Cover a crisp leg, given its time from each start on."""
    starts, left = sorted(times), 1.0
    for start, end in zip(starts, [*starts[1:], np.inf], strict=True):
        if now < end:
            if now + left * times[start] <= end:
                return now + left * times[start]
            left, now = left - (end - now) / times[start], end
    raise AssertionError


moments, lengths = st.integers(0, 200), st.integers(0, 90)


def test_the_pace_changes_at_the_boundary():
    network = fr.Network.from_periods({0: pair(10), "07:00": pair(30)})
    assert drive(network, 415).finish == fr.Trapezoid.of(415 + 5 + 15)


@given(st.dictionaries(moments, lengths, min_size=2, max_size=6), moments, moments)
def test_with_crisp_times_leaving_later_never_means_arriving_earlier(times, first, wait):
    network = fr.Network.from_periods({start: pair(time) for start, time in times.items()})
    early, late = (drive(network, depart).finish.a1 for depart in (first, first + wait))
    assert early == pytest.approx(arrival(times, first))
    assert early <= late + 1e-9


@given(
    st.dictionaries(
        moments, st.lists(lengths, min_size=4, max_size=4).map(sorted), min_size=2, max_size=4
    ),
    moments,
)
def test_a_fuzzy_leg_covers_its_four_corners_as_driven(times, depart):
    network = fr.Network.from_periods({start: pair(time) for start, time in times.items()})
    driven = [arrival({s: t[k] for s, t in times.items()}, depart) for k in range(4)]
    assert list(drive(network, depart).finish) == pytest.approx(sorted(driven))


@pytest.mark.parametrize("starts", [[0], [300], [0, 50, 120]])
@pytest.mark.parametrize("arithmetic", ["standard", "lattice", "correlated"])
def test_one_network_all_day_gives_the_plan_without_periods(starts, arithmetic):
    times, settings = (
        networks.random_times(6, 1),
        {"solver": "exhaustive", "arithmetic": arithmetic},
    )
    plain = fr.solve(fr.Problem(fr.Network.from_matrix(times)), **settings)
    same = fr.Network.from_periods({start: fr.Network.from_matrix(times) for start in starts})
    plan = fr.solve(fr.Problem(same), **settings)
    assert plan.score == pytest.approx(plain.score)
    assert list(plan.routes[0].finish) == pytest.approx(list(plain.routes[0].finish))
    assert ("periods" in fr.Problem(same).constraints) == (len(starts) > 1)


def by_two_roads(through_x, nodes):
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(["AX", "XB"], time=through_x / 2, distance=1)
    graph.add_edges_from(["AY", "YB"], time=10, distance=4)
    return fr.Network.from_graph(graph).in_unit("min")


def test_the_plan_shows_the_roads_of_the_period_in_which_each_leg_leaves():
    network = fr.Network.from_periods({0: by_two_roads(10, "AXYB"), 420: by_two_roads(50, "BYAX")})
    route = drive(network, 412, "A", "B", "A")
    assert route.path == ("A", "X", "B", "Y", "A")
    assert (route.finish.a2, route.distance) == pytest.approx((412 + 8 + 4 + 20, 2 + 8))


@pytest.mark.parametrize("legs", ["direct", "paths"])
def test_periods_may_be_of_different_kinds(legs):
    line = fr.Network.from_coordinates([(0, 0), (0, 20)], "BA", "euclidean").in_unit("min")
    graph = networks.network([("A", "B", 40)]).in_unit("min")
    for last in (pair(40), graph):
        network = fr.Network.from_periods({0: pair(10), 5: line, 10: last})
        assert drive(network, 0, legs=legs).finish.a1 == pytest.approx(5 + 5 + 10)


def test_periods_outlast_saving_pickling_and_every_change(tmp_path):
    night = pair(10)
    rush = fr.Network.from_matrix([[0, 1800], [1800, 0]], "BA").in_unit("s")
    network = fr.Network.from_periods({0: night, 420: rush, 570: night})
    fr.write_problem(fr.Problem(network), path := tmp_path / "saved.json")
    assert json.loads(path.read_text())["network"]["periods"][2] == {"from": 570, "like": 0}
    for same in (network, fr.read_network(path), pickle.loads(pickle.dumps(network))):
        assert drive(same, 415).finish.a2 == pytest.approx(435)
        assert same.periods.roads[0] is same.periods.roads[2]
    assert drive(fr.read_network(path, unit="s"), 415 * 60).finish.a2 == pytest.approx(435 * 60)
    assert drive(network.with_spread(0, 1), 415).finish.a4 == pytest.approx(420 + 45)


@pytest.mark.parametrize(
    ("periods", "fault"),
    [
        ({}, "a mapping"),
        ({0: pair(1), 9: [[0]]}, "from 9 needs a Network"),
        ({0: pair(1), 9: pair(1, "AC")}, "from 0 and from 9 must have the same places.* B, C"),
        ({420: pair(1), "07:00": pair(2)}, "from 420 and from 07:00 overlap"),
        ({(0, 9): pair(1)}, "begins at a finite number"),
        ({float("nan"): pair(1)}, "begins at a finite number"),
        (
            {0: pair(1), 9: pair(np.inf)},
            "A → B has a time in the period from 0, and none .* from 9",
        ),
        (
            {
                0: networks.network(networks.LINE),
                9: networks.network([*networks.LINE, ("A", "D", 1)]),
            },
            "A → D has a time in the period from 9, and none in the period from 0",
        ),
        ({0: pair(1), 9: fr.Network.from_matrix([[0, 1], [1, 0]], "AB")}, "states no unit"),
        ({0: pair(1), 9: fr.Network.from_periods({0: pair(1), 1: pair(2)})}, "already"),
    ],
)
def test_faulty_periods_are_named(periods, fault):
    with pytest.raises(fr.InputError, match=fault):
        fr.Network.from_periods(periods)


def test_leave_by_allows_for_the_rush_hour():
    network = fr.Network.from_periods({0: pair(10), 420: pair(30)})
    problem = fr.Problem(network, [fr.Stop("B", window=(0, 435))], [fr.Vehicle("A", depart=300)])
    assert fr.solve(problem, solver="exhaustive").routes[0].latest_departure == pytest.approx(415)


def test_published_routes_have_their_published_values(data):
    published = json.loads((data / "time-of-day" / "published.json").read_text())
    for name, known in ((n, k) for n, k in published.items() if "routes" in k):
        problem = read_instance(data / "time-of-day" / f"{name}.json")
        plan = fr.evaluate(problem, [route["path"] for route in known["routes"]])
        assert not plan.violations
        assert plan.score == pytest.approx(known["value"], abs=0.01), name
        durations = [route.finish.a1 - route.departure for route in plan.routes]
        assert durations == pytest.approx([r["duration"] for r in known["routes"]], abs=0.01)
