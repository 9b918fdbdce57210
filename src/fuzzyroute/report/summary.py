"""What is said of a plan as a whole: what it misses, its vehicles' days, and its totals."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import TypeAlias

from fuzzyroute.errors import listing
from fuzzyroute.model.moments import (
    MomentFormat,
    at_worst,
    chance_text,
    number_format,
    plan_moments,
    span,
)
from fuzzyroute.model.plan import Plan, Unserved
from fuzzyroute.model.quantities import typical
from fuzzyroute.model.route import Route, route_done_by
from fuzzyroute.model.vehicle import BEST
from fuzzyroute.network.network import Network
from fuzzyroute.report.calls import Call, calls_of, reloads_of, stops_on, stops_served
from fuzzyroute.report.itinerary import Column, call_label, delay_text, lateness_text
from fuzzyroute.report.wording import (
    cost_text,
    counted,
    departure_text,
    details_text,
    distance_text,
    distance_unit,
    length_text,
    one_line,
    score_text,
    stop_label,
    vehicle_label,
)
from fuzzyroute.text.clock import SECONDS_IN

#: A label and its text.
Line: TypeAlias = tuple[str, str]

_STOPPED = {
    "finished": "best found",
    "time-limit": "best found within the time limit",
    "iteration-limit": "best found within the iteration limit",
    "cancelled": "best found before it was cancelled",
    "interrupted": "best found before it was interrupted",
}
_CHANGES = {
    "moved": ("Moved", "from {before} to {after}"),
    "added": ("Added", "to {after}"),
    "cancelled": ("Cancelled", "from {before}"),
    "unserved": ("Left out", "from {before}"),
    "reordered": ("Reordered", "within {after}"),
}
_MOST_REORDERED = 10
#: Waiting is worth a hint from this share of the driving and service, and this many seconds.
_MUCH_WAITING, _LONG_WAIT = 0.15, 1800


def verdict(plan: Plan) -> str:
    """Say whether everything is served."""
    served, optional = stops_served(plan), len(optional_left_out(plan))
    required = served + len(plan.unserved) - optional
    if required > served:
        verb = "is" if required == served + 1 else "are"
        text = f"{required - served:,} of {counted(required, 'stop')} {verb} not served"
    else:
        text = "Every required stop is served" if optional else "Every stop is served"
    if broken := len(plan.violations):
        link = "and" if required > served else "but"
        text += f", {link} {counted(broken, 'rule')} {'is' if broken == 1 else 'are'} broken"
    return text


def extent(plan: Plan, network: Network) -> str:
    """Sum a plan up in one line."""
    facts = [f"{counted(stops_served(plan), 'stop')} on {counted(len(plan.routes), 'route')}"]
    if (distance := total_distance(plan)) is not None:
        unit = distance_unit(network)
        facts.append(f"{distance_text(distance)} {unit or 'in distance'}")
    if done := sum(len(route.done) for route in plan.routes):
        facts.append(f"{done:,} more already done")
    if optional := optional_left_out(plan):
        facts.append(f"{counted(len(optional), 'optional stop')} left out")
    level = f"with credibility {plan.config.on_time:g}"
    end = f" Done by {promise(plan, network.unit)}, {level}." if plan.routes else ""
    return f"{', '.join(facts)}.{end}"


def optional_left_out(plan: Plan) -> list[Unserved]:
    return [left for left in plan.unserved if left.stop.penalty is not None]


def reason_text(left: Unserved) -> str:
    is_untold = left.stop.penalty is not None and "optional" not in left.reason
    return one_line("optional; " * is_untold + left.reason)


def faults(plan: Plan, unit: str | None) -> list[Line]:
    """Return a line for each stop that is left out or late at a price, and each broken rule."""
    moment, lines = plan_moments(plan, unit), []
    for left in plan.unserved:
        details = details_text(left.stop)
        text = f"{stop_label(left.stop)}{', impossible' * left.impossible}: {reason_text(left)}"
        lines.append(("Unserved", f"{text} ({details})" if details else text))
    for visit in (visit for route in plan.routes for visit in route.visits):
        if visit.stop.late_cost is not None and visit.late:
            late, cost = length_text(visit.late, moment, True), visit.late * visit.stop.late_cost
            lines.append(
                ("Late", f"{stop_label(visit.stop)}: {late}, which costs {cost_text(cost)}")
            )
    return [*lines, *(("Violated", one_line(broken.message)) for broken in plan.violations)]


def changes(plan: Plan) -> list[Line]:
    """Say how a plan differs from the initial one. Stops that fare alike share a line."""
    if plan.changes is None:
        return []
    groups = defaultdict(list)
    for change in plan.changes:
        groups[change.kind, change.before, change.after].append(stop_label(change.stop))
    counts = Counter[str](change.kind for change in plan.changes)
    told = [
        f"{counts[kind]:,} {label.lower()}" for kind, (label, _) in _CHANGES.items() if counts[kind]
    ]
    if not counts["moved"] and len(plan.routes) > 1 and told:
        told[-1] += "; no stop changes its vehicle"
    lines = [("Changes", ", ".join(told) or "none")]
    for wanted, (label, where) in _CHANGES.items():
        for (kind, before, after), names in groups.items():
            if kind == wanted:
                some = listing(names, _MOST_REORDERED if kind == "reordered" else len(names))
                lines.append(
                    (label, f"{one_line(where.format(before=before, after=after))}: {some}")
                )
    return lines


def calls_at_risk(plan: Plan) -> list[tuple[int, Call]]:
    """Return the calls that may be late, with their routes' numbers. The worst come first."""
    calls = ((n, call) for n, route in enumerate(plan.routes, 1) for call in calls_of(route))
    risky = [(number, call) for number, call in calls if call.is_at_risk]
    return sorted(risky, key=lambda r: (not r[1].is_late, r[1].visit.on_time, -r[1].visit.late))


