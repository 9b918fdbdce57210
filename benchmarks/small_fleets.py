"""How often each solver, at its default settings, equals a brute force on small made-up days.

python -m benchmarks.small_fleets --cases 300 --solvers local ga --families rules --failures

The brute force's answers are kept in the temporary folder, so only the first run waits for them.
"""

import argparse
import hashlib
import json
import tempfile
import time
from pathlib import Path

import fuzzyroute as fr
from benchmarks import tables
from tests import brute_force, random_days
from tests.brute_force import BruteForce, Outcome, outcome_of

FAMILIES = {
    "fleets": random_days.random_fleet,
    "rules": random_days.random_rules_day,
    "periods": random_days.random_periods_day,
}
SOLVERS = ("exhaustive", "local", "aco", "ga")


def optimum(family: str, seed: int) -> Outcome:
    sources = b"".join(Path(module.__file__).read_bytes() for module in (brute_force, random_days))
    folder = f"fuzzyroute-optima-{hashlib.sha256(sources).hexdigest()[:16]}"
    path = Path(tempfile.gettempdir(), folder, f"{family}-{seed}.json")
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        best, unfinished = BruteForce(FAMILIES[family](seed)).best(), path.with_suffix(".part")
        unfinished.write_text(json.dumps(best))
        unfinished.replace(path)
    return Outcome(*json.loads(path.read_text()))


def failure(family: str, seed: int, solver: str, best: Outcome) -> str | None:
    """Say how a solver's plan differs from the best, if it does."""
    day = FAMILIES[family](seed)
    try:
        found = outcome_of(fr.solve(day.problem, solver=solver, **day.settings))
    except fr.FuzzyRouteError as error:
        # With no rule that could leave a stop out, there is no plan unless it serves them all.
        is_right = isinstance(error, fr.NoRouteError) and best.lost_stops > 0
        return None if is_right and not day.problem.constraints else repr(error)
    rules = " ".join(sorted(day.problem.constraints))
    told = f"{tuple(found)} for {tuple(best)}; {rules}; {day.settings}"
    return None if found.matches(best) else told


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=300, help="days of each family")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--solvers", nargs="+", default=SOLVERS)
    parser.add_argument("--failures", action="store_true", help="print each seed that is missed")
    asked = parser.parse_args()
    seeds = range(asked.first, asked.first + asked.cases)
    tables.header("days", "solver", "cases", "optimal", "processor time a case")
    for family in asked.families:
        best = {seed: optimum(family, seed) for seed in seeds}
        for solver in asked.solvers:
            failure(family, seeds[0], solver, best[seeds[0]])  # compiles what the solver needs
            began = time.process_time()
            found = {seed: failure(family, seed, solver, best[seed]) for seed in seeds}
            seconds = (time.process_time() - began) / len(seeds)
            missed = {seed: told for seed, told in found.items() if told}
            share = f"{1 - len(missed) / len(seeds):.1%}"
            tables.row(family, f"`{solver}`", len(seeds), share, f"{seconds:.3f} s")
            for seed in missed if asked.failures else ():
                print(f"  seed {seed}: {missed[seed]}")


if __name__ == "__main__":
    main()
