"""From a log of visits to a plan and a backtest, by command."""

import json

import pytest

from tests.learn.logs import as_csv, made_up_columns, made_up_visits


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_visits_give_traffic_for_new_addresses(run, saved, tmp_path):
    log = saved(as_csv(made_up_visits(1, rounds=80)), "visits.csv")
    told = run("fit", log, "--traffic-out", "t.json", "--config-out", "f.toml").stdout
    assert "960 visits make 80 rounds" in told
    orders = saved("name,lat,lon,service\nDepot,52.2,0.12,\nA,52.21,0.12,\nB,52.2,0.13,10\n")
    flags = "--traffic", "t.json", "--config", "f.toml", "--json"
    plan = json.loads(run("solve", orders, *flags, "--day", "tue", "--depart", "13:00").stdout)
    # Three legs of 3.1 km in all, A's learnt service, and B's own.
    assert plan["duration"][1] == pytest.approx(3 + 2.5 * 3.1 + 3.3 + 10, rel=0.1)
    tested = json.loads(run("backtest", log, *flags, "-o", "hours.svg").stdout)
    assert tested == json.loads(run("backtest", "t.json", log, *flags[2:]).stdout)
    assert tested["by_hour"][0].keys() >= {"days", "hour", "kept", "interval"}
    assert "Promises kept, by hour" in (tmp_path / "hours.svg").read_text()


def test_trips_give_a_network_and_its_traffic(run, saved):
    columns = made_up_columns(1, rounds=150, places=11, rush=0.4)
    log = saved(as_csv(columns), "trips.csv")
    assert "Add -o" in run("fit", log, "--unit", "min", "--traffic-out", "t.json").stderr
    run("fit", log, "--unit", "min", "--traffic-out", "t.json", "-o", "n.csv")
    told = run("backtest", "n.csv", log, "--unit", "min", "--traffic", "t.json").stdout
    assert "whole recorded rounds" in told
    assert "By the hour of departure" in told
    assert "give that too" in run("backtest", log, "--traffic", "t.json", code=2).stderr


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ((), "Name a file to write"),
        (("--traffic-out", "visits.csv"), "different files"),
        (("-o", "n.csv"), "give --traffic-out"),
    ],
)
def test_a_fit_that_cannot_be_had_says_why(run, saved, flags, fault):
    log = saved(as_csv(made_up_visits(1, rounds=10)), "visits.csv")
    assert fault in run("fit", log, *flags, code=2).stderr
