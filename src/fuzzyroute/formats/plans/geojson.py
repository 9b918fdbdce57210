"""A plan on the map: a line along the streets for each route, and a point for each call."""

import math
from typing import Any

from fuzzyroute.errors import InputError
from fuzzyroute.formats.plans.plan_json import break_document
from fuzzyroute.formats.problems.json_parts import without_infinity
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.moments import plan_moments
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.route import steps_of
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.network import Network
from fuzzyroute.report.course import course

#: Longitude, from -180 to 180, and latitude.
Position = list[float]


def require_map(network: Network) -> Geography:
    if network.geography is None or not network.geography.on_earth:
        raise InputError("GeoJSON needs latitudes and longitudes, and this network has none.")
    return network.geography


def geojson_document(plan: Plan, network: Network) -> dict[str, Any]:
    geography, features = require_map(network), []
    moment = plan_moments(plan, network.unit)

    def point(stop: Stop, properties: dict[str, Any]) -> dict[str, Any]:
        position = _position(geography.points[network.index(stop.place)])
        details = {"details": dict(stop.details)} if stop.details else {}
        return _feature("Point", position, properties | details)

    for number, route in enumerate(plan.routes, 1):
        totals = {
            "route": number,
            "vehicle": route.vehicle.id,
            "duration": list(route.duration),
            "unit": network.unit,
            "departure": route.departure,
            "finish": list(route.finish),
            "cost": route.cost,
            "distance": route.distance,
            "idle": route.idle,
            "breaks": list(map(break_document, route.breaks)),
        }
        parts = _cut_at_antimeridian(list(map(_position, course(route, network, geography))))
        kind, line = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        features.append(_feature(kind, line, totals))
        for stop in (stop for stop in route.done if stop.place in network):
            done = {"route": number, "place": stop.place, "id": stop.id, "done": True}
            features.append(point(stop, done))
        for step, visit in steps_of(route):
            call = {"route": number, "step": step, "place": visit.stop.place, "id": visit.stop.id}
            times = {
                "arrival": list(visit.arrival),
                "when": moment.describe(visit.arrival),
                "on_time": visit.on_time,
                "window": without_infinity(visit.window),
                "late": visit.late,
                "reload": visit.reload,
                "load": visit.load,
            }
            features.append(point(visit.stop, call | times))
    for left in plan.unserved:
        reason = {"place": left.stop.place, "id": left.stop.id, "unserved": left.reason}
        features.append(point(left.stop, reason | {"penalty": left.stop.penalty}))
    return {"type": "FeatureCollection", "features": features}


def _position(point: Floats) -> Position:
    latitude, longitude = point.tolist()
    if abs(longitude) > 180:
        longitude = round((longitude + 180) % 360 - 180, 12)
    return [longitude, latitude]


def _cut_at_antimeridian(line: list[Position]) -> list[list[Position]]:
    """Return parts of two or more positions, none of which crosses it (RFC 7946, 3.1.9)."""
    parts = [line[:1]]
    for longitude, latitude in line[1:]:
        last_longitude, last_latitude = parts[-1][-1]
        edge = math.copysign(180, last_longitude)
        if abs(longitude - last_longitude) <= 180:
            parts[-1].append([longitude, latitude])
        elif longitude == -edge:  # on the antimeridian, which has two longitudes
            parts[-1].append([edge, latitude])
        else:
            share = (edge - last_longitude) / (longitude + 2 * edge - last_longitude)
            crossing = last_latitude + share * (latitude - last_latitude)
            if share:
                parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing], [longitude, latitude]])
    return [part for part in parts if len(part) > 1] or [line * 2]


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
