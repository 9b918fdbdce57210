"""Tables as spreadsheets and exports leave them: gaps, fillers and days as numbers."""

import io

import pytest

import fuzzyroute as fr

VISITS = "round,date,place,arrival,departure / R,{0},A,08:00,{1} / R,{0},B,08:30,{2}"


def table(text):
    return io.StringIO(text.replace(" / ", "\n"))


def test_a_column_of_dates_may_hold_a_spreadsheets_days():
    serial, spelt = (
        fr.read_trips(table(VISITS.format(date, "08:05", "08:40")))
        for date in (45292, "2024-01-01")
    )
    assert serial.starts.tolist() == spelt.starts.tolist() == [1_704_096_300]


def test_whole_numbers_are_no_starts():
    with pytest.raises(fr.InputError, match='"start" has "45292", which is no date'):
        fr.read_trips(table("from,to,start,duration / A,B,45292,5"))


def test_an_empty_column_of_departures_leaves_the_service_in_the_legs():
    legs = fr.read_trips(table(VISITS.format("2024-01-01", "", "")))
    assert (legs.durations.tolist(), legs.visits.includes_service) == ([1800], True)


@pytest.mark.parametrize("missing", ["#N/A", "#REF!", "NULL", "NaN", "n/a", "-"])
def test_a_missing_name_is_no_place(missing):
    with pytest.raises(fr.InputError, match=f'line 3: "to" is "{missing}", which names no place'):
        fr.read_network(table(f"from,to,time / A,B,9 / A,{missing},1"))
    log = f"from,to,start,duration / A,B,2024-01-01 08:00,5 / B,{missing},2024-01-01 09:00,5"
    trips = fr.read_trips(table(log))
    assert (trips.places, trips.destinations.tolist()) == (("A", "B"), [1, -1])


def test_real_names_that_look_missing_are_places():
    assert fr.read_network(table("from,to,time / NA,Nan,9")).places == ("NA", "Nan")


@pytest.mark.parametrize("filler", [",-,-", "-,-,-", "----,---,---"])
def test_a_row_of_dashes_is_passed_over(filler):
    read = fr.read_network(table(f"name,lat,lon / {filler} / Inn,50.5,8.25 / Mill,51,9"))
    assert read.places == ("Inn", "Mill")


def test_an_empty_column_of_names_is_like_none():
    assert fr.read_network(table("name,lat,lon / ,50.5,8.25 / ,51,9")).places == ("1", "2")


def test_comments_do_not_choose_the_delimiter():
    text = "# Roads; made up / # Minutes; by car / from,to,time / A,B,9"
    assert fr.read_network(table(text)).places == ("A", "B")


def test_a_place_is_found_by_full_width_letters():
    town = fr.read_network(table("from,to,time / Depot,B,9"))
    wide = "".join(chr(ord(letter) + 0xFEE0) for letter in "Depot")
    assert fr.read_vehicles(table(f"van,start / Blue,{wide}"), town)[0].start == "Depot"
