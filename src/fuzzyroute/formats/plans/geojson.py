"""A plan on the map: a line along the streets for each route, and a point for each call."""

from typing import Any

from fuzzyroute.errors import InputError
from fuzzyroute.model.moments import plan_moments
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.route import Route, steps_of
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.network import Network
from fuzzyroute.report.course import course


def require_map(network: Network) -> Geography:
    if network.geography is None or not network.geography.on_earth:
        raise InputError("GeoJSON needs latitudes and longitudes, and this network has none.")
    return network.geography


def geojson_document(plan: Plan, network: Network) -> dict[str, Any]:
    geography, features = require_map(network), []
    moment = plan_moments(plan, network.unit)
    for number, route in enumerate(plan.routes, 1):
        totals = {
            "route": number,
            "vehicle": route.vehicle.id,
            "duration": list(route.duration),
            "unit": network.unit,
        }
        features.append(_feature("LineString", _line(route, network, geography), totals))
        for step, visit in steps_of(route):
            call = {"route": number, "step": step, "place": visit.stop.place, "id": visit.stop.id}
            times = {
                "arrival": list(visit.arrival),
                "when": moment.describe(visit.arrival),
                "on_time": visit.on_time,
            }
            point = geography.points[network.index(visit.stop.place), ::-1].tolist()
            features.append(_feature("Point", point, call | times))
    for left in plan.unserved:
        point = geography.points[network.index(left.stop.place), ::-1].tolist()
        reason = {"place": left.stop.place, "id": left.stop.id, "unserved": left.reason}
        features.append(_feature("Point", point, reason))
    return {"type": "FeatureCollection", "features": features}


def _line(route: Route, network: Network, geography: Geography) -> list[list[float]]:
    """Return two or more (longitude, latitude) pairs, as GeoJSON wants."""
    line: list[list[float]] = course(route, network, geography)[:, ::-1].tolist()
    return line if len(line) > 1 else line * 2


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
