import csv

import numpy as np
import pytest
import skfuzzy
from FuzzyMath import FuzzyNumberFactory
from hypothesis import given
from hypothesis import strategies as st

import fuzzyroute as fr
from fuzzyroute import fuzzy

RANKINGS = fr.Engine().registry.rankings
SPECS = [name if name != "deadline" else "deadline:time=20" for name in RANKINGS]
corners = st.lists(st.integers(0, 40), min_size=4, max_size=4).map(sorted)


def score(spec, times):
    return RANKINGS.build(spec).score(np.array(times, dtype=float))


@pytest.mark.parametrize(
    ("spec", "times", "expected"),
    [
        ("centroid", (156, 156, 167, 189), 167 + 11 / 12),
        ("centroid", (4, 4, 4, 4), 4),
        ("centroid", (1, 1.25, 1.25, 3), 1.75),
        ("first-of-maxima", (-5, -4, -2, -1), -4),
        ("last-of-maxima", (-5, -4, -2, -1), -2),
        ("bisector", (4, 4, 4, 4), 4),
        ("median-average", (1, 2, 4, 9), 4),
        ("graded-mean", (0, 3, 6, 12), 5),
        ("liou-wang:pessimism=0.25", (1, 3, 5, 15), 4),
        ("credibility:level=0.25", (1, 3, 5, 15), 2),
        ("credibility:level=0.9", (156, 156, 167, 189), 184.6),
        ("deadline:time=178", (156, 156, 167, 189), 0.25),
        ("deadline:time=0.3", [0.1 + 0.2] * 4, 0),
    ],
)
def test_reference_scores(spec, times, expected):
    assert score(spec, times) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("centroid", "centroid"),
        ("bisector", "bisector"),
        ("mean-of-maxima", "mom"),
        ("first-of-maxima", "som"),
        ("last-of-maxima", "lom"),
    ],
)
@given(times=corners.filter(lambda times: times[0] < times[3]))
def test_scikit_fuzzy_agrees(ours, theirs, times):
    # On the corners alone, its bisector goes wrong where two of them coincide.
    grid = np.arange(times[0], times[3] + 0.1, 0.25)
    expected = skfuzzy.defuzz(grid, skfuzzy.trapmf(grid, times), theirs)
    assert score(ours, times) == pytest.approx(expected)


@given(
    times=corners.filter(lambda t: t[0] < t[1] and t[2] < t[3]),  # it divides by each spread
    limit=st.integers(0, 40).map(lambda whole: whole + 0.5),
)
def test_fuzzymath_agrees_on_credibility(times, limit):
    time, deadline = FuzzyNumberFactory.trapezoidal(*times), FuzzyNumberFactory.crisp_number(limit)
    possible = float(time.possibility_undervaluation(deadline))
    necessary = np.clip(float(time.necessity_undervaluation(deadline)), 0, 1)
    credible = (possible + necessary) / 2
    assert score(f"deadline:time={limit}", times) == pytest.approx(1 - credible)
    if credible not in (0, 0.5, 1):
        assert score(f"credibility:level={credible}", times) == pytest.approx(limit)


def test_published_median_averages(data):
    with (data / "fuzzy" / "ranking-sets.csv").open() as file:
        rows = [[float(cell) for cell in row[1:]] for row in list(csv.reader(file))[1:]]
    assert score("median-average", [row[:4] for row in rows]) == pytest.approx(
        [row[4] for row in rows]
    )


@pytest.mark.parametrize("spec", SPECS)
@given(a=corners, b=corners)
def test_declarations_are_true(spec, a, b):
    ranking = RANKINGS.build(spec)
    assert ranking.monotone
    assert score(spec, np.maximum(a, b)) >= score(spec, a) - 1e-12
    if ranking.linear:
        assert score(spec, np.add(a, b)) == pytest.approx(score(spec, a) + score(spec, b))


@pytest.mark.parametrize("spec", SPECS)
def test_batches_of_any_shape(spec):
    times = np.sort(np.random.default_rng(0).random((2, 3, 4)) * 40)
    assert score(spec, times).tolist() == [[score(spec, time) for time in row] for row in times]


@pytest.mark.parametrize("spec", ["centroid", "bisector"])
@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_extreme_scales(spec, scale):
    times = np.array([1, 2, 3, 20])
    assert score(spec, times * scale) / scale == pytest.approx(score(spec, times))


def test_comparison_follows_the_ranking_and_forgives_rounding():
    risky, steady = (10, 11, 11, 25), (12, 13, 13, 15)
    assert fuzzy.compare(risky, steady, fuzzy.MeanOfMaxima()) == -1
    assert fuzzy.compare(risky, steady, fuzzy.Centroid()) == 1
    assert fuzzy.compare(fr.Trapezoid.of(0.1 + 0.2), fr.Trapezoid.of(0.3)) == 0
