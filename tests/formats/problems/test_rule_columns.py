"""The rules of a day in tables of stops and of vehicles."""

import io
import math
import random
import re

import pytest

import fuzzyroute as fr
from tests.networks import LINE, network

TOWN = network(LINE).in_unit("min")
PLANE = fr.Network.from_coordinates([(0, 0), (3, 4)], "AB").in_unit("min")
LUNCH = fr.Break(30, (690, 810))


def table(text):
    return io.StringIO(text.replace(" / ", "\n"))


@pytest.mark.parametrize(
    ("headers", "cell", "rule"),
    [
        ("windows;Time windows", "09:00-10:00|14:00-15:00", {"windows": [(540, 600), (840, 900)]}),
        ("window;Opening hours", '"14-15, 9-10"', {"windows": [(540, 600), (840, 900)]}),
        ("window", "before 10 or after 2pm", {"windows": [(None, 600), (840, None)]}),
        ("late_cost;Lateness penalty;Late fee (€/h)", "120", {"late_cost": 2}),
        ("late_cost (per min);Late cost per minute", "2", {"late_cost": 2}),
        ("setup;Setup time (min);Set-up;Parking time", "4", {"setup": 4}),
        ("pickup;Pick-up;Collect;Returns;pickup_kg;Pickup weight (kg)", "2", {"pickup": 2}),
        ("skills;Required skills;Requires", "cold|tail lift", {"skills": {"cold", "tail lift"}}),
        ("Skill", '"cold, ADR"', {"skills": {"cold", "ADR"}}),
        ("penalty;Skip penalty;Penalty (EUR)", "€30", {"penalty": 30}),
        ("priority;Prio;Order priority", "5", {"priority": 5}),
    ],
)
def test_a_rule_of_a_stop(headers, cell, rule):
    for header in headers.split(";"):
        stops = fr.read_stops(table(f"place,{header} / B,{cell} / C,"), TOWN)
        assert stops == [fr.Stop("B", **rule), fr.Stop("C")], header


@pytest.mark.parametrize(
    ("headers", "cell", "rule"),
    [
        ("depart;Departure time", "Best", {"depart": fr.BEST}),
        ("skills;Equipment", "cold|lift", {"skills": {"cold", "lift"}}),
        ("speed_factor;Speed multiplier", "0.8", {"speed_factor": 0.8}),
        ("Speed factor", "80%", {"speed_factor": 0.8}),
        ("reload;Reload time (min)", "15", {"reload": 15}),
        ("reload", "0", {"reload": 0}),
        (
            "break,break_window;Lunch (min),Lunch window;Break (min),Lunch",
            "30,11:30-13:30",
            {"breaks": [LUNCH]},
        ),
        (
            "breaks,Break earliest,Break latest;break,break_start,break_end",
            "0.5 h,11:30,13:30",
            {"breaks": [LUNCH]},
        ),
        (
            "break,break_window",
            "30|15,11:30-13:30|15-16",
            {"breaks": [LUNCH, fr.Break(15, (900, 960))]},
        ),
        ("max_duration;Max route time", "480", {"max_duration": 480}),
        ("Max hours;max_duration (h);Max working hours", "8", {"max_duration": 480}),
        ("max_driving;Max driving time;Driving limit", "4:30", {"max_driving": 270}),
        ("max_distance;Max km;Range (km);maxDistanceKm", "200", {"max_distance": 200}),
        ("Max miles;max_distance (mi)", "100", {"max_distance": 100 * 1.609344}),
        ("max_stops;Max drops;Maximum number of stops", "25", {"max_stops": 25}),
        ("fixed_cost;Day rate;Fixed cost (€)", "60", {"fixed_cost": 60}),
        ("time_cost;Cost per hour;Hourly rate;Cost (€/h)", "30", {"time_cost": 0.5}),
        ("waiting_cost;Waiting cost per hour", "$30/h", {"waiting_cost": 0.5}),
        ("distance_cost;Cost per km;Cost (per km);cost/km", "0.3", {"distance_cost": 0.3}),
    ],
)
def test_a_rule_of_a_vehicle(headers, cell, rule):
    for header in headers.split(";"):
        vans = fr.read_vehicles(table(f"start,{header} / A,{cell} / B"), PLANE)
        assert vans == [fr.Vehicle("A", **rule), fr.Vehicle("B")], header


