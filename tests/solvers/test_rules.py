"""Each rule of a day, with every solver that lists it, on days that can be checked by hand.

H, A, B, C and D lie along a road, ten minutes and five kilometres apart. Vans start at H at 0.
"""

import pytest

import fuzzyroute as fr
from fuzzyroute import Break, Shipment, Stop
from tests.networks import ROAD, network


@pytest.fixture(params=["exhaustive", "local", "aco", "ga"])
def solve(request):
    def run(stops, *vans, roads=ROAD, **settings):
        problem = fr.Problem(roads, stops, vans or [van()])
        plan = fr.solve(problem, solver=request.param, **settings)
        assert plan.violations == ()
        return plan

    return run


def van(**rules):
    return fr.Vehicle("H", **rules)


def driven(plan):
    return sorted("".join(route.stops) for route in plan.routes)


def left_out(plan):
    return "".join(sorted(left.stop.place for left in plan.unserved))


@pytest.mark.parametrize(
    ("depart", "window", "start"), [(0, (5, 20), 20), (1, (50, 60), 50), (35, (50, 60), 55)]
)
def test_service_starts_in_the_first_window_whose_closing_is_met(solve, depart, window, start):
    stop = Stop("B", windows=[(5, 20), (50, 60)])
    visit = solve([stop], van(depart=depart)).routes[0].visits[0]
    assert (visit.window, visit.start.a2, stop.window) == (window, start, (5, 60))


def test_the_gap_between_windows_is_closed(solve):
    """A first would be at 10, and so wait until 50, which is too late for B."""
    stops = [Stop("A", windows=[(0, 5), (50, 60)]), Stop("B", window=(0, 40))]
    assert driven(solve(stops)) == ["HBAH"]


@pytest.mark.parametrize(("rate", "order", "paid"), [(1, "HABH", 1), (9, "HBAH", 1.25)])
def test_the_cheaper_lateness_is_chosen(solve, rate, order, paid):
    """The second stop is 20 late either way: B at 40, or A at 30."""
    first = Stop("A", window=(0, 10), service=20, late_cost=1.25)
    plan = solve([first, Stop("B", window=(0, 20), late_cost=rate)])
    assert (driven(plan), plan.score) == ([order], 40 + 20 + paid * 20)
    assert [visit.late for visit in plan.routes[0].visits] == [0, 20, 0]


def test_lateness_is_measured_at_on_time(solve):
    """The leg's quantile at 0.9 is 20 + 0.8 × 10, and its median average is 20."""
    roads = network([("H", "A", (10, 20, 20, 30))])
    plan = solve([Stop("A", window=(0, 25), late_cost=2)], roads=roads, ranking="median-average")
    assert plan.score == pytest.approx(2 * 20 + 2 * (28 - 25))


def test_setup_is_spent_once_at_a_place_and_the_window_bounds_its_start(solve):
    stops = [
        Stop("A", id="first", setup=4, service=1, window=(0, 10)),
        Stop("A", id="second", setup=7, service=1),
        "B",
    ]
    plan = solve(stops)
    assert (driven(plan), plan.score) == (["HAABH"], 40 + 4 + 1 + 1)


def test_a_pickup_needs_room_until_the_end(solve):
    plan = solve([Stop("A", demand=1, pickup=4), Stop("B", demand=3)], van(capacity=4))
    (route,) = plan.routes
    assert (driven(plan), route.load) == (["HBAH"], 4)
    assert [visit.load for visit in route.visits[:2]] == [1, 4]


def test_a_shipment_is_collected_first_and_takes_room_between_its_calls(solve):
    """Both loads cannot be on board between B and C, so that stretch is driven twice."""
    shipments = [Shipment(Stop("A"), Stop("C"), load=3), Shipment(Stop("B"), Stop("D"), load=3)]
    assert solve(shipments, van(capacity=6)).score == 80
    plan = solve(shipments, van(capacity=5))
    assert (driven(plan), plan.score) == (["HACBDH"], 80 + 20)


def test_both_halves_of_a_shipment_are_served_or_neither(solve):
    plan = solve(["B", Shipment(Stop("A"), Stop("C", window=(0, 29)))])
    assert (driven(plan), left_out(plan)) == (["HBH"], "AC")


def test_a_reload_is_service_and_no_stop(solve):
    stops = [Stop("A", demand=4, window=(0, 10)), Stop("B", demand=4)]
    assert left_out(solve(stops, van(capacity=4))) == "B"
    plan = solve(stops, van(capacity=4, reload=15, max_stops=2))
    assert (driven(plan), plan.score) == (["HAHBH"], 20 + 15 + 40)


