"""What the problem document and the plan document both hold: names, stops, vehicles, settings."""

import json
import math
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from fuzzyroute.errors import InputError, located
from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.model.config import Config
from fuzzyroute.model.quantities import amount_of, goods_of, moment_of
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE, BEST, Break, Underway, Vehicle
from fuzzyroute.registry.registry import Registry
from fuzzyroute.text.clock import time_of_day
from fuzzyroute.text.documents import each_from, fields, name_from

FORMAT = 1
_ANYWHERE, _BEST = {"anywhere": True}, "best"
#: A key is the name of the argument that it gives.
STOP_KEYS, _VEHICLE_KEYS, _BREAK_KEYS = (
    tuple(field.alias for field in attrs.fields(kind)) for kind in (Stop, Vehicle, Break)
)
#: These are written even at their defaults, as readers of our documents rely on them.
_ALWAYS_WRITTEN = {
    *("place", "id", "service", "window", "demand"),
    *("start", "end", "depart", "shift", "capacity"),
}
_PLAIN_STOP, _PLAIN_VEHICLE = Stop(None), Vehicle(None)


def dump_json(document: object) -> str:
    return json.dumps(document, default=_plain, allow_nan=False)


def stop_document(stop: Stop) -> dict[str, Any]:
    return _document(stop, STOP_KEYS, _PLAIN_STOP)


def stop_from(given: dict[str, Any], unit: str | None = None) -> Stop:
    """Read a stop's keys from an object that may have others too."""
    return Stop(**_arguments({key: given[key] for key in STOP_KEYS if key in given}, unit))


def vehicle_document(vehicle: Vehicle) -> dict[str, Any]:
    return _document(vehicle, _VEHICLE_KEYS, _PLAIN_VEHICLE)


def vehicle_from(document: Any, unit: str | None = None) -> Vehicle:
    return Vehicle(**_arguments(fields(document, _VEHICLE_KEYS[:1], _VEHICLE_KEYS[1:]), unit))


def without_infinity(value: object) -> object:
    """JSON has no infinity, so in a period or a capacity null stands for "no limit"."""
    return [None if math.isinf(n) else n for n in value] if isinstance(value, tuple) else value


def config_document(config: Config, registry: Registry) -> dict[str, Any]:
    """The registry names the components that were given as objects."""
    settings = attrs.asdict(config, recurse=False)
    if not config.balance:
        del settings["balance"]
    return settings | {
        "arithmetic": registry.arithmetics.spell(config.arithmetic),
        "ranking": registry.rankings.spell(config.ranking),
        "solver": registry.solvers.spell(config.solver),
    }


def _plain(value: object) -> object:
    if value is ANYWHERE:
        return _ANYWHERE
    return value.item() if isinstance(value, np.generic) else str(value)


def _document(item: Stop | Vehicle, keys: Iterable[str], plain: Stop | Vehicle) -> dict[str, Any]:
    values = ((key, getattr(item, key)) for key in keys)
    return _written({k: v for k, v in values if k in _ALWAYS_WRITTEN or v != getattr(plain, k)})


def _written(values: dict[str, Any]) -> dict[str, Any]:
    if len(values.get("windows", ())) > 1:
        del values["window"]
    else:
        values.pop("windows", None)
    return {key: _value_document(key, value) for key, value in values.items()}


def _value_document(key: str, value: Any) -> Any:
    match key:
        case "window" | "shift" | "capacity":
            return without_infinity(value)
        case "windows":
            return list(map(without_infinity, value))
        case "skills":
            return sorted(value, key=repr)
        case "depart" if value is BEST:
            return _BEST
        case "service_by_type" | "setup_by_type":  # only text can be an object's key
            pairs = [(kind, list(time)) for kind, time in value]
            return dict(pairs) if all(isinstance(kind, str) for kind, _ in pairs) else pairs
        case "details":
            return dict(value)
        case "breaks":
            return [_written({k: getattr(each, k) for k in _BREAK_KEYS}) for each in value]
        case "underway":
            stops = {k: list(map(stop_document, getattr(value, k))) for k in ("aboard", "done")}
            return attrs.asdict(value, recurse=False) | stops
    return list(value) if isinstance(value, Trapezoid) else value


def _arguments(given: dict[str, Any], unit: str | None) -> dict[str, Any]:
    """Turn an object's values into the arguments that its keys name. The model checks them."""
    return {key: _argument(key, value, unit) for key, value in given.items() if value is not None}


def _argument(key: str, value: Any, unit: str | None) -> Any:
    match key, value:
        case "start" | "end", _ if value == _ANYWHERE:
            return ANYWHERE
        case "place" | "id" | "vehicle" | "start" | "end" | "type", _:
            return name_from(value)
        case "depart", str() if value.strip().lower() == _BEST:
            return BEST
        case "depart", _:
            return _moment_from(value, unit)
        case "window" | "shift", _:
            return _period_from(value, unit)
        case "windows", _:
            return each_from(value, key, lambda period: _period_from(period, unit))
        case "capacity", list():
            return [math.inf if amount is None else amount for amount in value]
        case "skills", _:
            return each_from(value, key, name_from)
        case "service_by_type" | "setup_by_type", list():
            return name_from(value)  # pairs of a type and a time
        case "breaks", _:
            return each_from(value, key, lambda each: _break_from(each, unit))
        case "underway", _:
            with located(key):
                return _underway_from(value, unit)
    return value


def _break_from(document: Any, unit: str | None) -> Break:
    given = fields(document, _BREAK_KEYS[:1], _BREAK_KEYS[1:])
    if not isinstance(given.get("always", False), bool):
        raise InputError(f'"always" is true or false, not {given["always"]!r:.60}.')
    return Break(**_arguments(given, unit))


def _underway_from(document: Any, unit: str | None) -> Underway:
    def stop(each: Any) -> Stop:
        return stop_from(fields(each, STOP_KEYS[:1], STOP_KEYS[1:]), unit)

    given = fields(document, ["home"], list(attrs.fields_dict(Underway))[1:])
    departure = _moment_from(given.get("departure"), unit)
    return Underway(
        home=_argument("start", given["home"], unit),
        collected=goods_of(given.get("collected"), "What is collected"),
        aboard=tuple(each_from(given.get("aboard", []), "aboard", stop)),
        done=tuple(each_from(given.get("done", []), "done", stop)),
        departure=None if departure is None else moment_of(departure, "The departure"),
        driving=amount_of(given.get("driving", 0), "The driving"),
        distance=amount_of(given.get("distance", 0), "The distance"),
        breaks=int(amount_of(given.get("breaks", 0), "The count of breaks")),
    )


def _moment_from(value: Any, unit: str | None) -> Any:
    return time_of_day(value, unit) if isinstance(value, str) else value


def _period_from(value: Any, unit: str | None) -> Any:
    return [_moment_from(side, unit) for side in value] if isinstance(value, list) else value
