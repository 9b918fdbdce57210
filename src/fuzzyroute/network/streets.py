"""Times and geography from the OpenStreetMap tags on an OSMnx graph, typed or still text."""

import math
import re
import statistics
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.network.arrays import Places
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.graphs import Edge, PlainGraph, take_edges
from fuzzyroute.network.roads import RoadList

#: In km/h, for a class of road in which no road of the graph has a speed limit.
USUAL_SPEEDS = {
    "motorway": 100,
    "motorway_link": 60,
    "trunk": 80,
    "trunk_link": 50,
    "primary": 50,
    "secondary": 50,
    "tertiary": 40,
    "living_street": 10,
    "service": 15,
    "pedestrian": 5,
    "footway": 5,
}
OTHER_SPEED = 30

_LIMIT = re.compile(r"(?<![\w:.])(\d+(?:\.\d+)?)\s*(mph|knots)?", re.IGNORECASE)
_KMH_IN = {"": 1, "mph": 1.609344, "knots": 1.852}
_NUMBER = re.compile(r"-?\d+(?:\.\d*)?(?:e[+-]?\d+)?", re.IGNORECASE)


def take_streets(graph: PlainGraph) -> tuple[Places, RoadList, Geography | None, tuple[str, ...]]:
    edges = graph.edges
    speeds = [_number(edge, "speed_kph") or _speed_limit(edge) for edge in edges]
    known: dict[str, list[float]] = defaultdict(list)
    for edge, speed in zip(edges, speeds, strict=True):
        known[edge.road_class] += [speed] if speed else []
    usual = {kind: _usual_speed(kind, limits) for kind, limits in known.items()}
    times, timed, assumed = [], 0, Counter[str]()
    for edge, speed in zip(edges, speeds, strict=True):
        time = _number(edge, "travel_time")
        timed += time is not None
        if time is None:
            if (metres := _number(edge, "length")) is None:
                present = listing(edge.data) or "none"
                raise InputError(
                    f"{edge.name} has no travel_time and no length. Its attributes: {present}."
                )
            assumed.update([] if speed else [edge.road_class])
            time = 3.6 * metres / (speed or usual[edge.road_class])
        times.append(time)
    places, roads = take_edges(graph, times)
    notes = [
        f"Read {len(edges):,} streets, with times in seconds: {timed:,} as given, "
        f"{len(edges) - timed - assumed.total():,} from length and speed limit, "
        f"{assumed.total():,} from length and road class."
    ]
    if assumed:
        kinds = (f"{kind or 'no class'} {usual[kind]:.0f}" for kind, _ in assumed.most_common())
        notes.append(f"Assumed km/h where there is no limit: {listing(kinds)}.")
    return places, roads, geography_of(graph), tuple(notes)


def geography_of(graph: PlainGraph) -> Geography | None:
    """Read the nodes' positions and the edges' courses, if every node has a position."""
    crs = str(graph.attributes.get("crs", "")).lower()
    flat = _points(graph, "x", "y")
    in_degrees = flat is not None and bool((np.abs(flat) <= (180, 90)).all())
    if flat is not None and in_degrees and (not crs or "4326" in crs or "longlat" in crs):
        courses = {edge[:3]: _course(edge.data.get("geometry")) for edge in graph.edges}
        return Geography(flat[:, ::-1], True, {k: c for k, c in courses.items() if len(c) > 2})
    if (earth := _points(graph, "lat", "lon")) is not None:  # a projected graph may keep these
        return Geography(earth, True)
    return None if flat is None else Geography(flat, False)


def _points(graph: PlainGraph, first: str, second: str) -> Floats | None:
    try:
        points = np.array([(n[first], n[second]) for n in graph.nodes.values()], dtype=np.float64)
    except (KeyError, TypeError, ValueError):
        return None
    return points if np.isfinite(points).all() else None


def _course(geometry: Any) -> Floats:
    """Return (latitude, longitude) rows of a shapely line, or of its well-known text."""
    if hasattr(geometry, "coords"):
        return np.array(geometry.coords, dtype=np.float64)[:, 1::-1]
    pairs = [_NUMBER.findall(point)[1::-1] for point in str(geometry).split(",")]
    return np.array([pair for pair in pairs if len(pair) == 2], dtype=np.float64)


def _number(edge: Edge, attribute: str) -> float | None:
    value = edge.data.get(attribute)
    try:
        number = math.nan if value is None or value == "" else float(value)
    except (TypeError, ValueError):
        raise InputError(f"{edge.name} has the {attribute} {value!r:.60}: not a number.") from None
    return None if math.isnan(number) else number


def _speed_limit(edge: Edge) -> float | None:
    """Return km/h; the mean, if the road was merged from stretches with different limits."""
    found = _LIMIT.findall(str(edge.data.get("maxspeed", "")))
    limits = [float(number) * _KMH_IN[unit.lower()] for number, unit in found if float(number) > 0]
    return statistics.fmean(limits) if limits else None


def _usual_speed(kind: str, limits: list[float]) -> float:
    return statistics.median(limits) if limits else USUAL_SPEEDS.get(kind, OTHER_SPEED)
