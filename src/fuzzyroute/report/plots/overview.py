"""All plots of a plan in one picture."""

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes

from fuzzyroute.model.plan import Plan
from fuzzyroute.network.network import Network
from fuzzyroute.report.plots.arrivals import ROW_HEIGHT, plot_arrivals, rows_of
from fuzzyroute.report.plots.convergence import improvements, plot_convergence
from fuzzyroute.report.plots.membership import finish_is_duration, plot_duration, plot_finish
from fuzzyroute.report.plots.routes import plot_routes
from fuzzyroute.report.plots.sheet import Sheet, label_margin
from fuzzyroute.report.plots.style import set_heading

_WIDTH, _MAP_WIDTH, _CHART_HEIGHT = 1000, 520, 190


def overview_png(plan: Plan, network: Network) -> bytes:
    return _overview(plan, network, as_svg=False).png()


def overview_svg(plan: Plan, network: Network) -> str:
    return _overview(plan, network, as_svg=True).svg()


def small_charts(plan: Plan, network: Network) -> list[Callable[..., Axes]]:
    """Return the plots of totals and of the search that have something to show."""
    wanted: list[tuple[bool, Callable[..., Axes]]] = [
        (bool(plan.routes), partial(plot_finish, plan, network)),
        (bool(plan.routes) and not finish_is_duration(plan), partial(plot_duration, plan, network)),
        (bool(plan.routes and improvements(plan)), partial(plot_convergence, plan)),
    ]
    return [plot for is_wanted, plot in wanted if is_wanted]


def _overview(plan: Plan, network: Network, as_svg: bool) -> Sheet:
    rows, charts = rows_of(plan), small_charts(plan, network)
    upper = min(max(104 + ROW_HEIGHT * len(rows), 380), 620)
    sheet = Sheet(_WIDTH, upper + _CHART_HEIGHT * bool(charts) + 8, as_svg)
    plot_routes(plan, network, ax=sheet.axes((16, 32, 8, 12), (0, 0, _MAP_WIDTH, upper)))
    width = _WIDTH - _MAP_WIDTH
    ax = sheet.axes((label_margin(rows, width), 62, 20, 42), (_MAP_WIDTH, 0, width, upper))
    plot_arrivals(plan, network, ax=ax)
    set_heading(ax, ax.get_title(loc="left"), pad=38)  # level with the map's, whatever the legend
    for column, plot in enumerate(charts):
        width = _WIDTH // len(charts)
        plot(ax=sheet.axes((62, 28, 20, 38), (column * width, upper + 4, width, _CHART_HEIGHT)))
    return sheet
