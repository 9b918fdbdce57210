"""A column of dates with times of day, in any one spelling that is not ambiguous."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.text.clock import DAY, seconds_after_midnight
from fuzzyroute.text.faults import MOST_GATHERED, Report

BLANKS = frozenset({"", "na", "n/a", "nan", "nat", "null", "none", "-"})

_TIME = re.compile(
    r"[T ,]+(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?([ap]m)?"
    r" ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_LOCAL_ISO = r"[12]\d{3}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?"
_ISO = re.compile(rf"{_LOCAL_ISO}(Z|[+-][01]\d:?[0-5]\d)?", re.ASCII)
_ALL_ISO = re.compile(rf"(?:{_LOCAL_ISO})?(?:\n(?:{_LOCAL_ISO})?)*+", re.ASCII)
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


def parse_dates(
    cells: Sequence[str], report: Report, day_first: bool | None, has_times: bool = True
) -> Moments:
    """Where the dates should have times, whole numbers alone are not a spreadsheet's days."""
    if (plain := _plain_moments(cells)) is not None:
        return plain
    has_serials = not has_times or any(_SERIAL.fullmatch(c) and not c.isdecimal() for c in cells)
    seconds, offsets = np.full(len(cells), np.nan), np.zeros(len(cells))
    dates: dict[str, list[int]] = {}
    for index, cell in enumerate(cells):
        time = _TIME.search(cell, max(len(cell) - 40, 0))
        if time is None and _EPOCH.fullmatch(cell):
            seconds[index] = float(cell)
        elif has_serials and _SERIAL.fullmatch(cell):
            seconds[index] = round((float(cell.replace(",", ".")) - _SERIAL_OF_1970) * DAY)
        elif time is not None or cell.lower() not in BLANKS:
            dates.setdefault(cell[: time.start()] if time else cell, []).append(index)
            seconds[index] = _seconds_of_day(time) if time else 0
            if seconds[index] > DAY:
                report(index, f'is "{cell:.60}", which is no time of day.')
            if time and time[5]:
                offsets[index] = float(time[5][0] + "1") * (
                    3600 * int(time[5][1:]) + 60 * int(time[6] or 0)
                )
    for rows, midnight in zip(dates.values(), _midnights(dates, report, day_first), strict=True):
        seconds[rows] += midnight
    return Moments(seconds, seconds - offsets)


def _plain_moments(cells: Sequence[str]) -> Moments | None:
    """Read at numpy's speed, if all cells are as ISO 8601 has them, and have the same offset."""
    if not (first := _ISO.fullmatch(next(filter(None, cells), ""))):
        return None
    zone = first[1] or ""
    if zone and all(cell.endswith(zone) for cell in filter(None, cells)):
        cells = [cell.removesuffix(zone) for cell in cells]
    if not _ALL_ISO.fullmatch("\n".join(cells)):
        return None
    try:
        local = (np.array(cells, "M8[ms]") - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    except ValueError:
        return None
    offset = datetime.strptime(zone or "Z", "%z").utcoffset()
    return Moments(local, local - (offset.total_seconds() if offset else 0))


def needs_date(cells: Sequence[str]) -> str:
    """Return the first filled cell if it is a time of day alone, and else nothing."""
    first = next((cell for cell in cells if cell.lower() not in BLANKS), "")
    return "" if seconds_after_midnight(first, 2 * DAY) is None else first


def parse_times_on(
    cells: Sequence[str], dates: Moments | None, report: Report, day_first: bool | None
) -> Moments:
    """Read a column of dates with times, or of times of day on the `dates` of another column."""
    if not (first := needs_date(cells)):
        return parse_dates(cells, report, day_first)
    if dates is None:
        report(cells.index(first), f'is "{first}", a time without a date. Add a column "date".')
    read = {cell: seconds_after_midnight(cell, 2 * DAY) for cell in dict.fromkeys(cells)}
    for cell in (c for c, seconds in read.items() if seconds is None and c.lower() not in BLANKS):
        report(cells.index(cell), f'is "{cell:.60}", which is no time of day.')
    seconds = np.array(list(map(read.get, cells)), dtype=np.float64)
    local = seconds + (0 if dates is None else dates.local // DAY * DAY)
    return Moments(local, local)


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
