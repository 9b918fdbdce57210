import json
import re
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import fuzzyroute as fr


def seconds(network):
    return [time.a2 for *_, time in network.graph.edges(data="time")]


def test_times_come_from_limits_then_the_class_in_this_graph_then_a_table(streets, streets_file):
    for network in (fr.Network.from_osmnx(streets), fr.read_network(streets_file)):
        assert seconds(network) == pytest.approx([360, 90, 180, 60, 0])
        assert network.unit == "s"
        assert (
            "1 as given, 2 from length and speed limit, 2 from length and road" in network.notes[0]
        )
        assert "residential 40, motorway_link 60" in network.notes[1]


def test_parallel_roads_with_one_id_are_both_kept(streets_file, saved):
    old = re.sub(r'(<edge [^>]*id=)"\d"', r'\1"0"', streets_file.read_text())
    assert len(seconds(fr.read_network(saved(old, "old.xml")))) == 5


def test_a_spread_by_class_covers_links(streets):
    network = fr.Network.from_osmnx(streets).with_spread(0.1, 0.4, {"motorway": (0, 1)})
    assert tuple(network.graph.edges[3, 1, 0]["time"]) == pytest.approx((60, 60, 60, 120))
    assert tuple(network.graph.edges[1, 2, 1]["time"]) == pytest.approx((81, 90, 90, 126))
    with pytest.raises(fr.InputError, match="fuzzy already"):
        network.with_spread(0.1, 0.4)


def test_points_snap_to_places_that_can_be_left_and_far_ones_warn(streets, caplog):
    network = fr.Network.from_osmnx(streets)
    assert network.nearest([(50.0101, 8.0101), (50.0001, 8)]) == [3, 1]
    assert not caplog.text
    assert network.nearest([(49.9, 8)], ["Farm"]) == [1]
    assert "Farm (11.1 km)" in caplog.text


def test_geojson_follows_the_road_that_was_taken(streets, tmp_path):
    network = fr.Network.from_osmnx(streets)
    fr.write_plan(fr.solve(fr.Problem(network, [1, 3])), tmp_path / "map.geojson", network)
    line, *points = json.loads((tmp_path / "map.geojson").read_text())["features"]
    assert line["geometry"]["coordinates"] == [
        [8, 50],
        [8.005, 49.999],
        [8.01, 50],
        [8.01, 50.01],
        [8, 50],
    ]
    assert [point["properties"]["place"] for point in points] == [1, 3, 1]


def test_any_graph_with_times_is_read(saved):
    graph = nx.Graph([("A", "B", {"min": 1, "max": "3", "cost": 7.5})])
    path = saved("\n".join(nx.generate_graphml(graph)), "x.graphml")
    assert tuple(fr.read_network(path).graph.edges["A", "B", 0]["time"]) == (1, 1, 3, 3)


def test_entities_are_not_expanded(saved):
    text = '<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>'
    with pytest.raises(fr.InputError, match="entities"):
        fr.read_network(saved(text.encode("utf-16"), "x.graphml"))


@pytest.mark.parametrize("name", ["piedmont", "lowermanhattan"])
def test_real_streets_are_driven_the_right_way(data, name):
    path = data / "roads" / f"{name}.graphml"
    network, graph = fr.read_network(path), nx.read_graphml(path)
    nodes = list(graph.nodes.values())[::45]
    stops = network.nearest([(node["y"], node["x"]) for node in nodes[:10]])
    route = fr.solve(fr.Problem(network, stops)).routes[0]
    assert all(graph.has_edge(*road) for road in pairwise(route.path))
    metres = np.sum([float(graph.edges[road]["length"]) for road in route.roads])
    assert 25 < 3.6 * metres / route.duration.a1 < 65


@pytest.mark.parametrize("name", ["piedmont", "lowermanhattan"])
def test_graphml_is_read_as_networkx_reads_it(data, name):
    path = data / "roads" / f"{name}.graphml"
    ours, theirs = fr.read_network(path), fr.Network.from_osmnx(nx.read_graphml(path))
    assert ours.places == theirs.places
    assert np.array_equal(ours.geography.points, theirs.geography.points)
    found, expected = (
        {(a, b, t) for a, b, t in n.graph.edges(data="time")} for n in (ours, theirs)
    )
    assert expected <= found  # networkx loses a parallel street that repeats an id
    assert len(ours.graph.edges) == path.read_text(encoding="utf-8").count("<edge ")


GRAPHML = """<graphml><key id="t" for="edge" attr.name="time" attr.type="double">
<default>4</default></key><graph edgedefault="undirected">
{}
</graph></graphml>"""


def test_graphml_defaults_and_repeated_ids(saved):
    edges = '<edge id="0" source="A" target="B"/><edge id="0" source="B" target="A">'
    path = saved(GRAPHML.format(edges + '<data key="t">3</data></edge>'), "x.graphml")
    roads = fr.read_network(path).graph.edges(keys=True, data="time")
    assert [(key, time.a1) for _, _, key, time in roads] == [(0, 4), (1, 3)]


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        ('<edge source="A"/>', "'target' is missing"),
        ('<edge source="A" target="B"><data key="t">soon</data></edge>', "soon"),
        ('<edge source="A" target="B" directed="true"/>', "A → B is not directed as"),
        ("<hyperedge/>", "hyperedge"),
        ("<node id=A/>", "not well-formed"),
    ],
)
def test_graphml_faults_name_the_line(saved, body, fault):
    with pytest.raises(fr.InputError, match=f"line 3: .*{fault}"):
        fr.read_network(saved(GRAPHML.format(body), "x.graphml"))


