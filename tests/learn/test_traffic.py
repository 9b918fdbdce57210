"""Traffic that is learnt from a log, held to the law that made the log."""

import json
import pickle
import re

import numpy as np
import pytest

import fuzzyroute as fr
from fuzzyroute.learn.confidence import effective_size, wilson_interval
from fuzzyroute.report import plot_backtest
from tests.learn.logs import as_csv, made_up, made_up_columns, made_up_visits

#: B lies 2 km north of A, and C 1 km further.
POINTS = {"A": (52.2, 0.12), "B": (52.217986, 0.12), "C": (52.22698, 0.12)}
ADDRESSES = fr.Network.from_coordinates(list(POINTS.values()), POINTS)


@pytest.fixture(scope="module")
def fitted():
    return fr.fit(made_up_visits(1), traffic=True)


@pytest.fixture(scope="module")
def result(fitted):
    later = made_up_visits(2, rounds=2_000)
    return fr.backtest(None, later, [fitted.config.arithmetic], traffic=fitted.traffic)


def drive(network, hour, *between, start="A", end="B"):
    problem = fr.Problem(network, between, [fr.Vehicle(start, end=end, depart=60 * hour)])
    return fr.solve(problem)


def typical(time):
    return (time.a2 + time.a3) / 2


@pytest.mark.parametrize(
    ("day", "hour", "minutes"), [("tue", 13, 6), ("tue", 8.7, 9.6), ("sat", 8.7, 6)]
)
def test_new_addresses_get_the_time_of_their_distance_hour_and_day(fitted, day, hour, minutes):
    plan = drive(ADDRESSES.with_traffic(fitted.traffic, day), hour)
    assert typical(plan.duration) == pytest.approx(minutes, rel=0.1)


def test_the_hour_is_not_also_counted_as_spread():
    log = made_up(1, rush=0.5, rounds=1_000, places=8)
    spreads = [
        np.mean([t.a4 / t.a2 for *_, t in fr.fit(log, traffic=on).network.graph.edges(data="time")])
        for on in (False, True)
    ]
    assert spreads[1] == pytest.approx(np.exp(0.2 * (1.28 + 0.26 + 0.25)), rel=0.04)
    assert spreads[0] > 1.1 * spreads[1]


def test_a_log_with_no_rush_gets_a_flat_day():
    network = ADDRESSES.with_traffic(
        fr.fit(made_up_visits(1, rounds=40, rush=0), traffic=True).traffic, "tue"
    )
    times = [typical(drive(network, hour).duration) for hour in range(24)]
    assert max(times) < 1.1 * min(times)


def test_a_day_that_is_slower_than_its_kind_is_named(fitted):
    log = made_up_columns(1, rounds=600, places=12)
    is_saturday = np.is_busday(log["start"].astype("M8[D]"), weekmask="Sat")
    log["duration"] *= np.where(is_saturday, 1.3, 1)
    trips = fr.Trips.from_arrays(**log, unit="min")

    def notes(fit):
        return [note for note in fit.network.notes if "slower than others" in note]

    (note,) = notes(fr.fit(trips, traffic=True))
    assert set(re.findall(r"(\w+) \d\d:00-", note)) == {"sat"}
    assert "--days sat" in note
    assert not notes(fr.fit(trips, traffic=True, days="sat"))
    assert not notes(fitted)


def test_a_change_of_pace_is_followed():
    changed = fr.fit(made_up_visits(1, slower_at_first=1.5), traffic=True)
    plan = drive(ADDRESSES.with_traffic(changed.traffic, "tue"), 13)
    assert typical(plan.duration) == pytest.approx(6, rel=0.1)
    assert "In the first quarter of the log" in " ".join(changed.network.notes)


def test_stops_that_give_no_service_take_the_logs(fitted):
    network = ADDRESSES.with_traffic(fitted.traffic, "tue")
    stops = ["A", "B", fr.Stop("C", service=0), fr.Stop("C", id="long", service=9)]
    for given in (stops, pickle.loads(pickle.dumps([*map(fr.Stop, "AB"), *stops[2:]]))):
        services = [typical(stop.service) for stop in fr.Problem(network, given).stops]
        assert services == pytest.approx([0, 200 / 60, 0, 9], rel=0.03)


