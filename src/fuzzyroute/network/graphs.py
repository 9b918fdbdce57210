"""Turn a graph, from networkx or from a file, into checked roads."""

from __future__ import annotations

import logging
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.network.arrays import Places, take_labels
from fuzzyroute.network.roads import RoadList
from fuzzyroute.network.times import corners_of, usable_distances

if TYPE_CHECKING:
    import networkx as nx

_log = logging.getLogger(__name__)

#: OSMnx writes True, or for a merged road a list with True in it. The rest are OSM's own values.
_ONE_WAY = re.compile(r"true|yes|^1(\.0)?$", re.IGNORECASE)


class Edge(NamedTuple):
    tail: Hashable
    head: Hashable
    key: Hashable
    data: Mapping[str, Any]

    @property
    def name(self) -> str:
        return f"The road {self.tail} → {self.head}"

    @property
    def road_class(self) -> str:
        """The "highway" tag. For a merged road OSMnx lists several, in no set order."""
        return min(re.findall(r"[a-z_]+", str(self.data.get("highway") or "").lower()), default="")

    @property
    def is_one_way(self) -> bool:
        return "oneway" in self.data and bool(_ONE_WAY.search(str(self.data["oneway"])))

    def reversed(self) -> Edge:
        return self._replace(tail=self.head, head=self.tail)

    def as_driven(self) -> Edge | None:
        """Turn the edge to run as its "from" and "to" say, if they name its ends."""
        stated = [str(self.data.get(end)).removesuffix(".0") for end in ("from", "to")]
        ways = (self, self.reversed())
        return next((way for way in ways if [str(way.tail), str(way.head)] == stated), None)


@attrs.frozen
class PlainGraph:
    """Nodes and edges with their attributes, as yet unchecked."""

    nodes: Mapping[Hashable, Mapping[str, Any]]
    edges: list[Edge]
    attributes: Mapping[str, Any]
    directed: bool
    multigraph: bool

    @classmethod
    def of(cls, graph: nx.Graph[Any]) -> Self:
        if not hasattr(graph, "is_multigraph"):
            raise InputError(f"Expected a networkx graph, not a {type(graph).__name__}.")
        view: Any = graph.edges
        if graph.is_multigraph():
            edges = [Edge(*edge) for edge in view(data=True, keys=True)]
        else:
            edges = [Edge(tail, head, None, data) for tail, head, data in view(data=True)]
        plain = cls(graph.nodes, edges, graph.graph, graph.is_directed(), graph.is_multigraph())
        return plain.with_one_way_streets()

    def with_one_way_streets(self) -> Self:
        """Direct an undirected graph again, if it tells which way its one-way streets run.

        OSMnx's `to_undirected` keeps that in "oneway", "from" and "to"; networkx's loses it.
        """
        if self.directed:
            return self
        ways = [edge.as_driven() if edge.is_one_way else None for edge in self.edges]
        pairs = list(zip(self.edges, ways, strict=True))
        if lost := [f"{e.tail} – {e.head}" for e, way in pairs if e.is_one_way and not way]:
            _log.warning(
                "These one-way streets will be driven both ways, as the graph is undirected and "
                'they have no "from" and "to": %s. Use the directed graph.',
                listing(lost, 5),
            )
        if not any(ways):
            return self
        edges = [way or edge for edge, way in pairs]
        edges += [edge.reversed() for edge, way in pairs if not way and edge.tail != edge.head]
        return attrs.evolve(self, edges=edges, directed=True)


def take_graph(graph: PlainGraph, attribute: str) -> tuple[Places, RoadList]:
    for edge in graph.edges:
        if attribute not in edge.data:
            present = listing(f'"{key}"' for key in edge.data) or "none"
            raise InputError(
                f'{edge.name} has no attribute "{attribute}". Its attributes are: {present}. '
                "Name the one that holds the travel time with time=, or use Network.from_osmnx."
            )
    return take_edges(graph, [edge.data[attribute] for edge in graph.edges])


def take_edges(
    graph: PlainGraph, given: Sequence[object], length: str = "distance", per_km: float = 1
) -> tuple[Places, RoadList]:
    """Make roads of a graph's edges and a time for each.

    They have distances if every edge has a usable one in the attribute `length`.
    """
    places = take_labels(graph.nodes, len(graph.nodes))
    index = {place: number for number, place in enumerate(places)}
    times = corners_of(given, lambda number: graph.edges[number].name)
    real = np.isfinite(times[:, 0])
    kept = [edge for edge, is_real in zip(graph.edges, real, strict=True) if is_real]
    classes = tuple(edge.road_class for edge in kept)
    distances = usable_distances([edge.data.get(length) for edge in kept])
    return places, RoadList(
        size=len(places),
        tails=np.array([index[edge.tail] for edge in kept], dtype=np.int64),
        heads=np.array([index[edge.head] for edge in kept], dtype=np.int64),
        times=times[real],
        symmetric=not graph.directed,
        keys=tuple(edge.key for edge in kept) if graph.multigraph else None,
        classes=classes if any(classes) else None,
        distances=None if distances is None else distances / per_km,
    )
