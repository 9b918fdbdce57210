import pytest

import fuzzyroute as fr

HEADER = "from,to,time\n"


@pytest.mark.parametrize(
    ("columns", "values", "corners"),
    [
        ("a1,a2,a3,a4", "1,2,3,4", (1, 2, 3, 4)),
        ("max,likely,min", "4,2,1", (1, 2, 2, 4)),
        ("min,max", "1,4", (1, 1, 4, 4)),
        ("time", "2", (2, 2, 2, 2)),
    ],
)
def test_each_set_of_time_columns(saved, columns, values, corners):
    read = fr.read_network(saved(f"from,to,{columns}\nA,B,{values}"))
    assert tuple(read.graph.edges["A", "B"]["time"]) == corners


@pytest.mark.parametrize(
    ("text", "directed", "arcs", "note"),
    [
        (HEADER + "A,B,1\nB,C,1", None, "AB BA BC CB", "no row has its reverse"),
        (HEADER + "A,B,1\nB,A,2\nB,C,1", None, "AB BA BC", "most rows have"),
        (HEADER + "A,B,1\nB,C,1", True, "AB BC", "as asked"),
        (HEADER + "A,B,1\nB,A,1\nB,C,1", False, "AB BA BC CB", "as asked"),
        ("from,to,time,oneway\nA,B,1,Yes\nB,C,1,0", None, "AB BC CB", '"oneway" column'),
    ],
)
def test_how_direction_is_settled(saved, text, directed, arcs, note):
    read = fr.read_network(saved(text), directed=directed)
    assert sorted(map("".join, read.graph.to_directed().edges)) == arcs.split()
    assert note in read.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "B,C,1\nA,B,1\nB,A,1\nC,D,1", "line 3.*ambiguous.*--directed"),
        ("from,to,a1,a2,a3,a4\nDepot,Mill,9,7,12,15", "line 2: Depot → Mill.*must not decrease"),
        (HEADER + "A,B,1\nB,C,-2", "line 3: B → C.*negative"),
        (HEADER + "A,B,nan", "line 2: A → B"),
        (HEADER + "A,,1", 'line 2: "to" is empty'),
        (HEADER, "no rows"),
        ("from,to,km\nA,B,1", "line 1.*km"),
        ("A,B,1\nB,C,2", "needs a header"),
        ("1,2,3\n2,3,4\n3,1,5", "needs a header"),
        ("from,to,time,oneway\nA,B,1,maybe", "line 2.*maybe"),
    ],
)
def test_a_bad_edge_list(saved, text, message):
    with pytest.raises(fr.InputError, match=rf"roads\.csv.*{message}"):
        fr.read_network(saved(text))


def test_a_pair_listed_twice_is_kept_and_reported(saved, caplog):
    read = fr.read_network(saved(HEADER + "A,B,8\nA,B,8\nA,B,3"))
    assert [time.a1 for *_, time in read.graph.edges(data="time")] == [8, 3]
    assert "line 4: A → B" in caplog.text


def test_a_missing_file(tmp_path):
    with pytest.raises(fr.InputError, match=r"Cannot read.*nowhere\.csv"):
        fr.read_network(tmp_path / "nowhere.csv")


def test_a_road_from_x_to_y_is_no_header(saved):
    assert fr.read_network(saved("from,to,time\nA,B,1\nX,Y,2\n3,4,5\n")).places == tuple("ABXY34")
