"""One vehicle with windows, a shift and loads, against brute force."""

import pytest

import fuzzyroute as fr
from fuzzyroute.fuzzy import Centroid, Credibility
from tests.days import assert_sound, brute_force, random_day

ENDS = [(0, 0), (0, 1), (0, None), (None, 1), (None, None)]


class Spread:
    """Neither linear nor monotone."""

    def score(self, times):
        return times[..., 3] - 0.9 * times[..., 0]


@pytest.mark.parametrize("arithmetic", ["standard", "lattice", "weakest"])
@pytest.mark.parametrize("seed", range(15))
def test_exhaustive_agrees_with_brute_force(arithmetic, seed):
    problem, times = random_day(5, seed, ends=ENDS[seed % 5], missing=0.15 * (seed % 4 == 3))
    ranking, level = [Centroid(), Credibility(), Spread()][seed % 3], [0.9, 0.4, 1, 0.7][seed % 4]
    plan = fr.solve(
        problem, solver="exhaustive", arithmetic=arithmetic, ranking=ranking, on_time=level
    )
    unserved, score = brute_force(problem, times, arithmetic, ranking.score, level)
    assert (len(plan.unserved), plan.score, plan.optimal) == (unserved, pytest.approx(score), True)
    assert_sound(plan, problem, times, arithmetic, served=5 - unserved)


@pytest.mark.parametrize("seed", range(20))
def test_pyvrp_agrees_with_exhaustive(seed):
    problem, times = random_day(8, seed, ends=ENDS[seed % 5], missing=0.15 * (seed % 4 == 3))
    best, found = (
        fr.solve(problem, solver=solver, ranking="graded-mean")
        for solver in ("exhaustive", "pyvrp")
    )
    assert (len(found.unserved), found.score) == (len(best.unserved), pytest.approx(best.score))
    assert_sound(found, problem, times, served=8 - len(best.unserved))
    assert fr.evaluate(problem, found, found.config).routes == found.routes
