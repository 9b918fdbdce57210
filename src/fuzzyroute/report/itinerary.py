"""What an itinerary says, whether it is then shown as text, as a page or in a plot."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from fuzzyroute.model.moments import (
    MomentFormat,
    at_worst,
    chance_text,
    number_format,
    plan_moments,
    span,
)
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.quantities import Period, load_text
from fuzzyroute.model.route import Route, Visit, steps_of
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE
from fuzzyroute.report.wording import one_line, route_name, score_text, stop_label
from fuzzyroute.text.clock import SECONDS_IN

_STOPPED = {
    "finished": "best found",
    "time-limit": "best found within the time limit",
    "iteration-limit": "best found within the iteration limit",
    "cancelled": "best found before it was cancelled",
    "interrupted": "best found before it was interrupted",
}
_MAX_PASSED, _WIDEST_VIA = 8, 40


class Column(NamedTuple):
    title: str
    #: "<" or ">".
    side: str
    cells: list[str]


def route_heading(route: Route, number: int, moment: MomentFormat) -> str:
    vehicle, facts = route.vehicle, []
    if route.load:
        room = "" if vehicle.capacity is None else f" of {load_text(vehicle.capacity)}"
        facts.append(f"load {load_text(route.load)}{room}")
    if vehicle.shift:
        facts.append(f"shift {moment.period(vehicle.shift)}")
    if route.latest_departure is not None and route.latest_departure >= 0:
        facts.append(f"leave by {moment.until(route.latest_departure)}")
    name = route_name(route, number)
    return f"{name}: {', '.join(facts)}" if facts else name


def timetable(route: Route, moment: MomentFormat) -> list[Column]:
    """Return a route's columns, without those that have nothing to say."""
    steps = steps_of(route)
    visits = [visit for _, visit in steps]
    if moment.on_clock:
        arrivals = [
            moment.describe(visit.arrival) if step else f"departs {moment.about(visit.by)}"
            for step, visit in steps
        ]
        times = [Column("arrival", "<", arrivals)]
    else:
        departs = ["", "departs", "departs", ""]
        corners = [list(map(moment.about, v.arrival)) if step else departs for step, v in steps]
        times = [
            Column("earliest", ">", [a1 for a1, *_ in corners]),
            Column("typically", ">", [span(a2, a3) for _, a2, a3, _ in corners]),
            Column("latest", ">", [a4 for *_, a4 in corners]),
        ]
    dues = [visit.stop.window and visit.stop.window[1] < math.inf for visit in visits]
    if route.vehicle.end is not ANYWHERE and route.vehicle.hours[1] < math.inf:
        dues[-1] = True
    chances = [chance_text(v.on_time) if due else "" for v, due in zip(visits, dues, strict=True)]
    extras = [
        Column("window", "<", [moment.period(visit.stop.window) for visit in visits]),
        Column("on time", ">", chances),
        Column("load", ">", [load_text(visit.load) for visit in visits] if route.load else []),
        Column("traffic", ">", [_delay_text(visit.delay, moment) for visit in visits]),
        Column("via", "<", list(_vias(route, visits))),
    ]
    return [
        Column("", ">", [str(step) for step, _ in steps]),
        Column("stop", "<", [stop_label(visit.stop) for visit in visits]),
        *times,
        *(column for column in extras if any(column.cells)),
    ]


def faults(plan: Plan) -> list[tuple[str, str]]:
    """Return a label and a line for each stop that is left out and each rule that is broken."""
    lines = [
        ("Unserved", f"{stop_label(left.stop)}{', impossible' * left.impossible}: {left.reason}")
        for left in plan.unserved
    ]
    return [*lines, *(("Violated", one_line(broken.message)) for broken in plan.violations)]


def promise(plan: Plan, unit: str | None) -> str:
    """Spell the moment by which the last vehicle is done."""
    moment = plan_moments(plan, unit)
    return moment.by(plan.done_by()) + (f" {unit}" if unit and not moment.on_clock else "")


def totals(plan: Plan, unit: str | None) -> list[tuple[str, str]]:
    config, suffix = plan.config, f" {unit}" if unit else ""
    a1, a2, a3, a4 = map(number_format(plan.duration.a4), plan.duration)
    components = f"{config.ranking} ranking, {config.arithmetic} arithmetic, legs: {config.legs}"
    lines = [
        (
            "Duration",
            f"({a1}, {a2}, {a3}, {a4}){suffix}: typically {span(a2, a3)}, {a4} {at_worst(plan)}",
        ),
        ("Done by", f"{promise(plan, unit)}, with credibility {config.on_time:g}"),
        ("Score", f"{score_text(plan.score)} ({components})"),
    ]
    delay = sum(visit.delay for route in plan.routes for visit in route.visits)
    if lost := _delay_text(delay, plan_moments(plan, unit)):
        lines.insert(1, ("Traffic", f"typically {lost} of driving, over the day's quickest times"))
    if plan.stats.solver is not None:
        verdict = "proven optimal" if plan.optimal else _STOPPED[plan.stats.stopped]
        lines.append(("Search", f"{plan.stats.solver}, {plan.stats.seconds:.2f} s, {verdict}"))
    return lines if plan.routes else lines[3:]


def _delay_text(delay: float, moment: MomentFormat) -> str:
    """Spell the time that traffic adds, or nothing if it is too little to show."""
    if moment.unit:
        minutes = round(delay * SECONDS_IN[moment.unit] / 60)
        return f"+{minutes:,} min" if minutes else ""
    return f"+{text}" if (text := moment.about(delay)) != "0" else ""


def _vias(route: Route, visits: list[Visit]) -> Iterator[str]:
    position = 0
    for visit in visits:
        # A leg never passes through its own destination, so it ends at the next mention of it.
        reached = route.path.index(visit.stop.place, position)
        passed, position = route.path[position + 1 : reached], reached
        names = ", ".join(map(one_line, passed[: _MAX_PASSED + 1]))
        is_long = len(passed) > _MAX_PASSED or (len(passed) > 1 and len(names) > _WIDEST_VIA)
        yield f"{len(passed)} places" if is_long else names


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
