"""First populations: varied local optima."""

from collections.abc import Generator, Iterator

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.tsp.candidates import with_candidates
from fuzzyroute.solvers.tsp.construction import wander
from fuzzyroute.solvers.tsp.costs import Costs, tour_cost
from fuzzyroute.solvers.tsp.errand import Errand
from fuzzyroute.solvers.tsp.lin_kernighan import descend
from fuzzyroute.solvers.tsp.tour import Tour, load, new_tour, wake_all

_WHIM = 0.2
_NODES_PER_STEP = 5_000
_MOST_SYMMETRISED = 3_000


@attrs.frozen(eq=False)
class Founder:
    errand: Errand
    #: On nearly symmetric one-way costs, such as streets, a search that may reverse stretches
    #: does better. These are its costs, and then a tour whose direction founders go by.
    two_way: Costs | None = None
    compass: Ints | None = None

    @classmethod
    def of(cls, errand: Errand) -> Generator[None, None, "Founder"]:
        """On one-way costs, try both ways of founding and keep the better."""
        costs, plain = errand.costs, cls(errand)
        if not costs.directed or errand.size > _MOST_SYMMETRISED:
            return plain
        means = costs._replace(matrix=(costs.matrix + costs.matrix.T) / 2, directed=False)
        rival = cls(errand, (yield from with_candidates(means, errand.size)))
        trials = []
        for founder in (plain, rival):
            orders = yield from founder.found(errand.workers.size + 1)
            trials.append(min(orders, key=lambda order: tour_cost(costs, order)))
        if tour_cost(costs, trials[0]) <= tour_cost(costs, trials[1]):
            return plain
        return attrs.evolve(rival, compass=trials[1])

    def found(self, count: int) -> Generator[None, None, list[Ints]]:
        errand, threads = self.errand, self.errand.workers.size
        shares: list[list[Ints]] = [[] for _ in range(threads)]

        def work(thread: int, tour: Tour) -> Iterator[None]:
            for number in range(thread, count, threads):
                yield from self._of_kind(number)._make(tour)
                shares[thread].append(tour.order.copy())
                if len(shares[thread]) % (1 + _NODES_PER_STEP // errand.size) == 0:
                    yield None

        tours = [new_tour(errand.size, errand.rng) for _ in shares]
        yield from errand.workers.interleave(work(*job) for job in enumerate(tours))
        return [order for share in shares for order in share]

    def _of_kind(self, number: int) -> "Founder":
        """Mix both directions and plain one-way optima: the best tour may draw on all three."""
        if self.compass is None:
            return self
        turned = attrs.evolve(self, compass=self.compass[::-1])
        return (self, turned, Founder(self.errand))[number % 3]

    def _make(self, tour: Tour) -> Iterator[None]:
        wander(self.two_way or self.errand.costs, tour, _WHIM)
        if self.two_way is not None:
            yield from descend(self.two_way, tour, _NODES_PER_STEP)
            if self.compass is not None:
                ahead = (np.diff(tour.position[self.compass]) + 1) % len(tour.order) - 1
                if np.count_nonzero(ahead == -1) > np.count_nonzero(ahead == 1):
                    load(tour, tour.order[::-1].copy())
            wake_all(tour, tour.order)
        yield from descend(self.errand.costs, tour, _NODES_PER_STEP)
