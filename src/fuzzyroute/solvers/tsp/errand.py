"""One crisp search, as a compiled solver is asked for it."""

import math
import time
from collections.abc import Callable, Iterator
from typing import TypeAlias

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.runtime.workers import WorkerPool
from fuzzyroute.solvers.tsp.costs import Costs


@attrs.frozen(eq=False)
class Errand:
    costs: Costs
    rng: np.random.Generator
    workers: WorkerPool
    start: Ints | None = None
    #: By `time.perf_counter`. Given one, a search keeps trying for as long as that seems useful.
    deadline: float = math.inf

    @property
    def size(self) -> int:
        return int(self.costs.near.shape[1])

    @property
    def timed(self) -> bool:
        return self.deadline < math.inf

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()


#: Yields a tour or a batch of tours for each iteration, and None for a mere pause.
CrispSearch: TypeAlias = Callable[[Errand], Iterator[Ints | None]]
