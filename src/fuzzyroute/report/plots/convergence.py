"""How the best score fell during the search."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fuzzyroute.model.moments import number_format
from fuzzyroute.model.plan import Plan, Progress
from fuzzyroute.report.plots import style
from fuzzyroute.report.plots.style import FAULT, FONT_SIZE, INK, RULE
from fuzzyroute.report.wording import score_text


def improvements(plan: Plan) -> list[Progress]:
    return [step for step in plan.stats.history if step.score is not None]


def plot_convergence(plan: Plan, *, ax: Axes | None = None) -> Axes:
    """Draw the best score against the seconds of search.

    The score can rise, since a plan that serves more stops is better whatever its score.
    """
    ax = ax or style.own_axes(420, 220)
    style.set_heading(ax, "Convergence")
    if not (steps := improvements(plan)):
        return style.say_instead(ax, "No search was recorded for this plan.")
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
    spell = number_format(np.abs(points[:, 1]).max())
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda score, _: spell(score)))
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    style.frame(ax, "seconds of search", "score")
    ax.grid(True, axis="y", color=RULE, linewidth=0.6)
    return ax
