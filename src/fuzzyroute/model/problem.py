"""What is to be planned: stops and vehicles on a network."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from operator import attrgetter

import attrs

from fuzzyroute.errors import InputError, UnsupportedError, did_you_mean, listing, located
from fuzzyroute.model.learnt_services import with_learnt_services
from fuzzyroute.model.loads import like_demands
from fuzzyroute.model.quantities import Load, load_text
from fuzzyroute.model.stop import Shipment, Stop, halves_of, loads_of
from fuzzyroute.model.vehicle import ANYWHERE, BEST, Vehicle, positions_by_name, vehicle_name
from fuzzyroute.network.network import Network

MOST_VEHICLES = 10_000

#: Features, and the fields that call for them where they are not at their default.
_STOP_FEATURES = {
    "windows": ["window"],
    "several_windows": ["_several_windows"],
    "service_by_type": ["service_by_type", "setup_by_type"],
    **{field: [field] for field in ("late_cost", "setup", "pickup", "skills", "vehicle")},
    **{field: [field] for field in ("penalty", "priority")},
}
_VEHICLE_FEATURES = {
    "costs": ["fixed_cost", "time_cost", "waiting_cost", "distance_cost", "service_cost"],
    **{field: [field] for field in ("speed_factor", "reload", "breaks", "underway")},
    **{field: [field] for field in ("max_duration", "max_driving", "max_distance", "max_stops")},
}
#: The features that make a score a sum of money, and not a time.
PRICES = frozenset({"costs", "late_cost", "penalty"})
#: Every feature that is a rule of a day, as against a property of the network.
RULES = (
    *("fleet", "shifts", "capacity", "shipments", "best_departure", "balance", "periods"),
    *_STOP_FEATURES,
    *_VEHICLE_FEATURES,
)


@attrs.frozen(init=False)
class Problem:
    """Stops and shipments to serve, and vehicles to serve them.

    With neither given, every place is a stop. With no vehicles given, one vehicle makes a closed
    tour from the first stop. Shipments may stand among the stops, as `read_stops` returns them.
    """

    network: Network
    stops: tuple[Stop, ...]
    vehicles: tuple[Vehicle, ...]
    shipments: tuple[Shipment, ...]

    def __init__(
        self,
        network: Network,
        stops: Iterable[Stop | Shipment | Hashable] | None = None,
        vehicles: Iterable[Vehicle] | None = None,
        shipments: Iterable[Shipment] | None = None,
    ) -> None:
        if not isinstance(network, Network):
            raise InputError(
                f"A problem needs a Network, not a {type(network).__name__}. "
                "Make one with Network.from_graph, Network.from_matrix or read_network."
            )
        listed = [] if stops is None else list(_many(stops, "stops"))
        given = [each for each in listed if isinstance(each, Shipment)]
        more = () if shipments is None else _many(shipments, "shipments")
        pairs = tuple(_shipment(network, shipment) for shipment in (*given, *more))
        if stops is None:
            singles = () if pairs else tuple(map(Stop, network.places))
        else:
            singles = tuple(_stop(network, s) for s in listed if not isinstance(s, Shipment))
        calls = singles + halves_of(pairs)
        if vehicles is None:
            vehicles = [Vehicle(ANYWHERE)]
        fleet = tuple(_vehicle(network, vehicle, calls) for vehicle in _many(vehicles, "vehicles"))
        if not fleet:
            raise InputError("A problem needs at least one vehicle.")
        if len(fleet) > MOST_VEHICLES:
            raise UnsupportedError(f"A problem can have up to {MOST_VEHICLES:,} vehicles.")
        _require_distinct_ids(calls, "stop")
        _require_distinct_ids(fleet, "vehicle")
        fleet = _in_units_of_demands(fleet, loads_of(singles, pairs))
        _require_alike_loads(singles, pairs, fleet)
        _require_named_vehicles(calls, fleet)
        _require_distances(network, fleet)
        depots = {end for vehicle in fleet for end in (vehicle.start, vehicle.end)}
        singles, pairs = with_learnt_services(network, singles, pairs, depots)
        self.__attrs_init__(network, singles, fleet, pairs)

    @cached_property
    def calls(self) -> tuple[Stop, ...]:
        """The stops that need a visit, and then both halves of each shipment.

        A bare stop needs none where a vehicle starts, or where the only vehicle ends.
        """
        ends = {vehicle.start for vehicle in self.vehicles}
        if len(self.vehicles) == 1:
            ends.add(self.vehicles[0].end)
        stops = (stop for stop in self.stops if not (stop.place in ends and stop.bare))
        return (*stops, *halves_of(self.shipments))

    @cached_property
    def constraints(self) -> frozenset[str]:
        """The rules that a plan has to respect, by the names that solvers list as features."""
        stops, fleet = self.stops + halves_of(self.shipments), self.vehicles

        def differs(items: Iterable[object], field: str, default: object) -> bool:
            return bool(set(map(attrgetter(field), items)) - {default})

        plain_stop, plain_vehicle = Stop(None), Vehicle(None)
        present = {
            feature: any(differs(items, field, getattr(plain, field)) for field in fields)
            for items, plain, features in (
                (stops, plain_stop, _STOP_FEATURES),
                (fleet, plain_vehicle, _VEHICLE_FEATURES),
            )
            for feature, fields in features.items()
        }
        carries = present["pickup"] or differs(stops, "demand", 0)
        present |= {
            "capacity": differs(fleet, "capacity", None)
            and (carries or differs(self.shipments, "load", 0)),
            "shifts": any(vehicle.hours[1] < math.inf for vehicle in fleet),
            "shipments": bool(self.shipments),
            "best_departure": any(vehicle.depart is BEST for vehicle in fleet),
            "periods": self.network.periods is not None,
        }
        return frozenset(name for name, is_present in present.items() if is_present)


def first_shipment_call(problem: Problem) -> int:
    """Return the position in `calls` from which on they are shipments' pickups and deliveries."""
    return len(problem.calls) - 2 * len(problem.shipments)


