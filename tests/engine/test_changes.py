"""A plan that starts from an earlier one: what moves, what is kept, and what is said of it."""

from itertools import permutations

import attrs
import numpy as np
import pytest

import fuzzyroute as fr
from tests.random_days import random_rules_day

#: The depot is at 0. Each place is as many minutes from another as their numbers differ.
ROAD = fr.Network.from_coordinates([(x, 0) for x in range(-9, 10)], range(-9, 10), "euclidean")


def day(places, vans="AB", capacity=2, **stop_rules):
    stops = [fr.Stop(place, id=f"o{place}", demand=1, **stop_rules) for place in places]
    return fr.Problem(ROAD, stops, [fr.Vehicle(0, id=van, capacity=capacity) for van in vans])


def drivers(plan):
    return {v.stop.id: r.vehicle.id for r in plan.routes for v in r.visits if v.stop.id}


def told(plan):
    return {(c.kind, c.stop.name, c.before, c.after) for c in plan.changes}


def planned(problem, **routes):
    return fr.evaluate(problem, {van: [0, *places, 0] for van, places in routes.items()})


def test_a_plan_says_what_moved_what_is_new_and_what_was_cancelled():
    earlier = planned(day([1, 5, -5, -6], capacity=3), A=[1, 5, -5], B=[-6])
    plan = fr.solve(day([5, 6, -5, -6]), initial=earlier)
    assert told(plan) == {
        ("moved", "o-5", "A", "B"),
        ("added", "o6", None, "A"),
        ("cancelled", "o1", "A", None),
    }
    assert fr.solve(day([5])).changes is None


@pytest.mark.parametrize("seed", range(12))
def test_no_other_choice_of_identical_vans_moves_fewer_stops(seed):
    rng = np.random.default_rng(seed)
    town = fr.Network.from_coordinates(rng.random((8, 2)), metric="euclidean")
    stops = [fr.Stop(place, id=f"o{place}", demand=1) for place in range(1, 8)]
    problem = fr.Problem(town, stops, [fr.Vehicle(0, id=van, capacity=3) for van in "ABCD"])
    a, b, c = np.split(rng.permutation(range(1, 8)), [3, 5])
    earlier = planned(problem, B=a.tolist(), C=b.tolist(), D=c.tolist())
    plan = fr.solve(problem, initial=earlier)
    old, new = drivers(earlier), drivers(plan)
    renamings = (dict(zip("ABCD", order, strict=True)) for order in permutations("ABCD"))
    fewest = min(sum(name[new[stop]] != old[stop] for stop in old) for name in renamings)
    assert plan.score == pytest.approx(fr.solve(problem).score)
    assert [change.kind for change in plan.changes].count("moved") == fewest


@pytest.mark.parametrize("order", list(permutations([-2, -4, -6])))
def test_a_route_that_cannot_gain_stays_as_it_was(order):
    before = day([*order, 3, 8], "ABC", capacity=3)
    earlier = planned(before, A=[3], B=order, C=[8])
    plan = fr.solve(before, initial=earlier)
    west = next(route for route in plan.routes if route.vehicle.id == "B")
    assert plan.score == 12 + 16
    assert (west.stops[1:-1] == order) == (earlier.routes[1].duration.a1 == 12)


def test_orders_at_one_place_do_not_change_vans_for_nothing():
    stops = [fr.Stop(4, id=n, demand=1) for n in range(1, 17)]
    stops += [fr.Stop(place, id=place, demand=1) for place in (-7, -8)]
    vans = [fr.Vehicle(0, id=van, capacity=4) for van in range(6)]
    routes = [[0, *stops[n:16:4], 0] for n in range(4)] + [[0, stop, 0] for stop in stops[16:]]
    problem = fr.Problem(ROAD, stops, vans)
    plan = fr.solve(problem, initial=fr.evaluate(problem, routes))
    assert [change.stop.place < 0 for change in plan.changes] == [True]


