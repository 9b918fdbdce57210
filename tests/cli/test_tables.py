"""Tables as planners save them, from the command's flags to its plan."""

import json
import pickle
import re
import shlex

import pytest

import fuzzyroute as fr


@pytest.fixture
def day(line, saved):
    """Return the flags for stops and vans on the line."""

    def flags(stops, vans=None):
        listed = ["--stops", saved(stops.replace(" / ", "\n"), "stops.csv")]
        fleet = ["--vehicles", saved(vans.replace(" / ", "\n"), "vans.csv")] if vans else []
        return [line, "--start", "A", *listed, *fleet]

    return flags


@pytest.mark.parametrize(
    ("stops", "vans"),
    [
        ("place,weight_kg / B,900 / C,800", "id,start,capacity_kg / 1,A,1000 / 2,A,1000"),
        ("place,Weight / B,900 / C,800", "id,start,capacity_kg / 1,A,1000 / 2,A,1000"),
        ("place,Demand (kg) / B,900 / C,800", "start,Max weight / A,1000 / A,1000"),
        ("place,Demand (t) / B,0.9 / C,0.8", "start,Capacity (kg) / A,1000 / A,1000"),
        ("place,demand / B,900 kg / C,0.8 t", "start,capacity / A,1 t / A,1 t"),
        ("place,Pallets,Weight (lb) / B,1,2000 / C,1,2000", "start,Payload (t) / A,1 / A,1"),
    ],
)
def test_no_van_is_overloaded(run, day, line, tmp_path, stops, vans):
    assert len(json.loads(run("solve", *day(stops, vans), "--json").stdout)["routes"]) == 2
    roads = fr.read_network(line)
    read = (
        fr.read_stops(tmp_path / "stops.csv", roads),
        fr.read_vehicles(tmp_path / "vans.csv", roads),
    )
    problem = fr.Problem(roads, *pickle.loads(pickle.dumps(read)))
    assert fr.Problem(roads, problem.stops, problem.vehicles) == problem
    assert [broken.kind for broken in fr.evaluate(problem, [list("ABCA")]).violations] == [
        "capacity"
    ]


def test_a_capacity_flag_is_in_the_demands_unit_unless_it_has_its_own(run, day):
    flags = *day("place,Demand (t) / B,0.9 / C,0.8"), "--route", "A,B,C,A", "--capacity"
    assert "load 1.7 of 2" in run("evaluate", *flags, "2").stdout
    assert "load 1.7 of 1" in run("evaluate", *flags, "1000kg", code=3).stdout


@pytest.mark.parametrize(
    ("stops", "vans", "flag"),
    [
        ("place,Gewicht (kg) / B,9", "start,capacity / A,5", '"demand=Gewicht (kg)"'),
        ("place,demand / B,9", "start,Nutzlast kg / A,5", '"capacity=Nutzlast kg"'),
        ("place,Weight / B,9 / C,heavy", "start,capacity / A,5", "demand=Weight"),
        ("place,Qty,weight_kg / B,1,9", "start,capacity_kg / A,5", "demand=weight_kg"),
        ("place,Qty,Weight / B,1,9", "start,capacity,Max weight / A,5,5", "demand=Weight"),
        ("place,weight_kg / B,1", "start,capacity m3 / A,5", "demand=NAME"),
    ],
)
def test_a_load_that_may_have_been_missed_is_refused(run, day, stops, vans, flag):
    assert f"--column {flag}" in run("solve", *day(stops, vans), code=2).stderr


def test_a_column_of_load_can_be_turned_off(run, day):
    flags = day("place,Gewicht (kg) / B,9", "start,capacity / A,5")
    assert "limits nothing" in run("solve", *flags, "--column", "demand=none").stderr


def proposed_flags(error):
    return shlex.split(re.search(r"give (--column .*?)( or --column|\n)", error)[1])


def test_unknown_headers_get_the_flags_to_copy(run, day, saved):
    flags = day("Nr,Anschrift,Menge / 1,B,2 / 2,C,3")
    error = run("solve", *flags, code=2).stderr
    assert "Nr, Anschrift, Menge" in error
    assert "load 5" in run("solve", *flags, *proposed_flags(error)).stdout
    for text in ("Von;Nach;Dauer in min\nA;B;5", "Kunde,Breite,Länge\nA,50.1,8.1\nB,50.2,8.2"):
        error = run("solve", saved(text, "other.csv"), code=2).stderr
        assert "1  B" in run("solve", saved(text, "other.csv"), *proposed_flags(error)).stdout


def test_a_mapping_is_typed_once(run, day, saved):
    columns = 'place = "Anschrift"\ndemand = ["Menge", "Kisten"]\ncapacity = ["Last", "Platz"]'
    config = saved(f"seed = 3\n[columns]\n{columns}", "export.toml")
    flags = day("Nr,Anschrift,Menge,Kisten / 1,B,2,1", "start,Last,Platz / A,5,4")
    assert "load (2, 1) of (5, 4)" in run("solve", *flags, "--config", config).stdout
    twice = "--column", "demand=Kisten", "--column", "demand=Nr"
    assert "load (1, 1) of" in run("solve", *flags, "--config", config, *twice).stdout
    error = run("solve", *flags, "--config", config, "--column", "demand=Mnge", code=2).stderr
    assert 'Did you mean "Menge"' in error
    assert fr.Config.from_toml(config) == fr.Config(seed=3)


