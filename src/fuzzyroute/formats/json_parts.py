"""What the problem document and the plan document both hold: names, stops, vehicles, settings."""

import json
from collections.abc import Hashable
from typing import Any

import attrs
import numpy as np

from fuzzyroute.engine.registry import Registry
from fuzzyroute.errors import InputError
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import ANYWHERE, Stop, Vehicle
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
    return {"place": stop.place, "id": stop.id, "service": list(stop.service)}


def stop_from(given: dict[str, Any]) -> Stop:
    name = name_from(given.get("id"))
    return Stop(name_from(given["place"]), id=name, service=given.get("service", 0))


def vehicle_document(vehicle: Vehicle) -> dict[str, Any]:
    return attrs.asdict(vehicle, recurse=False)


def vehicle_from(document: Any, unit: str | None) -> Vehicle:
    given = fields(document, ["start"], ["end", "id", "depart"])
    start, end = (
        ANYWHERE if given.get(key) == _ANYWHERE else name_from(given.get(key))
        for key in ("start", "end")
    )
    depart = given.get("depart")
    depart = time_of_day(depart, unit) if isinstance(depart, str) else depart
    return Vehicle(start, end=end, id=name_from(given.get("id")), depart=depart)


def config_document(config: Config, registry: Registry) -> dict[str, Any]:
    """The registry names the components that were given as objects."""
    return attrs.asdict(config, recurse=False) | {
        "arithmetic": registry.arithmetics.spell(config.arithmetic),
        "ranking": registry.rankings.spell(config.ranking),
        "solver": registry.solvers.spell(config.solver),
    }


def _plain(value: object) -> object:
    if value is ANYWHERE:
        return _ANYWHERE
    return value.item() if isinstance(value, np.generic) else str(value)
