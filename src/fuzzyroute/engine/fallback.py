"""Quick orders, for a search that is stopped before it has found one."""

import numpy as np

from fuzzyroute.evaluation.legs import LegTable
from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.network.roads import RoadGeometry

_MOST_FOR_NEAREST = 1_000


def quick_orders(legs: LegTable) -> Ints:
    """Return a batch of orders. Along paths, one of them can be driven if any order can."""
    if isinstance(legs.roads, RoadGeometry) and legs.size > _MOST_FOR_NEAREST:
        return _in_strips(legs, legs.roads)[None]
    if legs.complete:
        return _nearest_first(legs)[None]
    # Where roads lead one way only, the stops that reach the most others must come first.
    downstream = np.argsort(-legs.possible[1:, 1:].sum(axis=1), kind="stable") + 1
    return np.array([_nearest_first(legs), np.append(0, downstream)])


def seconds_for_quick_orders(legs: LegTable) -> float:
    """Estimate how long `quick_orders` takes, so that a time limit can leave room for it."""
    in_strips = isinstance(legs.roads, RoadGeometry) and legs.size > _MOST_FOR_NEAREST
    return legs.size * (1e-6 if in_strips else 1e-5 + 4e-9 * legs.size)


def _nearest_first(legs: LegTable) -> Ints:
    order = legs.nodes.copy()
    for done in range(1, legs.size):
        nearest = done + int(legs.lengths(order[done - 1], order[done:]).argmin())
        order[done], order[nearest] = order[nearest], order[done]
    return order


def _in_strips(legs: LegTable, roads: RoadGeometry) -> Ints:
    x, y = roads.points[legs.origins[1:], :2].T
    strips = np.argsort(np.argsort(x)) // int(np.sqrt(3 * legs.size))
    return np.append(0, np.lexsort((np.where(strips % 2, -y, y), strips)) + 1)
