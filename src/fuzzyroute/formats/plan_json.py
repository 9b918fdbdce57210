"""A plan as JSON."""

import json
from collections.abc import Hashable
from typing import Any

import attrs
import numpy as np

from fuzzyroute.engine.registry import Registry
from fuzzyroute.model.plan import Plan, Route, Visit
from fuzzyroute.model.problem import ANYWHERE

FORMAT = 1


def plan_document(plan: Plan, registry: Registry, notes: tuple[str, ...] = ()) -> dict[str, Any]:
    """Return the plan as one JSON object. The registry names components given as objects."""
    config = attrs.asdict(plan.config, recurse=False) | {
        "arithmetic": registry.arithmetics.spell(plan.config.arithmetic),
        "ranking": registry.rankings.spell(plan.config.ranking),
        "solver": registry.solvers.spell(plan.config.solver),
    }
    return {
        "format": FORMAT,
        "score": plan.score,
        "duration": list(plan.duration),
        "done_by": plan.done_by(),
        "optimal": plan.optimal,
        "routes": [_route(route) for route in plan.routes],
        "unserved": [
            {"place": left.stop.place, "id": left.stop.id, "reason": left.reason}
            for left in plan.unserved
        ],
        "config": config,
        "stats": attrs.asdict(plan.stats),
        "notes": notes,
    }


def dump_json(document: object) -> str:
    return json.dumps(document, default=_plain, allow_nan=False)


def _route(route: Route) -> dict[str, Any]:
    vehicle = route.vehicle
    return {
        "vehicle": {"id": vehicle.id, "start": _end(vehicle.start), "end": _end(vehicle.end)},
        "stops": route.stops,
        "path": route.path,
        "road_keys": [road.key for road in route.roads],
        "duration": list(route.duration),
        "finish": list(route.finish),
        "visits": [_visit(visit) for visit in route.visits],
    }


def _visit(visit: Visit) -> dict[str, Any]:
    return {
        "place": visit.stop.place,
        "id": visit.stop.id,
        "arrival": list(visit.arrival),
        "service": list(visit.stop.service),
        "on_time": visit.on_time,
    }


def _end(place: Hashable) -> Hashable:
    return None if place is ANYWHERE else place


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else str(value)
