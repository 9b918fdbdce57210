"""Windows, shifts and moments as people type them: 9-12, 1-4pm, 0900-1200, before 10:00.

A bare number may count hours or the network's unit. That is settled for a whole column at once.
"""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from fuzzyroute.errors import InputError
from fuzzyroute.text.clock import (
    DAY,
    SECONDS_IN,
    clock_text,
    conversion,
    seconds_after_midnight,
    split_duration,
)
from fuzzyroute.text.dates import BLANKS
from fuzzyroute.text.faults import Report, within
from fuzzyroute.text.numbers import Notation, is_number, parse_numbers

NO_LIMIT = BLANKS | {"–", "—", "any", "anytime", "any time", "all day", "whenever", "flexible"}

_UNTIL = re.compile(r"(?:before|by|until|till?|up to|not after|no later than|bis|<=?|≤) ?(.+)")
_FROM = re.compile(r"(?:after|from|not before|no earlier than|ab|>=?|≥) ?(.+)|(.+) onwards?")
_LEAD = re.compile(r"^(?:from|between|von) ")
_LINK = re.compile(r"[-–—−~]|(?<![a-z])(?:to|until|till?|and|bis)(?![a-z])")
_SEPARATORS = (re.compile(r"[|;/&\n]"), re.compile(r",\s|\s(?:and|or|und)\s"), re.compile(","))
_HALF = re.compile(r"([ap])\.? ?m\.?$")
_ON_A_DIAL = re.compile(r"(?:0?[1-9]|1[0-2])(?:[:.][0-5]\d)?")
_DATED = re.compile(r"(\d{4}-\d\d-\d\d)[T ](.+)")
_DOTTED = re.compile(r"(\d{1,2})(?:[.,]([0-5]\d))?")
_NO_COLON = re.compile(r"([01]?\d|2[0-4])([0-5]\d)")
#: Sheets write the small hours of a night shift as 25:00.
_LATEST = 2 * DAY


#: When a period begins and ends. None leaves a side free.
Sides = tuple[float | None, float | None]


class TimesOfDay(NamedTuple):
    #: In the network's unit; None for a blank or faulty cell.
    values: list[float | None]
    #: What bare numbers were taken for, if there are any whose header does not say.
    note: str = ""
    #: Whether another reading is likely enough to warn of.
    doubtful: bool = False


def sides_of(period: str) -> list[str]:
    """Split a period into its beginning and its end, either of which may be left out.

    >>> sides_of("9:00 – 10:30"), sides_of("before 12:00"), sides_of("11-2pm")
    (['9:00', '10:30'], ['', '12:00'], ['11am', '2pm'])
    """
    text = " ".join(period.lower().split())
    if text in NO_LIMIT:
        return ["", ""]
    if until := _UNTIL.fullmatch(text):
        return ["", until[1]]
    sides = [side.strip() for side in _LINK.split(_LEAD.sub("", text))]
    if len(sides) == 1 and (since := _FROM.fullmatch(text)):
        return [since[1] or since[2], ""]
    if len(sides) != 2:
        raise InputError(f'"{period:.60}" is not a period, such as 09:00-10:30 or before 12:00.')
    return _with_halves(*sides)


def periods_in(cell: str) -> list[list[str]]:
    """Split a cell into its periods, and each into its sides.

    >>> periods_in("9-12|14-17") == periods_in("9-12, 14-17") == [["9", "12"], ["14", "17"]]
    True
    """
    if not _is_one_period(cell):
        for separator in _SEPARATORS:
            parts = [part for part in separator.split(cell) if part.strip()]
            if parts[1:] and ("|" in cell or all(map(_is_one_period, parts))):
                return list(map(sides_of, parts))
    return [sides_of(cell)]


def is_moment(cell: str) -> bool:
    is_time = _seconds(cell) is not None or _day_and_seconds(cell) is not None
    return is_time or cell.lower() in NO_LIMIT or is_number(cell)


def is_period(cell: str) -> bool:
    try:
        return all(is_moment(side) for sides in periods_in(cell) for side in sides)
    except InputError:
        return False


