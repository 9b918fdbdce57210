"""Matrices, places, stop lists and workbooks."""

import datetime
import re

import openpyxl
import pytest

import fuzzyroute as fr
from tests.networks import LINE, network

MATRIX = ",007,NA,X\n007,0,1.5,4\nNA,2,0,\nX,4,3,0\n"
ROADS = {("007", "NA"): 1.5, ("007", "X"): 4, ("NA", "007"): 2, ("X", "007"): 4, ("X", "NA"): 3}


def roads(read):
    return {(a, b): time.a2 for a, b, time in read.graph.edges(data="time")}


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        MATRIX[1:],
        "Minutes by van\n\nfrom/to" + MATRIX,
        MATRIX.replace(",", ";").replace(".", ","),
        MATRIX.replace(",0", ",-").replace(",-07", ",007"),
        ",007,NA,X\nx,4,3,0\nNA,2,0\n007,0,1.5,4\n",
        ",place,007,NA,X\n0,007,0,1.5,4\n1,NA,2,0,\n2,X,4,3,0\n",
        "Minutes\n007,NA,X\n0,1.5,4\n2,0.0,\n4,3,0\n",
        ",007,NA,X\n0,0,1.5,4\n1,2,0,\n2,4,3,0\n",
        ",007,NA,X\n007,,0:01:30,0:04:00\nNA,0:02:00,,\nX,0:04:00,0 days 00:03:00,\n",
    ],
)
def test_a_matrix_however_it_was_laid_out(saved, text):
    assert roads(fr.read_network(saved(text))) == ROADS


@pytest.mark.parametrize(
    "text",
    [",X,Y,Z\nX,0\nY,1,0\nZ,2,3,0", ",X,Y,Z\nX,0,0,0\nY,1,0,0\nZ,2,3,0", "A,B,C\n0\n1,0\n2,3,0"],
)
def test_half_a_matrix_is_two_way(saved, text):
    read = fr.read_network(saved(f"{text}\nSource: made up"))
    assert (read.roads.symmetric, fr.solve(fr.Problem(read)).score) == (True, 6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX.replace("\nX", "\nY"), "only one of those has X, Y"),
        (MATRIX + "NA,1,0,1\n", "twice down the side: NA"),
        ("A,B,C\n0,1,2\n1,0,3", "3 places along the top but 2 rows"),
        ("A,B,C\n1,2,3\n2,3,4\n3,1,5", "needs a header"),
        (",A,B\nC,0,1\nD,1,0", "needs a header"),
        (MATRIX.replace("1.5", "-1"), "line 2: 007 → NA"),
        ("from,to,time\nA,B,5:30", "h:mm or mm:ss"),
        ("from,to,time\nA,B,0:05:30\nB,C,4", "line 3.*--unit"),
        ("from,to,min (s),max (h)\nA,B,1,2", "several units"),
        ("name,lat,lon\nA,50,8\nB,95,8", "line 3.*latitude"),
        ("name,x,y\nA,0,0\nA,1,1", "line 3.*already on line 2"),
    ],
)
def test_a_bad_table(saved, text, message):
    with pytest.raises(fr.InputError, match=message):
        fr.read_network(saved(text))


FOUR = "0,10,20,30\n10,0,12,25\n20,12,0,14\n30,25,14,0"


@pytest.mark.parametrize(
    ("text", "score"),
    [
        (FOUR, 66),
        (re.sub(r"\d+", r"\g<0>.0", FOUR), 66),
        (re.sub(r"\d+", r"\g<0>.0e+00", FOUR).replace(",", " "), 66),
        (re.sub(r"\b0\b", "inf", FOUR), 66),
        (f"Minutes\n\n{FOUR}\nSource: made up", 66),
        ("0\n10,0\n20,12,0\n30,25,14,0", 66),
        ("0,1,9\n9,0,2\n4,9,0", 7),
        ("0,1,2\n1,0,1\n2,1,0", 4),
        ("0,5\n5,0", 10),
    ],
)
def test_a_matrix_with_no_labels_is_numbered_from_0(saved, text, score):
    read = fr.read_network(saved(text))
    assert (read.places[:2], fr.solve(fr.Problem(read)).score) == ((0, 1), score)


def test_a_fault_in_the_first_row_of_a_matrix_with_no_labels(saved):
    with pytest.raises(fr.InputError, match='line 1: 0 → 1 is "#N/V"'):
        fr.read_network(saved(FOUR.replace("10", "#N/V", 1)))


