import json

import pytest

TRIP = ("--start", "A", "--end", "B", "--depart", "06:55")


@pytest.fixture
def night(saved):
    return saved("from,to,time (min)\nA,B,10\n", "night.csv")


@pytest.fixture
def traffic(saved):
    return saved("from,to,days,factor\n07:00,09:00,mon-fri,3\n", "traffic.csv")


def finish(result):
    return json.loads(result.stdout)["routes"][0]["finish"][0]


def test_a_network_for_each_period(run, night, saved):
    rush = saved("from,to,time (s)\nB,A,1800\n", "rush.csv")
    for start in ("07:00", "420", "7am"):
        periods = f"00:00={night}", f"{start}={rush}", f"09:30={night}"
        assert finish(run("solve", *periods, *TRIP, "--json")) == pytest.approx(435)
    assert f"00:00={night}" in run("solve", night, f"07:00={rush}", code=2).stderr
    assert "overlap" in run("solve", f"07:00={night}", f"07:00={rush}", code=2).stderr
    refused = run("solve", f"0={night}", f"9={rush}", "-o", rush, code=2)
    assert "would overwrite the input" in refused.stderr


def test_the_itinerary_and_the_page_show_what_traffic_costs(run, night, traffic, tmp_path):
    flags = "--traffic", traffic, "--day", "tue", "-o", tmp_path / "plan.html"
    shown = run("solve", night, *TRIP, *flags).stdout
    for text in (shown, (tmp_path / "plan.html").read_text(encoding="utf-8")):
        assert text.count("+10 min") >= 2  # on the leg, and in the totals
    assert "+10 min" not in run("solve", night, *TRIP, *flags[:3], "sun").stdout


def test_the_day_of_a_stored_problem_can_be_changed(run, saved):
    rows = [{"from": "07:00", "to": "09:00", "factor": 3, "days": "mon-fri"}]
    network = {"places": ["A", "B"], "matrix": [[0, 10], [10, 0]], "unit": "min"}
    network |= {"traffic": {"rows": rows}, "day": "tue"}
    path = saved(json.dumps({"format": 1, "network": network}), "problem.json")
    assert finish(run("solve", path, *TRIP, "--json")) == pytest.approx(435)
    assert finish(run("solve", path, *TRIP, "--json", "--day", "sun")) == pytest.approx(425)


def test_what_is_missing_is_asked_for(run, night, traffic):
    assert "--day tue" in run("solve", night, "--traffic", traffic, code=2).stderr
    assert "Give --depart" in run("solve", night, "--traffic", traffic, "--day", "tue").stderr
    assert "The day was not used" in run("solve", night, "--day", "tue").stderr
