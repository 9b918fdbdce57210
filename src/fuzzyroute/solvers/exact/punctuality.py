"""Which sets of stops one vehicle might serve, and which partial routes can still be on time."""

from collections.abc import Iterator

import numpy as np

from fuzzyroute.evaluation.day import Day
from fuzzyroute.evaluation.timetable import exceeds
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.fuzzy.measures import quantile
from fuzzyroute.fuzzy.rankings import TOLERANCE
from fuzzyroute.solvers.exact.held_karp import fill_table


class Punctuality:
    """Tabulates the latest moment to leave each node and still serve each set of stops.

    If times add corner by corner the table is exact. Otherwise it rests on the earliest corners,
    and each arrival is also checked under the arithmetic itself.
    """

    def __init__(self, day: Day) -> None:
        self._day = day
        nodes = day.legs.nodes
        self._departure, ends = day.problem.vehicles[0].hours
        self._times = day.legs.quantiles(nodes[:, None], nodes, day.sure_level)
        self._services = quantile(day.services, day.sure_level)
        self._channels, _ = day.objective.channels(nodes[:, None], nodes)
        self._opens = day.windows[:, 0]
        self._closes = np.append(ends, day.windows[1:, 1])
        self._lateness = np.zeros((0, 0))

    def prepare(self) -> Iterator[None]:
        # The table holds minus the latest moments, so that less is better.
        closes = np.minimum(
            self._closes + TOLERANCE * np.abs(self._closes), np.finfo(float).max / 4
        )

        def extend(first: Ints, rest: Floats) -> Floats:
            arrival = np.minimum(closes[first], -rest - self._services[first])
            too_early = self._opens[first] + self._services[first] > -rest
            return np.asarray(
                self._times.take(first, axis=1) - np.where(too_early, -np.inf, arrival)
            )

        self._lateness = yield from fill_table(self._times[:, 0] - closes[0], extend)

    def sets(self, servable: int) -> Iterator[Ints]:
        """Yield the sets that fit the vehicle and may be on time, by size, the largest first."""
        day = self._day
        loads = np.zeros((1, day.demands.shape[1]))
        for demand in day.demands[1:]:
            loads = np.vstack([loads, loads + demand])
        sets = np.arange(len(loads))
        allowed = (sets & ~servable == 0) & (self._departure <= -self._lateness[:, 0])
        sets = sets[allowed & ~exceeds(loads, day.capacities[0]).any(axis=1)]
        counts = np.bitwise_count(sets)
        for count in np.unique(counts[counts > 0])[::-1]:
            yield sets[counts == count]

    def allows(self, orders: Ints, unvisited: Ints) -> Bools:
        """Tell which routes from node 0 are on time at their last stop and may be at the rest."""
        leaves = np.full(len(orders), self._departure)
        for tails, heads in zip(orders.T, orders.T[1:], strict=False):
            arrival = leaves + self._times[tails, heads]
            leaves = np.maximum(arrival, self._opens[heads]) + self._services[heads]
        last = orders[:, -1]
        allowed = ~exceeds(arrival, self._closes[last]) & (
            leaves <= -self._lateness[unvisited, last]
        )
        if not self._day.criterion.additive:
            allowed[allowed] = self.arrive_in_time(orders[allowed])
        return allowed

    def arrive_in_time(self, orders: Ints) -> Bools:
        """Check the last arrival of each route against all its candidates. Node 0 is the end."""
        day, criterion = self._day, self._day.criterion
        closes = self._closes[orders[:, -1]]
        late = np.zeros(len(orders), dtype=bool)
        since = np.tile(criterion.neutral, (len(orders), 1))
        for step in reversed(range(orders.shape[1] - 1)):
            tails, heads = orders[:, step], orders[:, step + 1]
            since = criterion.merge(since, self._channels[tails, heads])
            since = criterion.merge(since, day.service_channels[tails])
            origins = self._opens[tails] if step else np.full(len(orders), self._departure)
            counts = np.isfinite(closes) & ((origins > self._departure) | (step == 0))
            counts &= (since != criterion.neutral).any(axis=1)
            totals = quantile(criterion.decode(since[counts]), day.level)
            late[counts] |= exceeds(origins[counts] + totals, closes[counts])
        return ~late
