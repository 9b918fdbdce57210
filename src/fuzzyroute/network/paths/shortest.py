"""Legs that may pass through other places."""

from collections.abc import Callable, Hashable
from functools import cached_property
from itertools import pairwise

import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints, batches
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.fuzzy.measures import median_average
from fuzzyroute.network.connectivity import is_forest
from fuzzyroute.network.paths.finders import (
    Drive,
    Tabulation,
    empty_table,
    is_crisp,
    road_keys,
)
from fuzzyroute.network.paths.trees import Trees
from fuzzyroute.network.roads import RoadList, RoadMatrix

#: Up to this many roads, a non-linear ranking picks among the paths of all `_BLENDS`.
_FEW_ROADS = 1_000
_BLENDS = (
    (1, 0, 0, 0),
    (0, 1, 0, 0),
    (0, 0, 1, 0),
    (0, 0, 0, 1),
    (2, 1, 1, 2),
    (1, 0, 1, 1),
    (0, 0, 1, 1),
)
_TIE_BREAK = 1e-12
_PLACES_PER_BATCH = 200_000
#: The last table is kept if it has at most this many places (32 MB).
_MOST_IN_KEPT_TABLE = 1_000


class ShortestPaths:
    """Takes, for each leg, the best ranked of the shortest paths under a few weightings.

    For a linear ranking one weighting is exact. For other rankings none is, since the best path
    to a place need not begin with the best path to the place before it.
    """

    def __init__(self, roads: RoadList, criterion: Criterion, share: float = 1) -> None:
        """`share` is this finder's part of the room for trees and tables that are kept."""
        self._roads = roads
        self._criterion = criterion
        self._share = share
        weightings = _weightings(roads, criterion)
        self._forests = [Trees(roads, weights, share / len(weightings)) for weights in weightings]
        self._last_table: tuple[bytes, Tabulation] | None = None

    def drive(self, places: Ints) -> Drive:
        times, distances = np.zeros((len(places) - 1, 4)), np.zeros(len(places) - 1)
        passed = [int(places[0])]
        keys: list[Hashable] = []
        for leg, (tail, head) in enumerate(pairwise(places.tolist())):
            if tail != head:
                path, roads, times[leg] = self._leg(tail, head)
                passed += path[1:]
                keys += road_keys(self._roads, roads)
                if self._roads.distances is not None:
                    distances[leg] = self._roads.distances[roads].sum()
        return Drive(times, passed, keys, distances if self._roads.has_distances else None)

    def tabulate(self, places: Ints, pause: Callable[[], None]) -> Tabulation:
        if (last := self._last_table) is not None and last[0] == places.tobytes():
            return last[1]
        times, distances = empty_table(len(places), self._roads)
        for rows in batches(len(places), _PLACES_PER_BATCH // self._roads.size):
            if rows.start:
                pause()
            found = self._rows(places[rows], places, crisp=times.shape[-1] == 1)
            times[rows] = found[..., : times.shape[-1]]
            if distances is not None:
                distances[rows] = found[..., -1]
        if self._roads.symmetric:
            upper = places[:, None] < places
            times = np.where(upper[..., None], times, times.swapaxes(0, 1))
            distances = None if distances is None else np.where(upper, distances, distances.T)
        matrix = RoadMatrix(np.ascontiguousarray(times), distances)
        table = Tabulation(matrix, np.arange(len(places)))
        if len(places) ** 2 <= self._share * _MOST_IN_KEPT_TABLE**2:
            self._last_table = places.tobytes(), table
        return table

    def paths_are_unique(self) -> bool:
        return self._are_unique

    def paths_are_optimal(self) -> bool:
        return (self._criterion.monotone and self._criterion.linear) or self.paths_are_unique()

    def lower_bounds(self, places: Ints) -> Tabulation:
        least = [trees.grow(places)[0][:, places] for trees in self._bounding_forests]
        distances = np.nan_to_num(least[4], posinf=0) if self._roads.has_distances else None
        matrix = RoadMatrix(np.stack(least[:4], axis=-1), distances)
        return Tabulation(matrix, np.arange(len(places)))

    @cached_property
    def _amounts(self) -> Floats:
        """Each road's corners, and then its distance if it has one."""
        times, distances = self._roads.times, self._roads.distances
        return times if distances is None else np.column_stack([times, distances])

    @cached_property
    def _bounding_forests(self) -> list[Trees]:
        return [Trees(self._roads, weights, share=0) for weights in self._amounts.T]

    @cached_property
    def _are_unique(self) -> bool:
        roads = self._roads
        crisp = self._criterion.monotone and is_crisp(roads)
        return crisp or is_forest(roads.ends, roads.size, directed=not roads.symmetric)

    def _rows(self, roots: Ints, targets: Ints, crisp: bool) -> Floats:
        """Return the legs' times, of one or four numbers, and after those any distance."""
        grown = [(forest, *forest.grow(roots)) for forest in self._forests]
        first, weights, parents = grown[0]
        weights = weights[:, targets, None]
        if crisp and not self._roads.has_distances:
            return weights
        if crisp:
            return np.dstack([weights, first.totals(parents, targets, self._amounts[:, 4:])])
        totals = [forest.totals(parents, targets, self._amounts) for forest, _, parents in grown]
        options = np.stack(totals, axis=-2)
        chosen = self._best(options[..., :4])[..., None, None]
        best = np.take_along_axis(options, chosen, axis=-2)[..., 0, :]
        best[np.isinf(weights[..., 0]), :4] = np.inf
        return best

    def _leg(self, tail: int, head: int) -> tuple[list[int], Ints, Floats]:
        if self._roads.symmetric and tail > head:  # both directions take the same roads
            path, roads, time = self._leg(head, tail)
            return path[::-1], roads[::-1], time
        trees = [forest.tree(tail)[1] for forest in self._forests]
        if trees[0][head] < 0:
            return [tail, head], np.zeros(0, dtype=np.int64), np.full(4, np.inf)
        branches = [f.branch(tree, head) for f, tree in zip(self._forests, trees, strict=True)]
        times = np.array([self._roads.times[roads].sum(axis=0) for _, roads in branches])
        best = int(self._best(times))
        return *branches[best], times[best]

    def _best(self, options: Floats) -> Ints:
        if options.shape[-2] == 1:
            return np.zeros(options.shape[:-2], dtype=np.int64)
        return self._criterion.scores(options).best()


def _weightings(roads: RoadList, criterion: Criterion) -> list[Floats]:
    times = roads.times
    median = median_average(times)
    if is_crisp(roads):
        return [median]
    ranked = np.maximum(criterion.score(times) - criterion.score(np.zeros(4)), 0)
    if criterion.linear_ranking:
        weightings = [ranked]
    elif len(times) <= _FEW_ROADS:
        weightings = [ranked, median, *(times @ blend for blend in _BLENDS)]
    elif ((times[:, 0] <= ranked * 1.001) & (ranked <= times[:, 3] * 1.001)).all():
        weightings = [ranked, median]
    else:  # the score is not a time, so it says little about a single road
        weightings = [ranked, median, times[:, 3]]
    return [weights + _TIE_BREAK * median for weights in weightings]
