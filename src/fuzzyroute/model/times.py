"""The rules for travel and service times, checked once as they enter the model."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy.arrays import CORNER_SOURCES, Floats
from fuzzyroute.fuzzy.trapezoid import numbers_in

#: Any route's total must stay a finite float.
LONGEST_TIME = 1e300


def corners_of(values: Sequence[object], subject: Callable[[int], str]) -> Floats:
    """Check times given in any mix of forms, and return them as shape (len(values), 4).

    `subject(i)` names the owner of the i-th time in an error. Infinite times pass.
    """
    rows = []
    for index, value in enumerate(values):
        try:
            numbers = numbers_in(value)
        except InputError as error:
            raise InputError(f"{subject(index)} has no usable time: {error}") from None
        if fault := _fault(numbers):
            raise InputError(f"{subject(index)} {fault}")
        rows.append([numbers[source] for source in CORNER_SOURCES[len(numbers)]])
    return np.array(rows, dtype=np.float64).reshape(-1, 4)


def check_times(times: Floats, subject: Callable[[int], str]) -> None:
    """Check an array of shape (count, 1 to 4) by the same rules as `corners_of`."""
    first, last = times[:, 0], times[:, -1]
    sound = (first >= 0) & ((last <= LONGEST_TIME) | (first == math.inf))
    for column in range(1, times.shape[1]):
        sound &= times[:, column - 1] <= times[:, column]
    if not sound.all():
        index = int(sound.argmin())
        raise InputError(f"{subject(index)} {_fault(times[index].tolist())}")


def _fault(numbers: Sequence[float]) -> str | None:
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
