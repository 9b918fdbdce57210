"""The fleet search on large public instances beside its peers, and on made-up fuzzy days.

    python -m benchmarks.fleet [PART ...]

The parts are race, minute, days, ablation, defaults, threads and scale. By default all are run.
"""

import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from functools import cache, partial
from pathlib import Path

import attrs
import numpy as np

import fuzzyroute as fr
from benchmarks import data, tables

SECONDS, SEEDS = 10, range(3)
#: Small enough for a population to converge in a short run.
MEDIUM = "R1_4_1", "R2_4_2", "RC1_4_6", "X-n153-k22", "X-n401-k29", "ortec-n212", "ortec-n364"


@cache
def best_known() -> dict[str, float]:
    with (data.folder() / "fleet-large" / "best-known.csv").open() as file:
        return {name: float(cost) for name, cost in list(csv.reader(file))[1:]}


def path_of(name: str) -> Path:
    return data.folder() / "fleet-large" / f"{name}.vrp"


def in_tenths(name: str) -> bool:
    """Gehring and Homberger's distances are cut to one decimal, and the others' rounded."""
    return name[0] in "CR"


@cache
def problem_of(name: str) -> fr.Problem:
    return fr.read_problem(path_of(name), rounding="tenth" if in_tenths(name) else "nearest")[0]


def ours(name: str, seed: int, **settings: object) -> float:
    """Return the driving time, which is what best known costs count."""
    plan = fr.solve(problem_of(name), seed=seed, **settings)
    assert not plan.unserved
    assert not plan.violations
    return plan.score - sum(stop.service.a1 for stop in problem_of(name).stops)


def pyvrp_data(name: str):
    import pyvrp

    return pyvrp.read(path_of(name), "dimacs" if in_tenths(name) else "round")


def with_pyvrp(name: str, seed: int) -> float:
    import pyvrp

    result = pyvrp.solve(pyvrp_data(name), pyvrp.stop.MaxRuntime(SECONDS), seed, False)
    return result.cost() / (10 if in_tenths(name) else 1)


def with_hgs(name: str, seed: int) -> float:
    """HGS has no windows."""
    import hygese

    if "windows" in problem_of(name).constraints:
        return np.nan
    given = pyvrp_data(name)
    points = np.array([(place.x, place.y) for place in given.locations()])
    instance = {
        "x_coordinates": points[:, 0],
        "y_coordinates": points[:, 1],
        "demands": [0, *(client.delivery[0] for client in given.clients())],
        "vehicle_capacity": given.vehicle_type(0).capacity[0],
    }
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=SECONDS, seed=seed), verbose=False)
    return solver.solve_cvrp(instance).cost


