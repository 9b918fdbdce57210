"""A log of observed trips."""

from collections.abc import Hashable, Iterable, Mapping
from datetime import datetime
from typing import Any, NamedTuple, Self

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.text.clock import DAY, conversion, unit_named
from fuzzyroute.text.columns import TRIP_COLUMNS
from fuzzyroute.text.dates import Moments, parse_dates
from fuzzyroute.text.faults import refusing
from fuzzyroute.text.headers import unit_in_header

_YEAR = 365 * DAY


class VisitLog(NamedTuple):
    """What there is to say of a log that had a row for each visit."""

    rows: int
    #: How many visits were not used, and how many rounds were cut short, by reason.
    dropped: Mapping[str, int]
    ended: Mapping[str, int]
    #: Whether there was one time a visit, so that a leg's time holds a service as well.
    includes_service: bool
    #: Each place's (latitude, longitude), if the log has coordinates.
    points: Floats | None


@attrs.frozen(eq=False, repr=False)
class Trips:
    """Trips as they were logged, faults included. Make one with `from_arrays` or `read_trips`."""

    places: tuple[Hashable, ...]
    # Positions in `places`; -1 where the log has a blank.
    origins: Ints
    destinations: Ints
    #: Seconds since 1970 on the local clock.
    starts: Floats
    durations: Floats
    #: Of the durations: "s", "min", "h", or None if that is not known.
    unit: str | None
    #: A number for each vehicle or round, or -1.
    vehicles: Ints
    #: The straight line's length, if the log has coordinates.
    kilometres: Floats | None = None
    #: Shape (trips, 2): the time spent at the origin and at the destination, where that is known.
    stays: Floats | None = None
    #: If the trips are the legs between visits: then they are clean, and in order, round by round.
    visits: VisitLog | None = None

    @classmethod
    def from_arrays(
        cls,
        origin: Iterable[Hashable],
        destination: Iterable[Hashable],
        start: Any,
        duration: Any = None,
        *,
        end: Any = None,
        vehicle: Iterable[Hashable] | None = None,
        unit: str | None = None,
    ) -> Self:
        """Take columns. Moments are datetimes or text; durations are numbers or time deltas."""
        places: dict[Hashable, int] = {}
        origins, destinations = numbered(origin, places), numbered(destination, places)
        starts = moments_of(start, "start")
        if duration is None and end is None:
            raise InputError("Trips need a duration or an end.")
        ends = None if duration is not None else moments_of(end, "end").universal
        if ends is not None and len(ends) == len(starts.local):
            durations, unit = ends - starts.universal, "s"
        else:
            durations, unit = _durations(ends if duration is None else duration, unit)
        vehicles = np.full(len(origins), -1) if vehicle is None else numbered(vehicle, {})
        lengths = [len(c) for c in (origins, destinations, starts.local, durations, vehicles)]
        if len(set(lengths)) > 1:
            raise InputError(f"The columns of the trips differ in length: {listing(lengths)}.")
        return cls(tuple(places), origins, destinations, starts.local, durations, unit, vehicles)

    @classmethod
    def from_frame(cls, frame: Any, unit: str | None = None) -> Self:
        """Take a data frame, or a mapping of columns, whose names are as in a trip log."""
        names = list(getattr(frame, "columns", frame))
        roles = {
            role: names[c[0]]
            for role, c in TRIP_COLUMNS.assign(list(map(str, names)), {}).columns.items()
        }
        if not {"origin", "destination", "start"} <= roles.keys():
            raise InputError(
                f"Trips need an origin, a destination and a start, not {listing(names)}."
            )
        stated = unit_in_header(str(roles.get("duration", "")))
        return cls.from_arrays(
            **{role: frame[name] for role, name in roles.items()}, unit=stated or unit
        )

    def __len__(self) -> int:
        return len(self.origins)

    def take(self, rows: Any) -> Self:
        """Return some of the trips."""
        columns = ("origins", "destinations", "starts", "durations", "vehicles")
        given = {name: getattr(self, name) for name in (*columns, "kilometres", "stays")}
        taken: dict[str, Any] = {n: None if c is None else c[rows] for n, c in given.items()}
        return attrs.evolve(self, **taken)

    def in_unit(self, unit: str) -> Self:
        """Convert the durations, whose unit is known."""
        scale = conversion(self.unit or unit, unit)
        stays = None if self.stays is None else self.stays * scale
        return attrs.evolve(self, durations=self.durations * scale, stays=stays, unit=unit)

    @property
    def pairs(self) -> Ints:
        """Each trip's origin and destination as one number."""
        return self.origins * len(self.places) + self.destinations

    @property
    def weekdays(self) -> Ints:
        return weekdays_of(self.starts)


def weekdays_of(moments: Floats) -> Ints:
    """Monday is 0."""
    return (moments // DAY + 3).astype(np.int64) % 7


def is_weekend(moments: Floats) -> Bools:
    return weekdays_of(moments) >= 5


def hours_of(moments: Floats) -> Ints:
    return (moments % DAY // 3600).astype(np.int64)


def is_stray(moments: Floats) -> Bools:
    """Find the moments that lie over a year outside the middle 98%."""
    first, last = np.quantile(moments, (0.01, 0.99))
    return np.asarray((moments < first - _YEAR) | (moments > last + _YEAR))


def numbered(names: Any, known: dict[Hashable, int]) -> Ints:
    """Return each name's number, or -1 for a blank. New names are added to `known`."""
    listed = names.tolist() if hasattr(names, "tolist") else list(names)
    blank = {name for name in set(listed) if name is None or str(name) in ("", "nan", "<NA>")}
    return np.array(
        [-1 if n in blank else known.setdefault(n, len(known)) for n in listed], dtype=np.int64
    )


def moments_of(column: Any, what: str, has_times: bool = True) -> Moments:
    if isinstance(column, Moments):
        return column
    array = np.asarray(column)
    if array.dtype.kind == "M":
        seconds = (array - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        return Moments(seconds, seconds)
    cells = [
        v.isoformat() if isinstance(v, datetime) else str(v).strip() for v in array.ravel().tolist()
    ]
    return parse_dates(
        cells, lambda n, fault: refusing(f"The {what} of trip {n}")(n, fault), None, has_times
    )


def _durations(column: Any, unit: str | None) -> tuple[Floats, str | None]:
    array = np.asarray(column).ravel()
    try:
        if array.dtype.kind == "m" or (len(array) and hasattr(array[0], "total_seconds")):
            return array.astype("m8[us]") / np.timedelta64(1, "s"), "s"
        return array.astype(np.float64), None if unit is None else unit_named(unit)
    except (TypeError, ValueError) as error:
        raise InputError(f"Durations must be numbers or time deltas: {error}") from None