def parse_moments(
    cells: Sequence[str],
    report: Report,
    notation: Notation,
    unit: str | None,
    stated: Sequence[str | None] = (None,),
) -> TimesOfDay:
    """Read times of day and numbers into `unit`, the network's.

    The cells go row by row through columns whose headers have the `stated` units.
    """
    values: list[float | None] = [None] * len(cells)
    clocked, bare = _dated(cells, report), []
    for index, cell in enumerate(cells):
        if cell.lower() in NO_LIMIT or index in clocked:
            continue
        if (seconds := _seconds(cell)) is not None:
            clocked[index] = seconds
        elif is_number(cell) and "nan" not in cell.lower():
            bare.append(index)
        else:
            report(
                index, f'is "{cell:.60}", which is not a time of day, such as 08:00 or 01:00+1d.'
            )
    if unit is None and clocked:
        index = next(iter(clocked))
        cure = "say which unit the times are in: --unit s, min or h"
        report(index, f'is "{cells[index]}". To use a time of day, {cure}.')
        return TimesOfDay(values)
    for index, seconds in clocked.items():
        values[index] = seconds / SECONDS_IN[unit or "s"]

    def header(index: int) -> str | None:
        return stated[index % len(stated)]

    readings = []
    for counted in dict.fromkeys(map(header, bare)):
        group = [index for index in bare if header(index) == counted]
        texts = [cells[index] for index in group]
        numbers = _BareNumbers(texts, within(report, group), notation)
        readings.append(read := numbers.read(unit, counted, bool(clocked)))
        for index, value in zip(group, read.values, strict=True):
            values[index] = value
    return next((r for r in readings if r.note), TimesOfDay([]))._replace(values=values)


def in_order(
    what: str, moments: Sequence[float | None], texts: Sequence[str], unit: str | None
) -> Sides:
    """Refuse a period that ends before it begins, in the words in which it was given."""
    first, last = moments
    if first is None or last is None or first <= last:
        return first, last
    if unit and _seconds(texts[1]) == 0 and first * SECONDS_IN[unit] <= DAY:
        return first, DAY / SECONDS_IN[unit]
    cure = "Write a time on the next day as 01:00+1d."
    if unit and 0 <= last < first < (later := last + DAY / 2 / SECONDS_IN[unit]) < math.inf:
        cure = f"Write {clock_text(later, unit)}, or {clock_text(last, unit)}+1d for the next day."
    raise InputError(f"the {what} ends at {texts[1]}, before it begins at {texts[0]}. {cure}")


def _is_one_period(cell: str) -> bool:
    try:
        return all(map(is_moment, sides_of(cell)))
    except InputError:
        return False


def _dated(cells: Sequence[str], report: Report) -> dict[int, float]:
    """Read cells such as 2024-05-06 09:00, in seconds after the first date's midnight."""
    found = {index: read for index, cell in enumerate(cells) if (read := _day_and_seconds(cell))}
    first = min((day for day, _ in found.values()), default=0)
    dated = {index: DAY * (day - first) + seconds for index, (day, seconds) in found.items()}
    for index in (index for index, seconds in dated.items() if seconds >= DAY * 3 / 2):
        fault = f"after the day of the plan, {date.fromordinal(first)}. Plan each day by itself."
        report(index, f'is "{cells[index]}", {fault}')
    return dated


def _day_and_seconds(cell: str) -> tuple[int, float] | None:
    parts = _DATED.fullmatch(cell)
    with suppress(ValueError):
        if parts and (seconds := seconds_after_midnight(parts[2])) is not None:
            return date.fromisoformat(parts[1]).toordinal(), seconds
    return None


def _seconds(cell: str) -> float | None:
    """Read what says by itself that it is a time: 09:00, 9 am, or 90 min."""
    if (seconds := seconds_after_midnight(cell, _LATEST)) is not None:
        return seconds
    number, unit = split_duration(cell)
    is_plain = re.fullmatch(r"\d{1,9}(?:[.,]\d{1,2})?", number)
    return float(number.replace(",", ".")) * SECONDS_IN[unit] if unit and is_plain else None


def _with_halves(first: str, last: str) -> list[str]:
    """Give "am" or "pm" to a side that lacks it, so that the period is the shortest."""
    for side, other in ((first, last), (last, first)):
        if _ON_A_DIAL.fullmatch(side) and _HALF.search(other) and side[0] != "0":
            pairs = [[side + half, other][:: 1 if side is first else -1] for half in ("am", "pm")]
            return min(
                pairs, key=lambda p: ((_seconds(p[1]) or 0) - (_seconds(p[0]) or 0) - 1) % DAY
            )
    return [first, last]


