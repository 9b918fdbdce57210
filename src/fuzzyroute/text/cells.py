"""Kinds of cell: what a column must hold to play a role."""

import re
from collections.abc import Callable
from typing import NamedTuple

from fuzzyroute.text.clock import duration_seconds, split_duration
from fuzzyroute.text.dates import BLANKS
from fuzzyroute.text.loads import split_load
from fuzzyroute.text.numbers import is_number
from fuzzyroute.text.periods import is_moment, is_period

#: What stands for "nothing" in a cell. Where a blank means no limit, only DASHES do.
DASHES = frozenset({"", "-", "–", "—"})
NOTHING = BLANKS | DASHES | {"any"}
#: What a spreadsheet saves for a formula that failed, such as a look-up of an unknown name.
FAILED_FORMULAS = frozenset(
    {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!"}
)
#: What programs write for a missing name. "NA" and "Nan" are names of real places.
NO_NAME = FAILED_FORMULAS | DASHES | {"n/a", "N/A", "NaN", "nan", "<NA>", "NULL", "null"}
#: How many kilometres each unit of distance is.
KILOMETRES_IN = {
    **dict.fromkeys(("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"), 1.0),
    **dict.fromkeys(("mi", "mile", "miles"), 1.609344),
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 0.001),
}

_CURRENCY = re.compile(r"[$€£¥₹]|(?<![a-z])(?:euros?|eur|usd|gbp|chf)(?![a-z])")
_AMOUNT = re.compile(r"(.*[\d.,]) ?(?:/ ?|per )?([a-z]+|%)")
_DEGREES = r"([+-]?\d{1,9}(?:\.\d{1,30})?)°?"
_POINT = re.compile(rf"[(\[]?\s*{_DEGREES}\s*[,; ]\s*{_DEGREES}\s*[)\]]?")
_COMMA_POINT = re.compile(r"([+-]?\d{1,3},\d{1,30})(?:\s*;\s*|,?\s+)([+-]?\d{1,3},\d{1,30})")


class Kind(NamedTuple):
    #: For messages, as in "which is not a number".
    name: str
    #: Says whether a filled cell can be read.
    reads: Callable[[str], bool]
    #: What a unit in the header measures: "time", "load" or nothing.
    unit: str = ""


def point_in(cell: str) -> tuple[float, float] | None:
    """Read two coordinates in one cell.

    >>> point_in("(50.1, 8.6)"), point_in("50,1; 8,6"), point_in("Mill")
    ((50.1, 8.6), (50.1, 8.6), None)
    """
    text = " ".join(cell.split())
    parts = _POINT.fullmatch(text) or _COMMA_POINT.fullmatch(text)
    return parts and (float(parts[1].replace(",", ".")), float(parts[2].replace(",", ".")))


def load_parts(cell: str) -> list[str]:
    """Split a cell that has a number for each kind of load, such as 7|2."""
    return [part.strip() for part in re.split("[|;]", cell)]


def is_blank(cell: str) -> bool:
    """Tell whether a cell leaves a rule at its default."""
    return cell.lower() in DASHES | {"none", "any", "no", "no limit", "unlimited"}


def names_in(cell: str) -> list[str]:
    """Split a cell such as cold|lift."""
    return [name for part in re.split("[|;,\n]", cell) if (name := " ".join(part.split()))]


def time_parts(cell: str) -> list[str]:
    """Split a cell such as 30|15."""
    return [part.strip() for part in re.split("[|;+]", cell)]


def split_amount(cell: str) -> tuple[str, str]:
    """Part a cell into its number and what follows it, without any currency.

    >>> split_amount("€ 25/h"), split_amount("200 km"), split_amount("0,30 EUR")
    (('25', 'h'), ('200', 'km'), ('0,30', ''))
    """
    text = _CURRENCY.sub("", cell.lower()).strip()
    parts = _AMOUNT.fullmatch(" ".join(text.split())) if len(text) < 100 else None
    if parts and is_number(parts[1]):
        return parts[1], parts[2]
    return (text, "") if is_number(text) else (cell, "")


def count_in(cell: str) -> int | None:
    digits = re.sub(r"[.,]00?$", "", cell)
    return int(digits) if digits.isdecimal() and len(digits) <= 18 else None


def _is_duration(cell: str) -> bool:
    is_amount = is_number(split_duration(cell)[0])
    return is_amount or cell in DASHES or duration_seconds(cell) is not None


def _is_load(cell: str) -> bool:
    numbers = (split_load(part)[0] for part in load_parts(cell) if part.lower() not in NOTHING)
    return all(is_number(number) and number[0] != "-" for number in numbers)


def _is_amount(cell: str) -> bool:
    return is_blank(cell) or is_number(split_amount(cell)[0])


def _is_span(cell: str) -> bool:
    return is_blank(cell) or all(is_moment(p) or _is_duration(p) for p in time_parts(cell))


def _are_names(cell: str) -> bool:
    """Rule out remarks, and a yes, which names nothing."""
    is_short = all(len(name.split()) <= 3 for name in names_in(cell))
    return is_short and cell.lower() not in ("yes", "y", "true", "x")


TEXT = Kind("text", lambda _: True)
NUMBER = Kind("a number", is_number)
COUNT = Kind("a whole number", lambda cell: count_in(cell) is not None)
POINT = Kind("a point, such as 50.1, 8.6", lambda cell: point_in(cell) is not None)
DURATION = Kind("a time, such as 5 or 5 min", _is_duration, "time")
SPAN = Kind("a time, such as 30 or 8 h", _is_span, "time")
AMOUNT = Kind("a number", _is_amount)
RATE = Kind("a number", _is_amount, "time")
NAMES = Kind("a list of names, such as cold|lift", _are_names)
MOMENT = Kind("a time of day, such as 08:00", is_moment, "time")
DEPARTURE = Kind(MOMENT.name, lambda cell: cell.lower() == "best" or is_moment(cell), "time")
PERIOD = Kind("a period, such as 09:00-10:30", is_period, "time")
LOAD = Kind("a load, such as 25 or 25 kg", _is_load, "load")
