"""A route's calls, with what all pictures need to know of each."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from fuzzyroute.model.plan import Plan
from fuzzyroute.model.quantities import Period
from fuzzyroute.model.route import Route, Visit, steps_of
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE


class Call(NamedTuple):
    stop: Stop
    step: int
    visit: Visit
    #: The stop's window, or the shift at the vehicle's start and end.
    period: Period | None
    #: Whether this is the vehicle's start or end.
    is_terminus: bool
    is_late: bool


def calls_of(route: Route) -> Iterator[Call]:
    """Yield a route's calls. They are late only where the evaluator found a violation."""
    vehicle = route.vehicle
    missed = {(v.kind, v.name if v.kind == "window" else None) for v in route.violations}
    end = None if vehicle.end is ANYWHERE else len(route.visits)
    for step, visit in steps_of(route):
        is_terminus = step in (0, end)
        period = vehicle.shift if is_terminus else visit.stop.window
        rule = ("shift", None) if is_terminus else ("window", visit.stop.name)
        is_late = rule in missed and visit.by > (period[1] if period else math.inf)
        yield Call(visit.stop, step, visit, period, is_terminus, is_late)


def stops_served(plan: Plan) -> int:
    return sum(len(route.visits) - (route.vehicle.end is not ANYWHERE) for route in plan.routes)
