"""Bring the early part of a log to the pace of its later half, if that has clearly changed."""

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Floats
from fuzzyroute.learn.trips import Trips
from fuzzyroute.text.clock import DAY

#: Seasons move times by less than this, and come round again.
_NOTABLE_CHANGE = 0.1
_STANDARD_ERRORS = 3
#: In each quarter of the log. Fewer would mistake the days of the week for a trend.
_FEWEST_DATES = 7


def at_recent_pace(legs: Trips, ratios: Floats) -> tuple[Trips, list[str]]:
    """Scale each of the first two quarters of the log's dates, and say so.

    `ratios` is each leg's duration over what is usual for its pair or its distance.
    """
    dates, date_of = np.unique(legs.starts // DAY, return_inverse=True)
    if len(dates) < 4 * _FEWEST_DATES:
        return legs, []
    counts, totals = np.bincount(date_of), np.bincount(date_of, ratios)

    def pace(chosen: Bools) -> tuple[float, float]:
        """Return the logarithm of the mean, and its variance. A date's legs are correlated."""
        mean = totals[chosen].sum() / counts[chosen].sum()
        residuals = (totals - mean * counts)[chosen] / totals[chosen].sum()
        return float(np.log(mean)), float(residuals @ residuals)

    quarters = np.arange(len(dates)) * 4 // len(dates)
    (recent, recent_variance), factors, notes = pace(quarters >= 2), np.ones(4), []
    for quarter, name in enumerate(("first", "second")):
        own, variance = pace(quarters == quarter)
        least = max(
            np.log1p(_NOTABLE_CHANGE), _STANDARD_ERRORS * np.sqrt(variance + recent_variance)
        )
        if abs(own - recent) > least:
            factors[quarter], more = np.exp(recent - own), np.expm1(own - recent)
            notes.append(
                f"In the {name} quarter of the log, legs took {abs(more):.0%} "
                f"{'more' if more > 0 else 'less'} than in its later half. They were scaled to it."
            )
    return attrs.evolve(legs, durations=legs.durations * factors[quarters[date_of]]), notes
