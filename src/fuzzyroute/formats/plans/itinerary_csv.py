"""A driver's itinerary, for a spreadsheet."""

import csv
import io
from typing import Any

from fuzzyroute.model.moments import MomentFormat, chance_text, plan_moments
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.quantities import load_text
from fuzzyroute.model.route import Route, Visit, steps_of
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.network import Network
from fuzzyroute.text.layout import as_text

_ALWAYS = ["route", "step", "place", "id", "earliest", "typical_from", "typical_to", "latest", "by"]
_IF_FILLED = ["lat", "lon", "x", "y", "vehicle", "window", "on_time", "demand", "load", "unserved"]


def itinerary_csv(plan: Plan, network: Network) -> str:
    """One row a call, then one for each stop that is left out."""
    moment, rows = plan_moments(plan, network.unit), []
    for number, route in enumerate(plan.routes, 1):
        loaded = bool(route.load)
        for step, visit in steps_of(route):
            row = _stop_cells(visit.stop, network, moment) | _visit_cells(
                visit, route, loaded, moment
            )
            rows.append(row | {"route": number, "step": step})
    for left in plan.unserved:
        rows.append(_stop_cells(left.stop, network, moment) | {"unserved": left.reason})
    columns = [*_ALWAYS, *(c for c in _IF_FILLED if any(row.get(c, "") != "" for row in rows))]
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return "\ufeff" + text.getvalue()  # the mark makes Excel read the names as UTF-8


def _stop_cells(stop: Stop, network: Network, moment: MomentFormat) -> dict[str, Any]:
    cells: dict[str, Any] = {
        "place": as_text(stop.place),
        "id": as_text(stop.id),
        # With a hyphen, a spreadsheet would read 5-8 as a date.
        "window": as_text(moment.period(stop.window, " to ")),
        "demand": load_text(stop.demand) if stop.demand else "",
    }
    if (geography := network.geography) is not None:
        point = geography.points[network.index(stop.place)].tolist()
        cells.update(zip(("lat", "lon") if geography.on_earth else ("x", "y"), point, strict=True))
    return cells


def _visit_cells(visit: Visit, route: Route, loaded: bool, moment: MomentFormat) -> dict[str, Any]:
    a1, a2, a3, a4 = visit.arrival
    about = moment.by if a1 == a4 else moment.about
    return {
        "earliest": about(a1),
        "typical_from": about(a2),
        "typical_to": about(a3),
        "latest": moment.by(a4),
        "by": moment.by(visit.by),
        "vehicle": as_text(route.vehicle.id),
        "on_time": chance_text(visit.on_time) if visit.stop.window or route.vehicle.shift else "",
        "load": load_text(visit.load) if loaded else "",
    }