def test_a_stop_with_enough_visits_has_its_own_service():
    log = made_up_visits(1, rounds=60)
    log["lat"][5::12], log["lon"][5::12] = POINTS["B"]
    log["arrival"][5::12] = log["departure"][5::12] - np.timedelta64(30, "s")
    network = ADDRESSES.with_traffic(fr.fit(log, traffic=True).traffic, "tue")
    _, own, other = fr.Problem(network).stops
    assert (typical(own.service), typical(other.service)) == pytest.approx((0.5, 3.3), rel=0.1)


def test_with_one_time_a_visit_legs_include_the_service(caplog):
    scans = fr.fit(made_up_visits(1, one_time=True), traffic=True)
    network = ADDRESSES.with_traffic(scans.traffic, "tue")
    assert typical(drive(network, 13).duration) == pytest.approx(6 + 200 / 60, rel=0.1)
    assert all("includes the service" in " ".join(n.notes) for n in (network, scans.network))
    assert not caplog.text
    drive(network, 13, fr.Stop("C", service=4))
    assert "include the usual service" in caplog.text
    with pytest.raises(fr.InputError, match="like the one that was fitted"):
        fr.backtest(network, made_up_visits(2))


def test_hours_and_distances_that_the_log_hardly_covers_are_warned_of(fitted, caplog):
    drive(ADDRESSES.with_traffic(fitted.traffic, "tue"), 13)
    assert not caplog.text
    far = fr.Network.from_coordinates([POINTS["A"], (52.5, 0.12)], "AB")
    drive(far.with_traffic(fitted.traffic, "tue"), 2)
    assert "hardly covers 02:00-" in caplog.text
    assert "hardly covers legs of 33.4 km" in caplog.text


def test_another_base_is_refused(fitted):
    matrix = fr.Network.from_matrix([[0, 5], [5, 0]]).in_unit("min")
    with pytest.raises(fr.InputError, match="learnt from straight lines"):
        matrix.with_traffic(fitted.traffic, "tue")
    with pytest.raises(fr.InputError, match="fitted network"):
        matrix.with_traffic(fr.fit(made_up(1, rounds=50), traffic=True).traffic, "tue")


def test_files_and_documents_keep_the_traffic(fitted, tmp_path):
    fr.write_fit(fitted, tmp_path / "places.csv", traffic=tmp_path / "traffic.json")
    read = fr.read_traffic(tmp_path / "traffic.json")
    fr.read_network(tmp_path / "places.csv").with_traffic(read, "tue")
    van = [fr.Vehicle("A", depart=470)]
    problems = [
        fr.Problem(ADDRESSES.with_traffic(t, "tue"), vehicles=van) for t in (fitted.traffic, read)
    ]
    fr.write_problem(problems[1], tmp_path / "problem.json")
    problems.append(fr.read_problem(tmp_path / "problem.json")[0])
    first, *others = (tuple(fr.solve(problem).routes[0].finish) for problem in problems)
    assert others == [pytest.approx(first)] * 2


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"format": 2}, "traffic format 2"),
        ({"base": "rails"}, '"base" is one of'),
        ({"lengths": [3, 1]}, "ascending"),
        ({"lengths": [0, 1]}, r'kinds\[0\]: "hours" must be 24 × 2 × 4'),
        ({"kinds": []}, "Each day of the week"),
        ({"services": {"overall": [4, 3, 2, 1]}}, "must not decrease"),
        ({"covered": "far"}, '"covered" must be 2 numbers'),
        ({"samples": [1]}, "samples: Expected an object"),
    ],
)
def test_a_damaged_file_is_refused(fitted, tmp_path, change, fault):
    fr.write_fit(fitted, None, traffic=(path := tmp_path / "traffic.json"))
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(fr.InputError, match=fault):
        fr.read_traffic(path)


def test_promises_hold_on_later_rounds_at_every_hour(result):
    assert [o.kept for o in result.outcomes] == pytest.approx([0.8, 0.9, 0.95], abs=0.05)
    hours = result.at_each_hour()
    assert sum(outcome.tours for outcome in hours) == 2_000
    assert {outcome.days for outcome in hours} == {"mon-fri", "sat-sun"}
    assert all(low < 0.95 and high > 0.85 for low, high in (o.interval for o in hours))


