import io

import pandas as pd
import pytest

import fuzzyroute as fr

#: From the first place to the second is 5, to the third 7, and so on.
TIMES = [[0, 5, 7], [6, 0, 9], [8, 4, 0]]


def times_of(network):
    edges = network.graph.edges
    return [
        [edges[a, b]["time"].a1 if a != b else 0 for b in network.places] for a in network.places
    ]


def read(text, **options):
    return fr.Network.from_matrix(pd.read_csv(io.StringIO(text.replace(" / ", "\n")), **options))


@pytest.mark.parametrize(
    ("text", "places"),
    [
        (",2,1,3 / 1,5,0,7 / 2,0,6,9 / 3,4,8,0", (1, 2, 3)),
        (",1,0,2 / 0,5,0,7 / 1,0,6,9 / 2,4,8,0", (0, 1, 2)),
        (",020,010,030 / 010,5,0,7 / 020,0,6,9 / 030,4,8,0", (10, 20, 30)),
        (",2.50,1,3 / 1,5,0,7 / 2.50,0,6,9 / 3,4,8,0", (1, 2.5, 3)),
        (", b, a, c / A,5,0,7 / B,0,6,9 / C,4,8,0", ("A", "B", "C")),
        (",to A,to B,to C / A,0,5,7 / B,6,0,9 / C,8,4,0", ("A", "B", "C")),
    ],
)
def test_columns_are_matched_to_rows_however_pandas_read_them(text, places):
    network = read(text, index_col=0)
    assert (network.places, times_of(network)) == (places, TIMES)


@pytest.mark.parametrize(("header", "places"), [("2,0,1", (2, 0, 1)), ("1,2,3", (0, 1, 2))])
def test_rows_without_labels_are_in_the_order_of_the_columns(header, places):
    network = read(f"{header} / 0,5,7 / 6,0,9 / 8,4,0")
    assert (network.places, times_of(network)) == (places, TIMES)


def test_labels_that_differ_only_in_case_stay_apart():
    frame = pd.DataFrame(TIMES, list("aAb"), list("aAb"))[list("Aba")]
    assert times_of(fr.Network.from_matrix(frame)) == TIMES


def test_labels_that_contradict_the_order_are_named():
    with pytest.raises(fr.InputError, match="only one side has Farm, Fram"):
        read(",Mill,Inn,Fram / Inn,5,0,7 / Mill,0,6,9 / Farm,4,8,0", index_col=0)


def test_coordinates_are_taken_by_the_names_of_columns_and_rows():
    points = [[50, 8], [51, 9], [52, 7]]
    frame = pd.DataFrame(points, list("ABC"), ["Latitude", "stop_lon"]).iloc[:, ::-1]
    network = fr.Network.from_coordinates(frame, "ABC")
    assert times_of(network) == times_of(fr.Network.from_coordinates(points))
    assert network.nearest(frame) == list("ABC")
    placed = fr.Network.from_matrix(TIMES, "ABC").with_coordinates(frame.loc[list("CAB")])
    assert placed.nearest(points) == list("ABC")
