"""GraphML: a street graph as OSMnx saves it, or any graph with times on its edges."""

import re
import warnings
from typing import Any

import attrs

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.edge_list import TIME_ROLES
from fuzzyroute.model.intake import Edge, edges_of, take_edges
from fuzzyroute.model.network import Network
from fuzzyroute.model.streets import geography_of
from fuzzyroute.text.source import Source

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
_EDGE = re.compile(r"<(?:\w+:)?edge\s")
_EDGE_ID = re.compile(r"""(<(?:\w+:)?edge\b[^<>]{0,1000}?\s)id=["'][^"']*["']""")


@attrs.frozen
class GraphmlReader:
    """GraphML: an OSMnx street graph, or any graph with times on its edges."""

    def accepts(self, source: Source) -> bool:
        return source.suffix == ".graphml" or (source.head[:1] == "<" and "graphml" in source.head)

    def read(self, source: Source) -> Network:
        graph = _parse(source)
        edges = edges_of(graph)
        with located(source.name):
            for roles in TIME_ROLES:
                names = [source.options.columns.get(role, role) for role in roles]
                if edges and all(name in edges[0].data for name in names):
                    times = [[_value(edge, name) for name in names] for edge in edges]
                    places, roads = take_edges(graph, edges, times)
                    note = f"Read {len(edges):,} roads with times from {', '.join(names)}."
                    return Network(
                        places, roads, notes=(note,), geography=geography_of(graph, edges)
                    )
            if name := source.options.columns.get("time"):
                raise InputError(f'The edges have no attribute "{name}".')
            return Network.from_osmnx(graph)


def _parse(source: Source) -> Any:
    import networkx as nx

    text = _DECLARATION.sub("", source.text)
    if "<!ENTITY" in text:
        raise InputError(f"{source.name} declares XML entities, which are not expanded.")
    try:
        with warnings.catch_warnings(action="ignore"):  # of keys without a type, which are text
            graph = nx.parse_graphml(text, force_multigraph=True)
            # networkx lets an edge replace a parallel one with the same id; old files have those.
            if graph.number_of_edges() < len(_EDGE.findall(text)):
                graph = nx.parse_graphml(_EDGE_ID.sub(r"\1", text), force_multigraph=True)
    except Exception as error:  # the parser lets many kinds through
        raise InputError(f"{source.name} is not valid GraphML: {error}.") from None
    for *_, data in graph.edges(data=True):
        data |= graph.graph["edge_default"] | data
    return graph


def _value(edge: Edge, name: str) -> object:
    """GraphML may keep a number as text. What is no number is left for the model to refuse."""
    value = edge.data.get(name)
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value
