"""The rules of a day, from the command's flags and tables to the problem that is solved."""

import re

import pytest

import fuzzyroute as fr


@pytest.fixture
def solved(run, monkeypatch):
    """Run `solve`, and return the problem, the plan and what was printed."""
    solve, seen = fr.solve, []

    def recording(problem, *arguments, **options):
        seen[:] = problem, solve(problem, *arguments, **options)
        return seen[1]

    def invoke(*flags, code=0):
        printed = run("solve", *flags, "--solver", "exhaustive", code=code).output
        return *seen, printed

    monkeypatch.setattr(fr, "solve", recording)
    return invoke


@pytest.fixture
def sheet(saved):
    return lambda text, name="orders.csv": saved(text.replace(" / ", "\n"), name)


def test_each_rule_of_a_vehicle_is_a_flag(solved, sheet):
    flags = (
        "--unit min --vehicles 2 --shift 8-17 --depart best --skills cold,lift --speed-factor 0.8 "
        "--reload 15 --break 30 --break-window 11:30-13:30 --break 10min --break-window 15-16 "
        "--max-duration 8h --max-driving 300 --max-distance 200 --max-stops 25 --fixed-cost 60 "
        "--time-cost 30 --waiting-cost 15 --distance-cost 0.3 --balance 2"
    )
    problem, plan, _ = solved(sheet("name,x,y / A,0,0 / B,3,4"), *flags.split())
    van = fr.Vehicle(
        "A",
        end="A",
        shift=(480, 1020),
        depart=fr.BEST,
        skills={"cold", "lift"},
        speed_factor=0.8,
        reload=15,
        breaks=[fr.Break(30, (690, 810)), fr.Break(10, (900, 960))],
        max_duration=480,
        max_driving=300,
        max_distance=200,
        max_stops=25,
        fixed_cost=60,
        time_cost=0.5,
        waiting_cost=0.25,
        distance_cost=0.3,
    )
    assert problem.vehicles == (van, van)
    assert plan.score == pytest.approx(60 + 0.5 * 12.5 + 0.3 * 10 + 2 * 12.5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--max-stops many", '--max-stops is "many"'),
        ("--break 30", "--break: a break needs a break_window"),
        ("--max-duration 8h", "--max-duration states a unit of time. Say which unit"),
        ("--distance-cost 1", "--distance-cost needs distances"),
        ("--balance -1", "balance must be a number, 0 or more"),
    ],
)
def test_a_bad_flag_is_named(run, line, flags, message):
    assert message in run("solve", line, *flags.split(), code=2).stderr


def test_paid_hours_hold_unless_a_vehicle_says_otherwise(solved, line, sheet):
    vans = "start,time_cost,waiting_cost,depart / A,30,, / A,,0, / A,,,08:00"
    problem, _, _ = solved(line, "--unit", "min", "--vehicles", sheet(vans), "--paid-hours")
    assert [(van.waiting_cost, van.depart) for van in problem.vehicles] == [
        (0.5, fr.BEST),
        (0, fr.BEST),
        (1, 480),
    ]


def test_the_unit_changes_neither_plan_nor_price(solved, sheet):
    orders = sheet(
        "name,lat,lon,window,late_cost,penalty / Depot,50,8,,, / Inn,50.05,8,before 8:05,90, / "
        "Mill,50,8.05,10-11,, / Far,51,8,,,20"
    )
    flags = "--vehicles 2 --shift 08:00-17:00 --fixed-cost 5 --balance 1 --paid-hours"
    runs = [solved(orders, *flags.split(), "--unit", unit) for unit in ("min", "s", "h")]
    for _, plan, printed in runs:
        assert plan.score == pytest.approx(runs[0][1].score)
        assert [left.stop.name for left in plan.unserved] == ["Far"]  # and the exit code is 0
        assert "60 an hour" in printed


def test_skills_and_vehicles_match_in_any_letter_case(solved, run, line, sheet):
    vans = sheet("id,start,skills / Blue,A,Cold / Red,A,", "vans.csv")
    flags = line, "--vehicles", vans, "--column", "vehicle=Van", "--stops"
    _, plan, _ = solved(*flags, sheet("place,skills,Van / B,cold, / C,,RED"))
    assert {r.vehicle.id: r.stops[1] for r in plan.routes} == {"Blue": "B", "Red": "C"}
    error = run("solve", *flags, sheet("place,Van / B,Blue / C,Bleu"), code=2).stderr
    assert re.search('line 3: "Van" is "Bleu".*Did you mean "Blue"', error)
    *_, printed = solved(line, "--start", "A", "--stops", sheet("place,Needs / B,ID"), code=3)
    assert "--column skills=none" in printed


def test_shipments_pass_through_the_flags(solved, run, sheet):
    orders = sheet(
        "name,x,y,Shipment,Weight (kg) / Depot,0,0,, / Mill,2,0,a,600 / Inn,1,0,a, / "
        "Farm,2,0,b,600 / Bar,1,0,b,"
    )
    assert solved(orders, "--capacity", "2t")[1].score == 4
    assert solved(orders, "--capacity", "1t")[1].score == 6
    assert solved(orders, "--stops", "Depot,Mill,Inn")[1].routes[0].stops[1:3] == ("Mill", "Inn")
    assert "List both" in run("solve", orders, "--stops", "Depot,Mill", code=2).stderr


def test_details_stay_with_stops_that_are_picked(solved, sheet):
    orders = sheet("name,x,y,Phone / Depot,0,0, / Inn,1,0,555 / Mill,2,0,777")
    today = sheet("name,Note / Depot, / Inn,back door", "today.csv")
    problem, _, _ = solved(orders, "--stops", today)
    assert problem.stops[1].details == {"name": "Inn", "Phone": "555", "Note": "back door"}


def test_a_sheet_with_no_coordinates_is_told_how_to_add_them(run, sheet, examples):
    orders = sheet("Order,Customer,Address,Weight / 1,Inn,5 Mill Lane,2 / 2,Bar,7 High St,3")
    for flags in ([orders], [examples / "customers.csv", "--stops", orders]):
        error = run("solve", *flags, code=2).stderr
        assert re.search(r'(?s)no coordinates.*not looked up.*"lat" and "lon".*geocod', error)
