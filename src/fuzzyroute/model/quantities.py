"""Moments, windows, loads, rates and skills, checked once as they enter the model."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from itertools import pairwise
from numbers import Real
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from fuzzyroute.errors import InputError, located
from fuzzyroute.fuzzy.rankings import TOLERANCE
from fuzzyroute.fuzzy.trapezoid import NO_TIME, Time, Trapezoid
from fuzzyroute.model.loads import Amount
from fuzzyroute.network.times import LONGEST_TIME, corners_of

#: From when until when. A side that is free is infinite.
Period: TypeAlias = tuple[float, float]
#: One number, or one for each kind of load, such as weight and volume.
Load: TypeAlias = float | tuple[float, ...]

ALWAYS: Period = (-math.inf, math.inf)
MOST_WINDOWS = 50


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


def windows_from(window: object, windows: object, whose: str) -> tuple[Period, ...]:
    """Return the windows that `window` or `windows` gives, in order of time."""
    single = None if window is None else period_of(window, f"The window of {whose}")
    if windows is None or not (given := _values(windows)):
        return () if single is None else (single,)
    if len(given) > MOST_WINDOWS:
        raise InputError(f"{whose} has {len(given):,} windows, and can have {MOST_WINDOWS}.")
    several = sorted(period_of(each, f"Each of the windows of {whose}") or ALWAYS for each in given)
    for (_, closes), (opens, _) in pairwise(several):
        if opens < closes:
            raise InputError(
                f"The windows of {whose} overlap: one opens at {opens:.12g}, before another "
                f"closes at {closes:.12g}. Give them as one."
            )
    if single not in (None, span_of(several)):
        raise InputError(f"{whose} has both window and windows. Give one of them.")
    return () if several == [ALWAYS] else tuple(several)


def span_of(windows: Sequence[Period]) -> Period | None:
    """Return the period from the first opening to the last closing."""
    return (windows[0][0], windows[-1][1]) if windows else None


def typical(time: Trapezoid) -> float:
    return (time.a2 + time.a3) / 2


def is_past(moment: float, limit: float) -> bool:
    """Tell whether a moment is past a limit by more than rounding."""
    return moment > limit + TOLERANCE * abs(limit)


def amount_of(given: object, what: str) -> float:
    """Check a rate, a limit or a crisp time."""
    if not _is_number(given) or not 0 <= given <= LONGEST_TIME:
        raise InputError(f"{what} is a number, 0 or more, not {given!r:.60}.")
    return float(given)


def limit_of(given: object, what: str) -> float | None:
    """Like `amount_of`, where None and infinity both mean that there is none."""
    return None if given is None or given == math.inf else amount_of(given, what)


def time_of(time: Time, what: str) -> Trapezoid:
    if time is NO_TIME:
        return NO_TIME
    corners = corners_of([time], lambda _: what)
    with located(what):
        return Trapezoid.of(corners[0])


def skills_of(given: object, what: str) -> frozenset[Hashable]:
    """A text by itself is one skill."""
    try:
        return frozenset(given if isinstance(given, Set) else _values(given))
    except TypeError:
        raise InputError(f'{what} are names, as in {{"cold"}}, not {given!r:.60}.') from None


def goods_of(given: object, what: str) -> Load:
    """Check a load to be carried. Nothing of several kinds is the same as nothing."""
    load = 0.0 if given is None else load_of(given, what)
    return load if not isinstance(load, tuple) or any(load) else 0.0


def load_of(given: object, what: str, most: float = LONGEST_TIME) -> Load:
    values = _values(given)
    if not values or not all(_is_number(value) and 0 <= value <= most for value in values):
        raise InputError(f"{what} is a number, 0 or more, or a list of those, not {given!r:.60}.")
    return as_load(values)


def as_load(values: Iterable[float]) -> Load:
    numbers = tuple(value if isinstance(value, Amount) else float(value) for value in values)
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
