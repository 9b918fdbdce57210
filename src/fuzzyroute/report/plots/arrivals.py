"""Each stop's range of arrival against its window, one row a stop."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fuzzyroute.model.moments import plan_moments
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.quantities import Period
from fuzzyroute.model.route import Visit
from fuzzyroute.network.network import Network
from fuzzyroute.report.calls import Call, calls_of
from fuzzyroute.report.plots import style
from fuzzyroute.report.plots.style import (
    FAULT,
    INK,
    MUTED,
    SHIFT,
    WINDOW,
    route_colour,
    set_time_axis,
)
from fuzzyroute.report.plots.text import (
    FONT_SIZE,
    bold_if_possible,
    shortened,
    width_of,
    with_fonts,
)
from fuzzyroute.report.wording import one_line, route_name

#: The height at which a row is comfortable to read, and the least at which it can have a label.
ROW_HEIGHT, _LABEL_HEIGHT = 14.0, 10.0
#: More rows than this are thinner than a pixel.
_MAX_ROWS = 1500
_WAITING = (1.5, 2.5)


class Row(NamedTuple):
    label: str
    colour: str
    visit: Visit | None = None
    period: Period | None = None
    band: str = WINDOW
    is_heading: bool = False

    @property
    def is_fault(self) -> bool:
        return self.colour == FAULT

    @property
    def wait(self) -> Period | None:
        """From the latest arrival until the window opens, if the vehicle is sure to be early."""
        if self.visit and self.period and self.visit.arrival.a4 < self.period[0]:
            return self.visit.arrival.a4, self.period[0]
        return None


def plot_arrivals(plan: Plan, network: Network | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw each arrival's range against its window. The network gives the unit.

    Where the axes are too low to name every stop, they name as many as fit.
    """
    rows = rows_of(plan)
    ax = ax or style.new_axes(560, 110 + ROW_HEIGHT * min(len(rows), 60))
    _draw_rows(ax, rows, _extent(rows), plan, network.unit if network else None)
    style.set_heading(ax, "Arrivals", pad=8 + _add_key(ax, rows, plan.config.on_time))
    return ax


def rows_of(plan: Plan) -> list[Row]:
    rows = []
    for number, route in enumerate(plan.routes, 1):
        colour = route_colour(number)
        if len(plan.routes) > 1:
            rows.append(Row(route_name(route, number), colour, is_heading=True))
        for call in calls_of(route):
            row = Row(_label(call), FAULT if call.is_late else colour, call.visit, call.period)
            rows.append(row._replace(band=SHIFT) if call.is_terminus else row)
    if plan.unserved:
        rows.append(Row("Unserved", FAULT, is_heading=True))
    for stop in (left.stop for left in plan.unserved):
        is_optional = stop.penalty is not None
        label = one_line(stop.name) + " (optional)" * is_optional
        rows.append(Row(label, MUTED if is_optional else FAULT, period=stop.window))
    return rows


def _label(call: Call) -> str:
    name = one_line(call.stop.name) if call.kind != "reload" else "reload"
    return ("break" if call.rest else f"{call.step} · {name}") + " (late)" * call.is_late


def _extent(rows: Sequence[Row]) -> Period:
    """Span all arrivals and missed windows, and other windows unless they would dwarf those."""
    times = [t for row in rows if row.visit for t in (row.visit.arrival.a1, row.visit.arrival.a4)]
    sides = [(t, row.is_fault) for row in rows for t in row.period or () if math.isfinite(t)]
    times += [time for time, is_missed in sides if is_missed]
    low, high = min(times, default=0.0), max(times, default=0.0)
    reach = (high - low) / 2
    times += [time for time, _ in sides if low - reach <= time <= high + reach]
    return min(times, default=0.0), max(times, default=0.0)


def _label_room(width: float) -> float:
    """Return how wide a row's label may be, beside a chart of that width."""
    return min(150.0, max(60.0, 0.55 * width))


def label_margin(rows: Sequence[Row], width: float) -> float:
    """Return the left margin that the labels of arrivals need in a box of that width."""
    widest = max((width_of(row.label) for row in rows), default=0)
    return 12 + 1.12 * min(widest, _label_room(0.56 * width))


def _draw_rows(ax: Axes, rows: Sequence[Row], extent: Period, plan: Plan, unit: str | None) -> None:
    moment = plan_moments(plan, unit)
    set_time_axis(ax, extent, moment.about, unit, moment.on_clock)
    ax.set_ylim(max(len(rows), 1) - 0.4, -0.6)
    pitch = min(style.size_of(ax)[1] / max(len(rows), 1), 1.3 * ROW_HEIGHT)
    stride = math.ceil(len(rows) / _MAX_ROWS)
    shown = [(y, row) for y, row in enumerate(rows) if y % stride == 0 or row.is_fault]
    for band in (SHIFT, WINDOW):
        periods = [(row.period, y) for y, row in shown if row.period and row.band == band]
        bars = [_bar(np.clip(period, *ax.get_xlim()).tolist(), y) for period, y in periods]
        style.draw_lines(ax, bars, color=band, lw=max(0.8 * pitch, 0.6), solid_capstyle="butt")
        # A window may be a single moment.
        moments = [(period[0], y) for period, y in periods if period[0] == period[1]]
        style.draw_marks(ax, moments, "|", 0.8 * pitch, color=band, mew=4)
    waits = [_bar(row.wait, y) for y, row in shown if row.wait]
    style.draw_lines(ax, waits, color=MUTED, lw=min(0.9, pitch / 8), dashes=_WAITING)
    visited = sorted((row.colour, y, row.visit) for y, row in shown if row.visit)
    for colour, group in groupby(visited, key=lambda entry: entry[0]):
        _draw_visits(ax, [(y, visit) for _, y, visit in group], colour, pitch)
    _label_rows(ax, rows, pitch)


