"""What every kind of traffic comes to, for one network and one day of the week."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from datetime import date
from typing import Protocol, Self

import attrs
import numpy as np

from fuzzyroute.errors import UnsupportedError
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.network.arrays import Places
from fuzzyroute.network.periods import LegTimes, ScaledTable
from fuzzyroute.network.roads import RoadGeometry, RoadMatrix, Roads
from fuzzyroute.text.clock import DAY, SECONDS_IN
from fuzzyroute.text.weekdays import WEEKDAYS, weekday

#: A leg is driven period by period, so it must not take for ever.
LONGEST_DAYS = 366


class Effect(Protocol):
    """What traffic does to times in one period. Periods with equal effects share a table."""

    def of_legs(self, times: Floats, kilometres: Floats | None, unit: str) -> Floats:
        """Return the times of legs on roads of no class, as shape (..., 4)."""

    def on(self, table: RoadMatrix | RoadGeometry, unit: str) -> LegTimes:
        """Return a view of a table of legs, without copying it."""

    def at_least(self, table: RoadMatrix | RoadGeometry, unit: str) -> LegTimes:
        """Like `on`, and no later than `on` would be for any table with longer legs."""


@attrs.frozen
class Factors:
    """Four factors for roads of each named class, and for all others."""

    usual: tuple[float, ...]
    by_class: tuple[tuple[str, tuple[float, ...]], ...] = ()

    def of_legs(self, times: Floats, kilometres: Floats | None, unit: str) -> Floats:
        return times * self.usual

    def on(self, table: RoadMatrix | RoadGeometry, unit: str) -> LegTimes:
        return ScaledTable(table, np.array(self.usual))

    at_least = on


NO_EFFECT = Factors((1.0,) * 4)


class Traffic(ABC):
    """How times change with the clock. `read_traffic` and `fit` make one."""

    @abstractmethod
    def effects(
        self, day: int | None, places: Places, roads: Roads, unit: str
    ) -> dict[int, Effect]:
        """Return the effect from each second of a day on, or refuse the network or the day."""

    def notes(self) -> list[str]:
        """Return what a plan should say of this traffic."""
        return []


@attrs.frozen(eq=False)
class TrafficDay:
    traffic: Traffic
    #: Monday is 0. None if the user named no day.
    day: int | None
    #: By the second of the day at which each begins. The first begins at 0.
    effects: Mapping[int, Effect]

    @classmethod
    def of(
        cls, traffic: Traffic, day: str | date | None, places: Places, roads: Roads, unit: str
    ) -> Self:
        number = None if day is None else weekday(day)
        if (longest := _longest(roads)) * SECONDS_IN[unit] > LONGEST_DAYS * DAY:
            raise UnsupportedError(
                f"With traffic a road can take up to {LONGEST_DAYS} days, and one takes "
                f"{longest:,.0f} {unit}. Leave out a road that is missing, or make it infinite."
            )
        changes: dict[int, Effect] = {}
        for second, effect in traffic.effects(number, places, roads, unit).items():
            if effect != next(reversed(changes.values()), None):
                changes[second] = effect
        return cls(traffic, number, changes)

    @property
    def day_name(self) -> str | None:
        return None if self.day is None else WEEKDAYS[self.day][:3]

    @property
    def has_effect(self) -> bool:
        return list(self.effects.values()) != [NO_EFFECT]

    def converted(self, old: str, new: str) -> Self:
        """Traffic goes by the clock, whatever the network's unit."""
        return self

    def describe(self) -> str:
        when = "" if self.day is None else f" on a {WEEKDAYS[self.day].title()}"
        if not self.has_effect:
            return f"The traffic changes no time{when}."
        count = len(self.effects)
        lead = f"Times follow the traffic{when}, in {count} period{'s' * (count > 1)} a day."
        return " ".join([lead, *self.traffic.notes()])


def _longest(roads: Roads) -> float:
    if isinstance(
        roads, RoadGeometry
    ):  # the farthest from the first point: half the longest at least
        reach = roads.lengths(np.zeros(1, dtype=np.int64), np.arange(roads.size)).max()
        return float(reach * roads.pace[3])
    return float(roads.times.max(initial=0, where=roads.times < np.inf))
