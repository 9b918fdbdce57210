"""A vehicle: where it starts and ends, when it works, what it can carry and what it costs."""

import enum
import math
from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Final

import attrs

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy.trapezoid import Time, Trapezoid
from fuzzyroute.model.quantities import (
    ALWAYS,
    Load,
    Period,
    amount_of,
    limit_of,
    load_of,
    moment_of,
    period_of,
    skills_of,
    span_of,
    time_of,
    typical,
    windows_from,
)
from fuzzyroute.model.stop import Stop, TimesByType, short_repr

MOST_BREAKS = 8


class _Choice(enum.Enum):
    ANYWHERE = enum.auto()
    BEST = enum.auto()

    def __repr__(self) -> str:
        return self.name


#: As a vehicle's start or end: whichever stop suits the route best.
ANYWHERE: Final = _Choice.ANYWHERE
#: As a vehicle's departure: the cheapest moment within its shift.
BEST: Final = _Choice.BEST


@attrs.frozen(init=False)
class Break:
    """A crisp time off that starts within its `window`, or within one of several `windows`.

    A vehicle that is done by the last closing, or leaves at or after it, takes no break, unless
    the break is `always` owed.
    """

    duration: float
    #: With several windows, the span of them all.
    window: Period | None
    _several_windows: tuple[Period, ...] | None = attrs.field(alias="windows", repr=False)
    always: bool = attrs.field(repr=False)

    def __init__(
        self,
        duration: float,
        window: Iterable[float | None] | None = None,
        *,
        windows: Iterable[Iterable[float | None]] | None = None,
        always: bool = False,
    ) -> None:
        length = amount_of(duration, "The duration of a break")
        periods = windows_from(window, windows, "a break")
        if not always and (span_of(periods) or ALWAYS)[1] == math.inf:
            raise InputError(
                "A break needs a window that closes, since a vehicle that is done by then takes "
                "none. Give the last moment at which it may start."
            )
        several = periods if len(periods) > 1 else None
        self.__attrs_init__(length, span_of(periods), several, bool(always))

    @property
    def windows(self) -> tuple[Period, ...]:
        """All windows, in order of time."""
        return self._several_windows or (() if self.window is None else (self.window,))


@attrs.frozen
class Underway:
    """What a vehicle that has already left brings into the rest of its day."""

    #: Where it set out, and so where it reloads.
    home: Hashable
    #: Pickups that are on board until it reloads or ends.
    collected: Load = 0.0
    #: The stops whose demands are on board. All other demands lie at `home`.
    aboard: tuple[Stop, ...] = ()
    #: Where it has called since it set out. A bare stop at `home` was a reload.
    done: tuple[Stop, ...] = ()
    #: When it set out, what it has driven under a limit, and how many breaks are behind it. The
    #: vehicle's own limits and breaks are what is left, so only another `resume` reads these.
    departure: float | None = None
    driving: float = 0.0
    distance: float = 0.0
    breaks: int = 0

    @property
    def stops_done(self) -> tuple[Stop, ...]:
        return tuple(stop for stop in self.done if not (stop.place == self.home and stop.bare))


