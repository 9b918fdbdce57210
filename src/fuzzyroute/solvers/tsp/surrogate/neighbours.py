"""All 3-opt neighbours of an order, and their exact channels at a fixed cost for each."""

from functools import cache
from itertools import combinations

import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel


@cache
def moves_for(size: int) -> Ints:
    """Return moves as rows of positions (p, a, b, c, d, q). The first changes nothing.

    The neighbour runs from position 0 to p, from a to b, from c to d, and from q to `size`, which
    is node 0 again. The two middle stretches may run backwards.
    """
    p, j, q = np.array(list(combinations(range(size), 3))).T
    first, second = (p + 1, j), (j + 1, q)
    shapes = [
        (*second, *first),
        (*second[::-1], *first),
        (*second, *first[::-1]),
        (*first[::-1], *second[::-1]),
    ]
    swaps = [np.column_stack([p, *middle, q + 1]) for middle in shapes]
    reversals = np.column_stack([p, *second[::-1], *first[::-1], q + 1])[j == p + 1]
    return np.vstack([[(0, 1, 1, 2, 2, 3)], *swaps, reversals])


def moved(order: Ints, move: Ints) -> Ints:
    p, a, b, c, d, q = move
    middles = (order[x : y + 1] if x <= y else order[y : x + 1][::-1] for x, y in ((a, b), (c, d)))
    return np.concatenate([order[: p + 1], *middles, order[q:]])


@kernel
def neighbour_totals(
    legs: Floats, summed: Bools, orders: Ints, moves: Ints, work: Floats, totals: Floats
) -> None:
    """Fill `totals`, of shape (channels, orders, moves), from `legs` (channels, nodes, nodes).

    `work` has shape (2, nodes + 1, nodes + 1).
    """
    hop, stretch = work[0], work[1]
    for channel, adds in enumerate(summed):
        for number, order in enumerate(orders):
            _tabulate(legs[channel], adds, order, hop, stretch)
            for index, move in enumerate(moves):
                p, a, b, c, d, q = move[0], move[1], move[2], move[3], move[4], move[5]
                kept = _both(adds, stretch[0, p], stretch[q, len(order)])
                turned = _both(adds, stretch[a, b], stretch[c, d])
                joints = _both(adds, hop[p, a], _both(adds, hop[b, c], hop[d, q]))
                totals[channel, number, index] = _both(adds, joints, _both(adds, kept, turned))


@inline
def _tabulate(legs: Floats, adds: bool, order: Ints, hop: Floats, stretch: Floats) -> None:
    """For every two positions, find the leg between them and the tour's own way between them."""
    size = len(order)
    for first in range(size + 1):
        for last in range(size + 1):
            hop[first, last] = legs[order[first % size], order[last % size]]
    for first in range(size + 1):
        stretch[first, first] = 0.0 if adds else -np.inf
        for last in range(first + 1, size + 1):
            stretch[first, last] = _both(adds, stretch[first, last - 1], hop[last - 1, last])
        for last in range(first - 1, -1, -1):
            stretch[first, last] = _both(adds, stretch[first, last + 1], hop[last + 1, last])


@inline
def _both(adds: bool, first: float, second: float) -> float:
    return first + second if adds else max(first, second)
