"""Traffic learnt from a log: a leg's trapezoid by its length, the hour and the kind of day."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.measures import typical
from fuzzyroute.network.arrays import Places
from fuzzyroute.network.metrics import EARTH
from fuzzyroute.network.paths.arcs import direct_times
from fuzzyroute.network.periods import LegTimes, ScaledTable
from fuzzyroute.network.roads import RoadGeometry, RoadMatrix, Roads
from fuzzyroute.network.traffic.day import Effect, Traffic, TrafficDay
from fuzzyroute.text.clock import SECONDS_IN
from fuzzyroute.text.weekdays import weekdays_text

_log = logging.getLogger(__name__)

Base = Literal["straight lines", "fitted network"]
HOURS = 24
#: An hour with fewer legs than this in the log is hardly covered.
FEW_LEGS = 20
#: A leg may be this many times longer, or shorter, than those that the log covers well.
_STRETCH = 1.25
#: A network's times are written with seven digits.
_SAME_TIME = 1e-4


@attrs.frozen(eq=False)
class Curve:
    """One hour's trapezoids at some lengths of leg, with straight lines between them.

    On straight lines, a length is kilometres and the values are seconds. On a fitted network, it is
    a leg's typical seconds, and the values multiply the leg's corners.
    """

    base: Base
    lengths: Floats  # ascending
    values: Floats  # (lengths, 4)

    def of_legs(self, times: Floats, kilometres: Floats | None, unit: str) -> Floats:
        at = length_of(self.base, times, kilometres, unit)
        values = np.stack(
            [np.interp(at, self.lengths, corner) for corner in self.values.T], axis=-1
        )
        scale = 1 / SECONDS_IN[unit] if self.base == "straight lines" else times
        return np.maximum.accumulate(values * scale, axis=-1)

    def on(self, table: RoadMatrix | RoadGeometry, unit: str) -> LegTimes:
        return _CurvedTable(table, self, unit)

    def at_least(self, table: RoadMatrix | RoadGeometry, unit: str) -> LegTimes:
        if self.base == "straight lines":  # there is only the one path
            return self.on(table, unit)
        return ScaledTable(table, np.full(4, self.values.min()))


def length_of(base: Base, times: Floats, kilometres: Floats | None, unit: str) -> Floats:
    if base == "straight lines":
        assert kilometres is not None
        return kilometres
    return typical(times) * SECONDS_IN[unit]


@attrs.frozen(eq=False)
class _CurvedTable:
    _table: RoadMatrix | RoadGeometry
    _curve: Curve
    _unit: str

    def between(self, tails: Ints, heads: Ints) -> Floats:
        if self._curve.base == "fitted network":
            return self._curve.of_legs(self._table.between(tails, heads), None, self._unit)
        times = self._curve.of_legs(np.zeros(4), self.distances_between(tails, heads), self._unit)
        return np.where((tails == heads)[..., None], 0.0, times)

    def lengths(self, tails: Ints, heads: Ints) -> Floats:
        return self._table.lengths(tails, heads)

    def distances_between(self, tails: Ints, heads: Ints) -> Floats:
        return self._table.distances_between(tails, heads)


@attrs.frozen(eq=False)
class KindOfDay:
    days: frozenset[int]
    #: Shape (hours, lengths, 4): see `Curve`.
    values: Floats
    #: How many legs of the log were driven in each hour.
    legs: Ints


@attrs.frozen(eq=False)
class Services:
    """Service times in seconds. A stop without a name goes by `point_name`."""

    overall: tuple[float, ...]
    by_stop: Mapping[str, tuple[float, ...]]

    def of(self, *names: object) -> tuple[float, ...]:
        """Return the time of the first name that has one of its own."""
        own = (self.by_stop.get(str(name)) for name in names if name is not None)
        return next(filter(None, own), self.overall)


def point_name(latitude: float, longitude: float) -> str:
    return f"{round(latitude * 1e4) / 1e4:.4f} {round(longitude * 1e4) / 1e4:.4f}"


@attrs.frozen(eq=False, repr=False)
class LearntTraffic(Traffic):
    base: Base
    lengths: Floats
    #: Each day of the week is in one of them.
    kinds: tuple[KindOfDay, ...]
    #: The least and the greatest length that the log covers well.
    covered: tuple[float, float]
    #: Whether the log had one time a visit, so that a leg's time holds a service as well.
    includes_service: bool = False
    services: Services | None = None
    #: A few roads of the fitted network with their corners in seconds, to know it by.
    samples: tuple[tuple[str, str, tuple[float, ...]], ...] = ()

    def effects(
        self, day: int | None, places: Places, roads: Roads, unit: str
    ) -> dict[int, Effect]:
        self._require_base(places, roads, unit)
        if day is None and len(self.kinds) > 1:
            _log.warning(
                "No day was given, so the traffic is that of %s. Give one, such as --day sat.",
                weekdays_text(self._kind(day).days),
            )
        return self.by_second(day)

    def by_second(self, day: int | None) -> dict[int, Effect]:
        """Like `effects`, for whatever network."""
        return {3600 * hour: curve for hour, curve in enumerate(self._curves[self._kind(day)])}

    def notes(self) -> list[str]:
        told = {
            "Its times go by distance, and no speed or spread.": self.base == "straight lines",
            "Each leg's time includes the service at a stop.": self.includes_service,
            "Stops without a service time take the log's.": self.services is not None,
        }
        return [note for note, holds in told.items() if holds]

    def doubts(self, day: int | None, seconds: Floats, lengths: Floats) -> Iterator[str]:
        """Say where the log hardly covers legs of these lengths, driven at these moments."""
        kind, (least, most) = self._kind(day), self.covered
        hours = np.unique(seconds // 3600 % HOURS).astype(int)
        if len(thin := hours[kind.legs[hours] < FEW_LEGS]):
            runs = np.split(thin, np.flatnonzero(np.diff(thin) > 1) + 1)
            spans = listing(f"{run[0]:02}:00-{run[-1] + 1:02}:00" for run in runs)
            yield (
                f"The log hardly covers {spans} on {weekdays_text(kind.days)}, with under "
                f"{FEW_LEGS} legs an hour. Times then are a guess from other hours."
            )
        if len(odd := lengths[(lengths > most * _STRETCH) | (lengths < least / _STRETCH)]):
            unit, scale = ("km", 1) if self.base == "straight lines" else ("min", 60)
            spelt = (f"{length / scale:.3g} {unit}" for length in np.unique(odd)[::-1])
            yield (
                f"The log hardly covers legs of {listing(spelt, 3)}: nearly all of its own are "
                f"{least / scale:.3g} to {most / scale:.3g} {unit}. Their times are a guess."
            )

    @cached_property
    def _curves(self) -> dict[KindOfDay, list[Curve]]:
        return {k: [Curve(self.base, self.lengths, hour) for hour in k.values] for k in self.kinds}

    def _kind(self, day: int | None) -> KindOfDay:
        if day is None:
            return max(self.kinds, key=lambda kind: kind.legs.sum())
        return next(kind for kind in self.kinds if day in kind.days)

    def _require_base(self, places: Places, roads: Roads, unit: str) -> None:
        if self.base == "straight lines":
            if not (isinstance(roads, RoadGeometry) and roads.metric == EARTH):
                raise InputError(
                    "This traffic was learnt from straight lines, and this network has other "
                    "roads. It is for a table of places with lat and lon, or from_coordinates."
                )
        elif not _has_roads(self.samples, places, roads, unit):
            raise InputError(
                "This traffic was learnt together with a fitted network, and this network has "
                "other times. Use the one that the same fit wrote with -o."
            )

    def __repr__(self) -> str:
        return f"<Traffic learnt on {'a ' * (self.base == 'fitted network')}{self.base}>"


def learnt_in(periods: object) -> tuple[LearntTraffic, int | None] | None:
    """Return a network's traffic and its day, if that was learnt."""
    if isinstance(periods, TrafficDay) and isinstance(periods.traffic, LearntTraffic):
        return periods.traffic, periods.day
    return None


def _has_roads(
    samples: Sequence[tuple[str, str, tuple[float, ...]]], places: Places, roads: Roads, unit: str
) -> bool:
    """Most of the samples whose places are there must agree, as the user may have edited some."""
    rows = {str(place): row for row, place in enumerate(places)}
    present = [(rows[a], rows[b], *time) for a, b, time in samples if a in rows and b in rows]
    if not present:
        return False
    table = np.array(present)
    (tails, heads), wanted = table[:, :2].T.astype(np.int64), table[:, 2:]
    times = direct_times(roads, tails, heads) * SECONDS_IN[unit]
    return bool(np.isclose(times, wanted, rtol=_SAME_TIME).all(axis=1).mean() >= 0.5)
