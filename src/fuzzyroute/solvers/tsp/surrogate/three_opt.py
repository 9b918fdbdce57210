"""Iterated 3-opt (Lin, 1965) on the exact score, for small problems.

Weights only approximate an objective, and the fewer the legs, the larger the error. A kernel finds
the channels of every neighbour in constant time each, and one call of the plugins scores them all.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import combinations

import numpy as np

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.evaluation.slopes import plateau_edge
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.fuzzy.criterion import Scores
from fuzzyroute.solvers.runtime.jit import inline, kernel

MAX_THREE_OPT_NODES = 50
#: Several descents run at once, so that each call of a plugin scores about this many routes.
_ROUTES_PER_STEP = 16_000
_MAX_SCORINGS_PER_ORDER = 25
_RANDOM_RESTART_PROBABILITY = 0.3


def exact_three_opt(request: Request, routes: int) -> Iterator[Step]:
    """Score about `routes` neighbours, in descents from kicks of the best order."""
    if request.size > MAX_THREE_OPT_NODES or request.best is None:
        return
    objective, moves = request.objective, moves_for(request.size)
    routes = min(routes, _MAX_SCORINGS_PER_ORDER * math.factorial(request.size - 1))
    count = max(1, min(_ROUTES_PER_STEP, routes // 8) // len(moves))
    orders = np.array([request.best, *(_restart(request, request.best) for _ in range(count - 1))])
    neighbours = _Neighbourhood(request, moves, count)
    # On a plateau, some descents head for its edge instead of a low median.
    seeks_edge = np.zeros(count, dtype=bool)
    best, edge = request.best, plateau_edge(objective.criterion, objective.duration(request.best))
    for _ in range(max(1, routes // (count * len(moves)))):
        corners, scores = neighbours.scores(orders)
        winner = np.unravel_index(
            Scores(*(part.ravel() for part in scores)).best(), (count, len(moves))
        )
        if scores.at(winner).beats(request.best_scores):
            yield moved(orders[winner[0]], moves[winner[1]])
        else:
            yield None
        if request.best is not best:
            best = request.best
            edge = plateau_edge(objective.criterion, objective.duration(best))
        if edge is not None:
            scores.median[seeks_edge] = corners[seeks_edge] @ edge
        chosen = scores.best()
        improves = scores.at((np.arange(count), chosen)).beats(scores.at((slice(None), 0)))
        for index in range(count):
            if improves[index]:
                orders[index] = moved(orders[index], moves[chosen[index]])
            else:
                orders[index] = _restart(request, best)
                seeks_edge[index] = request.rng.random() < 0.5


class _Neighbourhood:
    def __init__(self, request: Request, moves: Ints, count: int) -> None:
        self._objective = objective = request.objective
        self._moves = moves
        channels, missing = objective.channels(objective.legs.nodes[:, None], objective.legs.nodes)
        self._sparse = bool(missing.any())  # if so, a last channel counts the missing legs
        self._legs = np.array([*np.moveaxis(channels, -1, 0), *[missing][: self._sparse]])
        self._summed = np.append(objective.criterion.summed, True)[: len(self._legs)]
        self._work = np.empty((2, request.size + 1, request.size + 1))
        self._totals = np.empty((len(self._legs), count, len(moves)))

    def scores(self, orders: Ints) -> tuple[Floats, Scores]:
        """Return the durations and the scores of all neighbours, as shape (orders, moves)."""
        objective, totals = self._objective, self._totals
        neighbour_totals(self._legs, self._summed, orders, self._moves, self._work, totals)
        channels = np.moveaxis(totals[: len(objective.base)], 0, -1)
        if len(objective.services):
            channels = objective.criterion.merge(channels, objective.base)
        corners = objective.criterion.decode(channels)
        scores = objective.criterion.scores(corners)
        return corners, scores.without(totals[-1] > 0) if self._sparse else scores


def _restart(request: Request, best: Ints) -> Ints:
    rng = request.rng
    if rng.random() < _RANDOM_RESTART_PROBABILITY:
        return np.append(0, rng.permutation(best[1:]))
    head, *segments, tail = np.split(best, np.sort(rng.permutation(len(best))[:5] + 1))
    shuffled = [segments[i][:: rng.choice((1, -1))] for i in rng.permutation(len(segments))]
    return np.concatenate([head, *shuffled, tail])


@cache
def moves_for(size: int) -> Ints:
    """Return moves as rows of positions (p, a, b, c, d, q). The first changes nothing.

    The neighbour runs from position 0 to p, from a to b, from c to d, and from q to `size`, which
    is node 0 again. The two middle segments may run backwards.
    """
    p, j, q = np.array(list(combinations(range(size), 3))).T
    first, second = (p + 1, j), (j + 1, q)
    shapes = [
        (*second, *first),
        (*second[::-1], *first),
        (*second, *first[::-1]),
        (*first[::-1], *second[::-1]),
    ]
    swaps = [np.column_stack([p, *middle, q + 1]) for middle in shapes]
    reversals = np.column_stack([p, *second[::-1], *first[::-1], q + 1])[j == p + 1]
    return np.vstack([[(0, 1, 1, 2, 2, 3)], *swaps, reversals])


def moved(order: Ints, move: Ints) -> Ints:
    p, a, b, c, d, q = move
    middles = (order[x : y + 1] if x <= y else order[y : x + 1][::-1] for x, y in ((a, b), (c, d)))
    return np.concatenate([order[: p + 1], *middles, order[q:]])


@kernel
def neighbour_totals(
    legs: Floats, summed: Bools, orders: Ints, moves: Ints, work: Floats, totals: Floats
) -> None:
    """Fill `totals`, of shape (channels, orders, moves), from `legs` (channels, nodes, nodes).

    `work` has shape (2, nodes + 1, nodes + 1).
    """
    leg, segment = work[0], work[1]
    for channel, adds in enumerate(summed):
        for number, order in enumerate(orders):
            _tabulate(legs[channel], adds, order, leg, segment)
            for index, move in enumerate(moves):
                p, a, b, c, d, q = move[0], move[1], move[2], move[3], move[4], move[5]
                kept = _combine(adds, segment[0, p], segment[q, len(order)])
                turned = _combine(adds, segment[a, b], segment[c, d])
                joints = _combine(adds, leg[p, a], _combine(adds, leg[b, c], leg[d, q]))
                totals[channel, number, index] = _combine(
                    adds, joints, _combine(adds, kept, turned)
                )


@inline
def _tabulate(legs: Floats, adds: bool, order: Ints, leg: Floats, segment: Floats) -> None:
    """For every two positions, find the direct leg and the tour's segment between them."""
    size = len(order)
    for first in range(size + 1):
        for last in range(size + 1):
            leg[first, last] = legs[order[first % size], order[last % size]]
    for first in range(size + 1):
        segment[first, first] = 0.0 if adds else -np.inf
        for last in range(first + 1, size + 1):
            segment[first, last] = _combine(adds, segment[first, last - 1], leg[last - 1, last])
        for last in range(first - 1, -1, -1):
            segment[first, last] = _combine(adds, segment[first, last + 1], leg[last + 1, last])


@inline
def _combine(adds: bool, first: float, second: float) -> float:
    return first + second if adds else max(first, second)
