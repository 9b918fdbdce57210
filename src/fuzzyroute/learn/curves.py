"""A leg's trapezoid by its length, the hour and the kind of day.

The model is duration = usual mean × the hour's level × noise, where the noise has a mean of 1. The
usual mean is that of the leg's pair of places, or follows from its distance. The hour also widens
or narrows the noise. Means are fitted, and not medians, since it is means that add up on a round.
"""

from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.measures import typical
from fuzzyroute.learn.estimation import Groups, trapezoids_of
from fuzzyroute.learn.hourly import KINDS, Cells
from fuzzyroute.learn.trips import Trips, hours_of, is_weekend
from fuzzyroute.network.traffic.learnt import FEW_LEGS, HOURS, Base, KindOfDay, LearntTraffic
from fuzzyroute.text.clock import DAY

_DAYS = (frozenset(range(5)), frozenset({5, 6}))
_BACKFITTING_PASSES = 3
#: Shares of the legs at which bands of length part. They are narrow where lengths are far apart.
_HOUR_BANDS = (0.15, 0.45, 0.75, 0.93)
_DISTANCE_BANDS = (0.02, 0.06, *np.arange(0.15, 0.8, 0.1), 0.83, 0.9, 0.945, 0.975, 0.99, 0.997)
_LEGS_PER_BAND = 60
#: A pair with fewer trips is too noisy to show the effect of the hour.
_TRIPS_PER_PAIR = 3
#: So that a few long pauses do not pass for a slow hour, they count as this many times the mean.
_MAX_NOISE = 6
#: Past the log's longest legs, each kilometre takes at least this many seconds.
_LEAST_PACE = 45
_AROUND_THE_EARTH_KM = 20_100


class Hourly(NamedTuple):
    """The logarithms of the level and of the width of noise, with shape (kinds, hours, bands)."""

    levels: Floats
    widths: Floats
    cells: Cells

    def at(self, logs: Floats, means: Floats) -> Floats:
        """Interpolate between the bands, at some usual means: shape (kinds, hours, means)."""
        return np.exp(logs @ _weights(self.cells.lengths, means).T)

    def of_legs(self, logs: Floats, cells: Cells, means: Floats) -> Floats:
        own = logs[cells.kinds, cells.hours]
        return np.asarray(np.exp(np.einsum("lb,lb->l", own, _weights(cells.lengths, means))))


class Decomposition(NamedTuple):
    hourly: Hourly
    #: Each leg's usual mean, and its duration at an average hour.
    means: Floats
    durations: Floats
    #: How many legs were driven in each (kind, hour).
    counts: Ints

    @property
    def noise(self) -> Floats:
        return np.asarray(np.minimum(self.durations / self.means, _MAX_NOISE))


def relative_durations(trips: Trips) -> Floats:
    """Return each leg's duration over its usual mean, whatever the hour."""
    durations = np.maximum(trips.durations, 1)
    return np.asarray(np.minimum(durations / _usual_means(trips, durations), _MAX_NOISE))


