"""Times from the OpenStreetMap tags on an OSMnx graph, typed or still text."""

import math
import re
import statistics
from collections import Counter, defaultdict
from typing import Any

from fuzzyroute.errors import InputError, listing
from fuzzyroute.network.arrays import Places
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.graph_geography import geography_of
from fuzzyroute.network.graphs import Edge, PlainGraph, take_edges
from fuzzyroute.network.roads import RoadList
from fuzzyroute.network.speed_limits import speed_limit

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

#: An item of a list that was saved as text, such as "[30.0, np.float64(50.0)]".
_LISTED = re.compile(r"(?:np\.\w+\()?['\"]?([^,'\"()\s]+)['\"]?\)?")
#: Values of `maxspeed` which say that there is no fixed limit.
_NO_LIMIT = ("", "none", "nan", "signals", "variable")


def take_streets(graph: PlainGraph) -> tuple[Places, RoadList, Geography | None, tuple[str, ...]]:
    edges = graph.edges
    speeds = [_speed(edge) for edge in edges]
    known: dict[str, list[float]] = defaultdict(list)
    for edge, speed in zip(edges, speeds, strict=True):
        known[edge.road_class] += [speed] if speed else []
    usual = {kind: _usual_speed(kind, limits) for kind, limits in known.items()}
    times, timed, assumed = [], 0, Counter[str]()
    for edge, speed in zip(edges, speeds, strict=True):
        time = _travel_time(edge)
        timed += time is not None
        if time is None:
            if (metres := _number(edge, "length", edge.data.get("length"))) is None:
                present = listing(edge.data) or "none"
                raise InputError(
                    f"{edge.name} has no travel_time and no length. Its attributes: {present}."
                )
            if not speed:
                assumed[edge.road_class] += 1
            time = 3.6 * metres / (speed or usual[edge.road_class])
        times.append(time)
    places, roads = take_edges(graph, times, "length", per_km=1000)
    notes = [
        f"Read {len(edges):,} streets, with times in seconds: {timed:,} as given, "
        f"{len(edges) - timed - assumed.total():,} from length and speed limit, "
        f"{assumed.total():,} from length and road class."
    ]
    if assumed:
        kinds = (f"{kind or 'no class'} {usual[kind]:.0f}" for kind, _ in assumed.most_common())
        notes.append(f"Assumed km/h where there is no limit: {listing(kinds)}.")
    tags = {str(e.data.get("maxspeed", "")) for e, v in zip(edges, speeds, strict=True) if not v}
    if assumed and (unread := sorted(tag[:40] for tag in tags if tag.lower() not in _NO_LIMIT)):
        notes.append(f"These values of maxspeed were taken as no limit: {listing(unread, 10)}.")
    return places, roads, geography_of(graph), tuple(notes)


def _travel_time(edge: Edge) -> float | None:
    """A list has each time of a merged road's stretches only once, so its sum would be short."""
    if "length" in edge.data and len(_items(edge.data.get("travel_time"))) > 1:
        return None
    return _number(edge, "travel_time", edge.data.get("travel_time"))


def _speed(edge: Edge) -> float | None:
    """Return km/h; the mean, if the road was merged from stretches with different speeds."""
    given = [_number(edge, "speed_kph", item) for item in _items(edge.data.get("speed_kph"))]
    if speeds := [speed for speed in given if speed]:
        return sum(speeds) / len(speeds)
    return speed_limit(str(edge.data.get("maxspeed", "")))


def _items(value: Any) -> list[Any]:
    if isinstance(value, str) and value.startswith("[") and value.endswith("]"):
        return _LISTED.findall(value[1:-1])
    return list(value) if isinstance(value, list | tuple | set) else [value]


def _number(edge: Edge, attribute: str, value: Any) -> float | None:
    try:
        number = math.nan if value is None or value == "" else float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{edge.name} has the {attribute} {value!r:.60}: not a number.") from None
    return None if math.isnan(number) else number


def _usual_speed(kind: str, limits: list[float]) -> float:
    return statistics.median(limits) if limits else USUAL_SPEEDS.get(kind, OTHER_SPEED)
