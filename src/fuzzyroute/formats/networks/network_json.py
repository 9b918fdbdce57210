"""The "network" of a problem document: edges, a matrix or coordinates, or periods of those."""

import math
from collections.abc import Callable, Hashable
from typing import Any

import attrs
import numpy as np

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.networks.road_rows import road_list
from fuzzyroute.formats.traffic_files import traffic_document, traffic_from
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.network.arrays import take_tariff
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.metrics import METRICS
from fuzzyroute.network.network import Network
from fuzzyroute.network.period_roads import PeriodRoads
from fuzzyroute.network.roads import RoadGeometry, RoadList, Roads
from fuzzyroute.network.times import check_distances, corners_of
from fuzzyroute.text.clock import conversion
from fuzzyroute.text.documents import fields, items, name_from
from fuzzyroute.text.source import Source

_FORMS = {"edges": ["directed"], "matrix": ["distances"], "coordinates": ["metric", "speed"]}
_SHARED = ["places", "unit", "spread", "coordinates", "metric"]
_KEYS = list(dict.fromkeys([*_FORMS, *_SHARED, "directed", "speed", "distances"]))
_COMMON = ("places", "unit")
_EDGE_EXTRAS = ["oneway", "key", "class", "shape", "distance"]


def network_from(document: Any, source: Source) -> Network:
    given = fields(document, [], dict.fromkeys([*_KEYS, "periods", "traffic", "day", "tariff"]))
    traffic, day, tariff = (given.pop(key, None) for key in ("traffic", "day", "tariff"))
    network = _from_periods(given, source) if "periods" in given else _from_roads(given, source)
    if tariff is not None:
        with located("tariff"):
            network = attrs.evolve(network, tariff=take_tariff(tariff, network.places))
    if traffic is None:
        if day is not None:
            raise InputError('"day" chooses a day of "traffic", and there is none.')
        return network
    if network.unit is None and source.options.unit:
        network = network.in_unit(source.options.unit)
    with located("traffic"):
        return network.with_traffic(traffic_from(traffic), day)


def network_document(network: Network) -> dict[str, Any]:
    tariff = {} if network.tariff is None else {"tariff": network.tariff.tolist()}
    return _times_document(network) | tariff


def _times_document(network: Network) -> dict[str, Any]:
    periods = network.periods
    if isinstance(periods, PeriodRoads):
        documents, firsts = [], dict[Roads, float]()
        for start, roads in zip(periods.starts, periods.roads, strict=True):
            if firsts.setdefault(roads, start) != start:
                documents.append({"from": start, "like": firsts[roads]})
            else:
                own = _roads_document(attrs.evolve(network, roads=roads))
                documents.append({"from": start} | {k: own[k] for k in own if k not in _COMMON})
        return {"places": network.places, "unit": network.unit, "periods": documents}
    document = _roads_document(network)
    if periods is not None:
        document |= {"traffic": traffic_document(periods.traffic), "day": periods.day_name}
    return document


def _from_periods(given: dict[str, Any], source: Source) -> Network:
    """What stands beside "periods" holds for each. A period may be "like" an earlier one."""
    shared = fields(given, ["periods"], [*_SHARED, "directed"])
    shared.setdefault("unit", source.options.unit)
    networks: dict[object, Network] = {}
    for number, period in enumerate(items(shared.pop("periods"), "periods")):
        with located(f"periods[{number}]"):
            own = fields(period, ["from"], ["like", *_KEYS])
            if (start := name_from(own.pop("from"))) in networks:
                raise InputError(f"It overlaps another period, which also begins at {start}.")
            if "like" not in own:
                networks[start] = _from_roads(fields(shared | own, [], _KEYS), source)
            elif (like := name_from(fields(own, ["like"])["like"])) in networks:
                networks[start] = networks[like]
            else:
                raise InputError(f'"like" is {like}, and no earlier period has that as "from".')
    return Network.from_periods(networks)


def _from_roads(given: dict[str, Any], source: Source) -> Network:
    form = next((form for form in _FORMS if form in given), None)
    if form is None:
        raise InputError('One of "edges", "matrix" and "coordinates" is needed.')
    fields(given, [form], [*_SHARED, *_FORMS[form]])
    places = [name_from(p) for p in items(given["places"], "places")] if "places" in given else None
    metric = given.get("metric", "haversine")
    if form == "coordinates":
        network = Network.from_coordinates(given[form], places, metric, given.get("speed"))
    else:
        network = (
            _from_edges(given, places, source) if form == "edges" else _from_matrix(given, places)
        )
        if "coordinates" in given:
            if places is None and form == "edges":
                raise InputError('"coordinates" need "places", to say whose each is.')
            mapped = network.with_coordinates(given["coordinates"], metric).geography
            network = attrs.evolve(
                network, geography=_with_shapes(mapped, network, given.get("edges", []))
            )
    if "unit" in given:
        network = network.in_unit(given["unit"])
    if "spread" in given:
        spread = fields(given["spread"], [], ["under", "over", "by_class"])
        classes = spread.pop("by_class", {})
        if not isinstance(classes, dict):
            raise InputError('"by_class" must be an object, such as {"motorway": [0.05, 0.6]}.')
        network = network.with_spread(
            **spread, by_class={k: tuple(items(v, k)) for k, v in classes.items()}
        )
    return network


