"""Units of time, durations such as 1:05:30, and times of day."""

import math
import re

from fuzzyroute.errors import InputError

SECONDS_IN = {"s": 1, "min": 60, "h": 3600}
_SPELLINGS = {
    "s": ("s", "sec", "secs", "second", "seconds"),
    "min": ("min", "mins", "minute", "minutes"),
    "h": ("h", "hr", "hrs", "hour", "hours"),
}
UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings}

_DURATION = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_TIME_OF_DAY = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?\s*([ap]m)?", re.IGNORECASE)


def unit_named(spelling: object) -> str:
    """Return "s", "min" or "h"."""
    if (unit := UNITS.get(str(spelling).strip().lower())) is None:
        raise InputError(f'The unit of time is s, min or h, not "{spelling}".')
    return unit


def unit_in_header(header: str) -> str | None:
    """Find the unit in a column's name, such as "time (min)", "time_s" or "minutes"."""
    words = re.findall(r"[a-z0-9]+", header.lower())
    is_minimum = words[-1:] == ["min"] and len(words) == 1
    return None if not words or is_minimum else UNITS.get(words[-1])


def duration_seconds(text: str) -> float | None:
    """Read h:mm:ss, perhaps after "2 days", or return None."""
    if (parts := _DURATION.fullmatch(text)) is None:
        return None
    hours = 24 * int(parts[1] or 0) + int(parts[2])
    return 3600 * hours + 60 * int(parts[3]) + float(parts[4].replace(",", "."))


def time_of_day(text: str, unit: str | None) -> float:
    """Return a time such as 08:00 or 2:30 pm as so many units after midnight."""
    parts = _TIME_OF_DAY.fullmatch(text.strip())
    if parts is None or int(parts[1]) > (12 if parts[4] else 23):
        raise InputError(f'"{text:.60}" is not a time of day, such as 08:00.')
    if unit is None:
        raise InputError(
            f"To start at {text}, say which unit the times are in: --unit s, min or h."
        )
    hour = int(parts[1]) % 12 + 12 * (parts[4].lower() == "pm") if parts[4] else int(parts[1])
    return (3600 * hour + 60 * int(parts[2]) + int(parts[3] or 0)) / SECONDS_IN[unit]


def clock_text(moment: float, unit: str, round_up: bool = False) -> str:
    """Show a moment to the minute. A promise is rounded up, so that it still holds.

    >>> clock_text(520.2, "min"), clock_text(520.2, "min", round_up=True), clock_text(25, "h")
    ('08:40', '08:41', '01:00+1d')
    """
    minutes = moment * SECONDS_IN[unit] / 60
    days, rest = divmod(math.ceil(minutes - 1e-9) if round_up else math.floor(minutes + 0.5), 1440)
    return f"{rest // 60:02}:{rest % 60:02}" + (f"{days:+}d" if days else "")
