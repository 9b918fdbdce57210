"""One vehicle's trip, visit by visit. Times are in the network's unit."""

from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.fuzzy.trapezoid import NO_TIME, Trapezoid
from fuzzyroute.model.quantities import ALWAYS, Load, Period, as_load, is_past, typical
from fuzzyroute.model.stop import Stop, loads_array
from fuzzyroute.model.vehicle import ANYWHERE, Vehicle


class Road(NamedTuple):
    """A road as driven. `key` is the multigraph's key, which tells parallel roads apart."""

    origin: Hashable
    destination: Hashable
    key: Hashable = None


@attrs.frozen
class Visit:
    """An arrival at a stop, at the vehicle's start to reload, or at its end."""

    stop: Stop
    #: When the vehicle is ready to work there, so after any break that it takes there first.
    arrival: Trapezoid
    #: The credibility of not being late; 1 where nothing is due.
    on_time: float
    #: When the vehicle is there, at the credibility `config.on_time`.
    by: float
    #: What is still on board after the visit.
    load: Load
    #: Whether the vehicle is back at its start to load another trip.
    reload: bool = attrs.field(default=False, repr=False)
    #: How much longer the drive here typically takes than in the day's quickest period.
    delay: float = attrs.field(default=0.0, repr=False)

    @property
    def window(self) -> Period | None:
        """The first of the stop's windows whose closing is met, or else the last."""
        windows = self.stop.windows
        met = (window for window in windows if not is_past(self.by, window[1]))
        return next(met, windows[-1]) if windows else None

    @property
    def late(self) -> float:
        """How far `by` is past the stop's last closing."""
        _, closes = self.stop.window or ALWAYS
        return self.by - closes if is_past(self.by, closes) else 0.0

    @property
    def start(self) -> Trapezoid:
        """When work begins: on arrival, or when the window opens."""
        opens, _ = self.window or ALWAYS
        return Trapezoid.of(np.maximum(self.arrival, opens))

    @property
    def wait(self) -> Trapezoid:
        """From the arrival until the window opens. The earliest arrival waits longest."""
        opens, _ = self.window or ALWAYS
        return Trapezoid.of(np.maximum(opens - np.array(self.arrival)[::-1], 0))


@attrs.frozen
class Rest:
    """A break as it is taken."""

    duration: float
    #: The window in which it starts.
    window: Period | None
    start: Trapezoid
    #: When it has started, at the credibility `config.on_time`.
    by: float
    place: Hashable
    #: How many of the route's visits are done before it.
    after: int
    #: Whether it comes on arrival at the next visit, and not before driving there.
    on_arrival: bool


@attrs.frozen
class Violation:
    """A rule that a given route breaks."""

    #: "window", "shift" or "capacity", or else the rule's name, such as "max_stops".
    kind: str
    #: The stop's name for a rule of a stop's, and otherwise the vehicle's.
    name: Hashable
    #: How late at the credibility `config.on_time`, or how much too much.
    amount: Load
    message: str = attrs.field(eq=False)


