"""A plan as one HTML page that needs no other file and runs no script."""

import math
from importlib.resources import files
from typing import Any

from fuzzyroute.model.moments import MomentFormat, plan_moments
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.route import Route
from fuzzyroute.network.network import Network
from fuzzyroute.report.itinerary import (
    calls_of,
    faults,
    promise,
    route_heading,
    stops_served,
    timetable,
    totals,
)
from fuzzyroute.report.plots import arrivals, style
from fuzzyroute.report.plots.canvas import FixedFigure
from fuzzyroute.report.plots.charts import small_charts
from fuzzyroute.report.plots.geometry import MapGeometry
from fuzzyroute.report.plots.routes import draw_routes
from fuzzyroute.report.wording import one_line

#: The large pictures are drawn twice, since text that is scaled down to a phone cannot be read.
_WIDTHS = {"wide": 760, "narrow": 300}
#: Arrivals come in charts of at most so many rows, so that an axis of time is always in sight.
_ROWS_PER_CHART = 45
#: Past this many rows, arrivals are one dense chart and the itinerary starts folded.
_MAX_ROWS_SPREAD = 300


def page(plan: Plan, network: Network) -> str:
    import jinja2  # only here, so that `report.plots` can say how to install it

    geometry, rows = MapGeometry.of(plan, network), arrivals.rows_of(plan)
    moment = plan_moments(plan, network.unit)
    source = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    template = jinja2.Template(
        source, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    html: str = template.render(
        plan=plan,
        style=style,
        served=stops_served(plan),
        promise=promise(plan, network.unit),
        totals=totals(plan, network.unit),
        faults=faults(plan),
        notes=list(map(one_line, network.notes)),
        is_laid_out=network.geography is None,
        maps={kind: [_map(plan, geometry, width)] for kind, width in _WIDTHS.items()},
        arrivals={kind: _arrivals(plan, network, rows, width) for kind, width in _WIDTHS.items()},
        charts=_charts(plan, network),
        tables=[_table(route, number, moment) for number, route in enumerate(plan.routes, 1)],
        is_long=len(rows) > _MAX_ROWS_SPREAD,
    )
    return html


def _map(plan: Plan, geometry: MapGeometry, width: float) -> str:
    tallest = 460 if stops_served(plan) <= 30 else 720
    figure = FixedFigure(width, min(max(width * geometry.aspect, 280), tallest))
    ax = figure.axes((0, 0, 0, 0))
    draw_routes(ax, plan, geometry)
    ax.set_title("", loc="left")
    return figure.svg()


def _arrivals(plan: Plan, network: Network, rows: list[arrivals.Row], width: float) -> list[str]:
    extent, left, charts = arrivals.extent_of(rows), arrivals.label_margin(rows, width), list[str]()
    for part in _parts(rows):
        top = 4 if charts else 22 if width - left > 500 else 36
        height = arrivals.ROW_HEIGHT * (len(part) if len(part) <= _ROWS_PER_CHART else 36)
        figure = FixedFigure(width, top + height + 38)
        ax = figure.axes((left, top, 16, 38))
        # Routes share an axis, to be compared. The parts of one long route each fill their own.
        shown = extent if len(plan.routes) > 1 else arrivals.extent_of(part)
        arrivals.draw_rows(ax, part, shown, plan, network.unit)
        if not charts:
            arrivals.add_key(ax, rows, plan.config.on_time)
        charts.append(figure.svg())
    return charts


def _parts(rows: list[arrivals.Row]) -> list[list[arrivals.Row]]:
    """Cut the rows into charts: between routes where possible, and else evenly."""
    if len(rows) > _MAX_ROWS_SPREAD:
        return [rows]
    parts = []
    while len(rows) > _ROWS_PER_CHART:
        even = math.ceil(len(rows) / math.ceil(len(rows) / _ROWS_PER_CHART))
        cut = max((y for y in range(1, _ROWS_PER_CHART + 1) if rows[y].is_heading), default=even)
        parts.append(rows[:cut])
        rows = rows[cut:]
    return [*parts, rows] if rows else parts


def _charts(plan: Plan, network: Network) -> list[tuple[str, str]]:
    """Return each chart's title, which the page sets itself, and its picture."""
    charts = []
    for plot in small_charts(plan, network):
        figure = FixedFigure(276, 155)
        ax = plot(ax=figure.axes((56, 4, 12, 34)))
        title = ax.get_title(loc="left")
        ax.set_title("", loc="left")
        charts.append((title, figure.svg()))
    return charts


def _table(route: Route, number: int, moment: MomentFormat) -> dict[str, Any]:
    columns = timetable(route, moment)
    cells = zip(*(column.cells for column in columns), strict=True)
    return {
        "heading": route_heading(route, number, moment),
        "colour": style.route_colour(number),
        "columns": columns,
        "rows": list(zip((call.is_late for call in calls_of(route)), cells, strict=True)),
    }
