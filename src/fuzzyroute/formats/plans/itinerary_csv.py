"""The drivers' sheet: all routes in one table, for a spreadsheet or a program."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, TypeAlias

from fuzzyroute.model.moments import MomentFormat, chance_text, plan_moments
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.quantities import load_text, typical
from fuzzyroute.model.route import Route, Visit
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE, BEST
from fuzzyroute.network.network import Network
from fuzzyroute.report.calls import Call, carries, detail_headings, listed_calls, stops_of
from fuzzyroute.report.itinerary import goods_text
from fuzzyroute.report.summary import has_route_figures
from fuzzyroute.report.wording import (
    cost_text,
    departure_text,
    distance_text,
    length_number,
    length_text,
    windows_text,
)
from fuzzyroute.text.columns import ROUTE_COLUMNS
from fuzzyroute.text.layout import escape_formula

_Row: TypeAlias = dict[str, Any]

_ALWAYS = ["route", "step", "place", "id", "earliest", "typical_from", "typical_to", "latest", "by"]
#: Programs rely on this order, so a new column goes at the end.
_IF_FILLED = [
    *("lat", "lon", "x", "y", "vehicle", "window", "on_time", "demand", "load", "unserved"),
    *("pickup", "late", "reload", "breaks", "penalty", "departure", "distance", "idle", "cost"),
    "done",
]
#: With a hyphen, a spreadsheet would read the window 5-8 as a date.
_LINK = " to "


def itinerary_csv(plan: Plan, network: Network) -> str:
    """One row a call, then one for each stop that is left out. Details are the last columns."""
    rows, headings = list(_rows(plan, network)), detail_headings(stops_of(plan))
    filled = {name for _, row in rows for name, cell in row.items() if cell != ""}
    if ROUTE_COLUMNS.assign(headings, {}, lambda _: []).columns.keys() & {"vehicle", "driver"}:
        filled.add("vehicle")  # or that detail would name the routes' vehicles when it is read
    columns = [*_ALWAYS, *(name for name in _IF_FILLED if name in filled)]
    titles = [
        f"{h} (detail)" if h in (*_ALWAYS, *_IF_FILLED) else escape_formula(h) for h in headings
    ]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns + titles)
    for stop, row in rows:
        details = [escape_formula(stop.details.get(heading)) for heading in headings]
        writer.writerow([*map(row.get, columns), *details])
    return "\ufeff" + text.getvalue()  # the mark makes Excel read the names as UTF-8


def _rows(plan: Plan, network: Network) -> Iterator[tuple[Stop, _Row]]:
    moment, has_figures = plan_moments(plan, network.unit), has_route_figures(plan)
    for number, route in enumerate(plan.routes, 1):
        loaded, breaks = carries(route), _break_cells(route, moment)
        figures = _route_cells(route, moment) if has_figures else {}
        for call in listed_calls(route):
            if call.kind == "done":
                row = {"route": number, "vehicle": escape_formula(route.vehicle.id), "done": "yes"}
                order = _stop_cells(call.stop, network) | _order_cells(call.stop, moment)
                yield call.stop, order | row
            if call.step is None:
                continue
            row = _stop_cells(call.stop, network) | _call_cells(call, route, loaded, moment)
            row |= {"route": number, "step": call.step, "breaks": "; ".join(breaks[call.step])}
            yield call.stop, row | figures
            figures = {}  # on the first row alone, so that a column can be summed
    for left in plan.unserved:
        stop = left.stop
        row = _order_cells(stop, moment) | {
            "unserved": escape_formula(left.reason),
            "penalty": "" if stop.penalty is None else f"{stop.penalty:.12g}",
        }
        yield stop, _stop_cells(stop, network) | row


def _stop_cells(stop: Stop, network: Network) -> _Row:
    cells: _Row = {"place": escape_formula(stop.place), "id": escape_formula(stop.id)}
    if (geography := network.geography) is not None and stop.place in network:
        point = geography.points[network.index(stop.place)].tolist()
        cells.update(zip(("lat", "lon") if geography.on_earth else ("x", "y"), point, strict=True))
    return cells


def _order_cells(stop: Stop, moment: MomentFormat) -> _Row:
    return {
        "window": escape_formula(windows_text(stop, moment, _LINK)),
        "demand": goods_text(stop.demand),
        "pickup": goods_text(stop.pickup),
    }


def _call_cells(call: Call, route: Route, loaded: bool, moment: MomentFormat) -> _Row:
    visit = call.visit
    if call.step == 0 and route.vehicle.depart is BEST:
        moment = moment._replace(by=moment.until)
    return _arrival_cells(visit, moment) | {
        "vehicle": escape_formula(route.vehicle.id),
        "window": escape_formula(moment.period(visit.window, _LINK)),
        "on_time": chance_text(visit.on_time) if visit.window or route.vehicle.shift else "",
        "demand": goods_text(call.delivered),
        "load": load_text(visit.load) if loaded else "",
        "pickup": goods_text(call.collected),
        "late": length_number(visit.late, moment, round_up=True) if visit.late else "",
        "reload": "yes" * visit.reload,
    }


def _arrival_cells(visit: Visit, moment: MomentFormat) -> _Row:
    a1, a2, a3, a4 = visit.arrival
    about = moment.by if a1 == a4 else moment.about
    return {
        "earliest": about(a1),
        "typical_from": about(a2),
        "typical_to": about(a3),
        "latest": moment.by(a4),
        "by": moment.by(visit.by),
    }


def _route_cells(route: Route, moment: MomentFormat) -> _Row:
    return {
        "departure": departure_text(route, moment),
        "distance": "" if route.distance is None else distance_text(route.distance),
        "idle": length_number(route.idle, moment),
        "cost": "" if route.cost is None else cost_text(route.cost),
    }


def _break_cells(route: Route, moment: MomentFormat) -> dict[int | None, list[str]]:
    """Word each break, by the step at whose place it is taken. Every row then stays a call."""
    cells: dict[int | None, list[str]] = defaultdict(list)
    for rest in route.breaks:
        is_before = rest.on_arrival or (rest.after == 0 and route.vehicle.start is ANYWHERE)
        when = "on arrival" if is_before else "before leaving"
        start, length = moment.about(typical(rest.start)), length_text(rest.duration, moment)
        cells[rest.after + is_before].append(f"{length} at {start}, {when}")
    return cells
