import json

import pytest

import fuzzyroute as fr


def test_the_itinerary_shows_ranges_and_a_promise(run, saved):
    path = saved("from,to,a1,a2,a3,a4\nA,B,1,2,3,5\nB,C,1,1,1,1\n")
    lines = run("solve", path, "--stops", "A,C").stdout.splitlines()
    assert "two-way" in lines[0]
    assert [line.split() for line in lines[4:6]] == [
        ["1", "C", "2", "3-4", "6", "B"],
        ["2", "A", "4", "6-8", "12", "B"],
    ]
    assert "Done by   11.2, with credibility 0.9" in lines


def test_json_holds_the_whole_plan(run, line, tmp_path):
    result = run("solve", line, "--stops", "A,C", "--json", "-o", tmp_path / "plan.json")
    plan = json.loads(result.stdout)
    assert plan == json.loads((tmp_path / "plan.json").read_text())
    assert (plan["format"], plan["score"], plan["duration"]) == (1, 6, [6, 6, 6, 6])
    assert (plan["optimal"], plan["unserved"], plan["stats"]["stopped"]) == (True, [], "finished")
    assert plan["routes"][0]["path"] == list("ABCBA")
    assert plan["routes"][0]["visits"][0]["arrival"] == [3, 3, 3, 3]
    assert fr.Config.from_dict(plan["config"]) == fr.Config(legs="paths")


@pytest.mark.parametrize(
    ("flags", "stops"),
    [
        ("--start B --end C", "BADC"),
        ("--start B --open", "BACD"),
        ("--start-anywhere --end A", "DCBA"),
    ],
)
def test_ends(run, line, flags, stops):
    plan = json.loads(run("solve", line, "--json", *flags.split()).stdout)
    assert plan["routes"][0]["stops"] == list(stops)


def test_stops_from_a_file(run, line, saved):
    stops = saved("Stop\r\nB\r\n\r\nD\r\n".encode("utf-16"), "stops.txt")
    assert json.loads(run("solve", line, "--stops", stops, "--json").stdout)["score"] == 10


def test_flags_override_the_config_file(run, line, saved):
    config = saved('ranking = "bisector"\nseed = 4', "a.toml")
    used = json.loads(run("solve", line, "--config", config, "--seed", 0, "--json").stdout)[
        "config"
    ]
    assert (used["ranking"], used["seed"]) == ("bisector", 0)


def test_evaluate_starts_where_the_route_does(run, line):
    assert json.loads(run("evaluate", line, "--route", "C,B,D,A,C", "--json").stdout)["score"] == 16
    assert "misses C" in run("evaluate", line, "--route", "A,B,B,D,A", code=2).stderr


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        ("--start Q", 2, '"Q"'),
        ("--ranking centriod", 2, "centroid"),
        ("--end D --open", 2, "not both"),
        ("--time-limit -1", 2, "time_limit"),
        ("--stops nowhere.csv", 2, "Cannot read"),
        ("-o nowhere/plan.json", 2, "no folder"),
        ("-o plan.docx", 2, ".json"),
        ("--legs direct", 3, "paths"),
    ],
)
def test_errors_go_to_stderr_with_their_exit_code(run, line, flags, code, message):
    result = run("solve", line, *flags.split(), code=code)
    assert message in result.stderr
    assert not result.stdout


def test_plugins_version_and_warmup(run):
    assert all(word in run("plugins").stdout for word in ("lattice", "level=0.9", "aco", "tsplib"))
    assert fr.__version__ in run("--version").stdout
    assert "ready" in run("warmup").stdout


def test_every_solver_has_an_example_config(run, examples):
    for solver in fr.Engine().registry.solvers:
        config = examples / "configs" / f"{solver}.toml"
        plan = json.loads(
            run("solve", examples / "bakery.csv", "--config", config, "--json").stdout
        )
        assert plan["config"]["solver"].partition(":")[0] == solver


@pytest.mark.parametrize("solver", ["aco", "ga", "exhaustive", "auto"])
def test_a_published_fuzzy_instance(run, data, solver):
    result = run("solve", data / "fuzzy" / "ulysses16.csv", "--legs", "direct", "--solver", solver)
    assert "7099.8652" in result.stdout
