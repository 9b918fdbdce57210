import networkx as nx
import pytest


@pytest.fixture
def streets():
    """A made-up block as OSMnx would give it: a one-way ring 1-2-3, a short cut, and a dead end."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    points = {1: (50.0, 8.0), 2: (50.0, 8.01), 3: (50.01, 8.01), 4: (50.0101, 8.0101)}
    graph.add_nodes_from((node, {"y": lat, "x": lon}) for node, (lat, lon) in points.items())
    bend = "LINESTRING (8 50, 8.005 49.999, 8.01 50)"
    graph.add_edge(1, 2, length=1609.344, maxspeed="10 mph", highway="primary")
    graph.add_edge(1, 2, length=1000, maxspeed=["30", "50"], highway="residential", geometry=bend)
    graph.add_edge(2, 3, length=2000, maxspeed="signals", highway=["residential", "service"])
    graph.add_edge(3, 1, length=1000, highway="motorway_link")
    graph.add_edge(3, 4, length=5, travel_time=0, highway="service")
    return graph


@pytest.fixture
def streets_file(streets, saved):
    as_text = streets.copy()
    for data in (*as_text.nodes.values(), *as_text.edges.values()):
        data.update({key: str(value) for key, value in data.items()})
    return saved("\n".join(nx.generate_graphml(as_text)), "streets.graphml")
