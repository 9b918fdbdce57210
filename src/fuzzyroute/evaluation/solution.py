"""Solutions, and what they cost."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from fuzzyroute.evaluation.departures import gains_by_leaving_later
from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.schedule import schedule
from fuzzyroute.evaluation.steps import Routes
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.fuzzy.criterion import Scores
from fuzzyroute.fuzzy.measures import median_average

#: For some vehicles, by position in the problem, the nodes of their calls in order.
Rounds: TypeAlias = Mapping[int, Sequence[int]]
#: A vehicle, and the nodes of its calls.
Round: TypeAlias = tuple[int, Sequence[int]]

_MOST_REMEMBERED = 50_000
#: About this many steps are timed at once.
_STEPS_PER_BATCH = 20_000


class Price(NamedTuple):
    """A route's part in a solution's cost. All three are infinite if it breaks a rule."""

    cost: float
    ranked: float  # its ranked duration, which `balance` weighs
    median: float  # its duration's median average, which settles ties


class Cost(NamedTuple):
    """How good a solution is. Earlier fields matter more."""

    priority: float  # the sum over the required stops that are left out
    missed: int  # how many those are
    scores: Scores

    def beats(self, other: "Cost") -> bool:
        if not math.isclose(self.priority, other.priority, rel_tol=1e-12):
            return self.priority < other.priority
        if self.missed != other.missed:
            return self.missed < other.missed
        return bool(self.scores.beats(other.scores))


class Solution(NamedTuple):
    """Rounds that all meet their rules."""

    rounds: Rounds
    cost: Cost
    unserved: Sequence[int]


class Evaluator:
    """Prices routes exactly, and remembers them: one solution differs from the last in few."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._known: dict[tuple[int, ...], tuple[Price, float]] = {}

    def prices(self, rounds: Iterable[Round]) -> list[Price]:
        return [price for price, _ in self._evaluate(rounds)]

    def departures(self, rounds: Rounds) -> dict[int, float]:
        """Return, by vehicle, the best departures that pricing has had to find, and else NaN."""
        if "best_departure" not in self.instance.rules:
            return {}
        moments = (moment for _, moment in self._evaluate(rounds.items()))
        return dict(zip(rounds, moments, strict=True))

    def fits(self, vehicle: int, nodes: Sequence[int]) -> bool:
        """Tell whether a vehicle may make these calls in this order."""
        return not len(nodes) or self.prices([(vehicle, nodes)])[0].cost < math.inf

    def solution(self, offered: Rounds) -> Solution:
        """Price rounds. One that breaks a rule serves nobody."""
        given = [
            (vehicle, tuple(nodes)) for vehicle, nodes in sorted(offered.items()) if len(nodes)
        ]
        prices = self.prices(given)
        rounds = dict(pair for pair, p in zip(given, prices, strict=True) if p.cost < math.inf)
        underway = np.flatnonzero(self.instance.fleet.underway).tolist()
        rounds = dict.fromkeys(underway, ()) | rounds
        for vehicle, nodes in with_end_calls(self.instance, rounds).items():
            if nodes != rounds[vehicle] and self.fits(vehicle, nodes):
                rounds[vehicle] = tuple(nodes)
        unserved = unserved_by(self.instance, rounds)
        prices = [price for price in self.prices(rounds.items()) if price.cost < math.inf]
        return Solution(rounds, cost_of(self.instance, prices, unserved), unserved)

    def _evaluate(self, rounds: Iterable[Round]) -> list[tuple[Price, float]]:
        kinds = self.instance.kinds
        keys = [(int(kinds[vehicle]), *nodes) for vehicle, nodes in rounds]
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        new = [key for key in dict.fromkeys(keys) if key not in self._known]
        for rows, routes in in_batches(self.instance, [(key[0], key[1:]) for key in new]):
            prices, moments = _prices_and_departures(self.instance, routes)
            for row, price, moment in zip(rows, prices.tolist(), moments.tolist(), strict=True):
                self._known[new[row]] = Price(*price), moment
        return [self._known[key] for key in keys]


def price_routes(instance: Instance, routes: Routes) -> Floats:
    """Return a `Price` a route, as shape (routes, 3)."""
    return _prices_and_departures(instance, routes)[0]


def _prices_and_departures(instance: Instance, routes: Routes) -> tuple[Floats, Floats]:
    """A best departure is sought only where it can change the price. The others are NaN."""
    is_sought = instance.fleet.chooses_departure[routes.vehicles]
    if is_sought.any():
        is_sought = is_sought & gains_by_leaving_later(instance, routes.vehicles)
    leaving = np.where(is_sought, np.nan, instance.fleet.earliest[routes.vehicles])
    timed = schedule(instance, routes, leaving=leaving)
    columns = timed.pricing.cost, timed.pricing.ranked, median_average(timed.table.duration)
    prices = np.where(timed.allowed[:, None], np.column_stack(columns), np.inf)
    return prices, np.where(is_sought, timed.table.steps.departure, np.nan)


def in_batches(instance: Instance, rounds: Sequence[Round]) -> Iterator[tuple[list[int], Routes]]:
    """Group rounds by length, so that there is little padding. Also yield their positions."""
    waiting = sorted(range(len(rounds)), key=lambda row: len(rounds[row][1]))
    while waiting:
        count = max(steps_per_batch(instance) // (len(rounds[waiting[-1]][1]) + 1), 1)
        waiting, rows = waiting[:-count], waiting[-count:]
        vehicles, lists = zip(*(rounds[row] for row in rows), strict=True)
        yield rows, Routes.of(instance, np.array(vehicles), lists)


def rows_per_route(instance: Instance) -> int:
    """Each choice of a departure or of a break's place multiplies the rows that are timed."""
    return int(5 ** len(instance.rules & {"best_departure", "breaks", "periods"}))


def steps_per_batch(instance: Instance) -> int:
    return _STEPS_PER_BATCH // rows_per_route(instance)


def cost_of(instance: Instance, prices: Iterable[Price], unserved: Sequence[int]) -> Cost:
    costs, ranked, medians = np.reshape(list(prices), (-1, 3)).T
    penalties = instance.penalties[list(unserved)]
    required = penalties == np.inf
    longest = ranked.max() if len(ranked) else 0.0
    score = costs.sum() + penalties[~required].sum() + instance.config.balance * longest
    priority = instance.priorities[list(unserved)][required].sum()
    return Cost(float(priority), int(required.sum()), Scores(score, medians.sum()))


def unserved_by(instance: Instance, rounds: Rounds) -> list[int]:
    left = instance.is_call(np.arange(instance.size))
    for nodes in rounds.values():
        left[list(nodes)] = False
    return list(np.flatnonzero(left).tolist())


def with_end_calls(instance: Instance, rounds: Rounds) -> Rounds:
    """Add each bare stop that no round has to a round that ends there anyway."""
    if (instance.end_calls == NONE).all():
        return rounds
    lacking, whole = set(unserved_by(instance, rounds)), dict(rounds)
    for vehicle, nodes in rounds.items():
        if (node := int(instance.end_calls[vehicle])) in lacking:
            lacking.remove(node)
            whole[vehicle] = (*nodes, node)
    return whole
