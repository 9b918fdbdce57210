import networkx as nx
import numpy as np
import pytest

import fuzzyroute as fr
from tests.maps import drive, osm_xml, point

WEST, EAST = (0, 0), (1000, 0)
#: A straight street of 1 km from 1 to 3, and a way round of 3 km.
NODES = {1: WEST, 2: (500, 0), 3: EAST, 4: (1000, 1000), 5: (0, 1000)}


@pytest.fixture
def read(saved):
    return lambda *parts: fr.read_network(saved(osm_xml(*parts), "town.osm"))


@pytest.fixture
def block(read):
    def make(way=None, node=None):
        nodes = NODES | {2: (500, 0, node or {})}
        return read(nodes, [([1, 2, 3], way or {}), ([3, 4, 5, 1], {})])

    return make


def kilometres(network):
    """East and back."""
    return [round(drive(network, *ends).distance, 1) for ends in ((WEST, EAST), (EAST, WEST))]


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, 1, 1),
        ({"oneway": "yes"}, 1, 3),
        ({"oneway": "-1"}, 3, 1),
        ({"oneway": "reversible"}, 3, 3),
        ({"oneway": "alternating"}, 1, 1),
        ({"oneway": "yes", "oneway:motor_vehicle": "no"}, 1, 1),
        ({"junction": "roundabout"}, 1, 3),
        ({"highway": "motorway"}, 1, 3),
        ({"highway": "motorway", "oneway": "no"}, 1, 1),
        ({"motor_vehicle:backward": "no"}, 1, 3),
        ({"access": "no"}, 3, 3),
        ({"access": "no", "motorcar": "yes"}, 1, 1),
        ({"access": "yes", "motor_vehicle": "no"}, 3, 3),
        ({"vehicle": "agricultural;forestry"}, 3, 3),
        ({"access": "private"}, 3, 3),
        ({"access": "private", "oneway": "yes"}, 3, 3),
        ({"motor_vehicle": "destination"}, 3, 3),
        ({"highway": "footway", "access": "yes"}, 3, 3),
        ({"highway": "construction"}, 3, 3),
        ({"highway": "track"}, 3, 3),
        ({"highway": "track", "motorcar": "yes"}, 1, 1),
        ({"highway": "pedestrian", "access": "yes"}, 3, 3),
        ({"area": "yes"}, 3, 3),
        ({"maxheight": "1,8 m"}, 3, 3),
        ({"maxheight": "6'"}, 3, 3),
        ({"maxheight": "12'6\"", "maxweight": "3.5", "maxwidth": "default"}, 1, 1),
    ],
)
def test_who_may_drive_which_way(block, tags, there, back):
    assert kilometres(block(way=tags)) == [there, back]


@pytest.mark.parametrize(
    ("tags", "seconds"),
    [
        ({"highway": "traffic_signals"}, 102),
        ({"barrier": "toll_booth"}, 100),
        ({"barrier": "kerb", "kerb": "lowered"}, 100),
        ({"barrier": "gate"}, 160),
        ({"barrier": "gate", "access": "yes"}, 100),
        ({"barrier": "gate", "access": "private"}, 300),
        ({"barrier": "gate", "locked": "yes"}, 300),
        ({"barrier": "lift_gate", "motorcar": "no"}, 300),
        ({"barrier": "bollard"}, 300),
        ({"barrier": "bollard", "access": "yes"}, 300),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, 100),
        ({"barrier": "height_restrictor", "maxheight": "1.9"}, 300),
    ],
)
def test_barriers_and_signals(block, tags, seconds):
    network = block(node=tags)
    for ends in (WEST, EAST), (EAST, WEST):
        assert drive(network, *ends).duration.a2 == pytest.approx(seconds, abs=0.5)


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({"maxspeed": ""}, 25, 25),
        ({"maxspeed": "signals", "highway": "primary"}, 65, 65),
        ({"maxspeed": "30 mph"}, 38.6, 38.6),
        ({"maxspeed": "", "source:maxspeed": "FR:rural"}, 64, 64),
        ({"maxspeed": "none"}, 112, 112),
        ({"maxspeed": "100", "maxspeed:backward": "50"}, 80, 40),
        ({"maxspeed": "100", "surface": "gravel"}, 40, 40),
    ],
)
def test_speeds(block, tags, there, back):
    network = block(way=tags)
    times = [drive(network, *ends).duration.a2 for ends in ((WEST, EAST), (EAST, WEST))]
    assert [3600 / time for time in times] == pytest.approx([there, back], rel=0.01)


def test_a_ferry_takes_its_duration_and_has_no_stops(read):
    nodes = {1: (0, 0), 2: (100, 0), 3: (3000, 0), 4: (9100, 0), 5: (9200, 0)}
    ferry = {"highway": "", "maxspeed": "", "route": "ferry", "duration": "00:20"}
    network = read(nodes, [([1, 2], {}), ([2, 3, 4], ferry), ([4, 5], {})])
    assert drive(network, (0, 0), (9200, 0)).duration.a2 == pytest.approx(1220, abs=1)
    assert network.nearest([point(3000, 0)]) == [2]
    on_foot = read(nodes, [([1, 2], {}), ([2, 3, 4], ferry | {"motorcar": "no"}), ([4, 5], {})])
    assert not nx.has_path(on_foot.graph, 1, 5)


@pytest.mark.parametrize("access", ["destination", "private"])
def test_a_restricted_street_serves_its_own_stops(block, access):
    network = block(way={"access": access})
    assert drive(network, WEST, (200, 0)).distance == pytest.approx(0.2, abs=0.05)
    assert drive(network, (800, 0), EAST).distance == pytest.approx(0.2, abs=0.05)


