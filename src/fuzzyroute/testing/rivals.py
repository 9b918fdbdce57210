"""Answers to hold against a solver's proof, found without any solver."""

from functools import cache
from itertools import permutations

import numpy as np

from fuzzyroute.evaluation.day import Rounds, Standing, needs_of
from fuzzyroute.evaluation.request import Request
from fuzzyroute.fuzzy.arrays import Ints

#: Up to these many calls, trying everything takes hundredths of a second.
MOST_IN_TOUR, MOST_IN_DAY = 7, 5
_VARIATIONS = 1_000


def rival(request: Request) -> Rounds:
    """Return the optimum of a small request, and for a larger one the best answer at hand."""
    calls, found = len(request.problem.calls), request.best_rounds or {}
    if needs_of(request.problem):
        return _best_day(request) if calls <= MOST_IN_DAY else found
    orders = _all_orders(calls) if calls <= MOST_IN_TOUR else _variations(request)
    return {0: orders[request.score(orders).argmin(), 1:].tolist()}


@cache
def _all_orders(calls: int) -> Ints:
    return np.array([(0, *rest) for rest in permutations(range(1, calls + 1))])


def _variations(request: Request) -> Ints:
    """Reverse stretches of the best order."""
    order = np.arange(request.size) if request.best is None else request.best
    orders = np.tile(order, (_VARIATIONS, 1))
    cuts = np.sort(np.random.default_rng(0).integers(1, request.size + 1, (_VARIATIONS, 2)))
    for row, (first, last) in zip(orders, cuts, strict=True):
        row[first:last] = order[first:last][::-1]
    return orders


def _best_day(request: Request) -> Rounds:
    """Take on one vehicle at a time, keeping the best rounds for each set of calls."""
    day = request.day
    best: dict[frozenset[int], tuple[Standing, Rounds]] = {frozenset(): (day.standing({}), {})}
    for vehicle in range(len(request.problem.vehicles)):
        for served, (_, earlier) in list(best.items()):
            left = [node for node in request.servable if node not in served]
            for nodes in (p for count in range(len(left)) for p in permutations(left, count + 1)):
                if day.fits(vehicle, nodes):
                    rounds, key = {**earlier, vehicle: list(nodes)}, served.union(nodes)
                    standing = day.standing(rounds)
                    if key not in best or standing.beats(best[key][0]):
                        best[key] = standing, rounds
    return min(best.values(), key=lambda pair: (pair[0].unserved, float(pair[0].scores.score)))[1]
