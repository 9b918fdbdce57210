"""Small random days against a brute force. benchmarks/small_fleets.py tries hundreds more."""

import subprocess
import sys
from functools import cache

import pytest

import fuzzyroute as fr
from tests.brute_force import BruteForce, outcome_of
from tests.random_days import random_fleet, random_periods_day, random_rules_day

FAMILIES = [random_fleet, random_rules_day, random_periods_day]


@cache
def solved(family, seed):
    day = family(seed, stops=5 if family is random_fleet else 3 + (seed % 4 == 0))
    return day, BruteForce(day).best()


def missed(solver, family, seeds):
    days = {seed: solved(family, seed) for seed in seeds}
    return [
        seed
        for seed, (day, best) in days.items()
        if not outcome_of(fr.solve(day.problem, solver=solver, **day.settings)).matches(best)
    ]


@pytest.mark.parametrize("family", FAMILIES)
def test_exhaustive_always_agrees(family):
    """28 seeds have each arithmetic with each ranking."""
    assert missed("exhaustive", family, range(28)) == []


@pytest.mark.parametrize(("solver", "first"), [("local", 0), ("aco", 1), ("ga", 2)])
def test_a_heuristic_nearly_always_agrees(solver, first):
    misses = {family.__name__: missed(solver, family, range(first, 28, 3)) for family in FAMILIES}
    assert sum(map(len, misses.values())) <= 1, misses


def test_auto_proves_a_tiny_fleet_without_numba():
    program = """
import sys
import fuzzyroute as fr

plane = fr.Network.from_coordinates([(n, n * n % 7) for n in range(7)], metric="euclidean")
stops = [fr.Stop(n, demand=1, window=(0, 40)) for n in range(1, 7)]
plan = fr.solve(fr.Problem(plane, stops, [fr.Vehicle(0, capacity=room) for room in (3, 4)]))
print(plan.stats.solver, plan.optimal, len(plan.routes), "numba" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.split() == ["exhaustive", "True", "2", "False"], done.stderr
