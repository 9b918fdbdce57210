from itertools import combinations, permutations

import numpy as np
import pytest

import fuzzyroute as fr
from tests.networks import random_problem

BEST_TOUR = ["1", "2", "6", "10", "11", "8", "5", "9", "7", "4", "3", "1"]


@pytest.fixture
def rng_state():
    from fuzzyroute.solvers.runtime.rng import new_rng_state

    return new_rng_state(np.random.default_rng(0))


@pytest.mark.parametrize("solver", ["exhaustive", "aco-classic", "ga-classic", "ga-classic:pnp=no"])
def test_the_eleven_cities(examples, solver):
    problem = fr.Problem(fr.read_network(examples / "eleven-cities.csv"))
    plan = fr.solve(problem, solver=solver, legs="direct")
    assert list(plan.routes[0].stops) in (BEST_TOUR, BEST_TOUR[::-1])
    assert (tuple(plan.duration), round(plan.score, 2)) == ((156, 156, 167, 189), 167.92)


def test_ants_choose_in_proportion_and_are_dropped_when_stuck(rng_state):
    from fuzzyroute.solvers.classic.ant_system import build_tours

    attraction = np.array([[0, 1, 3, 4], [0, 0, 1, 0], [0, 0, 0, 1], [1, 1, 0, 0]], dtype=float)
    tours, closed = build_tours(attraction, np.zeros(20_000, dtype=np.int64), rng_state)
    assert np.bincount(tours[:, 1]) / 20_000 == pytest.approx([0, 1 / 8, 3 / 8, 4 / 8], abs=0.01)
    assert (closed == (tours[:, 1] == 1)).all()  # the other two orders cannot get back to 0


def test_each_ant_lays_q_over_its_length():
    from fuzzyroute.solvers.classic.ant_system import deposit_pheromone

    trails, lengths = np.zeros((3, 3)), np.array([[0, 1, 4], [4, 0, 1], [1, 4, 0]], dtype=float)
    deposit_pheromone(
        trails, lengths, np.array([[0, 1, 2], [1, 2, 0], [0, 2, 1]]), 6.0, False, np.empty(3)
    )
    assert trails.tolist() == [[0, 4, 0.5], [0.5, 0, 4], [4, 0.5, 0]]


def test_pick_near_point_puts_a_neighbour_beside_its_node(rng_state):
    from fuzzyroute.solvers.classic.permutations import breed

    parents, children = np.arange(12)[None].repeat(200, axis=0), np.empty((200, 12), dtype=np.int64)
    opposite = (np.arange(12)[:, None] + 6) % 12
    breed(parents, opposite, 1.0, rng_state, children, np.zeros(12, dtype=bool))
    assert (np.sort(children) == np.arange(12)).all()
    assert (children[:, 0] == 0).all()
    assert (np.abs(children - np.roll(children, 1, axis=1)) == 6).any(axis=1).all()


def test_order_crossover_keeps_a_segment_of_one_parent_and_the_order_of_the_other(rng_state):
    from fuzzyroute.solvers.classic.permutations import breed

    pair = [[0, 1, 2, 3, 4, 5, 6, 7], [0, 5, 2, 7, 1, 6, 4, 3]]
    possible = set()
    for mother, father in permutations(pair):
        for first, end in combinations(range(1, 9), 2):
            rest = [node for node in father if node not in mother[first:end]]
            possible.add((*rest[:first], *mother[first:end], *rest[first:]))
    children, no_neighbours = np.empty((5_000, 8), np.int64), np.empty((8, 0), np.int64)
    breed(np.array(pair), no_neighbours, 0.0, rng_state, children, np.zeros(8, dtype=bool))
    assert set(map(tuple, children.tolist())) == possible


def test_crossover_alone_improves_on_the_first_generation():
    problem = random_problem(30, seed=0)
    first, last = (
        fr.solve(problem, solver=f"ga-classic:mutation=0,generations={n}").score for n in (1, 100)
    )
    assert last < 0.7 * first


def test_trails_lead_ants_to_better_tours():
    problem = random_problem(30, seed=0)
    blind, led = (
        fr.solve(problem, solver=f"aco-classic:alpha={a},beta=1,Q=900").score for a in (0, 1)
    )
    assert led < 0.9 * blind


def test_the_options_set_the_length_of_a_run():
    problem = random_problem(10, seed=0)
    assert fr.solve(problem, solver="aco-classic:iterations=7,ants=3,rho=1").stats.iterations == 7
    assert fr.solve(problem, solver="ga-classic:generations=7").stats.iterations == 8
