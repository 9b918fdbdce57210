"""Travel times that change along the day, after Ichoua, Gendreau and Potvin (2003).

A leg has a time in each period. The vehicle covers it at the pace of the period that it is in,
and changes pace at each boundary, so with crisp times leaving later never means arriving earlier.
"""

import math
from functools import cached_property
from typing import Protocol

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.network.roads import RoadGeometry, RoadMatrix


class LegTimes(Protocol):
    """One period's legs among numbered places, as a `RoadMatrix` gives them."""

    def between(self, tails: Ints, heads: Ints) -> Floats:
        """Return a new array of shape (..., 4); zero from a place to itself."""

    def lengths(self, tails: Ints, heads: Ints) -> Floats:
        """Return one number a leg, which is infinite if the leg is missing."""

    def distances_between(self, tails: Ints, heads: Ints) -> Floats: ...


@attrs.frozen(eq=False)
class ScaledTable:
    """A table's times, multiplied corner by corner. The periods of a day share the one table."""

    base: RoadMatrix | RoadGeometry
    pace: Floats  # the four factors

    def between(self, tails: Ints, heads: Ints) -> Floats:
        return self.base.between(tails, heads) * self.pace

    def lengths(self, tails: Ints, heads: Ints) -> Floats:
        return self.base.lengths(tails, heads)

    def distances_between(self, tails: Ints, heads: Ints) -> Floats:
        return self.base.distances_between(tails, heads)


@attrs.frozen(eq=False)
class Periods:
    """Legs by period. A leg that is missing in one period is missing in all."""

    #: When each period begins, in ascending order. With a `cycle`, the first begins at 0.
    starts: Floats
    #: One for each period. Periods with the same times share one object.
    tables: tuple[LegTimes, ...]
    #: The length of the day after which the periods repeat. Without one, the first period also
    #: holds before its start, and the last for ever.
    cycle: float = math.inf

    def number_at(self, moments: Floats) -> Ints:
        """Number the period of each moment. The numbers run on from one day to the next."""
        if self.cycle == math.inf:
            return np.maximum(np.searchsorted(self.starts, moments, side="right") - 1, 0)
        days, clock = np.divmod(moments, self.cycle)
        within = np.searchsorted(self.starts, clock, side="right") - 1
        return np.asarray(days.astype(np.int64) * len(self.starts) + within)

    def start_of(self, numbers: Ints) -> Floats:
        """Return when numbered periods begin; infinite where there is no such boundary."""
        if self.cycle == math.inf:
            return np.concatenate([[-np.inf], self.starts[1:], [np.inf]])[numbers]
        days, within = np.divmod(numbers, len(self.starts))
        return np.asarray(days * self.cycle + self.starts[within])

    def table_of(self, numbers: Ints) -> Ints:
        """Return the position of numbered periods' tables in `distinct`."""
        return self._positions[numbers % len(self.starts)]

    @cached_property
    def distinct(self) -> list[LegTimes]:
        return list({id(table): table for table in self.tables}.values())

    def drive(self, times: Floats, leaves: Floats) -> Floats:
        """Return the times of legs that are left at fuzzy moments, both as shape (legs, 4).

        `times` has shape (legs, distinct tables, 4). Each corner is driven by itself, and the
        four times are then put in order.
        """
        by_corner = times.swapaxes(1, 2).reshape(leaves.size, -1)
        first, second, third, last = self.cover(by_corner, leaves.ravel()).reshape(-1, 4).T
        a2, a3 = np.minimum(second, third), np.maximum(second, third)
        return np.column_stack([np.minimum(first, a2), a2, a3, np.maximum(last, a3)])

    def cover(self, times: Floats, moments: Floats, backwards: bool = False) -> Floats:
        """Return how long crisp drives take that begin at `moments`, or else end at them.

        `times` has shape (drives, distinct tables).
        """
        elapsed = np.zeros(len(moments))
        drives, share, now = np.arange(len(moments)), np.ones(len(moments)), moments
        if self.cycle < math.inf and times.max(initial=0) > self.cycle:
            # A whole day covers the same share of a drive, whenever it begins.
            spans = np.diff(self.starts, append=self.cycle)
            daily = (spans / np.maximum(times[:, self._positions], 1e-100)).sum(axis=1)
            days = np.maximum(np.floor(1 / daily) - 1, 0)
            elapsed, share = days * self.cycle, 1 - days * daily
        numbers = self.number_at(moments)
        while len(drives):
            boundary = self.start_of(numbers if backwards else numbers + 1)
            whole, room = times[drives, self.table_of(numbers)], np.abs(boundary - now)
            elapsed[drives] += np.minimum(share * whole, room)
            on = share * whole > room
            drives, share, now = drives[on], share[on] - room[on] / whole[on], boundary[on]
            numbers = numbers[on] + (-1 if backwards else 1)
        return elapsed

    @cached_property
    def _positions(self) -> Ints:
        positions = {id(table): position for position, table in enumerate(self.distinct)}
        return np.array([positions[id(table)] for table in self.tables])