def decompose(trips: Trips) -> Decomposition:
    """Separate the hours' levels from the legs' means, by backfitting. Times are seconds."""
    durations = np.maximum(trips.durations, 1)
    means = _usual_means(trips, durations)
    _, pair, sizes = np.unique(trips.pairs, return_inverse=True, return_counts=True)
    informative = sizes[pair] >= _TRIPS_PER_PAIR
    if trips.kilometres is not None or not informative.any():
        informative[:] = True
    bands = _bands(means, _HOUR_BANDS, means[informative])
    midway = trips.starts + means / 2
    every = Cells(
        kinds=is_weekend(trips.starts).astype(np.int64),
        hours=hours_of(midway),
        bands=bands,
        dates=np.unique(trips.starts // DAY, return_inverse=True)[1],
        lengths=np.log(Groups(bands, means).quantile(0.5)),
    )
    per_leg = ("kinds", "hours", "bands", "dates")
    cells = attrs.evolve(every, **{name: getattr(every, name)[informative] for name in per_leg})
    hourly = Hourly(np.zeros(cells.shape), np.zeros(cells.shape), cells)
    level = np.ones(len(trips))
    for _ in range(_BACKFITTING_PASSES):
        noise = np.minimum(durations / (means * level), _MAX_NOISE)[informative]
        levels = _centred(cells.smooth(noise / noise.mean(), hourly.levels), cells)
        hourly = hourly._replace(levels=levels)
        level = hourly.of_legs(levels, every, means)
        means = _usual_means(trips, durations / level)
    noise = np.minimum(durations / (means * level), _MAX_NOISE)[informative]
    deviations = np.abs(noise - 1) + 1e-9
    usual = np.bincount(cells.bands, deviations) / np.maximum(np.bincount(cells.bands), 1)
    widths = _centred(cells.smooth(deviations / usual[cells.bands], hourly.widths), cells)
    counts = np.bincount(every.kinds * HOURS + every.hours, minlength=KINDS * HOURS)
    return Decomposition(
        hourly._replace(widths=widths), means, durations / level, counts.reshape(KINDS, HOURS)
    )


def on_straight_lines(kilometres: Floats, parts: Decomposition) -> LearntTraffic:
    bands = _bands(kilometres, _DISTANCE_BANDS, kilometres)
    lengths, means = _mean_curve(kilometres, parts.durations)
    noise = trapezoids_of(Groups(bands, parts.durations / parts.means))
    centres = np.bincount(bands, kilometres) / np.bincount(bands)
    shapes = np.column_stack([np.interp(lengths, centres, corner) for corner in noise.T])
    values = _by_hour(parts.hourly, means, shapes) * means[:, None]
    return _traffic("straight lines", lengths, values, kilometres, parts)


def on_network(times: Floats, parts: Decomposition) -> LearntTraffic:
    """`times` are each leg's trapezoid in the network that was fitted to `parts.durations`."""
    typical_times, bands = typical(times), _bands(parts.means, _HOUR_BANDS, parts.means)
    lengths, means, *corners = (
        Groups(bands, values).quantile(0.5)
        for values in (typical_times, parts.means, *(times.T / parts.means))
    )
    shapes = np.maximum.accumulate(np.column_stack(corners), axis=1)
    values = _by_hour(parts.hourly, means, shapes) / shapes
    lengths, kept = np.unique(np.append(0, lengths), return_index=True)
    return _traffic(
        "fitted network", lengths, values[:, :, np.maximum(kept - 1, 0)], typical_times, parts
    )


def _traffic(
    base: Base, lengths: Floats, values: Floats, logged_lengths: Floats, parts: Decomposition
) -> LearntTraffic:
    few = min(FEW_LEGS, len(logged_lengths) // 100)
    least, most = np.sort(logged_lengths)[[few, -1 - few]].tolist()
    kinds = tuple(map(KindOfDay, _DAYS, values, parts.counts))
    return LearntTraffic(base, lengths, kinds, covered=(least, most))


def _by_hour(hourly: Hourly, means: Floats, shapes: Floats) -> Floats:
    """Return shape (kinds, hours, means, 4). `shapes` are an average hour's corners over means."""
    level, width = (hourly.at(logs, means)[..., None] for logs in (hourly.levels, hourly.widths))
    return np.asarray(level * np.maximum(1 + width * (shapes - 1), shapes / 2))


def _usual_means(trips: Trips, durations: Floats) -> Floats:
    if trips.kilometres is not None:
        return np.asarray(np.interp(trips.kilometres, *_mean_curve(trips.kilometres, durations)))
    _, pair, counts = np.unique(trips.pairs, return_inverse=True, return_counts=True)
    return np.asarray((np.bincount(pair, durations) / counts)[pair])


def _mean_curve(kilometres: Floats, durations: Floats) -> tuple[Floats, Floats]:
    """Return distances from 0 to any, and mean durations at them that never decrease."""
    from scipy.optimize import isotonic_regression

    bands = _bands(kilometres, _DISTANCE_BANDS, kilometres)
    counts = np.bincount(bands)
    lengths, means = (np.bincount(bands, values) / counts for values in (kilometres, durations))
    means = isotonic_regression(means, weights=counts).x
    near, far = (_slope(lengths[side], means[side]) for side in (slice(3), slice(-4, None)))
    at_zero = max(means[0] - near * lengths[0], means[0] / 2)
    at_most = means[-1] + max(far, _LEAST_PACE) * (_AROUND_THE_EARTH_KM - lengths[-1])
    lengths, kept = np.unique([0, *lengths, _AROUND_THE_EARTH_KM], return_index=True)
    return lengths, np.array([at_zero, *means, at_most])[kept]


def _slope(x: Floats, y: Floats) -> float:
    """Return the slope between the ends, or from the origin if there is but one point."""
    return float((y[-1] - y[0]) / (x[-1] - x[0]) if len(x) > 1 else y[0] / max(x[0], 1))


def _bands(values: Floats, shares: tuple[float, ...], sample: Floats) -> Ints:
    """Number the values' bands, leaving out the edges that would make one too thin."""
    ordered, edges, below = np.sort(sample), [], 0
    for edge in np.quantile(ordered, shares):
        count = int(np.searchsorted(ordered, edge))
        if min(count - below, len(ordered) - count) >= _LEGS_PER_BAND:
            edges.append(edge)
            below = count
    return np.searchsorted(edges, values, side="right")


def _weights(lengths: Floats, means: Floats) -> Floats:
    """Return shape (means, bands), which interpolates between bands."""
    return np.column_stack([np.interp(np.log(means), lengths, own) for own in np.eye(len(lengths))])


def _centred(logs: Floats, cells: Cells) -> Floats:
    """Make each band's legs average to no effect: that part belongs to their usual means."""
    totals = np.bincount(cells.bands, np.exp(logs.ravel()[cells.numbers]))
    return np.asarray(logs - np.log(totals / np.bincount(cells.bands)))
