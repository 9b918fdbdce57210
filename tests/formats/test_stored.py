"""Files as releases have stored them. They must load whole for ever, so never edit one."""

import math
from pathlib import Path

import pytest

import fuzzyroute as fr

STORED = Path(__file__).with_name("stored")


def test_a_tour_and_its_plan():
    problem, config = fr.read_problem(STORED / "problem-1.json")
    assert fr.read_plan(STORED / "plan-1.json") == fr.solve(problem, config)


def test_a_day_and_its_plan():
    problem, config = fr.read_problem(STORED / "day-problem-1.json")
    assert problem.stops[:2] == (
        fr.Stop("Mill", service=(3, 5, 10), window=(540, 600), demand=(2, 1)),
        fr.Stop("Farm", id="order 17", window=(None, 550), demand=(4, 0)),
    )
    assert problem.vehicles == (
        fr.Vehicle("Depot", end="Depot", id="Blue", shift=(480, 720), capacity=(5, math.inf)),
        fr.Vehicle("Mill", end=fr.ANYWHERE, depart=500, capacity=(1, 1)),
    )
    plan = fr.read_plan(STORED / "day-plan-1.json")
    assert plan == fr.evaluate(problem, plan, config)
    assert [broken.kind for broken in plan.violations] == ["window", "capacity"]
    assert [(left.stop.id, left.impossible) for left in plan.unserved] == [("order 18", True)]


def test_a_day_with_every_rule_and_its_plan():
    problem, config = fr.read_problem(STORED / "rules-problem-1.json")
    blue, red, _ = problem.vehicles
    assert problem.stops[1].windows == ((420, 450), (600, 660))
    assert (blue.breaks, red.depart) == ((fr.Break(30, window=(540, 585)),), fr.BEST)
    assert (problem.shipments[0].load, config.balance) == (3, 0.5)
    plan = fr.read_plan(STORED / "rules-plan-1.json")
    again = fr.evaluate(problem, plan, config)
    assert [route.stops for route in again.routes] == [route.stops for route in plan.routes]
    assert (again.score, again.violations) == (pytest.approx(plan.score), ())
    assert [visit.reload for visit in plan.routes[0].visits] == [False, True, False, False, False]
    assert [len(route.breaks) for route in plan.routes] == [1, 1, 0]


def test_a_config():
    config = fr.Config.from_toml(STORED / "config-1.toml")
    assert config == fr.Config(
        arithmetic="correlated:rho=0.1,drift=0.2,lean=0.3,tail=0.4",
        ranking="credibility:level=0.95",
        solver="ga:population=60",
        legs="direct",
        on_time=0.8,
        time_limit=2.5,
        iteration_limit=100,
        seed=7,
        threads=2,
    )
    assert fr.solve(fr.Problem(fr.read_network(STORED / "fitted-network-1.csv")), config).routes


def test_a_fitted_network():
    network = fr.read_network(STORED / "fitted-network-1.csv")
    assert (network.places, network.unit) == (("Depot", "=Mill"), "s")
    assert tuple(network.graph.edges["=Mill", "Depot"]["time"]) == (310, 430, 500, 950)


def test_tables_of_stops_and_vehicles():
    network = fr.read_problem(STORED / "problem-1.json")[0].network
    assert fr.read_stops(STORED / "stops-1.csv", network) == [
        fr.Stop("Mill", id="order 17", service=(3, 5, 10), window=(540, 1500), demand=(2, 1))
    ]
    assert fr.read_vehicles(STORED / "vehicles-1.csv", network) == [
        fr.Vehicle(
            "Depot", end=fr.ANYWHERE, id="Blue", depart=510, shift=(480, 720), capacity=(5, 2)
        )
    ]


def test_a_day_that_was_resumed():
    problem, config = fr.read_problem(STORED / "resumed-problem-1.json")
    plan = fr.read_plan(STORED / "resumed-plan-1.json")
    blue = problem.vehicles[0]
    assert (blue.start, blue.max_stops, blue.underway.departure) == ("Mill", 24, 480)
    assert [stop.id for stop in plan.routes[0].done] == ["order 1"]
    assert ("added", "order 9") in {(change.kind, change.stop.name) for change in plan.changes}
    assert fr.evaluate(problem, plan, config).score == pytest.approx(plan.score)


def test_a_network_with_a_tariff():
    (route,) = fr.solve(*fr.read_problem(STORED / "tariff-problem-1.json")).routes
    assert (route.cost, route.distance) == (1 + 2 + 4, 1 + 1 + 2)
