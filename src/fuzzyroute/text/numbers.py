"""Numbers as spreadsheets spell them, with decimal points or decimal commas."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.errors import InputError
from fuzzyroute.text.clock import SECONDS_IN, duration_seconds
from fuzzyroute.text.grids import grid_of
from fuzzyroute.text.source import Source

_GROUPING = " '’\u00a0\u202f"
_NOT_PLAIN = re.compile(r"[^0-9.eE+\- ]")


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{other}{_GROUPING}]\d{{3}})+|\d+)"
    number = rf"(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{number}|inf|infinity|nan)", re.IGNORECASE)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse_times(
    cells: Sequence[str], where: Callable[[int], str], source: Source, unit: str | None
) -> tuple[NDArray[np.float64], str | None]:
    """Read numbers in `unit` and h:mm:ss. Return the times and their unit, minutes if need be."""
    clocked = {index: duration_seconds(cell) for index, cell in enumerate(cells) if ":" in cell}
    for index, seconds in clocked.items():
        if seconds is None:
            raise InputError(
                f'{where(index)} is "{cells[index]:.60}". Write hours, minutes and seconds in '
                "full, as in 0:05:30: two parts could be h:mm or mm:ss."
            )
    plain = ["0" if index in clocked else cell for index, cell in enumerate(cells)]
    times = parse_numbers(plain, where, source)
    if not clocked:
        return times, unit
    if unit is None and (bare := (times != 0) & np.isfinite(times)).any():
        raise InputError(
            f"{where(int(bare.argmax()))} is a bare number among h:mm:ss times. "
            "Say what it counts with --unit."
        )
    times[list(clocked)] = np.array(list(clocked.values())) / SECONDS_IN[unit or "min"]
    return times, unit or "min"


def parse_numbers(
    cells: Sequence[str], where: Callable[[int], str], source: Source
) -> NDArray[np.float64]:
    """Read cells that share one decimal mark. `where(i)` names the i-th cell in an error."""
    decimal, delimiter = source.options.decimal, grid_of(source).delimiter
    if decimal not in (None, *_PATTERNS):
        raise InputError(f'The decimal mark is "." or ",", not "{decimal}".')
    joined = " ".join(cells).replace("inf", "").replace("nan", "")
    points_are_decimal = decimal == "." or (decimal is None and delimiter != ";")
    if (points_are_decimal or "." not in joined) and not _NOT_PLAIN.search(joined):
        with suppress(ValueError):
            return np.array(cells, dtype=np.float64)
    marks = [decimal] if decimal else list(_PATTERNS)
    readings = {mark: [_number(cell, mark) for cell in cells] for mark in marks}
    whole = {mark: values for mark, values in readings.items() if None not in values}
    if not whole:
        best = min(readings.values(), key=lambda values: values.count(None))
        bad = best.index(None)
        raise InputError(f"{where(bad)} {_fault(cells[bad])}")
    arrays = {mark: np.array(values, dtype=np.float64) for mark, values in whole.items()}
    if len(arrays) == 1:
        return arrays.popitem()[1]
    # Both marks fit when each mark is followed by exactly three digits.
    usual, unusual = (",", ".") if delimiter == ";" else (".", ",")
    for index, cell in enumerate(cells):
        if unusual in cell:
            raise InputError(
                f'{where(index)} is "{cell}", which may be {arrays["."][index]:g} or '
                f"{arrays[','][index]:g}. Name the decimal mark with --decimal."
            )
    return arrays[usual]


def _number(cell: str, decimal: str) -> float | None:
    cell = cell.replace("−", "-")
    if not _PATTERNS[decimal].fullmatch(cell):
        return None
    if decimal == ",":
        cell = cell.replace(".", "").replace(",", ".")
    return float(re.sub(f"[,{_GROUPING}]", "", cell))


def _fault(cell: str) -> str:
    if not cell:
        return "is empty."
    if any(_number(cell, mark) is not None for mark in _PATTERNS):
        return f'is "{cell}", whose decimal mark is not that of the other numbers.'
    return f'is "{cell:.60}", which is not a number.'
