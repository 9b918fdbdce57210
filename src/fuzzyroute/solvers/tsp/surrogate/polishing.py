"""Iterated local search on the exact score, for small problems.

Weights only approximate an objective, and the fewer the legs, the more each one bends it.
"""

import math
from collections.abc import Iterator

import numpy as np

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.evaluation.slopes import plateau_edge
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.criterion import Scores
from fuzzyroute.solvers.tsp.surrogate.neighbours import moved, moves_for, neighbour_totals

MOST_POLISHED = 50
#: Several walkers move at once, so that each call of a plugin grades about this many routes.
_ROUTES_PER_STEP = 16_000
_LOOKS_PER_ORDER = 25
_FRESH_START = 0.3


def polish(request: Request, routes: int) -> Iterator[Step]:
    """Grade about `routes` neighbours, in descents from kicks of the best order."""
    if request.size > MOST_POLISHED or request.best is None:
        return
    objective, moves = request.objective, moves_for(request.size)
    routes = min(routes, _LOOKS_PER_ORDER * math.factorial(request.size - 1))
    count = max(1, min(_ROUTES_PER_STEP, routes // 8) // len(moves))
    walkers = np.array([request.best, *(_restart(request, request.best) for _ in range(count - 1))])
    neighbours = _Neighbours(request, moves, count)
    # On a plateau, the walkers that are scouts head for its edge and not for a low median.
    scouts = np.zeros(count, dtype=bool)
    best, edge = request.best, plateau_edge(objective.criterion, objective.duration(request.best))
    for _ in range(max(1, routes // (count * len(moves)))):
        corners, grades = neighbours.scores(walkers)
        winner = np.unravel_index(
            Scores(*(part.ravel() for part in grades)).best(), (count, len(moves))
        )
        if grades.at(winner).beats(request.best_scores):
            yield moved(walkers[winner[0]], moves[winner[1]])
        else:
            yield None
        if request.best is not best:
            best, edge = (
                request.best,
                plateau_edge(objective.criterion, objective.duration(request.best)),
            )
        if edge is not None:
            grades.median[scouts] = corners[scouts] @ edge
        chosen = grades.best()
        improves = grades.at((np.arange(count), chosen)).beats(grades.at((slice(None), 0)))
        for walker in range(count):
            if improves[walker]:
                walkers[walker] = moved(walkers[walker], moves[chosen[walker]])
            else:
                walkers[walker], scouts[walker] = (
                    _restart(request, best),
                    request.rng.random() < 0.5,
                )


class _Neighbours:
    def __init__(self, request: Request, moves: Ints, walkers: int) -> None:
        self._objective = objective = request.objective
        self._moves = moves
        channels, missing = objective.channels(objective.legs.nodes[:, None], objective.legs.nodes)
        self._sparse = bool(missing.any())  # if so, a last channel counts the missing legs
        self._legs = np.array([*np.moveaxis(channels, -1, 0), *[missing][: self._sparse]])
        self._summed = np.append(objective.criterion.summed, True)[: len(self._legs)]
        self._work = np.empty((2, request.size + 1, request.size + 1))
        self._totals = np.empty((len(self._legs), walkers, len(moves)))

    def scores(self, orders: Ints) -> tuple[Floats, Scores]:
        """Return the durations and the grades of all neighbours, as shape (orders, moves)."""
        objective, totals = self._objective, self._totals
        neighbour_totals(self._legs, self._summed, orders, self._moves, self._work, totals)
        channels = np.moveaxis(totals[: len(objective.base)], 0, -1)
        if len(objective.services):
            channels = objective.criterion.merge(channels, objective.base)
        corners = objective.criterion.decode(channels)
        grades = objective.criterion.scores(corners)
        return corners, grades.without(totals[-1] > 0) if self._sparse else grades


def _restart(request: Request, best: Ints) -> Ints:
    rng = request.rng
    if rng.random() < _FRESH_START:
        return np.append(0, rng.permutation(best[1:]))
    head, *stretches, tail = np.split(best, np.sort(rng.permutation(len(best))[:5] + 1))
    shuffled = [stretches[i][:: rng.choice((1, -1))] for i in rng.permutation(len(stretches))]
    return np.concatenate([head, *shuffled, tail])
