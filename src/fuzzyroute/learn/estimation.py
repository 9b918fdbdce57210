"""A trapezoid for each pair of places.

The work is done on logarithms of durations, where pairs of different lengths have much the same
shape. A pair's median is shrunk towards its reverse's, and its shape towards that of pairs that
take about as long, the more so the fewer trips it has.
"""

from typing import NamedTuple

import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy.arrays import Floats, Ints, positions_in
from fuzzyroute.learn.trips import Trips

_LEVELS = (0.1, 0.4, 0.6, 0.9)
#: The shape of similar pairs counts for as much as this many of a pair's own trips.
_PRIOR_TRIPS = 25
_WELL_KNOWN = 10
_BANDS, _TRIPS_PER_BAND = 8, 300
#: Between the 10th and 90th percentiles of a normal distribution, in standard deviations.
_DECILE_RANGE = 2.563
#: How much the medians of the two directions differ, where the log is too thin to tell.
_USUAL_ASYMMETRY = 0.15


class Estimates(NamedTuple):
    """For every pair with a trip in either direction, in the order of `Trips.pairs`."""

    pairs: Ints
    times: Floats
    counts: Ints  # of the pair's own trips


class Groups:
    """Values grouped by key, with the groups in the order of their keys."""

    def __init__(self, keys: Ints, values: Floats) -> None:
        self.keys, self.of_item, self.counts = np.unique(
            keys, return_inverse=True, return_counts=True
        )
        self._sorted = values[np.lexsort((values, keys))]
        self._firsts = self.counts.cumsum() - self.counts

    def quantile(self, level: float) -> Floats:
        """Return, for each group, the value that a new member stays below with that chance."""
        rank = np.clip(level * (self.counts + 1) - 1, 0, self.counts - 1)
        below = self._sorted[self._firsts + np.floor(rank).astype(np.int64)]
        above = self._sorted[self._firsts + np.ceil(rank).astype(np.int64)]
        return np.asarray(below + rank % 1 * (above - below), dtype=np.float64)


def estimate(trips: Trips) -> Estimates:
    size, logs = len(trips.places), np.log(trips.durations)
    groups = Groups(trips.pairs, logs)
    medians = groups.quantile(0.5)
    shapes = np.column_stack([groups.quantile(level) - medians for level in _LEVELS])

    pairs = np.union1d(groups.keys, _reverse(groups.keys, size))
    own, back = positions_in(groups.keys, pairs), positions_in(groups.keys, _reverse(pairs, size))
    counts, counts_back = (np.where(side < 0, 0, groups.counts[side]) for side in (own, back))
    usual = _shapes_by_length(groups, logs, medians, medians[np.where(own < 0, back, own)])

    variance = np.maximum((usual[:, 3] - usual[:, 0]) / _DECILE_RANGE, 1e-9) ** 2
    with np.errstate(divide="ignore"):
        noise, noise_back = (np.pi / 2 * variance / count for count in (counts, counts_back))
    known = np.minimum(counts, counts_back) >= _WELL_KNOWN
    asymmetry = _asymmetry((medians[own] - medians[back])[known], (noise + noise_back)[known])
    precision, precision_back = 1 / noise, 1 / (noise_back + asymmetry)
    middle = (precision * medians[own] + precision_back * medians[back]) / (
        precision + precision_back
    )

    # A few trips understate a spread, and a median that is itself uncertain adds to it.
    weights = (
        np.maximum(counts - 4, 0),
        np.maximum(counts_back - 4, 0) / 2,
        np.full(len(pairs), _PRIOR_TRIPS),
    )
    parts = (
        shapes[own],
        shapes[back],
        usual * np.sqrt(1 + 1 / ((precision + precision_back) * variance))[:, None],
    )
    shape = np.einsum("sp,spc->pc", weights, parts) / np.sum(weights, axis=0)[:, None]
    return Estimates(pairs, _trapezoids(np.exp(middle[:, None] + shape)), counts)


def _reverse(pairs: Ints, size: int) -> Ints:
    return pairs % size * size + pairs // size


def _shapes_by_length(groups: Groups, logs: Floats, medians: Floats, wanted: Floats) -> Floats:
    """Pool the residuals of pairs of about the same length, and interpolate between the pools."""
    counts, lengths = groups.counts[groups.of_item], medians[groups.of_item]
    usable = counts >= _WELL_KNOWN
    if usable.sum() < _TRIPS_PER_BAND:
        usable = counts >= 2
    if not usable.any():
        raise InputError("No pair of places has two trips, so the log shows no spread.")
    counts, lengths = counts[usable], lengths[usable]
    residuals = (logs[usable] - lengths) * np.sqrt(counts / (counts - 1))
    bands = np.array_split(
        np.argsort(lengths, kind="stable"), np.clip(len(lengths) // _TRIPS_PER_BAND, 1, _BANDS)
    )
    centres = [np.median(lengths[band]) for band in bands]
    shapes = np.array([np.quantile(residuals[band], _LEVELS) for band in bands])
    return np.column_stack([np.interp(wanted, centres, offsets) for offsets in shapes.T])


def _asymmetry(differences: Floats, noise: Floats) -> float:
    """Return the variance between the true medians of the two directions."""
    if len(differences) < 2 * _WELL_KNOWN:
        return _USUAL_ASYMMETRY**2
    return max(float(np.mean(differences**2 - noise)), 1e-4)


def trapezoids_of(groups: Groups) -> Floats:
    """Return the trapezoid of each group's own values."""
    return _trapezoids(np.column_stack([groups.quantile(level) for level in _LEVELS]))


def _trapezoids(quantiles: Floats) -> Floats:
    """Extend the sides, so that the quantiles at credibility 0.1 and 0.9 are the observed ones."""
    low, a2, a3, high = quantiles.T
    a1, a4 = np.maximum(a2 - (a2 - low) / 0.8, low / 2), a3 + (high - a3) / 0.8
    return np.maximum.accumulate(np.column_stack([a1, a2, a3, a4]), axis=1)
