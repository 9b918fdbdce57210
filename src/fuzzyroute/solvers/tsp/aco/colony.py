"""A focused ant colony (Skinderowicz, 2022) with MAX-MIN pheromone (Stützle and Hoos, 2000).

In an iteration each ant changes a few legs of the colony's tour and repairs it by local search.
Then the tour's legs gain pheromone. A colony that stops improving is restarted.
"""

from collections.abc import Generator, Iterator

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.solvers.tsp.aco.ants import Trails, new_memory, send_ants, update_pheromone
from fuzzyroute.solvers.tsp.costs import FORWARD, MISSING, UNBOUNDED, Costs
from fuzzyroute.solvers.tsp.parallel import ParallelSearch, TspTask
from fuzzyroute.solvers.tsp.tour import Tour

#: The most pheromone on a leg is 1.
_MIN_PHEROMONE = 0.1
#: A colony ends after this many ants for each node have brought no improvement.
_PATIENCE = 5
_MIN_PATIENCE = 1_000
#: With no deadline it also ends after this multiple of that number of ants.
_LIFETIME = 2
_MAX_FAILED_RESTARTS = 6
#: An ant's tour may be longer than the colony's by this many `_neighbour_gap`s, and replace it.
_SLACK = 0.5


@attrs.frozen
class Colony:
    ants: int
    beta: float
    rho: float
    detours: int

    def search(self, task: TspTask) -> Iterator[Ints | None]:
        """Run one colony or, given a deadline, several, each with a higher iteration limit."""
        patience = max(_MIN_PATIENCE, _PATIENCE * task.size)
        shortest, failures, start = UNBOUNDED, 0, task.start
        while failures < _MAX_FAILED_RESTARTS:
            length = yield from self._run_colony(task, start, patience)
            if not task.timed:
                return
            failures = 0 if length < shortest else failures + 1
            shortest, patience, start = min(shortest, length), patience * 3 // 2, None

    def _run_colony(
        self, task: TspTask, start: Ints | None, patience: int
    ) -> Generator[Ints | None, None, int]:
        costs, parallel = task.costs, ParallelSearch(task)
        yield from parallel.begin(start)
        best, shortest = parallel.tour.order.copy(), parallel.length
        gap = _neighbour_gap(costs)
        trails = Trails(np.ones(costs.neighbours.shape[1:]), _visibility(costs, gap, self.beta))
        memories = [new_memory(task.size, self.detours) for _ in range(task.workers.size)]

        def walk(thread: int, tour: Tour) -> int:
            return send_ants(costs, trails, tour, memories[thread], self.ants, _SLACK * gap)

        idle = sent = 0
        while idle < patience and (task.timed or sent < _LIFETIME * patience):
            parallel.run(walk)
            update_pheromone(costs, trails, parallel.tour, self.rho, _MIN_PHEROMONE)
            idle, sent = (count + self.ants * len(memories) for count in (idle, sent))
            if parallel.length < shortest:
                best, shortest, idle = parallel.tour.order.copy(), parallel.length, 0
            yield best
        return shortest


def _neighbour_gap(costs: Costs) -> float:
    """Return by how much a node's third neighbour costs more than its first, on average."""
    first, _, third = costs.neighbour_costs[FORWARD, :, :3].T
    real = (first >= 0) & (third < MISSING)
    return float((third - first)[real].mean()) if real.any() else 0.0


def _visibility(costs: Costs, gap: float, beta: float) -> Floats:
    """Prefer cheap legs, judging by the extra over the cheapest, since costs have no true zero."""
    prices = np.maximum(costs.neighbour_costs[FORWARD], 0)
    extra = (prices - prices[:, :1]) / max(gap, 1.0)
    return np.asarray((2 + extra) ** -beta)
