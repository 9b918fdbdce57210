"""Public instances with mixed fleets, duration limits, site access, prizes and shipments.

    python -m benchmarks.fleet_rules [--seconds 30] [--peers pyvrp vroom] [NAME_OR_FAMILY ...]

Each solver has one thread. `evaluate` checks and prices the routes of all of them.
"""

import argparse
import csv
import math
from collections import defaultdict
from datetime import timedelta
from pathlib import Path
from statistics import mean

import numpy as np

import fuzzyroute as fr
from benchmarks import data, tables

#: By how their files' names begin.
FAMILIES = {"X": "mixed", "depots": "depots", "sites": "sites", "prizes": "prizes", "l": "li-lim"}
#: Peers count in whole thousandths, so their routes may miss a limit by a few of those.
SCALE, TOLERANCE = 1000, 0.05

#: For each vehicle in order, the places of its calls.
Routes = list[list[int]]


def family_of(path: Path) -> str:
    return next(family for start, family in FAMILIES.items() if path.name.startswith(start))


def cost_unit(path: Path) -> int:
    """The mixed fleets' files give costs in hundredths."""
    return 100 if family_of(path) == "mixed" else 1


def scaled(values) -> np.ndarray:
    return np.rint(SCALE * np.asarray(values)).astype(np.int64)


def distances(points: np.ndarray) -> np.ndarray:
    return scaled(np.linalg.norm(points[:, None] - points, axis=-1))


def pyvrp_data(path: Path, fixed_cost: float):
    """Return PyVRP's own reading of a file. It has no reader for Li and Lim's."""
    import pyvrp

    if family_of(path) != "li-lim":
        read = pyvrp.read(path, "dimacs" if family_of(path) == "prizes" else "exact")
        # It bars a site by a leg of 2**44, with which its local search may never end. A leg that
        # outlasts every shift bars it too.
        legs = [np.minimum(matrix, 10_000 * SCALE) for matrix in read.distance_matrices()]
        return read.replace(distance_matrices=legs, duration_matrices=legs)
    count, capacity, _ = np.loadtxt(path, int, max_rows=1)
    rows = np.loadtxt(path, int, skiprows=1)
    times, matrix = scaled(rows[:, 4:7]), distances(rows[:, 1:3])
    shipments = [
        pyvrp.Shipment(first, second, *times[first], *times[second], [scaled(load)])
        for first, load, second in rows[:, [0, 3, 8]]
        if second
    ]
    vans = pyvrp.VehicleType(
        count, [scaled(capacity)], fixed_cost=scaled(fixed_cost), tw_late=times[0, 1]
    )
    places = [pyvrp.Location(x, y) for x, y in rows[:, 1:3]]
    return pyvrp.ProblemData(
        places, [], [pyvrp.Depot(0)], [vans], [matrix], [matrix], [], shipments
    )


def pyvrp_routes(problem: fr.Problem, instance, solution) -> Routes:
    def location(activity) -> int:
        if activity.is_client():
            return instance.client(activity.idx).location
        shipment = instance.shipment(activity.idx)
        return (shipment.pickup if activity.is_pickup() else shipment.delivery).location

    # A type's name lists the positions of its vehicles in the file.
    idle = [
        list(map(int, kind.name.split(","))) if kind.name else list(range(kind.num_available))
        for kind in instance.vehicle_types()
    ]
    routes: Routes = [[] for _ in problem.vehicles]
    for route in solution.routes():
        calls = [problem.network.places[location(each)] for each in route if not each.is_depot()]
        routes[idle[route.vehicle_type()].pop()] = calls
    return routes


def with_pyvrp(path: Path, problem: fr.Problem, seconds: float, seed: int) -> Routes:
    import pyvrp

    instance = pyvrp_data(path, problem.vehicles[0].fixed_cost)
    result = pyvrp.solve(instance, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False)
    return pyvrp_routes(problem, instance, result.best)


