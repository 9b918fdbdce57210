"""Numbers, names and columns as text for people."""

import math
from collections.abc import Callable, Hashable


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
