"""Threads that improve one tour together.

Each runs trials on a copy. Most trials fail and the rest are local, so nearly all that one
thread keeps can be replayed on another's copy.
"""

from collections.abc import Callable, Iterator

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel
from fuzzyroute.solvers.tsp.construction import wander
from fuzzyroute.solvers.tsp.costs import BACKWARD, FORWARD, Costs, tour_cost
from fuzzyroute.solvers.tsp.errand import Errand
from fuzzyroute.solvers.tsp.kicks import kick_and_repair
from fuzzyroute.solvers.tsp.lin_kernighan import descend
from fuzzyroute.solvers.tsp.tour import (
    JOURNALLED,
    Tour,
    beside,
    flip,
    load,
    new_tour,
    reverse,
    steps,
    undo,
    wake_all,
)

_STEPS_PER_REPORT = 20
_KICKS_PER_STEP = 100


class Team:
    def __init__(self, errand: Errand) -> None:
        self._errand = errand
        self._copies = [new_tour(errand.size, errand.rng) for _ in range(errand.workers.size)]
        self.tour = self._copies[0]
        self.length = 0

    def begin(self, start: Ints | None) -> Iterator[Ints | None]:
        """Descend from `start` or from a new tour, yielding that at once and then the result."""
        costs, tour = self._errand.costs, self.tour
        if start is None:
            wander(costs, tour, 0.0)
            yield tour.order.copy()
        else:
            load(tour, start)
            wake_all(tour, start)
        for step, _ in enumerate(descend(costs, tour), 1):
            yield None if step % _STEPS_PER_REPORT else tour.order.copy()
        self.length = tour_cost(costs, tour.order)
        yield tour.order.copy()

    def kick(self) -> int:
        """Run a step of kicks and return how many. A thread keeps to a stretch, for its cache."""
        errand, rng = self._errand, self._errand.rng
        firsts = rng.integers(errand.size, size=(errand.workers.size, 1))
        offsets = rng.integers(10 * _KICKS_PER_STEP, size=(errand.workers.size, _KICKS_PER_STEP))
        centres = self.tour.order[(firsts + np.sort(offsets)) % errand.size]
        self.run(lambda thread, tour: kick_and_repair(errand.costs, tour, centres[thread]))
        return centres.size

    def run(self, trials: Callable[[int, Tour], int]) -> None:
        """Let each thread, by number, run trials on its copy and report the gain. Merge those."""
        costs, (tour, *others) = self._errand.costs, self._copies
        for other in others:
            other.order[:], other.position[:], other.counts[JOURNALLED] = (
                tour.order,
                tour.position,
                0,
            )
        gains = self._errand.workers.map(lambda job: trials(*job), enumerate(self._copies))
        for other in others:
            replay(costs, tour, other.journal[: other.counts[JOURNALLED]])
        self.length = tour_cost(costs, tour.order) if others else self.length - gains[0]


@kernel
def replay(costs: Costs, tour: Tour, journal: Ints) -> None:
    """Repeat each kept trial of another copy, unless one of its reversals no longer fits."""
    tour.counts[JOURNALLED], fits = 0, True
    for entry in journal:
        if entry[1] == 0:
            if not fits:
                undo(tour, 0)
            tour.counts[JOURNALLED], fits = 0, True
        elif fits:
            fits = _repeat(costs, tour, entry[2], entry[3], entry[4], entry[5])


@inline
def _repeat(costs: Costs, tour: Tour, a: int, b: int, c: int, d: int) -> bool:
    side = FORWARD if costs.directed or beside(tour, FORWARD, a) == b else BACKWARD
    if beside(tour, side, a) != b or beside(tour, side, c) != d:
        return False
    if costs.directed:
        reverse(tour, tour.position[b], steps(tour, FORWARD, b, d))
    else:
        flip(tour, a, b, c, d)
    return True
