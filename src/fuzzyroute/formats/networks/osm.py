"""OpenStreetMap extracts, read by osmium."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import attrs
import numpy as np

from fuzzyroute.errors import FuzzyRouteError, InputError, UnsupportedError, located
from fuzzyroute.formats.networks.map_cache import cached_map
from fuzzyroute.network.maps import car
from fuzzyroute.network.maps.building import Extract, build
from fuzzyroute.network.maps.turns import Restriction
from fuzzyroute.network.network import Network
from fuzzyroute.text.decoding import is_pbf
from fuzzyroute.text.source import Source

_COMPRESSED = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2"}
_ROOT = re.compile(r"<osm[\s>]")
#: osmium keeps degrees as whole numbers of this many parts.
_PARTS_OF_DEGREE = 10**7


@attrs.frozen
class OsmReader:
    """An OpenStreetMap extract, as .osm.pbf or .osm, with its streets timed for a car."""

    def accepts(self, source: Source) -> bool:
        if is_pbf(source.data) or source.name.lower().endswith((".pbf", *_COMPRESSED.values())):
            return True
        return source.suffix == ".osm" or (
            source.head[:1] == "<" and bool(_ROOT.search(source.head))
        )

    def read(self, source: Source) -> Network:
        with located(source.name):
            return cached_map(source.data, lambda: build(read_extract(source))).network()


def read_extract(source: Source) -> Extract:
    try:
        import osmium
    except ImportError:
        raise UnsupportedError(
            f"{source.name} is a map, which needs one more package: pip install osmium."
        ) from None
    data, layout = source.data, _COMPRESSED.get(source.data[:2], "osm")
    if is_pbf(data) or source.suffix == ".pbf":
        layout = "pbf"
    try:
        return _extract(osmium.io.FileBuffer(data.lstrip() if layout == "osm" else data, layout))
    except FuzzyRouteError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"This is not a whole OpenStreetMap extract: {error!s:.200}. Was it cut short?"
        ) from None


def _extract(file: Any) -> Extract:
    """Read all nodes and then all ways, as Overpass and editors save them in any order."""
    from osmium import FileProcessor, NodeLocationsForWays, index, osm
    from osmium.filter import KeyFilter, TagFilter

    locator = NodeLocationsForWays(index.create_map("flex_mem"))
    locator.ignore_errors()
    marked: Any = FileProcessor(file, osm.NODE).with_filter(locator)
    marked.with_filter(KeyFilter("barrier", "highway"))
    passages = {node.id: car.passage_of(dict(node.tags)) for node in marked}

    kinds = [("highway", kind) for kind in car.CLASSES] + [("route", r) for r in car.FERRY_ROUTES]
    ways: Any = FileProcessor(file, osm.WAY).with_filter(TagFilter(*kinds)).with_filter(locator)
    streets: dict[int, car.Street] = {}
    counts, numbers = [], array("q")
    for way in ways:
        if way.visible and way.id not in streets and (street := car.street_of(dict(way.tags))):
            streets[way.id] = street
            counts.append(len(way.nodes))
            for node in way.nodes:
                numbers.extend((node.ref, node.y, node.x))
    table = np.array(numbers, dtype=np.int64).reshape(-1, 3)
    nodes, points = table[:, 0], table[:, 1:] / _PARTS_OF_DEGREE
    if (is_new := nodes < 0).any():  # an editor's own nodes, which osmium's index leaves out
        every: Any = FileProcessor(file, osm.NODE)
        new = {n.id: (n.lat, n.lon) for n in every if n.id < 0 and n.location.valid()}
        points[is_new] = [new.get(node, (np.nan, np.nan)) for node in nodes[is_new].tolist()]
    points[~(np.abs(points) <= (90, 180)).all(axis=1)] = np.nan
    positions = np.repeat(np.arange(len(counts)), counts)
    way_ids = np.array(list(streets), dtype=np.int64)
    relations = FileProcessor(file, osm.RELATION).with_filter(TagFilter(("type", "restriction")))
    turns = [turn for relation in relations for turn in _restrictions(relation)]
    return Extract(way_ids, list(streets.values()), positions, nodes, points, passages, turns)


def _restrictions(relation: Any) -> Iterator[Restriction]:
    """A relation such as no_entry has several ways from, or several to."""
    members = defaultdict(list)
    for member in relation.members:
        members[member.role, member.type].append(member.ref)
    node = next(iter(members["via", "n"]), None)
    if rule := car.turn_rule(dict(relation.tags)):
        for first, last in product(members["from", "w"], members["to", "w"]):
            yield Restriction((first, *members["via", "w"], last), node, rule == "only")
