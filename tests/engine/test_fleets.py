"""What must hold of any fleet's plan, and small fleets on which it is easily got wrong."""

from collections import Counter

import numpy as np
import pytest

import fuzzyroute as fr
from tests.brute_force import RELOAD, BruteForce, outcome_of
from tests.networks import LINE, network
from tests.random_days import random_fleet, random_periods_day, random_rules_day

SOLVERS = ["exhaustive", "local", "aco", "ga"]


def assert_sound(day, plan):
    """Each stop is served once or listed, no rule is broken, and the plan evaluates to itself."""
    oracle, problem = BruteForce(day), day.problem
    numbers = {stop: number for number, stop in enumerate(oracle.calls)}
    counted = Counter(numbers[left.stop] for left in plan.unserved)
    for route in plan.routes:
        vehicle = route.vehicle
        visits = route.visits if vehicle.end is fr.ANYWHERE else route.visits[:-1]
        calls = tuple(RELOAD if visit.reload else numbers[visit.stop] for visit in visits)
        counted.update(call for call in calls if call != RELOAD)
        trip = oracle.trip(problem.vehicles.index(vehicle), calls, route.departure)
        assert trip is not None
        assert route.cost == pytest.approx(trip.cost)
        assert not route.violations or vehicle.underway  # which goes on past its limits
    ends = {route.vehicle.end for route in plan.routes}
    counted.update(n for n in oracle.bare - set(counted) if oracle.calls[n].place in ends)
    assert counted == Counter(numbers.values())
    again = fr.evaluate(problem, plan, **day.settings)
    assert (again.routes, again.score) == (plan.routes, pytest.approx(plan.score))
    assert [left.stop for left in again.unserved] == [left.stop for left in plan.unserved]


class Idle:
    """Leaves the whole plan to the engine's own insertion."""

    supports = fr.Engine().registry.solvers.build("local").supports

    def search(self, request):
        yield None


@pytest.mark.parametrize("seed", range(24))
def test_a_small_fleets_plan_is_sound(seed):
    day = random_fleet(1000 + seed)
    assert_sound(day, fr.solve(day.problem, solver=SOLVERS[seed % 4], **day.settings))


@pytest.mark.parametrize("seed", range(12, 22))
def test_a_larger_days_plan_is_sound_and_serves_no_less_than_insertion(seed):
    family = [random_fleet, random_rules_day, random_rules_day, random_periods_day][seed % 4]
    day = family(seed, stops=13 + seed * 11 % 28)
    plan = fr.solve(day.problem, solver=SOLVERS[1 + seed % 3], **day.settings)
    assert_sound(day, plan)
    inserted = fr.solve(day.problem, solver=Idle(), **day.settings)
    assert_sound(day, inserted)
    assert outcome_of(plan)[:2] <= outcome_of(inserted)[:2]


@pytest.mark.parametrize("solver", [*SOLVERS, "pyvrp"])
def test_a_stop_at_one_vehicles_end_is_not_lost(solver):
    vans = [fr.Vehicle("A"), fr.Vehicle("A", end="D")]
    plan = fr.solve(fr.Problem(network(LINE), ["B", "D"], vans), solver=solver)
    (route,) = plan.routes
    assert (route.stops, plan.unserved, plan.score) == (tuple("ABD"), (), 6)


def test_a_shift_that_is_met_is_not_shown_as_missed():
    """At 0.9 the van reaches B by 85, and so is back by 90; or it waits until 80, and by 85."""
    town = fr.Network.from_matrix([[(0,) * 4, (5, 5, 5, 105)], [(5,) * 4, (0,) * 4]], "AB")
    problem = fr.Problem(town, [fr.Stop("B", window=(80, None))], [fr.Vehicle("A", shift=(0, 95))])
    plan = fr.solve(problem)
    assert (plan.unserved, plan.violations, plan.done_by(0.9)) == ((), (), pytest.approx(90))


def test_ids_that_look_like_places_do_not_turn_a_route_into_another():
    ring = fr.Network.from_matrix([[0, 1, 9], [9, 0, 1], [1, 9, 0]])
    problem = fr.Problem(ring, [fr.Stop(2, id=1), fr.Stop(1, id=2)], [fr.Vehicle(0)])
    plan = fr.solve(problem)
    assert (plan.score, fr.evaluate(problem, plan).score) == (3, 3)
    with pytest.raises(fr.InputError, match="read in two ways, since 1, 2 can each mean"):
        fr.evaluate(problem, [plan.routes[0].stops])


def test_a_plugin_can_score_a_fleet():
    scores = []

    class Scorer:
        supports = frozenset({"fleet", "capacity"})

        def search(self, request):
            scores.extend(map(request.score, [{0: [1], 1: [2]}, {1: [2]}, {0: [1, 2]}]))
            yield {0: [1], 1: [2]}

    stops = [fr.Stop(place, demand=1) for place in "BC"]
    fr.solve(fr.Problem(network(LINE), stops, [fr.Vehicle("A", capacity=1)] * 2), solver=Scorer())
    assert scores == [2 + 6, 6, np.inf]


@pytest.mark.parametrize("solver", ["auto", *SOLVERS])
def test_a_fleet_follows_the_ranking(solver):
    """Each pair of stops takes at most 23.4, and all four at least 31."""
    points = [(0, 0), (10, 0), (10, 1), (0, 10), (1, 10)]
    plane = fr.Network.from_coordinates(points, metric="euclidean", speed=(0.9, 1, 1.1))
    problem = fr.Problem(plane, vehicles=[fr.Vehicle(0)] * 2)
    plan = fr.solve(problem, solver=solver, ranking="deadline:time=25")
    assert (len(plan.routes), plan.score) == (2, 0)
