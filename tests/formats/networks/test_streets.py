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
