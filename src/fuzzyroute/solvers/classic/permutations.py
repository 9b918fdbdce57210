"""A genetic algorithm on permutations, with order crossover (Davis, 1985).

Parents win tournaments of two. Parents and children then compete on the exact score.
"""

from collections.abc import Generator, Iterator

import attrs
import numpy as np

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints, batches
from fuzzyroute.solvers.runtime.jit import inline, kernel
from fuzzyroute.solvers.runtime.rng import RngState, below, new_rng_state, uniform

_NEAREST = 5
_LEGS_PER_STEP = 200_000


@attrs.frozen
class PermutationGA:
    pnp: bool
    population: int
    generations: int
    mutation: float

    def search(self, request: Request) -> Iterator[Step]:
        size, rng_state = request.size, new_rng_state(request.rng)
        weights = request.weights().matrix()
        np.fill_diagonal(weights, np.nan)  # sorts after missing legs, so it is never taken
        count = min(_NEAREST, size - 1) if self.pnp else 0
        nearest = np.argsort(weights, axis=1, kind="stable")[:, :count].copy()
        tours = np.tile(np.arange(size), (self.population, 1))
        random_walks(request.objective.legs.possible, tours, rng_state)
        if request.best is not None:
            tours[0] = request.best
        keys = yield from _fitness(request, tours)
        for _ in range(self.generations):
            # Duplicates rank after all distinct tours, to keep the population diverse.
            ranked = np.lexsort(keys.T[::-1])
            duplicate = np.append(False, (keys[ranked[1:]] == keys[ranked[:-1]]).all(axis=1))
            kept = ranked[np.argsort(duplicate, kind="stable")[: self.population]]
            tours, keys = tours[kept], keys[kept]
            yield tours[0]
            children = np.empty_like(tours)
            breed(tours, nearest, self.mutation, rng_state, children, np.zeros(size, dtype=bool))
            keys = np.vstack([keys, (yield from _fitness(request, children))])
            tours = np.vstack([tours, children])
        yield tours[np.lexsort(keys.T[::-1])[0]]


def _fitness(request: Request, tours: Ints) -> Generator[None, None, Floats]:
    """Return, for each tour, its missing legs, its score and its median average."""
    parts = []
    for batch in batches(len(tours), _LEGS_PER_STEP // request.size):
        totals, gaps = request.objective.totals(tours[batch])
        parts.append(np.column_stack([gaps, *request.objective.score_totals(totals)]))
        yield None
    return np.concatenate(parts)


@kernel
def random_walks(possible: Bools, tours: Ints, rng_state: RngState) -> None:
    """Shuffle each tour after node 0, keeping to real legs for as long as there are any."""
    for tour in tours:
        for done in range(1, len(tour)):
            left = len(tour) - done
            pick = below(rng_state, left)
            for _ in range(left):
                if possible[tour[done - 1], tour[done + pick]]:
                    break
                pick = (pick + 1) % left
            tour[done], tour[done + pick] = tour[done + pick], tour[done]


@kernel
def breed(
    parents: Ints, nearest: Ints, mutation: float, rng_state: RngState, children: Ints, taken: Bools
) -> None:
    """Fill `children` from `parents`, which are sorted best first. Node 0 stays in front."""
    count, size = parents.shape
    for child in children:
        mother = parents[min(below(rng_state, count), below(rng_state, count))]
        father = parents[min(below(rng_state, count), below(rng_state, count))]
        _order_crossover(mother, father, rng_state, child, taken)
        if uniform(rng_state) < mutation:
            if nearest.shape[1] > 0:
                _pick_near_point(child, nearest, rng_state)
            else:
                _reverse(child, 1 + below(rng_state, size - 1), 1 + below(rng_state, size - 1))


@inline
def _order_crossover(
    mother: Ints, father: Ints, rng_state: RngState, child: Ints, taken: Bools
) -> None:
    """Keep a segment of the mother in place, and fill in the rest in the father's order."""
    a, b = 1 + below(rng_state, len(child) - 1), 1 + below(rng_state, len(child) - 1)
    first, last = min(a, b), max(a, b)
    for position in range(first, last + 1):
        child[position], taken[mother[position]] = mother[position], True
    position = 0
    for node in father:
        if taken[node]:
            taken[node] = False
        else:
            position = last + 1 if position == first else position
            child[position] = node
            position += 1


@inline
def _pick_near_point(tour: Ints, nearest: Ints, rng_state: RngState) -> None:
    """Bring a near neighbour next to a random node: by a reversal, or by moving it alone."""
    here = below(rng_state, len(tour))
    wanted, there = nearest[tour[here], below(rng_state, nearest.shape[1])], 0
    while tour[there] != wanted:
        there += 1
    low, high = min(here, there) + 1, max(here, there)
    if there == 0 or uniform(rng_state) < 0.5:
        _reverse(tour, low, high)
    elif here < there:
        _reverse(tour, low, high)
        _reverse(tour, min(low + 1, high), high)
    else:
        _reverse(tour, there, here)
        _reverse(tour, there, here - 1)


@inline
def _reverse(tour: Ints, a: int, b: int) -> None:
    first, last = min(a, b), max(a, b)
    for offset in range((last - first + 1) // 2):
        tour[first + offset], tour[last - offset] = tour[last - offset], tour[first + offset]