def test_numbers_that_may_be_labels_are_not_guessed_at(saved):
    path = saved("0,1,2,3\n1,0,15,16\n2,15,0,17\n3,16,17,0")
    with pytest.raises(fr.InputError, match=r"place=0 if they are labels.*place=none"):
        fr.read_network(path)
    assert fr.read_network(path, columns={"place": "0"}).places == ("1", "2", "3")
    assert fr.read_network(path, columns={"place": "none"}).places == (0, 1, 2, 3)
    for text in ("0,1,2\n0,5,6\n5,0,7\n6,7,0", "0,0,5,6\n1,5,0,7\n2,6,7,0"):
        assert fr.read_network(saved(text)).places == ("0", "1", "2")


def test_usual_and_given_column_names_and_units(saved):
    usual = fr.read_network(
        saved("Origin,Destination,Travel_Time_s,toll\nA,B,90,2"), unit="minutes"
    )
    assert (roads(usual), usual.unit) == ({("A", "B"): 1.5}, "min")
    assert "Columns not used: toll." in usual.notes
    path = saved("Von,Nach,time,Dauer\nA,B,1,2")
    assert roads(fr.read_network(path, columns={"from": "von", "to": "Nach", "time": "Dauer"})) == {
        ("A", "B"): 2
    }


@pytest.mark.parametrize("twin", ["mill", "Mill.", "Ｍｉｌｌ"])
def test_names_that_look_alike_are_pointed_out(saved, caplog, twin):
    fr.read_network(saved(f"from,to,time\nMill,Farm,1\n{twin},Inn,1"))
    assert f'"Mill" and "{twin}"' in caplog.text


def test_places_with_a_speed_range_and_service(saved):
    path = saved("id;x;y;service\n007;0;0;\nNA;3,0;4,0;2,5\n")
    problem, _ = fr.read_problem(path, speed=(1, 2, 5))
    assert problem.network.places == ("007", "NA")
    assert tuple(fr.solve(problem).duration) == (4.5, 7.5, 7.5, 12.5)


def test_a_workbook_with_a_title_times_and_several_sheets(workbook, caplog):
    rows = [
        ["Spring"],
        [],
        [None, "From", "To", "Time"],
        [None, "007", 12, datetime.time(0, 1, 30)],
    ]
    rows.append([None, 12, "NA", datetime.timedelta(hours=25)])
    path = workbook(
        About=[["Made up"]], Roads=rows, Matrix=[row.split(",") for row in MATRIX.split()]
    )
    assert roads(fr.read_network(path)) == {("007", "12"): 1.5, ("12", "NA"): 1500}
    assert '"Roads"' in caplog.text
    assert roads(fr.read_network(path, sheet="matrix")) == ROADS
    with pytest.raises(fr.InputError, match="no sheet"):
        fr.read_network(path, sheet="Other")


def test_one_far_off_cell_is_refused_before_it_is_allocated(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(fr.UnsupportedError, match="cells"):
        fr.read_network(tmp_path / "far.xlsx")


@pytest.mark.parametrize(
    "text", ["B\nD", "B,D", ",0\n0,B\n1,D", "Stops\nB\nD", "Monday\n\n,Place,Note\n0,B,\n1,D,bell"]
)
def test_a_plain_stop_list(saved, text):
    assert fr.read_stops(saved(text), network(LINE)) == [fr.Stop("B"), fr.Stop("D")]


def test_a_byte_order_mark_that_was_saved_as_letters_does_not_hide_a_column(workbook):
    path = workbook(Stops=[["\ufeffdemand".encode().decode("latin-1"), "place"], [2, "B"]])
    assert fr.read_stops(path, network(LINE)) == [fr.Stop("B", demand=2)]


def test_a_stop_table_in_the_networks_unit(saved):
    path = saved("order,place,service (min)\n007,B,2\n,C,\n")
    assert fr.read_stops(path, network(LINE).in_unit("s")) == [
        fr.Stop("B", id="007", service=120),
        fr.Stop("C"),
    ]
    with pytest.raises(fr.InputError, match="--unit"):
        fr.read_stops(path, network(LINE))
    with pytest.raises(fr.InputError, match=r'line 3.*"Q"'):
        fr.read_stops(saved("place\nA\nQ"), network(LINE))


def test_stops_by_coordinates_keep_their_names(saved, streets):
    path = saved("Name,Longitude,Latitude\nInn,8.01,50.0\n,8.0,50.0\n")
    stops = fr.read_stops(path, fr.Network.from_osmnx(streets))
    assert stops == [fr.Stop(2, id="Inn"), fr.Stop(1, id="stop #2")]


def test_names_that_were_kept_from_being_formulas_are_read_back(saved):
    """`fit` names a place by its point, which south of the equator begins with a minus."""
    places = saved("place,lat,lon\n'-33.88 151.17,-33.88,151.17\n'Tis Mill,-33.84,151.21\n")
    read = fr.read_network(places)
    assert read.places == ("-33.88 151.17", "'Tis Mill")
    stops = fr.read_stops(saved("place\n'-33.88 151.17\n", "stops.csv"), read)
    assert [stop.place for stop in stops] == ["-33.88 151.17"]
