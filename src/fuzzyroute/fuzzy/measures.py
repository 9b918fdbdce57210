"""What can be read off trapezoids. Each function takes shape (..., 4) and broadcasts."""

import numpy as np
from numpy.typing import ArrayLike

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy.arrays import Floats, join, split


def typical(times: Floats) -> Floats:
    """Return the middle of a2 and a3."""
    return (times[..., 1] + times[..., 2]) / 2


def to_spreads(trapezoids: ArrayLike) -> Floats:
    """Return (m, w, α, β): the core's middle and half-width, and the left and right spreads."""
    a1, a2, a3, a4 = split(trapezoids)
    return join((a2 + a3) / 2, (a3 - a2) / 2, a2 - a1, a4 - a3)


def from_spreads(spreads: ArrayLike) -> Floats:
    """Return the corners of trapezoids given as (m, w, α, β)."""
    middle, half_width, left, right = split(spreads)
    a2, a3 = middle - half_width, middle + half_width
    return join(a2 - left, a2, a3, a3 + right)


def membership(trapezoids: ArrayLike, value: ArrayLike) -> Floats:
    """Return how well `value` fits, from 0 outside the support to 1 in the core."""
    a1, a2, a3, a4 = split(trapezoids)
    return np.minimum(_ramp(value, a1, a2), _ramp(np.negative(value), -a4, -a3))


def alpha_cut(trapezoids: ArrayLike, level: ArrayLike) -> Floats:
    """Return the interval whose membership is at least `level`, as shape (..., 2)."""
    a1, a2, a3, a4 = split(trapezoids)
    share = _level(level)
    return join(_between(a1, a2, share), _between(a3, a4, 1 - share))


def possibility(trapezoids: ArrayLike, limit: ArrayLike) -> Floats:
    """Return how possible "at most `limit`" is."""
    a1, a2, _, _ = split(trapezoids)
    return _ramp(limit, a1, a2)


def necessity(trapezoids: ArrayLike, limit: ArrayLike) -> Floats:
    """Return how certain "at most `limit`" is."""
    _, _, a3, a4 = split(trapezoids)
    return _ramp(limit, a3, a4)


def credibility(trapezoids: ArrayLike, limit: ArrayLike) -> Floats:
    """Return how credible "at most `limit`" is: the mean of possibility and necessity."""
    return (possibility(trapezoids, limit) + necessity(trapezoids, limit)) / 2


def quantile(trapezoids: ArrayLike, level: ArrayLike) -> Floats:
    """Return the least value that is met with credibility `level`."""
    a1, a2, a3, a4 = split(trapezoids)
    share = 2 * _level(level)
    return np.where(share <= 1, _between(a1, a2, share), _between(a3, a4, share - 1))


def median_average(trapezoids: ArrayLike) -> Floats:
    """Return the mean of the four corners."""
    a1, a2, a3, a4 = split(trapezoids)
    return ((a1 + a2) + (a3 + a4)) / 4


def _ramp(value: ArrayLike, foot: Floats, top: Floats) -> Floats:
    """Rise from 0 at `foot` to 1 at `top`; a step that is 1 at equality where they meet."""
    point = np.asarray(value, dtype=np.float64)
    width = np.where(top > foot, top - foot, 1.0)
    return np.where(point >= top, 1.0, (np.clip(point, foot, top) - foot) / width)


def _between(low: Floats, high: Floats, share: Floats) -> Floats:
    """Interpolate so that shares 0 and 1 give the ends exactly."""
    return np.where(share == 1, high, low + share * (high - low))


def _level(level: ArrayLike) -> Floats:
    share = np.asarray(level, dtype=np.float64)
    if not ((share >= 0) & (share <= 1)).all():
        raise InputError(f"A level lies between 0 and 1, and {share} does not.")
    return share
