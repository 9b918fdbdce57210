import operator

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyroute import InputError, Trapezoid, fuzzy

corners = st.lists(st.integers(-50, 50), min_size=4, max_size=4).map(sorted)


@pytest.mark.parametrize(
    ("given_as", "expected"),
    [
        (3, (3, 3, 3, 3)),
        ((1, 2), (1, 1, 2, 2)),
        ([1, 2, 4], (1, 2, 2, 4)),
        (np.arange(4), (0, 1, 2, 3)),
    ],
)
def test_every_form_of_time_is_a_trapezoid(given_as, expected):
    assert tuple(Trapezoid.of(given_as)) == expected


@pytest.mark.parametrize("bad", [(5, 3, 4), (1, np.nan), (1, np.inf), None, "3", True, (), [1] * 5])
def test_what_is_no_fuzzy_number_is_refused(bad):
    with pytest.raises(InputError):
        Trapezoid.of(bad)


def test_membership_and_cuts():
    time = Trapezoid(1, 3, 4, 8)
    assert [time.membership(x) for x in (0, 1, 2, 3, 4, 6, 8, 9)] == [0, 0, 0.5, 1, 1, 0.5, 0, 0]
    assert [time.alpha_cut(level) for level in (0, 0.5, 1)] == [(1, 8), (2, 6), (3, 4)]
    with pytest.raises(InputError, match="between 0 and 1"):
        time.alpha_cut(1.5)


def test_a_side_without_spread_is_a_step_that_is_one_at_equality():
    time = Trapezoid(2, 2, 5, 5)
    assert [time.possibility(x) for x in (1.9, 2)] == [0, 1]
    assert [time.necessity(x) for x in (4.9, 5)] == [0, 1]
    assert [time.membership(x) for x in (1.9, 2, 5, 5.1)] == [0, 1, 1, 0]


@given(corners)
def test_spreads_go_both_ways(values):
    time = Trapezoid(*values)
    assert Trapezoid.from_spreads(*time.to_spreads()) == time
    assert Trapezoid(1, 2, 4, 7).to_spreads() == (3, 1, 1, 3)


@given(corners, st.floats(0.01, 1))
def test_a_quantile_is_the_least_time_met_with_that_credibility(values, level):
    time = Trapezoid(*values)
    assert time.credibility(time.quantile(level) + 1e-9) >= level - 1e-12
    assert time.credibility(time.quantile(level) - 1e-6) < level


@given(corners, st.integers(-60, 60))
def test_possibility_and_necessity_follow_from_membership(values, limit):
    grid = np.arange(-61, 62, 1 / 512)
    grades = fuzzy.membership(values, grid)
    assert Trapezoid(*values).possibility(limit) == pytest.approx(grades[grid <= limit].max())
    assert Trapezoid(*values).necessity(limit) == pytest.approx(
        1 - grades[grid > limit].max(), abs=0.01
    )


def test_measures_broadcast_over_arrays():
    times = np.array([[[0, 2, 4, 8]], [[1, 1, 1, 1]]])
    assert fuzzy.quantile(times, [0.25, 0.75]).tolist() == [[1, 6], [1, 1]]
    assert fuzzy.credibility(times, 6).tolist() == [[0.75], [1]]
    assert fuzzy.alpha_cut(times, 0.5).tolist() == [[[1, 6]], [[1, 1]]]


def test_operators_take_plain_numbers_on_either_side():
    time = Trapezoid(1, 2, 4, 8)
    assert tuple(10 - time) == (2, 6, 8, 9)
    assert tuple(8 / time) == tuple(time)
    assert tuple(-2 * time) == (-16, -8, -4, -2)
    assert sum([time, time]) == time * 2


@pytest.mark.parametrize("apply", [operator.add, operator.sub, operator.mul, operator.truediv])
@pytest.mark.parametrize(
    "left",
    [np.float64(-10), np.float32(10), np.int64(10), np.uint8(10), np.array(10.0)]
    + [np.arange(1, size + 1) ** 2 for size in (1, 2, 3, 4)],
    ids=repr,
)
def test_numpy_on_the_left_acts_like_python(apply, left):
    time = Trapezoid(1, 2, 3, 4)
    result = apply(left, time)
    assert isinstance(result, Trapezoid)
    assert result == apply(left.tolist(), time)


def test_a_numpy_number_minus_a_time_does_not_fall():
    assert tuple(np.float64(10) - Trapezoid(1, 2, 3, 4)) == (6, 7, 8, 9)


def test_other_numpy_operations_work_on_the_corners():
    time, total = Trapezoid(1, 2, 3, 4), np.zeros(4)
    total += time
    assert (total == time).all()
    assert np.maximum(time, 2).tolist() == [2, 2, 3, 4]
    assert (np.array([1, 2, 2, 1]) * time).tolist() == [1, 4, 6, 4]
    assert (np.ones(4) @ time, np.sum(time), np.max(time)) == (10, 10, 4)
    assert (np.ones((5, 4)) + time).shape == (5, 4)