def _add_key(ax: Axes, rows: Sequence[Row], level: float) -> float:
    """Put a legend above the axes, and return its height."""
    keys = []
    if any(row.visit and row.visit.arrival.a1 < row.visit.arrival.a4 for row in rows):
        keys += [
            Line2D([], [], color=MUTED, lw=1.3, label="possible"),
            Line2D([], [], color=MUTED, lw=6, solid_capstyle="butt", label="typical"),
            Line2D([], [], color=INK, ls="", marker="|", mew=1.3, ms=9, label=f"by, at {level:g}"),
        ]
    elif any(row.visit for row in rows):
        keys.append(Line2D([], [], color=MUTED, ls="", marker="o", ms=6, label="arrival"))
    if any(row.wait for row in rows):
        keys.append(Line2D([], [], color=MUTED, lw=0.9, dashes=_WAITING, label="waits"))
    for band, label in ((WINDOW, "window"), (SHIFT, "shift")):
        if any(row.period and row.band == band for row in rows):
            keys.append(Line2D([], [], color=band, lw=9, solid_capstyle="butt", label=label))
    if not keys:
        return 0.0
    columns = 6 if style.size_of(ax)[0] > 450 else 3
    ax.legend(
        handles=keys,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=columns,
        frameon=False,
        fontsize=FONT_SIZE,
        labelcolor=MUTED,
        handlelength=1.4,
        columnspacing=1.2,
        borderaxespad=0,
    )
    return 14.0 * math.ceil(len(keys) / columns)


def _bar(times: Sequence[float], y: int) -> list[tuple[float, float]]:
    return [(time, y) for time in times]


def _draw_visits(ax: Axes, visits: list[tuple[int, Visit]], colour: str, pitch: float) -> None:
    thick = max(0.45 * pitch, 1.2)
    fuzzy = [(y, visit) for y, visit in visits if visit.arrival.a1 < visit.arrival.a4]
    crisp = [(visit.arrival.a1, y) for y, visit in visits if visit.arrival.a1 == visit.arrival.a4]
    ranges = [_bar((visit.arrival.a1, visit.arrival.a4), y) for y, visit in fuzzy]
    cores = [_bar((visit.arrival.a2, visit.arrival.a3), y) for y, visit in fuzzy]
    faint = 1.0 if pitch > 5 else 0.35  # crowded ranges merge, and must not hide the cores
    style.draw_lines(ax, ranges, color=colour, lw=1.3, alpha=faint, solid_capstyle="butt")
    style.draw_lines(ax, cores, color=colour, lw=thick, solid_capstyle="butt")
    # A triangle's core has no width.
    style.draw_marks(ax, [core[0] for core in cores], "|", thick, color=colour, mew=min(thick, 2))
    style.draw_marks(ax, crisp, "o", max(thick, 2), color=colour, mew=0)
    promises = [(visit.by, y) for y, visit in fuzzy]
    style.draw_marks(ax, promises, "|", max(0.7 * pitch, 0.6), color=INK, mew=1.3)


def _label_rows(ax: Axes, rows: Sequence[Row], pitch: float) -> None:
    """Name every row if there is room; else headings first, then faults, then others."""
    apart = 1 if pitch >= _LABEL_HEIGHT else math.ceil(1.3 * _LABEL_HEIGHT / pitch)
    free, chosen = np.ones(len(rows), dtype=bool), []
    is_cramped_fleet = apart > 1 and bool(rows) and rows[0].is_heading
    for y in sorted(range(len(rows)), key=lambda y: (not rows[y].is_heading, not rows[y].is_fault)):
        if free[y] and (rows[y].is_heading or rows[y].is_fault or not is_cramped_fleet):
            chosen.append(y)
            free[max(y - apart + 1, 0) : y + apart] = False
    chosen.sort()
    room = _label_room(style.size_of(ax)[0])
    labels = [with_fonts(ax, shortened(rows[y].label, room)) for y in chosen]
    ax.set_yticks(chosen, [text for text, _ in labels])
    for y, tick, (_, properties) in zip(chosen, ax.get_yticklabels(), labels, strict=True):
        row = rows[y]
        tick.set(**(bold_if_possible(properties) if row.is_heading else properties))
        tick.set_color(row.colour if row.is_heading or row.is_fault else INK)
    rules = [_bar(ax.get_xlim(), y) for y in chosen if rows[y].is_heading]
    style.draw_lines(ax, rules, color=style.ROAD, lw=0.8, zorder=1)
    guides = [_bar(ax.get_xlim(), y) for y in chosen if not rows[y].is_heading]
    style.draw_lines(ax, guides, color=style.RULE, lw=0.4, zorder=1)
