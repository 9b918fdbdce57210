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
_AMOUNT = re.compile(r"(\d[\d.,]*)\s*([a-z]+)\.?", re.IGNORECASE)
_COMPOUND = re.compile(
    r"(?:(\d{1,6}) ?h(?:ours?|rs?)? ?)?(?:(\d{1,6}) ?(?:m(?:in(?:ute)?s?)?|$) ?)?"
    r"(?:(\d{1,6}) ?s(?:ec(?:ond)?s?)?)?",
    re.IGNORECASE,
)
_TIME_OF_DAY = re.compile(
    r"""
    (?P<hour>\d{1,2})
    (?: (?P<mark>[:.]|\ ?h\ ?|) (?P<minute>[0-5]\d) (?::(?P<second>[0-5]\d(?:[.,]\d{1,9})?))? )?
    \ ? (?: (?P<half>[ap])\.?\ ?m\.? | (?P<word>h|hrs?|uhr|o['’]?clock) )?
    (?:\ ?\+(?P<days>\d{1,4})d)?
    """,
    re.IGNORECASE | re.VERBOSE,
)
_NAMED_TIMES = {"noon": "12:00", "midday": "12:00", "12 noon": "12:00", "midnight": "00:00"}
DAY = 86_400
SAY_UNIT = "Say which unit the network's times are in: --unit s, min or h."


def unit_named(spelling: object) -> str:
    """Return "s", "min" or "h"."""
    if (unit := UNITS.get(str(spelling).strip().lower())) is None:
        raise InputError(f'The unit of time is s, min or h, not "{spelling}".')
    return unit


def conversion(old: str | None, new: str | None) -> float:
    """Return what turns times in one unit into another; 1 if either is unknown."""
    return SECONDS_IN[old] / SECONDS_IN[new] if old and new else 1


def duration_seconds(text: str) -> float | None:
    """Read h:mm:ss, perhaps after "2 days", or a time in several units. Else return None.

    >>> duration_seconds("0:01:30"), duration_seconds("1 h 30 min"), duration_seconds("1h30")
    (90.0, 5400, 5400)
    """
    if parts := _DURATION.fullmatch(text):
        hours = 24 * int(parts[1] or 0) + int(parts[2])
        return 3600 * hours + 60 * int(parts[3]) + float(parts[4].replace(",", "."))
    parts = _COMPOUND.fullmatch(text)
    if parts is None or sum(map(bool, parts.groups())) < 2:
        return None
    return 3600 * int(parts[1] or 0) + 60 * int(parts[2] or 0) + int(parts[3] or 0)


def split_duration(cell: str) -> tuple[str, str | None]:
    """Part a cell such as "5 min" into its number and its unit, if it names one."""
    parts = _AMOUNT.fullmatch(cell) if len(cell) < 100 else None
    unit = parts and UNITS.get(parts[2].lower())
    return (parts[1], unit) if parts and unit else (cell, None)


def time_of_day(text: str, unit: str | None) -> float:
    """Return a time such as 08:00, 2:30 pm or 01:00+1d as so many units after midnight."""
    if (seconds := seconds_after_midnight(text)) is None:
        raise InputError(f'"{text:.60}" is not a time of day, such as 08:00 or 01:00+1d.')
    if unit is None:
        raise InputError(
            f"To use the time of day {text}, say which unit the times are in: --unit s, min or h."
        )
    return seconds / SECONDS_IN[unit]


def seconds_after_midnight(text: str, latest: int = DAY) -> int | None:
    """Read a time of day, to the second. A plain number, such as 9 or 9.30, is none.

    >>> [seconds_after_midnight(text) for text in ("9h30", "9.30 a.m.", "9 Uhr", "9.30")]
    [34200, 34200, 32400, None]
    """
    text = " ".join(text.split())
    parts = _TIME_OF_DAY.fullmatch(_NAMED_TIMES.get(text.lower(), text))
    if parts is None or not (parts["half"] or parts["word"] or (parts["mark"] or ".") != "."):
        return None
    hour = int(parts["hour"])
    if parts["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (parts["half"].lower() == "p")
    second = round(float((parts["second"] or "0").replace(",", ".")))
    seconds = 3600 * hour + 60 * int(parts["minute"] or 0) + second
    return seconds + DAY * int(parts["days"] or 0) if seconds <= latest else None


def clock_text(moment: float, unit: str, rounding: str = "nearest") -> str:
    """Show a moment to the minute. A promise is rounded "up" and a deadline "down".

    >>> clock_text(520.2, "min"), clock_text(520.2, "min", "up"), clock_text(25, "h")
    ('08:40', '08:41', '01:00+1d')
    """
    minutes = moment * SECONDS_IN[unit] / 60
    nudge = {"up": 1 - 1e-9, "nearest": 0.5, "down": 1e-9}[rounding]
    days, rest = divmod(math.floor(minutes + nudge), 1440)
    return f"{rest // 60:02}:{rest % 60:02}" + (f"{days:+}d" if days else "")
