"""Limits, callbacks, cancellation and warm starts. Nothing here depends on the machine's speed."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np
import pytest

import fuzzyroute as fr
from tests.networks import LINE, network, random_problem, scattered

pytestmark = pytest.mark.slow

HEURISTICS = pytest.mark.parametrize("solver", ["aco", "ga", "local"])


class Endless:
    def __init__(self):
        self.closed = False

    def search(self, request):
        try:
            while True:
                yield request.rng.permutation(request.size)
        finally:
            self.closed = True


@pytest.fixture
def clock(monkeypatch):
    """Make every look at the clock take a millisecond; `clock(n)` lets n more pass."""
    ticks = count()
    monkeypatch.setattr(time, "perf_counter", lambda: next(ticks) / 1000)
    return lambda skipped: [next(ticks) for _ in range(skipped)]


def test_a_time_limit_ends_the_search_and_leaves_out_compiling(clock):
    solver = Endless()
    solver.warmup = lambda: clock(5_000)
    plan = fr.solve(random_problem(9, 0), solver=solver, time_limit=0.5)
    assert (plan.stats.stopped, solver.closed) == ("time-limit", True)
    assert 0.49 < plan.stats.seconds < 0.52
    assert plan.stats.iterations > 50


@pytest.mark.parametrize("solver", ["aco", "ga", "auto"])
def test_no_time_still_gives_a_full_route(solver):
    plan = fr.solve(fr.Problem(scattered(2_000)), solver=solver, time_limit=0)
    assert sorted(plan.routes[0].stops[1:]) == list(range(2_000))
    assert plan.score < 2 * 0.7124 * np.sqrt(2_000 * 1000**2)  # twice the usual optimum


@HEURISTICS
@pytest.mark.parametrize("time_all", [0, 1])
def test_a_search_ends_when_all_routes_tie(solver, time_all):
    tied = fr.Network.from_matrix(np.full((50, 50), time_all))
    assert fr.solve(fr.Problem(tied), solver=solver).score == 50 * time_all


@HEURISTICS
def test_an_iteration_limit_and_the_history(solver):
    seen = []
    plan = fr.solve(
        fr.Problem(scattered(300)), solver=solver, iteration_limit=5, progress=seen.append
    )
    scores = [step.score for step in plan.stats.history]
    assert (plan.stats.stopped, plan.stats.iterations) == ("iteration-limit", 5)
    assert scores == sorted(set(scores), reverse=True)
    assert scores[-1] == pytest.approx(plan.score)
    assert set(plan.stats.history) <= set(seen)
    assert (plan.config.iteration_limit, plan.config.legs) == (5, "direct")


@pytest.mark.parametrize("solver", ["aco", "ga", "exhaustive"])
def test_cancelling_from_another_thread_keeps_the_best_plan(solver):
    found, cancel = threading.Event(), threading.Event()

    def progress(now):
        if now.score is not None:
            found.set()
            cancel.wait()

    with ThreadPoolExecutor() as pool:
        job = pool.submit(
            fr.solve, random_problem(14, 0), solver=solver, progress=progress, cancel=cancel
        )
        found.wait()
        cancel.set()
    plan = job.result()
    assert (plan.stats.stopped, plan.optimal, len(plan.stats.history)) == ("cancelled", False, 1)


def test_ctrl_c_keeps_the_best_plan():
    class Interrupted:
        def search(self, request):
            yield [0, 2, 1, 3]
            raise KeyboardInterrupt

    plan = fr.solve(fr.Problem(network(LINE)), solver=Interrupted())
    assert (plan.stats.stopped, plan.routes[0].stops) == ("interrupted", tuple("ACBDA"))


def test_a_fault_in_the_callback_is_the_callers_own():
    with pytest.raises(ZeroDivisionError):
        fr.solve(random_problem(6, 0), progress=lambda now: 1 / 0)


@pytest.mark.parametrize("solver", ["aco", "ga", "exhaustive"])
def test_a_warm_start_is_kept_or_improved(solver):
    problem = fr.Problem(network(LINE))
    assert fr.solve(problem, solver=solver, initial=[list("ACBDA")], time_limit=0).score == 16
    assert fr.solve(problem, solver=solver, initial=[list("ACBDA")]).score == 12


@HEURISTICS
def test_a_plan_is_a_warm_start(solver):
    problem = fr.Problem(scattered(200), vehicles=[fr.Vehicle(3, end=fr.ANYWHERE)])
    good = fr.solve(problem, solver="ga")
    assert fr.solve(problem, solver=solver, initial=good, iteration_limit=1).score <= good.score


@HEURISTICS
def test_threads_share_an_engine(solver):
    engine, problems = fr.Engine(), [fr.Problem(scattered(120, seed)) for seed in range(4)]
    alone = [engine.solve(problem, solver=solver) for problem in problems]
    with ThreadPoolExecutor(4) as pool:
        assert (
            list(pool.map(lambda problem: engine.solve(problem, solver=solver), problems)) == alone
        )


def test_the_hash_seed_does_not_change_the_plan():
    program = """
import networkx as nx, fuzzyroute as fr
town = nx.relabel_nodes(nx.grid_2d_graph(4, 4), str)
nx.set_edge_attributes(town, (1, 2, 4), "time")
print(fr.solve(fr.Problem(fr.Network.from_graph(town), set(town)), solver="ga").routes[0].path)
"""
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert first == second


@pytest.mark.parametrize("vans", [1, 2])
@pytest.mark.parametrize(("stops", "score"), [("ABCD", 12), ("AB", 2), ("AD", 12)])
def test_an_earlier_plan_is_fitted_to_new_stops_and_vehicles(stops, score, vans):
    loads = [fr.Stop(place, demand=1) for place in "BCE"]
    yesterday = fr.Problem(
        network([*LINE, ("A", "E", 1)]), loads, [fr.Vehicle("A", capacity=1)] * 3
    )
    today = fr.Problem(network(LINE), list(stops), [fr.Vehicle("A")] * vans)
    earlier = fr.evaluate(yesterday, [list("ACA"), list("AEA"), list("ABA")])
    plan = fr.solve(today, initial=earlier, time_limit=0)
    assert {place for route in plan.routes for place in route.stops} == set(stops)
    assert fr.solve(today, initial=earlier).score == score


def test_a_typed_warm_start_must_fit():
    with pytest.raises(fr.InputError, match="initial: The route misses D"):
        fr.solve(fr.Problem(network(LINE)), initial=[list("ABCA")])


class LateStarter:
    """Takes some steps to find its first route, which serves every stop."""

    supports = frozenset({"max_stops"})

    def __init__(self, steps):
        self.steps = steps

    def search(self, request):
        for step in count():
            yield None if step < self.steps else {0: list(request.servable)}


@pytest.mark.parametrize(("steps", "iterations"), [(3, 1), (10**9, 0)])
def test_where_the_fallback_is_slow_a_solver_gets_a_while_for_its_first_route(
    clock, steps, iterations
):
    problem = fr.Problem(
        scattered(61), vehicles=[fr.Vehicle(scattered(61).places[0], max_stops=60)]
    )
    plan = fr.solve(problem, solver=LateStarter(steps), time_limit=0)
    assert (plan.stats.stopped, plan.stats.iterations) == ("time-limit", iterations)
    assert not plan.unserved
    assert plan.stats.seconds < 0.2
