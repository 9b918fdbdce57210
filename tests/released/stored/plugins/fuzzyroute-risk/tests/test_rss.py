from itertools import permutations

import numpy as np
import pytest

import fuzzyroute as fr
from fuzzyroute import fuzzy
from fuzzyroute.testing import check_arithmetic
from fuzzyroute_risk import RootSumOfSquares


def random_times(size, seed):
    return np.sort(np.random.default_rng(seed).uniform(1, 100, (size, size, 4)))


def test_it_keeps_the_contract():
    check_arithmetic("rss")


def test_four_equal_legs_have_four_times_the_middle_and_twice_the_spreads():
    leg = fr.Trapezoid.from_spreads(10, 1, 2, 5)
    assert fuzzy.to_spreads(fuzzy.total([leg] * 4, RootSumOfSquares())).tolist() == [40, 2, 4, 10]


def test_a_rounding_error_below_zero_is_no_spread():
    assert RootSumOfSquares().decode(np.array([5, -1e-17, 0, 4])).tolist() == [5, 5, 5, 7]


def test_the_bounds_are_the_least_corners_and_no_lower():
    low, high = np.array([[20.0, 1, 4, 9], [30, 16, 25, 36]])
    assert RootSumOfSquares().corner_bounds(low, high).tolist() == [11, 16, 21, 24]


@pytest.mark.parametrize("seed", range(3))
def test_the_proven_tour_is_the_best_of_all(seed):
    times = random_times(8, seed)
    tours = np.array([(0, *rest, 0) for rest in permutations(range(1, 8))])
    totals = fuzzy.total(times[tours[:, :-1], tours[:, 1:]], RootSumOfSquares())
    plan = fr.solve(fr.Problem(fr.Network.from_matrix(times)), arithmetic="rss")
    assert (plan.score, plan.optimal) == (pytest.approx(fuzzy.Centroid().score(totals).min()), True)


def test_the_bounds_allow_a_proof_past_eleven_stops():
    problem = fr.Problem(fr.Network.from_matrix(random_times(13, seed=0)))
    assert fr.solve(problem, arithmetic="rss", ranking="cvar", solver="exhaustive").optimal
