"""Arrivals, waits and loads along given routes, and the rules that those break."""

from itertools import permutations

import numpy as np
import pytest

import fuzzyroute as fr
from tests.days import drive, quantile, random_day
from tests.networks import LINE, network


@pytest.mark.parametrize("arithmetic", ["standard", "lattice", "weakest"])
@pytest.mark.parametrize("ends", [(0, 0), (0, 1), (None, 1), (0, None), (None, None)], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_arrivals_agree_with_a_plain_simulation(arithmetic, ends, seed):
    problem, times = random_day(9, seed, ends=ends)
    stops = sorted(problem.stops, key=lambda stop: sum(np.clip(stop.window or (0, 900), 0, None)))
    names = [place for place in (ends[0], *(s.place for s in stops), ends[1]) if place is not None]
    route = fr.evaluate(problem, [names], arithmetic=arithmetic, on_time=0.8).routes[0]
    arrivals, duration = drive(times, problem.vehicles[0], stops, arithmetic)
    assert np.allclose(route.duration, duration)
    assert np.allclose(route.finish, np.max(arrivals[-1], axis=0))
    for visit, stop, candidates in zip(route.visits, stops, arrivals, strict=False):
        assert np.allclose(visit.arrival, np.max(candidates, axis=0))
        assert visit.by == pytest.approx(max(quantile(time, 0.8) for time in candidates))
        due = stop.window[1] if stop.window else 1e9
        least = min(fr.Trapezoid.of(np.sort(time)).credibility(due) for time in candidates)
        assert visit.on_time == pytest.approx(least)
        assert any(broken.name == stop.name for broken in route.violations[:9]) == (least < 0.8)


def one_stop(leg, vehicle=None, **details):
    stops, vehicles = [fr.Stop("B", **details)], [fr.Vehicle("A", **vehicle or {})]
    problem = fr.Problem(network([("A", "B", leg)]), stops, vehicles)
    return fr.evaluate(problem, [list("ABA")]).routes[0]


def test_an_early_vehicle_waits():
    route = one_stop(2, window=(5, 8))
    visit = route.visits[0]
    assert [time.a2 for time in (visit.arrival, visit.wait, visit.start)] == [2, 3, 5]
    assert (visit.on_time, route.violations, route.duration.a2, route.finish.a2) == (1, (), 4, 7)
    assert route.latest_departure == 6


def test_the_earliest_arrival_waits_longest():
    visit = one_stop((2, 4, 6, 12), window=(5, 9)).visits[0]
    assert (tuple(visit.wait), tuple(visit.start)) == ((0, 0, 1, 3), (5, 5, 6, 12))
    assert visit.on_time == 0.75


def test_violations_have_names_and_amounts():
    van = {"id": "Van", "shift": (1, 20), "capacity": (5, 9)}
    route = one_stop((2, 4, 6, 11), van, window=(0, 9), demand=(7, 2))
    told = [(broken.kind, broken.name, broken.amount) for broken in route.violations]
    assert told == [("window", "B", 2), ("shift", "Van", 1), ("capacity", "Van", (2, 0))]
    assert route.violations[0].message == (
        "B is 2 late: the arrival at 0.9 is 11; the window closes at 9"
    )
    assert (route.latest_departure, route.on_time) == (-1, pytest.approx(0.85))


def test_no_departure_is_safe_if_waiting_makes_the_vehicle_late():
    assert one_stop(2, {"shift": (0, 6)}, window=(5, 8)).latest_departure is None


@pytest.mark.parametrize("arithmetic", ["standard", "lattice", "correlated"])
def test_the_latest_departure_is_the_last_that_breaks_nothing(arithmetic):
    town = network([("A", "B", (1, 2, 3, 7)), ("B", "C", (2, 3, 3, 9))])
    stops = [fr.Stop("B", window=(4, 30), service=(1, 2, 4)), fr.Stop("C", window=(0, 35))]

    def leaving(moment):
        problem = fr.Problem(town, stops, [fr.Vehicle("A", shift=(0, 60), depart=moment)])
        return fr.evaluate(problem, [list("ABCA")], arithmetic=arithmetic).routes[0]

    latest = leaving(0).latest_departure
    assert not leaving(latest).violations
    assert leaving(latest + 1e-6).violations


def test_rounding_breaks_no_rule():
    stops = [fr.Stop("B", demand=0.1), fr.Stop("C", demand=0.2, window=(0, 0.3))]
    town = network([("A", "B", 0.1), ("B", "C", 0.2)])
    problem = fr.Problem(town, stops, [fr.Vehicle("A", capacity=0.3)])
    route = fr.evaluate(problem, [list("ABCA")]).routes[0]
    assert (route.violations, route.visits[1].on_time) == ((), 1)
    assert [visit.load for visit in route.visits] == [0.2, 0, 0]


VANS = [
    fr.Vehicle("A", id="small", capacity=1),
    fr.Vehicle("A", id="big"),
    fr.Vehicle("D", id="far"),
]
FLEET = fr.Problem(network(LINE), [fr.Stop("B", demand=2), fr.Stop("C", demand=1)], VANS)


@pytest.mark.parametrize(
    ("routes", "drivers", "broken"),
    [
        (["ABA", "ACA", ""], ["small", "big"], 1),
        (["ABA", "DCD"], ["big", "far"], 0),
        (["ACA", "ABA"], ["small", "big"], 0),
        ({"far": "DCD", "small": "ABA"}, ["small", "far"], 1),
    ],
)
def test_routes_find_their_vehicles(routes, drivers, broken):
    by_id = isinstance(routes, dict)
    plan = fr.evaluate(FLEET, {k: list(routes[k]) for k in routes} if by_id else map(list, routes))
    assert [route.vehicle.id for route in plan.routes] == drivers
    assert len(plan.violations) == broken
    assert fr.evaluate(FLEET, plan) == plan


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([list("ABA"), list("ABCA")], "repeats B"),
        ([list("BCB")], "begin where small starts"),
        ({"bgi": list("ABA")}, 'mean "big"'),
        ([[]] * 4, "4 routes for 3 vehicles"),
    ],
)
def test_faults_in_a_fleets_routes(routes, message):
    with pytest.raises(fr.InputError, match=message):
        fr.evaluate(FLEET, routes)