def test_the_backtest_agrees_with_plans_of_its_rounds(fitted):
    log, promises, taken = made_up_visits(3, rounds=25), [], []
    for rows in np.arange(25 * 12).reshape(25, 12):
        left, done = log["departure"][rows[0]].item(), log["arrival"][rows[-1]].item()
        network = fr.Network.from_coordinates(np.column_stack([log["lat"][rows], log["lon"][rows]]))
        van = fr.Vehicle(0, end=11, depart=left.hour * 60 + left.minute + left.second / 60)
        problem = fr.Problem(network.with_traffic(fitted.traffic, left.date()), vehicles=[van])
        plan = fr.evaluate(problem, [range(12)], fitted.config)
        promises.append(60 * (plan.done_by(0.9) - van.depart))
        taken.append((done - left).total_seconds())
    options = {"traffic": fitted.traffic, "levels": [0.9]}
    (outcome,) = fr.backtest(None, log, fitted.config.arithmetic, **options).outcomes
    assert (outcome.promised, outcome.taken) == pytest.approx((np.mean(promises), np.mean(taken)))
    assert outcome.kept == np.mean(np.less_equal(taken, promises))


def test_the_plot_shows_each_hours_share(result):
    weekdays, weekends = (
        bars.lines[0].get_ydata() for bars in plot_backtest(result, 0.8).containers
    )
    assert [*weekdays, *weekends] == [outcome.kept for outcome in result.at_each_hour(0.8)]
    with pytest.raises(fr.InputError, match="It tested correlated"):
        plot_backtest(result, 0.5)


def test_intervals_are_wilsons_and_widen_when_days_decide():
    from scipy.stats import binomtest

    assert wilson_interval(0.9, 50) == pytest.approx(
        binomtest(45, 50).proportion_ci(0.95, "wilson"), 1e-4
    )
    dates = np.arange(20).repeat(50)
    assert effective_size(dates > 1, dates) == pytest.approx(19)


def test_faults_are_counted_and_only_long_pauses_end_a_round(saved):
    log = """van,date,lat,lon,time
        A,2024-01-02,52.200,0.12,08:00
        A,2024-01-02,52.210,0.12,08:10
        A,2024-01-02,52.210,0.12,08:10
        A,2024-01-02,55.000,0.12,08:15
        A,2024-01-02,52.220,0.12,09:30
        A,2024-01-02,,0.12,09:35
        A,2024-01-02,52.230,0.12,11:10
        A,2024-01-02,0,0,11:15
        A,2024-01-02,52.240,0.12,11:20
        A,2024-01-03,52.200,0.12,08:00
        A,2024-01-03,52.210,0.12,08:05
    """
    trips = fr.read_trips(saved(log))
    assert (trips.durations / 60).tolist() == [10, 80, 10, 5]
    assert trips.vehicles.tolist() == [0, 0, 1, 2]
    faults = ("duplicates", "jumps", "incomplete", "impossible coordinates")
    assert trips.visits.dropped == dict.fromkeys(faults, 1)


@pytest.mark.parametrize("zone", ["", "Z", "+05:30"])
def test_a_file_and_a_frame_give_the_same_legs(saved, zone):
    import pandas as pd

    log = made_up_visits(1, rounds=30)
    texts = {name: np.char.add(log[name].astype(str), zone) for name in ("arrival", "departure")}
    of_file, of_frame = (
        fr.fit(given, traffic=True) for given in (saved(as_csv(log | texts)), pd.DataFrame(log))
    )
    assert of_file.config == of_frame.config
    assert of_file.network.notes == of_frame.network.notes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "column", "first_later"),
    [("jilin-parcels", "time", "2022-08-18"), ("kandy-bus", "date", "2021-10-20")],
)
def test_real_rounds_keep_their_promises(data, name, column, first_later):
    import pandas as pd

    log = pd.read_csv(data / "visits" / f"{name}.csv")
    real = fr.fit(log[log[column] < first_later], traffic=True)
    later, options = log[log[column] >= first_later], {"traffic": real.traffic, "levels": [0.9]}
    outcomes = fr.backtest(real.network, later, real.config.arithmetic, **options).outcomes
    kept = np.average([o.kept for o in outcomes], weights=[o.tours for o in outcomes])
    assert 0.86 <= kept <= 0.94


def test_rare_places_do_not_make_a_busy_log_need_paths():
    log = {name: column.tolist() for name, column in made_up_columns(1, rounds=100).items()}
    log["destination"][:3] = ["far 1", "far 2", "far 3"]
    assert fr.fit(log).config.legs == "direct"
