"""Re-planning a day under way. Places lie along a road, ten minutes and five kilometres apart."""

import io

import attrs
import numpy as np
import pytest

import fuzzyroute as fr
from tests.networks import ROAD
from tests.random_days import RULES, Spread, random_rules_day

ORDERS = [fr.Stop(place, service=5, demand=1, window=(480, 560)) for place in "ABC"]


def morning(stops=ORDERS, route="HABCH", others=(), shipments=(), **rules):
    """With the `ORDERS`, Blue serves A from 490, B from 505 and C from 520, and is back at 555."""
    van = fr.Vehicle("H", id="Blue", **{"shift": (480, 600), **rules})
    problem = fr.Problem(ROAD, stops, [van, *others], shipments)
    return problem, fr.evaluate(problem, {"Blue": list(route)})


@pytest.mark.parametrize(
    ("now", "given", "start", "departure", "done"),
    [
        (470, {}, "H", 480, ""),
        (485, {}, "H", 485, ""),
        (500, {}, "A", 500, "A"),
        (507, {}, "B", 510, "AB"),
        (507, {"done": ["A"]}, "A", 507, "A"),
        (500, {"done": ["B", "A"]}, "B", 500, "AB"),
        (507, {"done": ["B"]}, "B", 510, "B"),
        (507, {"at": {"Blue": "E"}}, "E", 507, "AB"),
        (700, {}, "C", 700, "ABC"),
    ],
)
def test_where_and_when_a_van_goes_on(now, given, start, departure, done):
    problem, plan = morning()
    (route,) = fr.solve(fr.resume(problem, plan, now=now, **given), initial=plan).routes
    assert (route.stops[0], route.departure, route.stops[-1]) == (start, departure, "H")
    assert "".join(stop.place for stop in route.done) == done
    assert sorted([*route.stops[1:-1], *done]) == list("ABC")


def test_the_score_counts_only_what_is_left_with_no_second_fixed_cost():
    problem, plan = morning(fixed_cost=100)
    later = fr.solve(fr.resume(problem, plan, now=510), initial=plan)
    assert (later.score, later.changes) == (10 + 5 + 30, ())


def test_goods_on_board_stay_with_their_van_and_are_served_late():
    stops = [*ORDERS[:2], attrs.evolve(ORDERS[2], penalty=1)]
    problem, plan = morning(stops, others=[fr.Vehicle("C", id="Red")], time_cost=2)
    later = fr.solve(fr.resume(problem, plan, now=590, done=["A"]), initial=plan)
    (route,) = later.routes
    assert [(v.stop.place, v.late) for v in route.visits[:2]] == [("B", 40), ("C", 55)]
    assert later.score == 2 * 60 + 20 * (40 + 55)
    assert [broken.kind for broken in later.violations] == ["shift"]


def test_no_new_stop_takes_the_place_of_goods_on_board():
    problem, plan = morning(shift=(480, 555))
    new = [fr.Stop("A", id=n, service=10, priority=9) for n in (1, 2)]
    later = fr.solve(fr.resume(problem, plan, now=495, new=new), initial=plan)
    assert [left.stop.id for left in later.unserved] == [1, 2]


@pytest.mark.parametrize(("reload", "stops"), [(None, "CH"), (5, "CHAH")])
def test_new_goods_lie_at_the_start(reload, stops):
    problem, plan = morning(reload=reload)
    new = [fr.Stop("A", id="new", demand=1)]
    later = fr.solve(fr.resume(problem, plan, now=525, new=new), initial=plan)
    assert "".join(later.routes[0].stops) == stops
    assert all("goods" in left.reason for left in later.unserved)


@pytest.mark.parametrize(
    ("rules", "reason", "impossible"),
    [
        (
            {},
            "each vehicle that could take it has left without its goods, and may not reload",
            True,
        ),
        (
            {"reload": 30},
            "even with no other stop (with a reload for its goods), Blue is 5 min late: "
            "the finish at 0.9 is 10:05; the shift ends at 10:00",
            False,
        ),
    ],
)
def test_why_new_goods_cannot_be_fetched(rules, reason, impossible):
    """From C at 525, it is 30 to H, and then 20 to A and back."""
    problem, plan = morning(**rules)
    later = fr.resume(problem, plan, now=525, new=[fr.Stop("A", id="new", demand=1)])
    (left,) = fr.solve(later).unserved
    assert (left.reason, left.impossible) == (reason, impossible)


def test_a_stop_that_only_the_start_leads_to_is_reached_by_reloading():
    star = fr.Network.from_matrix([[0, 1, 2], [1, 0, np.inf], [2, np.inf, 0]], "HAB")
    problem = fr.Problem(star, [fr.Stop("A", demand=1)], [fr.Vehicle("H", reload=0)])
    later = fr.resume(problem, fr.solve(problem), now=1, new=[fr.Stop("B", demand=1)])
    assert fr.solve(later).routes[0].stops == tuple("AHBH")


def test_a_saved_plan_whose_ranking_is_not_registered_is_resumed():
    problem, plan = morning(max_driving=100, max_distance=50)
    saved = io.StringIO()
    fr.write_plan(fr.evaluate(problem, plan, ranking=Spread()), saved)
    (van,) = fr.resume(problem, fr.read_plan(io.StringIO(saved.getvalue())), now=510).vehicles
    assert (van.max_driving, van.max_distance) == (100 - 20, 50 - 10)