def test_a_batch_and_a_fit_take_the_saved_columns(run, saved, tmp_path):
    config = saved(
        '[columns]\nfrom = "Von"\nto = "Nach"\norigin = "Von"\ndestination = "Nach"', "a.toml"
    )
    (tmp_path / "days").mkdir()
    saved("Von,Nach,time\nA,B,1", "days/monday.csv")
    batch = run(
        "batch", tmp_path / "days", "-o", tmp_path / "out", "--config", config, "--workers", 1
    )
    assert "1 solved" in batch.stdout
    log = saved(
        "Von,Nach,start,minutes\n"
        + "".join(f"A,B,2024-01-{d:02} 08:00,{d}\n" for d in range(5, 25))
    )
    assert (
        "20 of 20 trips" in run("fit", log, "-o", tmp_path / "fit.csv", "--config", config).stdout
    )


def test_hours_without_minutes_in_flags(run, line):
    printed = run("solve", line, "--unit", "min", "--shift", "7-17", "--depart", "8").stdout
    assert "shift 07:00-17:00" in printed
    assert "departs 08:00" in printed
    assert "--shift count hours" in printed


def test_a_departure_outside_its_shift_is_told_in_clock_times(run, line, day):
    told = "07:00, is outside its shift, 08:00-17:00"
    flags = "--unit", "s", "--depart", "07:00", "--shift", "08:00-17:00"
    assert told in run("solve", line, *flags, code=2).stderr
    flags = day("B", "start,depart,shift / A,07:00,08:00-17:00")
    assert told in run("solve", *flags, "--unit", "min", code=2).stderr


def test_a_stop_that_cannot_be_placed_has_its_row_named(run, saved, examples):
    stops = saved("name,lat,lon\nInn,52.52,13.405\nMill,,\nFarm,95,8", "stops.csv")
    error = run("solve", examples / "customers.csv", "--stops", stops, code=2).stderr
    assert re.search(r'(?s)line 3: "lat" is empty.*line 4: .*not a latitude', error)


@pytest.mark.parametrize(("arithmetic", "said"), [("standard", True), ("lattice", False)])
def test_only_a_worst_case_is_called_so(run, examples, arithmetic, said):
    flags = "--unit", "min", "--depart", "08:00", "--arithmetic", arithmetic
    assert ("at worst" in run("solve", examples / "bakery.csv", *flags).stdout) == said


def test_the_settings_fitted_to_trips_from_a_hub_serve_every_stop(run, saved, tmp_path):
    trips = [
        f"H,{to},2024-01-{day:02} 08:00,{10 + day % 7}" for to in "ABCDE" for day in range(1, 31)
    ]
    log = saved("\n".join(["from,to,start,minutes", *trips]), "trips.csv")
    roads, config = tmp_path / "fitted.csv", tmp_path / "fitted.toml"
    run("fit", log, "-o", roads, "--config-out", config)
    flags = "--config", config, "--vehicles", 2, "--shift", "08:00-17:00", "--json"
    assert json.loads(run("solve", roads, *flags).stdout)["unserved"] == []


def test_a_rankings_time_follows_the_unit(saved):
    roads = {"unit": "min", "matrix": [[0, 60], [60, 0]]}
    document = {"format": 1, "network": roads, "settings": {"ranking": "deadline:time=90"}}
    problem, config = fr.read_problem(saved(json.dumps(document), "problem.json"), unit="h")
    assert (config.ranking, fr.solve(problem, config).score) == ("deadline:time=1.5", 1)


class TestAnEditedSheet:
    ROWS = ("1,0,A,0,Red", "1,1,B,1,Red", "1,2,C,3,Red", "1,3,A,6,Red")
    OTHER = ("2,0,A,0,Blue", "2,1,D,6,Blue", "2,2,A,12,Blue")

    @pytest.fixture
    def evaluate(self, run, day, saved):
        def evaluated(rows, code=0):
            sheet = saved("\n".join(["route,step,place,by,vehicle", *rows]), "sheet.csv")
            flags = day("B / C / D", "id,start / Red,A / Blue,A")
            result = run("evaluate", *flags, "--route", sheet, "--json", code=code)
            if code:
                return result.stderr
            return {
                r["vehicle"]["id"]: "".join(r["stops"]) for r in json.loads(result.stdout)["routes"]
            }

        return evaluated

    def test_swapped_steps_or_rows_are_honoured(self, evaluate):
        first, second, third, last = self.ROWS
        for inner in (("1,2,B,1,Red", "1,1,C,3,Red"), (third, second)):
            assert evaluate([first, *inner, last, *self.OTHER]) == {"Red": "ACBA", "Blue": "ADA"}
        assert evaluate([first, last, second, third][::-1] + list(self.OTHER))["Red"] == "ABCA"

    def test_without_times_they_cannot_be_told_apart(self, evaluate):
        rows = ["1,0,A,,Red", "1,2,B,,Red", "1,1,C,,Red", "1,3,A,,Red"]
        assert 'line 3: "step" is 2' in evaluate([*rows, *self.OTHER], code=2)

    @pytest.mark.parametrize("row", [0, 2])
    def test_one_changed_vehicle_is_refused_by_its_row(self, evaluate, row):
        rows = [*self.ROWS, *self.OTHER]
        rows[row] = rows[row].replace("Red", "Blue")
        assert f'line {row + 2}: "vehicle" is "Blue"' in evaluate(rows, code=2)

    def test_one_vehicle_cannot_have_two_routes(self, evaluate):
        rows = [row.replace("Blue", "Red") for row in (*self.ROWS, *self.OTHER)]
        assert 'line 6: "vehicle" is "Red"' in evaluate(rows, code=2)
