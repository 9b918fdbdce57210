"""Numbers as spreadsheets spell them, with decimal points or decimal commas."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.errors import InputError

_GROUPING = " '’\u00a0\u202f"
_NOT_PLAIN = re.compile(r"[^0-9.eE+\- ]")


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{other}{_GROUPING}]\d{{3}})+|\d+)"
    number = rf"(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{number}|inf|infinity|nan)", re.IGNORECASE)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse_numbers(
    cells: Sequence[str], where: Callable[[int], str], delimiter: str, decimal: str | None
) -> NDArray[np.float64]:
    """Read cells that share one decimal mark. `where(i)` names the i-th cell in an error."""
    if decimal not in (None, *_PATTERNS):
        raise InputError(f'The decimal mark is "." or ",", not "{decimal}".')
    if decimal != "," and delimiter != ";" and not _NOT_PLAIN.search(" ".join(cells)):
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
