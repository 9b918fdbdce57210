"""How sure a share of kept promises is, when the tours are not independent."""

import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Ints

#: Standard deviations on either side of a 95% interval.
_Z = 1.96


def interval(share: float, size: float) -> tuple[float, float]:
    """Return Wilson's 95% interval for a share of so many independent tours."""
    pull = _Z**2 / size
    centre = (share + pull / 2) / (1 + pull)
    reach = float(np.sqrt(pull * share * (1 - share) + pull**2 / 4)) / (1 + pull)
    return max(min(centre - reach, share), 0.0), min(max(centre + reach, share), 1.0)


def size_by_dates(kept: Bools, dates: Ints) -> float:
    """Return how many independent tours would be as telling, as those of a date share its luck."""
    _, which, counts = np.unique(dates, return_inverse=True, return_counts=True)
    if len(counts) == 1:  # nothing shows how days differ
        return 1
    share = float(kept.mean())
    between = np.sum((np.bincount(which, kept) - share * counts) ** 2) / len(kept) ** 2
    between *= len(counts) / (len(counts) - 1)
    return float(min(len(kept), share * (1 - share) / between) if between else len(kept))
