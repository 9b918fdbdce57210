"""Solutions without a solver: for a warm start, and for a search that ends with nothing."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.legs import LegTable
from fuzzyroute.evaluation.schedule import schedule
from fuzzyroute.evaluation.solution import (
    Evaluator,
    Round,
    Rounds,
    in_batches,
    rows_per_route,
    steps_per_batch,
    unserved_by,
)
from fuzzyroute.evaluation.steps import Routes, lay_out
from fuzzyroute.evaluation.timetable import exceeds, timetable
from fuzzyroute.fuzzy import MedianAverage, Standard
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.fuzzy.measures import median_average, quantile
from fuzzyroute.network.roads import RoadGeometry

#: About what placing one stop takes, in seconds: by screening alone, and with an exact check.
_SECONDS_PER_INSERTION, _SECONDS_PER_CHECKED_INSERTION = 5e-4, 3e-3
#: With exact checks, construction is slow from this many calls.
_FEWEST_IF_SLOW = 50
#: How many of a stop's cheapest gaps are put to the exact check: at first, and if those all fail.
_TRIED_FIRST, _TRIED_AT_MOST = 8, 40
_MOST_FOR_NEAREST = 1_000
#: Under these rules, a gap that has room on crisp quantiles does have room.
_SCREENED_RULES = frozenset(
    {"fleet", "windows", "shifts", "capacity", "skills", "vehicle", "penalty", "priority"}
    | {"speed_factor", "balance"}
)


def seconds_to_construct(instance: Instance) -> float:
    """Estimate how long a solution from scratch takes, so that a time limit can leave room."""
    if is_slow_to_construct(instance):
        return _SECONDS_PER_CHECKED_INSERTION * len(instance.calls) * rows_per_route(instance)
    if instance.rules:
        return _SECONDS_PER_INSERTION * len(instance.calls)
    return instance.size * (1e-6 if _is_vast(instance.legs) else 1e-5 + 4e-9 * instance.size)


def is_slow_to_construct(instance: Instance) -> bool:
    """Tell whether exact checks make `greedy_insert` much slower than a solver's first step."""
    return not instance.rules <= _SCREENED_RULES and len(instance.calls) >= _FEWEST_IF_SLOW


def quick_orders(legs: LegTable) -> Ints:
    """Return a batch of tours. Along paths, one of them can be driven if any tour can."""
    if isinstance(legs.roads, RoadGeometry) and _is_vast(legs):
        return _in_strips(legs, legs.roads)[None]
    if legs.complete:
        return _nearest_neighbour(legs)[None]
    # Where roads lead one way only, the stops that reach the most others must come first.
    downstream = np.argsort(-legs.possible[1:, 1:].sum(axis=1), kind="stable") + 1
    return np.array([_nearest_neighbour(legs), np.append(0, downstream)])


def drop_violations(evaluator: Evaluator, rounds: Rounds) -> Rounds:
    """Drop each round's first stop that breaks a rule, or else its last, until it is allowed."""
    instance, kept = evaluator.instance, {v: list(nodes) for v, nodes in rounds.items()}
    while True:
        used = [(vehicle, nodes) for vehicle, nodes in kept.items() if nodes]
        prices = evaluator.prices(used)
        broken = [pair for pair, price in zip(used, prices, strict=True) if price.cost == np.inf]
        if not broken:
            return kept
        for rows, routes in in_batches(instance, broken):
            for row, node in zip(rows, _first_violations(instance, routes), strict=True):
                nodes = broken[row][1]
                del nodes[nodes.index(node) if node in nodes else -1]


def greedy_insert(
    evaluator: Evaluator,
    rounds: Rounds,
    wanted: Sequence[int],
    should_stop: Callable[[], bool] = lambda: False,
) -> Rounds:
    """Put each wanted stop that the rounds lack into the cheapest gap that takes it."""
    instance = evaluator.instance
    # Times that cancel out leave more room than their quantiles show, so try again with less.
    for level in dict.fromkeys((instance.level, instance.sure_level)):
        if lacking := set(unserved_by(instance, rounds)).intersection(wanted):
            insertion = _Insertion(evaluator, rounds, level)
            for node in sorted(lacking, key=insertion.urgency):
                if not should_stop():
                    insertion.insert(node)
            rounds = drop_violations(evaluator, insertion.rounds)
    return rounds


class _Gaps(NamedTuple):
    """The legs of some rounds, each with the time that it has to spare on crisp quantiles."""

    vehicles: Ints
    slots: Ints  # how many of the round's nodes come before
    tails: Ints
    heads: Ints
    leaves: Floats  # when the tail is left
    due: Floats  # by when the head must be reached
    saved: Floats  # the leg's median average
    demands: Floats  # of the whole round, unless it may reload


