"""What an engine keeps of a network from one request to the next: the paths between places."""

import threading
from collections.abc import Hashable
from weakref import WeakKeyDictionary

from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.network.network import Network
from fuzzyroute.network.paths.by_period import PeriodPaths
from fuzzyroute.network.paths.finders import DirectRoads, PathFinder, TableLegs
from fuzzyroute.network.paths.shortest import ShortestPaths
from fuzzyroute.network.roads import RoadList, Roads, is_straight

_MAX_PER_NETWORK = 4


class PathCache:
    """Forgets a network as soon as its user does. Threads may share it."""

    def __init__(self) -> None:
        self._finders: WeakKeyDictionary[Network, dict[Hashable, PathFinder]] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def of(
        self, network: Network, direct: bool, criterion: Criterion, specs: tuple[object, object]
    ) -> PathFinder:
        """Return a criterion's path finder. `specs` are its arithmetic and ranking, as given."""
        if not all(map(_is_value, specs)):
            return _finder_for(network, direct, criterion)
        key = direct, *((type(spec), spec) for spec in specs)
        with self._lock:
            finders = self._finders.setdefault(network, {})
            finder = finders.get(key)
        finder = finder or _finder_for(network, direct, criterion)
        with self._lock:
            finders[key] = finder = finders.pop(key, finder)  # the most recently used come last
            if len(finders) > _MAX_PER_NETWORK:
                del finders[next(iter(finders))]
        return finder


def _is_value(spec: object) -> bool:
    """Tell a name or a frozen object from one that may have changed by the next request."""
    try:
        hash(spec)
    except TypeError:
        return False
    return type(spec).__hash__ is not object.__hash__


def _finder_for(network: Network, direct: bool, criterion: Criterion) -> PathFinder:
    def make(roads: Roads, share: float) -> PathFinder:
        return _path_finder(roads, direct, criterion, share)

    if network.periods is None:
        return make(network.roads, 1)
    return PeriodPaths(network, direct, criterion, make)


def _path_finder(roads: Roads, direct: bool, criterion: Criterion, share: float) -> PathFinder:
    if isinstance(roads, RoadList):
        return DirectRoads(roads, criterion) if direct else ShortestPaths(roads, criterion, share)
    if direct or is_straight(roads):
        return TableLegs(roads, unique=direct or (criterion.monotone and criterion.additive))
    return ShortestPaths(roads.listed(), criterion, share)