def test_a_second_window_in_columns_of_its_own():
    for text in (
        "place,Window 1,Window 2 / B,9-10,14-15",
        "place,tw1_start,tw1_end,tw2_start,tw2_end / B,9:00,10:00,14:00,15:00",
    ):
        assert fr.read_stops(table(text), TOWN)[0].windows == ((540, 600), (840, 900))


@pytest.mark.parametrize(
    ("text", "demand", "pickup"),
    [
        ("Demand (kg),Pickup (t) / B,5,0.2", 5, 200),
        ("demand kg,demand m3,pickup m3 / B,5,1,2", (5, 1), (0, 2)),
        ("Weight,Pickup pallets / B,5,2", (5, 0), (0, 2)),
        ("demand,pickup / B,7|2,1|3", (7, 2), (1, 3)),
        ("Delivery,Pickup / B,5,2", 5, 2),
    ],
)
def test_pickups_are_in_the_kinds_and_units_of_the_demands(text, demand, pickup):
    assert fr.read_stops(table(f"place,{text}"), TOWN) == [
        fr.Stop("B", demand=demand, pickup=pickup)
    ]


@pytest.mark.parametrize("loads", [("3,", ","), (",", "3,"), ("3,", "3,"), (",3", "3,")])
def test_two_rows_with_one_shipment_are_its_calls(loads):
    text = "place,shipment,demand,pickup / D,7,{} / B,,1, / C,7,{}".format(*loads)
    problem = fr.Problem(TOWN, fr.read_stops(table(text), TOWN))
    assert problem.stops == (fr.Stop("B", demand=1),)
    assert problem.shipments == (fr.Shipment("D", "C", 3),)


def test_shipments_from_one_place_are_told_apart():
    text = "name,x,y,shipment / Depot,0,0, / Mill,1,0,a / Mill,1,0,b / Inn,2,0,a / Bar,3,0,b"
    problem, _ = fr.read_problem(table(text))
    assert [s.delivery.name for s in problem.shipments] == ["Inn", "Bar"]
    assert fr.solve(problem, solver="exhaustive").score == 6
    stops = fr.read_stops(table("place,shipment / B,a / C,a / B,b / D,b"), TOWN)
    assert [shipment.pickup.id for shipment in stops] == ["a pickup", "b pickup"]


@pytest.mark.parametrize(
    ("role", "text", "line"),
    [
        ("priority", "Priority / B,1 / C,High", 3),
        ("priority", "Priority / B,1 / C,-1", 3),
        ("pickup", "Pickup / B,yes / C,no", 2),
        ("skills", "Skills / B,cold / C,ask for the manager at the gate", None),
        ("setup", "Setup / B,5 / C,10:30", 3),
        ("shipment", "Shipment No / B,4711 / C,4712", 2),
        ("window", "windows / B,9-12|11-14 / C,", 2),
        ("window", "Delivery time / B,9-12 / C,asap", 3),
        ("service", "Unload (min) / B,5 / C,-5", 3),
    ],
)
def test_a_sheet_that_planned_before_still_plans(caplog, role, text, line):
    header = text.split(" / ")[0]
    stops = fr.read_stops(table(f"place,{text}"), TOWN)
    assert stops == [fr.Stop("B"), fr.Stop("C")]
    assert header in stops[0].details
    assert re.search(rf"line {line or 3}.*--column \"?{role}={re.escape(header)}", caplog.text)
    if line:
        with pytest.raises(fr.InputError, match=f"line {line}"):
            fr.read_stops(table(f"place,{text}"), TOWN, columns={role: header})


@pytest.mark.parametrize(
    ("role", "cell", "fault"),
    [
        ("break", "30", "needs a break_window"),
        ("speed_factor", "80", "0.8 or 80%"),
        ("max_stops", "2.5", "whole number"),
        ("max_distance", "200", "network has none"),
        ("fixed_cost", "-1", "0 or more"),
    ],
)
def test_a_bad_rule_of_a_vehicle_is_left_out_unless_it_was_chosen(caplog, role, cell, fault):
    text = f"start,{role} / A, / A,{cell}"
    assert fr.read_vehicles(table(text), TOWN) == [fr.Vehicle("A")] * 2
    assert re.search(f"line 3.*{fault}", caplog.text)
    with pytest.raises(fr.InputError, match=f"line 3.*{fault}"):
        fr.read_vehicles(table(text), TOWN, columns={role: role})


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("B,a,1, / C,a,2,", "line 3.*one load, and its rows have 1 and 2"),
        ("B,a,,5 / C,a,,", "line 3.*only one stop has a penalty"),
        ("B,a,, / C,a,, / D,a,,", 'line 4.*"a" has 3 rows'),
    ],
)
def test_a_bad_shipment_has_its_row_named(rows, fault):
    with pytest.raises(fr.InputError, match=fault):
        fr.read_stops(table(f"place,Job,load,penalty / {rows}"), TOWN, columns={"shipment": "Job"})


