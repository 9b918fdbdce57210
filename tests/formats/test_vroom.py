"""VROOM's requests and answers, with its own check mode as the oracle."""

import json
from itertools import pairwise

import numpy as np
import pytest
from typer.testing import CliRunner

import fuzzyroute as fr
from benchmarks.vroom_requests import checked_by_vroom, random_request, solved_by_vroom, standing
from fuzzyroute.cli import app
from tests.maps import osm_xml, point

SAVED = """break_after_work break_mid_leg costs late_start max_tasks_shipment max_travel_time
monaco_rich open_end per_type priority_over_count priority_shipment priority_sum setup skills
speed_factor steps_not_locked""".split()  # noqa: SIM905
LINE = [[100 * abs(a - b) for b in range(4)] for a in range(4)]
VAN = {"id": 7, "start_index": 0, "end_index": 0}
REQUEST = {
    "vehicles": [VAN],
    "jobs": [{"id": 1, "location_index": 2, "service": 50, "description": "Mill"}],
    "matrices": {"car": {"durations": LINE, "distances": LINE}},
}
SUMS = (
    "setup",
    "service",
    "duration",
    "waiting_time",
    "priority",
    "delivery",
    "pickup",
)


def answer_by_command(*arguments, code=0):
    words = ["solve", *map(str, arguments), "--output-format", "vroom"]
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return json.loads(result.stdout)


def keys_in(document, path=""):
    if isinstance(document, dict):
        return {path}.union(*(keys_in(value, f"{path}.{key}") for key, value in document.items()))
    return {path}.union(*(keys_in(i, path) for i in (document if type(document) is list else ())))


@pytest.mark.slow
@pytest.mark.parametrize("name", SAVED)
def test_saved_requests_are_answered_as_well_as_vroom_does(data, name):
    path = data / "vroom" / f"{name}.json"
    request, theirs = (json.loads(p.read_text()) for p in (path, path.with_suffix(".answer.json")))
    ours = answer_by_command(path)
    found, violations = standing(request, ours)
    assert not violations
    if name != "break_mid_leg":  # our breaks never split a leg
        assert found <= standing(request, theirs)[0]
        assert keys_in(theirs) <= keys_in(ours)


@pytest.mark.slow
@pytest.mark.parametrize("breaks", [False, True])
@pytest.mark.parametrize(("tasks", "seed"), [(5, 1), (5, 2), (16, 3), (24, 4), (40, 5), (60, 6)])
def test_vroom_finds_our_times_loads_and_costs_right(tasks, seed, breaks):
    request = random_request(tasks, seed, breaks, per_vehicle=30 if seed % 2 else 10)
    # With a speed factor, times have parts of seconds, which no answer can show. And held to
    # given times, VROOM refuses even its own answers if a break follows a drive.
    if is_whole := seed > 3 and not breaks:
        request["vehicles"] = [vehicle | {"speed_factor": 1} for vehicle in request["vehicles"]]
    ours = fr.solve_vroom(request, iteration_limit=2_000)
    checked = checked_by_vroom(request, ours, at_its_times=is_whole)
    assert checked["summary"]["violations"] == ours["summary"]["violations"] == []
    assert checked["summary"]["unassigned"] == len(ours["unassigned"]) < tasks
    for theirs, route in zip(checked["routes"], ours["routes"], strict=True):
        assert [s["load"] for s in route["steps"]] == [s["load"] for s in theirs["steps"]]
        assert route["cost"] == pytest.approx(theirs["cost"], abs=2)
        places = [step["location_index"] for step in route["steps"] if step["type"] != "break"]
        metres = sum(request["matrices"]["car"]["distances"][a][b] for a, b in pairwise(places))
        limit = request["vehicles"][route["vehicle"]].get("max_distance", metres)
        assert route["distance"] == metres <= limit
        for key in (key for key in SUMS if is_whole or key != "waiting_time"):
            assert route[key] == pytest.approx(theirs[key], abs=2), key


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_proof_is_never_worse_than_vroom(seed):
    request = random_request(5, seed)
    ours, _ = standing(request, fr.solve_vroom(request, solver="exhaustive"))
    assert ours <= standing(request, solved_by_vroom(request)[0])[0]


def with_a_matrix_of_costs(request):
    """The costs are unlike the distances, which every vehicle has a tight limit on."""
    matrices = request["matrices"]["car"]
    costs = np.random.default_rng(0).integers(1, 900, np.shape(matrices["distances"]))
    np.fill_diagonal(costs, 0)
    vehicles = [
        vehicle | {"costs": {"fixed": 100}, "max_distance": 55_000}
        for vehicle in request["vehicles"]
    ]
    return request | {
        "vehicles": vehicles,
        "matrices": {"car": matrices | {"costs": costs.tolist()}},
    }


