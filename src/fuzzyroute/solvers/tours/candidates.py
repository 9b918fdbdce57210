"""For each node, the few others that a good tour is likely to join it to."""

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.tours.costs import BACKWARD, FORWARD, UNBOUNDED, Costs, cost_along
from fuzzyroute.solvers.tours.jit import inline, kernel

CANDIDATES = 10


def with_candidates(costs: Costs, size: int) -> Costs:
    """Fill in the candidate lists."""
    shape = (2, size, min(CANDIDATES, size - 1))
    near, near_cost = np.zeros(shape, dtype=np.int64), np.full(shape, UNBOUNDED)
    costs = costs._replace(near=near, near_cost=near_cost)
    _take_cheapest(costs, _nearby_points(costs))
    if not costs.directed:
        near[BACKWARD], near_cost[BACKWARD] = near[FORWARD], near_cost[FORWARD]
    return costs


def _nearby_points(costs: Costs) -> Ints:
    """Return the nearest few of each node that has no row in the matrix."""
    rows = len(costs.matrix)
    points = costs.points[rows:]
    if not len(points):
        return np.zeros((0, 0), dtype=np.int64)
    from scipy.spatial import KDTree

    _, nearest = KDTree(points).query(points, k=min(CANDIDATES + 1, len(points)))
    return np.asarray(nearest, dtype=np.int64) + rows


@kernel
def _take_cheapest(costs: Costs, nearby: Ints) -> None:
    size, rows = costs.near.shape[1], len(costs.matrix)
    for tail in range(size):
        for head in range(size if tail < rows else rows):
            _consider(costs, FORWARD, tail, head)
            if costs.directed:
                _consider(costs, BACKWARD, head, tail)
        if tail >= rows:
            for head in nearby[tail - rows]:
                _consider(costs, FORWARD, tail, head)


@inline
def _consider(costs: Costs, side: int, node: int, other: int) -> None:
    price = cost_along(costs, side, node, other)
    slot = costs.near.shape[2] - 1
    if price >= costs.near_cost[side, node, slot] or other == node:
        return
    while slot > 0 and costs.near_cost[side, node, slot - 1] > price:
        costs.near[side, node, slot] = costs.near[side, node, slot - 1]
        costs.near_cost[side, node, slot] = costs.near_cost[side, node, slot - 1]
        slot -= 1
    costs.near[side, node, slot] = other
    costs.near_cost[side, node, slot] = price
