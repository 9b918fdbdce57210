"""A plan as text for people."""

from collections.abc import Callable, Hashable

from fuzzyroute.formats.layout import aligned, number_format, one_line, score_text
from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.model.plan import Plan, Route
from fuzzyroute.model.problem import ANYWHERE

_STOPPED = {
    "finished": "best found",
    "time-limit": "best found within the time limit",
    "iteration-limit": "best found within the iteration limit",
    "cancelled": "best found before it was cancelled",
    "interrupted": "best found before it was interrupted",
}
_MOST_PASSED = 8


def itinerary(plan: Plan, notes: tuple[str, ...] = ()) -> str:
    """Return the arrivals stop by stop, then the totals and how they were found."""
    number = number_format(plan.duration.a4)
    config, duration = plan.config, plan.duration
    lines = [*notes, ""] if notes else []
    for route in plan.routes:
        lines += [*aligned(_rows(route, number), "><>>><"), ""]
    lines += [
        f"Duration  ({', '.join(map(number, duration))}): "
        f"typically {_span(duration.a2, duration.a3, number)}, {number(duration.a4)} at worst",
        f"Done by   {number(plan.done_by())}, with credibility {config.on_time:g}",
        f"Score     {score_text(plan.score)} ({config.ranking} ranking, "
        f"{config.arithmetic} arithmetic, legs: {config.legs})",
    ]
    if plan.stats.solver is not None:
        verdict = "proven optimal" if plan.optimal else _STOPPED[plan.stats.stopped]
        lines.append(f"Search    {plan.stats.solver}, {plan.stats.seconds:.2f} s, {verdict}")
    return "\n".join(lines)


def _rows(route: Route, number: Callable[[float], str]) -> list[list[str]]:
    rows = [["", "stop", "earliest", "typically", "latest", "via"]]
    if route.vehicle.start is not ANYWHERE:
        rows.append(["0", one_line(route.vehicle.start), "", "departs", "", ""])
    position = 0
    for count, visit in enumerate(route.visits, 1):
        # A leg never passes through its own destination, so it ends at the next mention of it.
        reached = route.path.index(visit.stop.place, position)
        passed, position = route.path[position + 1 : reached], reached
        stop = visit.stop
        name = one_line(stop.place) + ("" if stop.id is None else f" ({one_line(stop.id)})")
        rows.append([str(count), name, *_arrival(visit.arrival, number), _via(passed)])
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]


def _arrival(time: Trapezoid, number: Callable[[float], str]) -> list[str]:
    return [number(time.a1), _span(time.a2, time.a3, number), number(time.a4)]


def _span(low: float, high: float, number: Callable[[float], str]) -> str:
    return "-".join(dict.fromkeys((number(low), number(high))))


def _via(passed: tuple[Hashable, ...]) -> str:
    return (
        f"{len(passed)} places" if len(passed) > _MOST_PASSED else ", ".join(map(one_line, passed))
    )