class _BareNumbers:
    """The bare numbers of a column of moments."""

    def __init__(self, texts: list[str], report: Report, notation: Notation) -> None:
        self._texts, self._report = texts, report
        self._numbers: list[float] = parse_numbers(texts, report, notation).tolist()

    def read(self, unit: str | None, stated: str | None, among_clocks: bool) -> TimesOfDay:
        counted = stated or unit
        if stated in (None, "h") and (clock := self._on_the_clock(counted, among_clocks)):
            if unit is not None:
                seconds, note = clock
                return TimesOfDay([value / SECONDS_IN[unit] for value in seconds], note)
            if self._has_leading_zero():
                cure = "To use a time of day, say which unit the times are in: --unit s, min or h."
                self._report(0, f'is "{self._texts[0]}". {cure}')
        values: list[float | None] = [n * conversion(stated, unit) for n in self._numbers]
        if stated or unit is None:
            return TimesOfDay(values)
        note = f"{unit} after midnight"
        if among_clocks or self._has_leading_zero():
            self._refuse_each(
                lambda number: number > 24 or number < 0,
                "a bare number among times of day. Write it as 09:00, or add its unit.",
            )
        elif unit != "h" and self._may_lack_colons():
            if max(self._numbers) > 1440 and unit == "min":
                number = max(self._numbers)
                self._refuse_each(
                    number.__eq__,
                    f"which may be {number // 100:02.0f}:{number % 100:02.0f}, or in min "
                    f'{clock_text(number, unit)}. Write the colon, or put "(min)" in the header.',
                )
            return TimesOfDay(values, note, doubtful=True)
        pairs = zip(self._numbers[::2], self._numbers[1::2], strict=False)
        return TimesOfDay(values, note, unit != "h" and any(5 <= a < b <= 24 for a, b in pairs))

    def _on_the_clock(self, unit: str | None, among_clocks: bool) -> tuple[list[float], str] | None:
        """Return seconds after midnight and how they were read, if these are times of day."""
        numbers, texts = self._numbers, self._texts
        glued = [_NO_COLON.fullmatch(text) for text in texts]
        fit = all(parts or text in ("0", "24") for parts, text in zip(glued, texts, strict=True))
        if self._has_leading_zero() and fit:
            return [
                3600 * int(parts[1]) + 60 * int(parts[2]) if parts else 3600 * number
                for parts, number in zip(glued, numbers, strict=True)
            ], "hours and minutes"
        if not all(0 <= number <= 24 for number in numbers) or not any(numbers):
            return None
        on_minutes = all(abs(n * 1440 - round(n * 1440)) < 0.02 for n in numbers)
        if max(numbers) <= 1 and on_minutes and min(filter(None, numbers)) < 1:
            is_long = any(len(text) > 6 for text in texts)
            if unit != "h" or (is_long and among_clocks):
                return [60 * round(number * 1440) for number in numbers], "fractions of a day"
        dotted = [parts for text in texts if (parts := _DOTTED.fullmatch(text))]
        minutes = {parts[2] for parts in dotted}
        # Where hours are counted anyway, 9.25 and 9.50 are quarters of an hour.
        if len(dotted) == len(texts) and (unit != "h" or minutes & {"15", "30", "45"}):
            return [3600 * int(p[1]) + 60 * int(p[2] or 0) for p in dotted], "hours of the day"
        if unit == "h":
            return None
        if unit is not None:
            for index, (number, text) in enumerate(zip(numbers, texts, strict=True)):
                if (number % 0.25 or text[-3:] in (".30", ",30")) and number % 1 < 0.6:
                    self._report(
                        index,
                        f'is "{text}", which may be {int(number):02}:{number % 1 * 100:02.0f} or '
                        f"{clock_text(number, 'h')}. Write it so, or put its unit in the header.",
                    )
        return [3600 * number for number in numbers], "hours of the day"

    def _has_leading_zero(self) -> bool:
        return any(re.fullmatch(r"0\d[0-5]\d", text) and int(text) for text in self._texts)

    def _may_lack_colons(self) -> bool:
        is_round = all(600 <= n <= 2400 and n % 100 in (0, 15, 30, 45) for n in self._numbers)
        return is_round and len(self._numbers) > 1 and max(self._numbers) >= 1000

    def _refuse_each(self, is_faulty: Callable[[float], bool], fault: str) -> None:
        for index, number in enumerate(self._numbers):
            if is_faulty(number):
                self._report(index, f'is "{self._texts[index]}", {fault}')
