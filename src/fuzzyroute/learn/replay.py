"""What a plan would have promised for tours of logged legs, timed as the evaluation times them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, cast

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.fuzzy.measures import typical
from fuzzyroute.learn.tours import Tours
from fuzzyroute.learn.trips import Trips, weekdays_of
from fuzzyroute.network.periods import Periods
from fuzzyroute.network.traffic.day import Effect
from fuzzyroute.network.traffic.learnt import Services
from fuzzyroute.text.clock import DAY, SECONDS_IN

#: Each takes a time for every hour of the day, so this bounds the memory.
_LEGS_AT_ONCE = 20_000


class Replayed(NamedTuple):
    #: Shape (tours, channels), of all their legs and services.
    channels: Floats
    #: The sum of their typical times.
    typical: Floats
    #: How long the tours really took.
    taken: Floats


@attrs.frozen(eq=False)
class Forecast:
    """What is expected of a log's legs, in its unit."""

    trips: Trips
    #: Each leg's time on the network, before any traffic. Infinite if it is not on the network.
    times: Floats
    #: For each day of the week, the traffic's effects by the second at which each begins.
    effects: Sequence[dict[int, Effect]] | None = None
    services: Services | None = None

    def replay_all(self, tours: Tours, criterion: Criterion, every: int = 1) -> Replayed:
        """Time tours from leaving their first place to reaching their last."""
        replayed = [
            self._replay(rows[::every], departures[::every], criterion)
            for rows, departures in zip(tours.by_length, tours.departures, strict=True)
        ]
        return Replayed(*map(np.concatenate, zip(*replayed, strict=True)))

    def _replay(self, rows: Ints, departures: Floats, criterion: Criterion) -> Replayed:
        channels, usual = np.tile(criterion.neutral, (len(rows), 1)), np.zeros(len(rows))
        clock = self._time_of_day(departures)
        days, taken = self._days(departures), self.trips.durations[rows].sum(axis=1)
        for step, legs in enumerate(rows.T):
            if step and self._has_stays:
                service = self._services[self.trips.origins[legs]]
                channels = _added(criterion, channels, service)
                usual += typical(service)
            times = self.times[legs]
            if days:
                elapsed = criterion.decode(channels) if step else np.zeros(times.shape)
                for tours, drive in days:
                    times[tours] = drive(legs[tours], clock[tours, None] + elapsed[tours])
            channels = _added(criterion, channels, times)
            usual += typical(times)
        if self._has_stays and self.trips.stays is not None:
            taken += np.nansum(self.trips.stays[rows[:, 1:], 0], axis=1)
        return Replayed(channels, usual, taken)

    def typical(self, legs: Ints) -> Floats:
        """Return the typical time of each leg, when it was driven."""
        times, starts = self.times[legs], self.trips.starts[legs]
        clock = self._time_of_day(starts)
        for chosen, drive in self._days(starts):
            for some in np.array_split(chosen, len(chosen) // _LEGS_AT_ONCE + 1):
                times[some] = drive(legs[some], clock[some, None].repeat(4, axis=1))
        return typical(times)

    def _time_of_day(self, moments: Floats) -> Floats:
        return moments % DAY / SECONDS_IN[self.trips.unit or "s"]

    @property
    def _has_stays(self) -> bool:
        return self.services is not None and self.trips.stays is not None

    @cached_property
    def _services(self) -> Floats:
        """The service at each of the log's places."""
        assert self.services is not None
        times = np.array([self.services.of(place) for place in self.trips.places])
        return np.asarray(times / SECONDS_IN[self.trips.unit or "s"])

    def _days(self, moments: Floats) -> list[tuple[Ints, Callable[[Ints, Floats], Floats]]]:
        """Group moments by their day's traffic, each group with what drives legs through it."""
        if self.effects is None:
            return []
        alike = np.array([self.effects.index(effects) for effects in self.effects])
        days = alike[weekdays_of(moments)]
        return [(np.flatnonzero(days == d), self._driver(self.effects[d])) for d in np.unique(days)]

    def _driver(self, effects: dict[int, Effect]) -> Callable[[Ints, Floats], Floats]:
        unit, kilometres = self.trips.unit or "s", self.trips.kilometres
        # Driving asks only which periods share a table, so the effects can stand for those.
        tables = cast(Any, tuple(effects.values()))
        periods = Periods(
            np.array(list(effects)) / SECONDS_IN[unit], tables, DAY / SECONDS_IN[unit]
        )

        def drive(legs: Ints, leaves: Floats) -> Floats:
            times, lengths = self.times[legs], None if kilometres is None else kilometres[legs]
            changed = [
                cast(Effect, each).of_legs(times, lengths, unit) for each in periods.distinct
            ]
            return periods.drive(np.stack(changed, axis=1), leaves)

        return drive


def _added(criterion: Criterion, channels: Floats, times: Floats) -> Floats:
    return criterion.merge(channels, criterion.encode(times))
