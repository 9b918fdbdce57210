"""Crisp times between a trapezoid's corners.

A *margin* of 0, 1, 2 or 3 picks a corner, and a fraction lies between two. Unlike a level of
credibility it has no jump from a2 to a3, so it can be bisected, and it can go past a4.
"""

import numpy as np

from fuzzyroute_pyvrp.grid import Floats


def margin_of(level: float) -> float:
    """Return the margin that gives each time's own quantile at a level of credibility."""
    return 2 * level if level <= 0.5 else 1 + 2 * level


def at_margin(times: Floats, margin: float) -> Floats:
    """Shape (..., 4) in, shape (...) out. Infinite times stay so."""
    missing = np.isinf(times[..., 0])
    corner = min(int(margin), 3)
    # Past the last corner, go on by the whole width for each unit of margin.
    sides = (corner, corner + 1) if corner < 3 else (0, 3)
    low, high = (np.where(missing, 0, times[..., side]) for side in sides)
    return np.asarray(times[..., corner] + (margin - corner) * (high - low))
