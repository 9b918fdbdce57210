"""A plan as a JSON document, and back. schemas/plan.json describes it."""

from typing import Any

import attrs
import numpy as np

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.problems import json_parts as parts
from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.fuzzy.trapezoid import NO_TIME
from fuzzyroute.model.config import Config
from fuzzyroute.model.plan import Change, Plan, Progress, Stats, Unserved
from fuzzyroute.model.quantities import Load, amount_of, as_load, limit_of, moment_of, period_of
from fuzzyroute.model.route import Rest, Route, Violation, Visit, finishes_of
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.network import Network
from fuzzyroute.registry.registry import Registry
from fuzzyroute.text.documents import each_from, load_json, name_from, require_format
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
        "unserved": list(map(_unserved_document, plan.unserved)),
        "config": parts.config_document(plan.config, registry),
        "stats": attrs.asdict(plan.stats),
        "notes": network.notes if network else (),
        **({} if plan.changes is None else {"changes": list(map(_change_document, plan.changes))}),
    }


def read_plan(source: Source) -> Plan:
    document = load_json(source)
    with located(source.name):
        try:
            require_format(document["format"], parts.FORMAT, "plan")
            history = tuple(Progress(**step) for step in document["stats"]["history"])
            config = Config.from_dict(document["config"])
            routes = each_from(
                document["routes"], "routes", lambda route: _route_from(route, config.on_time)
            )
            changes = tuple(each_from(document.get("changes", []), "changes", _change_from))
            return Plan(
                routes=tuple(routes),
                score=float(document["score"]),
                optimal=bool(document["optimal"]),
                config=config,
                stats=Stats(**document["stats"] | {"history": history}),
                unserved=tuple(each_from(document["unserved"], "unserved", _unserved_from)),
                changes=changes if "changes" in document else None,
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
        "departure": route.departure,
        "cost": route.cost,
        "distance": route.distance,
        "idle": route.idle,
        "breaks": list(map(break_document, route.breaks)),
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
        "window": parts.without_infinity(visit.window),
        "late": visit.late,
        "reload": visit.reload,
        "delay": visit.delay,
    }


def break_document(rest: Rest) -> dict[str, Any]:
    return attrs.asdict(rest, recurse=False) | {
        "window": parts.without_infinity(rest.window),
        "start": list(rest.start),
    }


def _unserved_document(left: Unserved) -> dict[str, Any]:
    return parts.stop_document(left.stop) | {
        "window": parts.without_infinity(left.stop.window),
        "reason": left.reason,
        "impossible": left.impossible,
    }


def _change_document(change: Change) -> dict[str, Any]:
    return attrs.asdict(change, recurse=False) | {"stop": parts.stop_document(change.stop)}


def _change_from(document: Any) -> Change:
    before, after = (name_from(document[key]) for key in ("before", "after"))
    return Change(document["kind"], parts.stop_from(document["stop"]), before, after)


def _route_from(document: Any, level: float) -> Route:
    stops, path, keys = (
        tuple(map(name_from, document[key])) for key in ("stops", "path", "road_keys")
    )
    vehicle, visits = parts.vehicle_from(document["vehicle"]), document["visits"]
    loads = [each.get("load") for each in (document, *visits)]
    timings: list[float] = []
    for visit in visits:
        arrival = Trapezoid.of(visit["arrival"])
        timings += [*arrival, visit["on_time"], visit.get("by", arrival.quantile(level))]
    return Route(
        vehicle=vehicle,
        stops=stops,
        path=path,
        duration=Trapezoid.of(document["duration"]),
        finish=Trapezoid.of(document["finish"]),
        on_time=document.get("on_time", 1.0),
        latest_departure=document.get("latest_departure"),
        violations=tuple(
            Violation(v["kind"], name_from(v["name"]), _load_from(v["amount"]), v["message"])
            for v in document.get("violations", ())
        ),
        departure=moment_of(document.get("departure", vehicle.hours[0]), "The departure"),
        cost=None if document.get("cost") is None else float(document["cost"]),
        distance=limit_of(document.get("distance"), "The distance"),
        breaks=tuple(each_from(document.get("breaks", []), "breaks", _break_from)),
        road_keys=keys,
        visited=tuple(each_from(visits, "visits", _stop_from)),
        timings=tuple(timings),
        loads=None if None in loads else tuple(map(_load_from, loads)),
        reloads=tuple(position for position, visit in enumerate(visits) if visit.get("reload")),
        delays=tuple(float(visit.get("delay", 0)) for visit in visits),
        finishes=tuple(map(Trapezoid.of, document.get("finishes", ()))),
    )


def _break_from(document: Any) -> Rest:
    return Rest(
        duration=amount_of(document["duration"], "The duration"),
        window=document["window"] and period_of(document["window"], "The window"),
        start=Trapezoid.of(document["start"]),
        by=moment_of(document["by"], '"by"'),
        place=name_from(document["place"]),
        after=int(document["after"]),
        on_arrival=bool(document["on_arrival"]),
    )


def _unserved_from(document: Any) -> Unserved:
    return Unserved(_stop_from(document), document["reason"], document.get("impossible", False))


def _stop_from(document: Any) -> Stop:
    """Beside several "windows", a visit's "window" is the one that was used."""
    return parts.stop_from(document | {"window": None} if "windows" in document else document)


def _load_from(value: Any) -> Load:
    return as_load(np.ravel(value))