def test_a_reload_takes_pickups_off_and_leaves_shipments_on(solve):
    stops = [
        Stop("B", pickup=2, window=(20, 20)),
        Stop("C", demand=1, pickup=2, window=(0, 75)),
        Shipment(Stop("A", window=(0, 10)), Stop("D", window=(100, 200)), load=2),
    ]
    plan = solve(stops, van(capacity=4, reload=5))
    (route,) = plan.routes
    (reload,) = (visit for visit in route.visits if visit.reload)
    assert (route.stops[:4], reload.load, plan.score) == (tuple("HABH"), 2 + 1, 40 + 5 + 80)


@pytest.mark.parametrize("rule", [{"skills": {"cold", "lift"}}, {"vehicle": "Far"}], ids=str)
def test_only_a_suitable_vehicle_serves_a_stop(solve, rule):
    vans = van(skills={"cold"}), fr.Vehicle("D", id="Far", skills={"cold", "lift", "tall"})
    assert driven(solve([Stop("A", **rule)], *vans)) == ["DAD"]


@pytest.mark.parametrize(("penalty", "left", "score"), [(39, "C", 20 + 39), (41, "", 60)])
def test_an_optional_stop_is_served_if_that_costs_less(solve, penalty, left, score):
    plan = solve(["A", Stop("C", penalty=penalty)])
    assert (left_out(plan), plan.score) == (left, score)


def test_a_required_stop_comes_before_any_penalty(solve):
    stops = [Stop("A", demand=1, penalty=1e6, priority=9), Stop("D", demand=1)]
    assert left_out(solve(stops, van(capacity=1))) == "A"


@pytest.mark.parametrize(("priority", "left"), [(2, "D"), (2.5, "AB")])
def test_priorities_decide_who_goes_without_and_then_the_count(solve, priority, left):
    small = [Stop(place, demand=1, priority=1) for place in "AB"]
    plan = solve([*small, Stop("D", demand=2, priority=priority)], van(capacity=2))
    assert left_out(plan) == left


def test_a_speed_factor_divides_legs_and_not_service(solve):
    plan = solve([Stop("B", service=6)], van(speed_factor=0.8), van(speed_factor=2))
    assert plan.score == 40 / 2 + 6


def test_a_break_is_taken_where_the_van_would_wait_anyway(solve):
    """Taken at A, from 15 to 45, it would put B off from 50 to 55."""
    stops = [Stop("A", window=(0, 10)), Stop("B", window=(50, 90))]
    (route,) = solve(stops, van(breaks=[Break(30, window=(15, 45))])).routes
    (rest,) = route.breaks
    assert (rest.place, rest.start.a2, route.duration.a2, route.finish.a2) == ("B", 20, 40, 70)
    assert route.idle == 0


@pytest.mark.parametrize(
    ("depart", "starts", "finish"), [(0, [], 40), (1, [21], 71), (39, [39], 109), (40, [], 80)]
)
def test_a_break_is_owed_only_by_a_van_that_is_out_at_its_closing(solve, depart, starts, finish):
    (route,) = solve(["B"], van(depart=depart, breaks=[Break(30, window=(20, 40))])).routes
    assert ([rest.start.a2 for rest in route.breaks], route.finish.a2) == (starts, finish)


def test_a_break_can_leave_no_time_for_a_stop(solve):
    plan = solve(["A", "C"], van(shift=(0, 89), breaks=[Break(30, window=(10, 30))]))
    assert left_out(plan) == "C"


@pytest.mark.parametrize(
    ("rule", "enough"),
    [("max_duration", 40 + 5 + 7), ("max_driving", 40), ("max_distance", 20), ("max_stops", 2)],
)
def test_a_limit_may_be_met_exactly(solve, rule, enough):
    """The van waits for 5 at A, and works there for 7."""
    stops = [Stop("A", window=(15, 15), service=7, priority=1), "B"]
    assert left_out(solve(stops, van(**{rule: enough}))) == ""
    assert left_out(solve(stops, van(**{rule: enough - 1}))) == "B"


@pytest.mark.parametrize(
    ("rules", "departure", "idle", "score"),
    [
        ({}, 50, 30, 40),  # as late as A allows, since that is least idle
        ({"waiting_cost": 2}, 50, 30, 40 + 2 * 30),
        ({"shift": (55, 200)}, 80, 0, 40),  # too late for A; the earliest with no wait for B
    ],
)
def test_the_best_departure_is_the_least_idle(solve, rules, departure, idle, score):
    stops = [Stop("A", window=(0, 60)), Stop("B", window=(100, 120))]
    plan = solve(stops, van(depart=fr.BEST, **rules))
    (route,) = plan.routes
    assert (route.departure, route.idle, plan.score) == (departure, idle, score)


