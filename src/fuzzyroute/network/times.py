"""The rules for travel times, service times and distances, checked once as they enter the model."""

import math
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy.arrays import CORNER_SOURCES, Floats, Ints
from fuzzyroute.fuzzy.trapezoid import numbers_in

#: Any route's total must stay a finite float.
LONGEST_TIME = 1e300
_SHAPES = {(width,) for width in CORNER_SOURCES}


def corners_of(values: Sequence[object], subject: Callable[[int], str]) -> Floats:
    """Check times given in any mix of forms, and return them as shape (len(values), 4).

    `subject(i)` names the owner of the i-th time in an error. Infinite times pass.
    """
    if (plain := _as_one_array(values)) is not None:
        check_times(plain, subject)
        return plain.take(CORNER_SOURCES[plain.shape[1]], axis=1)
    rows = []
    for index, value in enumerate(values):
        try:
            numbers = numbers_in(value)
        except InputError as error:
            raise InputError(f"{subject(index)} has no usable time: {error}") from None
        if fault := time_fault(numbers):
            raise InputError(f"{subject(index)} {fault}")
        rows.append([numbers[source] for source in CORNER_SOURCES[len(numbers)]])
    return np.array(rows, dtype=np.float64).reshape(-1, 4)


def check_times(times: Floats, subject: Callable[[int], str]) -> None:
    """Check an array of shape (count, 1 to 4) by the same rules as `corners_of`."""
    if len(faulty := faulty_times(times)):
        index = int(faulty[0])
        raise InputError(f"{subject(index)} {time_fault(times[index].tolist())}")


def faulty_times(times: Floats) -> Ints:
    """Return the rows that `check_times` would refuse."""
    first, last = times[:, 0], times[:, -1]
    sound = (first >= 0) & ((last <= LONGEST_TIME) | (first == math.inf))
    for column in range(1, times.shape[1]):
        sound &= times[:, column - 1] <= times[:, column]
    return np.flatnonzero(~sound)


def check_distances(distances: Floats, subject: Callable[[int], str]) -> None:
    if not (sound := (distances >= 0) & (distances <= LONGEST_TIME)).all():
        index = int(sound.argmin())
        raise InputError(
            f"{subject(index)} has the distance {distances[index]:.12g}, "
            "which must be a finite number of at least 0."
        )


def usable_distances(values: Sequence[Any]) -> Floats | None:
    """Return distances that an input has beside its times, unless any is absent or faulty."""
    try:
        distances = np.array(values, dtype=np.float64)
        check_distances(distances.reshape(len(values)), str)
    except (TypeError, ValueError, OverflowError):
        return None
    return distances.ravel() if len(values) else None


def _as_one_array(values: Sequence[Any]) -> Floats | None:
    """Return shape (count, 1 to 4) if all times are plain numbers in one form, as most are."""
    rows = [value if isinstance(value, tuple | list | np.ndarray) else (value,) for value in values]
    try:
        kinds = set(map(type, chain.from_iterable(rows)))
        array = np.array(rows, dtype=np.float64) if kinds <= {int, float, np.float64} else None
    except (TypeError, ValueError, OverflowError):
        return None
    return array if array is not None and array.shape[1:] in _SHAPES else None


def time_fault(numbers: Sequence[float]) -> str | None:
    """Say what is wrong with one time, in words that follow its owner's name."""
    if any(map(math.isnan, numbers)):
        rule = "must be numbers" if len(numbers) > 1 else "is not a number"
    elif min(numbers) < 0:
        rule = "must not be negative"
    elif sorted(numbers) != list(numbers):
        rule = "must not decrease"
    elif numbers[-1] > LONGEST_TIME and numbers[0] < math.inf:
        rule = f"must not exceed {LONGEST_TIME:g} (a road that is missing is infinite throughout)"
    else:
        return None
    spelt = ", ".join(f"{number:.12g}" for number in numbers)
    return f"has {'times' if len(numbers) > 1 else 'the time'} {spelt}, which {rule}."
