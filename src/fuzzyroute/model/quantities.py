"""The rules for moments, periods and loads, checked once as they enter the model."""

import math
from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.network.times import LONGEST_TIME

#: From when until when. A side that is free is infinite.
Period: TypeAlias = tuple[float, float]
#: One number, or one for each kind of load, such as weight and volume.
Load: TypeAlias = float | tuple[float, ...]

ALWAYS: Period = (-math.inf, math.inf)


def moment_of(given: object, what: str) -> float:
    if not _is_number(given) or not abs(given) <= LONGEST_TIME:
        raise InputError(f"{what} takes a number in the network's unit, not {given!r:.60}.")
    return float(given)


def period_of(given: object, what: str) -> Period | None:
    """Check a pair of moments, either of which may be None. A pair of Nones is no period."""
    sides = _values(given)
    if len(sides) != 2:
        raise InputError(f"{what} is a pair (from, until), not {given!r:.60}.")
    first, last = (
        free if side is None or side == free else moment_of(side, what)
        for side, free in zip(sides, ALWAYS, strict=True)
    )
    if first > last:
        raise InputError(f"{what} ends at {last:.12g}, before it begins at {first:.12g}.")
    return None if (first, last) == ALWAYS else (first, last)


def load_of(given: object, what: str, most: float = LONGEST_TIME) -> Load:
    values = _values(given)
    if not values or not all(_is_number(value) and 0 <= value <= most for value in values):
        raise InputError(f"{what} is a number, 0 or more, or a list of those, not {given!r:.60}.")
    return as_load(values)


def as_load(values: Iterable[float]) -> Load:
    numbers = tuple(map(float, values))
    return numbers[0] if len(numbers) == 1 else numbers


def load_text(load: Load) -> str:
    """Spell a load for people.

    >>> load_text(7.0), load_text((0.1 + 0.2, 4.0))
    ('7', '(0.3, 4)')
    """
    return f"({', '.join(map(load_text, load))})" if isinstance(load, tuple) else f"{load:.12g}"


def _values(given: object) -> list[Any]:
    given = given.tolist() if isinstance(given, np.ndarray) else given
    if isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping | Set):
        return list(given)
    return [given]


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool)
