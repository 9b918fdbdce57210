"""A route as its driver meets it: the start, stops, reloads, breaks and the end, in order."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from fuzzyroute.fuzzy.trapezoid import NO_TIME
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.quantities import Load, Period, goods_of, is_past
from fuzzyroute.model.route import Rest, Route, Visit, steps_of, visits_before_end
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE


class Call(NamedTuple):
    kind: Literal["done", "start", "stop", "reload", "break", "end"]
    #: A break has none, nor has what is done.
    step: int | None
    #: A break's arrival is its start.
    visit: Visit
    #: The window that is used, or the shift at the vehicle's start and end.
    period: Period | None
    is_late: bool = False
    #: The stop's demand and pickup, or its shipment's load.
    delivered: Load = 0.0
    collected: Load = 0.0
    rest: Rest | None = None

    @property
    def stop(self) -> Stop:
        return self.visit.stop

    @property
    def is_terminus(self) -> bool:
        return self.kind in ("start", "end")

    @property
    def is_due(self) -> bool:
        """Whether it can be late, and so `visit.on_time` says something."""
        return self.kind in ("stop", "end") and self.period is not None and self.period[1] < np.inf

    @property
    def is_at_risk(self) -> bool:
        return self.is_late or (self.is_due and self.visit.on_time < 1)


def calls_of(route: Route) -> Iterator[Call]:
    vehicle, load = route.vehicle, route.load
    end = None if vehicle.end is ANYWHERE else len(route.visits)
    for step, visit in steps_of(route):
        yield from _breaks(route, step - 1, load)
        if step == 0:
            yield Call("start", step, visit, vehicle.shift)
        elif step == end:
            is_late = any(broken.kind == "shift" for broken in route.violations)
            yield Call("end", step, visit, vehicle.shift, is_late)
        elif visit.reload:
            yield Call("reload", step, visit, None)
        else:
            yield Call("stop", step, visit, visit.window, visit.late > 0, *_handled(visit, load))
        load = visit.load
    yield from _breaks(route, len(route.visits), load)


def listed_calls(route: Route) -> list[Call]:
    """Return a sheet's rows: for a vehicle under way its day so far, and then `calls_of`."""
    past: list[Stop] = []
    if underway := route.vehicle.underway:
        past = [Stop(underway.home)] * (underway.home is not ANYWHERE) + list(underway.done)
    visits = (Visit(stop, NO_TIME + route.departure, 1.0, route.departure, 0.0) for stop in past)
    done = (
        Call("done", None, v, v.stop.window, delivered=v.stop.demand, collected=v.stop.pickup)
        for v in visits
    )
    return [*done, *calls_of(route)]


def reloads_of(route: Route) -> int:
    return sum(visit.reload for visit in route.visits)


def stops_on(route: Route) -> int:
    return len(visits_before_end(route)) - reloads_of(route)


def stops_served(plan: Plan) -> int:
    return sum(map(stops_on, plan.routes))


def carries(route: Route) -> bool:
    return bool(route.load) or any(visit.load for visit in route.visits)


def stops_of(plan: Plan) -> list[Stop]:
    """Return every stop that a plan names, served or not."""
    visited = [visit.stop for route in plan.routes for visit in route.visits]
    done = [stop for route in plan.routes for stop in route.done]
    return done + visited + [left.stop for left in plan.unserved]


def detail_headings(stops: Iterable[Stop]) -> list[str]:
    """The stops with most details set the order, as others lack the cells that were blank."""
    fullest_first = sorted((stop.details for stop in stops), key=len, reverse=True)
    return list(dict.fromkeys(heading for details in fullest_first for heading in details))


def _breaks(route: Route, after: int, load: Load) -> Iterator[Call]:
    for rest in route.breaks:
        if rest.after == after:
            is_late = rest.window is not None and is_past(rest.by, rest.window[1])
            visit = Visit(Stop(rest.place), rest.start, 1.0, rest.by, load)
            yield Call("break", None, visit, rest.window, is_late, rest=rest)


def _handled(visit: Visit, before: Load) -> tuple[Load, Load]:
    """Return what is unloaded and loaded. Only the change on board tells a shipment's load."""
    stop = visit.stop
    if stop.demand or stop.pickup or visit.load == before:
        return stop.demand, stop.pickup
    change = np.subtract(visit.load, before).round(9)
    return goods_of(np.maximum(-change, 0), "A load"), goods_of(np.maximum(change, 0), "A load")
