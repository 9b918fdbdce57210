"""Fit the `correlated` arithmetic, so that its promises are kept as often as they say."""

import attrs
import numpy as np

from fuzzyroute.fuzzy import Centroid, Correlated, quantile
from fuzzyroute.fuzzy.arrays import Floats, positions_in
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.learn.estimation import estimate
from fuzzyroute.learn.replay import Forecast
from fuzzyroute.learn.tours import Tours, TourSampler, tours_from, whole_rounds
from fuzzyroute.learn.trips import Trips
from fuzzyroute.text.clock import DAY

_FOLDS = 5
_LENGTHS, _TOURS = (3, 5, 8, 12, 18, 25), 4_000
MIN_ROUNDS, MIN_TRIPS = 200, 100
#: How far each level may be missed, for one unit of loss. A trapezoid's side is straight and real
#: quantiles curve, so not all levels can hold, and the high ones are those that get promised.
_TOLERANCES = {0.6: 0.25, 0.8: 0.03, 0.9: 0.012, 0.95: 0.025}
#: Kept or broken is smoothed into a logistic step, as wide as this share of a tour's spread, so
#: that the loss has a gradient.
_SMOOTHING = 0.04
_FEWEST_ROUNDS, _MOST_LEGS = 30, 300_000
_FULLY_CORRELATED = (
    Correlated(rho=1),
    "The trips are too few, or join up too little, to fit an arithmetic: "
    "all legs are taken to be bad at once.",
)


def calibrate(trips: Trips, rng: np.random.Generator) -> tuple[Correlated, str]:
    """Return the arithmetic, and a sentence on what it was fitted to."""
    busiest = np.unique(trips.pairs, return_counts=True)[1].max(initial=0)
    if len(trips) >= MIN_TRIPS and busiest >= 2 * _FOLDS:
        expected = held_out_times(trips, rng)
        usable = np.flatnonzero(np.isfinite(expected[:, 0]))
        if tours := tours_from(trips, usable, MIN_ROUNDS, [(_TOURS, n) for n in _LENGTHS], rng):
            encoded = Correlated().encode(expected)
            channels = np.concatenate([encoded[rows].sum(axis=1) for rows in tours.by_length])
            taken = np.concatenate([trips.durations[rows].sum(axis=1) for rows in tours.by_length])
            return _fit(channels, taken), f"The arithmetic was fitted to {_basis(tours)}."
    return _FULLY_CORRELATED


def calibrate_in_traffic(forecast: Forecast, rng: np.random.Generator) -> tuple[Correlated, str]:
    """Like `calibrate`, with each leg driven at its hour. The trips are in the order of rounds."""
    trips, usable = forecast.trips, np.isfinite(forecast.times[:, 0])
    tours = whole_rounds(trips, usable, 2)
    if tours.total < _FEWEST_ROUNDS:
        if trips.kilometres is not None or usable.sum() < MIN_TRIPS:
            return _FULLY_CORRELATED
        if not (sampler := TourSampler(trips, np.flatnonzero(usable), rng)).possible:
            return _FULLY_CORRELATED
        tours = sampler.at_random_hours(_TOURS, _LENGTHS)
        forecast = attrs.evolve(forecast, services=None)
    arithmetic, step = Correlated(), sum(rows.size for rows in tours.by_length) // _MOST_LEGS + 1
    for _ in range(2):  # the arithmetic has a say in which hours a tour's corners meet
        criterion = Criterion(arithmetic, Centroid(), ("correlated", "centroid"))
        channels, _, taken = forecast.replay_all(tours, criterion, step)
        arithmetic = _fit(channels, taken)
    return arithmetic, f"The arithmetic was fitted to {_basis(tours)}."


def _basis(tours: Tours) -> str:
    assembled = "tours assembled from separate trips"
    return f"{tours.total:,} recorded rounds" if tours.recorded else assembled


def held_out_times(trips: Trips, rng: np.random.Generator) -> Floats:
    """Return, for each trip, its pair's trapezoid as fitted without the fold that holds it."""
    days, day_of = np.unique(trips.starts // DAY, return_inverse=True)
    by_day = len(days) >= 4 * _FOLDS  # trips of one day share its weather, so they stay together
    folds = rng.permutation(len(days))[day_of] if by_day else rng.permutation(len(trips))
    times = np.full((len(trips), 4), np.nan)
    for fold in range(_FOLDS):
        held = folds % _FOLDS == fold
        fitted = estimate(trips.take(~held))
        slots = positions_in(fitted.pairs, trips.pairs[held])
        times[held] = np.where(slots[:, None] < 0, np.nan, fitted.times[slots])
    return times


def _fit(channels: Floats, taken: Floats) -> Correlated:
    from scipy.optimize import least_squares
    from scipy.special import expit

    # Tours are in order of length, and each band of them should keep its promises.
    bands = np.array_split(
        np.arange(len(taken)), np.clip(len(taken) // MIN_ROUNDS, 1, len(_LENGTHS))
    )
    usual = Correlated().decode(channels)
    width = np.maximum(_SMOOTHING * (usual[:, 3] - usual[:, 0]) / 2, 1e-9 * taken)
    levels, tolerances = np.array(list(_TOLERANCES.items())).T
    start = np.array(attrs.astuple(Correlated()))

    def residuals(options: Floats) -> Floats:
        promises = quantile(Correlated(*options).decode(channels), levels[:, None])
        kept = expit((promises - taken) / width)
        missed = [(kept[:, band].mean(axis=1) - levels) / tolerances for band in bands]
        return np.append(missed, (options - start) / 2)  # the defaults settle what the log does not

    lowest, highest = np.array([field.metadata["range"] for field in attrs.fields(Correlated)]).T
    found = least_squares(residuals, start, bounds=(lowest, highest))
    return Correlated(*(round(float(option), 4) for option in found.x))
