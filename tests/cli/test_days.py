import json

import pytest


def test_stops_that_are_left_out_exit_with_3_and_keep_the_plan(run, line, saved, tmp_path):
    stops = saved("place,due\nA,\nB,\nC,\nD,5\n", "stops.csv")
    result = run("solve", line, "--stops", stops, "-o", tmp_path / "plan.json", code=3)
    assert "Unserved  D, impossible: earliest arrival at 0.9 is 6" in result.stdout
    assert json.loads((tmp_path / "plan.json").read_text())["score"] == 6
    again = run("evaluate", line, "--stops", stops, "--route", tmp_path / "plan.json", code=3)
    assert "D, impossible" in again.stdout


def test_a_fleet_from_flags(run, line, saved):
    stops = saved("place,demand\nB,3\nC,3\n", "stops.csv")
    flags = "--stops", stops, "--start", "A", "--vehicles", 3, "--capacity", 5, "--shift", "2-30"
    plan = json.loads(run("solve", line, *flags, "--json").stdout)
    assert sorted(route["finish"][0] for route in plan["routes"]) == [4, 8]
    assert run("evaluate", line, *flags, "--route", "A,B,A", "--route", "A,C,A")
    overloaded = run("evaluate", line, *flags, "--route", "A,B,C,A", code=3)
    assert "Violated  vehicle 1 is overloaded by 1" in overloaded.stdout


@pytest.mark.parametrize("named", [True, False])
def test_the_drivers_sheet_loads_back_as_the_same_plan(run, line, saved, tmp_path, named):
    stops = saved("id,place,demand,due\n=1,C,3,\n007,C,4,\nnear,B,1,\nlate,D,1,5\n", "stops.csv")
    ids = ["Idle", "+Red", "Blue"] if named else ["", "", ""]
    vans = saved("id,start,capacity\n{},A,0.5\n{},A,3\n{},A,5\n".format(*ids), "vans.csv")
    flags, sheet = (line, "--stops", stops, "--vehicles", vans, "--json"), tmp_path / "sheet.csv"
    solved = json.loads(run("solve", *flags, "-o", sheet, code=3).stdout)
    again = json.loads(run("evaluate", *flags, "--route", sheet, code=3).stdout)
    assert len(solved["routes"]) == 2
    assert (again["routes"], again["unserved"]) == (solved["routes"], solved["unserved"])
    assert json.loads(run("solve", *flags, "--initial", sheet, code=3).stdout)["score"] == 12


def test_an_edited_sheet_keeps_its_vehicle(run, line, saved):
    stops = saved("place,demand\nB,3\nC,3\n", "stops.csv")
    vans = saved("id,start,capacity\nBig,A,9\nSmall,A,5\n", "vans.csv")
    rows = "1,0,A,Small\n1,1,C,Big\n1,1,B,Small\n1,2,A,Small\n"
    sheet = saved(f"route,step,place,vehicle\n{rows}", "sheet.csv")
    result = run("evaluate", line, "--stops", stops, "--vehicles", vans, "--route", sheet, code=3)
    assert "Small is overloaded by 1" in result.stdout


def test_a_sheet_for_each_driver_keeps_their_vehicles(run, line, saved):
    stops = saved("place,demand\nB,7\nC,3\n", "stops.csv")
    vans = saved("id,start,capacity\nBig,A,9\nSmall,A,5\n", "vans.csv")
    flags = ["--stops", stops, "--vehicles", vans]
    for van, stop in ("Small", "B"), ("Big", "C"):
        rows = f"route,step,place,vehicle\n1,0,A,{van}\n1,1,{stop},{van}\n1,2,A,{van}\n"
        flags += "--route", saved(rows, f"{van}.csv")
    assert "Small is overloaded by 2" in run("evaluate", line, *flags, code=3).stdout


def test_kinds_of_load_are_matched_by_name(run, line, saved):
    stops = saved("place,demand kg,demand m3\nB,500,2\n", "stops.csv")
    vans = saved("start,capacity (m3),capacity (kg)\nA,3,800\n", "vans.csv")
    plan = json.loads(run("solve", line, "--stops", stops, "--vehicles", vans, "--json").stdout)
    assert plan["routes"][0]["vehicle"]["capacity"] == [800, 3]
    crossed = saved("start,capacity m3,capacity weight\nA,3,800\n", "crossed.csv")
    assert "of (800, 3)" in run("solve", line, "--stops", stops, "--vehicles", crossed).stdout
    other = saved("start,capacity t,capacity l\nA,0.8,3000\n", "other.csv")
    assert "of (800, 3)" in run("solve", line, "--stops", stops, "--vehicles", other).stdout


def test_numbers_that_may_be_hours_among_minutes_are_pointed_out(run, line, saved):
    flags = "--stops", saved("place,opens,closes\nA,,\nB,9,10\nC,0,90\n", "stops.csv")
    assert "count min after midnight" in run("solve", line, *flags, "--unit", "min").stderr


def test_a_capacity_without_demands_is_pointed_out(run, line):
    assert "no stop has a demand" in run("solve", line, "--capacity", 5).stderr


def test_a_route_file_may_hold_points(run, examples, saved):
    route = saved("lat,lon\n52.52,13.405\n52.509,13.376\n52.52,13.405\n", "route.csv")
    flags = "--stops", "Depot,Clinic", "--route", route, "--json"
    plan = json.loads(run("evaluate", examples / "customers.csv", *flags).stdout)
    assert plan["routes"][0]["stops"] == ["Depot", "Clinic", "Depot"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vehicles 0", "from 1 to"),
        ("--shift 9", "period"),
        ("--shift 9-5", "next day"),
        ("--capacity big", "numbers"),
    ],
)
def test_a_bad_flag(run, line, flags, message):
    assert message in run("solve", line, *flags.split(), code=2).stderr
