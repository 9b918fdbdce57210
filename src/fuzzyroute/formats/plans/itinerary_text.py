"""A plan as text for people."""

from fuzzyroute.model.moments import plan_moments
from fuzzyroute.model.plan import Plan
from fuzzyroute.network.network import Network
from fuzzyroute.report.itinerary import faults, route_heading, timetable, totals
from fuzzyroute.report.wording import one_line
from fuzzyroute.text.layout import aligned


def itinerary(plan: Plan, network: Network) -> str:
    """Return how the input was read, the arrivals stop by stop, what went wrong, and the totals."""
    moment = plan_moments(plan, network.unit)
    parts = [list(map(one_line, network.notes))]
    for number, route in enumerate(plan.routes, 1):
        columns = timetable(route, moment)
        rows = [list(row) for row in zip(*([c.title, *c.cells] for c in columns), strict=True)]
        table = aligned(rows, "".join(column.side for column in columns))
        heading = route_heading(route, number, moment)
        is_plain = len(plan.routes) == 1 and heading == "Route 1"
        parts.append(table if is_plain else [heading, *table])
    parts.append([f"{label:<9} {text}" for label, text in faults(plan)])
    parts.append([f"{label:<9} {text}" for label, text in totals(plan, network.unit)])
    return "\n\n".join("\n".join(lines) for lines in parts if lines)
