"""What timed routes cost, and how far they pass their vehicles' limits."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.steps import Legs
from fuzzyroute.evaluation.timetable import Timetable, excess, total
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.measures import quantile, typical

#: Costs and moments this close, as a share, are tied when a break or a departure is chosen.
_TIE = 1e-11


class Pricing(NamedTuple):
    """One value for each row of a timetable."""

    cost: Floats
    ranked: Floats  # the ranked duration
    idle: Floats
    distance: Floats  # zero if the network has none
    driving: Floats  # at `on_time`; only if some vehicle limits it
    late: Floats  # (rows, steps): how far each hard closing is missed
    overtime: Floats  # past `max_duration`
    extra_driving: Floats
    extra_distance: Floats

    @property
    def violation(self) -> Floats:
        """All that the limits are passed by; zero if they are met."""
        over = self.overtime + self.extra_driving + self.extra_distance
        return np.asarray(self.late.sum(axis=1) + over)

    def take(self, rows: Ints) -> "Pricing":
        return Pricing._make(field[rows] for field in self)


def price(instance: Instance, table: Timetable, legs: Legs) -> Pricing:
    steps, fleet, rules, by = table.steps, instance.fleet, instance.rules, table.by
    vehicles, driven = steps.vehicles, steps.legs != NONE
    late = excess(by, table.closes)
    cost = ranked = instance.criterion.score(table.duration)
    idle, distance, driving, overtime, extra_driving, extra_distance = np.zeros((6, len(cost)))
    if legs.distances is not None and driven.any():
        distance = np.where(driven, legs.distances[steps.legs, table.tables], 0).sum(axis=1)
        extra_distance = excess(distance, fleet.max_distance[vehicles])
    charged = distance
    if legs.tariffs is not None and driven.any():
        charged = np.where(driven, legs.tariffs[steps.legs], 0).sum(axis=1)
    if "max_driving" in rules:
        driving = quantile(total(instance.criterion, table.legs, driven), instance.level)
        extra_driving = excess(driving, fleet.max_driving[vehicles])
    if "max_duration" in rules:
        overtime = excess(by[:, -1], steps.departure + fleet.max_duration[vehicles])
    if rules & {"costs", "best_departure"}:
        unhindered = steps.departure[:, None] + table.elapsed[:, -1]
        idle = excess(typical(np.maximum(unhindered, table.waited[:, -1])), typical(unhindered))
        cost = (
            fleet.fixed_cost[vehicles]
            + fleet.time_cost[vehicles] * ranked
            + fleet.waiting_cost[vehicles] * idle
            + fleet.distance_cost[vehicles] * charged
            + fleet.service_surcharge[vehicles] * typical(steps.work).sum(axis=(1, 2))
        )
    if "late_cost" in rules:
        is_soft = steps.late_costs < np.inf
        cost = cost + (np.where(is_soft, steps.late_costs, 0) * late).sum(axis=1)
        late = np.where(is_soft, 0, late)
    over = late, overtime, extra_driving, extra_distance
    return Pricing(cost, ranked, idle, distance, driving, *over)


def best_in_groups(groups: Ints, *keys: NDArray[Any], scale: Floats | float = 0.0) -> Ints:
    """Return the row with the least keys in each group. Of tied rows, the first wins.

    The groups are in ascending order. Keys are tied within rounding of themselves or of `scale`.
    """
    is_first = np.diff(groups, prepend=-1) != 0
    starts, numbers = np.flatnonzero(is_first), is_first.cumsum() - 1
    tied = np.ones(len(groups), dtype=bool)
    for key in keys:
        least = np.minimum.reduceat(np.where(tied, key, np.inf), starts)[numbers]
        tied &= key <= least + _TIE * np.maximum(np.abs(least), scale)
    return np.minimum.reduceat(np.where(tied, np.arange(len(groups)), len(groups)), starts)


def few_in_groups(groups: Ints, count: int, *keys: Floats) -> Ints:
    """Return, in their order, up to `count` rows of each group: those with the least keys."""
    order = np.lexsort((*keys[::-1], groups))
    ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return np.sort(order[ranks < count])
