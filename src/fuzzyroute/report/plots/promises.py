"""A backtest by the hour of departure."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from fuzzyroute.errors import InputError, listing
from fuzzyroute.learn.results import Backtest
from fuzzyroute.report.plots import style
from fuzzyroute.report.plots.canvas import FixedFigure
from fuzzyroute.report.plots.style import INK, RULE, route_colour
from fuzzyroute.report.plots.text import FONT_SIZE

_SIZE = 560, 300


def plot_backtest(
    result: Backtest,
    level: float | None = None,
    arithmetic: str | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw the share of promises kept by hour of departure and kind of day, with 95% intervals.

    The defaults are the level nearest 0.9, and the first arithmetic that was tested.
    """
    ax = ax or style.new_axes(*_SIZE)
    style.set_heading(ax, "Promises kept, by hour of departure")
    if not result.by_hour:
        return style.show_message(ax, "The log is too thin to tell the hours apart.")
    if not (outcomes := result.at_each_hour(level, arithmetic)):
        tested = dict.fromkeys(f"{o.arithmetic} at {o.level:g}" for o in result.by_hour)
        raise InputError(f"The backtest has no such outcomes. It tested {listing(tested)}.")
    for number, days in enumerate(dict.fromkeys(outcome.days for outcome in outcomes)):
        rows = [(o.hour, o.kept, *o.interval) for o in outcomes if o.days == days]
        hours, kept, low, high = np.array(rows, dtype=np.float64).T
        bars, colour = (kept - low, high - kept), route_colour(2 * number + 1)
        beside = hours + 0.24 * number - 0.12
        ax.errorbar(beside, kept, bars, fmt="os"[number], ms=4, lw=1, color=colour, label=days)
    promised = outcomes[0].level
    ax.axhline(promised, linestyle="--", linewidth=1, color=INK, label=f"promised: {promised:g}")
    ax.set_ylim(max(min(promised - 0.1, *(o.interval[0] for o in outcomes)) - 0.08, -0.02), 1.02)
    ax.legend(loc="lower left", ncols=3, fontsize=FONT_SIZE, frameon=False, labelcolor=INK)
    ax.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 2, 3], integer=True, min_n_ticks=1))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda hour, _: f"{hour % 24:02.0f}:00"))
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    style.frame(ax, "departure", "kept, with its 95% interval")
    ax.grid(True, axis="y", color=RULE, linewidth=0.6)
    return ax


def backtest_picture(result: Backtest, as_svg: bool) -> bytes:
    figure = FixedFigure(*_SIZE, as_svg)
    plot_backtest(result, ax=figure.axes((58, 32, 16, 42)))
    return figure.svg().encode() if as_svg else figure.png()
