"""Colours, axes and marks that all plots share.

They are set artist by artist, since rcParams is global.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator
from numpy.typing import ArrayLike

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.report.plots.text import FONT_SIZE, width_of
from fuzzyroute.text.clock import SECONDS_IN

INK, MUTED, FAULT = "#1f2933", "#5f6b7a", "#c8102e"
RULE, ROAD, WINDOW, SHIFT = "#e4e8ec", "#cfd5dc", "#f3e3b3", "#e6ebf1"
#: Each is dark enough to carry a white number.
_ROUTE_COLOURS = (
    *("#1666b0", "#0b8457", "#cf5a0a", "#7b4bb7", "#0a8799", "#b5407f"),
    *("#7d7a0e", "#84543a", "#2b3a8c", "#4c8a1d", "#a8730a", "#52697d"),
    *("#8e24aa", "#00574b", "#4f6bed", "#d1498f", "#5d4037", "#2f8fcf"),
    *("#8c2f5a", "#b5651d", "#3d5a1e", "#4a148c", "#16968a", "#6b6b6b"),
)
_ROUND_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


def route_colour(number: int) -> str:
    return _ROUTE_COLOURS[(number - 1) % len(_ROUTE_COLOURS)]


def new_axes(width: float, height: float) -> Axes:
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


def show_message(ax: Axes, message: str) -> Axes:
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


class _ClockLocator(Locator):
    """At most `most` round times of day, however the axis is zoomed."""

    def __init__(self, minute: float, most: int) -> None:
        self.minute, self.most = minute, most

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        least = (vmax - vmin) / self.minute / self.most
        days = 1440 * math.ceil(least / 1440)
        step = self.minute * next((step for step in _ROUND_MINUTES if step >= least), days)
        return [n * step for n in range(math.ceil(vmin / step), math.floor(vmax / step) + 1)]


def time_ticks(low: float, high: float, clock_unit: str | None, most: int) -> list[float]:
    """Return round moments within a span."""
    ticks = _locator(clock_unit, most).tick_values(low, high)
    return [float(tick) for tick in ticks if low <= tick <= high]


def _locator(clock_unit: str | None, most: int) -> Locator:
    if clock_unit is None:
        return MaxNLocator(most, steps=[1, 2, 5, 10])
    return _ClockLocator(60 / SECONDS_IN[clock_unit], most)


def set_time_axis(
    ax: Axes,
    extent: tuple[float, float],
    format_tick: Callable[[float], str],
    unit: str | None,
    on_clock: bool,
) -> None:
    """Show `extent` with a margin. A single moment gets some room around it too."""
    low, high = extent
    margin = 0.04 * (high - low) if high - low > 1e-9 * abs(high) else 0.05 * abs(high) or 1.0
    most = max(2, min(10, int(size_of(ax)[0] / (width_of(format_tick(high)) + 10))))
    if on_clock and unit:
        margin = max(0.04 * (high - low), 120 / SECONDS_IN[unit], 1e-9 * abs(high))
    ax.xaxis.set_major_locator(_locator(unit if on_clock else None, most))
    ax.set_xlim(low - margin, high + margin)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: format_tick(value)))
    frame(ax, "time of day" if on_clock else f"time ({unit})" if unit else "time")
    ax.grid(False)
    ax.grid(True, axis="x", color=RULE, linewidth=0.6)
