"""How often the heuristics reach the proven optimum, and what the proof costs."""

import itertools
import resource

import numpy as np

import fuzzyroute as fr
from benchmarks import data, tables
from benchmarks.instances import fuzzy_cities, tour_of

ARITHMETICS = ("standard", "lattice", "weakest")
INSTANCES = range(10, 14)


def objectives(problem: fr.Problem):
    """Yield settings. The deadlines fall on either slope of the quickest typical tour."""
    for arithmetic in ARITHMETICS:
        bold = fr.solve(problem, arithmetic=arithmetic, ranking="mean-of-maxima", solver="ga")
        deadlines = [f"deadline:time={bold.done_by(level)}" for level in (0.3, 0.65)]
        for ranking in ("centroid", "median-average", "credibility", *deadlines):
            yield bold, {"arithmetic": arithmetic, "ranking": ranking}


def heuristics() -> None:
    excess = {"planning on midpoints": [], "aco": [], "ga": []}
    for size, instance, one_way in itertools.product((16, 17, 18), INSTANCES, (False, True)):
        problem = tour_of(fuzzy_cities(size, instance, one_way))
        for bold, settings in objectives(problem):
            optimum = fr.solve(problem, solver="exhaustive", **settings).score
            plans = [fr.solve(problem, solver=solver, **settings) for solver in ("aco", "ga")]
            for name, plan in zip(
                excess, [fr.evaluate(problem, bold, **settings), *plans], strict=True
            ):
                # A deadline's score is a credibility, and may be 0: take the plain difference.
                scale = 1 if settings["ranking"].startswith("deadline") else optimum
                excess[name].append((plan.score - optimum) / scale)
    tables.header("16 to 18 cities", "runs", "optimal", "worst excess")
    for name, values in excess.items():
        tables.row(
            name, len(values), f"{np.mean(np.array(values) < 1e-9):.1%}", f"{max(values):.2%}"
        )


def proofs() -> None:
    def slowest(times: list[np.ndarray], rankings: tuple[str, ...]) -> str:
        plans = [
            fr.solve(tour_of(matrix), solver="exhaustive", arithmetic=arithmetic, ranking=ranking)
            for matrix, arithmetic, ranking in itertools.product(times, ARITHMETICS, rankings)
        ]
        assert all(plan.optimal for plan in plans)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        return f"{max(plan.stats.seconds for plan in plans):.1f} s", f"{megabytes:.0f} MB"

    usual = ("centroid", "median-average", "credibility", "deadline:time=900")
    cities = [fuzzy_cities(18, 0, one_way) for one_way in (False, True)]
    tables.header("`exhaustive`", "slowest", "process peak so far")
    tables.row("18 stops", *slowest(cities, usual))
    tables.row(
        "18 stops, all times equal", *slowest([np.ones((18, 18, 1)) * [0.1, 0.2, 0.3, 0.7]], usual)
    )
    tables.row(
        "18 stops, hopeless or idle deadline",
        *slowest(cities, ("deadline:time=1", "deadline:time=1e9")),
    )
    tables.row("20 stops", *slowest([fuzzy_cities(20, 0, one_way=True)], usual))


def ulysses() -> None:
    problem = fr.Problem(fr.read_network(data.folder() / "fuzzy" / "ulysses16.csv"))
    rankings = ("mean-of-maxima", "median-average", "centroid", "credibility:level=0.9")
    tables.header("ulysses16", *rankings)
    for arithmetic in ("standard", "lattice"):
        settings = {"arithmetic": arithmetic, "legs": "direct"}
        scores = (
            {
                f"{fr.solve(problem, ranking=r, solver=s, **settings).score:.4f}"
                for s in ("exhaustive", "aco", "ga")
            }
            for r in rankings
        )
        tables.row(f"`{arithmetic}`", *(" or ".join(sorted(found)) for found in scores))


if __name__ == "__main__":
    proofs()
    fr.warmup()
    ulysses()
    heuristics()
