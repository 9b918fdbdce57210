"""A plan as text for people."""

from fuzzyroute.model.moments import plan_moments
from fuzzyroute.model.plan import Plan
from fuzzyroute.network.network import Network
from fuzzyroute.report import summary
from fuzzyroute.report.itinerary import (
    Column,
    detail_columns,
    route_heading,
    rows_with_titles,
    timetable,
)
from fuzzyroute.report.wording import one_line
from fuzzyroute.text.layout import aligned


def itinerary(plan: Plan, network: Network) -> str:
    """Return how the input was read, the arrivals stop by stop, what went wrong, and the totals."""
    moment = plan_moments(plan, network.unit)
    parts = [list(map(one_line, network.notes))]
    for number, route in enumerate(plan.routes, 1):
        table = _table(timetable(route, moment) + detail_columns(route))
        heading = route_heading(route, number, moment)
        is_plain = len(plan.routes) == 1 and heading == "Route 1"
        parts.append(table if is_plain else [heading, *table])
    parts.append(_labelled(summary.faults(plan, network.unit)))
    parts.append(_labelled(summary.changes(plan)))
    if len(plan.routes) > 1:
        parts.append(_table(summary.fleet_table(plan, network)))
    parts.append(_labelled(summary.totals(plan, network)))
    if hint := summary.hint(plan, network.unit):
        parts.append(_labelled([("Hint", hint)]))
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _table(columns: list[Column]) -> list[str]:
    return aligned(rows_with_titles(columns), "".join(column.side for column in columns))


def _labelled(lines: list[summary.Line]) -> list[str]:
    return [f"{label:<9} {text}" for label, text in lines]
