"""The solvers against brute force, a dynamic programme and published optima."""

import csv

import numpy as np
import pytest

import fuzzyroute as fr
from tests.networks import random_problem, random_times, scattered
from tests.oracles import all_totals

SOLVERS = ["aco", "ga", "local", "exhaustive"]
RANKINGS = fr.Engine().registry.rankings


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("missing", [0, 0.5])
@pytest.mark.parametrize("ends", [(0, 0), (2, 5), (3, None), (None, 1), (None, None)])
def test_every_shape_of_route(solver, symmetric, missing, ends):
    times = random_times(8, seed=5, symmetric=symmetric, missing=missing)
    start, end = (fr.ANYWHERE if place is None else place for place in ends)
    problem = fr.Problem(fr.Network.from_matrix(times), vehicles=[fr.Vehicle(start, end=end)])
    plan = fr.solve(problem, solver=solver, ranking="median-average")
    assert plan.score == pytest.approx(all_totals(times, "standard", *ends).mean(axis=-1).min())
    assert plan.optimal == (solver == "exhaustive")


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("symmetric", [True, False])
def test_python_tsp_agrees(solver, symmetric):
    exact = pytest.importorskip("python_tsp.exact")
    matrix = random_times(12, seed=2, symmetric=symmetric)[..., 3]
    plan = fr.solve(fr.Problem(fr.Network.from_matrix(matrix)), solver=solver)
    assert plan.score == pytest.approx(exact.solve_tsp_dynamic_programming(matrix)[1])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("arithmetic", ["standard", "lattice", "weakest"])
@pytest.mark.parametrize("ranking", RANKINGS)
def test_any_components_compose_and_the_score_is_exact(solver, arithmetic, ranking):
    settings = {"arithmetic": arithmetic, "ranking": ranking.replace("line", "line:time=640")}
    problem = random_problem(9, seed=3)
    plan = fr.solve(problem, solver=solver, iteration_limit=3, **settings)
    assert plan.routes == fr.evaluate(problem, [plan.routes[0].stops], **settings).routes
    assert plan.score == pytest.approx(plan.stats.history[-1].score, rel=1e-12)


@pytest.mark.parametrize("solver", ["aco", "ga", "local"])
@pytest.mark.parametrize("name", ["kroA100.tsp", "si175.tsp", "ftv33.atsp", "kro124p.atsp"])
def test_published_optima(data, solver, name):
    with (data / "tsplib" / "optima.csv").open() as file:
        optimum = int(dict(csv.reader(file))[name.partition(".")[0]])
    plan = fr.solve(fr.Problem(fr.read_network(data / "tsplib" / name)), solver=solver)
    assert optimum <= plan.score <= optimum * 1.005


@pytest.mark.parametrize("solver", ["aco", "ga", "local"])
@pytest.mark.parametrize(("start", "end"), [(0, 0), (0, 1199), (0, None), (None, None)])
def test_many_points_on_a_circle(solver, start, end):
    """Too many for a matrix, so the kernels measure distances themselves."""
    angles = np.arange(1200) * 2 * np.pi / 1200
    circle = fr.Network.from_coordinates(
        np.column_stack([np.cos(angles), np.sin(angles)]), metric="euclidean"
    )
    stops = np.random.default_rng(0).permutation(1200).tolist()
    vehicle = fr.Vehicle(
        fr.ANYWHERE if start is None else start, end=fr.ANYWHERE if end is None else end
    )
    plan = fr.solve(fr.Problem(circle, stops, [vehicle]), solver=solver, iteration_limit=5)
    assert plan.score == pytest.approx((1200 if end == 0 else 1199) * 2 * np.sin(np.pi / 1200))


@pytest.mark.parametrize("solver", ["aco", "ga", "local"])
def test_a_tour_hidden_in_a_sparse_network_is_found(solver):
    for symmetric in (True, False):
        problem = random_problem(60, seed=4, symmetric=symmetric, missing=0.95)
        assert np.isfinite(fr.solve(problem, solver=solver, ranking="graded-mean").score)


@pytest.mark.parametrize("solver", ["aco", "ga", "local"])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_and_a_thread_count_fix_the_plan(solver, threads):
    problem = fr.Problem(scattered(150))

    def scores(seed):
        plan = fr.solve(problem, solver=solver, seed=seed, threads=threads, iteration_limit=6)
        return plan.routes, [step.score for step in plan.stats.history]

    assert scores(1) == scores(1) != scores(2)


def test_exhaustive_refuses_past_its_limit_and_names_another_solver():
    with pytest.raises(fr.UnsupportedError, match=r"at most 20 stops.*has 40.*aco, ga, local"):
        fr.solve(fr.Problem(scattered(40)), solver="exhaustive")


def test_auto_proves_small_problems_and_searches_large_ones():
    assert fr.solve(random_problem(11, seed=0)).optimal
    assert fr.solve(fr.Problem(scattered(40))).stats.solver != "exhaustive"


@pytest.mark.parametrize("solver", ["aco", "ga", "local"])
@pytest.mark.parametrize("symmetric", [True, False])
def test_two_threads_and_time_to_spare_find_the_optimum_and_stop(solver, symmetric):
    problem = random_problem(14, seed=6, symmetric=symmetric)
    plan = fr.solve(problem, solver=solver, threads=2, time_limit=150, ranking="graded-mean")
    assert plan.stats.stopped == "finished"
    assert plan.score == pytest.approx(
        fr.solve(problem, solver="exhaustive", ranking="graded-mean").score
    )


def test_auto_turns_to_local_search_when_a_population_cannot_converge():
    problem = fr.Problem(scattered(6_000))
    chosen = [
        fr.solve(problem, time_limit=limit, iteration_limit=1).stats.solver for limit in (0.1, 100)
    ]
    assert chosen == ["local", "ga"]