def _many(items: object, what: str) -> Iterable[object]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {items!r}.")
    # A set's order changes from run to run, and the plan must not.
    return sorted(items, key=repr) if isinstance(items, set | frozenset) else items


def _stop(network: Network, given: object) -> Stop:
    """Spell a stop's place as the network does."""
    stop = given if isinstance(given, Stop) else Stop(given)
    place = network.places[network.index(stop.place)]
    return stop if place is stop.place else attrs.evolve(stop, place=place)


def _shipment(network: Network, given: object) -> Shipment:
    if not isinstance(given, Shipment):
        raise InputError(f"Expected a Shipment, not {given!r:.60}.")
    return Shipment(_stop(network, given.pickup), _stop(network, given.delivery), given.load)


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


def _in_units_of_demands(fleet: tuple[Vehicle, ...], loads: Iterable[Load]) -> tuple[Vehicle, ...]:
    capacities = like_demands([v.capacity for v in fleet], loads)
    pairs = zip(fleet, capacities, strict=True)
    return tuple(v if c is v.capacity else attrs.evolve(v, capacity=c) for v, c in pairs)


def _require_alike_loads(
    stops: Sequence[Stop], shipments: Iterable[Shipment], vehicles: Iterable[Vehicle]
) -> None:
    loads = [(f"The demand of {stop.name}", stop.demand) for stop in stops if stop.demand]
    loads += [(f"The pickup at {stop.name}", stop.pickup) for stop in stops if stop.pickup]
    loads += [(f"The load from {s.pickup.name}", s.load) for s in shipments if s.load]
    for number, vehicle in enumerate(vehicles if loads else ()):
        if vehicle.capacity is not None:
            loads.append((f"The capacity of {vehicle_name(vehicle, number)}", vehicle.capacity))
    by_count = {len(load) if isinstance(load, tuple) else 1: (what, load) for what, load in loads}
    if len(by_count) > 1:
        told = " ".join(f"{what} is {load_text(load)}." for what, load in by_count.values())
        raise InputError(f"All demands and capacities need as many numbers as each other. {told}")


def _require_named_vehicles(stops: Iterable[Stop], vehicles: Iterable[Vehicle]) -> None:
    known = positions_by_name(vehicles)
    for name, stop in {s.vehicle: s for s in stops if s.vehicle is not None}.items():
        if str(name) not in known:
            raise InputError(
                f'{stop.name} is to be served by "{name}", and there is no such vehicle.'
                f"{did_you_mean(name, known)} The vehicles are {listing(known)}."
            )


def _require_distances(network: Network, vehicles: Iterable[Vehicle]) -> None:
    for number, vehicle in enumerate(() if network.roads.has_distances else vehicles):
        is_paid_by_distance = vehicle.distance_cost and network.tariff is None
        if is_paid_by_distance or vehicle.max_distance is not None:
            rule = "distance_cost" if is_paid_by_distance else "max_distance"
            raise InputError(
                f"{vehicle_name(vehicle, number)} has a {rule}, and the network has no distances. "
                'Give them in a "distance" column, or as distances= to Network.from_matrix.'
            )
