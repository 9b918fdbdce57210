"""Changing a plan from the command line."""

import csv
import json

import openpyxl
import pytest

from tests.formats.plans.test_documents import validate

ORDERS = """Order No,Customer,lat,lon,Weight,service
Depot,,50,8,,
A1,North Inn,50.05,8,1,10
A2,North Mill,50.10,8,1,10
B1,South Inn,49.95,8,1,10
B2,South Mill,49.90,8,1,10
"""


@pytest.fixture
def day(saved, run, tmp_path):
    """Blue goes north and Red south. Each is at its first stop from 08:11 to 08:21."""
    vans = saved("van,capacity,shift\nBlue,3,08:00-12:00\nRed,3,08:00-12:00\n", "vans.csv")
    flags = [saved(ORDERS, "orders.csv"), "--vehicles", vans, "--unit", "min"]
    routes = "--route", "Depot,A1,A2,Depot", "--route", "Depot,B1,B2,Depot"
    outputs = [f"--output={tmp_path}/plan.{suffix}" for suffix in ("json", "csv", "xlsx")]
    run("evaluate", *flags, *routes, *outputs)
    return flags


def stops(result):
    return [route["stops"] for route in json.loads(result.stdout)["routes"]]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_keep_notes_new_and_cancelled_orders(run, day, saved, tmp_path, suffix):
    saved(ORDERS.replace("B1,South Inn,49.95", "A3,Farm,50.12"), "orders.csv")
    shown = run("solve", *day, "--initial", tmp_path / f"plan.{suffix}", "--keep").stdout
    assert "1 added, 1 cancelled; no stop changes its vehicle" in shown
    assert "Added     to Blue: A3\nCancelled from Red: B1" in shown


def test_done_stops_stay_on_every_sheet(run, day, tmp_path):
    paths = {s: tmp_path / f"later.{s}" for s in ("json", "csv", "xlsx", "html", "geojson", "txt")}
    flags = "--initial", tmp_path / "plan.json", "--now", "09:00", "--done", "A1"
    run("solve", *day, *flags, *(f"--output={path}" for path in paths.values()))
    validate(paths["json"], "plan")
    rows = list(csv.DictReader(paths["csv"].read_text(encoding="utf-8-sig").splitlines()))
    assert [(r["place"], r["step"], r["done"]) for r in rows[:4]] == [
        *(("Depot", "", "yes"), ("A1", "", "yes"), ("A1", "0", ""), ("A2", "1", ""))
    ]
    row = [cell.value for cell in openpyxl.load_workbook(paths["xlsx"])["Blue"][6]]
    assert {"A1", "done", "North Inn"} <= set(row)
    for suffix in "json", "html", "geojson", "txt":
        assert "North Inn" in paths[suffix].read_text(encoding="utf-8")
    for suffix in "csv", "xlsx":
        whole = stops(run("evaluate", *day, "--route", paths[suffix], "--json"))
        assert whole == [["Depot", "A1", "A2", "Depot"], ["Depot", "B1", "B2", "Depot"]]


def test_a_day_is_resumed_twice(run, day, tmp_path, saved):
    plan = tmp_path / "plan.json"
    run("solve", *day, "--initial", plan, "--now", "08:15", "-o", plan)
    flags = "--now", "9", "--done", saved("A1\nA2\n", "done.txt"), "--at", "Red=49.9,8"
    routes = stops(run("solve", *day, "--initial", plan, *flags, "--json"))
    assert routes == [["A2", "Depot"], ["B2", "B2", "Depot"]]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--keep", "give it as --initial"),
        ("--initial plan.json --done A1", "--done needs the time"),
        ("--initial plan.csv --now 09:00", "--initial plan.json"),
        ("--initial plan.json --now soon", '--now: "soon"'),
        ("--initial plan.json --now 09:00 --done A11", 'Did you mean "A1"'),
        ("--initial plan.json --now 09:00 --at Blue", "VEHICLE=PLACE"),
        ("--initial plan.json --now 09:00 --unit s", "has its times in min"),
    ],
)
def test_bad_flags_are_named(run, day, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    assert message in run("solve", *day, *flags.split(), code=2).stderr
