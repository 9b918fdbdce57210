"""Every leg that a route could use, between numbered nodes."""

from collections.abc import Iterator
from functools import cached_property, reduce

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints, batches
from fuzzyroute.fuzzy.measures import quantile
from fuzzyroute.network.periods import Periods
from fuzzyroute.network.roads import RoadGeometry, RoadMatrix

#: In place of a row: the vehicle may start, or end, anywhere.
FREE = -1
#: Blocks of this many legs stay in the processor's cache.
_LEGS_PER_BLOCK = 30_000


@attrs.frozen(eq=False)
class LegTable:
    """Makes every route a closed tour.

    Node 0 is a *depot*: the first vehicle's start when it is left, and its end when it is entered.
    A leg from a free start or to a free end is *absent*: it adds nothing to a route. A leg that
    no road allows is *missing*: its time is infinite.
    """

    roads: RoadMatrix | RoadGeometry
    origins: Ints  # for each node, its row in `roads` when it is left
    targets: Ints  # and when it is entered
    #: If times change along the day. `roads` then only says what a leg is like in general.
    periods: Periods | None = None
    #: The network's tariff among the rows of `roads`, if it has one.
    tariff: Floats | None = None

    @property
    def size(self) -> int:
        return len(self.origins)

    @cached_property
    def nodes(self) -> Ints:
        return np.arange(self.size)

    @cached_property
    def has_free_end(self) -> bool:
        return FREE in self.origins or FREE in self.targets

    @cached_property
    def closed(self) -> bool:
        return not self.has_free_end and np.array_equal(self.origins, self.targets)

    @property
    def two_way(self) -> bool:
        """Whether a leg between two stops takes as long in either direction."""
        return self.roads.symmetric

    @cached_property
    def complete(self) -> bool:
        return self.roads.complete or bool(self.possible.sum() == self.size * (self.size - 1))

    @cached_property
    def possible(self) -> Bools:
        """Which legs between different nodes are not missing, as shape (size, size)."""
        blocks = [np.isfinite(self.lengths(tails, self.nodes)) for tails in self.blocks()]
        possible: Bools = np.concatenate(blocks)
        np.fill_diagonal(possible, False)
        return possible

    def blocks(self) -> Iterator[Ints]:
        """Yield all nodes in columns, each small enough to pair with every node at once."""
        return (self.nodes[rows, None] for rows in batches(self.size, _LEGS_PER_BLOCK // self.size))

    def absent(self, tails: Ints, heads: Ints) -> Bools:
        return np.asarray((self.origins[tails] == FREE) | (self.targets[heads] == FREE))

    def times(self, tails: Ints, heads: Ints) -> Floats:
        """Return shape (..., 4) for nodes that broadcast to shape (...)."""
        return self.roads.between(*self._rows(tails, heads))

    def real_times(self, tails: Ints, heads: Ints) -> tuple[Floats, Bools]:
        """Return times that plugins can take, with missing legs as zero, and which those are."""
        times = self.times(tails, heads)
        missing = np.isinf(times[..., 0])
        if not self.roads.complete:
            times[missing] = 0
        return times, missing

    def least_times(self, tails: Ints, heads: Ints) -> tuple[Floats, Bools]:
        """Like `real_times`, with each corner's least value in any period."""
        if self.periods is None:
            return self.real_times(tails, heads)
        rows = self._rows(tails, heads)
        times = reduce(np.minimum, (table.between(*rows) for table in self.periods.distinct))
        missing = np.isinf(times[..., 0])
        return np.where(missing[..., None], 0, times), missing

    def quantiles(self, tails: Ints, heads: Ints, level: float) -> Floats:
        """Return the least time that each leg meets at a credibility; infinite if it is missing."""
        times, missing = self.least_times(tails, heads)
        return np.where(missing, np.inf, quantile(times, level))

    def look_up(self, tails: Ints, heads: Ints) -> tuple[Floats, Floats | None]:
        """Return times (..., tables, 4) and distances (..., tables) in each distinct period."""
        rows = self._rows(tails, heads)
        tables = [self.roads] if self.periods is None else self.periods.distinct
        times = np.stack([table.between(*rows) for table in tables], axis=-2)
        if not self.roads.has_distances:
            return times, None
        return times, np.stack([table.distances_between(*rows) for table in tables], axis=-1)

    def tariffs(self, tails: Ints, heads: Ints) -> Floats:
        assert self.tariff is not None
        return self.tariff[self._rows(tails, heads)]

    def lengths(self, tails: Ints, heads: Ints) -> Floats:
        """Return one number a leg: see `RoadMatrix.lengths`."""
        return self.roads.lengths(*self._rows(tails, heads))

    def _rows(self, tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
        origins, targets = self.origins[tails], self.targets[heads]
        if not self.has_free_end:
            return origins, targets
        absent = (origins == FREE) | (targets == FREE)
        return np.where(absent, 0, origins), np.where(absent, 0, targets)
