"""Where a graph's nodes lie, and how its edges bend, in degrees or in a projection."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.graphs import PlainGraph
from fuzzyroute.network.metrics import are_valid_points

_NUMBER = re.compile(r"-?\d+(?:\.\d*)?(?:e[+-]?\d+)?", re.IGNORECASE)
#: With fewer nodes, a projection's curvature cannot be told from the rounding of their positions.
_NODES_FOR_CURVATURE = 20
#: A course that begins farther from its road's ends is in other coordinates than the nodes.
_STRAY_DEGREES = 0.005

_Courses = dict[tuple[Hashable, Hashable, Hashable], Floats]


def geography_of(graph: PlainGraph) -> Geography | None:
    """Read the nodes' positions and the edges' courses, if every node has a position."""
    crs = str(graph.attributes.get("crs", "")).lower()
    flat, earth = _points(graph, "x", "y"), _points(graph, "lat", "lon")
    if flat is None:
        return None if earth is None else Geography(earth, True)
    courses = _courses(graph)
    if (np.abs(flat) <= (180, 90)).all() and (not crs or "4326" in crs or "longlat" in crs):
        return Geography(flat[:, ::-1], True, {road: c[:, ::-1] for road, c in courses.items()})
    if earth is None:
        return Geography(flat, False, courses)
    # OSMnx 1 keeps the degrees of a projected graph's nodes, but not those of its bends.
    return Geography(earth, True, _courses_in_degrees(graph, courses, flat, earth))


def _points(graph: PlainGraph, first: str, second: str) -> Floats | None:
    try:
        points = np.array([(n[first], n[second]) for n in graph.nodes.values()], dtype=np.float64)
    except (KeyError, TypeError, ValueError):
        return None
    return points if are_valid_points(points, on_earth=False).all() else None


def _courses(graph: PlainGraph) -> _Courses:
    courses = {edge[:3]: _course(edge.data.get("geometry")) for edge in graph.edges}
    return {
        road: course
        for road, course in courses.items()
        if len(course) > 2 and are_valid_points(course, on_earth=False).all()
    }


def _course(geometry: Any) -> Floats:
    """Return (x, y) rows of a shapely line, or of its well-known text."""
    if hasattr(geometry, "coords"):
        pairs = [point[:2] for point in geometry.coords]
    else:
        pairs = [_NUMBER.findall(point)[:2] for point in str(geometry).split(",")]
    return np.array([pair for pair in pairs if len(pair) == 2], dtype=np.float64)


def _courses_in_degrees(
    graph: PlainGraph, courses: _Courses, flat: Floats, earth: Floats
) -> _Courses:
    if not courses or not np.ptp(flat, axis=0).any() or (np.abs(earth) > (89, 360)).any():
        return {}
    with np.errstate(all="ignore"):
        points = _unprojected(np.concatenate(list(courses.values())), flat, earth)
    pieces = np.split(points, np.cumsum([len(course) for course in courses.values()])[:-1])
    nodes = dict(zip(graph.nodes, earth, strict=True))
    return {
        road: piece
        for road, piece in zip(courses, pieces, strict=True)
        if np.isfinite(piece).all()
        and any(np.abs(piece[0] - nodes[end]).max() < _STRAY_DEGREES for end in road[:2])
    }


def _unprojected(points: Floats, flat: Floats, earth: Floats) -> Floats:
    """Turn (x, y) into (latitude, longitude), by a fit to the nodes, which are known in both.

    Nearby, a projection such as UTM is Mercator's, turned and scaled: a line in the complex plane,
    which two nodes settle. A polynomial takes up the rest, as far as the nodes settle it.
    """
    centre, extent, meridian = flat.mean(axis=0), np.ptp(flat, axis=0).max(), earth[0, 1]
    known, wanted = ((xy - centre) / extent @ np.array([1, 1j]) for xy in (flat, points))
    east = np.radians((earth[:, 1] - meridian + 180) % 360 - 180)
    mercator = east + 1j * np.arcsinh(np.tan(np.radians(earth[:, 0])))
    line = np.polyfit(known, mercator, 1)

    def terms(z: Any) -> Floats:
        degree = 2 if len(flat) >= _NODES_FOR_CURVATURE else 1
        powers = [(a, b) for a in range(degree + 1) for b in range(degree + 1 - a)]
        return np.column_stack([z.real**a * z.imag**b for a, b in powers])

    rest = np.linalg.lstsq(terms(known), mercator - np.polyval(line, known), rcond=1e-3)[0]
    fitted = np.polyval(line, wanted) + terms(wanted) @ rest
    longitudes = meridian + np.degrees(fitted.real)
    if np.abs(earth[:, 1]).max() <= 180:
        longitudes = (longitudes + 180) % 360 - 180
    return np.column_stack([np.degrees(np.arctan(np.sinh(fitted.imag))), longitudes])
