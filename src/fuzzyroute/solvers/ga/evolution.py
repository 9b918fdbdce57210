"""The life of populations: founding, generations, and starting again."""

import time
from collections.abc import Generator, Iterator

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.search.ways import batches
from fuzzyroute.solvers.ga.breeding import (
    Nursery,
    Population,
    adopt,
    breed,
    new_nursery,
    new_population,
)
from fuzzyroute.solvers.ga.links import links_of, unroll
from fuzzyroute.solvers.tours.construction import wander
from fuzzyroute.solvers.tours.costs import UNBOUNDED, tour_cost
from fuzzyroute.solvers.tours.errand import Errand
from fuzzyroute.solvers.tours.lin_kernighan import descend
from fuzzyroute.solvers.tours.tour import Tour, load, new_tour, wake_all

_USUAL_POPULATION = 100
_FIRST_TIMED_POPULATION = 30
_LARGEST_POPULATION = 400
#: With time to spare, this many populations in a row must fail to improve before giving up.
_FRUITLESS_RUNS = 4
_STALLED_GENERATIONS = 40
_WHIM = 0.2
#: About this many nodes, over all couples, are handled between two looks at the clock.
_NODES_PER_STEP = 100_000


@attrs.frozen
class Evolution:
    population: int | None
    children: int

    def search(self, errand: Errand) -> Iterator[Ints | None]:
        """Evolve one population or, given a deadline, ever larger ones that fit the time left."""
        count = self.population or (_FIRST_TIMED_POPULATION if errand.timed else _USUAL_POPULATION)
        shortest, fruitless = UNBOUNDED, 0
        while fruitless < _FRUITLESS_RUNS:
            began = time.perf_counter()
            length = yield from self._evolve(errand, count)
            if not errand.timed:
                return
            fruitless = 0 if length < shortest else fruitless + 1
            shortest = min(shortest, length)
            affordable = int(0.8 * count * errand.seconds_left / (time.perf_counter() - began))
            count = self.population or max(10, min(affordable, 4 * count, _LARGEST_POPULATION))

    def _evolve(self, errand: Errand, count: int) -> Generator[Ints | None, None, int]:
        population = yield from _found(errand, count)
        crew = range(errand.crew.size)
        nurseries = [new_nursery(errand.size, self.children, errand.rng) for _ in crew]
        lengths = population.lengths
        stalled = barren = 0
        while stalled < _STALLED_GENERATIONS and barren < 3:
            before = lengths.copy()
            yield from _generation(errand, population, nurseries)
            stalled = 0 if lengths.min() < before.min() else stalled + 1
            barren = 0 if (lengths < before).any() else barren + 1
            order = np.empty(errand.size, dtype=np.int64)
            unroll(population.links[lengths.argmin()], order)
            yield order
        return int(lengths.min())


def _found(errand: Errand, count: int) -> Generator[Ints | None, None, Population]:
    """Make a population of local optima. The first is yielded, so that there is a route early."""
    links = np.zeros((count, errand.size, 2), dtype=np.int32)
    lengths = np.zeros(count, dtype=np.int64)

    def found(tour: Tour, members: range) -> Iterator[None]:
        for member in members:
            if member == 0 and errand.start is not None:
                load(tour, errand.start)
                wake_all(tour, errand.start)
            else:
                wander(errand.costs, tour, _WHIM if member else 0.0)
            yield from descend(errand.costs, tour)
            links[member], lengths[member] = (
                links_of(tour.order),
                tour_cost(errand.costs, tour.order),
            )
            yield None

    tours = [new_tour(errand.size, errand.rng) for _ in range(errand.crew.size)]
    yield from found(tours[0], range(1))
    yield tours[0].order.copy()
    shares = (range(1 + worker, count, len(tours)) for worker in range(len(tours)))
    yield from errand.crew.interleave(map(found, tours, shares))
    return new_population(links, lengths)


def _generation(errand: Errand, population: Population, nurseries: list[Nursery]) -> Iterator[None]:
    ring = errand.rng.permutation(len(population.lengths))
    couples = np.column_stack([ring, np.roll(ring, -1)])

    def work(job: tuple[Nursery, Ints]) -> Ints:
        nursery, share = job
        return nursery.chosen[: breed(errand.costs, population, nursery, share)]

    for batch in batches(len(ring), len(nurseries) * max(1, _NODES_PER_STEP // errand.size)):
        shares = np.array_split(couples[batch], len(nurseries))
        for edits in errand.crew.map(work, zip(nurseries, shares, strict=True)):
            adopt(population, edits)
        yield None
