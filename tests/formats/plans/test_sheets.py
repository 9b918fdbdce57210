"""The day's rules and the stops' details in each output, and sheets that come back edited."""

import csv
import json
import sys

import openpyxl
import pytest
from typer.testing import CliRunner

import fuzzyroute as fr
from fuzzyroute.cli import app
from fuzzyroute.formats.plans.comparison import comparison
from tests.networks import STAR, network
from tests.report.plans import AWKWARD, EVERY_RULE, every_rule, two_vans

RISKY = ["=1+1", "+49 30 1", "007", "{=A1}", "http://a.example", "<r><t>x</t></r>", "a\nb"]


def written(plan, town, path):
    fr.write_plan(plan, path, town)
    return path.read_text(encoding="utf-8-sig")


def loaded(problem, sheet, code=0):
    result = CliRunner().invoke(app, ["evaluate", str(problem), "--route", str(sheet), "--json"])
    assert result.exit_code == code, result.output
    return result.output if code == 2 else json.loads(result.stdout)


def stops_in(document):
    return {route["vehicle"]["id"]: route["stops"] for route in document["routes"]}


@pytest.fixture
def book(tmp_path):
    plan, town = every_rule()
    fr.write_plan(plan, tmp_path / "sheets.xlsx", town)
    return openpyxl.load_workbook(tmp_path / "sheets.xlsx")


@pytest.mark.parametrize("suffix", ["txt", "html"])
def test_an_itinerary_shows_every_rule(tmp_path, suffix):
    text = written(*every_rule(), tmp_path / f"plan.{suffix}")
    shown = ["reload at Depot", "break of 30 min at Depot", "departs 09:20", "5 Mill Lane"]
    shown += ["50.4 km", "295.16, and 30.00 in penalties", "Inn: 20 min", "typically 33 min"]
    assert [fact for fact in shown if fact not in text] == []


def test_new_csv_columns_follow_the_released_ones_and_details_come_last(tmp_path):
    plan, town = every_rule()
    rows = list(csv.DictReader(written(plan, town, tmp_path / "plan.csv").splitlines()))
    assert ",".join(rows[0]) == (
        "route,step,place,id,earliest,typical_from,typical_to,latest,by,lat,lon,vehicle,window,"
        "on_time,demand,load,unserved,pickup,late,reload,breaks,penalty,departure,distance,idle,"
        "cost,done,Address,Route"
    )
    assert (rows[1]["Route"], rows[2]["reload"], rows[4]["late"]) == ("'=1+1", "yes", "20")
    assert rows[2]["breaks"] == "30 min at 09:00, before leaving"
    for name in "distance", "cost":
        total = sum(getattr(route, name) for route in plan.routes)
        assert sum(float(row[name] or 0) for row in rows) == pytest.approx(total, abs=0.15)


def test_geojson_and_a_comparison_show_every_rule(tmp_path):
    plan, town = every_rule()
    features = json.loads(written(plan, town, tmp_path / "plan.geojson"))["features"]
    blue, _, mill, reload, _, inn = (feature["properties"] for feature in features[:6])
    assert (blue["cost"], blue["distance"]) == (plan.routes[0].cost, plan.routes[0].distance)
    assert (blue["departure"], blue["breaks"][0]["duration"], reload["reload"]) == (480, 30, True)
    assert (mill["details"]["Route"], round(inn["late"])) == ("=1+1", 20)
    *_, titles, row = comparison([plan], town).splitlines()
    assert " ".join(titles.split()).endswith("routes leave km idle late reloads breaks cost")
    assert " ".join(row.split()).endswith(
        "3 09:20 50.4 33 min 20 min 1 2 295.16 1 optional left out"
    )


@pytest.mark.parametrize(
    ("opens", "rate", "is_hinted"), [(600, 0, True), (600, 1, False), (485, 0, False)]
)
def test_much_free_waiting_ends_with_a_hint(tmp_path, opens, rate, is_hinted):
    town, van = network(STAR).in_unit("min"), fr.Vehicle("H", depart=480, waiting_cost=rate)
    plan = fr.solve(fr.Problem(town, [fr.Stop("X", window=(opens, None))], [van]))
    last = written(plan, town, tmp_path / "plan.txt").splitlines()[-1]
    assert ("--paid-hours" in last) == is_hinted


@pytest.mark.parametrize("suffix", ["txt", "html"])
def test_traffic_is_shown_where_it_costs_time(tmp_path, suffix):
    night, rush = (fr.Network.from_matrix([[0, t], [t, 0]], "AB").in_unit("min") for t in (10, 30))
    town = fr.Network.from_periods({0: night, 420: rush, 450: night})
    plan = fr.evaluate(fr.Problem(town, ["B"], [fr.Vehicle("A", depart=420)]), [list("ABA")])
    assert written(plan, town, tmp_path / f"plan.{suffix}").count("+20 min") >= 2


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_sheet_with_reloads_and_breaks_loads_back(tmp_path, suffix):
    plan, town = every_rule()
    fr.write_plan(plan, tmp_path / f"plan.{suffix}", town)
    again = loaded(EVERY_RULE, tmp_path / f"plan.{suffix}")
    assert stops_in(again) == {route.vehicle.id: list(route.stops) for route in plan.routes}
    assert again["score"] == pytest.approx(plan.score)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("named", [False, True])
