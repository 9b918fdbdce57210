"""At 200 and 1,000 stops: the fuzzy search beside the two ways of avoiding it.

The shortcuts solve a crisp problem with the same solver, on midpoints or on ranked legs.
"""

import itertools

import numpy as np

import fuzzyroute as fr
from benchmarks import tables
from benchmarks.instances import fuzzy_cities, tour_of

ARITHMETICS = ("standard", "lattice", "weakest")
RANKINGS = fr.Engine().registry.rankings


def trials(size: int, solver: str, one_way: bool):
    """Yield the gain over the better shortcut, and the time as a multiple of a crisp solve."""
    times = fuzzy_cities(size, seed=0, one_way=one_way)
    problem = tour_of(times)

    def crisp(ranking: str) -> fr.Plan:
        return fr.solve(tour_of(RANKINGS.build(ranking).score(times)), solver=solver)

    on_midpoints = crisp("mean-of-maxima")
    for ranking in ("centroid", "median-average", "credibility", "deadline"):
        # Every single leg meets a deadline for the whole tour, so rank legs by their centroid.
        on_ranked_legs = crisp(ranking.replace("deadline", "centroid"))
        for arithmetic in ARITHMETICS:
            settings = {"arithmetic": arithmetic, "ranking": ranking}
            if ranking == "deadline":
                usual = fr.evaluate(problem, on_ranked_legs, arithmetic=arithmetic)
                settings["ranking"] += f":time={usual.done_by(0.7)}"
            shortcuts = on_midpoints, on_ranked_legs
            better = min(fr.evaluate(problem, plan, **settings).score for plan in shortcuts)
            plan = fr.solve(problem, solver=solver, **settings)
            multiple = plan.stats.seconds / on_midpoints.stats.seconds
            gain = better - plan.score if ranking == "deadline" else 1 - plan.score / better
            yield ranking, gain, multiple


if __name__ == "__main__":
    fr.warmup()
    tables.header("stops", "solver", "runs", "worse", "gain: mean, most", "time: median, most")
    for size, solver in itertools.product((200, 1_000), ("ga", "aco")):
        runs = [run for one_way in (False, True) for run in trials(size, solver, one_way)]
        gains = [gain for ranking, gain, _ in runs if ranking != "deadline"]
        multiples = [multiple for *_, multiple in runs]
        tables.row(
            f"{size:,}",
            f"`{solver}`",
            len(runs),
            sum(gain < -1e-12 for _, gain, _ in runs),
            f"{np.mean(gains):.2%}, {max(gains):.2%}",
            f"{np.median(multiples):.1f}×, {max(multiples):.1f}×",
        )
