"""A depot is a place of its own, with its own name and hours, and is not called at."""

import json

import pytest

import fuzzyroute as fr


@pytest.fixture
def plan(run):
    return lambda *flags, code=0: json.loads(run(*flags, "--json", code=code).stdout)


@pytest.fixture
def streets(saved):
    """Three made-up corners, 100 seconds from each other."""
    edges = [{"from": a, "to": b, "time": 100} for a, b in ((11, 12), (12, 13), (13, 11))]
    points = [[50, 8], [50, 8.01], [50.01, 8.01]]
    roads = {"places": [11, 12, 13], "coordinates": points, "unit": "s", "directed": False}
    return saved(json.dumps({"format": 1, "network": roads | {"edges": edges}}), "streets.json")


@pytest.mark.parametrize(
    ("vans", "name"),
    [
        (None, "Depot"),
        ("start_lat,start_lon\n49.9,7.9", "Depot"),
        ("depot,lat,lon\nYard,49.9,7.9", "Yard"),
    ],
)
def test_a_depot_by_coordinates_is_a_place_of_its_own(plan, saved, tmp_path, vans, name):
    places = saved("name,lat,lon\nA,50.05,8\nB,50,8.05")
    flags = ["--vehicles", saved(vans, "vans.csv")] if vans else ["--start", "49.9,7.9"]
    solved = plan("solve", places, *flags, "-o", tmp_path / "sheet.csv")
    assert solved["duration"][1] == pytest.approx(80.4, abs=0.05)
    assert solved["routes"][0]["stops"][::3] == [name, name]
    again = plan("evaluate", places, *flags, "--route", tmp_path / "sheet.csv")
    assert again["routes"] == solved["routes"]


def test_a_depot_by_coordinates_on_a_plane_or_in_the_stop_list(plan, saved):
    assert plan("solve", saved("name,x,y\nA,3,4"), "--start", "0,0")["score"] == 10
    places = saved("name,lat,lon\nA,50.05,8\nB,50,8.05")
    stops = saved("name,lat,lon\nYard,49.9,7.9\nInn,50.05,8\nMill,50,8.05", "stops.csv")
    solved = plan("solve", places, "--stops", stops)
    assert solved["duration"][1] == pytest.approx(80.4, abs=0.05)
    assert len(solved["routes"][0]["stops"]) == 4


@pytest.mark.parametrize(("first", "cure"), [("A", "Add a row"), ("Depot 1", 'mean "Depot 1"')])
def test_a_depot_that_the_sheet_lacks_is_asked_for(saved, first, cure):
    places = fr.read_network(saved(f"name,lat,lon\n{first},50.05,8\nB,50,8.05"))
    with pytest.raises(fr.InputError, match=f'no place "Depot".*{cure}'):
        fr.read_vehicles(saved("van,start\nBlue,Depot", "vans.csv"), places)


def test_a_depot_that_cannot_be_added_is_not_moved(saved):
    places = fr.read_network(saved("name,lat,lon\nA,50.05,8\nB,50,8.05"))
    with pytest.raises(fr.InputError, match=r"line 2.*no place at 49.9, 7.9"):
        fr.read_vehicles(saved("start_lat,start_lon\n49.9,7.9", "vans.csv"), places)


@pytest.mark.parametrize(
    "rows",
    [
        "name,x,y,opens,closes\nDepot,0,0,480,600\nA,30,40,,490\nB,3,4,,",
        "name,x,y,opens,closes\nA,30,40,,490\nB,3,4,,\nDepot,0,0,480,600",
        "name,x,y,opens,closes\nBakery,0,0,480,600\nA,30,40,,490\nB,3,4,,",
        "name,type,x,y,window\nA,shop,30,40,-490\nBakery,depot,0,0,480-600\nB,shop,3,4,",
    ],
)
def test_the_depots_hours_bound_the_shift(plan, saved, rows):
    solved = plan("solve", saved(rows), code=3)
    (route,), (left,) = solved["routes"], solved["unserved"]
    assert (route["vehicle"]["shift"], route["stops"][1:-1]) == ([480, 600], ["B"])
    assert (left["place"], left["impossible"]) == ("A", True)
    assert fr.read_problem(saved(rows))[0].vehicles[0].shift == (480, 600)


def test_each_vehicle_keeps_to_its_own_depots_hours(plan, run, saved):
    places = saved("name,x,y,window\nDepot,0,0,8-12\nYard,99,0,9-18\nA,1,0,\nB,98,0,")
    vans = saved("id,start,shift\nWest,DEPOT,7-11\nEast,Yard,", "vans.csv")
    flags = places, "--unit", "min", "--vehicles", vans
    routes = plan("evaluate", *flags, "--route", "Depot,A,Depot", "--route", "Yard,B,Yard")[
        "routes"
    ]
    assert [route["vehicle"]["shift"] for route in routes] == [[480, 660], [540, 1080]]
    error = run("solve", *flags, "--depart", "07:30", code=2).stderr
    assert "open 08:00-12:00, but West departs at 07:30" in error


def test_a_first_customer_is_not_taken_for_a_depot(plan, run, saved):
    places = saved("name,x,y,opens,closes\nInn,0,0,30,40\nMill,30,40,100,200")
    assert plan("solve", places)["routes"][0]["vehicle"]["shift"] is None
    assert "--start" in run("solve", places).stderr
    assert plan("solve", places, "--start", "Inn", code=3)["unserved"]


@pytest.mark.parametrize("name", ["Depot", "Bakery"])
def test_a_depot_on_streets_has_its_name_and_no_call(plan, saved, streets, tmp_path, name):
    stops = saved(f"name,lat,lon\n{name},50.0001,8\nInn,50,8.01\nMill,50.01,8.01", "stops.csv")
    solved = plan("solve", streets, "--stops", stops, "-o", tmp_path / "sheet.csv")
    assert solved["routes"][0]["stops"] in ([name, 12, 13, name], [name, 13, 12, name])
    for route in (tmp_path / "sheet.csv", f"{name},Inn,Mill,{name}", "11,12,13,11"):
        again = plan("evaluate", streets, "--stops", stops, "--route", route)
        assert (again["score"], again["unserved"]) == (300, [])


def test_routes_that_were_stored_with_a_call_at_the_depot_still_open(
    plan, saved, streets, tmp_path
):
    stops = saved("name,lat,lon\nDepot,50,8\nInn,50,8.01", "stops.csv")
    sheet = saved("route,step,place,id\n1,0,11,\n1,1,11,Depot\n1,2,12,Inn\n1,3,11,", "sheet.csv")
    roads = fr.read_network(streets)
    fr.write_plan(fr.solve(fr.Problem(roads, fr.read_stops(stops, roads))), tmp_path / "plan.json")
    for route in (sheet, tmp_path / "plan.json"):
        again = plan("evaluate", streets, "--stops", stops, "--route", route)
        assert again["routes"][0]["stops"] == ["Depot", 12, "Depot"]