def test_a_collection_in_the_column_of_demands_is_pointed_out(caplog):
    fr.read_stops(table("place,Type,Weight / B,Delivery,1 / C,Collection,2"), TOWN)
    assert re.search('Line 3 says "Collection".*"pickup"', caplog.text)


def test_a_role_is_turned_off_and_a_vehicle_binds_only_if_chosen():
    text = "place,priority,Driver / B,2,Blue"
    assert fr.read_stops(table(text), TOWN) == [fr.Stop("B", priority=2)]
    chosen = {"priority": "none", "vehicle": "Driver"}
    assert fr.read_stops(table(text), TOWN, columns=chosen) == [fr.Stop("B", vehicle="Blue")]


@pytest.mark.parametrize(("unit", "hour"), [("s", 3600), ("min", 60), ("h", 1)])
def test_rates_are_by_the_hour_and_time_costs_60_by_default(unit, hour):
    text = "start,time_cost,waiting_cost / A,30,12 / A,,"
    one, other = fr.read_vehicles(table(text), TOWN.in_unit(unit))
    rates = [one.time_cost, one.waiting_cost, other.time_cost]
    assert [rate * hour for rate in rates] == pytest.approx([30, 12, 60])
    problem, _ = fr.read_problem(table("name,lat,lon,penalty / A,50,8, / B,50,8.1,5"), unit=unit)
    assert problem.vehicles[0].time_cost * hour == pytest.approx(60)
    assert "60 an hour" in problem.network.notes[-1]


def test_with_no_unit_rates_are_as_given():
    (van,) = fr.read_vehicles(table("start,waiting_cost / A,3"), network(LINE))
    assert (van.waiting_cost, van.time_cost) == (3, 1)


def test_details_are_the_name_the_address_and_the_columns_not_read():
    text = "Order,Customer,Address,place,Weight,Phone,Note,Note / 7,Inn,5 Mill Lane,B,2,007,,=1+1"
    (stop,) = fr.read_stops(table(text), TOWN)
    assert stop == fr.Stop("B", id="7", demand=2)
    assert stop.details == {
        "Customer": "Inn",
        "Address": "5 Mill Lane",
        "Phone": "007",
        "Note 8": "=1+1",
    }
    problem, _ = fr.read_problem(table("name,x,y,Phone / Depot,0,0, / Inn,1,0,555"))
    assert fr.solve(problem).routes[0].visits[0].stop.details == {"name": "Inn", "Phone": "555"}


def test_noise_in_the_columns_of_rules_is_read_or_refused():
    pieces = [*"0159:.,-|;%€/ ", "30", "12:00", "9-12", "1e999", "nan", "9" * 400, "h", "km", "kg"]
    kinds = {
        fr.read_stops: "window late_cost setup pickup demand skills penalty priority shipment",
        fr.read_vehicles: "depart speed_factor reload break break_window max_duration "
        "max_distance max_stops time_cost distance_cost",
    }
    rng, outcomes = random.Random(2), set()
    for _ in range(600):
        read, roles = rng.choice(list(kinds.items()))
        chosen = rng.sample(roles.split(), 2)
        cells = [f'"{"".join(rng.choices(pieces, k=rng.randint(0, 2)))}"' for _ in range(4)]
        text = "place,id,{},{}\nA,1,{},{}\nB,2,{},{}".format(*chosen, *cells)
        town = rng.choice([PLANE, PLANE.in_unit("s"), network(LINE)])
        try:
            items = read(io.StringIO(text), town, columns={role: role for role in chosen})
            outcomes.add("read")
            assert not any(math.isnan(getattr(item, "time_cost", 0)) for item in items)
        except fr.InputError:
            outcomes.add("refused")
            if not {"window", "demand", "depart"} & set(chosen):  # all others were once unused
                assert read(io.StringIO(text), town)
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("role", ["break", "breaks"])
def test_a_column_of_breaks_is_chosen_by_either_name(role):
    vans = table("start,Pause,break_window / A,30,11:30-13:30")
    assert fr.read_vehicles(vans, TOWN, columns={role: "Pause"})[0].breaks == (LUNCH,)