def _roads_document(network: Network) -> dict[str, Any]:
    roads, geography = network.roads, network.geography
    document: dict[str, Any] = {"places": network.places, "unit": network.unit}
    if geography is not None:
        metric = "haversine" if geography.on_earth else "euclidean"
        document |= {"coordinates": geography.points.tolist(), "metric": metric}
    if isinstance(roads, RoadGeometry) and _is_given_by_speed(roads, geography):
        per_hour = conversion("h", network.unit or "min") if roads.metric.radius else 1
        speed = per_hour / roads.pace[::-1]
        return document | {"coordinates": roads.points.tolist(), "speed": speed.tolist()}
    if isinstance(roads, RoadList):
        return document | {
            "directed": not roads.symmetric,
            "edges": _edge_documents(network, roads),
        }
    if isinstance(roads, RoadGeometry):  # only a matrix can hold these times
        roads.listed()  # refuses too many places
    nodes = np.arange(roads.size)
    cells = roads.between(nodes[:, None], nodes).tolist()
    document["matrix"] = [[_time_document(cell) for cell in row] for row in cells]
    if roads.has_distances:
        document["distances"] = roads.distances_between(nodes[:, None], nodes).tolist()
    return document


def _is_given_by_speed(roads: RoadGeometry, geography: Geography | None) -> bool:
    """Tell whether the places' own coordinates and a speed give these roads again."""
    if geography is None or not np.array_equal(geography.points, roads.points[:, :2]):
        return False
    metric = METRICS["haversine" if geography.on_earth else "euclidean"]
    return roads.metric == metric and roads.steps == 1 and bool(roads.pace[0] > 0)


def _from_matrix(given: dict[str, Any], places: list[Hashable] | None) -> Network:
    rows = [items(row, "a row of the matrix") for row in items(given["matrix"], "matrix")]
    times = [[math.inf if cell is None else cell for cell in row] for row in rows]
    return Network.from_matrix(times, places, given.get("distances"))


def _from_edges(given: dict[str, Any], places: list[Hashable] | None, source: Source) -> Network:
    edges, pairs = [], []
    for number, edge in enumerate(items(given["edges"], "edges")):
        with located(f"edges[{number}]"):
            edges.append(fields(edge, ["from", "to", "time"], _EDGE_EXTRAS))
            pairs.append((name_from(edges[-1]["from"]), name_from(edges[-1]["to"])))
    given["edges"] = edges
    named = dict.fromkeys(place for pair in pairs for place in pair)
    index = {place: number for number, place in enumerate(named if places is None else places)}
    if not index or len(index) < len(places or ()):
        raise InputError("A network needs at least one place, and each place once.")
    for place in named:
        if place not in index:
            raise InputError(f'An edge has the place {place!r}, which "places" does not list.')
    one_way = [edge.get("oneway", given.get("directed")) for edge in edges]
    if not all(isinstance(mark, bool) for mark in one_way):
        raise InputError(
            'Say whether edges are one-way: "directed", or "oneway" on each, is true or false.'
        )

    def subject(number: int) -> str:
        return f"edges[{number}]: {pairs[number][0]} → {pairs[number][1]}"

    ends = np.array([index[place] for pair in pairs for place in pair], np.int64).reshape(-1, 2)
    times = corners_of([edge["time"] for edge in edges], subject)
    classes = [str(edge.get("class", "")) for edge in edges]
    has_keys = edges and all("key" in edge for edge in edges)
    keys = [name_from(edge["key"]) for edge in edges] if has_keys else None
    distances, marks = _edge_distances(edges, subject), np.array(one_way, dtype=bool)
    roads = road_list(len(index), ends, times, marks, classes, keys, distances, source, subject)
    return Network(tuple(index), roads)


def _edge_distances(edges: list[dict[str, Any]], subject: Callable[[int], str]) -> Floats | None:
    if not any("distance" in edge for edge in edges):
        return None
    for number, edge in enumerate(edges):
        if type(edge.get("distance")) not in (int, float) or not abs(edge["distance"]) < 1e300:
            raise InputError(
                f'{subject(number)} needs a number as "distance", if any edge has one.'
            )
    distances = np.array([edge["distance"] for edge in edges], dtype=np.float64)
    check_distances(distances, subject)
    return distances


def _with_shapes(
    geography: Geography | None, network: Network, edges: list[Any]
) -> Geography | None:
    shapes = {}
    for number, edge in enumerate(edges):
        if "shape" in edge:
            with located(f"edges[{number}].shape"):
                course = Network.from_coordinates(edge["shape"], metric="euclidean").geography
            assert course is not None
            tail, head, key = (name_from(edge.get(part)) for part in ("from", "to", "key"))
            shapes[tail, head, key] = course.points
    return geography and attrs.evolve(geography, shapes=shapes)


def _edge_documents(network: Network, roads: RoadList) -> list[dict[str, Any]]:
    shapes = network.geography.shapes if network.geography else {}
    documents = []
    for road, (tail, head, time) in enumerate(
        zip(roads.tails, roads.heads, roads.times.tolist(), strict=True)
    ):
        ends, key = (network.places[tail], network.places[head]), roads.keys and roads.keys[road]
        shape = shapes.get((*ends, key))
        extras = {
            "key": key,
            "class": roads.classes and roads.classes[road],
            "distance": None if roads.distances is None else float(roads.distances[road]),
            "shape": None if shape is None else shape.tolist(),
        }
        edge = {"from": ends[0], "to": ends[1], "time": _time_document(time)}
        documents.append(
            edge | {name: value for name, value in extras.items() if value is not None}
        )
    return documents


def _time_document(corners: list[float]) -> float | list[float] | None:
    if corners[0] == math.inf:
        return None
    return corners[0] if corners[0] == corners[3] else corners
