"""Days of the week as people type them. Monday is 0."""

import re
from contextlib import suppress
from datetime import date

from fuzzyroute.errors import InputError

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEK = frozenset(range(7))
_GROUPS = {
    **dict.fromkeys(("weekday", "weekdays", "workday", "workdays"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends"), "sat-sun"),
    **dict.fromkeys(("all", "any", "daily", "everyday", "*"), "mon-sun"),
}


def weekday(given: object) -> int:
    """Read a day such as "tue", a date, or a date's text such as "2024-03-05"."""
    if isinstance(given, date):
        return given.weekday()
    with suppress(ValueError):
        return date.fromisoformat(str(given).strip()).weekday()
    if (day := _named(str(given).lower().strip())) is None:
        raise InputError(f'Write the day as mon to sun, or as 2024-03-05, not "{given!s:.60}".')
    return day


def weekdays(text: str) -> frozenset[int]:
    """Read days and ranges of days.

    >>> sorted(weekdays("Fri-Mon")), sorted(weekdays("tue, weekend"))
    ([0, 4, 5, 6], [1, 5, 6])
    """
    chosen: set[int] = set()
    tidy = re.sub(r" ?(?:[-–—]|\bto\b) ?", "-", " ".join(text.lower().split()))
    for part in re.split(r"(?:[,;|/&+ ]|\band\b)+", tidy.replace("every day", "daily")):
        ends = [_named(name) for name in _GROUPS.get(part, part).split("-")]
        found = [end for end in ends if end is not None]
        if len(found) != len(ends) or len(ends) > 2:
            raise InputError(f'Write days as mon-fri or sat,sun, not "{text:.60}".')
        chosen |= {(found[0] + step) % 7 for step in range((found[-1] - found[0]) % 7 + 1)}
    return frozenset(chosen)


def weekdays_text(days: frozenset[int]) -> str:
    """Spell days as `weekdays` reads them.

    >>> weekdays_text(frozenset({0, 1, 2, 3, 4})), weekdays_text(frozenset({0, 5, 6}))
    ('mon-fri', 'mon,sat-sun')
    """
    firsts, lasts = ([day for day in sorted(days) if day + side not in days] for side in (-1, 1))
    runs = (dict.fromkeys(run) for run in zip(firsts, lasts, strict=True))
    return ",".join("-".join(WEEKDAYS[day][:3] for day in run) for run in runs)


def _named(name: str) -> int | None:
    name = name.removesuffix(".")
    fits = (day for day, whole in enumerate(WEEKDAYS) if f"{whole}s".startswith(name))
    return next(fits, None) if name[1:] else None