def with_vroom(name: str, _: int) -> float:
    import vroom

    given, request = pyvrp_data(name), vroom.Input()

    def window(thing) -> vroom.TimeWindow:
        return vroom.TimeWindow(thing.tw_early, min(thing.tw_late, 10**9))

    request.set_durations_matrix("car", given.duration_matrix(0).tolist())
    vans = given.vehicle_type(0)
    for number in range(min(vans.num_available, given.num_clients // 4)):
        van = vroom.Vehicle(number, 0, 0, capacity=vans.capacity, time_window=window(vans))
        request.add_vehicle(van)
    for number, client in enumerate(given.clients(), 1):
        work = {"default_service": client.service_duration, "delivery": client.delivery}
        request.add_job(vroom.Job(number, number, time_windows=[window(client)], **work))
    summary = request.solve(5, 1, timedelta(seconds=SECONDS)).summary
    return np.nan if summary.unassigned else summary.cost / (10 if in_tenths(name) else 1)


def compare(title: str, columns: dict, names=None) -> None:
    """Print the mean gaps to the best known. A column is a solver and its seeds."""
    tables.header(title, *columns)
    rows = []
    for name in names or best_known():
        costs = [
            np.mean([solve(name, seed) for seed in seeds]) for solve, seeds in columns.values()
        ]
        rows.append(np.array(costs) / best_known()[name] - 1)
        tables.row(name, *map(percent, rows[-1]))
    tables.row("mean", *map(percent, np.mean(rows, axis=0)))


def percent(share: float) -> str:
    return "" if np.isnan(share) else f"{share:.2%}"


def race() -> None:
    columns = {
        f"{limit} s": (partial(ours, time_limit=limit), SEEDS) for limit in (1, 2.5, SECONDS)
    }
    for solver in "aco", "ga":
        columns[f"`{solver}`"] = partial(ours, solver=solver, time_limit=SECONDS), SEEDS
    peers = {"PyVRP": (with_pyvrp, SEEDS), "HGS": (with_hgs, [0]), "VROOM": (with_vroom, [0])}
    compare("instance", columns | peers)


def minute() -> None:
    compare("instance", {"60 s": (partial(ours, time_limit=60), [0])})


@attrs.frozen
class Ablated:
    """A solver that searches with a given method."""

    method: object
    supports = frozenset({"fleet", "windows", "shifts", "capacity", "one-way"})

    def search(self, request):
        from fuzzyroute.solvers.vrp.search import search_fleet

        return search_fleet(request, self.method)


def ablation() -> None:
    """Without a time limit every column does the same work, whatever else the machine does."""
    from fuzzyroute.solvers.vrp.colony import Colony
    from fuzzyroute.solvers.vrp.evolution import Evolution

    class NoTrails(Colony):
        def update_trails(self, colony) -> None:
            """They stay at zero."""

    solvers = {
        "`aco`": "aco",
        "no trails": Ablated(NoTrails(128, 1.0, 0.3, 6).anneal),
        "`ga`, 4 members": "ga:population=4",
        "no crossover": Ablated(Evolution(4, 0).anneal),
    }
    columns = {title: (partial(ours, solver=solver), SEEDS) for title, solver in solvers.items()}
    compare("instance", columns, MEDIUM)


def threads() -> None:
    runs = {"one thread, 3 s": (1, 3), "one, 2 s": (1, 2), "two, 2 s": (2, 2)}
    columns = {
        title: (partial(ours, threads=count, time_limit=limit), SEEDS)
        for title, (count, limit) in runs.items()
    }
    compare("instance", columns)


def days() -> None:
    folder = data.folder() / "days"
    tables.header("day", "reference", *(f"seed {seed}" for seed in SEEDS))
    for name, known in json.loads((folder / "reference.json").read_text()).items():
        day = fr.read_problem(folder / f"{name}.json")
        plans = [fr.solve(*day, time_limit=SECONDS, seed=seed) for seed in SEEDS]
        results = [(known["unserved"], known["score"])]
        results += [(len(plan.unserved), plan.score) for plan in plans]
        tables.row(name, *(f"{left} left out, {score:.2f}" for left, score in results))


def defaults() -> None:
    problem, config = fr.read_problem(data.folder() / "days" / "city-100-7.json")
    tables.header("100 stops with windows", "default settings take", "above 60 s")
    for arithmetic in "standard", config.arithmetic:
        solve = partial(fr.solve, problem, config, arithmetic=arithmetic)
        plans, best = [solve(seed=seed) for seed in SEEDS], solve(time_limit=60)
        assert all(len(plan.unserved) == len(best.unserved) for plan in plans)
        seconds, score = np.mean([(plan.stats.seconds, plan.score) for plan in plans], axis=0)
        tables.row(f"`{arithmetic}`", f"{seconds:.2f} s", percent(score / best.score - 1))


def scale(size: int = 5_000) -> None:
    rng = np.random.default_rng(0)
    plane = fr.Network.from_coordinates(100 * rng.random((size + 1, 2)), metric="euclidean")
    stops = [
        fr.Stop(place, window=(opens, opens + 120), service=(3, 5, 9), demand=1)
        for place, opens in enumerate(rng.integers(100, 700, size).tolist(), 1)
    ]
    problem = fr.Problem(plane, stops, [fr.Vehicle(0, shift=(0, 1000), capacity=40)] * (size // 20))
    tables.header(f"{size:,} stops, 5 s", "all served after", "its score", "in the end", "memory")
    for arithmetic in "standard", "correlated":
        plan = fr.solve(problem, time_limit=5, arithmetic=arithmetic)
        first = next(progress for progress in plan.stats.history if not progress.unserved)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
        figures = f"{first.score:,.0f}", f"{plan.score:,.0f}", f"{megabytes:,.0f} MB"
        tables.row(f"`{arithmetic}`", f"{first.seconds:.1f} s", *figures)
    program = "import fuzzyroute.solvers.vrp.search as s; s.precompile_fleet_search()"
    with tempfile.TemporaryDirectory() as empty:
        began, settings = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": empty}
        subprocess.run([sys.executable, "-c", program], env=settings, check=True)
        print(f"\nCompiling takes {time.perf_counter() - began:.0f} s.")


PARTS = scale, race, minute, days, ablation, defaults, threads

if __name__ == "__main__":
    ours(MEDIUM[0], 0, time_limit=0.5)  # loads the kernel
    for part in PARTS:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
