"""Numbers as spreadsheets spell them: with decimal points or commas, and perhaps with units."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.errors import InputError
from fuzzyroute.text.clock import SECONDS_IN, duration_seconds, split_duration
from fuzzyroute.text.faults import Report
from fuzzyroute.text.loads import LoadKind, converted, size_of, split_load

_GROUPING = " '’\u00a0\u202f"
_MARKS = str.maketrans("−－．，", "--.,")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\- ]")


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{other}{_GROUPING}]\d{{3}})+|\d+)"
    number = rf"(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{number}|inf|infinity|nan)", re.IGNORECASE | re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Notation(NamedTuple):
    """What is known of how a file writes numbers."""

    #: The mark that the user named.
    decimal: str | None = None
    delimiter: str = ","


def is_number(cell: str) -> bool:
    return any(_number(cell, mark) is not None for mark in _PATTERNS)


def parse_times(
    cells: Sequence[str], report: Report, notation: Notation, unit: str | None
) -> tuple[NDArray[np.float64], str | None]:
    """Read numbers in `unit`, h:mm:ss and times such as "5 min". A faulty cell is 0.

    Return the times and their unit, minutes if need be.
    """
    if (times := _plain_numbers(cells, notation)) is not None:
        return times, unit
    plain, seconds_each = list(cells), {}
    for index, cell in enumerate(cells):
        number, own = split_duration(cell)
        if own is not None:
            plain[index], seconds_each[index] = number, float(SECONDS_IN[own])
        elif (seconds := duration_seconds(cell)) is not None:
            plain[index], seconds_each[index] = "1", seconds
        elif ":" in cell:
            plain[index] = "0"
            report(
                index,
                f'is "{cell:.60}". Write hours, minutes and seconds in full, as in 0:05:30: two '
                "parts could be h:mm or mm:ss.",
            )
    times = parse_numbers(plain, report, notation)
    if not seconds_each:
        return times, unit
    bare = (times != 0) & np.isfinite(times)
    bare[stated := list(seconds_each)] = False
    if unit is None and bare.any():
        fault = "is a bare number among times that state a unit. Say what it counts with --unit."
        report(int(bare.argmax()), fault)
    times[stated] = times[stated] * list(seconds_each.values()) / SECONDS_IN[unit or "min"]
    return times, unit or "min"


def parse_loads(
    cells: Sequence[str], report: Report, notation: Notation, kind: LoadKind
) -> tuple[list[float], LoadKind]:
    """Read numbers of one `kind` of load, and amounts such as "25 kg". A faulty cell is 0.

    Return them and their kind, whose unit is the smallest in the cells if it had none.
    """
    parts = list(map(split_load, cells))
    amounts = parse_numbers([number for number, _ in parts], report, notation).tolist()
    named = list(dict.fromkeys(own for _, own in parts if own))
    measure = kind.measure or (named[0].measure if named else "")
    units = sorted({own.unit for own in named if own.measure == measure}, key=size_of)
    unit = kind.unit or (units[0] if units else "")
    for index, ((_, own), amount) in enumerate(zip(parts, amounts, strict=True)):
        shown = f'is "{cells[index]:.60}"'
        if not amount >= 0:
            amounts[index] = 0
            report(index, f"{shown}. A load is a number, 0 or more.")
        elif own and own.measure != measure:
            report(index, f"{shown}, in a column of {measure}. Give each kind of load a column.")
        elif own:
            amounts[index] = converted(amount, own.unit, unit)
        elif 0 < amount < np.inf and len(units) > 1 and not kind.unit:
            report(index, f"{shown}, which may be in {' or '.join(units)}. Add its unit.")
    return amounts, kind._replace(measure=measure, unit=unit)


def parse_numbers(cells: Sequence[str], report: Report, notation: Notation) -> NDArray[np.float64]:
    """Read cells that share one decimal mark. A faulty cell is 0."""
    if (numbers := _plain_numbers(cells, notation)) is not None:
        return numbers
    usual, unusual = (",", ".") if notation.delimiter == ";" else (".", ",")
    marks = [notation.decimal] if notation.decimal else [usual, unusual]
    readings = {mark: [_number(cell, mark) for cell in cells] for mark in marks}
    best = min(readings.values(), key=lambda values: values.count(None))
    if None in best:
        for index in (index for index, value in enumerate(best) if value is None):
            report(index, _fault(cells[index]))
    elif len(marks) > 1 and None not in readings[usual] and None not in readings[unusual]:
        # Both marks fit when each mark is followed by exactly three digits.
        for index in [index for index, cell in enumerate(cells) if unusual in cell][:1]:
            report(
                index,
                f'is "{cells[index]}", which may be {readings["."][index]:g} or '
                f"{readings[','][index]:g}. Name the decimal mark with --decimal.",
            )
    return np.array([value or 0 for value in best], dtype=np.float64)


def _plain_numbers(cells: Sequence[str], notation: Notation) -> NDArray[np.float64] | None:
    """Read at numpy's speed, if no cell needs a closer look."""
    decimal, delimiter = notation
    if decimal not in (None, *_PATTERNS):
        raise InputError(f'The decimal mark is "." or ",", not "{decimal}".')
    joined = " ".join(cells).replace("inf", "").replace("nan", "")
    points_are_decimal = decimal == "." or (decimal is None and delimiter != ";")
    if (points_are_decimal or "." not in joined) and not _NOT_PLAIN.search(joined):
        with suppress(ValueError):
            return np.array(cells, dtype=np.float64)
    return None


def _number(cell: str, decimal: str) -> float | None:
    if not cell.isascii():  # digits and marks of other scripts
        cell = re.sub(r"\d", lambda digit: str(int(digit[0])), cell).translate(_MARKS)
    if not _PATTERNS[decimal].fullmatch(cell):
        return None
    if decimal == ",":
        cell = cell.replace(".", "").replace(",", ".")
    return float(re.sub(f"[,{_GROUPING}]", "", cell))


def _fault(cell: str) -> str:
    if not cell:
        return "is empty."
    if is_number(cell):
        return f'is "{cell}", whose decimal mark is not that of the other numbers.'
    return f'is "{cell:.60}", which is not a number.'
