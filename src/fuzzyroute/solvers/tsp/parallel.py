"""One crisp search's task, and the threads that work on it together."""

import math
import time
from collections.abc import Callable, Iterator
from typing import TypeAlias

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel
from fuzzyroute.solvers.runtime.workers import WorkerPool
from fuzzyroute.solvers.tsp.construction import nearest_neighbour_tour
from fuzzyroute.solvers.tsp.costs import BACKWARD, FORWARD, Costs, tour_cost
from fuzzyroute.solvers.tsp.lin_kernighan import descend
from fuzzyroute.solvers.tsp.tour import (
    JOURNALLED,
    Tour,
    activate_all,
    adjacent,
    flip,
    load,
    new_tour,
    reverse,
    steps,
    undo,
)

_STEPS_PER_REPORT = 20


@attrs.frozen(eq=False)
class TspTask:
    """What a crisp search is given."""

    costs: Costs
    rng: np.random.Generator
    workers: WorkerPool
    start: Ints | None = None
    #: By `time.perf_counter`. Given one, a search keeps trying for as long as that seems useful.
    deadline: float = math.inf

    @property
    def size(self) -> int:
        return int(self.costs.neighbours.shape[1])

    @property
    def timed(self) -> bool:
        return self.deadline < math.inf

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()


#: Yields a tour or a batch of tours for each iteration, and None for a mere pause.
CrispSearch: TypeAlias = Callable[[TspTask], Iterator[Ints | None]]


class ParallelSearch:
    """Threads that improve one tour together, each running trials on a copy of it.

    Most trials fail and the rest are local, so nearly all that one thread keeps can be replayed
    on another's copy.
    """

    def __init__(self, task: TspTask) -> None:
        self.task = task
        self._copies = [new_tour(task.size, task.rng) for _ in range(task.workers.size)]
        self.tour = self._copies[0]
        self.length = 0

    def begin(self, start: Ints | None) -> Iterator[Ints | None]:
        """Descend from `start` or from a new tour, yielding that at once and then the result."""
        costs, tour = self.task.costs, self.tour
        if start is None:
            nearest_neighbour_tour(costs, tour, 0.0)
            yield tour.order.copy()
        else:
            load(tour, start)
            activate_all(tour, start)
        for step, _ in enumerate(descend(costs, tour), 1):
            yield None if step % _STEPS_PER_REPORT else tour.order.copy()
        self.length = tour_cost(costs, tour.order)
        yield tour.order.copy()

    def run(self, trials: Callable[[int, Tour], int]) -> None:
        """Let each thread, by number, run trials on its copy and report the gain. Merge those."""
        costs, (tour, *others) = self.task.costs, self._copies
        for other in others:
            other.order[:], other.position[:] = tour.order, tour.position
            other.counts[JOURNALLED] = 0
        gains = self.task.workers.map(lambda job: trials(*job), enumerate(self._copies))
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
    side = FORWARD if costs.directed or adjacent(tour, FORWARD, a) == b else BACKWARD
    if adjacent(tour, side, a) != b or adjacent(tour, side, c) != d:
        return False
    if costs.directed:
        reverse(tour, tour.position[b], steps(tour, FORWARD, b, d))
    else:
        flip(tour, a, b, c, d)
    return True
