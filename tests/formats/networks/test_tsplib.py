import csv

import pytest

import fuzzyroute as fr
from fuzzyroute.formats.networks.tsplib import read_tour


def points(kind, *rows, extra=""):
    lines = "\n".join(f"{number} {row}" for number, row in enumerate(rows, 1))
    return (
        f"DIMENSION: {len(rows)}\nEDGE_WEIGHT_TYPE : {kind}\n{extra}NODE_COORD_SECTION\n{lines}\n"
    )


def explicit(layout, weights, size=4):
    return (
        f"TYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}\nEOF\n"
    )


@pytest.mark.parametrize(
    ("kind", "first", "second", "time"),
    [
        ("ATT", "0 0", "10 0", 4),
        ("ATT", "0 0", "30 10", 10),
        ("GEO", "0 0", "0 1", 112),
        ("GEO", "0 -0.30", "0 0.30", 112),
        ("EUC_2D", "0 0", "2.5 0", 3),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("MAN_2D", "0 0", "1.2 -2.4", 4),
        ("MAN_3D", "0 0 0", "2 3 6", 11),
        ("MAX_2D", "0 0", "1.2 -2.4", 2),
        ("MAX_3D", "0 0 0", "2 3 6", 6),
        ("FLOOR_2D", "0 0", "2 2", 2),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("CEIL_2D", "0 0", "3 4", 5),
    ],
)
def test_each_weight_type(saved, kind, first, second, time):
    assert (
        fr.read_network(saved(points(kind, first, second), "x")).graph.edges[1, 2]["time"].a1
        == time
    )


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "9 12 13 14\n12 9 23 24 13 23 9 34 14 24 34 9"),
        ("UPPER_ROW", "12 13 14 23 24 34"),
        ("LOWER_ROW", "12 13 23 14 24 34"),
        ("UPPER_DIAG_ROW", "0 12 13 14 0 23 24 0 34 0"),
        ("LOWER_DIAG_ROW", "0 12 0 13 23 0 14 24 34 0"),
        ("UPPER_COL", "12 13 23 14 24 34"),
        ("LOWER_DIAG_COL", "0 12 13 14 0 23 24 0 34 0"),
    ],
)
def test_each_matrix_layout(saved, layout, weights):
    edges = fr.read_network(saved(explicit(layout, weights), "x.tsp")).graph.edges(data="time")
    assert [time.a1 for *_, time in edges] == [10 * a + b for a, b, _ in edges]
    assert len(edges) == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (points("XRAY1", "0 0"), "XRAY1 is not supported"),
        (points("EUC_2D", "0 0", extra="FIXED_EDGES_SECTION\n1 2\n-1\n"), "FIXED_EDGES_SECTION"),
        (points("EUC_2D", "0 0", extra="TYPE: SOP\n"), "SOP is not supported"),
        (points("EUC_2D", "0 0", "1 x"), 'line 5: "x" is not a number'),
        (points("EUC_2D", "0 0", "1 nan"), "line 5: node 2"),
        (
            points("EUC_2D", "0 0", "1 1").replace("\n2 1", "\n1 1"),
            "line 5: node 1 is listed twice",
        ),
        (explicit("UPPER_ROW", "1 2 3\n4 -5 6"), "line 7: 2 → 4.*negative"),
        (explicit("FULL_MATRIX", "1 2 3", size=10**9), "holds 3 numbers"),
        (explicit("UPPER_ROW", "", size="four"), "DIMENSION"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(saved, text, message):
    with pytest.raises(fr.FuzzyRouteError, match=rf"x\.tsp.*{message}"):
        fr.read_network(saved(text, "x.tsp"))


@pytest.mark.parametrize("name", ["att48", "bayg29", "berlin52", "gr666"])
def test_published_tours_have_the_published_length(data, name):
    folder = data / "tsplib"
    with (folder / "optima.csv").open() as file:
        optimum = int(dict(csv.reader(file))[name])
    tour = read_tour(fr.Source.open(folder / f"{name}.opt.tour"))
    assert fr.evaluate(fr.Problem(fr.read_network(folder / f"{name}.tsp")), [tour]).score == optimum


def test_every_public_instance_is_read(data):
    paths = [path for path in (data / "tsplib").glob("*.*tsp") if path.stem != "linhp318"]
    for path in paths:
        assert fr.read_network(path).roads.symmetric == (path.suffix == ".tsp")
    assert len(paths) > 30
