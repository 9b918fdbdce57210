"""Changes to the costs that speed up a search and keep the ranking of all tours."""

from collections.abc import Generator

import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints, batches
from fuzzyroute.solvers.runtime.jit import kernel
from fuzzyroute.solvers.tsp.candidates import with_candidates
from fuzzyroute.solvers.tsp.construction import nearest_neighbour_tour
from fuzzyroute.solvers.tsp.costs import FORWARD, HIGHEST, MISSING, Costs, Singles
from fuzzyroute.solvers.tsp.tour import new_tour

_MAX_AUCTION_NODES = 2_000
#: Potentials are multiples of this, so that single precision keeps whole-number costs exact.
_GRAIN = 2.0**13
_ROUNDS, _BIDS_PER_NODE, _LEGS_BID_PER_STEP = 5, 30, 5_000_000
#: Smaller problems fit in the processor's cache however they are numbered.
_MIN_RENUMBERED_NODES = 700
_LEGS_COPIED_PER_STEP = 1_000_000


def with_node_potentials(costs: Costs) -> Generator[None, None, Costs]:
    """Replace one-way costs by reduced costs, which give better candidate lists.

    A tour enters each node once, so adding a potential to all legs into a node changes no
    comparison of tours. Without potentials, every node's cheapest legs may lead to the same few
    nodes. They are the assignment problem's prices, found by auction (Bertsekas, 1988).
    """
    size = len(costs.matrix)
    if not costs.directed or size > _MAX_AUCTION_NODES:
        return costs
    prices = costs.neighbour_costs[FORWARD]
    spread = np.where(prices < MISSING, prices - prices[:, :1], 0).max(axis=1).mean()
    if spread < 100 * _GRAIN:
        spread = prices[prices < MISSING].max(initial=0)
    if spread < 100 * _GRAIN:
        return costs
    potentials = np.zeros(size)
    for round_number in range(_ROUNDS):
        increment = max(spread / 4 ** (round_number + 1), 1.0)
        assigned_tail, unassigned, count = np.full(size, -1), np.arange(size), size
        for _ in range(1 + _BIDS_PER_NODE * size**2 // _LEGS_BID_PER_STEP):
            bids = min(_LEGS_BID_PER_STEP // size, _BIDS_PER_NODE * size)
            count = _run_auction(
                costs.matrix, potentials, assigned_tail, unassigned, count, bids, increment
            )
            yield None
    potentials = np.round((potentials - potentials.min()).clip(max=HIGHEST) / _GRAIN) * _GRAIN
    matrix = costs.matrix + potentials.astype(np.float32)
    matrix -= matrix.min(axis=1, keepdims=True).clip(max=2 * HIGHEST)
    matrix[costs.matrix == MISSING] = MISSING
    return (yield from with_candidates(costs._replace(matrix=matrix), size))


@kernel
def _run_auction(
    matrix: Singles,
    potentials: Floats,
    assigned_tail: Ints,
    unassigned: Ints,
    count: int,
    bids: int,
    increment: float,
) -> int:
    """Let unassigned nodes bid for a successor. Return how many are still unassigned."""
    while count > 0 and bids > 0:
        tail, chosen, best, second = unassigned[count - 1], 0, np.inf, np.inf
        for head, price in enumerate(matrix[tail]):
            value = price + potentials[head]
            if value < second:
                second = max(value, best)
                if value < best:
                    chosen, best = head, value
        potentials[chosen] += min(second - best, 64 * increment) + increment
        unassigned[count - 1], assigned_tail[chosen] = assigned_tail[chosen], tail
        count -= unassigned[count - 1] < 0
        bids -= 1
    return count


def renumbered(costs: Costs) -> Generator[None, None, tuple[Costs, Ints]]:
    """Number the nodes along a tour, so that neighbours are close in memory.

    Return the new costs, and each new node's old number.
    """
    size, rows = costs.neighbours.shape[1], len(costs.matrix)
    if size < _MIN_RENUMBERED_NODES:
        return costs, np.arange(size)
    tour = new_tour(size, np.random.default_rng(0))
    nearest_neighbour_tour(costs, tour, 0.0)
    old = tour.order if rows == size else np.append(np.arange(rows), tour.order[tour.order >= rows])
    matrix = np.empty_like(costs.matrix)
    for batch in batches(rows, _LEGS_COPIED_PER_STEP // size):
        matrix[batch] = costs.matrix[old[batch]].take(old, axis=1)
        yield None
    points = costs.points if rows == size else costs.points[old]
    neighbours = np.argsort(old)[costs.neighbours.take(old, axis=1)]
    prices = costs.neighbour_costs.take(old, axis=1)
    return costs._replace(
        matrix=matrix, points=points, neighbours=neighbours, neighbour_costs=prices
    ), old
