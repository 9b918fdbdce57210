"""A plan as a JSON document, and back. schemas/plan.json describes it."""

from typing import Any

import attrs

from fuzzyroute.engine.registry import Registry
from fuzzyroute.errors import InputError, located
from fuzzyroute.formats import json_parts as parts
from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.model.config import Config
from fuzzyroute.model.network import Network
from fuzzyroute.model.plan import Plan, Progress, Route, Stats, Unserved
from fuzzyroute.text.documents import load_json, require_format
from fuzzyroute.text.source import Source


def plan_document(plan: Plan, registry: Registry, network: Network | None) -> dict[str, Any]:
    return {
        "format": parts.FORMAT,
        "score": plan.score,
        "duration": list(plan.duration),
        "done_by": plan.done_by(),
        "unit": network.unit if network else None,
        "optimal": plan.optimal,
        "routes": [_route_document(route) for route in plan.routes],
        "unserved": [parts.stop_document(u.stop) | {"reason": u.reason} for u in plan.unserved],
        "config": parts.config_document(plan.config, registry),
        "stats": attrs.asdict(plan.stats),
        "notes": network.notes if network else (),
    }


def read_plan(source: Source) -> Plan:
    document = load_json(source)
    with located(source.name):
        try:
            require_format(document["format"], parts.FORMAT, "plan")
            history = tuple(Progress(**step) for step in document["stats"]["history"])
            return Plan(
                routes=tuple(map(_route_from, document["routes"])),
                score=float(document["score"]),
                optimal=bool(document["optimal"]),
                config=Config.from_dict(document["config"]),
                stats=Stats(**document["stats"] | {"history": history}),
                unserved=tuple(
                    Unserved(parts.stop_from(u), u["reason"]) for u in document["unserved"]
                ),
            )
        except InputError:
            raise
        except (LookupError, TypeError, AttributeError, ValueError) as error:
            raise InputError(f"This is not a whole plan ({error!r}).") from None


def _route_document(route: Route) -> dict[str, Any]:
    return {
        "vehicle": parts.vehicle_document(route.vehicle),
        "stops": route.stops,
        "path": route.path,
        "road_keys": [road.key for road in route.roads],
        "duration": list(route.duration),
        "finish": list(route.finish),
        "visits": [
            parts.stop_document(visit.stop)
            | {"arrival": list(visit.arrival), "on_time": visit.on_time}
            for visit in route.visits
        ],
    }


def _route_from(document: Any) -> Route:
    stops, path, keys = (
        tuple(map(parts.name_from, document[key])) for key in ("stops", "path", "road_keys")
    )
    return Route(
        vehicle=parts.vehicle_from(document["vehicle"], unit=None),
        stops=stops,
        path=path,
        road_keys=keys,
        visited=tuple(map(parts.stop_from, document["visits"])),
        arrival_corners=tuple(
            c for visit in document["visits"] for c in Trapezoid.of(visit["arrival"])
        ),
        duration=Trapezoid.of(document["duration"]),
        finish=Trapezoid.of(document["finish"]),
    )
