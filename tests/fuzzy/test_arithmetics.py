import operator

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyroute import InputError
from fuzzyroute.fuzzy import Lattice, Standard, Weakest, total
from tests.oracles import add_up

ALL = {"standard": Standard(), "lattice": Lattice(), "weakest": Weakest()}
corners = st.lists(st.integers(-20, 20), min_size=4, max_size=4).map(sorted)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("standard", [3, 7, 10, 15]), ("weakest", [4, 7, 10, 13]), ("lattice", [4.5, 7.5, 9.5, 12.5])],
)
def test_the_sum_of_two(name, expected):
    assert ALL[name].add((1, 2, 4, 7), (2, 5, 6, 8)).tolist() == expected
    assert ALL[name].add([(1, 2, 4, 7)] * 2, (2, 5, 6, 8)).tolist() == [expected] * 2


@pytest.mark.parametrize("name", ALL)
@given(legs=st.lists(corners, min_size=1, max_size=6))
def test_totals_agree_with_the_definitions(name, legs):
    assert total(legs, ALL[name]).tolist() == add_up(legs, name).tolist()


@pytest.mark.parametrize("name", ALL)
def test_corner_bounds_are_the_least_corners_in_a_box(name):
    rng = np.random.default_rng(0)
    low = rng.random(4)
    high = low + rng.random(4)
    vertices = np.where(rng.random((500, 4)) < 0.5, low, high)
    assert ALL[name].corner_bounds(low, high) == pytest.approx(
        ALL[name].decode(vertices).min(axis=0)
    )


@pytest.mark.parametrize(
    ("method", "operation"),
    [("subtract", operator.sub), ("multiply", operator.mul), ("divide", operator.truediv)],
)
@given(a=corners, b=corners.filter(lambda b: b[0] > 0 or b[3] < 0))
def test_standard_operations_span_every_outcome(method, operation, a, b):
    def outcomes(low, high):
        return operation(np.linspace(a[low], a[high], 9)[:, None], np.linspace(b[low], b[high], 9))

    support, core = outcomes(0, 3), outcomes(1, 2)
    expected = [support.min(), core.min(), core.max(), support.max()]
    assert getattr(Standard(), method)(a, b) == pytest.approx(expected)


@pytest.mark.parametrize(("method", "middle"), [("subtract", 6), ("multiply", 27), ("divide", 3)])
def test_lattice_operations_keep_the_widest_spreads(method, middle):
    result = getattr(Lattice(), method)((5, 7, 11, 12), (1, 2, 4, 7))
    assert result.tolist() == [middle - 4, middle - 2, middle + 2, middle + 5]


def test_division_by_what_may_be_zero():
    with pytest.raises(InputError, match="may be zero"):
        Standard().divide((1, 2, 3, 4), (0, 1, 2, 3))
    with pytest.raises(InputError, match="middle is zero"):
        Lattice().divide((1, 2, 3, 4), (-2, -1, 1, 3))
    assert Lattice().divide((4, 4, 4, 4), (0, 2, 2, 3)).tolist() == [0, 2, 2, 3]