def test_a_side_street_loses_more_at_a_junction(read):
    nodes = NODES | {6: (500, 500)}
    network = read(nodes, [([1, 2, 3], {"highway": "primary"}), ([6, 2], {})])
    along, joining = (drive(network, start, EAST).duration.a2 for start in (WEST, (500, 500)))
    assert 100 < along < joining < 105


def test_classes_take_a_spread_of_their_own(block):
    network = block(way={"highway": "primary"}).with_spread(by_class={"primary": (0, 1)})
    assert list(drive(network, WEST, EAST).duration) == pytest.approx([100, 100, 100, 200], abs=0.1)


class TestSnapping:
    def test_the_nearest_street_wins_over_the_nearest_junction(self, read):
        nodes = NODES | {6: (290, 1000), 7: (290, 25)}
        network = read(nodes, [([1, 3], {}), ([3, 4, 6, 5, 1], {}), ([6, 7], {})])
        assert drive(network, WEST, (290, 10)).distance == pytest.approx(0.29, abs=0.05)

    def test_a_stop_just_inside_a_one_way_street_must_leave_by_its_far_end(self, read):
        nodes = NODES | {6: (-100, 0), 3: (60, 0)}
        network = read(nodes, [([1, 3], {"oneway": "yes"}), ([3, 4, 5, 1], {}), ([1, 6], {})])
        assert drive(network, (8, 0), (-100, 0)).distance > 3
        assert drive(network, WEST, (-100, 0)).distance == pytest.approx(0.1, abs=0.01)

    @pytest.mark.parametrize("tags", [{"highway": "motorway", "oneway": "no"}, {"tunnel": "yes"}])
    def test_a_street_with_a_kerb_is_preferred(self, read, tags):
        nodes = NODES | {4: (1000, 60), 5: (0, 60)}
        network = read(nodes, [([1, 2, 3], tags), ([3, 4, 5, 1], {})])
        places = network.nearest([point(500, 20), point(500, 1)])
        latitudes = [network.geography.points[network.index(place)][0] for place in places]
        assert latitudes == [point(0, 60)[0], 0]

    def test_streets_that_cannot_be_reached_or_left_are_passed_over(self, read, caplog):
        nodes = NODES | {6: (1900, 0), 7: (0, -900), 8: (500, 400), 9: (600, 400)}
        one_way = {"oneway": "yes"}
        ways = [([1, 2], {}), ([2, 3, 4, 5, 1], {}), ([3, 6], one_way), ([7, 1], one_way)]
        network = read(nodes, [*ways, ([8, 9], {})])
        points = [point(1900, 0), point(0, -900), point(500, 400), point(500, 30)]
        assert network.nearest(points, ["out", "in", "apart", "fine"]) == [3, 1, 2, 2]
        assert "out (0.9 km), in (0.9 km), apart (0.4 km)." in caplog.text


class TestTurns:
    #: Streets run both ways between the corners of a grid of 3 by 3, and are numbered from 1.
    GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 3), 1, label_attribute="at")
    STREETS = tuple(GRID.edges)

    def network(self, read, rules):
        nodes = {node: (50 * x, 50 * y) for node, (x, y) in self.GRID.nodes(data="at")}
        relations = []
        for path, tags in rules:
            ways = [self.STREETS.index(tuple(sorted(leg))) + 1 for leg in nx.utils.pairwise(path)]
            via = [("via", "way", way) for way in ways[1:-1]] or [("via", "node", path[1])]
            members = [("from", "way", ways[0]), *via, ("to", "way", ways[-1])]
            relations.append((members, {"type": "restriction"} | tags))
        return read(nodes, [(street, {}) for street in self.STREETS], relations)

    def walks(self, graph, length, node_of):
        found = [(node,) for node in self.GRID]
        for _ in range(length):
            found = [(*walk, after) for walk in found for after in graph[walk[-1]]]
        return {tuple(map(node_of, walk)) for walk in found}

    @pytest.mark.parametrize("seed", range(8))
    def test_just_the_forbidden_sequences_are_gone(self, read, seed):
        rng = np.random.default_rng(seed)
        short = [sorted(self.walks(self.GRID, length, int)) for length in (2, 3)]
        paths = [short[0][n] for n in rng.choice(len(short[0]), 6)]
        simple = [path for path in short[1] if len(set(path)) == 4]
        paths += [simple[n] for n in rng.choice(len(simple), 4)]
        only = paths[0]
        rules = [
            (p, {"restriction": "only_straight_on" if p is only else "no_u_turn"}) for p in paths
        ]

        def is_allowed(walk):
            parts = {walk[at : at + size] for size in (3, 4) for at in range(len(walk) - size + 1)}
            strays = any(part[:2] == only[:2] and part[2] != only[2] for part in parts)
            return not (strays or parts & set(paths[1:]))

        graph = self.network(read, rules).graph
        ours = self.walks(graph, 5, lambda place: int(str(place).partition("/")[0]))
        assert ours == set(filter(is_allowed, self.walks(self.GRID, 5, int)))

    @pytest.mark.parametrize(
        "tags",
        [
            {"restriction": "no_left_turn", "except": "bus;motorcar"},
            {"restriction:hgv": "no_left_turn"},
            {"restriction": "no_right_turn_on_red"},
        ],
    )
    def test_rules_for_others_do_not_bind(self, read, tags):
        assert len(self.network(read, [((1, 2, 5), tags)]).places) == 9
