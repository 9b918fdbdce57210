"""Several plans for one problem, as one table."""

from collections.abc import Sequence

from fuzzyroute.model.moments import number_format, plan_moments
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.vehicle import BEST
from fuzzyroute.network.network import Network
from fuzzyroute.report import summary, wording
from fuzzyroute.report.calls import reloads_of
from fuzzyroute.text.layout import aligned


def comparison(plans: Sequence[Plan], network: Network) -> str:
    number = number_format(max(plan.duration.a4 for plan in plans))
    promise = f"done by ({plans[0].config.on_time:g})"
    is_fleet = any(len(plan.routes) > 1 for plan in plans)
    figures = [{"routes": str(len(p.routes)) * is_fleet} | _figures(p, network) for p in plans]
    shown = [title for title in figures[0] if any(each[title] for each in figures)]
    titles = ["arithmetic", "ranking", "solver", "score", "duration", promise, "seconds"]
    rows = [[*titles, *shown, ""]]
    for plan, own in zip(plans, figures, strict=True):
        config = plan.config
        rows.append(
            [
                *map(str, (config.arithmetic, config.ranking, config.solver)),
                wording.score_text(plan.score),
                f"({', '.join(map(number, plan.duration))})",
                plan_moments(plan, network.unit).by(plan.done_by()),
                f"{plan.stats.seconds:.2f}",
                *(own[title] for title in shown),
                _remarks(plan),
            ]
        )
    notes = [*network.notes, ""] if network.notes else []
    return "\n".join([*notes, *aligned(rows, f"<<<><>>{'>' * len(shown)}<")])


def _figures(plan: Plan, network: Network) -> dict[str, str]:
    """Return what only some plans have to say, by its column's title."""
    routes, moment = plan.routes, plan_moments(plan, network.unit)
    distance, cost = summary.total_distance(plan), summary.total_cost(plan)
    idle = sum(route.idle for route in routes)
    late = sum(visit.late for route in routes for visit in route.visits)
    chosen = sorted((r for r in routes if r.vehicle.depart is BEST), key=lambda r: r.departure)
    departures = (wording.departure_text(route, moment) for route in chosen[:1] + chosen[-1:])
    unit = wording.distance_unit(network) or "distance"
    return {
        "leave": "-".join(dict.fromkeys(departures)),
        unit: "" if distance is None else wording.distance_text(distance),
        "idle": wording.length_text(idle, moment) if idle else "",
        "late": wording.length_text(late, moment, round_up=True) if late else "",
        "reloads": str(sum(map(reloads_of, routes)) or ""),
        "breaks": str(sum(len(route.breaks) for route in routes) or ""),
        "cost": "" if cost is None else wording.cost_text(cost),
    }


def _remarks(plan: Plan) -> str:
    optional = len(summary.optional_left_out(plan))
    required = len(plan.unserved) - optional
    remarks = {
        f"{required} unserved": required,
        f"{optional} optional left out": optional,
        "optimal": plan.optimal,
    }
    return ", ".join(remark for remark, applies in remarks.items() if applies)
