"""The ant system (Dorigo, Maniezzo and Colorni, 1996), as the paper uses it.

Every ant builds a whole tour, choosing each leg by its pheromone and its visibility, and then
deposits pheromone in inverse proportion to the tour's length.
"""

from collections.abc import Iterator

import attrs
import numpy as np

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints, batches
from fuzzyroute.solvers.runtime.jit import inline, kernel
from fuzzyroute.solvers.runtime.rng import RngState, new_rng_state, uniform

#: No leg is shorter than this share of a short leg, and no trail fainter than this share of what
#: one ant lays. So a leg of no time is finitely visible, and an unused leg stays possible.
_FLOOR = 1e-3
_CHOICES_PER_STEP = 10_000_000


@attrs.frozen
class AntSystem:
    alpha: float
    beta: float
    rho: float
    q: float | None
    ants: int | None
    iterations: int

    def search(self, request: Request) -> Iterator[Step]:
        size, rng_state = request.size, new_rng_state(request.rng)
        ants = self.ants or size
        reference = request.best
        lengths, visibility = self._linearise(request, reference)
        good_tour = 2 * lengths.min(axis=1).sum()
        q = self.q or good_tour
        trails = np.zeros((size, size))  # all at the floor, so equal in the first iteration
        two_way, best, least = request.objective.legs.two_way, None, np.inf
        for iteration in range(self.iterations):
            attraction = visibility * (trails * (good_tour / q) + _FLOOR) ** self.alpha
            trails *= 1 - self.rho
            starts = (iteration * ants + np.arange(ants)) % size
            for batch in batches(ants, _CHOICES_PER_STEP // size**2):
                tours, closed = build_tours(attraction, starts[batch], rng_state)
                tours, weights = tours[closed], np.empty(np.count_nonzero(closed))
                deposit_pheromone(trails, lengths, tours, q, two_way, weights)
                if request.lineariser.final:  # the weights are exact, so heavier tours cannot win
                    least = min(least, weights.min(initial=np.inf))
                    tours = tours[weights <= least * (1 + _FLOOR)]
                if len(tours):
                    tours = tours if best is None else np.vstack([best, tours])
                    best = tours[request.objective.scores(tours).best()]
                # An iteration may take seconds: do not leave a time limit without a route.
                yield best if batch.stop == ants or request.best is None else None
            if request.best is not reference and not request.lineariser.final:
                reference = request.best
                lengths, visibility = self._linearise(request, reference)

    def _linearise(self, request: Request, reference: Ints | None) -> tuple[Floats, Floats]:
        """Return the legs' weights as positive lengths, and their visibility to the power β."""
        legs = request.objective.legs
        lengths = request.weights(reference).matrix()
        absent = legs.absent(legs.nodes[:, None], legs.nodes)
        real = legs.possible & ~absent
        lengths -= lengths[real].min(initial=0)
        shortest = np.where(real & (lengths > 0), lengths, np.inf).min(axis=1)
        short = float(np.median(shortest[shortest < np.inf])) if shortest.min() < np.inf else 1.0
        lengths[absent] = 2 * short  # every tour has one, so any constant will do
        lengths = np.where(legs.possible, np.maximum(lengths, _FLOOR * short), np.inf)
        visibility = np.maximum((short / lengths) ** self.beta, 1e-200)
        return lengths, np.where(legs.possible, visibility, 0.0)


def build_tours(attraction: Floats, starts: Ints, rng_state: RngState) -> tuple[Ints, Bools]:
    """Return each ant's tour, and whether it could close it."""
    tours = np.tile(np.arange(len(attraction)), (len(starts), 1))
    closed = np.zeros(len(starts), dtype=bool)
    _build_tours(attraction, starts, rng_state, tours, closed, np.empty(len(attraction)))
    return tours, closed


@kernel
def _build_tours(
    attraction: Floats,
    starts: Ints,
    rng_state: RngState,
    tours: Ints,
    closed: Bools,
    cumulative: Floats,
) -> None:
    for ant, start in enumerate(starts):
        tour = tours[ant]  # the visited nodes come first
        tour[0], tour[start] = start, 0
        done = 1
        while done < len(tour) and _step(
            attraction[tour[done - 1]], tour[done:], rng_state, cumulative
        ):
            done += 1
        closed[ant] = done == len(tour) and attraction[tour[-1], start] > 0


@inline
def _step(attraction: Floats, unvisited: Ints, rng_state: RngState, cumulative: Floats) -> bool:
    """Draw a node in proportion to its attraction and put it first. Return False if stuck."""
    total = 0.0
    for slot in range(len(unvisited)):
        total += attraction[np.uint64(unvisited[slot])]
        cumulative[slot] = total
    if total == 0:
        return False
    mark, chosen = uniform(rng_state) * total, 0
    for slot in range(len(unvisited) - 1):  # counting has no branch, and is quicker than bisecting
        chosen += cumulative[slot] <= mark
    unvisited[0], unvisited[chosen] = unvisited[chosen], unvisited[0]
    return True


@kernel
def deposit_pheromone(
    trails: Floats, lengths: Floats, tours: Ints, q: float, two_way: bool, weights: Floats
) -> None:
    """Let each ant lay q over its tour's weight, and write that into `weights`."""
    for ant, tour in enumerate(tours):
        length = 0.0
        for position, head in enumerate(tour):
            length += lengths[tour[position - 1], head]
        weights[ant] = length
        for position, head in enumerate(tour):
            trails[tour[position - 1], head] += q / length
            if two_way:
                trails[head, tour[position - 1]] += q / length