def test_a_van_that_has_not_left_leaves_no_sooner_than_now():
    spare = [fr.Vehicle("H", id="Red", depart=fr.BEST), fr.Vehicle("H", id="Off", shift=(0, 99))]
    problem, plan = morning(others=spare)
    later = fr.solve(fr.resume(problem, plan, now=525, new=[fr.Stop("F", demand=1)]), initial=plan)
    assert [(r.vehicle.id, r.departure) for r in later.routes] == [("Blue", 525), ("Red", 525)]


def test_only_the_present_trip_is_on_board_with_what_it_has_collected():
    stops = [fr.Stop(p, demand=2, pickup=n) for n, p in enumerate("ABCD", 1)]
    problem, plan = morning(stops, "HAHBCHDH", reload=5, shift=(480, None))
    later = fr.resume(problem, plan, now=530, done=["A", "B"])
    assert {stop.place: stop.vehicle for stop in later.stops} == {"C": "Blue", "D": None}
    (route,) = fr.solve(later, initial=plan).routes
    assert route.load == 2 + 2
    assert route.stops.index("H") < route.stops.index("D")


def test_a_collected_shipment_and_a_cancelled_order_stay_on_board():
    problem, plan = morning(ORDERS[:1], "HDEAH", shipments=[fr.Shipment("D", "E", 3)])
    today = attrs.evolve(problem, stops=[])
    later = fr.solve(fr.resume(today, plan, now=521), initial=plan)
    assert [(v.stop.place, v.load) for v in later.routes[0].visits] == [("E", 1), ("H", 1)]
    assert [(change.kind, change.stop.place) for change in later.changes] == [("cancelled", "A")]
    with pytest.raises(fr.InputError, match="E is done, but not D"):
        fr.resume(problem, plan, now=521, done=["E"])


def test_limits_and_breaks_are_used_up_once_however_often_a_day_is_resumed():
    limits = {"max_duration": 200, "max_driving": 100, "max_distance": 50, "max_stops": 4}
    breaks = [fr.Break(2, (495, 496)), fr.Break(1, (530, 540))]
    problem, plan = morning(breaks=breaks, **limits)
    first = fr.resume(problem, plan, now=496)
    assert (first.vehicles[0].depart, first.vehicles[0].breaks) == (497, (breaks[1],))
    fr.write_plan(fr.solve(first, initial=plan), file := io.StringIO())
    second = fr.read_plan(io.StringIO(file.getvalue()))
    for day in problem, first:
        later = fr.resume(day, second, now=515, done=["B"])
        (van,) = later.vehicles
        assert [getattr(van, name) for name in limits] == [165, 80, 40, 2]
        assert (van.breaks, [stop.place for stop in later.stops]) == ((breaks[1],), ["C"])


def test_vans_without_ids_go_on_with_their_own_routes():
    vans = [fr.Vehicle("H", depart=480, capacity=room) for room in (0, 2, 2)]
    problem = fr.Problem(ROAD, [*ORDERS, fr.Stop("D", demand=1)], vans)
    plan = fr.evaluate(problem, [[], list("HCDH"), list("HABH")])
    later = fr.solve(fr.resume(problem, plan, now=495), initial=plan, keep=True)
    assert (["".join(route.stops) for route in later.routes], later.changes) == (
        ["HCDH", "ABH"],
        (),
    )


def test_the_stops_of_a_van_that_has_dropped_out_are_planned_afresh(caplog):
    problem, plan = morning()
    today = attrs.evolve(problem, vehicles=[fr.Vehicle("H", id="Red")])
    (route,) = fr.solve(fr.resume(today, plan, now=495), initial=plan).routes
    assert (sorted(route.stops), "Blue is no longer" in caplog.text) == (list("BCHH"), True)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"now": "11:00"}, "now takes a number"),
        ({"done": "A"}, "done must be a list"),
        ({"done": ["F"]}, 'serves no stop "F"'),
        ({"at": {"Blu": "A"}}, 'no vehicle "Blu". Did you mean "Blue"'),
        ({"at": {"Blue": "Z"}}, 'The place of Blue: .*"Z"'),
        ({"new": ["Z"]}, 'new: .*"Z"'),
    ],
)
def test_bad_input_is_named(given, message):
    with pytest.raises(fr.InputError, match=message):
        fr.resume(*morning(), **{"now": 500, **given})


@pytest.mark.parametrize("seed", range(30))
def test_under_any_rules_each_stop_is_done_served_or_left_out(seed):
    rules = [rule for rule in RULES[seed % 3 :: 3] if rule != "underway"]
    problem, settings, *_ = random_rules_day(seed, rules=rules)
    plan = fr.solve(problem, **settings)
    now = np.random.default_rng(seed).random() * plan.done_by()
    later = fr.resume(problem, plan, now=now)
    again = fr.solve(later, **settings, initial=plan)
    aboard = [stop for van in later.vehicles if van.underway for stop in van.underway.aboard]
    visited = [visit.stop for route in again.routes for visit in route.visits]
    stops = [
        *visited,
        *(s for r in again.routes for s in r.done),
        *(u.stop for u in again.unserved),
    ]
    assert sorted(str(s.id) for s in stops if s.id is not None) == sorted(
        str(stop.id) for stop in problem.calls if stop.id is not None
    )
    assert [stop for stop in aboard if stop not in visited] == []
    assert all(route.departure >= now for route in again.routes)
    assert "cancelled" not in {change.kind for change in again.changes}
