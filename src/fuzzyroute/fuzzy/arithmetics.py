"""Arithmetics: the ways in which legs add up to a trip."""

from collections.abc import Sequence
from typing import ClassVar, Protocol

import attrs
import numpy as np
from numpy.typing import ArrayLike

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy.arrays import Bools, Floats, join, split
from fuzzyroute.fuzzy.measures import from_spreads, to_spreads

_SUMS = ("sum", "add", np.add, np.sum, sum)
_MAXIMA = ("max", "maximum", np.maximum, np.max, max)


class Arithmetic(Protocol):
    """Turns each leg into channels, which are summed or maximised along a route.

    An arithmetic may also declare `linear = True` and offer `corner_bounds(low, high)`.
    """

    @property
    def reducers(self) -> Sequence[object]:
        """For each channel, "sum" or "max"."""

    def encode(self, times: Floats, /) -> Floats:
        """Shape (..., 4) in, shape (..., channels) out."""

    def decode(self, channels: Floats, /) -> Floats:
        """Shape (..., channels) in, shape (..., 4) out."""


def summed_channels(arithmetic: Arithmetic) -> Bools:
    """Tell, for each channel, whether it is summed rather than maximised."""
    reducers = list(arithmetic.reducers)
    if not reducers or any(reducer not in (*_SUMS, *_MAXIMA) for reducer in reducers):
        raise ValueError(f'reducers must each be "sum" or "max", not {reducers}')
    return np.array([reducer in _SUMS for reducer in reducers])


def total(times: ArrayLike, arithmetic: Arithmetic) -> Floats:
    """Add up legs all at once: shape (..., legs, 4) in, shape (..., 4) out.

    >>> total([(10, 10, 20, 20)] * 3, Lattice()).tolist()
    [40.0, 40.0, 50.0, 50.0]
    """
    channels = arithmetic.encode(join(*split(times)))
    summed = summed_channels(arithmetic)
    return arithmetic.decode(np.where(summed, channels.sum(axis=-2), channels.max(axis=-2)))


@attrs.frozen
class Standard:
    """Each corner adds: all legs may be bad at once."""

    reducers: ClassVar = ("sum", "sum", "sum", "sum")
    linear: ClassVar = True

    def encode(self, times: Floats) -> Floats:
        return times

    def decode(self, channels: Floats) -> Floats:
        return channels

    def corner_bounds(self, low: Floats, high: Floats) -> Floats:
        return low

    def add(self, left: ArrayLike, right: ArrayLike) -> Floats:
        return join(*split(left)) + join(*split(right))

    def subtract(self, left: ArrayLike, right: ArrayLike) -> Floats:
        return join(*split(left)) - join(*reversed(split(right)))

    def multiply(self, left: ArrayLike, right: ArrayLike) -> Floats:
        """Multiply cores and supports as intervals; the true product's sides are curved."""
        return _on_intervals(np.multiply, left, right)

    def divide(self, left: ArrayLike, right: ArrayLike) -> Floats:
        """Divide cores and supports as intervals; the true quotient's sides are curved."""
        lowest, _, _, highest = split(right)
        if ((lowest <= 0) & (highest >= 0)).any():
            raise InputError("Cannot divide by a fuzzy number that may be zero.")
        return _on_intervals(np.divide, left, right)


@attrs.frozen
class Lattice:
    """Middles add, and each spread is the widest of any leg."""

    reducers: ClassVar = ("sum", "max", "max", "max")

    def encode(self, times: Floats) -> Floats:
        return to_spreads(times)

    def decode(self, channels: Floats) -> Floats:
        return from_spreads(channels)

    def corner_bounds(self, low: Floats, high: Floats) -> Floats:
        middle, narrowest, _, right = split(low)
        _, widest, left, _ = split(high)
        a2, a3 = middle - widest, middle + narrowest
        return join(a2 - left, a2, a3, a3 + right)

    def add(self, left: ArrayLike, right: ArrayLike) -> Floats:
        return _on_middles(np.add, left, right)

    def subtract(self, left: ArrayLike, right: ArrayLike) -> Floats:
        return _on_middles(np.subtract, left, right)

    def multiply(self, left: ArrayLike, right: ArrayLike) -> Floats:
        return _on_middles(np.multiply, left, right)

    def divide(self, left: ArrayLike, right: ArrayLike) -> Floats:
        if (to_spreads(right)[..., 0] == 0).any():
            raise InputError("Cannot divide by a fuzzy number whose middle is zero.")
        return _on_middles(np.divide, left, right)


@attrs.frozen
class Weakest:
    """Cores add, and each side is the widest of any leg: one leg at a time is unusual."""

    reducers: ClassVar = ("sum", "sum", "max", "max")

    def encode(self, times: Floats) -> Floats:
        a1, a2, a3, a4 = split(times)
        return join(a2, a3, a2 - a1, a4 - a3)

    def decode(self, channels: Floats) -> Floats:
        a2, a3, left, right = split(channels)
        return join(a2 - left, a2, a3, a3 + right)

    def corner_bounds(self, low: Floats, high: Floats) -> Floats:
        a2, a3, _, right = split(low)
        return join(a2 - high[..., 2], a2, a3, a3 + right)

    def add(self, left: ArrayLike, right: ArrayLike) -> Floats:
        return total(np.stack(np.broadcast_arrays(left, right), axis=-2), self)


def _on_intervals(operation: np.ufunc, left: ArrayLike, right: ArrayLike) -> Floats:
    a1, a2, a3, a4 = split(left)
    b1, b2, b3, b4 = split(right)
    support = np.array([operation(a, b) for a in (a1, a4) for b in (b1, b4)])
    core = np.array([operation(a, b) for a in (a2, a3) for b in (b2, b3)])
    return join(support.min(axis=0), core.min(axis=0), core.max(axis=0), support.max(axis=0))


def _on_middles(operation: np.ufunc, left: ArrayLike, right: ArrayLike) -> Floats:
    first, second = to_spreads(left), to_spreads(right)
    spreads = np.maximum(first, second)
    spreads[..., 0] = operation(first[..., 0], second[..., 0])
    return from_spreads(spreads)
