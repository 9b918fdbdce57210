"""What the problem document and the plan document both hold: names, stops, vehicles, settings."""

import json
import math
from collections.abc import Hashable
from typing import Any

import attrs
import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.model.config import Config
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE, Vehicle
from fuzzyroute.registry.registry import Registry
from fuzzyroute.text.clock import time_of_day
from fuzzyroute.text.documents import fields

FORMAT = 1
_ANYWHERE = {"anywhere": True}


def dump_json(document: object) -> str:
    return json.dumps(document, default=_plain, allow_nan=False)


def name_from(value: Any) -> Hashable:
    """Read a place or an id. A tuple was written as a list."""
    if isinstance(value, dict):
        raise InputError(f"A name is text or a number, not {value!r:.60}.")
    return tuple(map(name_from, value)) if isinstance(value, list) else value


def stop_document(stop: Stop) -> dict[str, Any]:
    return {key: getattr(stop, key) for key in ("place", "id", "service", "window", "demand")} | {
        "service": list(stop.service),
        "window": _without_infinity(stop.window),
    }


def stop_from(given: dict[str, Any], unit: str | None = None) -> Stop:
    return Stop(
        name_from(given["place"]),
        id=name_from(given.get("id")),
        service=given.get("service", 0),
        window=_period_from(given.get("window"), unit),
        demand=given.get("demand"),
    )


def vehicle_document(vehicle: Vehicle) -> dict[str, Any]:
    keys = "start", "end", "id", "depart", "shift", "capacity"
    return {key: getattr(vehicle, key) for key in keys} | {
        "shift": _without_infinity(vehicle.shift),
        "capacity": _without_infinity(vehicle.capacity),
    }


def vehicle_from(document: Any, unit: str | None = None) -> Vehicle:
    given = fields(document, ["start"], ["end", "id", "depart", "shift", "capacity"])
    start, end = (
        ANYWHERE if given.get(key) == _ANYWHERE else name_from(given.get(key))
        for key in ("start", "end")
    )
    room = given.get("capacity")
    return Vehicle(
        start,
        end=end,
        id=name_from(given.get("id")),
        depart=_moment_from(given.get("depart"), unit),
        shift=_period_from(given.get("shift"), unit),
        capacity=[math.inf if n is None else n for n in room] if isinstance(room, list) else room,
    )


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


def _without_infinity(value: object) -> object:
    """JSON has no infinity, so null stands for "no limit"."""
    return [None if math.isinf(n) else n for n in value] if isinstance(value, tuple) else value


def _moment_from(value: Any, unit: str | None) -> Any:
    return time_of_day(value, unit) if isinstance(value, str) else value


def _period_from(value: Any, unit: str | None) -> Any:
    return [_moment_from(side, unit) for side in value] if isinstance(value, list) else value
