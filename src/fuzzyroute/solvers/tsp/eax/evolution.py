"""The life of populations: founding, generations, and starting again."""

import math
import time
from collections.abc import Callable, Generator, Iterator
from functools import partial

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Ints, batches
from fuzzyroute.solvers.tsp.costs import tour_cost
from fuzzyroute.solvers.tsp.eax.breeding import (
    Nursery,
    Population,
    adopt,
    breed,
    new_nursery,
    new_population,
)
from fuzzyroute.solvers.tsp.eax.founding import Founder
from fuzzyroute.solvers.tsp.eax.links import links_of, unroll
from fuzzyroute.solvers.tsp.eax.sizing import next_size, usual_size
from fuzzyroute.solvers.tsp.errand import Errand
from fuzzyroute.solvers.tsp.team import Team

#: With time to spare, this many populations in a row must fail to improve before giving up.
_FRUITLESS_RUNS = 6
_STALLED_GENERATIONS, _BARREN_GENERATIONS = 40, 2
#: In this last share of the time, ever fewer of the best tours breed, to converge by the deadline.
_ENDGAME = 0.3
#: After each population, its best tour is kicked for this share of the time that it took.
_KICKING = 0.15
#: With no deadline, it is kicked this many times.
_LAST_KICKS = 100
#: About this many nodes, over all couples, are handled between two looks at the clock.
_NODES_PER_STEP = 100_000


@attrs.frozen
class Evolution:
    population: int | None
    children: int

    def search(self, errand: Errand) -> Iterator[Ints | None]:
        """Evolve one population or, given a deadline, ever larger ones that fit the time left."""
        began, team = time.perf_counter(), Team(errand)
        yield from team.begin(errand.start)
        first_tour = time.perf_counter() - began
        workers = range(errand.workers.size)
        nurseries = [new_nursery(errand.size, self.children, errand.rng) for _ in workers]
        founder = yield from Founder.of(errand)
        if errand.timed:
            yield from self._until_deadline(errand, team, founder, nurseries, first_tour)
            return
        orders = yield from founder.found(self.population or usual_size(errand.size))
        if errand.start is not None:
            orders.append(team.tour.order)
        best = yield from _evolve(errand, _gathered(errand, orders), nurseries, endgame=0)
        yield from _kicked(team, best, lambda kicks: kicks < _LAST_KICKS)

    def _until_deadline(
        self, errand: Errand, team: Team, founder: Founder, nurseries: list[Nursery], first: float
    ) -> Iterator[Ints | None]:
        # What it takes to breed one tour to the end, guessed from making one and then measured.
        seconds_a_tour = first * (1 + errand.size**0.5 / 12) / errand.workers.size
        best, shortest = team.tour.order.copy(), team.length
        elders, fruitless, count = [best], 0, 0
        while fruitless < _FRUITLESS_RUNS:
            began, left = time.perf_counter(), errand.seconds_left
            count = self.population or next_size(count, left / seconds_a_tour)
            until = errand.deadline
            if count:
                population = _gathered(errand, (yield from founder.found(count)))
                elders.append((yield from _evolve(errand, population, nurseries, _ENDGAME * left)))
                seconds_a_tour = (time.perf_counter() - began) / count
                # Earlier winners would have taken the population over. Now they can only add.
                best = yield from _evolve(errand, _gathered(errand, elders), nurseries, endgame=0)
                until = time.perf_counter() + _KICKING * seconds_a_tour * count
            best = yield from _kicked(team, best, partial(_is_before, until))
            elders.append(best)
            fruitless = 0 if team.length < shortest else fruitless + 1
            shortest = min(shortest, team.length)


def _is_before(moment: float, _kicks: int) -> bool:
    return time.perf_counter() < moment


def _kicked(
    team: Team, order: Ints, go_on: Callable[[int], bool]
) -> Generator[Ints | None, None, Ints]:
    """Chained Lin-Kernighan finds what no tour of a population had, and pays off at once."""
    yield from team.begin(order)
    kicks = 0
    while go_on(kicks):
        before = team.length
        kicks += team.kick()
        yield team.tour.order.copy() if team.length < before else None
    return team.tour.order.copy()


def _gathered(errand: Errand, orders: list[Ints]) -> Population:
    lengths = np.array([tour_cost(errand.costs, order) for order in orders])
    return new_population(np.array([links_of(order) for order in orders]), lengths)


def _evolve(
    errand: Errand, population: Population, nurseries: list[Nursery], endgame: float
) -> Generator[Ints | None, None, Ints]:
    """Breed until nothing improves, and return the best tour."""
    lengths, order = population.lengths, np.empty(errand.size, dtype=np.int64)
    stalled = barren = 0
    while stalled < _STALLED_GENERATIONS and barren < _BARREN_GENERATIONS:
        before = lengths.copy()
        share = errand.seconds_left / endgame if endgame > 0 else 1
        breeders = np.argsort(lengths, kind="stable")[: max(3, math.ceil(share * len(lengths)))]
        yield from _generation(errand, population, errand.rng.permutation(breeders), nurseries)
        stalled = 0 if lengths.min() < before.min() else stalled + 1
        barren = 0 if (lengths < before).any() else barren + 1
        unroll(population.links[lengths.argmin()], order)
        yield order.copy()
    return order


def _generation(
    errand: Errand, population: Population, ring: Ints, nurseries: list[Nursery]
) -> Iterator[None]:
    couples = np.column_stack([ring, np.roll(ring, -1)])

    def work(job: tuple[Nursery, Ints]) -> Ints:
        nursery, share = job
        return nursery.chosen[: breed(errand.costs, population, nursery, share)]

    for batch in batches(len(ring), len(nurseries) * max(1, _NODES_PER_STEP // errand.size)):
        shares = np.array_split(couples[batch], len(nurseries))
        for edits in errand.workers.map(work, zip(nurseries, shares, strict=True)):
            adopt(population, edits)
        yield None
