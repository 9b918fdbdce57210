"""Legs whose times, and perhaps whose roads, change along the day."""

import math
from collections.abc import Callable, Hashable
from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.network.network import Network
from fuzzyroute.network.paths.finders import Drive, PathFinder, Tabulation, is_crisp
from fuzzyroute.network.period_roads import PeriodRoads
from fuzzyroute.network.periods import LegTimes, Periods
from fuzzyroute.network.roads import (
    RoadGeometry,
    RoadList,
    RoadMatrix,
    Roads,
    guarantees,
    is_straight,
)
from fuzzyroute.network.traffic.day import Effect, Factors, TrafficDay
from fuzzyroute.text.clock import DAY, SECONDS_IN


class _Period(NamedTuple):
    """Legs are found on `roads`. Any `effect` then changes the legs, and not their paths."""

    roads: Roads
    effect: Effect | None = None


class PeriodPaths:
    """Takes in each period the roads that the ranking prefers then.

    Periods that prefer the same roads share one search and one table.
    """

    def __init__(
        self,
        network: Network,
        direct: bool,
        criterion: Criterion,
        make: Callable[[Roads, float], PathFinder],
    ) -> None:
        given, self._unit = network.periods, network.unit or "s"
        if isinstance(given, PeriodRoads):
            self._starts, self._cycle = np.array(given.starts), math.inf
            if not direct and not all(map(is_straight, given.roads)):
                given = given.changed(lambda roads: roads.listed())  # for tables of the same rows
            self._periods = [_Period(roads) for roads in given.roads]
        else:
            assert given is not None
            seconds = SECONDS_IN[self._unit]
            self._starts, self._cycle = np.array(list(given.effects)) / seconds, DAY / seconds
            self._periods = _under_traffic(network.roads, given, direct, criterion)
        #: In the order of `Periods.distinct`.
        self._distinct = list(dict.fromkeys(self._periods))
        searched = dict.fromkeys(period.roads for period in self._distinct)
        self._finders = {roads: make(roads, 1 / len(searched)) for roads in searched}

    def drive(self, places: Ints, tables: Ints | None = None) -> Drive:
        """Take the roads of each leg's distinct period. The times are those before any effect."""
        finders = [self._finders[period.roads] for period in self._distinct]
        if tables is None or len(self._finders) == 1 or len(places) < 2:
            return finders[0].drive(places)
        legs = [finders[table].drive(places[leg : leg + 2]) for leg, table in enumerate(tables)]
        passed = [int(places[0]), *(place for leg in legs for place in leg.places[1:])]
        keys: list[Hashable] = [key for leg in legs for key in leg.keys]
        return Drive(np.concatenate([leg.times for leg in legs]), passed, keys)

    def tabulate(self, places: Ints, pause: Callable[[], None]) -> Tabulation:
        found = {roads: finder.tabulate(places, pause) for roads, finder in self._finders.items()}
        return self._joined(found, lambda effect, table: effect.on(table, self._unit))

    def paths_are_unique(self) -> bool:
        return all(finder.paths_are_unique() for finder in self._finders.values())

    paths_are_optimal = paths_are_unique

    def lower_bounds(self, places: Ints) -> Tabulation:
        found = {roads: finder.lower_bounds(places) for roads, finder in self._finders.items()}
        return self._joined(found, lambda effect, table: effect.at_least(table, self._unit))

    def _joined(
        self,
        found: dict[Roads, Tabulation],
        view: Callable[[Effect, RoadMatrix | RoadGeometry], LegTimes],
    ) -> Tabulation:
        tables = {
            (roads, effect): view(effect, found[roads].roads) if effect else found[roads].roads
            for roads, effect in self._distinct
        }
        periods = Periods(self._starts, tuple(tables[p] for p in self._periods), self._cycle)
        general = min(found.values(), key=lambda table: guarantees(table.roads))
        return general._replace(periods=periods)


def _under_traffic(
    roads: Roads, day: TrafficDay, direct: bool, criterion: Criterion
) -> list[_Period]:
    effects = list(day.effects.values())
    if not isinstance(roads, RoadList) and (direct or is_straight(roads)):
        return [_Period(roads, effect) for effect in effects]
    listed = roads.listed()
    names, numbers = np.unique(listed.classes or [""], return_inverse=True)
    patterns: dict[bytes, Roads] = {np.ones((len(names), 4)).tobytes(): listed}

    def period(effect: Effect) -> _Period:
        if not isinstance(effect, Factors):
            return _Period(listed, effect)
        factors = np.array([dict(effect.by_class).get(name, effect.usual) for name in names])
        common = _common_factors(listed, factors, criterion)
        pattern = (factors / common).round(12)
        if (key := pattern.tobytes()) not in patterns:
            patterns[key] = attrs.evolve(listed, times=listed.times * (factors / common)[numbers])
        return _Period(patterns[key], Factors(tuple(common.tolist())))

    periods = {effect: period(effect) for effect in dict.fromkeys(effects)}
    return [periods[effect] for effect in effects]


def _common_factors(roads: RoadList, factors: Floats, criterion: Criterion) -> Floats:
    """Return a part of all classes' factors that changes no leg's best roads."""
    first, times = factors[0], roads.times[:: len(roads.times) // 1000 + 1]
    ratios = factors / first
    if is_crisp(roads) and criterion.monotone and (ratios == ratios[:, :1]).all():
        return np.asarray(first)  # every path's time is a multiple of the one trapezoid
    scores, scale = criterion.score(times), first[1]
    # A deadline, say, ranks paths in another order once they all take longer.
    keeps_order = criterion.linear_ranking or all(
        np.allclose(criterion.score(times * (scale * legs)), scores * (scale * legs), atol=0)
        for legs in (1, 30, 1000)
    )
    return np.full(4, scale if keeps_order else 1.0)
