"""When a vehicle gets where, under any arithmetic, if it has to wait for windows to open.

An arrival is the latest of several candidates: the departure plus all the driving and service
so far, and each earlier stop's opening plus all the driving and service since.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fuzzyroute.errors import PluginError
from fuzzyroute.fuzzy.arrays import Bools, Floats, batches
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.fuzzy.measures import credibility, quantile
from fuzzyroute.fuzzy.rankings import TOLERANCE

_CANDIDATES_PER_BATCH = 100_000


class Trip(NamedTuple):
    """A route's calls, and then its end. Each has a leg to it, a service and a window."""

    departure: float
    legs: Floats  # (calls + 1, 4)
    absent: Bools  # the legs from a free start and to a free end, which are no legs
    services: Floats  # (calls + 1, 4)
    windows: Floats  # (calls + 1, 2); the last closes when the shift ends


class Timetable(NamedTuple):
    """A row for each call of a trip, and one for its end."""

    duration: Floats  # (4,)
    arrivals: Floats  # the latest candidate, corner by corner
    by: Floats  # the latest of the candidates' quantiles
    on_time: Floats  # the least of the candidates' credibilities
    late: Bools
    latest_departure: float | None


def exceeds(values: ArrayLike, limits: ArrayLike) -> Bools:
    """Tell where values are past their limits by more than rounding."""
    return np.asarray(np.greater(values, np.add(limits, TOLERANCE * np.abs(limits))))


def timetable(trip: Trip, criterion: Criterion, level: float) -> Timetable:
    parts = np.stack([trip.legs, trip.services], axis=1).reshape(-1, 4)
    real = np.column_stack([~trip.absent, trip.services[:, 3] > 0]).ravel()
    channels = np.full((len(parts), len(criterion.summed)), criterion.neutral)
    channels[real] = criterion.encode(parts[real])
    opens, closes = trip.windows.T

    driven = _totals(channels, real[None], criterion)[0]
    arrivals = driven + trip.departure
    by, on_time = quantile(arrivals, level), _credibility(arrivals, closes)
    latest: float | None = float((closes - quantile(driven, level)).min())
    waits = np.flatnonzero(opens > trip.departure)
    for rows in batches(len(waits), _CANDIDATES_PER_BATCH // len(parts)):
        since = np.arange(len(parts)) > 2 * waits[rows, None]
        candidates = _totals(channels, real & since, criterion) + opens[waits[rows], None, None]
        after = since[:, ::2]
        arrivals = np.maximum(arrivals, np.where(after[..., None], candidates, -np.inf).max(axis=0))
        promised = np.where(after, quantile(candidates, level), -np.inf).max(axis=0)
        by = np.maximum(by, promised)
        credible = np.where(after, _credibility(candidates, closes), 1).min(axis=0)
        on_time = np.minimum(on_time, credible)
        if exceeds(promised, closes).any():
            latest = None
    late = exceeds(by, closes)
    # A fit that is exact at 0.9 must not show as 0.8999999999999999.
    on_time = np.where(late, on_time, np.maximum(on_time, level))
    return Timetable(driven[-1], arrivals, by, on_time, late, None if latest == np.inf else latest)


def _totals(channels: Floats, counted: Bools, criterion: Criterion) -> Floats:
    """Add up the parts that each row counts, as far as each arrival: shape (rows, arrivals, 4)."""
    so_far = criterion.accumulate(np.where(counted[..., None], channels, criterion.neutral))[:, ::2]
    begun = np.logical_or.accumulate(counted, axis=1)[:, ::2]
    totals = np.zeros((*begun.shape, 4))
    totals[begun] = _in_order(criterion.decode(so_far[begun]), criterion)
    return totals


def _credibility(arrivals: Floats, closes: Floats) -> Floats:
    """Rounding must not make 0.1 + 0.2 late for 0.3, where credibility is a step."""
    if np.isinf(closes).all():
        return np.ones(arrivals.shape[:-1])
    limits = closes[:, None]
    snapped = np.where(exceeds(arrivals, limits), arrivals, np.minimum(arrivals, limits))
    return credibility(snapped, closes)


def _in_order(totals: Floats, criterion: Criterion) -> Floats:
    """Mend corners that rounding has put out of order, and refuse any that are further out."""
    ordered = np.maximum.accumulate(totals, axis=-1)
    wrong = (ordered - totals > 1e-9 * np.abs(ordered).max(axis=-1, keepdims=True)).any(axis=-1)
    if wrong.any():
        raise PluginError(
            f"{criterion.arithmetic_name} is faulty: decode returned "
            f"{totals[wrong][0].tolist()}, whose corners decrease."
        )
    return ordered
