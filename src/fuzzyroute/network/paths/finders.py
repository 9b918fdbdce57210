"""Which roads a leg takes. That depends on the network and the ranking alone."""

from collections.abc import Callable, Hashable
from typing import NamedTuple, Protocol

import numpy as np

from fuzzyroute.errors import UnsupportedError
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.network.paths.arcs import Arcs
from fuzzyroute.network.periods import Periods
from fuzzyroute.network.roads import RoadGeometry, RoadList, RoadMatrix

#: On a graph every two stops get a leg in a table, which takes 32 bytes a pair.
MOST_TABULATED = 5_000


class Drive(NamedTuple):
    """Consecutive legs, as driven."""

    times: Floats  # (legs, 4); infinite where there is no path
    places: list[int]  # every place passed, the first and last included
    keys: list[Hashable]  # one for each road
    distances: Floats | None = None  # (legs,), if the roads have them


class Tabulation(NamedTuple):
    """The legs among some places."""

    roads: RoadMatrix | RoadGeometry
    rows: Ints  # where each of the places is in `roads`
    periods: Periods | None = None  # if times change along the day; with the same rows


class PathFinder(Protocol):
    """Finds legs on one network for one ranking."""

    def drive(self, places: Ints) -> Drive:
        """Go through the places in order."""

    def tabulate(self, places: Ints, pause: Callable[[], None]) -> Tabulation:
        """Find the legs among distinct places, calling `pause` now and then if that is slow."""

    def paths_are_unique(self) -> bool:
        """Tell whether it is certain that no other roads are better, or sooner at any level."""

    def paths_are_optimal(self) -> bool:
        """Tell whether it is certain that no other roads improve any route's score."""

    def lower_bounds(self, places: Ints) -> Tabulation:
        """Tabulate each corner's least value, and the least distance, over a leg's paths."""


class TableLegs:
    """Direct legs on a matrix or coordinates. `unique`: no other path is allowed or better."""

    def __init__(self, roads: RoadMatrix | RoadGeometry, unique: bool) -> None:
        self._roads = roads
        self._unique = unique

    def drive(self, places: Ints) -> Drive:
        passed = _without_repeats(places)
        roads, legs = self._roads, (places[:-1], places[1:])
        distances = roads.distances_between(*legs) if roads.has_distances else None
        return Drive(roads.between(*legs), passed, [None] * (len(passed) - 1), distances)

    def tabulate(self, places: Ints, pause: Callable[[], None]) -> Tabulation:
        return Tabulation(self._roads, places)

    def paths_are_unique(self) -> bool:
        return self._unique

    def paths_are_optimal(self) -> bool:
        return self._unique

    def lower_bounds(self, places: Ints) -> Tabulation:
        return Tabulation(self._roads, places)


class DirectRoads:
    """Direct legs on a graph: the best ranked of the roads that join two stops."""

    def __init__(self, roads: RoadList, criterion: Criterion) -> None:
        self._roads = roads
        self._criterion = criterion
        self._arcs = Arcs.cheapest(roads, criterion.score(roads.times))

    def drive(self, places: Ints) -> Drive:
        tails, heads = places[:-1], places[1:]
        roads, found = self._arcs.find(tails, heads)
        times = np.where((tails == heads)[:, None], np.zeros(4), np.inf)
        times[found] = self._roads.times[roads[found]]
        distances = None
        if self._roads.distances is not None:
            distances = np.zeros(len(times))
            distances[found] = self._roads.distances[roads[found]]
        keys = road_keys(self._roads, roads[found])
        return Drive(times, _without_repeats(places), keys, distances)

    def tabulate(self, places: Ints, pause: Callable[[], None]) -> Tabulation:
        return self._tabulate(places, lambda _: self._arcs)

    def paths_are_unique(self) -> bool:
        arcs = np.count_nonzero(self._roads.tails != self._roads.heads)
        no_parallels = len(self._arcs.pairs) == arcs * (2 if self._roads.symmetric else 1)
        return bool(no_parallels) or (self._criterion.monotone and is_crisp(self._roads))

    def paths_are_optimal(self) -> bool:
        return (self._criterion.monotone and self._criterion.linear) or self.paths_are_unique()

    def lower_bounds(self, places: Ints) -> Tabulation:
        return self._tabulate(places, lambda amounts: Arcs.cheapest(self._roads, amounts))

    def _tabulate(self, places: Ints, arcs_for: Callable[[Floats], Arcs]) -> Tabulation:
        times, distances = empty_table(len(places), self._roads)
        rows = np.full(self._roads.size, -1)
        rows[places] = np.arange(len(places))
        columns = list(zip(np.moveaxis(times, -1, 0), self._roads.times.T, strict=False))
        if distances is not None:
            columns.append((distances, self._roads.distances))
        for table, amounts in columns:
            arcs = arcs_for(amounts)
            tails, heads = rows[np.array(np.divmod(arcs.pairs, arcs.size))]
            among = (tails >= 0) & (heads >= 0)
            table[tails[among], heads[among]] = amounts[arcs.roads[among]]
        return Tabulation(RoadMatrix(times, distances), np.arange(len(places)))


def is_crisp(roads: RoadList) -> bool:
    return bool(np.array_equal(roads.times[:, 0], roads.times[:, 3]))


def empty_table(size: int, roads: RoadList) -> tuple[Floats, Floats | None]:
    """Return a matrix of times with no legs in it yet, and one for any distances."""
    if size > MOST_TABULATED:
        raise UnsupportedError(
            f"A problem on a graph can have stops at up to {MOST_TABULATED:,} places, and this "
            f"one has {size:,}. Name the stops: without a list, every place is one."
        )
    times = np.full((size, size, 1 if is_crisp(roads) else 4), np.inf)
    times[np.diag_indices(size)] = 0
    return times, np.zeros((size, size)) if roads.has_distances else None


def road_keys(roads: RoadList, numbers: Ints) -> list[Hashable]:
    return [None if roads.keys is None else roads.keys[number] for number in numbers.tolist()]


def _without_repeats(places: Ints) -> list[int]:
    return list(places[np.diff(places, prepend=-1) != 0].tolist())
