"""Distances come in with the times, and follow the roads that a leg takes."""

import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fuzzyroute as fr

TIMES = [[0, 1, 9], [1, 0, 1], [9, 1, 0]]
KILOMETRES = [[0, 20, 5], [21, 0, 30], [6, 31, 0]]


def distance(network, *places, **settings):
    problem = fr.Problem(network, places[1:-1], [fr.Vehicle(places[0], end=places[-1])])
    return fr.evaluate(problem, [list(places)], **settings).routes[0].distance


def test_a_matrix_keeps_its_distances_through_every_change(tmp_path):
    network = fr.Network.from_matrix(TIMES, "ABC", distances=KILOMETRES).in_unit("min")
    fr.write_problem(fr.Problem(network), tmp_path / "saved.json")
    slow = fr.Network.from_matrix(np.multiply(TIMES, 2), "CBA").in_unit("min")
    for changed in (
        network,
        network.in_unit("s"),
        network.with_spread(0.1, 0.2),
        fr.Network.combine([slow, network]),
        fr.Network.from_periods({0: slow, 5: network}),
        pickle.loads(pickle.dumps(network)),
        fr.read_network(tmp_path / "saved.json"),
    ):
        assert distance(changed, "A", "B", "C", "A") == 20 + 30 + 6


def test_a_frame_of_distances_is_read_by_its_labels():
    frame = pd.DataFrame(KILOMETRES, index=[*"ABC"], columns=[*"ABC"]).loc[[*"CAB"], [*"BCA"]]
    assert distance(fr.Network.from_matrix(TIMES, "ABC", frame), "B", "A") == 21


def test_two_way_times_keep_one_way_distances_along_paths():
    network = fr.Network.from_matrix(TIMES, "ABC", KILOMETRES)
    assert distance(network, "A", "C", legs="paths") == 20 + 30
    assert distance(network, "C", "A", legs="paths") == 31 + 21


@pytest.mark.parametrize(
    ("distances", "fault"),
    [
        ([[0, 1], [1, 0]], r"shape \(3, 3\)"),
        ([[0, 1, -2], [1, 0, 1], [1, 1, 0]], "A → C has the distance -2"),
        ([[0, 1, 1], [None, 0, 1], [1, 1, 0]], "B → A has the distance nan"),
        ("far", "rows of numbers"),
    ],
)
def test_faulty_distances_are_named(distances, fault):
    with pytest.raises(fr.InputError, match=fault):
        fr.Network.from_matrix(TIMES, "ABC", distances)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("spread", [0, 1])
def test_searching_and_the_plan_see_the_distance_of_the_quickest_roads(kind, spread, tmp_path):
    rng, graph = np.random.default_rng(3), kind()
    for tail, head in [
        *nx.cycle_graph(12, nx.DiGraph).edges,
        *rng.integers(12, size=(30, 2)).tolist(),
    ]:
        time = rng.uniform(1, 9)
        graph.add_edge(tail, head, time=(time, time * (1 + spread)), t=time, distance=rng.random())
    fr.write_problem(fr.Problem(fr.Network.from_graph(graph)), tmp_path / "saved.json")
    network = fr.read_network(tmp_path / "saved.json")
    van = fr.Vehicle(0, time_cost=0, distance_cost=1)
    plan = fr.solve(fr.Problem(network, [3, 6, 9], [van]), solver="exhaustive")
    route, expected = plan.routes[0], 0
    for tail, head in nx.utils.pairwise(route.stops):
        for a, b in nx.utils.pairwise(nx.shortest_path(graph, tail, head, "t")):
            parallel = graph[a][b].values() if graph.is_multigraph() else [graph[a][b]]
            expected += min(parallel, key=lambda road: road["t"])["distance"]
    assert route.distance == pytest.approx(expected)
    assert plan.stats.history[-1].score == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "kilometres"),
    [("distance", 12), ("Distance (m)", 0.012), ("distance_mi", 19.312128), ("km", 12)],
)
@pytest.mark.parametrize("legs", ["direct", "paths"])
def test_an_edge_list_has_a_distance_column(saved, header, kilometres, legs):
    network = fr.read_network(saved(f"from,to,time,{header}\nA,B,1,5\nB,C,1,7\nA,C,inf,\n"))
    assert distance(network, "C", "B", "A", legs=legs) == pytest.approx(kilometres)


def test_a_column_with_a_faulty_distance_stays_unused_unless_it_is_chosen(saved, caplog):
    path = saved("from,to,time,Distance\nA,B,1,5\nB,C,1,far\n")
    assert distance(fr.read_network(path), "A", "C") is None
    assert "line 3" in caplog.text
    with pytest.raises(fr.InputError, match='line 3: "Distance" is "far"'):
        fr.read_network(path, columns={"distance": "Distance"})


def test_streets_have_their_lengths_in_kilometres():
    streets = nx.MultiDiGraph([(1, 2, {"length": 300}), (2, 3, {"length": "450.0"})])
    assert distance(fr.Network.from_osmnx(streets), 1, 3) == pytest.approx(0.75)


def test_rounding_to_tenths_leaves_distances_in_the_planes_unit(saved):
    text = "TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n"
    assert distance(fr.read_network(saved(text, "a.tsp"), rounding="tenth"), 1, 2) == 1.4


def _google(metres):
    return {"status": "OK", "duration": {"value": metres / 10}, "distance": {"value": metres}}


@pytest.mark.parametrize(
    ("reply", "kilometres"),
    [
        ({"durations": [[0, 9], [8, 0]], "distances": [[0, 1500], [1400, 0]]}, 1.5),
        ({"durations": [[0, 9], [8, 0]], "distances": [[0, None], [1400, 0]]}, None),
        (
            {
                "sources_to_targets": {
                    "durations": [[0, 9], [8, 0]],
                    "distances": [[0, 2], [3, 0]],
                },
                "units": "miles",
            },
            3.218688,
        ),
        ({"rows": [{"elements": [_google(m) for m in row]} for row in ([0, 700], [600, 0])]}, 0.7),
        (
            [
                {"originIndex": a, "destinationIndex": b, "duration": f"{9 * (a != b)}s"}
                | ({"distanceMeters": 800 + a} if a != b else {})
                for a in (0, 1)
                for b in (0, 1)
            ],
            0.8,
        ),
    ],
)
def test_replies_give_their_distances(saved, reply, kilometres):
    network = fr.read_network(saved(json.dumps(reply), "reply.json"))
    assert distance(network, "0", "1") == pytest.approx(kilometres)
