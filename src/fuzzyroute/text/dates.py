"""A column of dates with times of day, in any one spelling that is not ambiguous."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.text.faults import MOST_GATHERED, Report

BLANKS = frozenset({"", "na", "n/a", "nan", "nat", "null", "none", "-"})

_TIME = re.compile(
    r"[T ,]+(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?([ap]m)?"
    r" ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_EPOCH = re.compile(r"\d{9,10}(\.\d+)?")
#: A spreadsheet's count of days, from 1954 to 2119, as it is saved from a cell with no format.
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
_SERIAL_OF_1970 = 25_569
_SEPARATORS = re.compile(r"[-/., ]+")
_DAY_FIRST, _MONTH_FIRST = ("%d %m %Y", "%d %m %y"), ("%m %d %Y", "%m %d %y")
_CERTAIN = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_FIRST_DAY = datetime(1970, 1, 1)


class Moments(NamedTuple):
    """Seconds since 1970; not a number where a cell is blank."""

    #: As the local clock showed them.
    local: NDArray[np.float64]
    #: With any offset from UTC taken off, so that differences hold when the clocks change.
    universal: NDArray[np.float64]


def parse_dates(cells: Sequence[str], report: Report, day_first: bool | None) -> Moments:
    has_serials = any(_SERIAL.fullmatch(cell) and not cell.isdecimal() for cell in cells)
    seconds, offsets = np.full(len(cells), np.nan), np.zeros(len(cells))
    dates: dict[str, list[int]] = {}
    for index, cell in enumerate(cells):
        time = _TIME.search(cell, max(len(cell) - 40, 0))
        if time is None and _EPOCH.fullmatch(cell):
            seconds[index] = float(cell)
        elif has_serials and _SERIAL.fullmatch(cell):
            seconds[index] = round((float(cell.replace(",", ".")) - _SERIAL_OF_1970) * 86_400)
        elif time is not None or cell.lower() not in BLANKS:
            dates.setdefault(cell[: time.start()] if time else cell, []).append(index)
            seconds[index] = _seconds_of_day(time) if time else 0
            if seconds[index] > 86_400:
                report(index, f'is "{cell:.60}", which is no time of day.')
            if time and time[5]:
                offsets[index] = float(time[5][0] + "1") * (
                    3600 * int(time[5][1:]) + 60 * int(time[6] or 0)
                )
    for rows, midnight in zip(dates.values(), _midnights(dates, report, day_first), strict=True):
        seconds[rows] += midnight
    return Moments(seconds, seconds - offsets)


def _seconds_of_day(time: re.Match[str]) -> float:
    hour = int(time[1]) % 12 + 12 * (time[4].lower() == "pm") if time[4] else int(time[1])
    return 3600 * hour + 60 * int(time[2]) + float((time[3] or "0").replace(",", "."))


def _midnights(dates: dict[str, list[int]], report: Report, day_first: bool | None) -> list[float]:
    """Read all dates in the one spelling that fits them all."""
    is_dotted = all("." in date for date in dates)  # nobody writes the month first with dots
    month_first = () if day_first or (is_dotted and day_first is None) else _MONTH_FIRST
    spellings = (*_CERTAIN, *(() if day_first is False else _DAY_FIRST), *month_first)
    readings = [_read(list(dates), spelling) for spelling in spellings]
    best = min(readings, key=lambda reading: reading.count(None))
    for (date, rows), midnight in zip(dates.items(), best, strict=True):
        if midnight is None:
            report(rows[0], f'has "{date:.60}", which is no date like the others.')
    others = (reading for reading in readings if None not in reading and reading != best)
    if other := next(others, None):
        date = next(date for date, a, b in zip(dates, best, other, strict=True) if a != b)
        report(
            dates[date][0],
            f'has "{date}", and no date in the file shows whether the day or the month comes '
            "first. Give --day-first or --month-first.",
        )
    return [midnight or 0 for midnight in best]


def _read(dates: list[str], spelling: str) -> list[float | None]:
    """Read the dates that have a spelling, and give up after many that do not."""
    read: list[float | None] = [None] * len(dates)
    misses = 0
    for index, date in enumerate(dates):
        try:
            day = datetime.strptime(_SEPARATORS.sub(" ", date).strip(), spelling)
            read[index] = (day - _FIRST_DAY).total_seconds()
        except ValueError:
            if (misses := misses + 1) > MOST_GATHERED:
                break
    return read