def risk_table(plan: Plan, risks: list[tuple[int, Call]], moment: MomentFormat) -> list[Column]:
    calls = [call for _, call in risks]
    names = ["end of shift" if call.kind == "end" else call_label(call, moment) for call in calls]
    columns = [
        Column("vehicle", "<", [vehicle_label(plan.routes[n - 1], n) for n, _ in risks]),
        Column("stop", "<", names),
        Column("due", ">", [moment.until(c.period[1]) if c.period else "" for c in calls]),
        Column("arrival", "<", [moment.describe(call.visit.arrival) for call in calls]),
        Column("on time", ">", [chance_text(c.visit.on_time) * c.is_due for c in calls]),
        Column("late", ">", [lateness_text(call, moment) for call in calls]),
    ]
    return [column for column in columns if any(column.cells)]


def fleet_table(plan: Plan, network: Network) -> list[Column]:
    """Return a row for each route, and for several a row of totals."""
    moment, routes, level = plan_moments(plan, network.unit), plan.routes, plan.config.on_time
    several = len(routes) > 1

    def summed(
        title: str,
        value: Callable[[Route], float | None],
        spell: Callable[[float], str] = "{:.0f}".format,
    ) -> list[Column]:
        values = [known for route in routes if (known := value(route)) is not None]
        cells = [*map(spell, values), *[spell(sum(values))] * several]
        return [Column(title, ">", cells)] if any(values) and len(values) == len(routes) else []

    def length(amount: float) -> str:
        return length_text(amount, moment)

    names = [vehicle_label(route, number) for number, route in enumerate(routes, 1)]
    moments = {
        "leaves": [departure_text(route, moment) for route in routes],
        "typically done": [moment.about(typical(route.finish)) for route in routes],
        "done by": [moment.by(route_done_by(route, level)) for route in routes],
    }
    if all(route.finish.a1 == route.finish.a4 for route in routes):
        del moments["typically done"]
    return [
        Column("vehicle", "<", names + ["all"] * several),
        *(Column(title, ">", cells + [""] * several) for title, cells in moments.items()),
        *summed("stops", stops_on),
        *summed("already done", lambda route: len(route.done)),
        *summed("reloads", reloads_of),
        *summed("breaks", lambda route: len(route.breaks)),
        *summed(distance_unit(network) or "distance", lambda route: route.distance, distance_text),
        *summed("work", lambda route: typical(route.duration), length),
        *summed("idle", lambda route: route.idle, length),
        *summed("traffic", _delay, lambda delay: delay_text(delay, moment)),
        *summed("cost", lambda route: route.cost, cost_text),
    ]


