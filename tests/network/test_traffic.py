"""Typed tables of factors, on every kind of network."""

import datetime
import io
import json
import pickle
import tracemalloc
from importlib.resources import files

import jsonschema
import networkx as nx
import numpy as np
import pytest

import fuzzyroute as fr
from tests import networks
from tests.network.test_periods import drive, pair

WEEK = """from,to,days,class,factor
07:00,09:00,,,2
07:00,09:00,mon-fri,,3
08:00,09:00,fri,,4
07:00,09:00,mon-fri,motorway,6
08:00,09:00,fri,motorway,7
22:00,02:00,,,0.5
"""


def table(text):
    return fr.read_traffic(io.StringIO(text))


def taken(network, depart, *places, **settings):
    return [corner - depart for corner in drive(network, depart, *places, **settings).finish]


@pytest.mark.parametrize(
    ("day", "depart", "time"),
    [
        ("sun", 480, 20),
        ("Tuesday", 480, 30),
        ("fri", 480, 40),
        (datetime.date(2024, 3, 8), 420, 30),
        ("2024-03-05", 600, 10),
        ("tue", 415, 5 + 15),
        ("tue", 1380, 5),
        ("tue", 60, 5),
        ("tue", 1440 + 480, 30),
    ],
)
def test_the_narrowest_row_holds_and_repeats_each_day(day, depart, time):
    assert taken(pair(10).with_traffic(table(WEEK), day=day), depart) == pytest.approx([time] * 4)


def test_factors_multiply_corner_by_corner():
    traffic = table("from,to,factor,min,likely,max\n7,9,,1,2,3\n9,10,1.5,,,\n")
    network = pair((1, 2, 3, 4)).with_traffic(traffic)
    assert taken(network, 420) == pytest.approx([1, 4, 6, 12])
    assert taken(network, 540) == pytest.approx([1.5, 3, 4.5, 6])


def streets():
    graph = nx.MultiGraph()
    graph.add_edge("A", "X", time=4, highway="motorway")
    graph.add_edge("X", "B", time=1, highway="motorway_link")
    graph.add_edge("A", "B", time=8, highway="residential")
    return fr.Network.from_graph(graph).in_unit("min")


@pytest.mark.parametrize(
    ("day", "depart", "path", "time"),
    [("tue", 300, "AXB", 5), ("tue", 420, "AB", 24), ("sun", 420, "AXB", 10)],
)
def test_a_jammed_motorway_is_left_for_the_side_road(day, depart, path, time):
    route = drive(streets().with_traffic(table(WEEK), day), depart)
    assert (route.path, route.duration.a2) == (tuple(path), pytest.approx(time))


@pytest.mark.parametrize("ranking", ["centroid", "credibility", "deadline:time=25"])
@pytest.mark.parametrize("fuzzy", [False, True])
def test_a_table_gives_what_a_network_for_each_period_gives(ranking, fuzzy):
    rng = np.random.default_rng(5)
    ends = [*nx.cycle_graph(15).edges, *rng.integers(15, size=(25, 2)).tolist()]
    times = np.sort(rng.uniform(1, 9, (len(ends), 4 if fuzzy else 1))) * np.ones(4)
    kinds = rng.choice(["primary", "service"], len(ends))

    def network(primary=1, service=1):
        graph, factors = nx.MultiGraph(), {"primary": primary, "service": service}
        for road, time, kind in zip(ends, times, kinds, strict=True):
            graph.add_edge(*road, time=tuple(time * factors[kind]), highway=kind)
        return fr.Network.from_graph(graph).in_unit("min")

    rows = "00:10,00:30,,2,2,2\n00:30,01:00,,1,2,5\n01:00,02:00,primary,2,3,4"
    by_table = network().with_traffic(table(f"from,to,class,min,likely,max\n{rows}"))
    skewed = (1, 2, 2, 5)
    by_hand = {0: network(), 10: network(2, 2), 30: network(skewed, skewed)}
    by_hand = fr.Network.from_periods(by_hand | {60: network((2, 3, 3, 4)), 120: network()})
    for depart in (0, 15, 40, 70):
        ours, theirs = (
            drive(n, depart, 0, 7, 3, 11, 0, ranking=ranking) for n in (by_table, by_hand)
        )
        assert ours.roads == theirs.roads
        assert list(ours.finish) == pytest.approx(list(theirs.finish))


