"""A plan as text for people."""

from collections.abc import Hashable

from fuzzyroute.formats.layout import (
    MomentFormat,
    aligned,
    moment_format,
    number_format,
    one_line,
    score_text,
    span,
)
from fuzzyroute.model.network import Network
from fuzzyroute.model.plan import Plan, Route
from fuzzyroute.model.problem import ANYWHERE

_STOPPED = {
    "finished": "best found",
    "time-limit": "best found within the time limit",
    "iteration-limit": "best found within the iteration limit",
    "cancelled": "best found before it was cancelled",
    "interrupted": "best found before it was interrupted",
}
_MOST_PASSED, _WIDEST_VIA = 8, 40


def itinerary(plan: Plan, network: Network) -> str:
    """Return how the input was read, the arrivals stop by stop, and the totals."""
    config, unit = plan.config, f" {network.unit}" if network.unit else ""
    a1, a2, a3, a4 = map(number_format(plan.duration.a4), plan.duration)
    lines = [*map(one_line, network.notes), ""] if network.notes else []
    for route in plan.routes:
        moment = moment_format(route, network.unit)
        sides = "><<<" if moment.on_clock else "><>>><"
        lines += [*aligned(_rows(route, moment), sides), ""]
    promise = moment.by(plan.done_by()) + ("" if moment.on_clock else unit)
    lines += [
        f"Duration  ({a1}, {a2}, {a3}, {a4}){unit}: typically {span(a2, a3)}, {a4} at worst",
        f"Done by   {promise}, with credibility {config.on_time:g}",
        f"Score     {score_text(plan.score)} ({config.ranking} ranking, "
        f"{config.arithmetic} arithmetic, legs: {config.legs})",
    ]
    if plan.stats.solver is not None:
        verdict = "proven optimal" if plan.optimal else _STOPPED[plan.stats.stopped]
        lines.append(f"Search    {plan.stats.solver}, {plan.stats.seconds:.2f} s, {verdict}")
    return "\n".join(lines)


def _rows(route: Route, moment: MomentFormat) -> list[list[str]]:
    vehicle, on_clock = route.vehicle, moment.on_clock
    rows = [
        ["", "stop", *(["arrival"] if on_clock else ["earliest", "typically", "latest"]), "via"]
    ]
    if vehicle.start is not ANYWHERE:
        leaving = (
            [f"departs {moment.about(vehicle.depart or 0)}"] if on_clock else ["", "departs", ""]
        )
        rows.append(["0", one_line(vehicle.start), *leaving, ""])
    position = 0
    for count, visit in enumerate(route.visits, 1):
        # A leg never passes through its own destination, so it ends at the next mention of it.
        reached = route.path.index(visit.stop.place, position)
        passed, position = route.path[position + 1 : reached], reached
        stop, (a1, a2, a3, a4) = visit.stop, map(moment.about, visit.arrival)
        name = one_line(stop.place if stop.id is None else f"{stop.id} ({stop.place})")
        times = [moment.describe(visit.arrival)] if on_clock else [a1, span(a2, a3), a4]
        rows.append([str(count), name, *times, _via(passed)])
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]


def _via(passed: tuple[Hashable, ...]) -> str:
    names = ", ".join(map(one_line, passed[: _MOST_PASSED + 1]))
    is_long = len(passed) > _MOST_PASSED or (len(passed) > 1 and len(names) > _WIDEST_VIA)
    return f"{len(passed)} places" if is_long else names
