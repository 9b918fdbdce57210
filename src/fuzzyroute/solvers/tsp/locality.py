"""Number the nodes along a tour, so that near nodes are near in memory."""

from collections.abc import Generator

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints, batches
from fuzzyroute.solvers.tsp.construction import wander
from fuzzyroute.solvers.tsp.costs import Costs
from fuzzyroute.solvers.tsp.tour import new_tour

#: Smaller problems fit in the processor's cache however they are numbered.
_FEWEST_NODES = 700
_LEGS_PER_STEP = 1_000_000


def renumbered(costs: Costs) -> Generator[None, None, tuple[Costs, Ints]]:
    """Return the new costs, and each new node's old number."""
    size, rows = costs.near.shape[1], len(costs.matrix)
    if size < _FEWEST_NODES:
        return costs, np.arange(size)
    tour = new_tour(size, np.random.default_rng(0))
    wander(costs, tour, 0.0)
    old = tour.order if rows == size else np.append(np.arange(rows), tour.order[tour.order >= rows])
    matrix = np.empty_like(costs.matrix)
    for batch in batches(rows, _LEGS_PER_STEP // size):
        matrix[batch] = costs.matrix[old[batch]].take(old, axis=1)
        yield None
    points = costs.points if rows == size else costs.points[old]
    near, near_cost = (
        np.argsort(old)[costs.near.take(old, axis=1)],
        costs.near_cost.take(old, axis=1),
    )
    return costs._replace(matrix=matrix, points=points, near=near, near_cost=near_cost), old
