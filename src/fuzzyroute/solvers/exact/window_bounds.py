"""Which sets of stops one vehicle might serve, and which partial routes can still be on time."""

from collections.abc import Iterator

import numpy as np

from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.evaluation.steps import Routes, lay_out
from fuzzyroute.evaluation.timetable import exceeds, timetable
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.fuzzy.measures import quantile
from fuzzyroute.fuzzy.rankings import TOLERANCE
from fuzzyroute.solvers.exact.held_karp import fill_table


class WindowBounds:
    """Tabulates the latest moment to leave each node and still serve each set of stops.

    If times add corner by corner the table is exact. Otherwise it rests on the earliest corners,
    and the exact evaluation has the last word.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        nodes = instance.legs.nodes
        self._departure, ends = instance.problem.vehicles[0].hours
        self._times = instance.legs.quantiles(nodes[:, None], nodes, instance.sure_level)
        self._services = quantile(instance.services, instance.sure_level)
        self._opens = instance.opens
        self._closes = np.append(ends, instance.closes[1:])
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
        demands, capacity = self._instance.loads.demands, self._instance.loads.capacities[0]
        loads = np.zeros((1, demands.shape[1]))
        for demand in demands[1:]:
            loads = np.vstack([loads, loads + demand])
        sets = np.arange(len(loads))
        allowed = (sets & ~servable == 0) & (self._departure <= -self._lateness[:, 0])
        sets = sets[allowed & ~exceeds(loads, capacity).any(axis=1)]
        counts = np.bitwise_count(sets)
        for count in np.unique(counts[counts > 0])[::-1]:
            yield sets[counts == count]

    def extend(self, leaves: Floats, tails: Ints, heads: Ints, unvisited: Ints) -> Floats:
        """Return how early each head can be left; infinite if it, or the rest, would be late."""
        arrival = leaves + self._times[tails, heads]
        done = np.maximum(arrival, self._opens[heads]) + self._services[heads]
        is_late = exceeds(arrival, self._closes[heads]) | (done > -self._lateness[unvisited, heads])
        return np.where(is_late, np.inf, done)

    def on_time(self, calls: Ints, whole: bool) -> Bools:
        """Check routes exactly where the table is only a bound, with their end if `whole`."""
        instance = self._instance
        if instance.criterion.additive or not len(calls):
            return np.ones(len(calls), dtype=bool)
        routes = Routes(np.zeros(len(calls), dtype=np.int64), np.pad(calls, ((0, 0), (0, 1))))
        table = timetable(instance, *lay_out(instance, routes, instance.legs.look_up))
        return np.asarray(~exceeds(table.by, table.closes)[:, : None if whole else -1].any(axis=1))
