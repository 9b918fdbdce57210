"""Times that change along the day: proven optima, their cost in speed, and what they gain.

Name some of the parts to run only those: dabia, arigliano, speed, rush.
"""

import io
import json
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import attrs
import numpy as np

import fuzzyroute as fr
from benchmarks import data, tables
from benchmarks.time_dependent import read_instance
from fuzzyroute.network.traffic.day import Traffic

DABIA_SECONDS, ARIGLIANO_SECONDS = 10, 2
#: A made-up weekday: what multiplies the times on empty roads in each hour.
HOURLY = [1.0, 0.99, 0.98, 0.97, 1.01, 1.05, 1.2, 1.8, 2.0, 1.5, 1.15, 1.1]
HOURLY += [1.16, 1.17, 1.25, 1.45, 1.85, 1.95, 1.55, 1.22, 1.12, 1.08, 1.04, 1.02]
SHIFT = (6 * 60, 19 * 60)
SPEEDS = (32, 40, 48)
DAYS, REPLAYS = 10, 20


def instances(family: str) -> list[tuple[Path, float]]:
    folder = data.folder() / "time-of-day"
    published = json.loads((folder / "published.json").read_text())
    return [(folder / f"{n}.json", known["value"]) for n, known in published.items() if family in n]


def ours(path: Path, seconds: float) -> float:
    plan = fr.solve(read_instance(path), time_limit=seconds, threads=1)
    return np.inf if plan.unserved or plan.violations else plan.score


def kayros_cost(path: Path, seconds: float) -> float:
    """Its arrival functions are built before its clock starts."""
    import kayros
    from mamut_routing_lib.td import artifacts, igp, models

    given = json.loads(path.read_text())
    size, horizon = given["end_depot"], tuple(given["horizon"])
    arcs = {
        (a, b): igp.build_arc_atf(
            given["speed_zones"],
            given["cluster_speeds"][given["clusters"][a][b or size]],
            float(given["distances"][a][b or size]),
            horizon,
        )
        for a in range(size)
        for b in range(size)
        if a != b
    }
    instance = models.BenchmarkInstanceTDVRPTW.model_construct(
        instance_name=path.stem,
        num_customers=size - 1,
        num_vehicles=given["vehicle_count"],
        vehicle_capacity=given["capacity"],
        horizon=horizon,
        **{key: given[key][:size] for key in ("demands", "service_times", "time_windows")},
    )
    functions = artifacts.InstanceATFs(path.stem, "Dabia2013", horizon, size - 1, arcs)
    loaded = artifacts.LoadedTDInstance(instance, functions, path, path)
    return kayros.solve(loaded, time_limit=seconds).duration


def dabia() -> None:
    solvers = {"our gap": ours} | ({"kayros's gap": kayros_cost} if find_spec("kayros") else {})
    tables.header(f"Dabia, {DABIA_SECONDS} s", *solvers)
    rows = []
    for path, optimum in instances("dabia"):
        rows.append([solve(path, DABIA_SECONDS) / optimum - 1 for solve in solvers.values()])
        assert rows[-1][0] * optimum > -0.01, "below a proven optimum"
        tables.row(path.stem.removeprefix("dabia-"), *(f"{abs(gap):.2%}" for gap in rows[-1]))
    tables.row("mean", *(f"{gap:.2%}" for gap in np.mean(rows, axis=0)))


def arigliano() -> None:
    tables.header(f"Arigliano, {ARIGLIANO_SECONDS} s", "optimum", "ours")
    reached = []
    for path, optimum in instances("arigliano"):
        score = ours(path, ARIGLIANO_SECONDS)
        reached.append(abs(score - optimum) <= 0.01)
        tables.row(path.stem.removeprefix("arigliano-"), f"{optimum:.2f}", f"{score:.2f}")
    tables.row("optimal", "", f"{sum(reached)} of {len(reached)}")


def hourly(factors: list[float]) -> Traffic:
    rows = "".join(f"{hour},{hour + 1},{factor}\n" for hour, factor in enumerate(factors))
    return fr.read_traffic(io.StringIO(f"from,to,factor\n{rows}"))