def test_no_detail_is_taken_for_a_column_of_ours(tmp_path, suffix, named):
    headings = ["Route", "route", "Step", "Van", "Driver", "Order", "Location", "note", "ID", "By"]
    stops = [fr.Stop(place, details=dict.fromkeys(headings, "7")) for place in "XYZ"]
    vans = [fr.Vehicle("H", id=name if named else None) for name in ("a/b", "A:B")]
    problem = fr.Problem(network(STAR), stops, vans)
    fr.write_problem(problem, tmp_path / "day.json")
    plan = fr.evaluate(problem, [list("HZH"), list("HYXH")])
    fr.write_plan(plan, tmp_path / f"plan.{suffix}", problem.network)
    again = loaded(tmp_path / "day.json", tmp_path / f"plan.{suffix}")
    assert [route["stops"] for route in again["routes"]] == [list("HZH"), list("HYXH")]


def test_a_workbook_has_a_summary_each_route_and_the_unserved(book):
    assert book.sheetnames == ["Summary", "Blue", "Red", "Green", "Unserved"]
    assert book["Summary"]["A1"].value == "Every required stop is served"
    titles, _, mill, _, rest, farm, inn, _ = book["Blue"].iter_rows(min_row=4, values_only=True)
    assert titles[-3:] == ("map", "Address", "Route")
    assert mill[:8] == (1, "order 1", "Mill", "08:06-08:13", None, 4, 1, 1)
    assert (rest[8], farm[3:5], inn[8]) == (
        "break of 30 min",
        ("10:00", "10:00-11:00"),
        "20 min late",
    )
    assert "mlat=50.030000&mlon=8.020000" in book["Blue"]["J6"].hyperlink.target
    assert (book["Blue"].page_setup.orientation, book["Blue"].print_title_rows) == (
        "landscape",
        "$1:$4",
    )
    assert "penalty of 30" in book["Unserved"]["I4"].value


def test_text_stays_text_in_a_workbook(tmp_path):
    details = dict(zip(RISKY, RISKY, strict=True))
    names = ["=A1", "Summary", "x" * 40, "x" * 41, "'", "unserved"]
    stops = [fr.Stop("X", id=f"={n}", details=details) for n in range(len(names))]
    problem = fr.Problem(network(STAR), stops, [fr.Vehicle("H", id=name) for name in names])
    plan = fr.evaluate(problem, [["H", stop, "H"] for stop in stops])
    fr.write_plan(plan, tmp_path / "plan.xlsx", problem.network)
    sheets = openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets
    assert [sheet["B1"].value for sheet in sheets[1:-1]] == names
    assert [cell.value for cell in sheets[1][6][-len(RISKY) :]] == RISKY
    cells = [cell for sheet in sheets for row in sheet for cell in row]
    assert [cell for cell in cells if cell.data_type == "f" or cell.hyperlink] == []


@pytest.mark.parametrize("case", AWKWARD)
def test_an_awkward_plan_makes_a_workbook(case, tmp_path):
    plan, town = AWKWARD[case]()
    fr.write_plan(plan, tmp_path / "plan.xlsx", town)
    assert len(openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames) == len(plan.routes) + 2


def test_rows_move_between_the_sheets_of_a_workbook(book, tmp_path):
    book["Red"].append([cell.value for cell in book["Unserved"][4]])
    book["Red"].append([None, "order 1"])
    book["Blue"].delete_rows(6, 2)
    book["Blue"]["A7"], book["Blue"]["A8"], book["Blue"]["A9"] = 2, 1, 3
    book.save(tmp_path / "edited.xlsx")
    routes = stops_in(loaded(EVERY_RULE, tmp_path / "edited.xlsx", code=3))
    assert routes["Blue"] == ["Depot", "Inn", "Farm", "Depot"]
    assert routes["Red"] == ["Depot", "Quay", "School", "Tower", "Mill", "Depot"]


@pytest.mark.parametrize(
    ("cell", "text", "message"),
    [
        ("B1", "Blue", 'sheets "Blue" and "Red" both name'),
        ("A6", "first", 'sheet "Red", line 6: "step"'),
        ("B1", "Rde", 'no vehicle "Rde"'),
    ],
)
def test_a_bad_edit_is_named(book, tmp_path, cell, text, message):
    book["Red"][cell] = text
    book.save(tmp_path / "edited.xlsx")
    assert message in loaded(EVERY_RULE, tmp_path / "edited.xlsx", code=2)


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "fuzzyroute.formats.plans.workbook", raising=False)
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    plan, town = two_vans()
    with pytest.raises(fr.UnsupportedError, match="pip install XlsxWriter"):
        fr.write_plan(plan, tmp_path / "plan.xlsx", town)
