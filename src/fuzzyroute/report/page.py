"""A plan as one HTML page that needs no other file and runs no script.

A dispatcher's questions come first, then the map, the timeline and each route, and last the method.
"""

from importlib.resources import files
from typing import Any

import attrs

from fuzzyroute.model.moments import MomentFormat, plan_moments
from fuzzyroute.model.plan import Plan
from fuzzyroute.network.network import Network
from fuzzyroute.report import summary
from fuzzyroute.report.calls import calls_of, listed_calls, stops_served
from fuzzyroute.report.itinerary import route_terms, timetable
from fuzzyroute.report.plots import style
from fuzzyroute.report.plots.canvas import FixedFigure
from fuzzyroute.report.plots.charts import small_charts
from fuzzyroute.report.plots.geometry import MapGeometry
from fuzzyroute.report.plots.routes import draw_routes
from fuzzyroute.report.timeline import Axis
from fuzzyroute.report.wording import (
    departure_text,
    details_of,
    one_line,
    route_name,
    vehicle_label,
)

#: The large map is drawn twice, since text that is scaled down to a phone cannot be read.
_WIDTHS = {"wide": 760, "narrow": 300}
_ROUTE_MAP_WIDTH, _MAX_ROUTE_MAPS = 310, 60
#: A longer itinerary has no bars for its arrivals.
_MAX_ROWS_WITH_BARS = 300


def page(plan: Plan, network: Network) -> str:
    import jinja2  # only here, so that `report.plots` can say how to install it

    geometry, moment = MapGeometry.of(plan, network), plan_moments(plan, network.unit)
    risks = summary.calls_at_risk(plan)
    source = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    template = jinja2.Template(
        source, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    html: str = template.render(
        style=style,
        details_of=details_of,
        verdict=summary.verdict(plan),
        is_sound=not plan.violations and len(plan.unserved) == len(summary.optional_left_out(plan)),
        extent=summary.extent(plan, network),
        faults=summary.faults(plan, network.unit),
        changes=summary.changes(plan),
        is_due=any(call.is_due for route in plan.routes for call in calls_of(route)),
        risks=risks,
        risk_table=summary.risk_table(plan, risks, moment),
        fleet=summary.fleet_table(plan, network),
        hint=summary.hint(plan, network.unit),
        is_laid_out=network.geography is None,
        maps={kind: _map(plan, geometry, width) for kind, width in _WIDTHS.items()},
        axis=Axis.over(plan.routes, moment),
        routes=[_route(plan, n, geometry, moment) for n in range(1, len(plan.routes) + 1)],
        totals=summary.totals(plan, network),
        charts=_charts(plan, network),
        notes=list(map(one_line, network.notes)),
    )
    return html


def _map(plan: Plan, geometry: MapGeometry, width: float) -> str:
    tallest = 460 if stops_served(plan) <= 30 else 600
    figure = FixedFigure(width, min(max(width * geometry.aspect, 280), tallest))
    ax = figure.axes((0, 0, 0, 0))
    draw_routes(ax, plan, geometry)
    ax.set_title("", loc="left")
    return figure.svg()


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


def _route(plan: Plan, number: int, geometry: MapGeometry, moment: MomentFormat) -> dict[str, Any]:
    route, own_map = plan.routes[number - 1], None
    if 1 < len(plan.routes) <= _MAX_ROUTE_MAPS:
        alone = attrs.evolve(plan, routes=(route,), unserved=())
        own_map = _map(alone, geometry.of_route(number), _ROUTE_MAP_WIDTH)
    calls = listed_calls(route)
    return {
        "day": list(Axis.over(plan.routes, moment).day(route)),
        "number": number,
        "name": route_name(route, number),
        "label": vehicle_label(route, number),
        "terms": ", ".join(
            [f"Leaves at {departure_text(route, moment)}", *route_terms(route, moment)]
        ),
        "colour": style.route_colour(number),
        "map": own_map,
        "calls": calls,
        "columns": timetable(route, moment),
        "axis": Axis.over([route], moment) if len(calls) <= _MAX_ROWS_WITH_BARS else None,
    }
