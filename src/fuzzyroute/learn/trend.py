"""Where a log's pace clearly differs: in its early part, or on some days of the week."""

from itertools import product

import attrs
import numpy as np

from fuzzyroute.errors import listing
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.learn.trips import Trips, hours_of
from fuzzyroute.text.clock import DAY
from fuzzyroute.text.weekdays import WEEK, weekdays_text

#: Seasons move times by less than this, and come round again.
_NOTABLE_CHANGE = 0.1
_STANDARD_ERRORS = 3
#: In each quarter of the log. Fewer would mistake the days of the week for a trend.
_FEWEST_DATES = 7
#: As much as the drift that a backtest warns of.
_NOTABLY_SLOWER = 0.05
_HOURS_COMPARED = 6


def at_recent_pace(legs: Trips, ratios: Floats) -> tuple[Trips, list[str]]:
    """Scale each of the first two quarters of the log's dates, and say so.

    `ratios` is each leg's duration over what is usual for its pair or its distance.
    """
    dates, date_of = np.unique(legs.starts // DAY, return_inverse=True)
    if len(dates) < 4 * _FEWEST_DATES:
        return legs, []

    def pace(chosen: Bools) -> tuple[float, float]:
        return _pace(date_of[chosen[date_of]], ratios[chosen[date_of]])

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


def describe_slow_days(legs: Trips, ratios: Floats) -> list[str]:
    """Name the days of the week that are slower, for part of the day, than their kind of day.

    `ratios` is each leg's duration over what was fitted for it at its hour.
    """
    dates = np.unique(legs.starts // DAY, return_inverse=True)[1]
    firsts, days = hours_of(legs.starts) // _HOURS_COMPARED * _HOURS_COMPARED, legs.weekdays
    slow = []
    for day, first in product(sorted(WEEK), np.unique(firsts).tolist()):
        own = (firsts == first) & (days == day)
        kind = (firsts == first) & ((days >= 5) == (day >= 5))
        if len(np.unique(dates[own])) < _FEWEST_DATES:
            continue
        pace, variance = _pace(dates[own], ratios[own])
        excess = pace - np.log(ratios[kind].mean())
        if excess > max(np.log1p(_NOTABLY_SLOWER), _STANDARD_ERRORS * np.sqrt(variance)):
            hours = f"{first:02}:00-{first + _HOURS_COMPARED:02}:00"
            slow.append((excess, weekdays_text(frozenset({day})), hours))
    if not slow:
        return []
    told = (f"{day} {hours} (+{np.expm1(by):.0%})" for by, day, hours in sorted(slow, reverse=True))
    return [
        f"Some days are slower than others that share their times: {listing(told, 5)}. "
        f"To promise on such a day, fit it alone, as with --days {max(slow)[1]}."
    ]


def _pace(dates: Ints, ratios: Floats) -> tuple[float, float]:
    """Return the logarithm of the mean, and its variance. A date's legs are correlated."""
    residuals = np.bincount(dates, ratios - ratios.mean()) / ratios.sum()
    return float(np.log(ratios.mean())), float(residuals @ residuals)