class _Insertion:
    """Screens gaps on crisp quantiles, and has the evaluator check what those cannot settle."""

    def __init__(self, evaluator: Evaluator, rounds: Rounds, level: float) -> None:
        self._evaluator, self._instance = evaluator, evaluator.instance
        additive = Criterion(Standard(), MedianAverage(), ("standard", "median-average"))
        config = attrs.evolve(self._instance.config, on_time=level)
        self._crisp = attrs.evolve(self._instance, criterion=additive, config=config)
        self._services = quantile(self._instance.work[:, :, -1], level).min(axis=0)
        self._is_sure = level == self._instance.level and self._instance.rules <= _SCREENED_RULES
        self.rounds = {vehicle: list(nodes) for vehicle, nodes in rounds.items() if len(nodes)}
        self._gaps = {vehicle: self._gaps_of(vehicle) for vehicle in self.rounds}
        self._all_gaps: _Gaps | None = None
        for kind in np.unique(self._instance.kinds).tolist():
            self._open_spare(kind)

    def urgency(self, node: int) -> tuple[bool, float, float, float, int]:
        """The important, the urgent and the bulky go first, while there is still room."""
        instance = self._instance
        is_optional, size = instance.penalties[node] < np.inf, instance.loads.demands[node].sum()
        return is_optional, -instance.priorities[node], instance.closes[node], -size, node

    def insert(self, node: int) -> None:
        """Place a stop, or with a shipment's pickup also its delivery, if that fits and pays."""
        instance, partner = self._instance, int(self._instance.partners[node])
        if NONE < partner < node:
            return
        penalty = instance.penalties[node] + (0 if partner == NONE else instance.penalties[partner])
        options = list(self._options(node, partner))
        for some in options[:_TRIED_FIRST], options[_TRIED_FIRST:]:
            if not some:
                return
            costs = np.array([cost for cost, _ in some])
            if not self._is_sure:
                costs = self._added_costs([changed for _, changed in some])
            if costs.min() < penalty:
                self._replace(*some[int(costs.argmin())][1])
                return

    def _options(self, node: int, partner: int) -> Iterator[tuple[float, Round]]:
        """Yield changed rounds that may be allowed, with what each roughly adds, cheapest first."""
        if self._all_gaps is None:
            self._all_gaps = _Gaps._make(
                map(np.concatenate, zip(*self._gaps.values(), strict=True))
            )
        gaps = self._all_gaps
        first, costs = self._open_to(gaps, node)
        second = first
        if partner != NONE:
            later, more = self._open_to(gaps, partner)
            same = gaps.vehicles[first, None] == gaps.vehicles[later]
            one, other = np.nonzero(same & (first[:, None] <= later))
            first, second, costs = first[one], later[other], costs[one] + more[other]
        order = np.argsort(costs, kind="stable")[: 1 if self._is_sure else None]
        # An idle vehicle's gap is costly, and the likeliest to do when the cheap ones do not.
        is_idle = gaps.tails[first[order]] == gaps.heads[first[order]]
        # A gap is tried in up to three ways. Where routes are slow to check, fewer gaps are.
        affordable = steps_per_batch(self._instance) // (3 * (gaps.slots.max() + 1))
        tried = np.clip(affordable, _TRIED_FIRST, _TRIED_AT_MOST)
        for option in order[is_idle | (np.arange(len(order)) < tried)].tolist():
            vehicle, slot = int(gaps.vehicles[first[option]]), int(gaps.slots[first[option]])
            nodes, end = self.rounds.get(vehicle, []), int(gaps.slots[second[option]])
            added = [node] if partner == NONE else [node, *nodes[slot:end], partner]
            yield costs[option], (vehicle, [*nodes[:slot], *added, *nodes[end:]])
            if (reload := int(self._instance.reloads[vehicle])) != NONE:
                for trip in [reload, *added], [*added, reload]:
                    yield costs[option], (vehicle, [*nodes[:slot], *trip, *nodes[end:]])

    def _open_to(self, gaps: _Gaps, node: int) -> tuple[Ints, Floats]:
        """Return the gaps that seem to have room for a node, and what it adds in each."""
        instance = self._instance
        opens, closes = instance.opens[node], instance.closes[node]
        loads = gaps.demands + instance.loads.demands[node]
        closed = exceeds(loads, instance.loads.capacities[gaps.vehicles]).any(axis=1)
        closed |= exceeds(gaps.leaves, closes) | exceeds(opens, gaps.due)
        rows = np.flatnonzero(~closed & instance.suits(gaps.vehicles, node))
        vehicles, here = gaps.vehicles[rows], np.array(node)
        there, to_cost = self._legs(vehicles, gaps.tails[rows], here)
        onward, from_cost = self._legs(vehicles, here, gaps.heads[rows])
        arrival = gaps.leaves[rows] + there
        done = np.maximum(arrival, opens) + self._services[node] + onward
        costs = to_cost + from_cost - gaps.saved[rows] + self._services[node]
        fits = ~(exceeds(arrival, closes) | exceeds(done, gaps.due[rows]) | np.isinf(costs))
        return rows[fits], costs[fits]

    def _added_costs(self, changed: list[Round]) -> Floats:
        before = [(vehicle, self.rounds.get(vehicle, [])) for vehicle, _ in changed]
        old, new = np.reshape(self._evaluator.prices(before + changed), (2, -1, 3))[..., 0]
        is_paid = [bool(nodes) or self._instance.fleet.underway[v] for v, nodes in before]
        return np.asarray(new - np.where(is_paid & (old < np.inf), old, 0))

    def _replace(self, vehicle: int, nodes: Sequence[int]) -> None:
        was_idle = vehicle not in self.rounds
        self.rounds[vehicle] = list(nodes)
        self._gaps[vehicle], self._all_gaps = self._gaps_of(vehicle), None
        if was_idle:
            self._open_spare(int(self._instance.kinds[vehicle]))

    def _open_spare(self, kind: int) -> None:
        """Of the idle vehicles of one kind, it is enough to try one."""
        alike = np.flatnonzero(self._instance.kinds == kind).tolist()
        if (spare := next((v for v in alike if v not in self.rounds), None)) is not None:
            self._gaps[spare] = self._gaps_of(spare)

    def _gaps_of(self, vehicle: int) -> _Gaps:
        instance, nodes = self._instance, self.rounds.get(vehicle, [])
        routes = Routes.of(instance, np.array([vehicle]), [nodes])
        table = timetable(self._crisp, *lay_out(instance, routes, instance.legs.look_up))
        (tails,), (heads,) = routes.legs()
        done = np.maximum(table.by[0], table.opens[0])[:-1] + self._services[nodes]
        spare = np.append(instance.closes[nodes], instance.fleet.latest[vehicle]) - table.needed[0]
        carried = nodes if instance.reloads[vehicle] == NONE else []
        return _Gaps(
            vehicles=np.full(len(tails), vehicle),
            slots=np.arange(len(tails)),
            tails=tails,
            heads=heads,
            leaves=np.append(table.steps.departure, done),
            due=np.minimum.accumulate(spare[::-1])[::-1] + table.needed[0],
            saved=median_average(table.legs[0]) * bool(nodes),
            demands=np.tile(instance.loads.demands[carried].sum(axis=0), (len(tails), 1)),
        )

    def _legs(self, vehicles: Ints, tails: Ints, heads: Ints) -> tuple[Floats, Floats]:
        """Return crisp times and costs, infinite where a leg is missing."""
        times, missing = self._instance.legs.least_times(tails, heads)
        times /= self._instance.fleet.speed[vehicles, None]
        barred = np.where(missing, np.inf, 0)
        return quantile(times, self._crisp.level) + barred, median_average(times) + barred


