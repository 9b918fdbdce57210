"""Turn a graph, from networkx or from a file, into checked roads."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.network.arrays import Places, take_labels
from fuzzyroute.network.roads import RoadList
from fuzzyroute.network.times import corners_of

if TYPE_CHECKING:
    import networkx as nx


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
        return cls(graph.nodes, edges, graph.graph, graph.is_directed(), graph.is_multigraph())


def take_graph(graph: PlainGraph, attribute: str) -> tuple[Places, RoadList]:
    for edge in graph.edges:
        if attribute not in edge.data:
            present = listing(f'"{key}"' for key in edge.data) or "none"
            raise InputError(
                f'{edge.name} has no attribute "{attribute}". Its attributes are: {present}. '
                "Name the one that holds the travel time with time=, or use Network.from_osmnx."
            )
    return take_edges(graph, [edge.data[attribute] for edge in graph.edges])


def take_edges(graph: PlainGraph, given: Sequence[object]) -> tuple[Places, RoadList]:
    """Make roads of a graph's edges and a time for each."""
    places = take_labels(graph.nodes, len(graph.nodes))
    index = {place: number for number, place in enumerate(places)}
    times = corners_of(given, lambda number: graph.edges[number].name)
    real = np.isfinite(times[:, 0])
    kept = [edge for edge, is_real in zip(graph.edges, real, strict=True) if is_real]
    classes = tuple(edge.road_class for edge in kept)
    return places, RoadList(
        size=len(places),
        tails=np.array([index[edge.tail] for edge in kept], dtype=np.int64),
        heads=np.array([index[edge.head] for edge in kept], dtype=np.int64),
        times=times[real],
        symmetric=not graph.directed,
        keys=tuple(edge.key for edge in kept) if graph.multigraph else None,
        classes=classes if any(classes) else None,
    )
