"""What a route's itinerary says, whether it is then shown as text, as a page or in a workbook."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fuzzyroute.model.moments import MomentFormat, chance_text, span
from fuzzyroute.model.quantities import Load, load_text
from fuzzyroute.model.route import Route
from fuzzyroute.report.calls import Call, carries, detail_headings, listed_calls
from fuzzyroute.report.wording import (
    departure_text,
    length_number,
    length_text,
    one_line,
    route_name,
    stop_label,
)

_MAX_PASSED, _WIDEST_VIA = 8, 40


class Column(NamedTuple):
    title: str
    #: "<" or ">".
    side: str
    cells: list[str]


def rows_with_titles(columns: Sequence[Column]) -> list[list[str]]:
    return [list(row) for row in zip(*([c.title, *c.cells] for c in columns), strict=True)]


def route_heading(route: Route, number: int, moment: MomentFormat) -> str:
    name, facts = route_name(route, number), route_terms(route, moment)
    return f"{name}: {', '.join(facts)}" if facts else name


def route_terms(route: Route, moment: MomentFormat) -> list[str]:
    """Return what a driver needs before leaving."""
    vehicle, facts = route.vehicle, []
    if route.load:
        room = "" if vehicle.capacity is None else f" of {load_text(vehicle.capacity)}"
        facts.append(f"load {load_text(route.load)}{room}")
    if vehicle.shift:
        facts.append(f"shift {moment.period(vehicle.shift)}")
    if route.latest_departure is not None and route.latest_departure >= 0:
        facts.append(f"leave by {moment.until(route.latest_departure)}")
    return facts


def timetable(route: Route, moment: MomentFormat) -> list[Column]:
    """Return a row for each of a route's calls, in those columns that have something to say."""
    calls = listed_calls(route)
    collects = any(call.collected for call in calls)
    loads = ["" if call.step is None else load_text(call.visit.load) for call in calls]
    extras = [
        Column("window", "<", ["" if c.is_terminus else moment.period(c.period) for c in calls]),
        Column("on time", ">", [chance_text(c.visit.on_time) * c.is_due for c in calls]),
        Column("late", ">", [lateness_text(call, moment) for call in calls]),
        Column("deliver", ">", [goods_text(call.delivered) * collects for call in calls]),
        Column("collect", ">", [goods_text(call.collected) for call in calls]),
        Column("load", ">", loads if carries(route) else []),
        Column("traffic", ">", [delay_text(call.visit.delay, moment) for call in calls]),
        Column("via", "<", list(_vias(route, calls))),
    ]
    return [
        Column("", ">", ["" if call.step is None else str(call.step) for call in calls]),
        Column("stop", "<", [call_label(call, moment) for call in calls]),
        *_arrivals(route, calls, moment),
        *(column for column in extras if any(column.cells)),
    ]


def detail_columns(route: Route) -> list[Column]:
    """Return the stops' details, row for row with `timetable`."""
    stops = [call.stop for call in listed_calls(route)]
    return [
        Column(one_line(heading), "<", [one_line(stop.details.get(heading, "")) for stop in stops])
        for heading in detail_headings(stops)
    ]


def call_label(call: Call, moment: MomentFormat) -> str:
    place = stop_label(call.stop)
    if call.rest:
        return f"break of {length_text(call.rest.duration, moment)} at {place}"
    return f"reload at {place}" if call.kind == "reload" else place


def goods_text(load: Load) -> str:
    return load_text(load) if load else ""


def lateness_text(call: Call, moment: MomentFormat) -> str:
    return length_text(call.visit.late, moment, round_up=True) if call.visit.late else ""


def delay_text(delay: float, moment: MomentFormat) -> str:
    """Spell the time that traffic adds, or nothing if it is too little to show."""
    number = length_number(delay, moment)
    return "" if number == "0" else f"+{number}{' min' * moment.on_clock}"


def _arrivals(route: Route, calls: list[Call], moment: MomentFormat) -> list[Column]:
    departs = f"departs {departure_text(route, moment)}"
    done = sum(call.kind == "done" for call in calls)
    if moment.on_clock:
        cells = [departs if c.step == 0 else moment.describe(c.visit.arrival) for c in calls]
        return [Column("arrival", "<", ["done"] * done + cells[done:])]
    departs = departs if route.departure else "departs"
    corners = [
        ["", departs, departs, ""]
        if call.step == 0
        else list(map(moment.about, call.visit.arrival))
        for call in calls
    ]
    corners[:done] = [["", "done", "done", ""]] * done
    return [
        Column("earliest", ">", [a1 for a1, *_ in corners]),
        Column("typically", ">", [span(a2, a3) for _, a2, a3, _ in corners]),
        Column("latest", ">", [a4 for *_, a4 in corners]),
    ]


def _vias(route: Route, calls: list[Call]) -> Iterator[str]:
    position = 0
    for call in calls:
        if call.kind == "done":
            yield ""
            continue
        # A leg never passes through its own destination, so it ends at the next mention of it.
        reached = route.path.index(call.stop.place, position)
        passed, position = route.path[position + 1 : reached], reached
        names = ", ".join(map(one_line, passed[: _MAX_PASSED + 1]))
        is_long = len(passed) > _MAX_PASSED or (len(passed) > 1 and len(names) > _WIDEST_VIA)
        yield f"{len(passed)} places" if is_long else names