@pytest.mark.slow
@pytest.mark.parametrize(("tasks", "solver"), [(6, "exhaustive"), (6, "local"), (30, "local")])
def test_a_matrix_of_costs_is_paid_while_distances_are_limited(tasks, solver):
    request = with_a_matrix_of_costs(random_request(tasks, 1, per_vehicle=4))
    answer = fr.solve_vroom(request, solver=solver)
    ours, violations = standing(request, answer)
    assert violations == []
    assert ours <= standing(request, solved_by_vroom(request)[0])[0]
    assert answer["summary"]["cost"] == pytest.approx(ours.cost, abs=len(answer["routes"]))
    assert 45_000 < max(route["distance"] for route in answer["routes"]) <= 55_000


def test_a_matrix_of_costs_is_saved_with_the_problem(saved, tmp_path):
    costs = [[0, 1, 7, 1], [1, 0, 1, 1], [30, 1, 0, 1], [1, 1, 1, 0]]
    request = REQUEST | {"matrices": {"car": {"durations": LINE, "costs": costs}}}
    problem, config = fr.read_problem(saved(json.dumps(request), "request.json"))
    fr.write_problem(problem, tmp_path / "problem.json")
    again, _ = fr.read_problem(tmp_path / "problem.json")
    assert fr.solve(problem, config).score == fr.solve(again, config).score == 37


def test_read_problem_and_solve_take_a_request(saved):
    problem, config = fr.read_problem(saved(json.dumps(REQUEST), "request.json"))
    plan = fr.solve(problem, config)
    assert (plan.duration.a2, plan.score, problem.network.unit) == (450, 400, "s")


def test_ranges_are_in_added_keys(saved):
    answer = answer_by_command(saved(json.dumps(REQUEST), "request.json"), "--spread", "10%,50%")
    job = answer["routes"][0]["steps"][1]
    assert (job["arrival"], job["description"]) == (200, "Mill")
    assert job["fuzzy"]["arrival"] == [180, 200, 200, 300]


def test_old_names_mean_the_same():
    job, van = {"id": 1, "location_index": 2}, [VAN | {"capacity": [3]}]
    old = {"vehicles": van, "jobs": [job | {"amount": [2]}], "matrix": LINE}
    new = {
        "vehicles": van,
        "jobs": [job | {"delivery": [2]}],
        "matrices": {"car": {"durations": LINE}},
    }
    assert fr.solve_vroom(old)["routes"] == fr.solve_vroom(new)["routes"]
    assert fr.solve_vroom(old)["summary"]["delivery"] == [2]


def test_a_request_without_matrices_is_driven_on_a_map(saved):
    town = saved(osm_xml({1: (0, 0), 2: (1000, 0)}, [([1, 2], {})]), "town.osm")
    request = {
        "vehicles": [{"id": 1, "start": point(0, 0)[::-1]}],
        "jobs": [{"id": 1, "location": point(1000, 0)[::-1]}],
    }
    by_command = answer_by_command(town, "--stops", saved(json.dumps(request), "request.json"))
    for answer in (by_command, fr.solve_vroom(request, network=fr.read_network(town))):
        assert answer["summary"]["duration"] == pytest.approx(100, abs=1)
        assert answer["summary"]["distance"] == 1000


def test_a_task_left_out_is_a_success_with_a_reason(saved):
    request = REQUEST | {"jobs": [{"id": 1, "location_index": 2, "skills": [4]}]}
    answer = answer_by_command(saved(json.dumps(request), "request.json"))
    assert (answer["code"], answer["routes"], answer["unassigned"][0]["id"]) == (0, [], 1)
    assert "4" in answer["unassigned"][0]["fuzzy"]["reason"]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"vehicles": [VAN, VAN | {"id": 8, "profile": "bike"}]}, "several profiles"),
        ({"vehicles": [VAN | {"breaks": [{"id": 1, "max_load": [1]}]}]}, "breaks[0].max_load"),
        ({"vehicles": [VAN, VAN]}, "vehicles[1].id is that of vehicles[0]"),
        ({"vehicles": [{"id": 1}]}, "vehicles[0] needs a start or an end"),
        ({"vehicles": [VAN | {"steps": [{"type": "job", "id": 9}]}]}, "steps[0].id"),
        ({"jobs": [{"id": 1, "location_index": 9}]}, "jobs[0].location_index is 9"),
        ({"jobs": [{"id": 1, "location_index": 1, "service": -1}]}, "jobs[0].service"),
        ({"jobs": [{"id": 1, "location_index": 1, "delivery": [1]}]}, "jobs[0].delivery"),
        ({"matrices": {"car": {"durations": [[0, 1]]}}}, "durations must be square"),
        ({"matrices": None}, "--router"),
    ],
)
def test_a_refusal_is_vrooms_error_and_names_the_key(saved, change, fault):
    answer = answer_by_command(saved(json.dumps(REQUEST | change), "request.json"), code=2)
    assert answer["code"] == 2
    assert fault in answer["error"]


def test_an_unknown_key_is_named(caplog):
    fr.solve_vroom(REQUEST | {"jobs": [{"id": 1, "location_index": 1, "servce": 5}]})
    assert 'jobs[0].servce. Did you mean "service"' in caplog.text
