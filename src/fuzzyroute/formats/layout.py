"""Numbers, names and columns as text for people."""

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.model.plan import Route
from fuzzyroute.text.clock import clock_text


def aligned(rows: list[list[str]], sides: str) -> list[str]:
    """Pad cells into columns. `sides` has "<" or ">" for each."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(f"{cell:{sides[i]}{widths[i]}}" for i, cell in enumerate(row)).rstrip()
        for row in rows
    ]


def number_format(largest: float) -> Callable[[float], str]:
    """Show about five digits of the largest time, and as many decimals of all the others."""
    if largest and not 1e-3 <= largest < 1e15:
        return lambda value: f"{value:.5g}"
    decimals = max(1, 4 - math.floor(math.log10(largest or 1)))
    return lambda value: f"{value:.{decimals}f}".rstrip("0").removesuffix(".")


def score_text(score: float) -> str:
    return f"{score:.4f}".rstrip("0").removesuffix(".") if 0.1 <= score < 1e15 else f"{score:.5g}"


def one_line(name: Hashable) -> str:
    """Keep a name on one line, and keep control characters in it from steering a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in str(name))


def span(low: str, high: str) -> str:
    return low if low == high else f"{low}-{high}"


class MomentFormat(NamedTuple):
    on_clock: bool
    about: Callable[[float], str]
    #: For a promise, which the clock rounds up.
    by: Callable[[float], str]

    def describe(self, time: Trapezoid) -> str:
        if time.a1 == time.a4:
            return self.by(time.a4)
        return f"{span(self.about(time.a2), self.about(time.a3))}, by {self.by(time.a4)} at worst"


def moment_format(route: Route, unit: str | None) -> MomentFormat:
    """Use the clock if the unit and the departure are known, and else plain numbers."""
    if unit is None or route.vehicle.depart is None:
        return MomentFormat(False, *[number_format(abs(route.finish.a4))] * 2)
    about = partial(clock_text, unit=unit)
    return MomentFormat(True, about, partial(about, round_up=True))


def as_text(name: object) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    text = "" if name is None else str(name)
    is_risky = text.lstrip().startswith(tuple("=+-@＝＋－＠")) or text.startswith(
        ("\t", "\r", "\n")
    )
    return f"'{text}" if is_risky else text


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell[:1] == "'" and as_text(cell[1:]) == cell else cell
