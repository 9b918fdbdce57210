"""How long `exhaustive` takes to prove a made-up fleet of nine stops, as rules are added.

python -m benchmarks.fleet_proofs --limit 30

The days are hard on purpose: four kinds of vehicle, room for nearly any order, one-way times and
the `correlated` arithmetic.
"""

import argparse
import time

import numpy as np

import fuzzyroute as fr
from benchmarks import tables
from tests.networks import random_times

#: For each row, the rules of a vehicle and the settings.
RULES = {
    "none": ({}, {}),
    "`deadline` ranking": ({}, {"ranking": "deadline:time=500"}),
    "`balance`": ({}, {"balance": 1}),
    "costs and limits": ({"fixed_cost": 50, "max_duration": 900, "max_driving": 700}, {}),
    "wide windows": ({}, {}),
    "wide windows, `BEST`": ({"depart": fr.BEST, "waiting_cost": 1}, {}),
    "a break": ({"breaks": [fr.Break(30, window=(200, 400))]}, {}),
    "wide windows, a break": ({"breaks": [fr.Break(30, (200, 400))], "waiting_cost": 1}, {}),
    "periods": ({}, {}),
    "periods, `standard`": ({}, {"arithmetic": "standard"}),
    "`reload`, 7 stops": ({"reload": 15}, {}),
}


def problem_of(name: str, seed: int) -> fr.Problem:
    rng, count = np.random.default_rng(seed), 7 if "reload" in name else 9
    times = random_times(count + 2, seed, symmetric=False)
    network = fr.Network.from_matrix(times)
    if "periods" in name:
        rush = fr.Network.from_matrix(1.5 * times)
        network = fr.Network.from_periods({0: network, 150: rush, 400: network})
    windows = [(t, t + 1200) if "windows" in name else None for t in rng.uniform(0, 400, count)]
    stops = [fr.Stop(2 + n, demand=1, service=(5, 10, 20), window=w) for n, w in enumerate(windows)]
    vehicles = [
        fr.Vehicle(start, end=end, capacity=9 - start, **RULES[name][0])
        for start, end in [(0, 0), (0, 1), (1, 1), (1, fr.ANYWHERE)]
    ]
    return fr.Problem(network, stops, vehicles)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--limit", type=float, default=30, help="seconds for each proof")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--rules", nargs="+", choices=RULES, default=list(RULES))
    asked = parser.parse_args()
    tables.header("rules", "proven", "longest processor time")
    for name in asked.rules:
        settings = {"solver": "exhaustive", "arithmetic": "correlated", "time_limit": asked.limit}
        proven, longest = 0, 0.0
        for seed in range(asked.seeds):
            problem, began = problem_of(name, seed), time.process_time()
            proven += fr.solve(problem, **settings | RULES[name][1]).optimal
            longest = max(longest, time.process_time() - began)
        tables.row(name, f"{proven} of {asked.seeds}", f"{longest:.1f} s")


if __name__ == "__main__":
    main()
