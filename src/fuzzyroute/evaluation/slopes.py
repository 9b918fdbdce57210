"""How a score changes near a given total, found by calling the plugins."""

import numpy as np

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.fuzzy.criterion import Criterion

MEDIAN_SLOPE = np.full(4, 0.25)

_STEP = 1e-6
#: Raising a corner together with all later ones keeps a trapezoid in order.
_LIFTS = np.triu(np.ones((4, 4)))
_SHRINKS = 1 - np.geomspace(1e-5, 0.999, 400)


def corner_slope(criterion: Criterion, total: Floats) -> Floats | None:
    """Return the score's slope in each corner, scaled to size 1, or None where it is flat."""
    step = _STEP * (np.abs(total).max() or 1.0)
    scores = criterion.score(np.vstack([total + step * _LIFTS, total]))
    slope = -np.diff(scores)
    size = np.abs(slope).sum()
    return slope / size if size > 1e-13 * np.abs(scores).max() else None


def plateau_edge(criterion: Criterion, total: Floats, shorter: bool = True) -> Floats | None:
    """If the score is flat at a total, return its slope where shrinking or growing changes it."""
    if corner_slope(criterion, total) is not None:
        return None
    totals = total * (_SHRINKS if shorter else 1 / _SHRINKS)[:, None]
    changed = np.flatnonzero(criterion.score(totals) != criterion.score(total))
    if not len(changed):
        return None
    first = changed[0]
    if (slope := corner_slope(criterion, totals[first])) is not None:
        return slope
    # The score falls in a step: blame the corners that the step passes.
    low, high = np.sort([totals[first], totals[first - 1] if first else total], axis=0)
    passes = np.abs(np.diff(criterion.score(np.vstack([np.where(_LIFTS, high, low), low]))))
    return passes / passes.sum() if passes.any() else None


def channel_slope(criterion: Criterion, channels: Floats, slope: Floats) -> Floats:
    """Carry a slope in the corners back to the channels of a total."""
    sizes = np.abs(channels)
    steps = _STEP * np.where(sizes > 0, np.maximum(sizes, 1e-3 * sizes.min()), sizes.max() or 1.0)
    corners = criterion.decode(np.vstack([channels + np.diag(steps), channels]))
    changes = (corners[:-1] - corners[-1]) @ slope
    changes[np.abs(changes) < 1e-15 * np.abs(corners).max()] = 0
    return np.asarray(changes / steps)
