import copy

import networkx as nx
import numpy as np
import pytest

import fuzzyroute as fr
from tests.networks import LINE, RING, graph, network, scattered


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_graph_is_copied_and_comes_back_in_its_class(kind):
    given = graph([("A", "B", (1, 2, 4)), ("B", "A", (1, 2, 4))], kind)
    before = copy.deepcopy(given)
    built = fr.Network.from_graph(given)
    fr.solve(fr.Problem(built))
    assert nx.utils.graphs_equal(given, before)
    given.clear()
    assert type(built.graph) is kind
    assert {time for *_, time in built.graph.edges(data="time")} == {fr.Trapezoid(1, 2, 2, 4)}
    with pytest.raises(nx.NetworkXError, match="Frozen"):
        built.graph.add_node("C")


def test_a_matrix_is_copied_and_its_diagonal_is_not_read():
    times = np.array(RING, dtype=float)
    np.fill_diagonal(times, np.nan)
    built = fr.Network.from_matrix(times)
    assert np.isnan(times[0, 0])
    times[:] = 99
    assert fr.solve(fr.Problem(built)).score == 3


def test_a_matrix_may_mix_forms_of_time():
    rows = [[0, (1, 2), np.inf], [fr.Trapezoid(1, 2, 3, 4), None, 5], [(1, 2, 3), 1, 0]]
    edges = fr.Network.from_matrix(rows, "ABC").graph.edges
    assert tuple(edges["A", "B"]["time"]) == (1, 1, 2, 2)
    assert tuple(edges["C", "A"]["time"]) == (1, 2, 2, 3)
    assert ("A", "C") not in edges


@pytest.mark.parametrize("bad", [-1, np.nan, None, (5, 3, 4), (1, 2, np.inf), "soon", 1e308])
def test_a_bad_time_is_an_error_that_names_the_road(bad):
    with pytest.raises(fr.InputError, match="C → D"):
        network([*LINE[:2], ("C", "D", bad)])
    with pytest.raises(fr.InputError, match="B → A"):
        fr.Network.from_matrix([[0, 1], [bad, 0]], "AB")


def test_a_missing_attribute_lists_those_present():
    with pytest.raises(fr.InputError, match=r'A → B has no attribute "time".*"mins"'):
        fr.Network.from_graph(nx.Graph([("A", "B", {"mins": 3})]))


@pytest.mark.parametrize(
    ("times", "labels", "message"),
    [
        (np.ones((2, 3)), None, "shape"),
        (np.ones((2, 2, 5)), None, "shape"),
        ([[0, 1], [1]], None, "Row 1"),
        (np.ones((0, 0)), None, "at least one place"),
        (RING, "AB", "2 labels for 3"),
        (RING, "ABA", "repeated: A"),
    ],
)
def test_a_malformed_matrix(times, labels, message):
    with pytest.raises(fr.InputError, match=message):
        fr.Network.from_matrix(times, labels)


def test_a_degree_of_latitude_in_minutes():
    built = fr.Network.from_coordinates([(50, 8), (51, 8)], speed=(30, 60, 120))
    km = 111.195
    assert tuple(built.graph.edges[0, 1]["time"]) == pytest.approx([km / 2, km, km, km * 2], 1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"points": [(95, 0)]}, "latitude"),
        ({"points": [(0, np.nan)], "metric": "euclidean"}, "finite"),
        ({"points": [(0, 0)], "metric": "euclidian"}, 'mean "euclidean"'),
        ({"points": [(0, 0)], "speed": (0, 10)}, "above zero"),
        ({"points": [1, 2]}, "shape"),
    ],
)
def test_bad_coordinates(options, message):
    with pytest.raises(fr.InputError, match=message):
        fr.Network.from_coordinates(**options)


def test_many_points_do_not_become_a_graph():
    with pytest.raises(fr.UnsupportedError, match="2,000 places"):
        _ = scattered(3_000).graph