def _first_violations(instance: Instance, routes: Routes) -> list[int]:
    """Return each route's first node that breaks a rule of its own, or `NONE`."""
    timed = schedule(instance, routes)
    nodes = np.column_stack([timed.routes.nodes, timed.table.steps.nodes])
    violates = np.column_stack([timed.faults.at_steps | timed.legs.missing, timed.pricing.late > 0])
    first = nodes[np.arange(len(nodes)), violates.argmax(axis=1)]
    return list(np.where(violates.any(axis=1), first, NONE).tolist())


def _is_vast(legs: LegTable) -> bool:
    return isinstance(legs.roads, RoadGeometry) and legs.size > _MOST_FOR_NEAREST


def _nearest_neighbour(legs: LegTable) -> Ints:
    order = legs.nodes.copy()
    for done in range(1, legs.size):
        nearest = done + int(legs.lengths(order[done - 1], order[done:]).argmin())
        order[done], order[nearest] = order[nearest], order[done]
    return order


def _in_strips(legs: LegTable, roads: RoadGeometry) -> Ints:
    x, y = roads.points[legs.origins[1:], :2].T
    strips = np.argsort(np.argsort(x)) // int(np.sqrt(3 * legs.size))
    return np.append(0, np.lexsort((np.where(strips % 2, -y, y), strips)) + 1)