@pytest.mark.parametrize(
    "network",
    [pair(10), streets(), fr.Network.from_coordinates([(50, 8), (50.05, 8)], "AB")],
    ids=["matrix", "graph", "coordinates"],
)
def test_traffic_outlasts_saving_pickling_and_a_change_of_unit(network, tmp_path):
    network = network.with_traffic(table(WEEK), "fri")
    fr.write_problem(fr.Problem(network), path := tmp_path / "saved.json")
    schema = json.loads((files("fuzzyroute.formats") / "schemas" / "problem.json").read_text())
    jsonschema.validate(json.loads(path.read_text()), schema)
    expected = taken(network, 475)
    assert taken(fr.read_network(path), 475) == pytest.approx(expected)
    assert taken(pickle.loads(pickle.dumps(network)), 475) == expected
    assert taken(network.in_unit("h"), 475 / 60) == pytest.approx(np.divide(expected, 60))


def test_a_table_does_not_copy_the_matrix_for_each_hour():
    times = networks.random_times(300, 0)
    network = fr.Network.from_matrix(times).in_unit("min")
    traffic = table("from,to,factor\n" + "".join(f"{h},{h + 1},{1 + h / 10}\n" for h in range(24)))
    drive(pair(1).with_traffic(traffic), 0)
    tracemalloc.start()
    drive(network.with_traffic(traffic), 400, *range(10))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < times.nbytes


def test_a_leg_of_many_days_is_slowed_on_each():
    network = pair(1080 * 300 + 60).with_traffic(table("from,to,factor\n00:00,12:00,2\n"))
    assert taken(network, 0)[0] == pytest.approx(1440 * 300 + 120)


@pytest.mark.parametrize(
    "text",
    [
        "From;To;Factor\n7:00;9:30;1,5\n",
        "Start time\tEnd time\tMultiplier\n7 am\t9.30 am\t1.5\n",
        "from,to,factor,days,class\n0700,0930,1.5,Weekdays,all\n\n",
        "from,to,factor\n0.291666666667,0.395833333333,1.5\n",
        '{"rows": [{"from": "07:00", "to": "09:30", "factor": 1.5}]}',
    ],
)
def test_spellings_of_one_table(text):
    network = pair(10).with_traffic(table(text), "wed")
    assert [taken(network, depart)[0] for depart in (410, 420, 555, 570)] == [10, 15, 15, 10]


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("07:00,09:00,,,2\n08:00,10:00,,,3", "line 2 and line 3 overlap at 08:00"),
        ("22:00,03:00,,,2\n02:00,04:00,,,3", "overlap at 02:00"),
        ("07:00,09:00,mon-wed,,2\n08:00,10:00,tue-fri,,3", "overlap at 08:00 on Tuesdays"),
        ("07:00,09:00,tue,,2\n08:00,10:00,,motorway,3", 'for "motorway", and neither'),
        ("07:00,07:00,,,2", "line 2: It begins and ends at 07:00"),
        ("420,570,,,2", 'line 2: "420" is not a time of day'),
        ("07:00,09:00,,,0", "line 2: A factor lies between"),
        ("07:00,09:00,,,nan", "line 2"),
        ("07:00,09:00,,,slow", 'line 2: "factor" is "slow"'),
        ("07:00,09:00,someday,,2", 'line 2: Write days as mon-fri or sat,sun, not "someday"'),
    ],
)
def test_faulty_tables_are_named(rows, fault):
    with pytest.raises(fr.InputError, match=fault):
        streets().with_traffic(table(f"from,to,days,class,factor\n{rows}\n"), "tue")


def test_traffic_says_what_it_needs(caplog):
    week = table(WEEK)
    with pytest.raises(fr.InputError, match=r"line 3\. Say which day"):
        pair(1).with_traffic(week)
    with pytest.raises(fr.InputError, match="mon to sun"):
        pair(1).with_traffic(week, "t")
    with pytest.raises(fr.InputError, match="which unit"):
        networks.network(networks.LINE).with_traffic(week, "tue")
    with pytest.raises(fr.InputError, match="already"):
        pair(1).with_traffic(week, "tue").with_traffic(week, "tue")
    with pytest.raises(fr.UnsupportedError, match="make it infinite"):
        pair(1e9).with_traffic(week, "tue")
    assert "rows for motorway were not used" in caplog.text
