"""A horizontal axis of time, on the clock or in plain numbers."""

import math
from collections.abc import Callable, Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator

from fuzzyroute.report.plots.lettering import width_of
from fuzzyroute.report.plots.style import RULE, frame, size_of
from fuzzyroute.text.clock import SECONDS_IN

_ROUND_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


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


def set_time_axis(
    ax: Axes,
    extent: tuple[float, float],
    spell: Callable[[float], str],
    unit: str | None,
    on_clock: bool,
) -> None:
    """Show `extent` with a margin. A single moment gets some room around it too."""
    low, high = extent
    margin = 0.04 * (high - low) if high - low > 1e-9 * abs(high) else 0.05 * abs(high) or 1.0
    most = max(2, min(10, int(size_of(ax)[0] / (width_of(spell(high)) + 10))))
    if on_clock and unit:
        minute = 60 / SECONDS_IN[unit]
        margin = max(0.04 * (high - low), 2 * minute, 1e-9 * abs(high))
        ax.xaxis.set_major_locator(_ClockLocator(minute, most))
    else:
        ax.xaxis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
    ax.set_xlim(low - margin, high + margin)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: spell(value)))
    frame(ax, "time of day" if on_clock else f"time ({unit})" if unit else "time")
    ax.grid(False)
    ax.grid(True, axis="x", color=RULE, linewidth=0.6)