def test_the_best_departure_is_the_cheapest_before_it_is_the_least_idle(solve):
    stops = [Stop("A", window=(0, 60), late_cost=1), Stop("B", window=(100, 120))]
    cheap, dear = (solve(stops, van(depart=fr.BEST, waiting_cost=rate)) for rate in (0.5, 2))
    assert (cheap.routes[0].departure, cheap.score) == (50, 40 + 0.5 * 30)
    assert (dear.routes[0].departure, dear.score) == (80, 40 + 1 * 30)


def test_a_route_costs_the_sum_of_its_rates_and_an_unused_van_nothing(solve):
    rates = {"time_cost": 2, "waiting_cost": 3, "distance_cost": 0.5}
    stops = [Stop("B", window=(27, 30), service=5)]
    plan = solve(stops, van(fixed_cost=60, **rates), van(fixed_cost=1000, time_cost=0))
    (route,) = plan.routes
    assert (route.idle, route.distance) == (7, 20)
    assert route.cost == plan.score == 60 + 2 * 45 + 3 * 7 + 0.5 * 20


@pytest.mark.parametrize(("balance", "routes", "score"), [(0.5, 1, 100 + 50), (1, 2, 120 + 70)])
def test_balance_weighs_the_longest_route(solve, balance, routes, score):
    """One van takes 100. Two take 50 and 70."""
    plan = solve([Stop("A", service=30), Stop("B", service=30)], van(), van(), balance=balance)
    assert (len(plan.routes), plan.score) == (routes, score)


def test_costs_beside_a_ranking_that_is_no_time_get_a_warning(solve, caplog):
    assert solve(["A"], van(fixed_cost=5), ranking="deadline:time=19").score == 5 + 1
    assert "does not score a duration as a time" in caplog.text


def test_a_bare_stop_at_an_end_is_served_by_ending_there(solve):
    plan = solve(["H", "B", "D"], van(), van(end="D"))
    assert (driven(plan), left_out(plan), plan.score) == (["HBD"], "", 40)


def test_the_best_departure_dodges_the_rush_hour(solve):
    """Each leg takes 30 until 60, and then 10."""
    rush, calm = (network([("H", "A", time)]) for time in (30, 10))
    roads = fr.Network.from_periods({0: rush, 60: calm})
    assert solve(["A"], van(depart=45), roads=roads).score == 15 + 5 + 10
    plan = solve(["A"], van(depart=fr.BEST), roads=roads)
    assert (plan.routes[0].departure, plan.score) == (60, 20)


SLOW = fr.Network.from_matrix([[99] * 7] * 7, ROAD.places).in_unit("min")
TWO_PERIODS = fr.Network.from_periods({0: ROAD, 60: SLOW})
FEATURES = {
    "several_windows": ([Stop("A", windows=[(0, 5), (9, 20)])], van()),
    "late_cost": ([Stop("A", window=(0, 5), late_cost=1)], van()),
    "shipments": ([Shipment(Stop("A"), Stop("B"))], van()),
    "skills": ([Stop("A", skills={"cold"})], van(skills={"cold"})),
    "vehicle": ([Stop("A", vehicle="Blue")], van(id="Blue")),
    "breaks": (["A"], van(breaks=[Break(5, window=(0, 9))])),
    "costs": (["A"], van(fixed_cost=1)),
    "best_departure": (["A"], van(depart=fr.BEST)),
    **{r: ([Stop("A", **{r: 1})], van()) for r in ("setup", "pickup", "penalty", "priority")},
    **{r: (["A"], van(**{r: 2})) for r in ("speed_factor", "reload", "max_stops")},
    **{r: (["A"], van(**{r: 99})) for r in ("max_duration", "max_driving", "max_distance")},
}


@pytest.mark.parametrize("solver", ["pyvrp", "aco-classic", "ga-classic"])
@pytest.mark.parametrize("feature", [*FEATURES, "balance", "periods"])
def test_a_solver_refuses_by_name_a_rule_that_it_does_not_list(solver, feature):
    stops, vehicle = FEATURES.get(feature, (["A"], van()))
    problem = fr.Problem(TWO_PERIODS if feature == "periods" else ROAD, stops, [vehicle])
    with pytest.raises(fr.UnsupportedError, match=rf"needs: [^.]*\b{feature}\b.*take it: .*local"):
        fr.solve(problem, solver=solver, balance=int(feature == "balance"))


def test_rules_at_their_defaults_details_and_distances_are_no_features():
    stop = Stop("A", setup=0, pickup=0, priority=0, skills=(), details={"Address": "5 Mill Lane"})
    vehicle = van(speed_factor=1, time_cost=1, fixed_cost=0, breaks=[], skills={"cold"})
    assert fr.solve(fr.Problem(ROAD, [stop, "B"], [vehicle]), solver="ga-classic").score == 40
