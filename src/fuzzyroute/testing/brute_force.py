"""Solutions found without any solver, to test a solver's claim of optimality."""

from functools import cache, reduce
from itertools import permutations, product

import numpy as np

from fuzzyroute.evaluation.request import Request
from fuzzyroute.evaluation.solution import Rounds, Solution
from fuzzyroute.fuzzy.arrays import Ints

#: Up to these many calls, trying everything takes hundredths of a second.
MAX_TOUR_CALLS, MAX_FLEET_CALLS = 7, 5
_REVERSALS = 1_000


def best_known(request: Request) -> Rounds:
    """Return the optimum of a small request, and for a larger one the best answer at hand."""
    calls, found = len(request.problem.calls), request.best_rounds or {}
    if request.instance.rules:
        return _best_under_rules(request) if calls <= MAX_FLEET_CALLS else found
    orders = _all_orders(calls) if calls <= MAX_TOUR_CALLS else _random_reversals(request)
    return {0: orders[request.score(orders).argmin(), 1:].tolist()}


@cache
def _all_orders(calls: int) -> Ints:
    return np.array([(0, *rest) for rest in permutations(range(1, calls + 1))])


def _random_reversals(request: Request) -> Ints:
    """Reverse segments of the best order."""
    order = np.arange(request.size) if request.best is None else request.best
    orders = np.tile(order, (_REVERSALS, 1))
    cuts = np.sort(np.random.default_rng(0).integers(1, request.size + 1, (_REVERSALS, 2)))
    for row, (first, last) in zip(orders, cuts, strict=True):
        row[first:last] = order[first:last][::-1]
    return orders


def _best_under_rules(request: Request) -> Rounds:
    """Take on one vehicle at a time, keeping the best rounds for each set of calls."""
    evaluator, servable = request.evaluator, frozenset(request.servable)
    sizes = range(1, len(request.servable) + 1)
    orders = [order for size in sizes for order in permutations(request.servable, size)]
    best: dict[frozenset[int], Solution] = {frozenset(): evaluator.solution({})}
    for vehicle in range(len(request.problem.vehicles)):
        routes = orders + _with_a_reload(orders, request.reloads[vehicle])
        prices = evaluator.prices((vehicle, route) for route in routes)
        # Going from the dearest down leaves each set's cheapest order.
        ranked = sorted(zip(prices, routes, strict=True), reverse=True)
        cheapest = {servable.intersection(r): r for price, r in ranked if price.cost < np.inf}
        for (served, earlier), (calls, order) in product(list(best.items()), cheapest.items()):
            if served.isdisjoint(calls):
                solution = evaluator.solution({**earlier.rounds, vehicle: order})
                if served | calls not in best or solution.cost.beats(best[served | calls].cost):
                    best[served | calls] = solution
    return reduce(lambda a, b: b if b.cost.beats(a.cost) else a, best.values()).rounds


def _with_a_reload(orders: list[tuple[int, ...]], reload: int | None) -> list[tuple[int, ...]]:
    if reload is None:
        return []
    return [(*order[:at], reload, *order[at:]) for order in orders for at in range(len(order))]