def test_a_tour_keeps_its_direction():
    ring = [(np.cos(a), np.sin(a)) for a in np.linspace(0, 6, 8)]
    problem = fr.Problem(fr.Network.from_coordinates(ring, metric="euclidean"))
    for tour in [0, 1, 2, 4, 3, 5, 6, 7, 0], [0, 7, 6, 5, 3, 4, 2, 1, 0]:
        plan = fr.solve(problem, initial=[tour])
        assert (plan.routes[0].stops[1], len(plan.changes)) == (tour[1], 1)


@pytest.mark.parametrize("as_names", [False, True])
def test_keep_moves_nothing_and_fits_new_orders_in(as_names):
    earlier = planned(day([5, -5, 6, -6]), A=[5, -5], B=[6, -6])
    initial = {"A": [0, "o5", "o-5", 0], "B": [0, "o6", "o-6", 0]} if as_names else earlier
    plan = fr.solve(day([5, -5, 6, 7]), initial=initial, keep=True)
    assert drivers(plan) == {"o5": "A", "o-5": "A", "o6": "B", "o7": "B"}
    assert told(plan) == {("added", "o7", None, "B"), ("cancelled", "o-6", "B", None)}
    assert {visit.stop.vehicle for route in plan.routes for visit in route.visits} == {None}
    assert not plan.optimal


def test_with_keep_no_new_order_displaces_a_planned_one():
    before = day([8, 9], "A")
    stops = [*before.stops, *(fr.Stop(n, demand=1, priority=5) for n in (1, 2))]
    plan = fr.solve(attrs.evolve(before, stops=stops), initial=fr.solve(before), keep=True)
    assert [(left.stop.place, left.impossible) for left in plan.unserved] == [
        (1, False),
        (2, False),
    ]
    assert "without moving a planned stop" in plan.unserved[0].reason


def test_with_keep_the_stops_of_a_van_that_is_gone_go_to_others():
    earlier = planned(day([5, -5]), A=[5], B=[-5])
    plan = fr.solve(day([5, -5], "B"), initial=earlier, keep=True)
    assert told(plan) == {("moved", "o5", "A", "B")}


def test_another_order_at_the_place_of_a_cancelled_one_is_new():
    earlier = fr.solve(day([5], "A"))
    today = attrs.evolve(day([], "A"), stops=[fr.Stop(5, id="other", demand=1)])
    assert {change.kind for change in fr.solve(today, initial=earlier).changes} == {
        "added",
        "cancelled",
    }


def test_keep_needs_a_plan():
    with pytest.raises(fr.InputError, match="give it as initial"):
        fr.solve(day([1]), keep=True)


@pytest.mark.parametrize("seed", range(25))
def test_under_any_rules_keep_is_never_worse_and_moves_nothing(seed):
    problem, settings, *_ = random_rules_day(seed)
    earlier = fr.solve(problem, **settings, time_limit=0)
    plan = fr.solve(problem, **settings, initial=earlier, keep=True)
    assert not {change.kind for change in plan.changes} & {"moved", "cancelled"}
    assert [c for c in plan.changes if c.kind == "unserved" and c.stop.penalty is None] == []
    assert len(plan.unserved) != len(earlier.unserved) or plan.score <= earlier.score + 1e-6


class Repeater:
    supports = frozenset({"fleet", "capacity", "vehicle", "priority"})

    def search(self, request):
        while True:
            yield request.best_rounds


def test_with_keep_one_more_order_gets_a_short_search_unless_a_limit_is_set():
    stops = [fr.Stop(1 + n % 9, id=f"o{n}", demand=1) for n in range(60)]
    today = fr.Problem(ROAD, stops, [fr.Vehicle(0, id=van, capacity=40) for van in "AB"])
    earlier = fr.solve(attrs.evolve(today, stops=stops[:-1]), time_limit=0)
    short = fr.solve(today, initial=earlier, keep=True, solver=Repeater())
    assert (short.stats.stopped, short.stats.iterations) == ("finished", 16)
    assert (short.config.iteration_limit, short.unserved) == (None, ())
    longer = fr.solve(today, initial=earlier, keep=True, solver=Repeater(), iteration_limit=40)
    assert (longer.stats.stopped, longer.stats.iterations) == ("iteration-limit", 40)
