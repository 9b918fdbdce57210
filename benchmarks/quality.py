"""Published answers: a fuzzy optimum, four optimal tours, and five optima within ten seconds."""

import fuzzyroute as fr
from benchmarks import data, tables
from fuzzyroute.formats.networks.tsplib import read_tour

SEEDS = range(3)


def fuzzy_optimum() -> None:
    problem = fr.Problem(fr.read_network(data.folder() / "fuzzy" / "ulysses16.csv"))
    tables.header("solver", "ulysses16, whose optimum is 7099.8652")
    for solver in ("exhaustive", "aco", "ga", "auto"):
        tables.row(solver, f"{fr.solve(problem, solver=solver, legs='direct').score:.4f}")


def optimal_tours() -> None:
    tables.header("tour", "evaluated", "published")
    for name in ("att48", "bayg29", "berlin52", "gr666"):
        tour = read_tour(fr.Source.open(data.tsplib(name).with_suffix(".opt.tour")))
        plan = fr.evaluate(fr.Problem(fr.read_network(data.tsplib(name))), [tour])
        tables.row(name, f"{plan.score:g}", data.optimum(name))


def gaps() -> None:
    names = ("pcb442", "gr666", "pr1002", "ft70", "ftv170")
    tables.header("worst gap of 3 seeds, 10 s", *names)
    for solver in ("ga", "aco"):
        tables.row(f"`{solver}`", *(f"{worst_gap(name, solver):.3%}" for name in names))


def worst_gap(name: str, solver: str) -> float:
    problem = fr.Problem(fr.read_network(data.tsplib(name)))
    scores = [fr.solve(problem, solver=solver, time_limit=10, seed=seed).score for seed in SEEDS]
    return max(scores) / data.optimum(name) - 1


if __name__ == "__main__":
    fr.warmup()
    fuzzy_optimum()
    optimal_tours()
    gaps()
