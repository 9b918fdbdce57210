"""Array types and small array functions. Trapezoids have their corners along the last axis."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzyroute.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

#: Which value gives each corner of a number, an interval, a triangle and a trapezoid.
CORNER_SOURCES = {1: (0, 0, 0, 0), 2: (0, 0, 1, 1), 3: (0, 1, 1, 2), 4: (0, 1, 2, 3)}


def split(trapezoids: ArrayLike) -> tuple[Floats, Floats, Floats, Floats]:
    """Take the last axis apart: shape (..., 4) in, four arrays of shape (...) out."""
    array = np.asarray(trapezoids, dtype=np.float64)
    if array.shape[-1:] != (4,):
        raise InputError(f"An array of trapezoids has shape (..., 4), not {array.shape}.")
    return array[..., 0], array[..., 1], array[..., 2], array[..., 3]


def join(*columns: ArrayLike) -> Floats:
    """Put arrays side by side along a new last axis, each staying contiguous in memory."""
    return np.moveaxis(np.array(np.broadcast_arrays(*columns), dtype=np.float64), 0, -1)


def positions_in(keys: Ints, wanted: Ints) -> Ints:
    """Return where each wanted key is among sorted keys, or -1."""
    if not len(keys):
        return np.full_like(wanted, -1)
    slots = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return np.where(keys[slots] == wanted, slots, -1)


def batches(count: int, size: int) -> Iterator[slice]:
    """Cut `count` items into slices of `size`, and of at least one item."""
    size = max(size, 1)
    return (slice(first, min(first + size, count)) for first in range(0, count, size))
