"""A column of dates with times of day, in any one spelling that is not ambiguous."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.errors import InputError

BLANKS = frozenset({"", "na", "n/a", "nan", "nat", "null", "none", "-"})

_TIME = re.compile(
    r"[T ,]+(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?([ap]m)?"
    r" ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_EPOCH = re.compile(r"\d{9,10}(\.\d+)?")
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


def parse_moments(
    cells: Sequence[str], where: Callable[[int], str], day_first: bool | None
) -> Moments:
    seconds, offsets = np.full(len(cells), np.nan), np.zeros(len(cells))
    dates: dict[str, list[int]] = {}
    for index, cell in enumerate(cells):
        time = _TIME.search(cell, max(len(cell) - 40, 0))
        if time is None and _EPOCH.fullmatch(cell):
            seconds[index] = float(cell)
        elif time is not None or cell.lower() not in BLANKS:
            dates.setdefault(cell[: time.start()] if time else cell, []).append(index)
            seconds[index] = _seconds_of_day(time) if time else 0
            if seconds[index] > 86_400:
                raise InputError(f'{where(index)} is "{cell:.60}", which is no time of day.')
            if time and time[5]:
                offsets[index] = float(time[5][0] + "1") * (
                    3600 * int(time[5][1:]) + 60 * int(time[6] or 0)
                )
    for rows, midnight in zip(dates.values(), _midnights(dates, where, day_first), strict=True):
        seconds[rows] += midnight
    return Moments(seconds, seconds - offsets)


def _seconds_of_day(time: re.Match[str]) -> float:
    hour = int(time[1]) % 12 + 12 * (time[4].lower() == "pm") if time[4] else int(time[1])
    return 3600 * hour + 60 * int(time[2]) + float((time[3] or "0").replace(",", "."))


def _midnights(
    dates: dict[str, list[int]], where: Callable[[int], str], day_first: bool | None
) -> list[float]:
    """Read all dates in the one spelling that fits them all."""
    is_dotted = all("." in date for date in dates)  # nobody writes the month first with dots
    month_first = () if day_first or (is_dotted and day_first is None) else _MONTH_FIRST
    spellings = (*_CERTAIN, *(() if day_first is False else _DAY_FIRST), *month_first)
    readings = [_read_while_fitting(list(dates), spelling) for spelling in spellings]
    longest = max(readings, key=len)
    if len(longest) < len(dates):
        date = list(dates)[len(longest)]
        raise InputError(
            f'{where(dates[date][0])} has "{date:.60}", which is no date like the others.'
        )
    for other in (reading for reading in readings if len(reading) == len(dates)):
        for date, first, second in zip(dates, longest, other, strict=True):
            if first != second:
                raise InputError(
                    f'{where(dates[date][0])} has "{date}", and no date in the file shows whether '
                    "the day or the month comes first. Give --day-first or --month-first."
                )
    return longest


def _read_while_fitting(dates: list[str], spelling: str) -> list[float]:
    read = []
    for date in dates:
        try:
            day = datetime.strptime(_SEPARATORS.sub(" ", date).strip(), spelling)
        except ValueError:
            break
        read.append((day - _FIRST_DAY).total_seconds())
    return read
