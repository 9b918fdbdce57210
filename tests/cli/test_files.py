import json

import pytest


def plan_of(result):
    return json.loads(result.stdout)


def test_clock_times(run, saved):
    path = saved("from,to,a1,a2,a3,a4\nA,B,30,41,55,70\n")
    assert (
        "08:41-08:55, by 09:10 at worst"
        in run("solve", path, "--unit", "min", "--depart", "08:00").stdout
    )
    assert "--unit" in run("solve", path, "--depart", "08:00", code=2).stderr


def test_a_document_on_stdin_under_a_config_file_under_flags(run, examples, saved):
    text, config = (examples / "problem.json").read_text(), saved("seed = 4\nthreads = 2", "a.toml")
    plan = plan_of(
        run("solve", "-", "--config", config, "--seed", 5, "--open", "--json", input=text)
    )
    assert [plan["config"][key] for key in ("ranking", "threads", "seed")] == [
        "credibility:level=0.9",
        2,
        5,
    ]
    assert plan["routes"][0]["stops"] == ["Depot", "Mill", "Farm"]
    assert plan["routes"][0]["vehicle"]["depart"] == 480


def test_several_matrices_or_a_spread(run, saved):
    night, rush = (saved(f",A,B\nA,0,{time}\nB,{time},0", f"{time}.csv") for time in (10, 30))
    assert plan_of(run("solve", rush, night, "--json"))["duration"] == [20, 20, 60, 60]
    assert plan_of(run("solve", night, "--spread", "10%,40%", "--json"))["duration"] == [
        18,
        20,
        20,
        28,
    ]


def test_stops_by_coordinates_to_several_outputs(run, examples, tmp_path):
    flags = ["--stops", "52.52,13.405;52.509,13.376", "--start", "52.539,13.424"]
    run(
        "solve",
        examples / "customers.csv",
        *flags,
        "-o",
        tmp_path / "a.geojson",
        "-o",
        tmp_path / "a.csv",
    )
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert {feature["properties"].get("place") for feature in features[1:]} == {
        "Canteen",
        "Depot",
        "Clinic",
    }
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 5


def test_a_stored_plan_can_be_evaluated(run, examples, tmp_path):
    run("solve", examples / "customers.csv", "-o", tmp_path / "plan.json")
    again = plan_of(
        run("evaluate", examples / "customers.csv", "--route", tmp_path / "plan.json", "--json")
    )
    assert again["routes"] == json.loads((tmp_path / "plan.json").read_text())["routes"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--format tsplib", "DIMENSION"),
        ("--format edgs", 'mean "edges"'),
        ("--spread 10,40", "share"),
        ("--spread motorway=5%,60%", "classes"),
        ("--column time", "ROLE=NAME"),
        ("--column time=Dauer", "time"),
        ("--unit days", "s, min or h"),
        ("--unit s --depart 25:00", "time of day"),
        ("-o {folder}/map.geojson", "latitudes"),
        ("-o {folder}/roads.csv", "overwrite"),
    ],
)
def test_a_bad_flag(run, line, flags, message):
    assert message in run("solve", line, *flags.format(folder=line.parent).split(), code=2).stderr


def test_the_schemas_are_published(run):
    assert plan_of(run("schema", "plan"))["title"] == "fuzzyroute plan"


def test_chosen_stops_keep_what_the_file_says_of_them(run, examples):
    plan = plan_of(run("solve", examples / "problem.json", "--stops", "order 17", "--json"))
    assert plan["routes"][0]["visits"][0]["service"] == [3, 5, 5, 10]


def test_a_route_may_name_its_ends_by_their_stops(run, line, saved):
    stops = saved("id,place,service_min,service_max\nDepot,A,1,2\nInn,C,3,9\n", "stops.csv")
    flags = "--stops", stops, "--route", "Depot,Inn,Depot", "--json"
    assert plan_of(run("evaluate", line, *flags))["duration"] == [10, 10, 17, 17]


def test_a_matrix_without_a_unit_is_not_mixed_with_one_that_has_it(run, saved):
    stated, bare = saved("time (s),A,B\nA,0,900\nB,900,0", "a.csv"), saved(",A,B\nA,0,20\nB,20,0")
    assert "--unit" in run("solve", stated, bare, code=2).stderr
    assert plan_of(run("solve", stated, bare, "--unit", "min", "--json"))["duration"] == [
        30,
        30,
        40,
        40,
    ]


def test_a_flag_that_has_no_effect_is_pointed_out(run, line):
    assert "speed was not used" in run("solve", line, "--speed", "30").stderr
