"""Whole-number leg costs, as kernels see them.

Whole numbers make gains exact, so a search ends and never mistakes rounding for progress.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel

Singles: TypeAlias = NDArray[np.float32]

#: No real leg costs more.
HIGHEST = 2**35
#: More than any tour of real legs, so that searches get rid of missing legs first.
MISSING = 2**48
#: The leg from an open route's end back to its start, which every tour must keep.
FIXED = -(2**50)
#: More than any gain or cost.
UNBOUNDED = 2**62

FORWARD, BACKWARD = 0, 1


class Costs(NamedTuple):
    #: The rows of the first nodes; of all nodes, unless the rest are measured between points.
    #: Single precision halves the memory, and keeps 24 bits of any cost however large.
    matrix: Singles
    points: Floats  # (nodes, 3)
    diameter: float  # of the sphere that the points lie on, in cost units; 0 for flat space
    rounding: float
    directed: bool
    #: Candidates, cheapest first: [FORWARD, a] are heads of legs from a, and [BACKWARD, a] tails
    #: of legs to a. Shape (2, nodes, candidates).
    neighbours: Ints
    neighbour_costs: Ints


@inline
def cost(costs: Costs, tail: int, head: int) -> int:
    rows = len(costs.matrix)
    if tail < rows:
        return int(costs.matrix[tail, head])
    if head < rows:
        return int(costs.matrix[head, tail])
    x = costs.points[tail, 0] - costs.points[head, 0]
    y = costs.points[tail, 1] - costs.points[head, 1]
    z = costs.points[tail, 2] - costs.points[head, 2]
    length = math.sqrt(x * x + y * y + z * z)
    if costs.diameter > 0:
        length = costs.diameter * math.asin(min(length / 2, 1.0))
    return int(length + costs.rounding)


@inline
def cost_along(costs: Costs, side: int, first: int, second: int) -> int:
    """Return the cost of a leg whose ends are met in this order when going to that side."""
    if side == BACKWARD and costs.directed:
        first, second = second, first
    return cost(costs, first, second)


@kernel
def tour_cost(costs: Costs, order: Ints) -> int:
    total = cost(costs, order[-1], order[0])
    for position in range(1, len(order)):
        total += cost(costs, order[position - 1], order[position])
    return total
