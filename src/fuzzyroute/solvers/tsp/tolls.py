"""Make one-way costs tell which legs are good.

A tour leaves and enters each node once, so a toll on entering a node changes no comparison of
tours. Without tolls, every node's cheapest legs may lead to the same few nodes. An auction
(Bertsekas) finds tolls at which each node is the best choice of one other.
"""

from collections.abc import Generator

import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.solvers.runtime.jit import kernel
from fuzzyroute.solvers.tsp.candidates import with_candidates
from fuzzyroute.solvers.tsp.costs import FORWARD, HIGHEST, MISSING, Costs, Singles

_MOST_NODES = 2_000
#: Tolls are multiples of this, so that single precision keeps whole-number costs exact.
_GRAIN = 2.0**13
_ROUNDS, _BIDS_PER_NODE, _LEGS_PER_STEP = 5, 30, 5_000_000


def with_tolls(costs: Costs) -> Generator[None, None, Costs]:
    size = len(costs.matrix)
    if not costs.directed or size > _MOST_NODES:
        return costs
    prices = costs.near_cost[FORWARD]
    spread = np.where(prices < MISSING, prices - prices[:, :1], 0).max(axis=1).mean()
    if spread < 100 * _GRAIN:
        spread = prices[prices < MISSING].max(initial=0)
    if spread < 100 * _GRAIN:
        return costs
    tolls = np.zeros(size)
    for round_number in range(_ROUNDS):
        increment = max(spread / 4 ** (round_number + 1), 1.0)
        holders, waiting, count = np.full(size, -1), np.arange(size), size
        for _ in range(1 + _BIDS_PER_NODE * size**2 // _LEGS_PER_STEP):
            bids = min(_LEGS_PER_STEP // size, _BIDS_PER_NODE * size)
            count = _bid(costs.matrix, tolls, holders, waiting, count, bids, increment)
            yield None
    tolls = np.round((tolls - tolls.min()).clip(max=HIGHEST) / _GRAIN) * _GRAIN
    matrix = costs.matrix + tolls.astype(np.float32)
    matrix -= matrix.min(axis=1, keepdims=True).clip(max=2 * HIGHEST)
    matrix[costs.matrix == MISSING] = MISSING
    return (yield from with_candidates(costs._replace(matrix=matrix), size))


@kernel
def _bid(
    matrix: Singles,
    tolls: Floats,
    holders: Ints,
    waiting: Ints,
    count: int,
    bids: int,
    increment: float,
) -> int:
    """Let waiting nodes outbid others for the next node. Return how many are still waiting."""
    while count > 0 and bids > 0:
        tail, chosen, best, second = waiting[count - 1], 0, np.inf, np.inf
        for head, price in enumerate(matrix[tail]):
            value = price + tolls[head]
            if value < second:
                second = max(value, best)
                if value < best:
                    chosen, best = head, value
        tolls[chosen] += min(second - best, 64 * increment) + increment
        waiting[count - 1], holders[chosen] = holders[chosen], tail
        count -= waiting[count - 1] < 0
        bids -= 1
    return count
