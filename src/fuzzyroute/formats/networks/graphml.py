"""GraphML: a street graph as OSMnx saves it, or any graph with times on its edges."""

import attrs

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.networks.edge_list import TIME_ROLES
from fuzzyroute.formats.networks.graphml_syntax import parse_graphml
from fuzzyroute.network.graph_geography import geography_of
from fuzzyroute.network.graphs import Edge, take_edges
from fuzzyroute.network.network import Network
from fuzzyroute.network.streets import take_streets
from fuzzyroute.text.source import Source


@attrs.frozen
class GraphmlReader:
    """GraphML: an OSMnx street graph, or any graph with times on its edges."""

    def accepts(self, source: Source) -> bool:
        return source.suffix == ".graphml" or (source.head[:1] == "<" and "graphml" in source.head)

    def read(self, source: Source) -> Network:
        graph = parse_graphml(source)
        if source.options.directed is not False:
            graph = graph.with_one_way_streets()
        edges = graph.edges
        with located(source.name):
            for roles in TIME_ROLES:
                names = [source.options.columns.get(role, role) for role in roles]
                if edges and all(name in edges[0].data for name in names):
                    times = [tuple(_value(edge, name) for name in names) for edge in edges]
                    places, roads = take_edges(graph, times)
                    note = f"Read {len(edges):,} roads with times from {', '.join(names)}."
                    return Network(places, roads, notes=(note,), geography=geography_of(graph))
            if name := source.options.columns.get("time"):
                raise InputError(f'The edges have no attribute "{name}".')
            places, roads, geography, notes = take_streets(graph)
            return Network(places, roads, notes=notes, unit="s", geography=geography)


def _value(edge: Edge, name: str) -> object:
    """GraphML may keep a number as text. What is no number is left for the model to refuse."""
    value = edge.data.get(name)
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value
