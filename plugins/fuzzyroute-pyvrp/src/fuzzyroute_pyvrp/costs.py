"""The objective's weights as PyVRP's costs."""

from typing import NamedTuple

import numpy as np

from fuzzyroute_pyvrp.grid import UNLIMITED, Floats, Grid, Ints

#: No leg weighs more than this many times the way from the most remote stop to its neighbour.
_OUTLIER = 1e4
#: A weight that all legs share is taken off if it is this many times their differences.
_SHARED = 100


class Costs(NamedTuple):
    of_legs: Ints
    #: For each depot, what a route from there costs besides its legs.
    of_routes: list[int]
    highest_leg: int
    #: A route costs more than this only if it uses a leg that is missing.
    most_per_route: int
    #: For serving a stop, if that is optional.
    prize: int


def costs_of(weights: Floats, depots: int) -> Costs:
    """Round a square of weights whose first rows are depots, keeping the digits that matter."""
    size = len(weights)
    unused = np.eye(size, dtype=bool)
    unused[:depots, :depots] = True
    missing = np.isinf(weights) & ~unused
    weights = np.where(unused | missing, np.nan, np.maximum(weights, 0))
    of_routes = _take_off_shared(weights, depots)
    nearest = np.where(weights > 0, weights, np.inf).min(axis=1)
    weights = np.nan_to_num(weights).clip(max=_OUTLIER * nearest[nearest < np.inf].max(initial=0))
    # Penalties on many missing legs must not overflow.
    grid = Grid.fitting(weights.ravel(), min(1e7, 2e12 / size**2))
    steps = np.rint(weights * grid.steps_per_unit).astype(np.int64)
    highest_leg = max(int(steps.max()), 1)
    beyond = (size + 1) * highest_leg
    steps[missing] = 2 * beyond
    fixed = [int(min(cost * grid.steps_per_unit, beyond)) for cost in of_routes.tolist()]
    prize = min(size + 1, 50) * highest_leg + max(fixed)
    return Costs(steps, fixed, highest_leg, beyond if missing.any() else UNLIMITED, prize)


def _take_off_shared(weights: Floats, depots: int) -> Floats:
    """Lower weights in place, and return what each depot's routes owe for that."""
    between = weights[depots:, depots:]
    shared, highest = np.fmin.reduce(between, axis=None), np.fmax.reduce(between, axis=None)
    if between.size < 9 or not shared > _SHARED * (highest - shared):
        return np.zeros(depots)
    leaving = np.nan_to_num(np.fmin.reduce(weights[:depots], axis=1))
    entering = np.nan_to_num(np.fmin.reduce(weights[:, :depots], axis=0))
    between -= shared
    weights[:depots] -= leaving[:, None]
    weights[:, :depots] -= entering
    return np.asarray(np.maximum(leaving + entering - shared, 0))
