"""Replay a log against a network and its traffic, and count the promises that are kept."""

import logging
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy import quantile
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.learn.confidence import effective_size, wilson_interval
from fuzzyroute.learn.replay import Forecast
from fuzzyroute.learn.results import Backtest, Outcome
from fuzzyroute.learn.tours import Tours, TourSampler, join_rounds, tours_from, whole_rounds
from fuzzyroute.learn.trips import Trips, hours_of, is_weekend
from fuzzyroute.network.network import Network
from fuzzyroute.network.paths.arcs import direct_times
from fuzzyroute.network.traffic.day import Traffic
from fuzzyroute.network.traffic.learnt import FEW_LEGS, HOURS, LearntTraffic
from fuzzyroute.text.clock import DAY

_log = logging.getLogger(__name__)

_TOURS, _TOURS_AN_HOUR = 5_000, 500
_MIN_ROUNDS = 20
#: Recorded rounds are reported in bands that begin at these numbers of legs.
_BANDS = (2, 5, 10, 20)
_NOTABLE_DRIFT = 0.05
_KINDS = ("mon-fri", "sat-sun")


class _Replays(NamedTuple):
    """One entry for each tour."""

    totals: Floats
    typical: Floats
    taken: Floats
    legs: Ints
    departures: Floats


def backtest(
    network: Network | None,
    traffic: Traffic | None,
    trips: Trips,
    criteria: Mapping[str, Criterion],
    levels: Sequence[float],
    lengths: Sequence[int],
    places: Iterable[Hashable] | None,
    seed: int,
) -> Backtest:
    """`trips` are clean ones, in the network's unit."""
    forecast = forecast_of(network, traffic, trips, places)
    trips, usable = forecast.trips, np.flatnonzero(np.isfinite(forecast.times[:, 0]))
    if not len(usable):
        raise InputError("No trip of the log is between two places that the network joins.")
    rng = np.random.default_rng(seed)
    tours = hourly = _tours(forecast, usable, lengths, rng)
    notes = [
        f"{len(usable):,} of {len(trips):,} usable trips are on the network's roads.",
        f"The tours are {tours.total:,} whole recorded rounds."
        if tours.recorded
        else "The tours are assembled from separate trips, matched by time and kind of day.",
    ]
    if not tours.recorded:
        forecast = attrs.evolve(forecast, services=None)
        hourly = _at_each_hour(trips, usable, sorted(lengths)[len(lengths) // 2], rng)
    elif trips.stays is not None and forecast.services is None:
        notes.append("The time spent at stops is left out, as nothing was learnt of it.")
    typical = np.maximum(forecast.typical(usable), 1e-300)
    drift = float(np.median(trips.durations[usable] / typical) - 1)
    if abs(drift) > _NOTABLE_DRIFT:
        notes.append(
            f"The network has drifted from the log: trips take {abs(drift):.0%} "
            f"{'more' if drift > 0 else 'less'} than its typical times. Fit it again."
        )
        _log.warning(notes[-1])
    by_length, by_hour = list[Outcome](), list[Outcome]()
    for name, criterion in criteria.items():
        replays = _replay(forecast, tours, criterion)
        by_length += _outcomes(name, sorted(levels), tours, replays, _bands(tours, replays))
        if hourly.total:
            replays = replays if hourly is tours else _replay(forecast, hourly, criterion)
            cells = _cells(replays.departures)
            by_hour += _outcomes(name, sorted(levels), hourly, replays, cells, by_hour=True)
    return Backtest(tuple(by_length), drift, tuple(notes), tuple(by_hour))


def forecast_of(
    network: Network | None,
    traffic: Traffic | None,
    trips: Trips,
    places: Iterable[Hashable] | None = None,
) -> Forecast:
    """Traffic that goes by distance needs no network."""
    if traffic is None:
        assert network is not None
        return Forecast(trips, expected_times(network, trips, places))
    trips, learnt = join_rounds(trips), traffic if isinstance(traffic, LearntTraffic) else None
    if network is not None:
        network.with_traffic(traffic, "mon")  # which refuses a network of another kind
    if learnt is not None and learnt.base == "straight lines":
        times = _on_straight_lines(trips, places)
    elif network is None:
        raise InputError("This traffic changes the times of a network, so give that too.")
    else:
        times = expected_times(network, trips, places)
    if learnt is None:
        assert network is not None
        on = network.places, network.roads, network.unit or "s"
        return Forecast(trips, times, [traffic.effects(day, *on) for day in range(7)])
    if trips.visits is not None and trips.visits.includes_service != learnt.includes_service:
        raise InputError(
            "One log has one time a visit, so that its legs include the service, and the other "
            "has not. Test on a log like the one that was fitted."
        )
    return Forecast(trips, times, [learnt.by_second(day) for day in range(7)], learnt.services)


def expected_times(network: Network, trips: Trips, places: Iterable[Hashable] | None) -> Floats:
    """Return each trip's direct road, or infinity if there is none or it is not among `places`."""
    rows = np.array([network.index(p) if p in network else -1 for p in trips.places])
    if places is not None:
        rows[~np.isin(rows, [network.index(place) for place in places])] = -1
    tails, heads = rows[trips.origins], rows[trips.destinations]
    known = np.flatnonzero((tails >= 0) & (heads >= 0))
    times = np.full((len(trips), 4), np.inf)
    times[known] = direct_times(network.roads, tails[known], heads[known])
    return times


def _on_straight_lines(trips: Trips, places: Iterable[Hashable] | None) -> Floats:
    if trips.kilometres is None:
        raise InputError("This traffic goes by distance, so the log needs lat and lon.")
    times = np.zeros((len(trips), 4))
    if places is not None:
        chosen = np.isin(list(map(str, trips.places)), list(map(str, places)))
        times[~(chosen[trips.origins] & chosen[trips.destinations])] = np.inf
    return times


def _tours(
    forecast: Forecast, usable: Ints, lengths: Sequence[int], rng: np.random.Generator
) -> Tours:
    trips, tours = forecast.trips, None
    if trips.visits is None and forecast.effects is None:
        tours = tours_from(trips, usable, _MIN_ROUNDS, [(_TOURS, legs) for legs in lengths], rng)
    else:
        rounds = whole_rounds(trips, np.isfinite(forecast.times[:, 0]), 2)
        if rounds.total >= (_MIN_ROUNDS if trips.visits is None else 1):
            return rounds
        if (sampler := TourSampler(trips, usable, rng)).possible:
            tours = sampler.at_random_hours(_TOURS, lengths)
    if tours is None:
        raise InputError("The log's trips do not join up into tours.")
    return tours


def _at_each_hour(trips: Trips, usable: Ints, legs: int, rng: np.random.Generator) -> Tours:
    """Assemble as many tours for each hour and kind of day that the log covers."""
    starts = trips.starts[usable]
    cells = _cells(starts)
    covered = np.flatnonzero(np.bincount(cells) >= FEW_LEGS)
    if not len(covered):
        return Tours([], False, [])
    departures = np.concatenate([rng.choice(starts[cells == c], _TOURS_AN_HOUR) for c in covered])
    return Tours([TourSampler(trips, usable, rng).follow(departures, legs)], False, [departures])


def _cells(moments: Floats) -> Ints:
    """Number each moment's kind of day and hour."""
    return np.asarray(is_weekend(moments) * HOURS + hours_of(moments))


def _bands(tours: Tours, replays: _Replays) -> Ints:
    """Number the tours that are reported together."""
    if tours.recorded:
        return np.searchsorted(_BANDS, replays.legs, "right")
    return np.arange(len(tours.by_length)).repeat(list(map(len, tours.by_length)))


def _replay(forecast: Forecast, tours: Tours, criterion: Criterion) -> _Replays:
    channels, typical, taken = forecast.replay_all(tours, criterion)
    legs = np.concatenate([np.full(*rows.shape) for rows in tours.by_length])
    departures = np.concatenate(tours.departures)
    return _Replays(criterion.decode(channels), typical, taken, legs, departures)


def _outcomes(
    name: str,
    levels: Sequence[float],
    tours: Tours,
    replays: _Replays,
    groups: Ints,
    by_hour: bool = False,
) -> Iterator[Outcome]:
    """Count the promises that each group of tours kept at each level."""
    members = {group: groups == group for group in np.unique(groups).tolist()}
    sizes = (
        {}
        if tours.recorded
        else {g: _effective_size_by_trips(tours, own) for g, own in members.items()}
    )
    for level in levels:
        promises = quantile(replays.totals, level)
        for group, own in members.items():
            kept, legs = replays.taken[own] <= promises[own], replays.legs[own]
            size = sizes.get(group) or effective_size(kept, replays.departures[own] // DAY)
            yield Outcome(
                name,
                level,
                (int(legs.min()), int(legs.max())),
                tours=len(kept),
                kept=float(kept.mean()),
                promised=float(promises[own].mean()),
                padding=float(promises[own].sum() / (replays.typical[own].sum() or 1) - 1),
                interval=wilson_interval(float(kept.mean()), size),
                taken=float(replays.taken[own].mean()),
                days=_KINDS[group // HOURS] if by_hour else None,
                hour=group % HOURS if by_hour else None,
            )


def _effective_size_by_trips(tours: Tours, own: Bools) -> float:
    """Assembled tours use trips again, so count those that their distinct trips would make."""
    ends = np.cumsum(list(map(len, tours.by_length)))[:-1]
    used = [rows[some] for rows, some in zip(tours.by_length, np.split(own, ends), strict=True)]
    trips = np.concatenate([rows.ravel() for rows in used])
    return max(1, float(own.sum() * len(np.unique(trips)) / len(trips)))