def with_vroom(path: Path, problem: fr.Problem, seconds: float, _: int) -> Routes | None:
    """VROOM has no prizes and no limit on a route's duration, and takes no seed."""
    if problem.constraints & {"penalty", "max_duration"}:
        return None
    import vroom

    def window(period) -> vroom.TimeWindow:
        return vroom.TimeWindow(*scaled(period).tolist()) if period else vroom.TimeWindow()

    def step(stop: fr.Stop) -> dict:
        work = {"default_service": int(scaled(stop.service.a1))}
        where = {"id": stop.place, "location": index(stop.place)}
        return where | work | {"time_windows": [window(stop.window)]}

    request, index, unit = vroom.Input(), problem.network.index, cost_unit(path)
    request.set_durations_matrix("car", distances(problem.network.geography.points).tolist())
    for number, van in enumerate(problem.vehicles):
        costs = round(SCALE * van.fixed_cost / unit), round(3600 * van.distance_cost / unit)
        limits = {"capacity": [int(van.capacity)], "time_window": window(van.shift)}
        ends = index(van.start), index(van.end)
        request.add_vehicle(
            vroom.Vehicle(number, *ends, costs=vroom.VehicleCosts(*costs), **limits)
        )
    for stop in problem.stops:
        request.add_job(vroom.Job(**step(stop), delivery=[int(stop.demand)]))
    for each in problem.shipments:
        halves = (vroom.ShipmentStep(**step(half)) for half in (each.pickup, each.delivery))
        request.add_job(vroom.Shipment(*halves, amount=[int(each.load)]))
    routes: Routes = [[] for _ in problem.vehicles]
    for route in request.solve(5, 1, timedelta(seconds=seconds)).to_dict()["routes"]:
        routes[route["vehicle"]] = [step["id"] for step in route["steps"] if "id" in step]
    return routes


PEERS = {"pyvrp": with_pyvrp, "vroom": with_vroom}


def evaluated(problem: fr.Problem, routes: Routes) -> fr.Plan:
    pairs = zip(problem.vehicles, routes, strict=True)
    return fr.evaluate(problem, [calls and [van.start, *calls, van.end] for van, calls in pairs])


def judged(plan: fr.Plan, path: Path, best: dict[str, str]) -> tuple[float, str]:
    """Return the gap to the best known cost, or NaN for a plan that fails, and a table's cell."""
    if missed := sum(left.stop.penalty is None for left in plan.unserved):
        return math.nan, f"{missed} unserved"
    if broken := [each.kind for each in plan.violations if np.max(each.amount) > TOLERANCE]:
        return math.nan, f"breaks {broken[0]}"
    if not best["vehicles"]:
        gap = plan.score / cost_unit(path) / float(best["best_known"]) - 1
        return gap, f"{gap:.2%}"
    gap = sum(route.distance for route in plan.routes) / float(best["best_known"]) - 1
    cell = f"{gap:.2%}, with {len(plan.routes)} vehicles for {best['vehicles']}"
    return gap if len(plan.routes) <= int(best["vehicles"]) else math.nan, cell


def mean_text(gaps: tuple[float, ...]) -> str:
    """Average the plans that serve every required stop, with no more vehicles than the best."""
    counted = [gap for gap in gaps if not math.isnan(gap)]
    return f"{mean(counted):.2%} on {len(counted)} of {len(gaps)}" if counted else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help=f"instances, or {', '.join(FAMILIES.values())}")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    flags, folder = parser.parse_args(), data.folder() / "fleet-rules"
    with (folder / "best-known.csv").open() as file:
        known = {next(folder.glob(f"{row['name']}.*")): row for row in csv.DictReader(file)}
    chosen = [p for p in known if not flags.names or {p.stem, family_of(p)} & set(flags.names)]
    solvers, gaps = ["fuzzyroute", *flags.peers], defaultdict(list)
    tables.header("instance", *solvers)
    for path in chosen:
        problem, _ = fr.read_problem(path)
        plans = [fr.solve(problem, solver=flags.solver, time_limit=flags.seconds, seed=flags.seed)]
        found = (PEERS[peer](path, problem, flags.seconds, flags.seed) for peer in flags.peers)
        plans += [routes and evaluated(problem, routes) for routes in found]
        results = [judged(plan, path, known[path]) if plan else (math.nan, "") for plan in plans]
        tables.row(path.stem, *(cell for _, cell in results))
        gaps[family_of(path)].append([gap for gap, _ in results])
    tables.header("family's mean gap", *solvers)
    for family, rows in gaps.items():
        tables.row(family, *map(mean_text, zip(*rows, strict=True)))


if __name__ == "__main__":
    main()