def as_file(graph, saved):
    """Save a graph as OSMnx does, with every value as text."""
    graph = graph.copy()
    for data in (*graph.nodes.values(), *graph.edges.values()):
        data.update({key: str(value) for key, value in data.items()})
    return saved("\n".join(nx.generate_graphml(graph)), "graph.graphml")


@pytest.fixture(params=["graph", "file"])
def take(request, saved):
    if request.param == "graph":
        return fr.Network.from_osmnx
    return lambda graph: fr.read_network(as_file(graph, saved))


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        *(
            ({"maxspeed": tag}, kmh)
            for tag, kmh in [
                ("RU:urban", 60),
                ("FR:rural", 80),
                ("DE:zone30", 30),
                ("DE:zone:20", 20),
                ("GB:zone20", 20 * 1.609344),
                ("UK:nsl_single", 60 * 1.609344),
                ("BE-BRU:urban", 30),
                ("BE-VLG:rural", 70),
                ("walk", 5),
                ("7,5", 7.5),
                ("30,50", 40),
                ("30;50", 40),
                ("50 km/h", 50),
                ("50kph", 50),
                ("25mph", 25 * 1.609344),
                ("30 @ (22:00-06:00)", 30),
                (["RU:rural", "70", "signals"], 80),
                ("none", 15),
                ("XX:urban", 15),
            ]
        ),
        ({"speed_kph": [30.0, 50.0]}, 40),
        ({"speed_kph": list(np.array([30.0, np.nan, 50.0]))}, 40),
        ({"speed_kph": [20.0, 60.0], "travel_time": [45.0, 15.0]}, 40),
    ],
    ids=str,
)
def test_speeds(take, tags, kmh):
    network = take(nx.MultiDiGraph([(1, 2, {"length": 1000, "highway": "service"} | tags)]))
    assert seconds(network) == pytest.approx([3600 / kmh])
    assert ("XX:urban" in network.notes[-1]) == ("XX:urban" in tags.values())


def ring(**more):
    """One-way 2 → 1 → 3 in 1 s each, and two-way 2 – 3 in 5 s, with directions as tags."""
    graph = nx.MultiGraph()
    graph.add_nodes_from([1, 2, 3])
    graph.add_edge(1, 2, travel_time=1, oneway=True, **{"from": 2, "to": 1} | more)
    graph.add_edge(1, 3, travel_time=1, oneway=[False, True], **{"from": 1, "to": 3} | more)
    graph.add_edge(2, 3, travel_time=5, oneway=False, **{"from": 2, "to": 3} | more)
    return graph


def test_an_undirected_graph_keeps_its_one_way_streets(take, caplog):
    for network in (take(ring()), fr.Network.from_graph(ring(), "travel_time")):
        assert network.graph.is_directed()
        roads = {(int(a), int(b)) for a, b in network.graph.edges()}
        assert roads == {(2, 1), (1, 3), (2, 3), (3, 2)}
        assert fr.solve(fr.Problem(network, [1, 2])).score == 1 + 5 + 1
    assert not caplog.text


def test_one_way_streets_of_unknown_direction_are_pointed_out(take, caplog):
    assert not take(ring(to=None)).graph.is_directed()
    assert "driven both ways" in caplog.text
    assert "1 – 2, 1 – 3." in caplog.text


def test_one_way_streets_can_be_switched_off(saved, caplog):
    assert not fr.read_network(as_file(ring(), saved), directed=False).graph.is_directed()
    assert not caplog.text


def projected(latitude, longitude):
    """The transverse Mercator projection of a sphere, about the meridian of 9° east."""
    north, east = np.radians([latitude, longitude - 9])
    x, y = np.arctanh(np.cos(north) * np.sin(east)), np.arctan2(np.tan(north), np.cos(east))
    return float(500_000 + 6_371_000 * x), float(6_371_000 * y)


def bent_street(others, in_degrees=True):
    points = [(50, 7), (50, 7.01), *np.random.default_rng(0).normal((50, 7), 0.1, (others, 2))]
    graph = nx.MultiDiGraph(crs="+proj=utm +zone=32")
    for node, (lat, lon) in enumerate(points):
        graph.add_node(node, **dict(zip("xy", projected(lat, lon), strict=True)))
        graph.nodes[node].update({"lat": lat, "lon": lon} if in_degrees else {})
    bends = [projected(*point) for point in (points[0], (50.003, 7.004), points[1])]
    text = f"LINESTRING ({', '.join(f'{x} {y}' for x, y in bends)})"
    graph.add_edges_from([(0, 1, {"geometry": text}), (1, 0, {})], length=900)
    return graph


@pytest.mark.parametrize("others", [0, 3, 50])
def test_a_projected_graph_keeps_its_bends(take, others, tmp_path):
    network = take(bent_street(others))
    fr.write_plan(fr.solve(fr.Problem(network, [0, 1])), tmp_path / "map.geojson", network)
    line = json.loads((tmp_path / "map.geojson").read_text())["features"][0]["geometry"]
    expected = [[7, 50], [7.004, 50.003], [7.01, 50], [7, 50]]
    assert np.array(line["coordinates"]) == pytest.approx(np.array(expected), abs=1e-5)


def test_without_degrees_the_bends_stay_in_the_plane(take):
    (shape,) = take(bent_street(0, in_degrees=False)).geography.shapes.values()
    assert tuple(shape[1]) == projected(50.003, 7.004)
