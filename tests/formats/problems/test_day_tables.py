"""Windows, loads and vehicles, from tables and JSON and back."""

import csv
import datetime
import json
import math
from importlib import resources

import jsonschema
import openpyxl
import pytest

import fuzzyroute as fr
from tests.days import random_day
from tests.networks import LINE, network

TOWN = network(LINE).in_unit("min")
STOPS = [fr.Stop("B", window=(540, 630), demand=2.5), fr.Stop("C", window=(None, 780))]


@pytest.mark.parametrize(
    "text",
    [
        "place,opens,closes,demand\nB,09:00,10:30,2.5\nC,,13:00,\n",
        "Place;Window start;Window end;Qty\nB;9:00:00;10:30:00;2,5\nC;-;13:00;0\n",
        "place,window,load\nB,9 am – 10:30 AM,2.5\nC,-1pm,\n",
        "place,from,to,demand\nB,09:00,10:30,2.5\nC,,13:00,\n",
        "place,ready time,due date,demand\nB,540,630,2.5\nC,,780,\n",
        "place,earliest (h),latest (h),demand (kg)\nB,9,10.5,2.5\nC,,13,\n",
    ],
)
def test_ways_to_write_a_stop_table(saved, text):
    assert fr.read_stops(saved(text), TOWN) == STOPS


def test_a_workbooks_times_of_day(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["place", "opens", "closes", "demand"])
    book.active.append(["B", datetime.time(9), datetime.time(10, 30), 2.5])
    book.active.append(["C", None, datetime.timedelta(hours=13)])
    book.save(tmp_path / "stops.xlsx")
    assert fr.read_stops(tmp_path / "stops.xlsx", TOWN) == STOPS


@pytest.mark.parametrize("text", ["place,demand_kg,demand m3\nB,7,2", "place,demand\nB,7|2"])
def test_several_kinds_of_load(saved, text):
    assert fr.read_stops(saved(text), TOWN)[0].demand == (7, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("place,opens,closes\nB,22:00,01:00", r"line 2: the window ends at 01:00.*01:00\+1d"),
        ("place,opens,closes\nB,540,10:00", 'line 2: "opens" is "540", a bare number'),
        ("place,closes\nB,09:75", 'line 2: "closes" is "09:75", which is not a time of day'),
        ("place,window\nB,morning", "line 2.*not a period"),
        ("place,window,closes\nB,1-2,3", "twice"),
        ("place,demand\nB,-1", 'line 2: "demand" is "-1"'),
        ("place,demand\nB,lots", 'line 2: "demand" is "lots"'),
    ],
)
def test_faults_in_a_stop_table(saved, text, message):
    with pytest.raises(fr.InputError, match=message):
        fr.read_stops(saved(text), TOWN)


def test_times_of_day_need_a_unit(saved):
    with pytest.raises(fr.InputError, match="--unit"):
        fr.read_stops(saved("place,closes\nB,09:00"), network(LINE))


def test_a_vehicle_table(saved):
    text = (
        "Van,Start,End,Capacity,Shift start,Shift end,Count\n"
        "Night,A,anywhere,,22:00,02:00+1d,\nDay,B,,7.5,08:00,,2\n"
    )
    assert fr.read_vehicles(saved(text), TOWN) == [
        fr.Vehicle("A", id="Night", end=fr.ANYWHERE, shift=(1320, 1560)),
        *(fr.Vehicle("B", id=f"Day {n}", capacity=7.5, shift=(480, None)) for n in (1, 2)),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start,capacity\nQ,1", 'line 2: "start": .*no place "Q"'),
        ("start,count\nA,1000000000", "limit of 10,000"),
        ("start,count\nA,1.5", "whole number"),
        ("start,depart,shift\nA,07:00,08:00-17:00", "line 2: .*outside its shift"),
        ("id,start,capacity\nVan,A,5\nIn all,,5", "line 3 is no vehicle"),
        ("id,capacity\nVan,5\nTotal,5\nCar,1", "line 3.*is no vehicle"),
        ("colour\nred", "needs a header"),
    ],
)
def test_faults_in_a_vehicle_table(saved, text, message):
    with pytest.raises(fr.FuzzyRouteError, match=message):
        fr.read_vehicles(saved(text), TOWN)


def test_clock_times_in_json_follow_the_unit(saved):
    document = {
        "format": 1,
        "network": {"unit": "min", "matrix": [[0, 1], [1, 0]]},
        "stops": [{"place": 1, "window": ["09:00", None], "demand": [1, 2]}],
        "vehicles": [{"start": 0, "shift": ["08:00", 1020], "capacity": [None, 5]}],
    }
    problem, _ = fr.read_problem(saved(json.dumps(document), "day.json"), unit="h")
    assert problem.stops[0].window == (9, math.inf)
    assert (problem.vehicles[0].shift, problem.vehicles[0].capacity) == ((8, 17), (math.inf, 5))


def test_a_day_and_its_plans_are_stored_whole(tmp_path):
    problem, _ = random_day(6, seed=4)
    typed = fr.evaluate(problem, [[0, 7, 6, 5, 4, 3, 0]], on_time=1)
    assert typed.violations
    assert typed.unserved
    fr.write_problem(problem, tmp_path / "problem.json")
    fr.write_plan(typed, tmp_path / "plan.json")
    again, _ = fr.read_problem(tmp_path / "problem.json")
    assert (again.stops, again.vehicles) == (problem.stops, problem.vehicles)
    assert fr.read_plan(tmp_path / "plan.json") == typed
    for name in ("problem.json", "plan.json"):
        schema = (resources.files("fuzzyroute.formats") / "schemas" / name).read_text()
        jsonschema.validate(json.loads((tmp_path / name).read_text()), json.loads(schema))


def test_the_drivers_sheet_has_windows_loads_and_what_is_left_out(tmp_path):
    stops = [*STOPS, fr.Stop("D", id="=1+1", demand=9)]
    van = fr.Vehicle("A", id="@van", capacity=5, shift=(480, 900))
    fr.write_plan(fr.solve(fr.Problem(TOWN, stops, [van])), tmp_path / "day.csv", TOWN)
    with (tmp_path / "day.csv").open(encoding="utf-8-sig") as file:
        rows = {row["place"]: row for row in csv.DictReader(file)}
    assert [rows["B"][key] for key in ("vehicle", "window", "demand", "load")] == [
        "'@van",
        "09:00 to 10:30",
        "2.5",
        "0",
    ]
    assert (rows["D"]["id"], rows["D"]["unserved"]) == ("'=1+1", "demand 9, largest capacity 5")
