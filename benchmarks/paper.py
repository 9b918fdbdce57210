"""The paper's experiments: prints the tables of docs/paper.md and draws its plots."""

import itertools
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import fuzzyroute as fr
from benchmarks import tables
from benchmarks.instances import fuzzy_cities, tour_of

ROOT = Path(__file__).resolve().parent.parent
ARITHMETICS = ("lattice", "standard")
SIZES, INSTANCES, SEEDS = (16, 17, 18), range(5), range(2)
ALPHAS, BETAS, ROUNDS = (0.1, 0.2, 0.3), (1, 2, 3, 4), (1, 2, 4)
OTHERS = ("ga-classic:pnp=false", "ga-classic:pnp=true", "aco", "ga")


def eleven_cities() -> None:
    problem = fr.Problem(fr.read_network(ROOT / "examples" / "eleven-cities.csv"))
    tables.header(
        "arithmetic", "best tour", "duration", "centroid", "found by iteration: median, most"
    )
    for arithmetic in ARITHMETICS:
        settings = {"arithmetic": arithmetic, "legs": "direct"}
        best = fr.solve(problem, solver="exhaustive", **settings)
        runs = [
            fr.solve(problem, solver="aco-classic", seed=seed, **settings) for seed in range(100)
        ]
        found = [
            run.stats.history[-1].iterations if run.score == best.score else np.inf for run in runs
        ]
        tables.row(
            f"`{arithmetic}`",
            "→".join(best.routes[0].stops),
            f"({', '.join(f'{corner:g}' for corner in best.duration)})",
            f"{best.score:.2f}",
            f"{np.median(found):g}, {max(found):g}",
        )


def trials(arithmetic: str) -> dict:
    """Return, by solver or by (α, β, rounds), rows of (size, % above optimum, seconds)."""
    results = {}
    for size, instance in itertools.product(SIZES, INSTANCES):
        problem = tour_of(fuzzy_cities(size, instance))
        exact = fr.solve(problem, solver="exhaustive", arithmetic=arithmetic)
        results.setdefault("exhaustive", []).append((size, 0, exact.stats.seconds))
        solvers = {name: name for name in OTHERS} | {
            (
                alpha,
                beta,
                rounds,
            ): f"aco-classic:alpha={alpha},beta={beta},iterations={rounds * size}"
            for alpha, beta, rounds in itertools.product(ALPHAS, BETAS, ROUNDS)
        }
        for (key, solver), seed in itertools.product(solvers.items(), SEEDS):
            plan = fr.solve(problem, solver=solver, arithmetic=arithmetic, seed=seed)
            deviation = max(100 * (plan.score / exact.score - 1), 0)
            results.setdefault(key, []).append((size, deviation, plan.stats.seconds))
    return {key: np.array(rows) for key, rows in results.items()}


def named(results: dict) -> dict:
    ants = {
        f"aco-classic, {k}n iterations".replace(" 1n", " n"): results[0.3, 4, k] for k in ROUNDS
    }
    return ants | {name: results[name] for name in (*OTHERS, "exhaustive")}


def print_tables(results: dict) -> None:
    tables.header("arithmetic", "α", *(f"β = {beta}" for beta in BETAS))
    for arithmetic, alpha in itertools.product(ARITHMETICS, ALPHAS):
        means = [[results[arithmetic][alpha, b, k][:, 1].mean() for k in ROUNDS] for b in BETAS]
        tables.row(
            f"`{arithmetic}`", alpha, *(" / ".join(f"{x:.1f}" for x in cell) for cell in means)
        )
    tables.header(
        "arithmetic", "solver", *(f"{size} cities" for size in SIZES), "worst", "ms a run"
    )
    for arithmetic in ARITHMETICS:
        for name, rows in named(results[arithmetic]).items():
            means = (f"{rows[rows[:, 0] == size, 1].mean():.2f}" for size in SIZES)
            worst, seconds = rows[:, 1].max(), rows[:, 2].mean()
            tables.row(f"`{arithmetic}`", name, *means, f"{worst:.2f}", f"{1000 * seconds:.0f}")


def plot_ants(results: dict) -> plt.Figure:
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
    for panel, arithmetic in zip(panels, ARITHMETICS, strict=True):
        for rounds in ROUNDS:
            means = np.array(
                [[results[arithmetic][a, b, rounds][:, 1].mean() for b in BETAS] for a in ALPHAS]
            )
            panel.plot(BETAS, means[1], "o-", label=f"{rounds}n iterations".removeprefix("1"))
            panel.fill_between(BETAS, means.min(axis=0), means.max(axis=0), alpha=0.2)
        panel.axhline(5, color="grey", linestyle="--", label="the paper's 5%")
        panel.set(title=arithmetic, xlabel="β (line: α = 0.2; band: α = 0.1 to 0.3)", xticks=BETAS)
    panels[0].set_ylabel("mean % above the optimum")
    panels[0].legend()
    return figure


def plot_solvers(results: dict) -> plt.Figure:
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
    for panel, arithmetic in zip(panels, ARITHMETICS, strict=True):
        rows = named(results[arithmetic])
        panel.boxplot(
            [part[:, 1] for part in rows.values()], orientation="horizontal", whis=(0, 100)
        )
        panel.axvline(5.5, color="grey", linestyle="--")
        panel.set(title=arithmetic, xlabel="% above the optimum (dashed: 5.5%)")
    panels[0].set_yticks(range(1, len(rows) + 1), list(rows))
    panels[0].invert_yaxis()
    return figure


if __name__ == "__main__":
    fr.warmup()
    eleven_cities()
    measured = {arithmetic: trials(arithmetic) for arithmetic in ARITHMETICS}
    print_tables(measured)
    plot_ants(measured).savefig(ROOT / "docs" / "images" / "paper-ants.png", dpi=100)
    plot_solvers(measured).savefig(ROOT / "docs" / "images" / "paper-solvers.png", dpi=100)
