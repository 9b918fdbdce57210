"""The best way to share stops among vehicles, given each one's best route through each set.

A score is a sum over routes, so a dynamic programme over sets finds it in 3ⁿ steps a vehicle.
`balance` is not such a sum. For that, the longest route allowed is shortened step by step.
"""

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np

from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.pricing import best_in_groups
from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.evaluation.solution import Price, Rounds
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.solvers.exact.enumeration import Columns, Enumeration, joined


def search_partitions(request: Request) -> Iterator[Step]:
    """Yield ever better rounds, of which the best is optimal."""
    instance, calls = request.instance, np.array(request.servable)
    by_vehicle: dict[int, Columns] = {}
    for kind in np.unique(instance.kinds).tolist():
        columns = yield from Enumeration(instance, kind, calls).columns()
        idle = np.array([_price_without_calls(request, kind)])
        no_calls = np.full((1, columns.nodes.shape[1]), NONE, dtype=np.int16)
        columns = joined([Columns(np.array([0]), idle, no_calls), columns])
        columns = columns.take(np.argsort(columns.sets, kind="stable"))
        alike = np.flatnonzero(instance.kinds == kind).tolist()
        by_vehicle |= dict.fromkeys(
            alike if instance.fleet.underway[kind] else alike[: len(calls)], columns
        )
        if len(by_vehicle) <= len(calls):  # something to show, should time run out
            yield _best_partition(instance, by_vehicle, np.inf)[0]
    least = min(columns.prices[1:, 1].min(initial=0) for columns in by_vehicle.values())
    limit = np.inf
    while True:
        rounds, longest = _best_partition(instance, by_vehicle, limit)
        yield rounds
        if "balance" not in instance.rules or not any(rounds.values()):
            return
        # Shorter routes cost at least as much as these, before `balance` is added.
        cost, best = request.evaluator.solution(rounds).cost, request.incumbent.cost
        gain = float(best.scores.score - cost.scores.score) / instance.config.balance
        limit = longest + min(gain, 0) - 1e-12 * abs(longest)
        if best._replace(scores=cost.scores).beats(cost) or limit < least or longest <= least:
            return


def _price_without_calls(request: Request, vehicle: int) -> Price:
    """A vehicle under way still drives to its end. Any other costs nothing, and has no route."""
    if request.instance.fleet.underway[vehicle]:
        (price,) = request.evaluator.prices([(vehicle, ())])
        if price.cost < np.inf:
            return price
    return Price(0.0, -np.inf, 0.0)


def _best_partition(
    instance: Instance, by_vehicle: Mapping[int, Columns], limit: float
) -> tuple[Rounds, float]:
    """Return the best rounds with ranked durations within a limit, and the longest of those."""
    count = len(instance.calls)
    wholes, parts = _subsets(count)
    totals = np.full((2**count, 2), np.inf)  # cost and median average of serving just each set
    totals[0] = 0
    choices = []
    for vehicle, columns in by_vehicle.items():
        rows, prices = _best_by_set(columns, limit, 2**count)
        options = totals[wholes ^ parts] + prices[parts]
        best = best_in_groups(wholes, *options.T)
        totals = options[best]
        choices.append((vehicle, columns, rows[parts[best]]))
    served = _best_set(instance, totals)
    rounds, longest = {}, -np.inf
    for vehicle, columns, rows in reversed(choices if totals[served, 0] < np.inf else []):
        row = rows[served]
        rounds[vehicle] = [node for node in columns.nodes[row].tolist() if node != NONE]
        served, longest = served ^ columns.sets[row], max(longest, columns.prices[row, 1])
    return rounds, longest


def _best_by_set(columns: Columns, limit: float, sets: int) -> tuple[Ints, Floats]:
    """Return each set's best row, and that row's cost and median average."""
    rows, prices = np.zeros(sets, dtype=np.int64), np.full((sets, 2), np.inf)
    if len(short := np.flatnonzero(columns.prices[:, 1] <= limit)):
        cost, _, median = columns.prices.T
        best = short[best_in_groups(columns.sets[short], cost[short], median[short])]
        rows[columns.sets[best]] = best
        prices[columns.sets[best]] = np.column_stack([cost[best], median[best]])
    return rows, prices


def _best_set(instance: Instance, totals: Floats) -> int:
    left_out = (np.arange(len(totals))[:, None] >> instance.calls - 1) & 1 == 0
    penalties, priorities = instance.penalties[instance.calls], instance.priorities[instance.calls]
    required = penalties == np.inf
    keys = (
        totals[:, 0] == np.inf,
        left_out @ (priorities * required),
        (left_out & required).sum(axis=1),
        totals[:, 0] + left_out @ np.where(required, 0, penalties),
        totals[:, 1],
    )
    return int(best_in_groups(np.zeros(len(totals), dtype=np.int64), *keys)[0])


@cache
def _subsets(count: int) -> tuple[Ints, Ints]:
    """Return all pairs of a set and a subset of it, by set, and then from the empty subset up."""
    sets = np.arange(2**count)
    wholes, parts = np.nonzero(sets[:, None] & sets == sets)
    return wholes, parts