def test_a_stop_in_no_route_is_unserved():
    (left,) = fr.evaluate(FLEET, [list("ACA")]).unserved
    assert (left.stop.name, left.reason, left.impossible) == (
        "B",
        "not found in the given routes",
        False,
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_search_prices_a_route_as_its_best_departure_does(seed):
    """Where waiting is free, pricing looks at the earliest departure alone."""
    rng = np.random.default_rng(seed)
    town = fr.Network.from_matrix(np.sort(rng.uniform(5, 25, (5, 5, 4))))
    stops = [
        fr.Stop(n, windows=[(t, t + 30), (t + 60, t + 90)], late_cost=None if n > 1 else 2)
        for n, t in enumerate(rng.uniform(0, 90, 4).tolist(), 1)
    ]
    lunch = fr.Break(20, (50, 100), always=True)
    problem = fr.Problem(town, stops, [fr.Vehicle(0, depart=fr.BEST, breaks=[lunch])])
    orders, prices = [(0, *rest) for rest in permutations(range(1, 5))], []

    class Pricer:
        supports = problem.constraints | {"one-way"}

        def search(self, request):
            prices.extend(request.score(orders))
            yield None

    fr.solve(problem, solver=Pricer())
    plans = [fr.evaluate(problem, [[*order, 0]]) for order in orders]
    assert prices == pytest.approx([np.inf if plan.violations else plan.score for plan in plans])
    assert min(prices) < max(prices) == np.inf
