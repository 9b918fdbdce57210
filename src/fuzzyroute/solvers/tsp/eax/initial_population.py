"""Initial populations: how many tours they have, and varied local optima to fill them."""

from collections.abc import Generator, Iterator

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.tsp.candidates import with_candidates
from fuzzyroute.solvers.tsp.construction import nearest_neighbour_tour
from fuzzyroute.solvers.tsp.costs import Costs, tour_cost
from fuzzyroute.solvers.tsp.lin_kernighan import descend
from fuzzyroute.solvers.tsp.parallel import TspTask
from fuzzyroute.solvers.tsp.tour import Tour, activate_all, load, new_tour

_SKIP_PROBABILITY = 0.2
_NODES_PER_STEP = 5_000
_MAX_SYMMETRISED_NODES = 3_000
_SMALLEST, _FIRST, _USUAL, _LARGEST = 4, 12, 100, 400
_GROWTH = 2


@attrs.frozen(eq=False)
class PopulationBuilder:
    task: TspTask
    #: On nearly symmetric one-way costs, such as streets, a search that may reverse segments
    #: does better. These are its costs, and a tour that sets the direction of its results.
    symmetric_costs: Costs | None = None
    reference: Ints | None = None

    @classmethod
    def for_task(cls, task: TspTask) -> Generator[None, None, "PopulationBuilder"]:
        """On one-way costs, try both ways of building tours, and keep the better."""
        costs, plain = task.costs, cls(task)
        if not costs.directed or task.size > _MAX_SYMMETRISED_NODES:
            return plain
        means = costs._replace(matrix=(costs.matrix + costs.matrix.T) / 2, directed=False)
        symmetrised = cls(task, (yield from with_candidates(means, task.size)))
        trials = []
        for builder in (plain, symmetrised):
            orders = yield from builder.build(task.workers.size + 1)
            trials.append(min(orders, key=lambda order: tour_cost(costs, order)))
        if tour_cost(costs, trials[0]) <= tour_cost(costs, trials[1]):
            return plain
        return attrs.evolve(symmetrised, reference=trials[1])

    def build(self, count: int) -> Generator[None, None, list[Ints]]:
        task, threads = self.task, self.task.workers.size
        shares: list[list[Ints]] = [[] for _ in range(threads)]

        def work(thread: int, tour: Tour) -> Iterator[None]:
            for number in range(thread, count, threads):
                yield from self._variant(number)._build_one(tour)
                shares[thread].append(tour.order.copy())
                if len(shares[thread]) % (1 + _NODES_PER_STEP // task.size) == 0:
                    yield None

        tours = [new_tour(task.size, task.rng) for _ in shares]
        yield from task.workers.interleave(work(*job) for job in enumerate(tours))
        return [order for share in shares for order in share]

    def _variant(self, number: int) -> "PopulationBuilder":
        """Mix both directions and plain one-way optima: the best tour may draw on all three."""
        if self.reference is None:
            return self
        turned = attrs.evolve(self, reference=self.reference[::-1])
        return (self, turned, PopulationBuilder(self.task))[number % 3]

    def _build_one(self, tour: Tour) -> Iterator[None]:
        nearest_neighbour_tour(self.symmetric_costs or self.task.costs, tour, _SKIP_PROBABILITY)
        if self.symmetric_costs is not None:
            yield from descend(self.symmetric_costs, tour, _NODES_PER_STEP)
            if self.reference is not None:
                ahead = (np.diff(tour.position[self.reference]) + 1) % len(tour.order) - 1
                if np.count_nonzero(ahead == -1) > np.count_nonzero(ahead == 1):
                    load(tour, tour.order[::-1].copy())
            activate_all(tour, tour.order)
        yield from descend(self.task.costs, tour, _NODES_PER_STEP)


def usual_size(nodes: int) -> int:
    """With no deadline: enough for the optimum or nearly, and fewer where that would be slow."""
    return max(_FIRST, min(_USUAL, 24 + nodes // 3, 150_000 // nodes))


def next_size(last: int, affordable: float) -> int:
    """Double the last size, or use all the time that is left if this run would be the last.

    Return 0 if no population that could add anything has time to converge.
    """
    if last and affordable < max(last / 3, _SMALLEST):
        return 0
    wanted = min(_GROWTH * last or _FIRST, _LARGEST)
    if affordable < (1 + _GROWTH) * wanted:
        wanted = min(int(0.9 * affordable), _LARGEST)
    return max(wanted, _SMALLEST)
