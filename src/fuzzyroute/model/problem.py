"""What is to be planned: stops and vehicles on a network."""

import enum
from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property
from numbers import Real
from typing import Final

import attrs

from fuzzyroute.errors import InputError, listing, located
from fuzzyroute.fuzzy.trapezoid import Time, Trapezoid
from fuzzyroute.model.network import Network
from fuzzyroute.model.times import LONGEST_TIME, corners_of

NO_TIME: Final = Trapezoid(0, 0, 0, 0)


class _Anywhere(enum.Enum):
    ANYWHERE = enum.auto()

    def __repr__(self) -> str:
        return self.name


#: As a vehicle's start or end: whichever stop suits the route best.
ANYWHERE: Final = _Anywhere.ANYWHERE


def _service(time: Time, stop: "Stop") -> Trapezoid:
    if time is NO_TIME:
        return NO_TIME
    corners = corners_of([time], lambda _: f"The service at {stop.place}")
    with located(f"The service at {stop.place}"):
        return Trapezoid.of(corners[0])


def _moment(moment: float | None) -> float | None:
    if moment is None:
        return None
    if isinstance(moment, bool) or not isinstance(moment, Real) or not abs(moment) <= LONGEST_TIME:
        raise InputError(f"A departure is a number in the network's unit, not {moment!r:.60}.")
    return float(moment)


@attrs.frozen
class Stop:
    """A call at a place. Give two stops at one place an `id` each to tell them apart."""

    place: Hashable
    id: Hashable = attrs.field(default=None, kw_only=True)
    service: Trapezoid = attrs.field(
        default=NO_TIME,
        kw_only=True,
        converter=attrs.Converter(_service, takes_self=True),  # type: ignore[misc,call-overload]
    )

    @property
    def name(self) -> Hashable:
        """The id if there is one, else the place."""
        return self.place if self.id is None else self.id

    @property
    def bare(self) -> bool:
        """Whether this says no more than "be at this place"."""
        return self.id is None and self.service == NO_TIME


@attrs.frozen
class Vehicle:
    """Drives one route from `start` to `end`, or back to `start` if no end is given.

    `depart` is when it leaves, in the network's unit after midnight. Arrivals count from there,
    or else from 0.
    """

    start: Hashable
    end: Hashable = attrs.field(default=None, kw_only=True)
    id: Hashable = attrs.field(default=None, kw_only=True)
    depart: float | None = attrs.field(default=None, kw_only=True, converter=_moment)


@attrs.frozen(init=False)
class Problem:
    """Stops to serve and vehicles to serve them.

    With no stops given, every place is one. With no vehicles given, one vehicle makes a closed
    tour from the first stop.
    """

    network: Network
    stops: tuple[Stop, ...]
    vehicles: tuple[Vehicle, ...]

    def __init__(
        self,
        network: Network,
        stops: Iterable[Stop | Hashable] | None = None,
        vehicles: Iterable[Vehicle] | None = None,
    ) -> None:
        if not isinstance(network, Network):
            raise InputError(
                f"A problem needs a Network, not a {type(network).__name__}. "
                "Make one with Network.from_graph, Network.from_matrix or read_network."
            )
        calls = tuple(map(Stop, network.places)) if stops is None else _stops(network, stops)
        if vehicles is None:
            vehicles = [Vehicle(ANYWHERE)]
        fleet = tuple(_vehicle(network, vehicle, calls) for vehicle in _many(vehicles, "vehicles"))
        if not fleet:
            raise InputError("A problem needs at least one vehicle.")
        _require_distinct_ids(calls, "stop")
        _require_distinct_ids(fleet, "vehicle")
        self.__attrs_init__(network, calls, fleet)

    @cached_property
    def calls(self) -> tuple[Stop, ...]:
        """The stops that need a visit: all but bare ones where a vehicle starts or ends."""
        ends = {place for vehicle in self.vehicles for place in (vehicle.start, vehicle.end)}
        return tuple(stop for stop in self.stops if not (stop.place in ends and stop.bare))


def _many(items: object, what: str) -> Iterable[object]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {items!r}.")
    # A set's order changes from run to run, and the plan must not.
    return sorted(items, key=repr) if isinstance(items, set | frozenset) else items


def _stops(network: Network, given: Iterable[Stop | Hashable]) -> tuple[Stop, ...]:
    stops = []
    for item in _many(given, "stops"):
        stop = item if isinstance(item, Stop) else Stop(item)
        place = network.places[network.index(stop.place)]
        stops.append(stop if place is stop.place else attrs.evolve(stop, place=place))
    return tuple(stops)


def _vehicle(network: Network, vehicle: object, stops: tuple[Stop, ...]) -> Vehicle:
    """Check a vehicle's ends and spell both out."""
    if not isinstance(vehicle, Vehicle):
        raise InputError(f"Expected a Vehicle, not {vehicle!r}.")
    start, end = vehicle.start, vehicle.end
    if start is ANYWHERE and end in (None, ANYWHERE) and not stops:
        raise InputError("A problem needs a stop, or a vehicle with a place to start from.")
    if end is None:
        start = end = stops[0].place if start is ANYWHERE else start

    def known(place: Hashable, role: str) -> Hashable:
        with located(f"The vehicle's {role}"):
            return place if place is ANYWHERE else network.places[network.index(place)]

    return attrs.evolve(vehicle, start=known(start, "start"), end=known(end, "end"))


def _require_distinct_ids(items: Iterable[Stop | Vehicle], what: str) -> None:
    counts = Counter(item.id for item in items if item.id is not None)
    if repeated := [name for name, count in counts.items() if count > 1]:
        raise InputError(f"Each {what} needs an id of its own; repeated: {listing(repeated)}.")
