"""Choose the trips to learn from, and count the others by reason."""

import re
from collections.abc import Callable, Mapping

import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy.arrays import Bools
from fuzzyroute.learn.estimation import Groups
from fuzzyroute.learn.trips import Trips, is_stray
from fuzzyroute.text.clock import DAY
from fuzzyroute.text.weekdays import WEEK, weekdays

_HOURS = re.compile(r"(\d{1,2})(?::([0-5]\d))?\s*-\s*(\d{1,2})(?::([0-5]\d))?")
#: A real delay must not be taken for a fault, so an outlier is this many times its pair's median
#: (or that much less), and also this many standard deviations away in the logarithm.
_OUTLYING_FACTOR, _OUTLYING_DEVIATIONS = 8, 6
_MIN_TRIPS_FOR_MEDIAN = 3
#: Turns a median absolute deviation into a normal distribution's standard deviation.
_MAD_TO_DEVIATION = 1.4826


def clean(trips: Trips, hours: str | None, days: str | None) -> tuple[Trips, dict[str, int]]:
    """Return the usable trips, and how many were set aside for each reason."""
    checks: dict[str, Callable[[Trips], Bools]] = {
        "incomplete": _incomplete,
        "loops": lambda trips: trips.origins == trips.destinations,
        "impossible durations": lambda trips: (trips.durations <= 0) | np.isinf(trips.durations),
        "stray dates": lambda trips: is_stray(trips.starts),
        "outliers": _outlying,
    }
    set_aside = {}
    if trips.visits is not None:  # a slow leg there holds a pause, which is part of its round
        checks, set_aside = {}, dict(trips.visits.dropped)
    checks["at other hours or on other days"] = lambda trips: ~_chosen(trips, hours, days)
    for reason, check in checks.items():
        if len(trips) and (count := int((faulty := check(trips)).sum())):
            set_aside[reason], trips = count, trips.take(~faulty)
    if not len(trips):
        counts = ", ".join(f"{count:,} {reason}" for reason, count in set_aside.items())
        raise InputError(f"No trip is left to use. Set aside: {counts or 'none'}.")
    return trips, set_aside


def describe_cleaning(trips: Trips, set_aside: Mapping[str, int]) -> list[str]:
    lines = [f"Set aside: {count:,} {reason}." for reason, count in set_aside.items()]
    if (log := trips.visits) is None:
        return lines
    return [
        f"The log's {log.rows:,} visits make {trips.vehicles[-1] + 1:,} rounds.",
        *lines,
        *(f"Rounds were ended at {count:,} {reason}." for reason, count in log.ended.items()),
    ]


def _incomplete(trips: Trips) -> Bools:
    no_place = np.minimum(trips.origins, trips.destinations) < 0
    return np.asarray(no_place | np.isnan(trips.starts + trips.durations))


def _outlying(trips: Trips) -> Bools:
    logs = np.log(trips.durations)
    groups = Groups(trips.pairs, logs)
    residuals = np.abs(logs - groups.quantile(0.5)[groups.of_item])
    judged = groups.counts[groups.of_item] >= _MIN_TRIPS_FOR_MEDIAN
    deviation = _MAD_TO_DEVIATION * np.median(residuals[judged]) if judged.any() else 0
    margin = max(np.log(_OUTLYING_FACTOR), _OUTLYING_DEVIATIONS * deviation)
    # A pair with a trip or two has no median to go by, so the whole log's range must do.
    low, high = np.quantile(logs, (0.01, 0.99))
    return np.asarray(
        np.where(judged, residuals > margin, (logs < low - margin) | (logs > high + margin))
    )


def _chosen(trips: Trips, hours: str | None, days: str | None) -> Bools:
    """The legs between visits go with their round's departure."""
    chosen = _in_hours(trips, hours) & _on_days(trips, days)
    return (
        chosen if trips.visits is None else chosen[np.searchsorted(trips.vehicles, trips.vehicles)]
    )


def _in_hours(trips: Trips, hours: str | None) -> Bools:
    chosen = np.full(len(trips), hours is None)
    for part in () if hours is None else str(hours).split(","):
        found = _HOURS.fullmatch(part.strip())
        numbers = [int(group or 0) for group in found.groups()] if found else [0] * 4
        first, end = (3600 * hour + 60 * minute for hour, minute in (numbers[:2], numbers[2:]))
        if first == end or max(first, end) > DAY:
            raise InputError(f'Write hours as 7-10 or 22:30-6, not "{hours}".')
        chosen |= (trips.starts - first) % DAY < ((end - first) % DAY or DAY)
    return chosen


def _on_days(trips: Trips, days: str | None) -> Bools:
    return np.isin(trips.weekdays, list(WEEK if days is None else weekdays(str(days))))