def total_distance(plan: Plan) -> float | None:
    known = [route.distance for route in plan.routes if route.distance is not None]
    return sum(known) if known else None


def total_cost(plan: Plan) -> float | None:
    """Return what the routes cost, if any rate makes that differ from their ranked durations."""
    rates = {
        (v.fixed_cost, v.time_cost, v.waiting_cost, v.distance_cost, v.service_cost)
        for v in (route.vehicle for route in plan.routes)
    }
    is_priced = rates - {(0, 1, 0, 0, None)} or any(
        visit.stop.late_cost is not None for route in plan.routes for visit in route.visits
    )
    return sum(route.cost or 0.0 for route in plan.routes) if is_priced else None


def has_route_figures(plan: Plan) -> bool:
    """Whether a departure, a distance, an idle time or a cost tells what the arrivals do not."""
    return (
        len(plan.routes) > 1
        or total_cost(plan) is not None
        or any(r.distance is not None or r.idle or r.vehicle.depart is BEST for r in plan.routes)
    )


def promise(plan: Plan, unit: str | None) -> str:
    """Spell the moment by which the last vehicle is done."""
    moment = plan_moments(plan, unit)
    return moment.by(plan.done_by()) + (f" {unit}" if unit and not moment.on_clock else "")


def totals(plan: Plan, network: Network) -> list[Line]:
    lines = list(_route_totals(plan, network)) if plan.routes else []
    if plan.stats.solver is not None:
        outcome = "proven optimal" if plan.optimal else _STOPPED[plan.stats.stopped]
        lines.append(("Search", f"{plan.stats.solver}, {plan.stats.seconds:.2f} s, {outcome}"))
    return lines


def hint(plan: Plan, unit: str | None) -> str | None:
    """Point out much waiting that the score does not count."""
    free = sum(r.idle for r in plan.routes if r.vehicle.waiting_cost == 0 < r.vehicle.time_cost)
    least = _LONG_WAIT / SECONDS_IN[unit] if unit else 0
    if not free or free < max(least, _MUCH_WAITING * typical(plan.duration)):
        return None
    return "Waiting is free in this plan. --paid-hours prices it, and lets vehicles leave later."


def _delay(route: Route) -> float:
    return sum(visit.delay for visit in route.visits)


def _route_totals(plan: Plan, network: Network) -> Iterator[Line]:
    config, unit, moment = plan.config, network.unit, plan_moments(plan, network.unit)
    suffix = f" {unit}" if unit else ""
    if (distance := total_distance(plan)) is not None:
        yield "Distance", f"{distance_text(distance)} {distance_unit(network)}".strip()
    if idle := sum(route.idle for route in plan.routes):
        waiting, work = (length_text(time, moment) for time in (idle, typical(plan.duration)))
        yield "Idle", f"typically {waiting}, beside {work} of driving and service"
    penalties = sum(left.stop.penalty or 0.0 for left in plan.unserved)
    if total_cost(plan) is not None or penalties:
        cost = sum(route.cost or 0.0 for route in plan.routes)
        besides = f", and {cost_text(penalties)} in penalties" if penalties else ""
        yield "Cost", cost_text(cost) + besides
    a1, a2, a3, a4 = map(number_format(plan.duration.a4), plan.duration)
    usual = f"typically {span(a2, a3)}, {a4} {at_worst(plan)}"
    yield "Duration", f"({a1}, {a2}, {a3}, {a4}){suffix}: {usual}"
    if lost := delay_text(sum(map(_delay, plan.routes)), moment):
        yield "Traffic", f"typically {lost} of driving, over the day's quickest times"
    yield "Done by", f"{promise(plan, unit)}, with credibility {config.on_time:g}"
    components = f"{config.ranking} ranking, {config.arithmetic} arithmetic, legs: {config.legs}"
    balance = f", balance {config.balance:g}" if config.balance else ""
    yield "Score", f"{score_text(plan.score)} ({components}{balance})"
