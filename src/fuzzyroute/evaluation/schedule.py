"""The one exact evaluation: it times, checks and prices many routes at once."""

from typing import NamedTuple

import numpy as np

from fuzzyroute.evaluation.breaks import MOST_BREAKS_IN_FULL, placings
from fuzzyroute.evaluation.departures import departures
from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.evaluation.loading import OrderFaults, order_faults
from fuzzyroute.evaluation.pricing import Pricing, best_in_groups, price
from fuzzyroute.evaluation.steps import LegLookup, Legs, Routes, Steps, lay_out
from fuzzyroute.evaluation.timetable import Timetable, timetable
from fuzzyroute.fuzzy.arrays import Bools, Floats


class Schedule(NamedTuple):
    """One row per route, with its best departure and places for breaks."""

    routes: Routes
    table: Timetable
    pricing: Pricing
    faults: OrderFaults
    legs: Legs
    allowed: Bools


def schedule(
    instance: Instance,
    routes: Routes,
    look_up: LegLookup | None = None,
    leaving: Floats | None = None,
) -> Schedule:
    """Evaluate routes. One that cannot meet its rules is driven so that it misses them least.

    `look_up` replaces the leg table. `leaving` fixes departures, where it is not NaN.
    """
    routes = routes.without_end_calls(instance)
    steps, legs = lay_out(instance, routes, look_up or instance.legs.look_up)
    chooses = instance.fleet.chooses_departure[routes.vehicles]
    if leaving is not None:
        steps = steps._replace(departure=np.where(np.isnan(leaving), steps.departure, leaving))
        chooses = chooses & np.isnan(leaving)
    if chooses.any():
        steps = _at_each_departure(instance, steps, legs, chooses)
    if "breaks" in instance.rules:
        table, sources = placings(instance, steps, legs)
        pricing, finish = price(instance, table, legs), table.by[:, -1]
        keys = pricing.violation > 0, pricing.violation, pricing.cost, finish
        best = best_in_groups(sources, *keys, scale=_cost_scale(instance, table))
        table, pricing = table.take(best), pricing.take(best)
    else:
        table = timetable(instance, steps, legs)
        pricing = price(instance, table, legs)
    if chooses.any():
        keys = pricing.violation > 0, pricing.violation, pricing.cost, pricing.idle
        best = best_in_groups(steps.route, *keys, scale=_cost_scale(instance, table))
        table, pricing = table.take(best), pricing.take(best)
    faults = order_faults(instance, routes)
    within_limits = (pricing.violation == 0) & (faults.extra_stops == 0)
    if "underway" in instance.rules:  # what is on board is delivered, however late it gets
        is_new = instance.is_call(routes.nodes) & ~instance.aboard[routes.nodes]
        within_limits |= instance.fleet.underway[routes.vehicles] & ~is_new.any(axis=1)
    at_fault = (faults.at_steps | legs.missing).any(axis=1) | faults.overload.any(axis=1)
    return Schedule(routes, table, pricing, faults, legs, within_limits & ~at_fault)


def finds_best_schedules(instance: Instance) -> bool:
    """Tell whether no short route could do better with another departure or other breaks."""
    if instance.breaks.given.shape[1] > MOST_BREAKS_IN_FULL:
        return False
    if not instance.rules >= {"periods", "best_departure"}:
        return True
    times, _ = instance.legs.look_up(instance.legs.nodes[:, None], instance.legs.nodes)
    return all((some[..., 0] == some[..., 3]).all() for some in (times, instance.work))


def _at_each_departure(instance: Instance, steps: Steps, legs: Legs, chooses: Bools) -> Steps:
    free, fixed = np.flatnonzero(chooses), np.flatnonzero(~chooses)
    rows, moments = departures(instance, steps.take(free), legs)
    rows, moments = np.append(free[rows], fixed), np.append(moments, steps.departure[fixed])
    order = np.argsort(rows, kind="stable")
    return steps.leaving(rows[order], moments[order])


def _cost_scale(instance: Instance, table: Timetable) -> Floats:
    """Idle time is a difference of moments, and so carries their rounding."""
    rates = np.maximum(instance.fleet.waiting_cost[table.steps.vehicles], 1)
    return np.asarray(np.abs(table.by[:, -1]) * rates / 10)
