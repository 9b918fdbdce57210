"""One vehicle's best route through each set of stops, under any rules.

Routes grow a call at a time. Each carries its channels, so it has a lower bound on its cost and
is dropped once it is surely late or overloaded. The exact evaluation then takes a set's routes in
order of their bounds, until no other can win.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.evaluation.instance import NONE, Fleet, Instance
from fuzzyroute.evaluation.pricing import best_in_groups
from fuzzyroute.evaluation.solution import price_routes, steps_per_batch
from fuzzyroute.evaluation.steps import Routes
from fuzzyroute.evaluation.timetable import decode, encode, exceeds, excess
from fuzzyroute.fuzzy import MedianAverage, Standard
from fuzzyroute.fuzzy.arrays import Floats, Ints, batches
from fuzzyroute.fuzzy.criterion import WORST, Criterion, Scores
from fuzzyroute.fuzzy.measures import median_average, quantile, typical

_CHILDREN_PER_STEP = 20_000
#: A bound that says nothing. It is finite, so that a rate of zero makes it zero.
_NO_BOUND = -1e250


class Columns(NamedTuple):
    """Routes that a partition can choose from. Stop k is bit k - 1 of a set."""

    sets: Ints
    prices: Floats  # (routes, 3), as a `Price`
    nodes: NDArray[np.int16]  # (routes, 2 × calls), with `NONE` in the places that are not used

    def take(self, rows: Ints | slice) -> "Columns":
        return Columns._make(field[rows] for field in self)


class _Prefixes(NamedTuple):
    """Beginnings of routes, all with as many calls."""

    nodes: NDArray[np.int16]
    sets: Ints
    last: Ints
    total: Floats  # the channels of all legs and work
    origin: Floats  # one candidate for the time: the departure, or the last opening waited for
    since: Floats  # and its channels
    charges: Floats  # for distance, lateness and service
    distance: Floats
    peak: Floats  # the greatest load of this trip, as far as its calls so far go
    pickups: Floats
    shipped: Floats

    def take(self, rows: Ints | slice) -> "_Prefixes":
        return _Prefixes._make(field[rows] for field in self)

    @staticmethod
    def joined(parts: "list[_Prefixes]") -> "_Prefixes":
        return _Prefixes._make(map(np.concatenate, zip(*parts, strict=True)))


class Enumeration:
    def __init__(self, instance: Instance, vehicle: int, calls: Ints) -> None:
        self._instance, self._vehicle = instance, vehicle
        self._calls = calls[instance.suits(vehicle, calls)]
        self._depot = int(instance.depots[vehicle])
        self._terms = Fleet._make(column[vehicle] for column in instance.fleet)
        # Under periods only the least times are known, and their sum is the only sure bound.
        self._has_periods = "periods" in instance.rules
        self._criterion, self._level = instance.criterion, instance.level
        if self._has_periods:
            self._criterion = Criterion(Standard(), MedianAverage(), ("standard", "median"))
            self._level = instance.sure_level
        tails, heads = instance.legs.nodes[:, None], instance.legs.nodes
        times, self._missing = instance.legs.least_times(tails, heads)
        driven = ~instance.legs.absent(tails, heads)
        self._legs = encode(self._criterion, times / self._terms.speed, driven)
        _, distances = instance.legs.look_up(tails, heads)
        least = 0 if distances is None else distances.min(axis=-1)
        self._distances = np.where(self._missing, 0, least)
        work = np.tile(instance.work[instance.types[vehicle]], (instance.size, 1, 1, 1))
        work[instance.places[tails, 0] == instance.places[heads, 1], :-1] = 0
        self._work = self._criterion.combine(encode(self._criterion, work, work[..., 3] > 0))
        charged = least if instance.legs.tariff is None else instance.legs.tariffs(tails, heads)
        self._charges = self._terms.distance_cost * np.where(self._missing, 0, charged)
        self._charges += self._terms.service_surcharge * typical(work).sum(axis=-1)

    def columns(self) -> Generator[None, None, Columns]:
        """Return each set's cheapest route and, under `balance`, its shorter ones."""
        prefixes, found = self._start(), []
        for _ in self._calls:
            grown, closed = [], []
            for rows in batches(len(prefixes.sets), _CHILDREN_PER_STEP // len(self._calls)):
                grown.append(self._children(prefixes.take(rows)))
                closed.append(self._closed(grown[-1]))
                yield None
            if not grown:
                break
            prefixes = _Prefixes.joined(grown)
            found += yield from self._resolve(joined(closed))
        width = 2 * len(self._instance.calls)
        none = Columns(
            np.zeros(0, dtype=np.int64), np.zeros((0, 3)), np.zeros((0, width), np.int16)
        )
        return joined([none, *found])

    def _start(self) -> _Prefixes:
        neutral, (zero, origin) = self._criterion.neutral[None], np.zeros((2, 1))
        nodes = np.full((1, 2 * len(self._instance.calls)), NONE, dtype=np.int16)
        loads = np.zeros((3, 1, self._instance.loads.demands.shape[1]))
        sets, last = np.array([0]), np.array([self._depot])
        origin += self._terms.earliest
        return _Prefixes(nodes, sets, last, neutral, origin, neutral, zero, zero, *loads)

    def _children(self, parents: _Prefixes) -> _Prefixes:
        instance, reload = self._instance, int(self._instance.reloads[self._vehicle])
        count = int(np.bitwise_count(parents.sets[0]))
        if reload != NONE and (count or self._terms.underway):
            emptied = parents._replace(peak=parents.shipped, pickups=0 * parents.pickups)
            reloaded = self._visit(emptied, np.full(len(parents.sets), reload), 2 * count)
            parents = _Prefixes.joined([parents, reloaded])
        bits, partners = 1 << self._calls - 1, instance.partners[self._calls]
        pickups = np.where((partners != NONE) & (partners < self._calls), bits >> 1, 0)
        is_next = parents.sets[:, None] & (bits | pickups) == pickups
        # The bare stop at the vehicle's end may come on top of `max_stops`.
        rows, which = np.nonzero(is_next & (count <= self._terms.max_stops or self._terms.underway))
        children = parents.take(rows)
        children = children._replace(sets=children.sets | bits[which])
        return self._visit(children, self._calls[which], 2 * count + 1)

    def _visit(self, before: _Prefixes, nodes: Ints, column: int) -> _Prefixes:
        """Go on to a node each, and keep the routes that may still be allowed."""
        instance, merge, loads = self._instance, self._criterion.merge, self._instance.loads
        legs = before.last, nodes
        since = merge(before.since, self._legs[legs])
        by = before.origin
        if "windows" in instance.rules:
            by = by + quantile(decode(self._criterion, since), self._level)
        waits = instance.opens[nodes] > by
        since[waits] = self._criterion.neutral
        rates = np.where(instance.late_costs < np.inf, instance.late_costs, 0)[nodes]
        lateness = rates * excess(by, instance.windows[nodes, -1, 1])
        pickups = before.pickups + loads.pickups[nodes]
        shipped = before.shipped + loads.transfers[nodes]
        after = _Prefixes(
            nodes=before.nodes.copy(),
            sets=before.sets,
            last=nodes,
            total=merge(merge(before.total, self._legs[legs]), self._work[legs]),
            origin=np.where(waits, instance.opens[nodes], before.origin),
            since=merge(since, self._work[legs]),
            charges=before.charges + self._charges[legs] + lateness,
            distance=before.distance + self._distances[legs],
            peak=np.maximum(before.peak + loads.demands[nodes], pickups + shipped),
            pickups=pickups,
            shipped=shipped,
        )
        after.nodes[:, column] = nodes
        # What is on board is delivered, however late it gets.
        fails = self._missing[legs] | exceeds(by, instance.closes[nodes]) & ~instance.aboard[nodes]
        fails |= exceeds(after.peak, loads.capacities[self._vehicle]).any(axis=1)
        return after.take(np.flatnonzero(~fails))

    def _closed(self, routes: _Prefixes) -> Columns:
        """Drive to the end, and return the routes that may be allowed with bounds as prices."""
        instance, terms, criterion = self._instance, self._terms, self._criterion
        legs = routes.last, self._depot
        duration = decode(criterion, criterion.merge(routes.total, self._legs[legs]))
        since = decode(criterion, criterion.merge(routes.since, self._legs[legs]))
        fails = exceeds(routes.origin + quantile(since, self._level), terms.latest)
        fails |= exceeds(quantile(duration, self._level), terms.max_duration * (1 + 1e-9))
        fails |= exceeds(routes.distance + self._distances[legs], terms.max_distance)
        fails = (fails & ~terms.underway) | self._missing[legs]
        for pickup in np.flatnonzero(instance.partners > instance.legs.nodes).tolist():
            fails |= (routes.sets >> pickup - 1) & 3 == 1
        ranked, median = instance.criterion.score(duration), median_average(duration)
        if self._has_periods and not (instance.criterion.monotone and instance.criterion.additive):
            ranked = median = np.full(len(ranked), _NO_BOUND)
        cost = terms.fixed_cost + terms.time_cost * ranked + routes.charges + self._charges[legs]
        if terms.waiting_cost and not (terms.chooses_departure or self._has_periods):
            busy = (
                terms.earliest + typical(duration) + instance.breaks.durations[self._vehicle].sum()
            )
            cost += terms.waiting_cost * np.maximum(routes.origin + typical(since) - busy, 0)
        bounds = Columns(routes.sets, np.column_stack([cost, ranked, median]), routes.nodes)
        return bounds.take(np.flatnonzero(~fails))

    def _resolve(self, open_routes: Columns) -> Generator[None, None, list[Columns]]:
        """Replace bounds by exact prices, for all routes that could be their set's best."""
        cost, _, median = open_routes.prices.T
        open_routes = open_routes.take(np.lexsort((median, cost, open_routes.sets)))
        best = np.full((2 ** len(self._instance.calls), 3), WORST.score)
        per_batch = steps_per_batch(self._instance) // (len(self._instance.calls) + 1)
        found, count = [], 1
        while len(sets := open_routes.sets):
            is_tried = np.arange(len(sets)) - np.searchsorted(sets, sets) < count
            tried, rest = (open_routes.take(np.flatnonzero(m)) for m in (is_tried, ~is_tried))
            for rows in batches(len(tried.sets), per_batch):
                exact = self._exact(tried.take(rows))
                found.append(exact := exact.take(self._could_win(exact, best)))
                if len(exact.sets):
                    top = exact.take(best_in_groups(exact.sets, *exact.prices.T[::2]))
                    wins = Scores(*top.prices.T[::2]).beats(Scores(*best[top.sets].T[::2]))
                    best[top.sets[wins]] = top.prices[wins]
                yield None
            open_routes, count = rest.take(self._could_win(rest, best)), 3 * count
        return found

    def _could_win(self, routes: Columns, best: Floats) -> Ints:
        cost, ranked, median = routes.prices.T
        best_cost, best_ranked, best_median = best[routes.sets].T
        is_shorter = (ranked < best_ranked) & ("balance" in self._instance.rules)
        return np.flatnonzero(
            Scores(cost, median).beats(Scores(best_cost, best_median)) | is_shorter
        )

    def _exact(self, routes: Columns) -> Columns:
        """Return the routes that are allowed, with their true prices."""
        is_used = routes.nodes != NONE
        packed = np.take_along_axis(routes.nodes, is_used.argsort(axis=1, kind="stable"), axis=1)
        depots = np.full(len(packed), self._depot)
        nodes = np.column_stack([packed[:, -is_used.sum(axis=1).max() :], depots])
        prices = price_routes(self._instance, Routes(np.full(len(nodes), self._vehicle), nodes))
        return routes._replace(prices=prices).take(np.flatnonzero(prices[:, 0] < np.inf))


def joined(parts: list[Columns]) -> Columns:
    return Columns._make(map(np.concatenate, zip(*parts, strict=True)))
