"""All plots of a plan in one picture."""

from matplotlib.axes import Axes

from fuzzyroute.model.plan import Plan
from fuzzyroute.network.network import Network
from fuzzyroute.report.itinerary import Column
from fuzzyroute.report.plots.arrivals import ROW_HEIGHT, label_margin, plot_arrivals, rows_of
from fuzzyroute.report.plots.canvas import FixedFigure
from fuzzyroute.report.plots.charts import small_charts
from fuzzyroute.report.plots.routes import plot_routes
from fuzzyroute.report.plots.style import INK, MUTED, set_heading
from fuzzyroute.report.plots.text import FONT_SIZE, shortened, with_fonts
from fuzzyroute.report.summary import fleet_table, has_route_figures

_WIDTH, _MAP_WIDTH, _CHART_HEIGHT = 1000, 520, 190
_MAX_TABLE_ROWS = 13


def overview_png(plan: Plan, network: Network) -> bytes:
    return _overview(plan, network, as_svg=False).png()


def overview_svg(plan: Plan, network: Network) -> str:
    return _overview(plan, network, as_svg=True).svg()


def _overview(plan: Plan, network: Network, as_svg: bool) -> FixedFigure:
    rows, charts = rows_of(plan), small_charts(plan, network)
    upper = min(max(104 + ROW_HEIGHT * len(rows), 380), 620)
    table = fleet_table(plan, network) if has_route_figures(plan) else []
    lower = upper + _CHART_HEIGHT * bool(charts) + 8
    height = ROW_HEIGHT * (min(len(table[0].cells), _MAX_TABLE_ROWS) + 2) if table else 0
    figure = FixedFigure(_WIDTH, lower + height, as_svg)
    if table:
        _draw_table(figure.axes((16, 4, 20, 10), (0, lower, _WIDTH, height)), table)
    plot_routes(plan, network, ax=figure.axes((16, 32, 8, 12), (0, 0, _MAP_WIDTH, upper)))
    width = _WIDTH - _MAP_WIDTH
    ax = figure.axes((label_margin(rows, width), 62, 20, 42), (_MAP_WIDTH, 0, width, upper))
    plot_arrivals(plan, network, ax=ax)
    set_heading(ax, ax.get_title(loc="left"), pad=38)  # level with the map's, whatever the legend
    for column, plot in enumerate(charts):
        width = _WIDTH // len(charts)
        plot(ax=figure.axes((62, 28, 20, 38), (column * width, upper + 4, width, _CHART_HEIGHT)))
    return figure


def _draw_table(ax: Axes, columns: list[Column]) -> None:
    """Write the fleet's table. A long one shows its first rows and its totals."""
    ax.set_axis_off()
    for x, (title, side, cells) in enumerate(columns):
        if len(cells) > _MAX_TABLE_ROWS:
            cells = [*cells[: _MAX_TABLE_ROWS - 2], "…", cells[-1]]
        ax.set(xlim=(0, max(len(columns), 10)), ylim=(len(cells) + 0.5, -0.5))
        left, align = (x, "left") if side == "<" else (x + 1, "right")
        for y, cell in enumerate([title, *cells]):
            text, font = with_fonts(ax, shortened(cell, 110))
            colour = MUTED if y == 0 else INK
            ax.text(left, y, text, ha=align, va="center", size=FONT_SIZE, color=colour, **font)
