"""What an engine keeps of a network from one request to the next: the ways between places."""

import threading
from collections.abc import Hashable
from weakref import WeakKeyDictionary

from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.network.network import Network
from fuzzyroute.network.paths.finders import DirectRoads, PathFinder, TableLegs
from fuzzyroute.network.paths.shortest import ShortestPaths
from fuzzyroute.network.roads import RoadGeometry, RoadList, Roads

_MOST_PER_NETWORK = 4


class PathCache:
    """Forgets a network as soon as its user does. Threads may share it."""

    def __init__(self) -> None:
        self._known: WeakKeyDictionary[Network, dict[Hashable, PathFinder]] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def of(
        self, network: Network, direct: bool, criterion: Criterion, specs: tuple[object, object]
    ) -> PathFinder:
        """Return the ways for a criterion, whose arithmetic and ranking were given as `specs`."""
        if not all(map(_is_value, specs)):
            return _ways(network.roads, direct, criterion)
        key = direct, *((type(spec), spec) for spec in specs)
        with self._lock:
            known = self._known.setdefault(network, {})
            ways = known.get(key)
        ways = ways or _ways(network.roads, direct, criterion)
        with self._lock:
            known[key] = ways = known.pop(key, ways)  # the most recently used come last
            if len(known) > _MOST_PER_NETWORK:
                del known[next(iter(known))]
        return ways


def _is_value(spec: object) -> bool:
    """Tell a name or a frozen object from one that may have changed by the next request."""
    try:
        hash(spec)
    except TypeError:
        return False
    return type(spec).__hash__ is not object.__hash__


def _ways(roads: Roads, direct: bool, criterion: Criterion) -> PathFinder:
    if isinstance(roads, RoadList):
        return DirectRoads(roads, criterion) if direct else ShortestPaths(roads, criterion)
    # Unless distances are rounded, no path between two points is shorter than the straight one.
    if direct or (isinstance(roads, RoadGeometry) and roads.metric.rounding is None):
        return TableLegs(roads, only_ways=direct or (criterion.monotone and criterion.additive))
    return ShortestPaths(roads.listed(), criterion)
