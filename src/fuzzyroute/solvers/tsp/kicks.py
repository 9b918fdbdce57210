"""Chained Lin-Kernighan: kick the tour, repair it, and keep the result unless it is worse."""

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel, routine
from fuzzyroute.solvers.runtime.rng import below
from fuzzyroute.solvers.tsp.costs import BACKWARD, FORWARD, Costs, cost
from fuzzyroute.solvers.tsp.lin_kernighan import repair
from fuzzyroute.solvers.tsp.tour import (
    Tour,
    begin_trial,
    beside,
    exchange,
    keep_trial,
    steps,
    undo,
    wake,
    wrap,
)

#: A kick's cuts are this many random candidate legs from its centre,
_WALK = 6
#: and no further than this along the tour, which bounds the work of reversing.
_REACH = 1_000


@kernel
def kick_and_repair(costs: Costs, tour: Tour, centres: Ints) -> int:
    """Kick once around each of the centres, and return the gain."""
    total = 0
    for centre in centres:
        mark = begin_trial(tour)
        gain = _double_bridge(costs, tour, centre) + repair(costs, tour)
        if gain >= 0:
            total += gain
            keep_trial(tour)
        else:
            undo(tour, mark)
    return total


@routine
def _double_bridge(costs: Costs, tour: Tour, a: int) -> int:
    """Turn stretches A B C D into A D C B, which no chain of sequential moves undoes easily."""
    x, y, z = _cut_near(costs, tour, a), _cut_near(costs, tour, a), _cut_near(costs, tour, a)
    low, high = min(x, y, z), max(x, y, z)
    middle = x + y + z - low - high
    if not 0 < low < middle < high:
        return 0
    b = tour.order[wrap(tour, tour.position[a] + low)]
    c = tour.order[wrap(tour, tour.position[a] + middle)]
    d = tour.order[wrap(tour, tour.position[a] + high)]
    gain = 0
    for first, opposite in ((a, c), (b, d), (c, a), (d, b)):
        last = beside(tour, BACKWARD, first)
        gain += cost(costs, last, first) - cost(costs, last, opposite)
        wake(tour, last)
        wake(tour, first)
    exchange(tour, a, b, c)
    exchange(tour, b, c, d)
    return gain


@inline
def _cut_near(costs: Costs, tour: Tour, centre: int) -> int:
    """Return how many steps after the centre to cut."""
    node, size = centre, len(tour.order)
    for _ in range(_WALK):
        node = costs.near[FORWARD, node, below(tour.rng_state, costs.near.shape[2])]
    ahead = steps(tour, FORWARD, centre, node)
    if ahead == 0 or min(ahead, size - ahead) > _REACH:
        return 1 + below(tour.rng_state, min(size - 1, 50))
    return ahead
