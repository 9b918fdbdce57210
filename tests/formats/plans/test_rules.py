"""Every rule of a day, through the problem and plan documents."""

import io
import json
import math

import attrs
import pytest
from typer.testing import CliRunner

import fuzzyroute as fr
from fuzzyroute.cli import app
from tests.formats.plans.test_documents import GOOD, schema, validate
from tests.report.plans import EVERY_RULE, every_rule


def reread(document):
    return fr.read_problem(io.StringIO(json.dumps(document)))[0]


def test_the_sample_and_the_schemas_have_every_field():
    problem, _ = fr.read_problem(EVERY_RULE)
    breaks = [each for vehicle in problem.vehicles for each in vehicle.breaks]
    kinds = {
        "stop": (problem.calls, fr.Stop(None)),
        "vehicle": (problem.vehicles, fr.Vehicle(None)),
        "break": (breaks, fr.Break(0, (0, 0))),
    }
    for name, (given, plain) in kinds.items():
        keys = {field.alias for field in attrs.fields(type(plain))}
        assert {k for k in keys for each in given if getattr(each, k) != getattr(plain, k)} == keys
        assert schema("problem")["$defs"][name]["properties"].keys() == keys
    first, second = (schema(name)["$defs"] for name in ("problem", "plan"))
    assert [name for name in first.keys() & second.keys() if first[name] != second[name]] == []


def test_a_problem_comes_back_whole(tmp_path):
    problem, config = fr.read_problem(EVERY_RULE)
    fr.write_problem(problem, tmp_path / "problem.json", config)
    for path in EVERY_RULE, tmp_path / "problem.json":
        validate(path, "problem")
    again, settings = fr.read_problem(tmp_path / "problem.json")
    assert (attrs.evolve(again, network=problem.network), settings) == (problem, config)
    assert again.stops[0].details == {"Address": "5 Mill Lane", "Route": "=1+1"}


def test_names_that_are_not_text_and_details_of_a_bare_stop_come_back():
    stops = [
        fr.Stop("A", details={"Note": "ring"}),
        fr.Stop("B", skills={1, (2, "b")}, vehicle=7, service_by_type={(3, 4): 5, 6: (1, 2)}),
    ]
    van, file = fr.Vehicle("A", id=7, type=(3, 4), skills={1}), io.StringIO()
    fr.write_problem(fr.Problem(reread(GOOD).network, stops, [van]), file)
    again = reread(json.loads(file.getvalue()))
    assert (again.stops, again.vehicles) == (tuple(stops), (attrs.evolve(van, end="A"),))
    assert again.stops[0].details == {"Note": "ring"}


def test_a_plan_comes_back_whole(tmp_path):
    plan, town = every_rule()
    fr.write_plan(plan, tmp_path / "plan.json", town)
    validate(tmp_path / "plan.json", "plan")
    again = fr.read_plan(tmp_path / "plan.json")
    assert again == plan
    for name in "visits", "departure", "cost", "distance", "idle", "breaks", "load":
        assert [getattr(r, name) for r in again.routes] == [getattr(r, name) for r in plan.routes]
    assert again.routes[0].visits[0].stop.details["Address"] == "5 Mill Lane"


def test_a_plan_shows_the_window_used_lateness_and_reloads():
    file = io.StringIO()
    fr.write_plan(every_rule()[0], file)
    _, reload, farm, inn, _ = json.loads(file.getvalue())["routes"][0]["visits"]
    assert (reload["reload"], reload["load"], farm["reload"]) == (True, 4, False)
    assert (farm["window"], farm["windows"]) == ([600, 660], [[420, 450], [600, 660]])
    assert (farm["late"], inn["late"]) == (0, pytest.approx(inn["by"] - 615))


def test_a_saved_plan_keeps_its_departures():
    town, van = reread(GOOD).network, fr.Vehicle("A", depart=fr.BEST, waiting_cost=1)
    before, after = (fr.Problem(town, [fr.Stop("B", window=(n, 99))], [van]) for n in (50, 60))
    fr.write_plan(fr.evaluate(before, [list("ABA")]), file := io.StringIO())
    (kept,) = fr.evaluate(after, fr.read_plan(io.StringIO(file.getvalue()))).routes
    assert (kept.departure, kept.idle) == (49, 10)


def test_a_shipments_halves_may_be_places_or_points():
    document = json.loads(EVERY_RULE.read_text())
    shipments = [{"pickup": "Inn", "delivery": {"lat": 50.03, "lon": 8.02}}]
    problem = reread({"format": 1, "network": document["network"], "shipments": shipments})
    assert (problem.stops, problem.shipments) == ((), (fr.Shipment("Inn", "Mill"),))


def test_a_batch_does_not_count_an_optional_stop_as_a_failure(tmp_path, saved):
    line = json.dumps(
        GOOD | {"stops": [{"place": "B", "penalty": 1}], "vehicles": [{"start": "A"}]}
    )
    output = tmp_path / "plans.jsonl"
    result = CliRunner().invoke(app, ["batch", str(saved(line, "a.jsonl")), "-o", str(output)])
    assert (result.exit_code, json.loads(output.read_text())["unserved"][0]["penalty"]) == (0, 1)


def stop(**keys):
    return {"stops": ["A", {"place": "B", **keys}]}


def vehicle(**keys):
    return {"vehicles": [{"start": "A", **keys}]}


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (stop(windows=[[1, 5], [4, 9]]), r"stops\[1\]: The windows of B overlap"),
        (stop(windows=[[1, 5], ["soon", 9]]), r'stops\[1\]: windows\[1\]: "soon"'),
        (stop(windows=[1, 5]), r"stops\[1\]: Each of the windows of B is a pair"),
        (stop(priority="High"), r"stops\[1\]: The priority of B is a number"),
        (stop(penalty=-math.inf), r"stops\[1\]: The penalty of B"),
        (stop(skills="cold|lift"), r'stops\[1\]: "skills" must be a list'),
        (stop(service_by_type=[1]), r"stops\[1\]: The service at B by type"),
        (stop(details="ring"), r"stops\[1\]: The details of B"),
        (stop(skill=["cold"]), r'stops\[1\].*mean "skills"'),
        (stop(vehicle="Blue"), 'by "Blue", and there is no such vehicle'),
        (vehicle(breaks=[{"duration": 5}]), r"vehicles\[0\]: breaks\[0\]: A break needs a window"),
        (vehicle(breaks=[{"duration": 5, "always": "no"}]), r'breaks\[0\]: "always" is true or'),
        (vehicle(breaks=[30]), r"vehicles\[0\]: breaks\[0\]: Expected an object"),
        (vehicle(max_stops=2.5), r"vehicles\[0\]: The max_stops"),
        (vehicle(distance_cost=1), "has no distances"),
        (vehicle(underway={"home": "A", "aboard": [{}]}), r'underway: aboard\[0\]: .* "place"'),
        ({"shipments": [{"pickup": "A"}]}, r'shipments\[0\]: The key "delivery" is missing'),
        ({"shipments": [{"pickup": "A", "delivery": "Q"}]}, r'shipments\[0\].delivery: .*"Q"'),
        (
            {"shipments": [{"pickup": "A", "delivery": "B", "load": -1}]},
            r"shipments\[0\]: The load",
        ),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_bad_rule_is_named_with_its_place(part, message):
    with pytest.raises(fr.InputError, match=message):
        reread(GOOD | part)
