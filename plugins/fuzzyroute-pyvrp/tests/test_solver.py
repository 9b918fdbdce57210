import threading
import time
from functools import partial

import numpy as np
import pytest

import fuzzyroute as fr
from tests.days import assert_sound, random_day
from tests.networks import LINE, network

pytestmark = pytest.mark.slow
solve = partial(fr.solve, solver="pyvrp")


@pytest.mark.parametrize("arithmetic", ["standard", "lattice", "weakest"])
@pytest.mark.parametrize("ends", [(0, 0), (0, 1), (0, None)], ids=str)
def test_a_fleets_plan_is_sound_and_repeatable(arithmetic, ends):
    problem, times = random_day(20, seed=3, vehicles=3, ends=ends)
    settings = {"arithmetic": arithmetic, "solver": "pyvrp:patience=200"}
    plan = solve(problem, **settings)
    assert_sound(plan, problem, times, arithmetic, served=19)
    assert solve(problem, **settings) == plan
    assert fr.evaluate(problem, plan, **settings).routes == plan.routes


def test_each_stop_goes_to_the_vehicle_that_suits_it():
    stops = [fr.Stop("B", demand=1), fr.Stop("C", demand=(5,)), fr.Stop("D", window=(50, 60))]
    vans = [
        fr.Vehicle("A", id="small", capacity=1, shift=(0, 9)),
        fr.Vehicle("A", id="idle", capacity=0, shift=(0, 9)),
        fr.Vehicle("D", id="large", end="C"),
    ]
    plan = solve(fr.Problem(network(LINE), stops, vans))
    assert plan.stats.solver == "pyvrp"
    assert {r.vehicle.id: "".join(r.stops) for r in plan.routes} == {
        "small": "ABA",
        "large": "DDCC",
    }
    assert (plan.score, plan.unserved) == (5, ())


def test_what_does_not_fit_is_not_found_rather_than_impossible():
    stops = [fr.Stop(place, id=n, demand=3) for n, place in enumerate("BBCD")]
    plan = solve(fr.Problem(network(LINE), stops, [fr.Vehicle("A", capacity=5)] * 3))
    (left,) = plan.unserved
    assert (left.stop.place, left.impossible) == ("D", False)
    assert left.reason == "no room was found on these 3 vehicles"


def test_the_costs_follow_the_ranking():
    steady, risky = (10, 10, 10, 10), (5, 5, 5, 30)
    times = np.array([[steady, steady, risky], [risky, steady, steady], [steady, risky, steady]])
    problem = fr.Problem(fr.Network.from_matrix(times, "ABC"), vehicles=[fr.Vehicle("A")] * 2)
    bold, wary = (solve(problem, ranking=r) for r in ("mean-of-maxima", "credibility"))
    assert (bold.routes[0].stops, wary.routes[0].stops) == (tuple("ACBA"), tuple("ABCA"))


def test_the_margin_shrinks_where_delays_cancel_out():
    """At 0.9 the ring takes 528 if all legs go wrong together, and about 370 if independent."""
    ring = network([(n, (n + 1) % 24, (10, 10, 10, 25)) for n in range(24)])
    problem = fr.Problem(ring, range(24), [fr.Vehicle(0, shift=(0, 400))] * 3)
    assert solve(problem).unserved
    plan = solve(problem, arithmetic="correlated:rho=0")
    assert (plan.unserved, len(plan.routes), len(plan.routes[0].path)) == ((), 1, 25)
    assert plan.done_by(0.9) <= 400


def test_a_warm_start_is_never_lost():
    problem, _ = random_day(30, seed=1, vehicles=4)
    good = solve(problem)
    again = solve(problem, initial=good, time_limit=0)
    assert (again.score, again.stats.stopped) == (pytest.approx(good.score), "time-limit")
    resumed = solve(problem, initial=good, iteration_limit=1, seed=5)
    assert (len(resumed.unserved), resumed.score) <= (len(good.unserved), good.score * (1 + 1e-9))


def test_a_warm_start_that_breaks_rules_is_mended():
    problem, times = random_day(12, seed=2, vehicles=2)
    plan = solve(problem, initial=[[0, *range(2, 14), 0]], time_limit=0)
    assert_sound(plan, problem, times, served=9)


@pytest.mark.parametrize("way", ["cancelled", "interrupted"])
def test_stopping_keeps_the_best_plan_and_leaves_no_thread(way):
    problem, times = random_day(60, seed=0, vehicles=8)
    cancel, seen = threading.Event(), []

    def progress(now):
        seen.append(now)
        if now.score is not None and not cancel.is_set():
            cancel.set()
            if way == "interrupted":
                raise KeyboardInterrupt

    plan = solve(problem, time_limit=100, progress=progress, cancel=cancel)
    assert (plan.stats.stopped, plan.optimal) == (way, False)
    assert (seen[-1].score, seen[-1].unserved) == (pytest.approx(plan.score), len(plan.unserved))
    assert_sound(plan, problem, times, served=55)
    while any(thread.name == "fuzzyroute-pyvrp" for thread in threading.enumerate()):
        time.sleep(0.01)  # the test's timeout ends this if the thread stays


def test_the_seed_and_the_limits_reach_the_search():
    problem, _ = random_day(60, seed=0, vehicles=8)
    first, second = (solve(problem, seed=seed, iteration_limit=1) for seed in (1, 2))
    assert first.routes != second.routes
    assert (first.stats.iterations, first.stats.stopped) == (1, "iteration-limit")
    assert solve(problem, time_limit=0.2).stats.stopped == "time-limit"


def test_a_published_instance_is_solved_to_its_best_known_cost(data):
    problem, _ = fr.read_problem(data / "fleet" / "C101.txt")
    plan = solve(problem, solver="pyvrp:patience=500")
    assert plan.score == pytest.approx(827.3 + 100 * 90)
