"""Reading logs, setting trips aside, thin pairs, and the commands."""

import csv
import json
from datetime import datetime, timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

import fuzzyroute as fr
from fuzzyroute.cli import app
from tests.learn.logs import made_up, made_up_columns

STARTS = [datetime(2024, 2, 1, 8, 5), datetime(2024, 2, 13, 17, 30)]


def log_of(spelling, starts=STARTS):
    rows = (f"A;B;{s:{spelling}};{s + timedelta(minutes=9):{spelling}}" for s in starts)
    return "\n".join(["From;To;Start time;End time", *rows])


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%f+01:00",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %H:%M",
        "%b %d, %Y %H:%M",
    ],
)
def test_dates_in_any_one_spelling(saved, spelling):
    trips = fr.read_trips(saved(log_of(spelling)))
    assert trips.starts.tolist() == [
        (start - datetime(1970, 1, 1)).total_seconds() for start in STARTS
    ]
    assert (trips.durations.tolist(), trips.unit, trips.weekdays.tolist()) == (
        [540, 540],
        "s",
        [3, 1],
    )


def test_an_ambiguous_date_is_not_guessed(saved):
    path = saved(log_of("%d/%m/%Y %H:%M", STARTS[:1]))
    with pytest.raises(fr.InputError, match=r"line 2.*--day-first"):
        fr.read_trips(path)
    assert fr.read_trips(path, day_first=False).weekdays.tolist() == [1]
    with pytest.raises(fr.InputError, match=r"line 3.*no date"):
        fr.read_trips(saved(log_of("%Y-%m-%d %H:%M").replace("02-13", "02-31")))


def test_a_trip_across_a_change_of_the_clocks():
    trips = fr.Trips.from_arrays(
        "A", "B", ["2024-03-31T01:50+01:00"], end=["2024-03-31T03:10+02:00"]
    )
    assert trips.durations.tolist() == [1200]


def test_faults_are_set_aside_by_reason_and_change_little():
    clean = made_up_columns(1, rounds=1_000)
    faulty = {name: column.copy() for name, column in clean.items()}
    faulty["duration"][:6] = [0, -5, np.nan, 1440, 1440, 0.01]
    faulty["destination"][6] = faulty["origin"][6]
    faulty["start"][7] -= np.timedelta64(3_000, "D")
    fitted = fr.fit(faulty)
    assert fitted.set_aside == {
        "incomplete": 1,
        "loops": 1,
        "impossible durations": 2,
        "stray dates": 1,
        "outliers": 3,
    }
    edges = fr.fit(clean).network.graph.edges
    for a, b, time in fitted.network.graph.edges(data="time"):
        assert tuple(time) == pytest.approx(tuple(edges[a, b]["time"]), rel=0.05)


def test_thin_pairs_borrow_and_unseen_ones_stay_missing():
    columns = made_up_columns(1, rounds=300)
    lone = {
        "origin": 0,
        "destination": 99,
        "start": columns["start"][0],
        "duration": 30,
        "vehicle": -1,
    }
    fitted = fr.fit({name: np.append(column, lone[name]) for name, column in columns.items()})
    edges = fitted.network.graph.edges
    assert (fitted.trips[0, 99], fitted.trips[99, 0]) == (1, 0)
    assert edges[99, 0]["time"].a4 > edges[0, 99]["time"].a4 > 40
    assert (1, 99) not in edges
    assert "--legs paths" in fitted.network.notes[-1]


def test_hours_and_days_choose_the_traffic():
    trips = made_up(1, rush=0.4)
    morning, evening = (fr.fit(trips, hours=hours, days="mon-fri") for hours in ("7-10", "16:30-2"))
    in_window = (trips.starts % 86_400 // 3_600 // 1 - 7 < 3) & (trips.starts % 86_400 >= 7 * 3_600)
    assert sum(morning.trips.values()) == np.sum(in_window & (trips.weekdays < 5))
    assert morning.network.roads.times.mean() > 1.8 * evening.network.roads.times.mean()
    for bad in ({"hours": "morning"}, {"hours": "7-25"}, {"days": "s"}):
        with pytest.raises(fr.InputError, match="Write"):
            fr.fit(trips, **bad)


def test_too_few_trips_give_the_cautious_sum():
    assert "rho=1," in fr.fit(made_up(1, rounds=8, legs=2, places=3)).config.arithmetic


def test_from_a_log_to_a_plan_by_command(examples, tmp_path):
    def run(*arguments):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    log, network, config = tmp_path / "log.csv", tmp_path / "net.csv", tmp_path / "fit.toml"
    log.write_text((examples / "trips.csv").read_text().replace("Mill", "=Mill"))
    assert "Set aside" in run("fit", log, "-o", network, "--config-out", config)
    with network.open() as file:
        rows = list(csv.DictReader(file))
    assert {row["oneway"] for row in rows} == {"yes"}
    assert "'=Mill" in {row["from"] for row in rows}
    plan = json.loads(run("solve", network, "--config", config, "--json"))
    assert (plan["unit"], plan["config"]["legs"]) == ("min", "direct")
    assert "=Mill" in plan["routes"][0]["stops"]
    assert (
        len(json.loads(run("backtest", network, log, "--config", config, "--json"))["outcomes"])
        == 18
    )