@attrs.frozen(kw_only=True)
class Route:
    """One vehicle's trip."""

    vehicle: Vehicle
    #: Places in order, start and end included.
    stops: tuple[Hashable, ...]
    #: Every place driven through.
    path: tuple[Hashable, ...] = attrs.field(repr=False)
    #: Driving plus service.
    duration: Trapezoid
    #: The moment at which the vehicle is done, waiting included.
    finish: Trapezoid
    #: The credibility of finishing within the shift.
    on_time: float = attrs.field(repr=False)
    #: The last moment to leave and still meet every window and the shift at `config.on_time`.
    #: None if nothing is due, or if no departure would do.
    latest_departure: float | None = attrs.field(repr=False)
    violations: tuple[Violation, ...]
    #: When the vehicle leaves.
    departure: float = attrs.field(
        default=attrs.Factory(lambda self: self.vehicle.hours[0], takes_self=True), repr=False
    )
    #: The route's part of the score. None only in a plan that was stored without it.
    cost: float | None = attrs.field(default=None, eq=False, repr=False)
    #: In kilometres, or a plane's own unit. None if the network has no distances.
    distance: float | None = attrs.field(default=None, eq=False, repr=False)
    #: The breaks that are taken, in order.
    breaks: tuple[Rest, ...] = attrs.field(default=(), repr=False)
    # Roads and visits are made when first asked for: for thousands of stops, making them at once
    # would set off a garbage collection that takes longer than a short time limit allows.
    _road_keys: tuple[Hashable, ...] = attrs.field(repr=False)
    _visited: tuple[Stop, ...] = attrs.field(repr=False)
    #: Six numbers a visit: the arrival's corners, `on_time` and `by`.
    _timings: tuple[float, ...] = attrs.field(repr=False)
    #: The load at the start and after each visit, where the demands alone do not tell it.
    _loads: tuple[Load, ...] | None = attrs.field(default=None, eq=False, repr=False)
    #: The positions of the visits that are reloads.
    _reloads: tuple[int, ...] = attrs.field(default=(), repr=False)
    #: Each visit's `delay`, if times change along the day.
    _delays: tuple[float, ...] = attrs.field(default=(), eq=False, repr=False)
    #: Two numbers a leg: its typical time as driven, and its distance or 0.
    _legs: tuple[float, ...] = attrs.field(default=(), eq=False, repr=False)
    #: The candidates for the finish, where none of them is the latest in every corner.
    _finishes: tuple[Trapezoid, ...] = attrs.field(default=(), eq=False, repr=False)

    @property
    def load(self) -> Load:
        """What is on board at the start."""
        return self._loads_along[0]

    @property
    def done(self) -> tuple[Stop, ...]:
        """The stops that the vehicle had served when the day was resumed."""
        return self.vehicle.underway.stops_done if self.vehicle.underway else ()

    @property
    def idle(self) -> float:
        """The typical time from departure to finish that is neither driving, work nor a break."""
        finish, duration = typical(self.finish), typical(self.duration)
        busy = self.departure + duration + sum(rest.duration for rest in self.breaks)
        return finish - busy if is_past(finish, busy) else 0.0

    @cached_property
    def roads(self) -> tuple[Road, ...]:
        return tuple(map(Road, self.path, self.path[1:], self._road_keys))

    @cached_property
    def visits(self) -> tuple[Visit, ...]:
        """Each stop in order, and then the vehicle's end unless that is free."""
        *corners, on_time, by = (self._timings[column::6] for column in range(6))
        arrivals, loads = map(Trapezoid, *corners), self._loads_along[1:]
        reloads = (position in self._reloads for position in range(len(by)))
        delays = self._delays or (0.0,) * len(by)
        return tuple(map(Visit, self._visited, arrivals, on_time, by, loads, reloads, delays))

    @cached_property
    def _loads_along(self) -> tuple[Load, ...]:
        if self._loads is not None:
            return self._loads
        demands = loads_array([*(stop.demand for stop in self._visited), 0.0])
        return tuple(map(as_load, demands[::-1].cumsum(axis=0)[::-1].tolist()))


def finishes_of(route: Route) -> tuple[Trapezoid, ...]:
    """Return the candidates for a route's finish that may be the latest at some credibility."""
    return route._finishes or (route.finish,)


def route_done_by(route: Route, level: float) -> float:
    return max(finish.quantile(level) for finish in finishes_of(route))


def visits_before_end(route: Route) -> tuple[Visit, ...]:
    """Return the visits to stops and reloads."""
    return route.visits if route.vehicle.end is ANYWHERE else route.visits[:-1]


def legs_of(route: Route) -> list[tuple[float, float]]:
    """Return the typical time and the distance from each of a new route's stops to the next."""
    return list(zip(route._legs[::2], route._legs[1::2], strict=True))


def steps_of(route: Route) -> list[tuple[int, Visit]]:
    """Number a route's visits from 1, after its departure as step 0 unless the start is free."""
    vehicle, steps = route.vehicle, list(enumerate(route.visits, 1))
    if vehicle.start is ANYWHERE:
        return steps
    leaves = route.departure
    return [(0, Visit(Stop(vehicle.start), NO_TIME + leaves, 1.0, leaves, route.load)), *steps]
