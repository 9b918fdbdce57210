"""The small charts: membership curves of a plan's totals, and the convergence of its search."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.model.moments import number_format, plan_moments
from fuzzyroute.model.plan import Plan, Progress
from fuzzyroute.network.network import Network
from fuzzyroute.report.plots import style
from fuzzyroute.report.plots.style import FAULT, INK, MUTED, RULE, route_colour, set_time_axis
from fuzzyroute.report.plots.text import FONT_SIZE, width_of
from fuzzyroute.report.summary import promise
from fuzzyroute.report.wording import score_text

_LEVELS = (0, 1, 1, 0)
_NO_ROUTES = "The plan has no routes."


def small_charts(plan: Plan, network: Network) -> list[Callable[..., Axes]]:
    """Return the plots of totals and of the search that have something to show."""
    wanted: list[tuple[bool, Callable[..., Axes]]] = [
        (bool(plan.routes), partial(plot_finish, plan, network)),
        (bool(plan.routes) and not finish_is_duration(plan), partial(plot_duration, plan, network)),
        (bool(plan.routes and improvements(plan)), partial(plot_convergence, plan)),
    ]
    return [plot for is_wanted, plot in wanted if is_wanted]


def finish_is_duration(plan: Plan) -> bool:
    """Whether one curve tells both: one vehicle leaves at 0 and never waits."""
    return len(plan.routes) == 1 and np.allclose(plan.routes[0].finish, plan.duration, 1e-9, 0)


def plot_finish(plan: Plan, network: Network | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw when each vehicle finishes, waiting included, and mark `plan.done_by()`.

    The filled curve is that of the vehicle which sets the mark. The network gives the unit.
    """
    ax = ax or style.new_axes(420, 220)
    title = "When each vehicle finishes" if len(plan.routes) > 1 else "When the vehicle finishes"
    style.set_heading(ax, "Total time" if finish_is_duration(plan) else title)
    if not plan.routes:
        return style.show_message(ax, _NO_ROUTES)
    unit, level = network.unit if network else None, plan.config.on_time
    finishes, moment = [route.finish for route in plan.routes], plan_moments(plan, unit)
    last = max(finishes, key=lambda finish: finish.quantile(level))
    for number, finish in enumerate(finishes, 1):
        _draw_curve(ax, finish, route_colour(number), filled=finish is last)
    extent = min(finish.a1 for finish in finishes), max(finish.a4 for finish in finishes)
    set_time_axis(ax, extent, moment.about, unit, moment.on_clock)
    _set_membership_axis(ax)
    ax.plot([plan.done_by()] * 2, [0, 1.1], "--", color=INK, linewidth=1.2, label="done by")
    _write_above(ax, plan.done_by(), f"done by {promise(plan, unit)} (credibility {level:g})")
    return ax


def plot_duration(plan: Plan, network: Network | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw `plan.duration`: the driving and service of all routes, without waiting."""
    ax = ax or style.new_axes(420, 220)
    style.set_heading(ax, "Driving and service" + ", all routes" * (len(plan.routes) > 1))
    if not plan.routes:
        return style.show_message(ax, _NO_ROUTES)
    total, unit = plan.duration, network.unit if network else None
    _draw_curve(ax, total, route_colour(1) if len(plan.routes) == 1 else MUTED, filled=True)
    set_time_axis(ax, (total.a1, total.a4), number_format(total.a4), unit, on_clock=False)
    _set_membership_axis(ax)
    return ax


def _draw_curve(ax: Axes, time: Trapezoid, colour: str, filled: bool) -> None:
    # A crisp time is a vertical line, which needs a marker to be told from a grid line.
    head = "o" if time.a1 == time.a4 else ""
    width = 2 if filled else 1.1
    ax.plot(tuple(time), _LEVELS, color=colour, lw=width, marker=head, ms=4, markevery=[1])
    if filled:
        ax.fill(tuple(time), _LEVELS, color=colour, alpha=0.16, linewidth=0)


def _set_membership_axis(ax: Axes) -> None:
    ax.set_ylim(0, 1.25)
    ax.set_yticks([0, 0.5, 1], ["0", "0.5", "1"])
    ax.set_ylabel("membership", fontsize=FONT_SIZE, color=MUTED)


def _write_above(ax: Axes, time: float, text: str) -> None:
    """Centre a text over a time, as far as it then stays within the axes."""
    low, high = ax.get_xlim()
    half = min(0.5, 0.57 * width_of(text) / style.size_of(ax)[0]) * (high - low)
    middle = min(max(time, low + half), high - half)
    ax.text(middle, 1.14, text, ha="center", fontsize=FONT_SIZE, fontweight="bold", color=INK)


def improvements(plan: Plan) -> list[Progress]:
    return [step for step in plan.stats.history if step.score is not None]


def plot_convergence(plan: Plan, *, ax: Axes | None = None) -> Axes:
    """Draw the best score against the seconds of search.

    The score can rise, since a plan that serves more stops is better whatever its score.
    """
    ax = ax or style.new_axes(420, 220)
    style.set_heading(ax, "Convergence")
    if not (steps := improvements(plan)):
        return style.show_message(ax, "No search was recorded for this plan.")
    points = np.array([(step.seconds, step.score) for step in steps], dtype=np.float64)
    end, best = max(plan.stats.seconds, points[-1, 0]), points[-1, 1]
    line = np.vstack([points, (end, best)])
    ax.plot(
        *line.T, drawstyle="steps-post", color=INK, linewidth=1.4, label=f"best: {score_text(best)}"
    )
    short = np.array([step.unserved > steps[-1].unserved for step in steps])
    style.draw_marks(ax, points[~short], "o", 3.5, color=INK)
    style.draw_marks(ax, points[short], "x", 5, color=FAULT, label="served fewer stops")
    ax.legend(loc="best", fontsize=FONT_SIZE, frameon=False, labelcolor=INK, handlelength=1)
    ax.set_xlim(0, 1.02 * end or 1)
    low, high = points[:, 1].min(), points[:, 1].max()
    spread = max(high - low, 0.01 * abs(high)) or 1
    ax.set_ylim(low - 0.15 * spread, low + 1.3 * spread)
    format_tick = number_format(np.abs(points[:, 1]).max())
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda score, _: format_tick(score)))
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    style.frame(ax, "seconds of search", "score")
    ax.grid(True, axis="y", color=RULE, linewidth=0.6)
    return ax
