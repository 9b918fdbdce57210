"""The confidence interval of a share of kept promises, when the tours are not independent."""

import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Ints

#: Standard deviations on either side of a 95% interval.
_Z = 1.96


def wilson_interval(share: float, size: float) -> tuple[float, float]:
    """Return Wilson's 95% interval for a share of so many independent tours."""
    shrinkage = _Z**2 / size
    centre = (share + shrinkage / 2) / (1 + shrinkage)
    half_width = float(np.sqrt(shrinkage * share * (1 - share) + shrinkage**2 / 4)) / (
        1 + shrinkage
    )
    return max(min(centre - half_width, share), 0.0), min(max(centre + half_width, share), 1.0)


def effective_size(kept: Bools, dates: Ints) -> float:
    """Return the effective sample size, as the tours of one date share that day's conditions."""
    _, which, counts = np.unique(dates, return_inverse=True, return_counts=True)
    if len(counts) == 1:  # nothing shows how days differ
        return 1
    share = float(kept.mean())
    between = np.sum((np.bincount(which, kept) - share * counts) ** 2) / len(kept) ** 2
    between *= len(counts) / (len(counts) - 1)
    return float(min(len(kept), share * (1 - share) / between) if between else len(kept))
