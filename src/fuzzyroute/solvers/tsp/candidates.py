"""Candidate lists: for each node, the few neighbours that a good tour is likely to join it to.

Most are its nearest neighbours. In a cluster those all lie inside it, so the last slots go to the
nearest nodes in other directions: nodes that are closer to it than to any candidate so far, as in
the relative neighbourhood graph (Toussaint, 1980).
"""

from collections.abc import Generator

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints, batches
from fuzzyroute.solvers.runtime.jit import inline, kernel, routine
from fuzzyroute.solvers.tsp.costs import BACKWARD, FORWARD, MISSING, UNBOUNDED, Costs, cost

CANDIDATES = 8
_OTHER_DIRECTIONS = 3
#: If no neighbour's neighbour lies in a new direction, a sample of this many nodes is tried.
_LANDMARKS = 50
_PAIRS_PER_STEP = 1_000_000


def with_candidates(costs: Costs, size: int) -> Generator[None, None, Costs]:
    """Fill in the candidate lists, pausing now and then."""
    shape = (2, size, min(CANDIDATES + 2 * costs.directed, size - 1))
    neighbours, neighbour_costs = np.zeros(shape, dtype=np.int64), np.full(shape, UNBOUNDED)
    costs = costs._replace(neighbours=neighbours, neighbour_costs=neighbour_costs)
    rows = len(costs.matrix)
    for batch in batches(rows, _PAIRS_PER_STEP // size):
        _take_from_rows(costs, batch.start, batch.stop)
        yield None
    if rows < size:
        from scipy.spatial import KDTree

        tree = KDTree(costs.points[rows:])
        for batch in batches(size - rows, 2_000):
            _, nearby = tree.query(costs.points[rows:][batch], k=CANDIDATES + 1)
            _take_from_nearby(costs, rows + batch.start, np.asarray(nearby, dtype=np.int64) + rows)
            yield None
    if not costs.directed:
        for batch in batches(size, 500):
            _add_other_directions(costs, batch.start, batch.stop)
            yield None
        by_cost = np.argsort(neighbour_costs[BACKWARD], kind="stable")
        neighbours[:] = np.take_along_axis(neighbours[BACKWARD], by_cost, axis=1)
        neighbour_costs[:] = np.take_along_axis(neighbour_costs[BACKWARD], by_cost, axis=1)
    return costs


@kernel
def _take_from_rows(costs: Costs, first: int, end: int) -> None:
    last = costs.neighbours.shape[2] - 1
    for tail in range(first, end):
        for head, price in enumerate(costs.matrix[tail]):
            if price < costs.neighbour_costs[FORWARD, tail, last] and head != tail:
                _insert(costs, FORWARD, tail, head, int(price), last)
            if (
                costs.directed
                and price < costs.neighbour_costs[BACKWARD, head, last]
                and head != tail
            ):
                _insert(costs, BACKWARD, head, tail, int(price), last)


@kernel
def _take_from_nearby(costs: Costs, first: int, nearby: Ints) -> None:
    last, rows = costs.neighbours.shape[2] - 1, len(costs.matrix)
    for offset, others in enumerate(nearby):
        node = first + offset
        for index in range(rows + len(others)):
            other = index if index < rows else others[index - rows]
            price = cost(costs, node, other)
            if price < costs.neighbour_costs[FORWARD, node, last] and other != node:
                _insert(costs, FORWARD, node, other, price, last)


@kernel
def _add_other_directions(costs: Costs, first: int, end: int) -> None:
    """Read the nearest from the FORWARD lists, and write the new lists to BACKWARD."""
    count = costs.neighbours.shape[2]
    for node in range(first, end):
        for slot in range(count):
            costs.neighbours[BACKWARD, node, slot] = costs.neighbours[FORWARD, node, slot]
            costs.neighbour_costs[BACKWARD, node, slot] = costs.neighbour_costs[FORWARD, node, slot]
        for kept in range(count - _OTHER_DIRECTIONS, count):
            other = _nearest_in_new_direction(costs, node, kept)
            if other < 0:
                break
            _promote(costs, node, other, kept)


@routine
def _nearest_in_new_direction(costs: Costs, node: int, kept: int) -> int:
    size = costs.neighbours.shape[1]
    best, least = -1, MISSING
    for neighbour in costs.neighbours[FORWARD, node]:
        for other in costs.neighbours[FORWARD, neighbour]:
            best, least = _nearer(costs, node, kept, other, best, least)
    if best < 0:
        stride = 1 + size // _LANDMARKS
        for other in range(node % stride, size, stride):
            best, least = _nearer(costs, node, kept, other, best, least)
    reached = -1
    while best != reached:  # walk from there towards the node
        reached = best
        for other in costs.neighbours[FORWARD, reached]:
            best, least = _nearer(costs, node, kept, other, best, least)
    return best


@routine
def _nearer(
    costs: Costs, node: int, kept: int, other: int, best: int, least: int
) -> tuple[int, int]:
    price = cost(costs, node, other)
    if price >= least or other == node:
        return best, least
    for candidate in costs.neighbours[BACKWARD, node, :kept]:
        if candidate == other or cost(costs, candidate, other) < price:
            return best, least
    return other, price


@inline
def _promote(costs: Costs, node: int, other: int, kept: int) -> None:
    """Put a node right after the kept candidates; `with_candidates` sorts them again."""
    slot, neighbours, prices = kept, costs.neighbours, costs.neighbour_costs
    while slot < neighbours.shape[2] - 1 and neighbours[BACKWARD, node, slot] != other:
        slot += 1
    for later in range(slot, kept, -1):
        neighbours[BACKWARD, node, later] = neighbours[BACKWARD, node, later - 1]
        prices[BACKWARD, node, later] = prices[BACKWARD, node, later - 1]
    neighbours[BACKWARD, node, kept] = other
    prices[BACKWARD, node, kept] = cost(costs, node, other)


@routine
def _insert(costs: Costs, side: int, node: int, other: int, price: int, slot: int) -> None:
    while slot > 0 and costs.neighbour_costs[side, node, slot - 1] > price:
        costs.neighbours[side, node, slot] = costs.neighbours[side, node, slot - 1]
        costs.neighbour_costs[side, node, slot] = costs.neighbour_costs[side, node, slot - 1]
        slot -= 1
    costs.neighbours[side, node, slot] = other
    costs.neighbour_costs[side, node, slot] = price
