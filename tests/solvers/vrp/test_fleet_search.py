"""What `local`, `aco` and `ga` promise for fleets that are too large for a brute force."""

import threading

import attrs
import numpy as np
import pytest

import fuzzyroute as fr
from fuzzyroute.solvers.heuristic import MOST_PLACES

SOLVERS = "local", "aco", "ga"
VANS, STOPS_A_VAN = 8, 6


def spokes(**vehicle):
    """Stops lie along straight spokes, and a van holds one spoke's loads: out and back is best."""
    angles = 2 * np.pi * np.arange(VANS) / VANS
    points = [(r * np.cos(a), r * np.sin(a)) for a in angles for r in range(20, 20 + STOPS_A_VAN)]
    plane = fr.Network.from_coordinates([(0, 0), *points], metric="euclidean")
    stops = [fr.Stop(place, demand=1) for place in range(1, len(points) + 1)]
    return fr.Problem(plane, stops, [fr.Vehicle(0, capacity=STOPS_A_VAN, **vehicle)] * VANS)


def town(size=60, seed=0):
    rng = np.random.default_rng(seed)
    points = 30 * rng.random((size + 1, 2))
    legs = np.linalg.norm(points[:, None] - points, axis=2)[..., None] * [0.8, 1, 1.1, 1.9]
    stops = [
        fr.Stop(place, window=(opens, opens + 90), service=(2, 4, 9), demand=1)
        for place, opens in enumerate(rng.integers(40, 300, size).tolist(), 1)
    ]
    vans = [fr.Vehicle(0, shift=(0, 480), capacity=8)] * (size // 6)
    return fr.Problem(fr.Network.from_matrix(legs), stops, vans)


def orders(plan):
    return [route.stops for route in plan.routes]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("solver", SOLVERS)
def test_each_van_takes_one_spoke(solver, threads):
    plan = fr.solve(spokes(), solver=solver, threads=threads, iteration_limit=20)
    assert not plan.unserved
    assert plan.score == pytest.approx(VANS * 2 * (19 + STOPS_A_VAN))


def test_a_dear_van_is_spared_by_second_trips():
    plan = fr.solve(spokes(reload=0, fixed_cost=1000), iteration_limit=20)
    assert (len(plan.routes), plan.unserved) == (1, ())
    assert plan.score == pytest.approx(1000 + VANS * 2 * (19 + STOPS_A_VAN))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_seed_gives_the_same_plan_again(solver, threads):
    settings = {"solver": solver, "threads": threads, "arithmetic": "correlated"}
    first, again = (fr.solve(town(), iteration_limit=6, seed=1, **settings) for _ in range(2))
    assert orders(first) == orders(again)
    assert (first.unserved, first.violations, first.stats.iterations) == ((), (), 6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_warm_start_is_never_made_worse(solver):
    good = fr.solve(town(), iteration_limit=30)
    assert fr.solve(town(), solver=solver, iteration_limit=2, seed=5).score > good.score
    assert fr.solve(town(), solver=solver, iteration_limit=2, initial=good).score <= good.score


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_cancelled_search_returns_the_last_plan_that_it_reported(solver):
    cancel, scores = threading.Event(), []

    def follow(progress):
        scores.append(progress.score)
        if len(set(scores) - {None}) == 2:
            cancel.set()

    plan = fr.solve(town(), solver=solver, time_limit=600, progress=follow, cancel=cancel)
    assert (plan.stats.stopped, plan.unserved) == ("cancelled", ())
    assert plan.score == pytest.approx(scores[-1])


def test_pooled_spreads_make_room_for_more_stops():
    """Each stop adds 10 typically and 26 at `on_time`, so by sums a shift of 270 holds ten."""
    plane = fr.Network.from_coordinates([(n * 1e-3, 0) for n in range(41)], metric="euclidean")
    stops = [fr.Stop(place, service=(10, 10, 10, 30)) for place in range(1, 41)]
    problem = fr.Problem(plane, stops, [fr.Vehicle(0, shift=(0, 270))] * 2)
    assert len(fr.solve(problem, iteration_limit=10).unserved) == 40 - 2 * 10
    # Under `lattice` only the widest spread counts: 20 stops take 200 + 16.
    assert not fr.solve(problem, iteration_limit=10, arithmetic="lattice").unserved


@attrs.frozen
class Squared:
    """A stranger's ranking, by which two short routes beat one long one."""

    def score(self, times):
        return times.mean(axis=-1) ** 2


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_strangers_ranking_is_what_is_optimised(solver):
    line = fr.Network.from_coordinates([(0, 0)] + [(1, 0)] * 24, metric="euclidean")
    stops = [fr.Stop(place, service=3) for place in range(1, 25)]
    problem = fr.Problem(line, stops, [fr.Vehicle(0)] * 4)
    assert fr.solve(problem, solver=solver).score == pytest.approx(2 + 24 * 3)
    shared = fr.solve(problem, solver=solver, ranking=Squared())
    assert shared.score == pytest.approx(4 * (2 + 6 * 3) ** 2)


def test_too_many_places_are_refused():
    points = np.random.default_rng(0).random((MOST_PLACES + 1, 2))
    plane = fr.Network.from_coordinates(points, metric="euclidean")
    with pytest.raises(fr.UnsupportedError, match="at most 10,000 places, and this has 10,001"):
        fr.solve(fr.Problem(plane, vehicles=[fr.Vehicle(0)] * 2), solver="local")
