"""The problem and plan documents, and the other outputs."""

import csv
import io
import json
from importlib import resources
from pathlib import Path

import jsonschema
import networkx as nx
import pytest

import fuzzyroute as fr
from tests.networks import LINE, network, random_times


def schema(name):
    folder = resources.files("fuzzyroute.formats") / "schemas"
    return json.loads((folder / f"{name}.json").read_text())


def validate(path, name):
    jsonschema.validate(json.loads(path.read_text()), schema(name))


NETWORKS = {
    "labels": lambda _: network([(9000000001, "x", (1, 2)), ("x", (1, 2), 3), ((1, 2), 0, 0.1)]),
    "parallel": lambda _: network([("A", "B", 8), ("A", "B", (1, 3, 9))], nx.MultiGraph),
    "matrix": lambda _: fr.Network.from_matrix(random_times(5, 0, symmetric=False, missing=0.3)),
    "earth": lambda _: fr.Network.from_coordinates(
        [(50, 8), (50.1, 8.2)], speed=(15, 30, 60)
    ).in_unit("s"),
    "plane": lambda _: fr.Network.from_coordinates(
        [(0, 0), (3, 4)], "AB", "euclidean", speed=(1, 2)
    ),
    "plane on a map": lambda _: fr.Network.from_coordinates(
        [(0, 0), (3, 4)], "AB", "euclidean"
    ).with_coordinates([(50, 8), (50.1, 8.2)]),
    "streets": lambda streets: fr.Network.from_osmnx(streets).with_spread(0.1, 0.4),
}


@pytest.mark.parametrize("kind", NETWORKS)
def test_both_documents_fit_their_schemas_and_load_back(tmp_path, streets, kind):
    built = NETWORKS[kind](streets)
    stops = [fr.Stop(built.places[1], id=7, service=(1, 2, 4)), *built.places[2:]]
    problem = fr.Problem(
        built, stops, [fr.Vehicle(built.places[0], end=fr.ANYWHERE, id="van", depart=480)]
    )
    config = fr.Config(ranking="credibility:level=0.8", seed=3)
    plan = fr.solve(problem, config)
    fr.write_problem(problem, tmp_path / "problem.json", config)
    fr.write_plan(plan, tmp_path / "plan.json")
    validate(tmp_path / "problem.json", "problem")
    validate(tmp_path / "plan.json", "plan")
    loaded = fr.read_plan(tmp_path / "plan.json")
    assert (loaded, loaded.stats) == (plan, plan.stats)
    again, settings = fr.read_problem(tmp_path / "problem.json")
    assert (again.stops, again.vehicles, settings) == (problem.stops, problem.vehicles, config)
    assert fr.solve(again, settings) == plan


def test_the_example_fits_the_schema(examples):
    validate(examples / "problem.json", "problem")
    plan = fr.solve(*fr.read_problem(examples / "problem.json"))
    assert tuple(plan.routes[0].finish) == (480 + 28, 480 + 32, 480 + 33, 480 + 43)


EDGE = {"from": "A", "to": "B", "time": 1}
GOOD = {"format": 1, "network": {"directed": False, "edges": [EDGE]}}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"format": 2, "roads": []}, "format 2"),
        ({"network": {}}, '"format" is missing'),
        (GOOD | {"stop": []}, 'mean "stops"'),
        (GOOD | {"stops": ["A", "Q"]}, r'stops\[1\].*"Q"'),
        (GOOD | {"stops": [{"place": "A", "prize": 3}]}, 'Unknown key "prize"'),
        (GOOD | {"vehicles": [{"start": "A", "depart": "08:00"}]}, r"vehicles\[0\].*unit"),
        (GOOD | {"settings": {"seed": -1}}, "settings: seed"),
        (GOOD | {"network": {"edges": [EDGE]}}, "one-way"),
        (
            GOOD | {"network": {"directed": True, "edges": [EDGE | {"time": [2, 1]}]}},
            r"edges\[0\]: A → B",
        ),
        ('{"format": 1,\n "format": 1}', "given twice"),
        ('{"format": 1,\n oops}', "line 2"),
        ('{"network": ' + "[" * 100_000, "64 levels"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_document(document, message):
    text = document if isinstance(document, str) else json.dumps(document)
    with pytest.raises(fr.FuzzyRouteError, match=message):
        fr.read_problem(io.StringIO(text))


def test_a_document_however_it_was_saved(saved):
    text = json.dumps(GOOD).replace("network", "Network").replace(", ", ",\r\n")
    assert fr.read_network(saved(text.encode("utf-16"), "x.txt")).places == ("A", "B")


def test_the_drivers_sheet_has_clock_times_and_no_formulas(tmp_path):
    town = network([("Café", "=1+1", (30, 41, 55, 69.2))]).in_unit("min")
    problem = fr.Problem(town, [fr.Stop("=1+1", id="@order")], [fr.Vehicle("Café", depart=480)])
    fr.write_plan(fr.solve(problem), tmp_path / "sheet.csv", town)
    with (tmp_path / "sheet.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert rows[1][2] == "Café"
    assert rows[2] == ["1", "1", "'=1+1", "'@order", "08:30", "08:41", "08:55", "09:10", "09:07"]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def half(path, data):
        with path.open("wb") as file:
            file.write(data[:9])
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(fr.InputError, match="No space"):
        fr.write_plan(fr.solve(fr.Problem(network(LINE))), tmp_path / "plan.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300 * 2**20)
    with pytest.raises(fr.UnsupportedError, match="256 MB"):
        fr.read_network(tmp_path / "huge.csv")


@pytest.mark.parametrize("kind", [io.StringIO, io.BytesIO])
def test_documents_go_through_open_files(examples, kind):
    problem, config = fr.read_problem(examples / "problem.json")
    plan, posed, planned = fr.solve(problem, config), kind(), kind()
    fr.write_problem(problem, posed, config)
    fr.write_plan(plan, planned)
    again = fr.solve(*fr.read_problem(kind(posed.getvalue())))
    assert again == fr.read_plan(kind(planned.getvalue())) == plan
