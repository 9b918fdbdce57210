"""What is to be planned: stops and vehicles on a network."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property

import attrs

from fuzzyroute.errors import InputError, UnsupportedError, listing, located
from fuzzyroute.model.quantities import load_text
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE, Vehicle, vehicle_name
from fuzzyroute.network.network import Network

MOST_VEHICLES = 10_000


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
        if len(fleet) > MOST_VEHICLES:
            raise UnsupportedError(f"A problem can have up to {MOST_VEHICLES:,} vehicles.")
        _require_distinct_ids(calls, "stop")
        _require_distinct_ids(fleet, "vehicle")
        _require_alike_loads(calls, fleet)
        self.__attrs_init__(network, calls, fleet)

    @cached_property
    def calls(self) -> tuple[Stop, ...]:
        """The stops that need a visit: all but bare ones where a vehicle starts or ends."""
        ends = {place for vehicle in self.vehicles for place in (vehicle.start, vehicle.end)}
        return tuple(stop for stop in self.stops if not (stop.place in ends and stop.bare))

    @cached_property
    def constraints(self) -> frozenset[str]:
        """Which of "windows", "shifts" and "capacity" a plan has to respect."""
        limited = any(vehicle.capacity is not None for vehicle in self.vehicles)
        present = {
            "windows": any(stop.window for stop in self.stops),
            "shifts": any(vehicle.hours[1] < math.inf for vehicle in self.vehicles),
            "capacity": limited and any(stop.demand for stop in self.stops),
        }
        return frozenset(name for name, is_present in present.items() if is_present)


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


def _require_alike_loads(stops: Iterable[Stop], vehicles: Iterable[Vehicle]) -> None:
    loads = [(f"The demand of {stop.name}", stop.demand) for stop in stops if stop.demand]
    for number, vehicle in enumerate(vehicles if loads else ()):
        if vehicle.capacity is not None:
            loads.append((f"The capacity of {vehicle_name(vehicle, number)}", vehicle.capacity))
    by_count = {len(load) if isinstance(load, tuple) else 1: (what, load) for what, load in loads}
    if len(by_count) > 1:
        told = " ".join(f"{what} is {load_text(load)}." for what, load in by_count.values())
        raise InputError(f"All demands and capacities need as many numbers as each other. {told}")
