"""Replay a log against a network, and count the promises that are kept."""

import logging
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import groupby

import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy import MeanOfMaxima, quantile
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.learn.results import Backtest, Outcome
from fuzzyroute.learn.tours import tours_from
from fuzzyroute.learn.trips import Trips
from fuzzyroute.network.network import Network
from fuzzyroute.network.paths.arcs import Arcs
from fuzzyroute.network.roads import RoadList

_log = logging.getLogger(__name__)

TOURS = 5_000
_MIN_ROUNDS = 20
#: Recorded rounds are reported in bands that begin at these numbers of legs.
_BANDS = (2, 5, 10, 20)
_NOTABLE_DRIFT = 0.05


def backtest(
    network: Network,
    trips: Trips,
    criteria: Mapping[str, Criterion],
    levels: Sequence[float],
    lengths: Sequence[int],
    places: Iterable[Hashable] | None,
    seed: int,
) -> Backtest:
    """`trips` are clean ones, in the network's unit."""
    expected = expected_times(network, trips, places)
    usable = np.flatnonzero(np.isfinite(expected[:, 0]))
    if not len(usable):
        raise InputError("No trip of the log is between two places that the network joins.")
    bands, how = _bands(trips, usable, lengths, seed)
    typical = MeanOfMaxima().score(expected[usable])
    drift = float(np.median(trips.durations[usable] / np.maximum(typical, 1e-300)) - 1)
    notes = [f"{len(usable):,} of {len(trips):,} usable trips are on the network's roads.", how]
    if abs(drift) > _NOTABLE_DRIFT:
        notes.append(
            f"The network has drifted from the log: trips take {abs(drift):.0%} "
            f"{'more' if drift > 0 else 'less'} than its typical times. Fit it again."
        )
        _log.warning(notes[-1])
    outcomes = (
        outcome
        for name, criterion in criteria.items()
        for band in bands
        for outcome in _outcomes(name, criterion, levels, band, expected, trips.durations)
    )
    by_level = sorted(outcomes, key=lambda o: (list(criteria).index(o.arithmetic), o.level))
    return Backtest(tuple(by_level), drift, tuple(notes))


def expected_times(network: Network, trips: Trips, places: Iterable[Hashable] | None) -> Floats:
    """Return each trip's direct road, or infinity if there is none or it is not among `places`."""
    rows = np.array([network.index(p) if p in network else -1 for p in trips.places])
    if places is not None:
        rows[~np.isin(rows, [network.index(place) for place in places])] = -1
    tails, heads = rows[trips.origins], rows[trips.destinations]
    known = np.flatnonzero((tails >= 0) & (heads >= 0))
    times, roads = np.full((len(trips), 4), np.inf), network.roads
    if isinstance(roads, RoadList):
        numbers, found = Arcs.cheapest(roads, roads.times.mean(axis=1)).find(
            tails[known], heads[known]
        )
        times[known[found]] = roads.times[numbers[found]]
    else:
        times[known] = roads.between(tails[known], heads[known])
    return times


def _outcomes(
    name: str,
    criterion: Criterion,
    levels: Sequence[float],
    band: list[Ints],
    expected: Floats,
    durations: Floats,
) -> list[Outcome]:
    """Count the promises kept at each level. `band` has an array of rows for each length."""
    totals = np.concatenate(
        [criterion.decode(criterion.combine(criterion.encode(expected[t]))) for t in band]
    )
    taken = np.concatenate([durations[tours].sum(axis=1) for tours in band])
    typical = sum(MeanOfMaxima().score(expected[tours]).sum() for tours in band)
    legs = band[0].shape[1], band[-1].shape[1]
    outcomes = []
    for level in levels:
        promises = quantile(totals, level)
        kept, padding = np.mean(taken <= promises), promises.sum() / (typical or 1) - 1
        outcomes.append(
            Outcome(name, level, legs, len(taken), *map(float, (kept, promises.mean(), padding)))
        )
    return outcomes


def _bands(
    trips: Trips, usable: Ints, lengths: Sequence[int], seed: int
) -> tuple[list[list[Ints]], str]:
    """Return the tours that are reported together, and a sentence on where they come from."""
    counts = [(TOURS, legs) for legs in lengths]
    tours = tours_from(trips, usable, _MIN_ROUNDS, counts, np.random.default_rng(seed))
    if tours is None:
        raise InputError("The log's trips do not join up into tours.")
    if not tours.recorded:
        how = "The tours are assembled from separate trips, matched by time and kind of day."
        return [[rows] for rows in tours.by_length], how
    bands = groupby(tours.by_length, lambda rows: np.searchsorted(_BANDS, rows.shape[1], "right"))
    how = f"The tours are {tours.total:,} whole recorded rounds."
    return [list(band) for _, band in bands], how
