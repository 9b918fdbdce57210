"""Very large and very small requests, threads, time limits and start-up."""

import os
import tempfile
import time

import numpy as np

import fuzzyroute as fr
from benchmarks import crisp, data, peers, tables
from benchmarks.instances import fuzzy_cities, tour_of
from benchmarks.processes import command, run

LARGE = """
import numpy as np, fuzzyroute as fr
plan = fr.solve(fr.Problem({}), time_limit=58)
assert len(set(plan.routes[0].stops)) == {}
print(plan.score)
"""


def large() -> None:
    done = run("-c", LARGE.format(f"fr.read_network({str(data.tsplib('d18512'))!r})", 18_512))
    gap = float(done.output) / data.optimum("d18512") - 1
    tables.row(
        "d18512, whole process", f"{gap:.2%} in {done.seconds:.0f} s, {done.megabytes:.0f} MB"
    )
    points = "np.random.default_rng(0).random((100_000, 2))"
    done = run(
        "-c", LARGE.format(f"fr.Network.from_coordinates({points}, metric='euclidean')", 100_000)
    )
    gap = float(done.output) / (0.7124 * 100_000**0.5) - 1
    tables.row(
        "100,000 uniform points, against the asymptotic optimum 0.7124√n",
        f"{gap:.2%} in {done.seconds:.0f} s, {done.megabytes:.0f} MB",
    )


def start_up() -> None:
    small = "solve", data.tsplib("berlin52")
    seconds = np.median([run("-c", "import fuzzyroute").seconds for _ in range(5)])
    tables.row("`import fuzzyroute`, with Python's own start", f"{seconds:.2f} s")
    tables.row(
        "solving berlin52 by command",
        f"{np.median([command(*small).seconds for _ in range(3)]):.1f} s",
    )
    with tempfile.TemporaryDirectory() as empty:
        first = run("-m", "fuzzyroute", *small, environment=os.environ | {"NUMBA_CACHE_DIR": empty})
    tables.row("the same the first time, compiling", f"{first.seconds:.0f} s")


def wall_time(problem: fr.Problem, **settings: object) -> float:
    began = time.perf_counter()
    fr.solve(problem, **settings)
    return time.perf_counter() - began


def requests() -> None:
    for size in (25, 100):
        problems = [tour_of(fuzzy_cities(size, seed, seed % 2)) for seed in range(20)]
        times = 1000 * np.array([wall_time(problem) for problem in problems])
        tables.row(
            f"{size} fuzzy stops, default settings",
            f"median {np.median(times):.0f} ms, most {max(times):.0f} ms",
        )


def limits() -> None:
    points = np.random.default_rng(0).random((5_000, 2))
    networks = [fr.Network.from_coordinates(points), fr.Network.from_matrix(crisp.straight(points))]
    problems = [*map(fr.Problem, networks), tour_of(fuzzy_cities(2_000, 0, one_way=True))]
    overruns = [
        (wall_time(problem, solver=solver, time_limit=limit) - limit, limit)
        for problem in problems
        for solver, limit in (("auto", 0.2), ("auto", 1), ("aco", 0.5), ("ga", 0.5), ("local", 0.5))
    ]
    overrun, limit = max(overruns)
    tables.row(
        "worst overrun of a limit, 2,000 to 5,000 stops", f"{1000 * overrun:.0f} ms, of {limit} s"
    )


def threads() -> None:
    """Give both thread counts the same work, and show that the tours are as good."""
    problem = fr.Problem(fr.read_network(data.tsplib("pcb3038")))
    for solver, iterations in (("ga:population=40", None), ("aco", 160)):
        measured = []
        for count in (1, 2):
            settings = {
                "solver": solver,
                "threads": count,
                "iteration_limit": iterations and iterations // count,
            }
            plans = [fr.solve(problem, seed=seed, **settings) for seed in range(4)]
            gap = np.mean([plan.score for plan in plans]) / data.optimum("pcb3038") - 1
            measured.append((sum(plan.stats.seconds for plan in plans), gap))
        (one, gap_of_one), (two, gap_of_two) = measured
        tables.row(
            f"`{solver}` on pcb3038, two threads against one",
            f"{one / two:.2f} times sooner; gap {gap_of_two:.3%} against {gap_of_one:.3%}",
        )


def ants() -> None:
    for name in ("berlin52", "kroA100"):
        instance = crisp.load(name)
        rate = (
            500
            * len(instance.matrix)
            / wall_time(fr.Problem(instance.network), solver="aco-classic:iterations=500")
        )
        theirs = peers.acopy_rate(instance.matrix, iterations=5)
        tables.row(
            f"`aco-classic` on {name}",
            f"{rate:,.0f} tours a second, {rate / theirs:.0f} times acopy's",
        )


if __name__ == "__main__":
    command("warmup")
    tables.header("work", "result")
    large()  # first, while this process is small: a child's peak memory includes its parent's
    start_up()
    fr.warmup()
    for measure in (requests, limits, threads, ants):
        measure()
