import numpy as np
import pytest

import fuzzyroute as fr
from fuzzyroute import fuzzy
from fuzzyroute.testing import check_ranking
from fuzzyroute_risk import ConditionalValueAtRisk

TIMES = np.sort(np.random.default_rng(0).uniform(0, 100, (20, 4)))


@pytest.mark.parametrize("level", [0, 0.3, 0.5, 0.9, 1])
def test_it_keeps_the_contract(level):
    check_ranking(f"cvar:level={level}")


@pytest.mark.parametrize("level", [0, 0.1, 0.49, 0.5, 0.51, 0.9, 1])
def test_the_score_is_the_mean_of_the_quantiles_above_the_level(level):
    midpoints = (np.arange(20_000) + 0.5) / 20_000
    quantiles = fuzzy.quantile(TIMES[:, None], level + (1 - level) * midpoints)
    # One of the slices holds the jump from a2 to a3, and is off by less than 100 / 20,000.
    expected = pytest.approx(quantiles.mean(axis=1), abs=0.005)
    assert ConditionalValueAtRisk(level).score(TIMES) == expected


@pytest.mark.parametrize("level", ["-0.1", "90", "nan"])
def test_a_level_out_of_range_is_refused(level):
    problem = fr.Problem(fr.Network.from_matrix(np.ones((3, 3))))
    with pytest.raises(fr.InputError, match=r'"cvar".*level'):
        fr.solve(problem, ranking=f"cvar:level={level}")


def test_it_avoids_a_long_tail_that_the_quantile_does_not_see():
    steady, risky = (10, 10, 10, 10), (5, 5, 5, 14)
    times = np.array([[steady, steady, risky], [risky, steady, steady], [steady, risky, steady]])
    problem = fr.Problem(fr.Network.from_matrix(times, "ABC"))
    bold, wary = (fr.solve(problem, ranking=f"{r}:level=0.7") for r in ("credibility", "cvar"))
    assert (bold.routes[0].stops, wary.routes[0].stops) == (tuple("ACBA"), tuple("ABCA"))
    assert (wary.score, wary.optimal) == (30, True)
