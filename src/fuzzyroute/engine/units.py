"""Put a problem and its settings in another unit of time, so that its best plan stays the same.

Without prices a score is a time, and changes with the unit. With them it is a sum of money, which
must not change, so each rate is converted too.
"""

from contextlib import suppress
from typing import Any, TypeVar

import attrs

from fuzzyroute.fuzzy.trapezoid import NO_TIME, Trapezoid
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import PRICES, Problem
from fuzzyroute.model.specs import parse_spec, spell_spec
from fuzzyroute.model.stop import Shipment, Stop
from fuzzyroute.model.vehicle import Break, Underway, Vehicle
from fuzzyroute.network.network import Network
from fuzzyroute.text.clock import conversion

_Item = TypeVar("_Item", Stop, Vehicle, Break, Underway)

_TIMES = {
    Stop: ("service", "setup", "window", "windows"),
    Vehicle: ("depart", "shift", "reload", "max_duration", "max_driving"),
    Break: ("duration", "window", "windows"),
    Underway: ("departure", "driving"),
}


def in_unit(
    read: Network | Problem, config: Config, network: Network
) -> tuple[Network | Problem, Config]:
    """Move what was read to `network`, which is its own network in the unit that is wanted."""
    scale = conversion((read if isinstance(read, Network) else read.network).unit, network.unit)
    ranking = config.ranking if scale == 1 else _ranking(config.ranking, scale)
    ranks_a_time = ranking == config.ranking
    if not ranks_a_time:
        note = f"The ranking {config.ranking} is {ranking} in {network.unit}."
        network = attrs.evolve(network, notes=(*network.notes, note))
        config = attrs.evolve(config, ranking=ranking)
    if isinstance(read, Network):
        return network, config
    if scale == 1:
        return attrs.evolve(read, network=network), config
    per_rank = 1 / scale if read.constraints & PRICES and ranks_a_time else 1
    stops = [_stop(stop, scale) for stop in read.stops]
    vehicles = [_vehicle(vehicle, scale, per_rank) for vehicle in read.vehicles]
    shipments = [
        Shipment(_stop(s.pickup, scale), _stop(s.delivery, scale), s.load) for s in read.shipments
    ]
    problem = Problem(network, stops, vehicles, shipments)
    return problem, attrs.evolve(config, balance=config.balance * per_rank)


def _ranking(ranking: Any, scale: float) -> Any:
    """Convert a ranking's option "time", which by that name is in the network's unit."""
    name, options = parse_spec(ranking) if isinstance(ranking, str) else ("", {})
    for key in (key for key in options if key.lower() == "time"):
        with suppress(ValueError):  # the registry will refuse it
            return spell_spec(name, options | {key: f"{float(str(options[key])) * scale:.15g}"})
    return ranking


def _stop(stop: Stop, scale: float) -> Stop:
    if stop.bare:
        return stop
    by_type = {
        name: {kind: time * scale for kind, time in getattr(stop, name)}
        for name in ("service_by_type", "setup_by_type")
    }
    return _timed(stop, scale, late_cost=_scaled(stop.late_cost, 1 / scale), **by_type)


def _vehicle(vehicle: Vehicle, scale: float, per_rank: float) -> Vehicle:
    underway = vehicle.underway and _timed(
        vehicle.underway,
        scale,
        aboard=tuple(_stop(stop, scale) for stop in vehicle.underway.aboard),
        done=tuple(_stop(stop, scale) for stop in vehicle.underway.done),
    )
    return _timed(
        vehicle,
        scale,
        breaks=[_timed(each, scale) for each in vehicle.breaks],
        time_cost=vehicle.time_cost * per_rank,
        waiting_cost=vehicle.waiting_cost / scale,
        service_cost=_scaled(vehicle.service_cost, 1 / scale),
        underway=underway,
    )


def _timed(item: _Item, scale: float, **changes: Any) -> _Item:
    times = {name: _scaled(getattr(item, name), scale) for name in _TIMES[type(item)]}
    return attrs.evolve(item, **times, **changes)


def _scaled(value: Any, scale: float) -> Any:
    """Multiply a number, a trapezoid or any nest of tuples. Leave None, BEST and NO_TIME be."""
    if isinstance(value, float | Trapezoid) and value is not NO_TIME:
        return value * scale
    return tuple(_scaled(part, scale) for part in value) if isinstance(value, tuple) else value