def made_up_day(size: int, seed: int, depart: object = None) -> fr.Problem:
    """Stops within 30 by 30 km, each with a window of two hours between 07:00 and 18:00."""
    rng = np.random.default_rng(seed)
    points = np.vstack([(0, 0), rng.uniform(-0.135, 0.135, (size, 2))])
    opens = 30 * rng.integers(14, 33, size)
    stops = [
        fr.Stop(place, service=5, demand=1, window=(start, start + 120))
        for place, start in enumerate(opens.tolist(), 1)
    ]
    van = fr.Vehicle(0, shift=SHIFT, depart=depart, capacity=25, waiting_cost=float(bool(depart)))
    network = fr.Network.from_coordinates(points, speed=SPEEDS)
    return fr.Problem(network, stops, [van] * (size // 6))


def on(problem: fr.Problem, network: fr.Network) -> fr.Problem:
    return attrs.evolve(problem, network=network)


def speed() -> None:
    tables.header("200 stops, default settings", "no periods", "24 periods", "ratio")
    for name, depart in (("fixed departures", None), ("`depart=BEST`", fr.BEST)):
        seconds = np.zeros(2)
        for seed in range(3):
            plain = made_up_day(200, seed, depart)
            varying = on(plain, plain.network.with_traffic(hourly(HOURLY)))
            for column, problem in enumerate((plain, varying)):
                began = time.perf_counter()
                fr.solve(problem)
                seconds[column] += (time.perf_counter() - began) / 3
        tables.row(name, *(f"{s:.2f} s" for s in seconds), f"{seconds[1] / seconds[0]:.2f}")


def redriven(problem: fr.Problem, plan: fr.Plan, rng: np.random.Generator) -> tuple[int, float]:
    """Return the late visits and the paid hours, with each leg at a speed of its own."""
    points = problem.network.geography.points
    nodes = np.arange(len(points))
    minutes = 60 * fr.Network.from_coordinates(points).roads.lengths(nodes[:, None], nodes)
    real = fr.Network.from_matrix(minutes / rng.triangular(*SPEEDS, minutes.shape))
    real = real.in_unit("min").with_traffic(hourly(HOURLY))
    vans = [fr.Vehicle(0, depart=route.departure) for route in plan.routes]
    driven = fr.evaluate(fr.Problem(real, problem.stops, vans), [r.stops for r in plan.routes])
    late = sum(visit.late > 0 for route in driven.routes for visit in route.visits)
    return late, sum(route.finish.a1 - route.departure for route in driven.routes) / 60


def slowed(network: fr.Network, factor: float) -> fr.Network:
    return fr.Network.from_coordinates(network.geography.points, speed=np.divide(SPEEDS, factor))


def rush() -> None:
    mean = float(np.mean(HOURLY[SHIFT[0] // 60 : SHIFT[1] // 60]))
    planned_on = {
        "the day's average": lambda network: slowed(network, mean),
        "rush-hour times all day": lambda network: slowed(network, max(HOURLY)),
        "periods": lambda network: network.with_traffic(hourly(HOURLY)),
    }
    tables.header(
        "60 stops, planned on", "late visits a day", "paid hours a day", "vans", "unserved"
    )
    for name, change in planned_on.items():
        rng, rows = np.random.default_rng(0), []
        for seed in range(DAYS):
            problem = made_up_day(60, seed, fr.BEST)
            plan = fr.solve(on(problem, change(problem.network)), time_limit=2)
            counts = len(plan.routes), len(plan.unserved)
            rows += [(*redriven(problem, plan, rng), *counts) for _ in range(REPLAYS)]
        tables.row(name, *(f"{figure:.2f}" for figure in np.mean(rows, axis=0)))


if __name__ == "__main__":
    fr.warmup()
    parts = {part.__name__: part for part in (dabia, arigliano, speed, rush)}
    for part in sys.argv[1:] or parts:
        parts[part]()
