"""A plan as a JSON document, and back. schemas/plan.json describes it."""

from typing import Any

import attrs
import numpy as np

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.problems import json_parts as parts
from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.model.config import Config
from fuzzyroute.model.plan import Plan, Progress, Stats, Unserved
from fuzzyroute.model.quantities import as_load
from fuzzyroute.model.route import Route, Violation, Visit, finishes_of
from fuzzyroute.model.stop import NO_TIME
from fuzzyroute.network.network import Network
from fuzzyroute.registry.registry import Registry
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
        "unserved": [
            parts.stop_document(left.stop) | {"reason": left.reason, "impossible": left.impossible}
            for left in plan.unserved
        ],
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
            config = Config.from_dict(document["config"])
            return Plan(
                routes=tuple(_route_from(route, config.on_time) for route in document["routes"]),
                score=float(document["score"]),
                optimal=bool(document["optimal"]),
                config=config,
                stats=Stats(**document["stats"] | {"history": history}),
                unserved=tuple(
                    Unserved(parts.stop_from(left), left["reason"], left.get("impossible", False))
                    for left in document["unserved"]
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
        "on_time": route.on_time,
        "latest_departure": route.latest_departure,
        "load": route.load,
        "violations": [attrs.asdict(violation) for violation in route.violations],
        "visits": list(map(_visit_document, route.visits)),
        "finishes": [list(finish) for finish in finishes_of(route)],
    }


def _visit_document(visit: Visit) -> dict[str, Any]:
    waits = visit.stop.window is not None
    return parts.stop_document(visit.stop) | {
        "arrival": list(visit.arrival),
        "wait": list(visit.wait if waits else NO_TIME),
        "start": list(visit.start if waits else visit.arrival),
        "on_time": visit.on_time,
        "by": visit.by,
        "load": visit.load,
    }


def _route_from(document: Any, level: float) -> Route:
    stops, path, keys = (
        tuple(map(parts.name_from, document[key])) for key in ("stops", "path", "road_keys")
    )
    timings: list[float] = []
    for visit in document["visits"]:
        arrival = Trapezoid.of(visit["arrival"])
        timings += [*arrival, visit["on_time"], visit.get("by", arrival.quantile(level))]
    return Route(
        vehicle=parts.vehicle_from(document["vehicle"]),
        stops=stops,
        path=path,
        duration=Trapezoid.of(document["duration"]),
        finish=Trapezoid.of(document["finish"]),
        on_time=document.get("on_time", 1.0),
        latest_departure=document.get("latest_departure"),
        violations=tuple(
            Violation(
                v["kind"], parts.name_from(v["name"]), as_load(np.ravel(v["amount"])), v["message"]
            )
            for v in document.get("violations", ())
        ),
        road_keys=keys,
        visited=tuple(map(parts.stop_from, document["visits"])),
        timings=tuple(timings),
        finishes=tuple(map(Trapezoid.of, document.get("finishes", ()))),
    )
