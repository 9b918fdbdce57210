"""The genetic algorithm's main loop, after Nagata and Kobayashi (2013).

Evolve a population until it converges, then improve its best tour by chained Lin-Kernighan. With
time left, restart with a larger population, and cross the best tours of all runs (the elites).
"""

import math
import time
from collections.abc import Callable, Generator, Iterator
from functools import partial

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Ints, batches
from fuzzyroute.solvers.tsp.chained_lk import run_kicks
from fuzzyroute.solvers.tsp.costs import tour_cost
from fuzzyroute.solvers.tsp.eax.child import links_of, write_order
from fuzzyroute.solvers.tsp.eax.generation import (
    EaxWorkspace,
    Population,
    choose_children,
    new_population,
    new_workspace,
    replace_parents,
)
from fuzzyroute.solvers.tsp.eax.initial_population import PopulationBuilder, next_size, usual_size
from fuzzyroute.solvers.tsp.parallel import ParallelSearch, TspTask

#: With time to spare, this many populations in a row must fail to improve before giving up.
_MAX_FAILED_RESTARTS = 6
_STALLED_GENERATIONS, _UNCHANGED_GENERATIONS = 40, 2
#: In this last share of the time, ever fewer of the best tours breed, to converge by the deadline.
_FINAL_SHARE = 0.3
#: After each population, its best tour is kicked for this share of the time that it took.
_KICK_SHARE = 0.15
#: With no deadline, it is kicked this many times.
_LAST_KICKS = 100
#: About this many nodes, over all pairs, are handled between two checks of the clock.
_NODES_PER_STEP = 100_000


@attrs.frozen
class Evolution:
    population: int | None
    children: int

    def search(self, task: TspTask) -> Iterator[Ints | None]:
        """Evolve one population or, given a deadline, ever larger ones that fit the time left."""
        began, parallel = time.perf_counter(), ParallelSearch(task)
        yield from parallel.begin(task.start)
        first_descent = time.perf_counter() - began
        workers = range(task.workers.size)
        workspaces = [new_workspace(task.size, self.children, task.rng) for _ in workers]
        builder = yield from PopulationBuilder.for_task(task)
        if task.timed:
            yield from self._until_deadline(task, parallel, builder, workspaces, first_descent)
            return
        orders = yield from builder.build(self.population or usual_size(task.size))
        if task.start is not None:
            orders.append(parallel.tour.order)
        best = yield from _evolve(task, _population_of(task, orders), workspaces, final_seconds=0)
        yield from _kick_while(parallel, best, lambda kicks: kicks < _LAST_KICKS)

    def _until_deadline(
        self,
        task: TspTask,
        parallel: ParallelSearch,
        builder: PopulationBuilder,
        workspaces: list[EaxWorkspace],
        first_descent: float,
    ) -> Iterator[Ints | None]:
        # A run's time for each tour: estimated from the first descent, and later measured.
        seconds_per_tour = first_descent * (1 + task.size**0.5 / 12) / task.workers.size
        best, shortest = parallel.tour.order.copy(), parallel.length
        elites, failures, count = [best], 0, 0
        while failures < _MAX_FAILED_RESTARTS:
            began, left = time.perf_counter(), task.seconds_left
            count = self.population or next_size(count, left / seconds_per_tour)
            until = task.deadline
            if count:
                population = _population_of(task, (yield from builder.build(count)))
                fittest = yield from _evolve(task, population, workspaces, _FINAL_SHARE * left)
                elites.append(fittest)
                seconds_per_tour = (time.perf_counter() - began) / count
                # Elites join only now: earlier, they would have taken over the population.
                best = yield from _evolve(
                    task, _population_of(task, elites), workspaces, final_seconds=0
                )
                until = time.perf_counter() + _KICK_SHARE * seconds_per_tour * count
            best = yield from _kick_while(parallel, best, partial(_is_before, until))
            elites.append(best)
            failures = 0 if parallel.length < shortest else failures + 1
            shortest = min(shortest, parallel.length)


def _is_before(moment: float, _kicks: int) -> bool:
    return time.perf_counter() < moment


def _kick_while(
    parallel: ParallelSearch, order: Ints, go_on: Callable[[int], bool]
) -> Generator[Ints | None, None, Ints]:
    """Chained Lin-Kernighan finds what no tour of a population had, and pays off at once."""
    yield from parallel.begin(order)
    kicks = 0
    while go_on(kicks):
        before = parallel.length
        kicks += run_kicks(parallel)
        yield parallel.tour.order.copy() if parallel.length < before else None
    return parallel.tour.order.copy()


def _population_of(task: TspTask, orders: list[Ints]) -> Population:
    lengths = np.array([tour_cost(task.costs, order) for order in orders])
    return new_population(np.array([links_of(order) for order in orders]), lengths)


def _evolve(
    task: TspTask, population: Population, workspaces: list[EaxWorkspace], final_seconds: float
) -> Generator[Ints | None, None, Ints]:
    """Breed until nothing improves, and return the best tour."""
    lengths, order = population.lengths, np.empty(task.size, dtype=np.int64)
    stalled = unchanged = 0
    while stalled < _STALLED_GENERATIONS and unchanged < _UNCHANGED_GENERATIONS:
        before = lengths.copy()
        share = task.seconds_left / final_seconds if final_seconds > 0 else 1
        parents = np.argsort(lengths, kind="stable")[: max(3, math.ceil(share * len(lengths)))]
        yield from _generation(task, population, task.rng.permutation(parents), workspaces)
        stalled = 0 if lengths.min() < before.min() else stalled + 1
        unchanged = 0 if (lengths < before).any() else unchanged + 1
        write_order(population.links[lengths.argmin()], order)
        yield order.copy()
    return order


def _generation(
    task: TspTask, population: Population, ring: Ints, workspaces: list[EaxWorkspace]
) -> Iterator[None]:
    pairs = np.column_stack([ring, np.roll(ring, -1)])

    def work(job: tuple[EaxWorkspace, Ints]) -> Ints:
        workspace, share = job
        return workspace.chosen[: choose_children(task.costs, population, workspace, share)]

    for batch in batches(len(ring), len(workspaces) * max(1, _NODES_PER_STEP // task.size)):
        shares = np.array_split(pairs[batch], len(workspaces))
        for edits in task.workers.map(work, zip(workspaces, shares, strict=True)):
            replace_parents(population, edits)
        yield None