@attrs.frozen(init=False, repr=False)
class Vehicle:
    """Drives one route from `start` to `end`, or back to `start` if no end is given.

    It leaves at `depart`, or else when its `shift` begins, or else at 0, and must be done when
    the shift ends. Moments are in the network's unit after midnight, and rates are for each unit
    of that time. A `capacity` or a limit of None is no limit.
    """

    start: Hashable
    end: Hashable
    id: Hashable
    depart: float | _Choice | None
    shift: Period | None
    capacity: Load | None
    skills: frozenset[Hashable]
    #: Its legs' times are divided by this.
    speed_factor: float
    #: How long it takes to load another trip at the start. None allows one trip only.
    reload: Trapezoid | None
    #: Taken in this order.
    breaks: tuple[Break, ...]
    max_duration: float | None
    max_driving: float | None
    max_distance: float | None
    max_stops: int | None
    fixed_cost: float
    time_cost: float
    waiting_cost: float
    distance_cost: float
    #: The rate for the typical time of work at stops, where that differs from `time_cost`.
    service_cost: float | None
    #: Picks a stop's `service_by_type` and `setup_by_type`.
    type: Hashable
    #: Set by `resume` on a vehicle that has left. It then always drives to its end.
    underway: Underway | None

    def __init__(
        self,
        start: Hashable,
        *,
        end: Hashable = None,
        id: Hashable = None,
        depart: float | _Choice | None = None,
        shift: Iterable[float | None] | None = None,
        capacity: float | Iterable[float] | None = None,
        skills: Iterable[Hashable] | None = None,
        speed_factor: float = 1,
        reload: Time | None = None,
        breaks: Iterable[Break] = (),
        max_duration: float | None = None,
        max_driving: float | None = None,
        max_distance: float | None = None,
        max_stops: int | None = None,
        fixed_cost: float = 0,
        time_cost: float = 1,
        waiting_cost: float = 0,
        distance_cost: float = 0,
        service_cost: float | None = None,
        type: Hashable = None,
        underway: Underway | None = None,
    ) -> None:
        whose = "a vehicle" if id is None else id
        hours = None if shift is None else period_of(shift, f"The shift of {whose}")
        room = None if capacity is None else load_of(capacity, f"The capacity of {whose}", math.inf)
        if BEST in (start, end):
            raise InputError(f"BEST is a departure, and not a place for {whose} to start or end.")
        if reload is not None and start is ANYWHERE:
            raise InputError(f"To reload, {whose} needs a place to start from, and not ANYWHERE.")
        self.__attrs_init__(
            start,
            end,
            id,
            _departure(depart, None if underway else hours, whose),
            hours,
            None if room == math.inf else room,
            skills_of(() if skills is None else skills, f"The skills of {whose}"),
            _speed_factor(speed_factor, whose),
            None if reload is None else time_of(reload, f"The reload of {whose}"),
            _breaks(breaks, whose),
            limit_of(max_duration, f"The max_duration of {whose}"),
            limit_of(max_driving, f"The max_driving of {whose}"),
            limit_of(max_distance, f"The max_distance of {whose}"),
            _count(max_stops, f"The max_stops of {whose}"),
            amount_of(fixed_cost, f"The fixed_cost of {whose}"),
            amount_of(time_cost, f"The time_cost of {whose}"),
            amount_of(waiting_cost, f"The waiting_cost of {whose}"),
            amount_of(distance_cost, f"The distance_cost of {whose}"),
            None
            if service_cost is None
            else amount_of(service_cost, f"The service_cost of {whose}"),
            type,
            underway,
        )

    @property
    def hours(self) -> Period:
        """When it leaves, or with `BEST` first may, and by when it must be done, or infinity."""
        begins, ends = self.shift or ALWAYS
        if isinstance(self.depart, float):
            return self.depart, ends
        return 0.0 if begins == -math.inf else begins, ends

    @property
    def kind(self) -> Hashable:
        """Equal for vehicles that can do just the same, unless a stop names one of them."""
        others = (
            name for name in attrs.fields_dict(Vehicle) if name not in ("id", "depart", "shift")
        )
        return self.hours, self.depart is BEST, *(getattr(self, name) for name in others)

    def __repr__(self) -> str:
        return short_repr(self, Vehicle(self.start), always=6)


def typical_work(vehicle: Vehicle, stop: Stop) -> tuple[float, float]:
    """Return the typical set-up and service at a stop, for the vehicle's type."""

    def time(usual: Trapezoid, by_type: TimesByType) -> float:
        return typical({str(kind): own for kind, own in by_type}.get(str(vehicle.type), usual))

    return time(stop.setup, stop.setup_by_type), time(stop.service, stop.service_by_type)


def vehicle_name(vehicle: Vehicle, position: int) -> Hashable:
    """Return the id, or else a name after the vehicle's position in its list."""
    return f"vehicle {position + 1}" if vehicle.id is None else vehicle.id


def positions_by_name(vehicles: Iterable[Vehicle]) -> dict[str, int]:
    """Names are compared as text, so that the id 7 is the "7" of a table or a flag."""
    return {str(vehicle_name(vehicle, n)): n for n, vehicle in enumerate(vehicles)}


def route_label(vehicle: Vehicle, number: int) -> Hashable:
    """Return the id, or else a name after the route's number in its plan."""
    return f"route {number}" if vehicle.id is None else vehicle.id


def _departure(given: object, shift: Period | None, whose: Hashable) -> float | _Choice | None:
    if given is None or given is BEST:
        return BEST if given is BEST else None
    depart = moment_of(given, f"The departure of {whose}")
    if shift and not shift[0] <= depart <= shift[1]:
        raise InputError(
            f"The departure of {whose}, {depart:.12g}, is outside its shift, "
            f"{shift[0]:.12g} to {shift[1]:.12g}."
        )
    return depart


def _speed_factor(given: object, whose: Hashable) -> float:
    if isinstance(given, bool) or not (isinstance(given, Real) and 1e-6 <= float(given) <= 1e6):
        raise InputError(
            f"The speed_factor of {whose} is a number above 0, such as 0.8, not {given!r:.60}."
        )
    return float(given)


def _count(given: object, what: str) -> int | None:
    limit = limit_of(given, what)
    if limit is not None and not limit.is_integer():
        raise InputError(f"{what} is a whole number, not {given!r}.")
    return None if limit is None else int(limit)


def _breaks(given: object, whose: Hashable) -> tuple[Break, ...]:
    breaks = tuple(given) if isinstance(given, Iterable) else () if given is None else (given,)
    if not all(isinstance(each, Break) for each in breaks):
        raise InputError(
            f"The breaks of {whose} are a list such as [Break(30, window=(690, 810))], "
            f"not {given!r:.60}."
        )
    if len(breaks) > MOST_BREAKS:
        raise InputError(f"{whose} has {len(breaks):,} breaks, and can have {MOST_BREAKS}.")
    return breaks
