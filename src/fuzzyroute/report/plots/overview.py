"""All plots of a plan in one picture."""

from fuzzyroute.model.plan import Plan
from fuzzyroute.network.network import Network
from fuzzyroute.report.plots.arrivals import ROW_HEIGHT, label_margin, plot_arrivals, rows_of
from fuzzyroute.report.plots.canvas import FixedFigure
from fuzzyroute.report.plots.charts import small_charts
from fuzzyroute.report.plots.routes import plot_routes
from fuzzyroute.report.plots.style import set_heading

_WIDTH, _MAP_WIDTH, _CHART_HEIGHT = 1000, 520, 190


def overview_png(plan: Plan, network: Network) -> bytes:
    return _overview(plan, network, as_svg=False).png()


def overview_svg(plan: Plan, network: Network) -> str:
    return _overview(plan, network, as_svg=True).svg()


def _overview(plan: Plan, network: Network, as_svg: bool) -> FixedFigure:
    rows, charts = rows_of(plan), small_charts(plan, network)
    upper = min(max(104 + ROW_HEIGHT * len(rows), 380), 620)
    figure = FixedFigure(_WIDTH, upper + _CHART_HEIGHT * bool(charts) + 8, as_svg)
    plot_routes(plan, network, ax=figure.axes((16, 32, 8, 12), (0, 0, _MAP_WIDTH, upper)))
    width = _WIDTH - _MAP_WIDTH
    ax = figure.axes((label_margin(rows, width), 62, 20, 42), (_MAP_WIDTH, 0, width, upper))
    plot_arrivals(plan, network, ax=ax)
    set_heading(ax, ax.get_title(loc="left"), pad=38)  # level with the map's, whatever the legend
    for column, plot in enumerate(charts):
        width = _WIDTH // len(charts)
        plot(ax=figure.axes((62, 28, 20, 38), (column * width, upper + 4, width, _CHART_HEIGHT)))
    return figure
