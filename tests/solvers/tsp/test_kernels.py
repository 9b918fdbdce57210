"""Each kernel against a naive twin."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import fuzzyroute as fr
from fuzzyroute.evaluation.legs import LegTable
from fuzzyroute.evaluation.weights import Weights
from fuzzyroute.network.metrics import METRICS
from fuzzyroute.network.roads import RoadGeometry
from tests.networks import random_times


@pytest.fixture(params=[True, False], ids=["two-way", "one-way"])
def costs(request):
    from fuzzyroute.solvers.tsp.scaling import to_costs

    roads = fr.Network.from_matrix(random_times(40, seed=7, symmetric=request.param)[..., 3]).roads
    return finish(to_costs(Weights(LegTable(roads, np.arange(40), np.arange(40)))))


def finish(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def length(costs, order):
    return sum(int(costs.matrix[a, b]) for a, b in zip(order, np.roll(order, -1), strict=True))


def legs(order, directed):
    pairs = zip(order.tolist(), np.roll(order, -1).tolist(), strict=True)
    return {pair if directed else tuple(sorted(pair)) for pair in pairs}


def shuffled_tour(size, seed):
    from fuzzyroute.solvers.tsp.tour import load, new_tour

    rng = np.random.default_rng(seed)
    tour = new_tour(size, rng)
    load(tour, rng.permutation(size))
    return tour


def test_the_generator_is_splitmix64():
    from fuzzyroute.solvers.runtime.rng import uniform

    with np.errstate(over="ignore"):
        first = uniform(np.zeros(1, dtype=np.uint64))
    assert first == (0xE220A8397B1DCDAF >> 11) / 2**53


@pytest.mark.parametrize("metric", METRICS)
def test_distances_between_points_are_those_of_the_model(metric):
    from fuzzyroute.solvers.tsp.costs import tour_cost
    from fuzzyroute.solvers.tsp.scaling import to_costs

    roads = RoadGeometry(
        np.random.default_rng(0).random((1100, 2)) * 80, METRICS[metric], np.ones(4)
    )
    nodes = np.arange(1100)
    costs = finish(to_costs(Weights(LegTable(roads, nodes, nodes))))
    orders = [np.random.default_rng(seed).permutation(1100) for seed in range(3)]
    scales = [
        tour_cost(costs, order) / roads.lengths(order, np.roll(order, 1)).sum() for order in orders
    ]
    assert len(costs.matrix) == 0
    assert scales == pytest.approx([2.0 ** round(np.log2(scales[0]))] * 3, rel=1e-8)


def test_candidates_are_distinct_sorted_and_begin_with_the_cheapest(costs):
    for side, matrix in enumerate([costs.matrix, costs.matrix.T]):
        neighbours, prices = costs.neighbours[side], costs.neighbour_costs[side]
        assert (prices[:, :5] == np.sort(matrix).astype(int)[:, :5]).all()
        assert (np.take_along_axis(matrix, neighbours, 1).astype(int) == prices).all()
        assert (np.diff(prices) >= 0).all()
        assert all(
            len({node, *others}) == neighbours.shape[1] + 1
            for node, others in enumerate(neighbours)
        )


@pytest.mark.parametrize("size", [100, 1100])
def test_candidates_bridge_the_gap_between_clusters(size):
    from fuzzyroute.solvers.tsp.scaling import to_costs

    nodes = np.arange(size)
    points = np.random.default_rng(0).random((size, 2)) + 10 * (nodes[:, None] >= size // 2)
    roads = RoadGeometry(points, METRICS["euclidean"], np.ones(4))
    costs = finish(to_costs(Weights(LegTable(roads, nodes, nodes))))
    gaps = roads.lengths(nodes[: size // 2, None], nodes[size // 2 :])
    here, there = np.unravel_index(gaps.argmin(), gaps.shape)
    assert there + size // 2 in costs.neighbours[0, here]


def test_replaying_a_journal_repeats_the_kept_trials(costs):
    from fuzzyroute.solvers.tsp.chained_lk import kick_and_repair
    from fuzzyroute.solvers.tsp.parallel import replay

    leader, copy, changed = (shuffled_tour(40, seed=0) for _ in range(3))
    kick_and_repair(costs, leader, np.arange(9))
    journal = leader.journal[: leader.counts[0]]
    replay(costs, copy, journal)
    assert legs(copy.order, costs.directed) == legs(leader.order, costs.directed)
    kick_and_repair(costs, changed, np.arange(30, 33))
    before = length(costs, changed.order)
    replay(costs, changed, journal)
    assert sorted(changed.order) == list(range(40))
    assert length(costs, changed.order) <= before


def test_an_exchange_swaps_two_segments_and_is_undone():
    from fuzzyroute.solvers.tsp.tour import exchange, undo

    tour = shuffled_tour(8, seed=0)
    before = tour.order.copy()
    for i, j, k in combinations(range(8), 3):
        exchange(tour, before[j], before[i], before[k])
        expected = np.concatenate([before[:i], before[j:k], before[i:j], before[k:]])
        assert legs(tour.order, directed=True) == legs(expected, directed=True)
        assert (tour.order[tour.position] == np.arange(8)).all()
        undo(tour, 0)
        assert (tour.order == before).all()


@pytest.mark.parametrize("seed", range(5))
def test_a_descent_leaves_no_better_relocation(costs, seed):
    from fuzzyroute.solvers.tsp.lin_kernighan import descend
    from fuzzyroute.solvers.tsp.tour import activate_all

    tour = shuffled_tour(40, seed)
    for _ in range(4):
        activate_all(tour, np.arange(40))
        list(descend(costs, tour))
    assert sorted(tour.order) == list(range(40))
    for position, node in enumerate(tour.order):
        rest = np.delete(tour.order, position)
        assert min(length(costs, np.insert(rest, i, node)) for i in range(39)) == length(
            costs, tour.order
        )


def test_ants_report_their_true_gain_and_lay_trails_on_the_tour(costs):
    from fuzzyroute.solvers.tsp.aco.ants import Trails, new_memory, send_ants, update_pheromone

    tour = shuffled_tour(40, seed=0)
    trails = Trails(*np.ones((2, *costs.neighbours.shape[1:])))
    for slack in (0.0, 1e9, 0.0):
        before = length(costs, tour.order)
        gain = send_ants(costs, trails, tour, new_memory(40, 6), 50, slack)
        assert gain == before - length(costs, tour.order)
        assert gain >= -50 * slack
    update_pheromone(costs, trails, tour, 0.25, 0.8)
    used = legs(tour.order, costs.directed)
    for (node, slot), other in np.ndenumerate(costs.neighbours[0]):
        is_used = (node, other) in used or (not costs.directed and (other, node) in used)
        assert trails.pheromone[node, slot] == (1 if is_used else 0.8)


def test_an_ant_draws_legs_in_proportion_to_pheromone_times_visibility(costs):
    from fuzzyroute.solvers.tsp.aco.ants import Trails, _choose, new_memory

    tour, memory = shuffled_tour(40, seed=0), new_memory(40, 6)
    before, node, after = tour.order[:3]
    neighbours = costs.neighbours[0, node]
    slots = np.flatnonzero(~np.isin(neighbours, (before, after)))[:4]
    trails = Trails(*np.zeros((2, *costs.neighbours.shape[1:])))
    trails.pheromone[node, slots], trails.visibility[node, slots] = (1, 0.5, 1, 1), (1, 4, 5, 9)
    memory.visited[neighbours[slots[3]]] = True
    with np.errstate(over="ignore"):
        drawn = Counter(_choose(costs, trails, tour, memory, node) for _ in range(1_000))
    shares = [drawn[other] / 1_000 for other in neighbours[slots]]
    assert shares == pytest.approx([1 / 8, 2 / 8, 5 / 8, 0], abs=0.04)


@pytest.mark.parametrize("seed", range(5))
def test_ab_cycles_share_out_the_legs_that_differ(costs, seed):
    from fuzzyroute.solvers.tsp.eax.ab_cycles import find_cycles, new_cycles
    from fuzzyroute.solvers.tsp.eax.child import links_of

    a, b = shuffled_tour(40, seed), shuffled_tour(40, seed + 9)
    cycles = new_cycles(40, 100)
    count = find_cycles(cycles, links_of(a.order), links_of(b.order), costs.directed, a.rng_state)
    taken = [Counter(), Counter()]
    for nodes in np.split(cycles.nodes, cycles.starts[1 : count + 1])[:-1]:
        for parent, heads in enumerate([nodes[1::2], np.roll(nodes[1::2], 1)]):
            pairs = zip(nodes[::2].tolist(), heads.tolist(), strict=True)
            taken[parent].update(pair if costs.directed else tuple(sorted(pair)) for pair in pairs)
    of_a, of_b = legs(a.order, costs.directed), legs(b.order, costs.directed)
    assert taken == [Counter(of_a - of_b), Counter(of_b - of_a)]


def test_children_are_tours_of_the_recorded_length(costs):
    from fuzzyroute.solvers.tsp.eax.child import links_of, write_order
    from fuzzyroute.solvers.tsp.eax.generation import (
        choose_children,
        new_population,
        new_workspace,
        replace_parents,
    )

    orders = [shuffled_tour(40, seed).order for seed in range(12)]
    lengths = np.array([length(costs, order) for order in orders])
    population = new_population(np.array([links_of(order) for order in orders]), lengths.copy())
    workspace = new_workspace(40, 10, np.random.default_rng(0))
    for shift in range(1, 12):
        couples = np.column_stack([np.arange(12), np.roll(np.arange(12), shift)])
        replace_parents(
            population, workspace.chosen[: choose_children(costs, population, workspace, couples)]
        )
        for links, order, recorded in zip(
            population.links, orders, population.lengths, strict=True
        ):
            write_order(links, order)
            assert sorted(order) == list(range(40))
            assert length(costs, order) == recorded
        assert (population.usage == population.links.transpose(1, 2, 0)).all()
    assert (population.lengths < lengths).all()


def test_kicks_report_their_true_gain(costs):
    from fuzzyroute.solvers.tsp.chained_lk import kick_and_repair

    tour = shuffled_tour(40, seed=0)
    before = length(costs, tour.order)
    assert kick_and_repair(costs, tour, np.arange(40)) == before - length(costs, tour.order) > 0
    assert sorted(tour.order) == list(range(40))


def test_node_potentials_keep_every_comparison_and_reveal_the_best_assignment():
    from scipy.optimize import linear_sum_assignment

    from fuzzyroute.solvers.tsp.preprocessing import with_node_potentials
    from fuzzyroute.solvers.tsp.scaling import to_costs

    rng, nodes = np.random.default_rng(0), np.arange(60)
    roads = fr.Network.from_matrix(rng.integers(100, size=(60, 60)) + 20 * nodes).roads
    plain = finish(to_costs(Weights(LegTable(roads, nodes, nodes))))
    reduced = finish(with_node_potentials(plain))
    orders = [rng.permutation(60) for _ in range(5)]
    assert len({length(plain, order) - length(reduced, order) for order in orders}) == 1
    heads = linear_sum_assignment(plain.matrix)[1][:, None]
    assert (plain.neighbours[0] == heads).any(axis=1).mean() < 0.5
    assert (reduced.neighbours[0] == heads).any(axis=1).all()


@pytest.mark.parametrize("size", [800, 1100])
def test_renumbering_keeps_costs_and_candidates(size):
    from fuzzyroute.solvers.tsp.costs import tour_cost
    from fuzzyroute.solvers.tsp.preprocessing import renumbered
    from fuzzyroute.solvers.tsp.scaling import to_costs

    rng, nodes = np.random.default_rng(0), np.arange(size)
    roads = RoadGeometry(rng.random((size + 1, 2)), METRICS["euclidean"], np.ones(4))
    before = finish(to_costs(Weights(LegTable(roads, nodes, np.append(size, nodes[1:])))))
    after, old = finish(renumbered(before))
    order = rng.permutation(size + 1)
    assert tour_cost(after, order) == tour_cost(before, old[order])
    assert (old[after.neighbours] == before.neighbours[:, old]).all()
