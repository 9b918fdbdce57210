"""The look that all plots share. It is set artist by artist, since rcParams is global."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from fuzzyroute.fuzzy.arrays import Floats

INK, MUTED, FAULT = "#1f2933", "#5f6b7a", "#c8102e"
RULE, ROAD, WINDOW, SHIFT = "#e4e8ec", "#cfd5dc", "#f3e3b3", "#e6ebf1"
#: In points, as are all lengths on paper in this package.
FONT_SIZE = 9.0
#: Each is dark enough to carry a white number.
_ROUTE_COLOURS = (
    *("#1666b0", "#0b8457", "#cf5a0a", "#7b4bb7", "#0a8799", "#b5407f"),
    *("#7d7a0e", "#84543a", "#2b3a8c", "#4c8a1d", "#a8730a", "#52697d"),
    *("#8e24aa", "#00574b", "#4f6bed", "#d1498f", "#5d4037", "#2f8fcf"),
    *("#8c2f5a", "#b5651d", "#3d5a1e", "#4a148c", "#16968a", "#6b6b6b"),
)


def route_colour(number: int) -> str:
    return _ROUTE_COLOURS[(number - 1) % len(_ROUTE_COLOURS)]


def own_axes(width: float, height: float) -> Axes:
    return Figure((width / 72, height / 72), layout="constrained").add_subplot()


def size_of(ax: Axes) -> Floats:
    """Return the width and height of the room that the axes have, in points."""
    room = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return np.array([side * 72 / ax.figure.dpi for side in room.size])


def set_heading(ax: Axes, title: str, pad: float = 8) -> None:
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold", color=INK, pad=pad)


def frame(ax: Axes, xlabel: str = "", ylabel: str = "") -> None:
    """Give a chart light rules and small labels."""
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.spines["bottom"].set_color(MUTED)
    ax.tick_params(labelsize=FONT_SIZE, color=MUTED, labelcolor=MUTED)
    ax.tick_params(axis="y", length=0)
    ax.set_axisbelow(True)
    ax.set_xlabel(xlabel, fontsize=FONT_SIZE, color=MUTED)
    ax.set_ylabel(ylabel, fontsize=FONT_SIZE, color=MUTED)


def say_instead(ax: Axes, message: str) -> Axes:
    """Explain why there is nothing to draw."""
    ax.set_axis_off()
    ax.text(0, 0.9, message, transform=ax.transAxes, va="top", fontsize=FONT_SIZE, color=MUTED)
    return ax


def draw_lines(ax: Axes, lines: Iterable[ArrayLike], **style: Any) -> None:
    """Draw polylines as one artist, which stays small and quick when there are thousands."""
    gap = np.full((1, 2), np.nan)
    if pieces := [piece for line in lines for piece in (np.asarray(line), gap)]:
        ax.plot(*np.concatenate(pieces[:-1]).T, marker="", **style)


def draw_marks(ax: Axes, points: ArrayLike, marker: str, size: float, **style: Any) -> None:
    if len(spots := np.reshape(points, (-1, 2))):
        ax.plot(*spots.T, linestyle="", marker=marker, markersize=size, **style)
