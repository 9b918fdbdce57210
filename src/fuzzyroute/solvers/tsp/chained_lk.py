"""Chained Lin-Kernighan (Martin, Otto and Felten, 1991; Applegate, Cook and Rohe, 2003).

Kick the tour with a local double bridge, repair it with Lin-Kernighan, and keep the result unless
it is worse.
"""

from collections.abc import Iterator

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel, routine
from fuzzyroute.solvers.runtime.rng import below
from fuzzyroute.solvers.tsp.costs import BACKWARD, FORWARD, Costs, cost
from fuzzyroute.solvers.tsp.lin_kernighan import repair
from fuzzyroute.solvers.tsp.parallel import ParallelSearch, TspTask
from fuzzyroute.solvers.tsp.tour import (
    Tour,
    activate,
    adjacent,
    begin_trial,
    exchange,
    keep_trial,
    steps,
    undo,
    wrap,
)

#: With no deadline, there is one kick for each node, and this many more.
_EXTRA_KICKS = 1_000
#: With a deadline, the search ends after this multiple of that number without a gain.
_PATIENCE = 20
#: Scoring a tour takes time too, so it is reported after one kick for each so many nodes.
_NODES_PER_KICK = 20
_KICKS_PER_STEP = 100
#: A kick's cuts are this many random candidate legs from its centre,
_RANDOM_WALK_STEPS = 6
#: and no further than this along the tour, which bounds the work of reversing.
_MAX_CUT_DISTANCE = 1_000


def search(task: TspTask) -> Iterator[Ints | None]:
    parallel = ParallelSearch(task)
    yield from parallel.begin(task.start)
    usual = task.size + _EXTRA_KICKS
    done = improved = reported = 0
    while (done - improved < _PATIENCE * usual) if task.timed else (done < usual):
        before = parallel.length
        done += run_kicks(parallel)
        improved = done if parallel.length < before else improved
        is_due = (done - reported) * _NODES_PER_KICK >= task.size
        reported = done if is_due else reported
        yield parallel.tour.order.copy() if is_due else None
    yield parallel.tour.order.copy()


def run_kicks(parallel: ParallelSearch) -> int:
    """Run one step of kicks and return how many. Each thread stays in one segment, for locality."""
    task = parallel.task
    firsts = task.rng.integers(task.size, size=(task.workers.size, 1))
    offsets = task.rng.integers(10 * _KICKS_PER_STEP, size=(task.workers.size, _KICKS_PER_STEP))
    centres = parallel.tour.order[(firsts + np.sort(offsets)) % task.size]
    parallel.run(lambda thread, tour: kick_and_repair(task.costs, tour, centres[thread]))
    return centres.size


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
    """Turn segments A B C D into A D C B, which no chain of sequential moves undoes easily."""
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
        last = adjacent(tour, BACKWARD, first)
        gain += cost(costs, last, first) - cost(costs, last, opposite)
        activate(tour, last)
        activate(tour, first)
    exchange(tour, a, b, c)
    exchange(tour, b, c, d)
    return gain


@inline
def _cut_near(costs: Costs, tour: Tour, centre: int) -> int:
    """Return how many steps after the centre to cut."""
    node, size = centre, len(tour.order)
    for _ in range(_RANDOM_WALK_STEPS):
        node = costs.neighbours[FORWARD, node, below(tour.rng_state, costs.neighbours.shape[2])]
    ahead = steps(tour, FORWARD, centre, node)
    if ahead == 0 or min(ahead, size - ahead) > _MAX_CUT_DISTANCE:
        return 1 + below(tour.rng_state, min(size - 1, 50))
    return ahead
