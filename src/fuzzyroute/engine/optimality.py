"""Whether a solver's proof makes a plan optimal. The solver chose only the order of the stops."""

import numpy as np

from fuzzyroute.engine.context import Context
from fuzzyroute.engine.driver import Driver
from fuzzyroute.evaluation.request import Request
from fuzzyroute.evaluation.schedule import finds_best_schedules
from fuzzyroute.fuzzy.rankings import TOLERANCE
from fuzzyroute.model.plan import StopReason
from fuzzyroute.network.roads import RoadList

#: The rules that no choice of roads can help to meet.
_UNTIMED_RULES = frozenset(
    {"fleet", "capacity", "pickup", "shipments", "reload", "skills", "vehicle", "max_stops"}
    | {"penalty", "priority", "balance", "setup", "speed_factor", "service_by_type"}
)


def covers_all_choices(context: Context, driver: Driver) -> tuple[bool, StopReason]:
    """Tell whether a proof about rounds also holds for other roads, departures and breaks."""
    instance, finder, criterion = context.instance, context.finder, context.criterion
    by_distance = "max_distance" in instance.rules or instance.fleet.distance_cost.any()
    has_detours = context.config.legs == "paths" or isinstance(
        context.problem.network.roads, RoadList
    )
    if not finds_best_schedules(instance) or (by_distance and has_detours):
        return False, "finished"
    if finder.paths_are_unique() or (
        instance.rules <= _UNTIMED_RULES and finder.paths_are_optimal()
    ):
        return True, "finished"
    if not (criterion.monotone and criterion.additive) or "periods" in instance.rules:
        return False, "finished"
    bounds = Request(context.instance_on(finder.lower_bounds), context.budget)
    if not instance.rules:
        return _prove_on_lower_bounds(context, driver, bounds)
    # Roads that rank worse but are safer could let a better order meet its windows.
    pairs = instance.legs.nodes[:, None], instance.legs.nodes
    least = np.allclose(bounds.times(*pairs), driver.request.times(*pairs), rtol=TOLERANCE, atol=0)
    return least, "finished"


def _prove_on_lower_bounds(
    context: Context, driver: Driver, bounds: Request
) -> tuple[bool, StopReason]:
    """Show that no tour beats the best, even with the least corners of all its legs' paths."""
    request, scores = driver.request, context.criterion.scores
    if request.best is None:  # there are no calls, only a drive from start to end
        least, driven = (scores(each.times([0], [0])) for each in (bounds, request))
        return not least.beats(driven).any(), "finished"
    again = Driver(driver.name, driver.solver, bounds, context.budget)
    again.offer(request.best)
    stopped: StopReason = "finished"
    if request.size > 2 and not bounds.best_scores.beats(request.best_scores):
        stopped = again.search()
    proven = again.proven or request.size == 2
    return proven and not bounds.best_scores.beats(request.best_scores), stopped
