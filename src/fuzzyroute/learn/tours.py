"""Tours made of logged trips, as arrays of row numbers with shape (tours, legs)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints, positions_in
from fuzzyroute.learn.trips import Trips
from fuzzyroute.text.clock import SECONDS_IN

_DAY, _HOUR = 86_400, 3_600
#: A vehicle that starts no trip for this long has ended its round.
_LONGEST_PAUSE = 6 * _HOUR
#: Tours use only pairs with this many trips: the first threshold that leaves a circuit.
_MIN_TRIPS_PER_PAIR = (10, 4, 1)
_TRIES_FOR_A_NEW_PLACE = 8


class Tours(NamedTuple):
    #: An array for each number of legs.
    by_length: list[Ints]
    #: Whether these are whole rounds of the log, and not assembled from separate trips.
    recorded: bool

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
    if (rounds := Tours(_recorded_rounds(trips, usable), True)).total >= fewest_rounds:
        return rounds
    if not len(usable) or not (sampler := TourSampler(trips, usable, rng)).possible:
        return None
    return Tours([sampler.draw_trips(sampler.random_walks(*count)) for count in counts], False)


def _recorded_rounds(trips: Trips, usable: Ints) -> list[Ints]:
    """Return the whole rounds of two or more usable trips, one array for each length."""
    rows = usable[trips.vehicles[usable] >= 0]
    rows = rows[np.lexsort((trips.starts[rows], trips.vehicles[rows]))]
    starts = trips.starts[rows]
    ends = (np.diff(trips.vehicles[rows]) != 0) | (np.diff(starts) > _LONGEST_PAUSE)
    firsts = np.append(0, np.flatnonzero(ends) + 1)
    lengths = np.diff(firsts, append=len(rows))
    return [rows[firsts[lengths == n, None] + np.arange(n)] for n in np.unique(lengths) if n > 1]


class TourSampler:
    """Assembles tours from separate trips, each near the time of day that the tour has reached."""

    def __init__(self, trips: Trips, usable: Ints, rng: np.random.Generator) -> None:
        self._trips, self._rng = trips, rng
        keys = self._key(trips.pairs, trips.weekdays >= 5, trips.starts)[usable]
        order = np.argsort(keys, kind="stable")
        self._rows, self._keys = usable[order], keys[order]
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
        clock, weekend = trips.starts[first_trips], trips.weekdays[first_trips] >= 5
        pairs = places[:, :-1] * len(trips.places) + places[:, 1:]
        rows = np.empty_like(pairs)
        for leg in range(pairs.shape[1]):
            rows[:, leg] = self._near(pairs[:, leg], weekend, clock)
            clock = clock + trips.durations[rows[:, leg]] * SECONDS_IN.get(trips.unit or "", 0)
        return rows

    @staticmethod
    def _key(pairs: Ints, weekend: np.ndarray, moments: np.ndarray) -> Ints:
        """Sort by pair, kind of day and time of day, with a gap between one group and the next."""
        return np.asarray((2 * pairs + weekend) * 4 * _DAY + (moments % _DAY).astype(np.int64))

    def _near(self, pairs: Ints, weekend: np.ndarray, clock: np.ndarray) -> Ints:
        """Draw a trip within an hour, or else the nearest on that kind of day or the other."""
        keys = self._keys
        wanted = self._key(pairs, weekend, clock)
        lacking = np.abs(keys[self._nearest(wanted)] - wanted) > _DAY
        wanted = np.where(lacking, self._key(pairs, ~weekend, clock), wanted)
        first, end = np.searchsorted(keys, wanted - _HOUR), np.searchsorted(keys, wanted + _HOUR)
        drawn = self._rng.integers(first, np.maximum(end, first + 1))
        return self._rows.take(np.where(end > first, drawn, self._nearest(wanted)))

    def _nearest(self, wanted: Ints) -> Ints:
        after = np.searchsorted(self._keys, wanted).clip(max=len(self._keys) - 1)
        before = np.maximum(after - 1, 0)
        return np.where(
            np.abs(self._keys[before] - wanted) < np.abs(self._keys[after] - wanted), before, after
        )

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
