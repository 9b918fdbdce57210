"""Tours made of logged trips, as arrays of row numbers with shape (tours, legs)."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints, positions_in
from fuzzyroute.learn.trips import Trips, is_weekend
from fuzzyroute.learn.visits import LONGEST_PAUSE
from fuzzyroute.text.clock import DAY, SECONDS_IN

_HOUR = SECONDS_IN["h"]
#: Without traffic, a vehicle that starts no trip for this long has ended its round.
_LONGEST_GAP = 6 * _HOUR
#: Tours use only pairs with this many trips: the first threshold that leaves a circuit.
_MIN_TRIPS_PER_PAIR = (10, 4, 1)
_TRIES_FOR_A_NEW_PLACE = 8


class Tours(NamedTuple):
    #: An array for each number of legs.
    by_length: list[Ints]
    #: Whether these are whole rounds of the log, and not assembled from separate trips.
    recorded: bool
    #: When each tour sets out, as `Trips.starts`.
    departures: list[Floats]

    @property
    def total(self) -> int:
        return sum(map(len, self.by_length))


def tours_from(
    trips: Trips,
    usable: Ints,
    fewest_rounds: int,
    counts: Iterable[tuple[int, int]],
    rng: np.random.Generator,
) -> Tours | None:
    """Return recorded rounds if there are enough, else assemble (tours, legs) as `counts` say."""
    if (rounds := _as_tours(trips, _recorded_rounds(trips, usable))).total >= fewest_rounds:
        return rounds
    if not len(usable) or not (sampler := TourSampler(trips, usable, rng)).possible:
        return None
    drawn = [sampler.draw_trips(sampler.random_walks(*count)) for count in counts]
    return _as_tours(trips, drawn)._replace(recorded=False)


def join_rounds(trips: Trips) -> Trips:
    """Put a log of trips in the form of one of visits, as far as it names vehicles.

    A round goes on while its vehicle sets out from where it arrived, after a short pause at most.
    """
    if trips.visits is not None or trips.unit is None:
        return trips
    scale = SECONDS_IN[trips.unit]
    trips = trips.take(np.lexsort((trips.starts, trips.vehicles)))
    pauses = np.diff(trips.starts) - trips.durations[:-1] * scale
    goes_on = (np.diff(trips.vehicles) == 0) & (trips.vehicles[1:] >= 0)
    goes_on &= (trips.origins[1:] == trips.destinations[:-1]) & (pauses <= LONGEST_PAUSE)
    stays = np.where(goes_on, np.maximum(pauses, 0) / scale, np.nan)
    # A clock that counts whole minutes makes shorter pauses up.
    has_stays = goes_on.any() and pauses[goes_on].mean() > 60
    return attrs.evolve(
        trips,
        vehicles=np.append(0, np.cumsum(~goes_on)),
        stays=np.column_stack([np.append(np.nan, stays), np.append(stays, np.nan)])
        if has_stays
        else None,
    )


def whole_rounds(legs: Trips, usable: Bools, shortest: int = 1) -> Tours:
    """Return the rounds of at least `shortest` legs that are all usable. The legs are in order."""
    firsts = np.flatnonzero(np.diff(legs.vehicles, prepend=-1))
    lengths = np.diff(firsts, append=len(legs))
    kept = np.logical_and.reduceat(usable, firsts) & (lengths >= shortest)
    return _as_tours(legs, _by_length(firsts[kept], lengths[kept]))


def _as_tours(trips: Trips, by_length: list[Ints]) -> Tours:
    return Tours(by_length, True, [trips.starts[rows[:, 0]] for rows in by_length])


def _by_length(firsts: Ints, lengths: Ints) -> list[Ints]:
    return [firsts[lengths == n, None] + np.arange(n) for n in np.unique(lengths)]


def _recorded_rounds(trips: Trips, usable: Ints) -> list[Ints]:
    """Return the whole rounds of two or more usable trips, one array for each length."""
    rows = usable[trips.vehicles[usable] >= 0]
    rows = rows[np.lexsort((trips.starts[rows], trips.vehicles[rows]))]
    starts = trips.starts[rows]
    ends = (np.diff(trips.vehicles[rows]) != 0) | (np.diff(starts) > _LONGEST_GAP)
    firsts = np.append(0, np.flatnonzero(ends) + 1)
    lengths = np.diff(firsts, append=len(rows))
    return [rows[some] for some in _by_length(firsts[lengths > 1], lengths[lengths > 1])]


class TourSampler:
    """Assembles tours from separate trips, each near the time of day that the tour has reached."""

    def __init__(self, trips: Trips, usable: Ints, rng: np.random.Generator) -> None:
        self._trips, self._rng = trips, rng
        self._by_pair = _TripIndex(trips, usable, trips.pairs, _HOUR, rng)
        self._rows = self._by_pair.rows
        # Without a unit, a tour's clock stands still.
        self._seconds = trips.durations * SECONDS_IN.get(trips.unit or "", 0)
        self._pairs = self._walkable_pairs()

    @property
    def possible(self) -> bool:
        """Whether the trips join up into any circuit."""
        return len(self._pairs) > 0

    def random_walks(self, count: int, legs: int) -> Ints:
        """Return random sequences of places, which seldom come back to one."""
        origins, destinations = np.divmod(self._pairs, len(self._trips.places))
        places = np.empty((count, legs + 1), dtype=np.int64)
        places[:, 0] = self._rng.choice(origins, count)
        for leg in range(legs):
            open_tours = np.arange(count)
            for _ in range(_TRIES_FOR_A_NEW_PLACE):
                here = places[open_tours, leg]
                choices = self._rng.integers(*(np.searchsorted(origins, here + k) for k in (0, 1)))
                places[open_tours, leg + 1] = onward = destinations[choices]
                open_tours = open_tours[
                    (places[open_tours, : leg + 1] == onward[:, None]).any(axis=1)
                ]
        return places

    def draw_trips(self, places: Ints) -> Ints:
        """Return a trip for each leg. A tour sets out when some random trip did."""
        trips = self._trips
        first_trips = self._rng.choice(self._rows, len(places))
        clock = trips.starts[first_trips]
        weekend = is_weekend(clock)
        pairs = places[:, :-1] * len(trips.places) + places[:, 1:]
        rows = np.empty_like(pairs)
        for leg in range(pairs.shape[1]):
            rows[:, leg] = self._by_pair.draw(pairs[:, leg], weekend, clock)
            clock = clock + self._seconds[rows[:, leg]]
        return rows

    def follow(self, departures: Floats, legs: int) -> Ints:
        """Return tours that set out at given moments, and go wherever trips went at those hours."""
        trips, weekend = self._trips, is_weekend(departures)
        clock, rows = departures, np.empty((len(departures), legs), dtype=np.int64)
        here = trips.origins[self._by_moment.draw(np.zeros_like(rows[:, 0]), weekend, clock)]
        for leg in range(legs):
            rows[:, leg] = self._by_origin.draw(here, weekend, clock)
            here = trips.destinations[rows[:, leg]]
            clock = clock + self._seconds[rows[:, leg]]
        return rows

    def at_random_hours(self, count: int, lengths: Sequence[int]) -> Tours:
        """Return so many tours of each length, which set out when some trip did."""
        departures = [self._trips.starts[self._rng.choice(self._rows, count)] for _ in lengths]
        return Tours(list(map(self.follow, departures, lengths)), False, departures)

    @cached_property
    def _walkable(self) -> Ints:
        return self._rows[np.isin(self._trips.pairs[self._rows], self._pairs)]

    @cached_property
    def _by_origin(self) -> "_TripIndex":
        return _TripIndex(self._trips, self._walkable, self._trips.origins, _HOUR // 2, self._rng)

    @cached_property
    def _by_moment(self) -> "_TripIndex":
        anywhere = np.zeros_like(self._trips.origins)
        return _TripIndex(self._trips, self._walkable, anywhere, _HOUR // 2, self._rng)

    def _walkable_pairs(self) -> Ints:
        """Return the pairs from which a walk can always go on."""
        size = len(self._trips.places)
        pairs, counts = np.unique(self._trips.pairs[self._rows], return_counts=True)
        for least in _MIN_TRIPS_PER_PAIR:
            kept = pairs[counts >= least]
            while (
                len(kept) and (dead := positions_in(np.unique(kept // size), kept % size) < 0).any()
            ):
                kept = kept[~dead]
            if len(kept):
                break
        return kept


class _TripIndex:
    """Trips by a group of theirs, such as their pair, and by the kind and time of day."""

    def __init__(
        self, trips: Trips, usable: Ints, groups: Ints, reach: int, rng: np.random.Generator
    ) -> None:
        keys = self._key(groups, is_weekend(trips.starts), trips.starts)[usable]
        order = np.argsort(keys, kind="stable")
        self.rows, self._keys = usable[order], keys[order]
        self._reach, self._rng = reach, rng

    def draw(self, groups: Ints, weekend: Bools, clock: Floats) -> Ints:
        """Draw a trip within `reach` seconds, or else the nearest, on that kind of day if any."""
        keys, wanted = self._keys, self._key(groups, weekend, clock)
        lacking = np.abs(keys[self._nearest(wanted)] - wanted) > DAY
        wanted = np.where(lacking, self._key(groups, ~weekend, clock), wanted)
        first, end = (np.searchsorted(keys, wanted + side * self._reach) for side in (-1, 1))
        drawn = self._rng.integers(first, np.maximum(end, first + 1))
        return self.rows.take(np.where(end > first, drawn, self._nearest(wanted)))

    @staticmethod
    def _key(groups: Ints, weekend: Bools, moments: Floats) -> Ints:
        """Sort by group, kind of day and time of day, with a gap between one and the next."""
        return np.asarray((2 * groups + weekend) * 4 * DAY + (moments % DAY).astype(np.int64))

    def _nearest(self, wanted: Ints) -> Ints:
        after = np.searchsorted(self._keys, wanted).clip(max=len(self._keys) - 1)
        before = np.maximum(after - 1, 0)
        return np.where(
            np.abs(self._keys[before] - wanted) < np.abs(self._keys[after] - wanted), before, after
        )
