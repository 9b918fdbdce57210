"""A network's roads in each period of the day, as `Network.from_periods` is given them."""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from numbers import Real
from typing import Self

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.network.arrays import Places
from fuzzyroute.network.reshaping import Layer, aligned
from fuzzyroute.network.roads import RoadList, RoadMatrix, Roads, guarantees
from fuzzyroute.text.clock import SECONDS_IN, clock_text, time_of_day

_LATEST_START = 1e15


@attrs.frozen(eq=False)
class PeriodRoads:
    """All periods join the same places, and are all lists of roads or all tables."""

    #: In ascending order, in the network's unit.
    starts: tuple[float, ...]
    #: One for each period. Periods that were given the same network share one object.
    roads: tuple[Roads, ...]

    @classmethod
    def of(cls, layers: Mapping[object, Layer], unit: str | None) -> Self:
        """Check the periods, and put their places in the order of the first that is given."""
        first_key, first = next(iter(layers.items()))
        starts = _by_start(layers, unit)
        # A network that serves several periods goes by the first of their keys.
        first_use: dict[int, object] = {}
        names = {key: first_use.setdefault(id(layer), key) for key, layer in layers.items()}
        distinct = {
            name: aligned(first, layers[name], f"The periods from {first_key} and from {name}")
            for name in first_use.values()
        }
        if any(isinstance(roads, RoadList) for roads in distinct.values()):
            distinct = {name: roads.listed() for name, roads in distinct.items()}
        _require_same_legs(distinct, first.places)
        filled = dict(zip(distinct, _with_distances(list(distinct.values())), strict=True))
        periods = [(start, filled[names[key]]) for start, key in starts]
        changes = [period for before, period in pairwise(periods) if period[1] is not before[1]]
        return cls(*zip(periods[0], *changes, strict=True))

    @property
    def general(self) -> Roads:
        """The roads that stand for all: with distances, or two-way, only if all periods' are."""
        return min(self.roads, key=guarantees)

    def changed(self, change: Callable[[Roads], Roads]) -> Self:
        new = {roads: change(roads) for roads in dict.fromkeys(self.roads)}
        return attrs.evolve(self, roads=tuple(new[roads] for roads in self.roads))

    def converted(self, old: str, new: str) -> Self:
        """Move the starts to another unit."""
        starts = (start * SECONDS_IN[old] / SECONDS_IN[new] for start in self.starts)
        return attrs.evolve(self, starts=tuple(starts))

    def describe(self, unit: str | None) -> str:
        moments = (clock_text(start, unit) if unit else f"{start:g}" for start in self.starts[1:])
        return f"Times change along the day, at {listing(moments, 12)}."


def _by_start(layers: Mapping[object, Layer], unit: str | None) -> list[tuple[float, object]]:
    periods = sorted(((_moment(key, unit), key) for key in layers), key=lambda pair: pair[0])
    for (start, key), (next_start, next_key) in pairwise(periods):
        if start == next_start:
            raise InputError(
                f"The periods from {key} and from {next_key} overlap: they begin at once."
            )
    return periods


def _moment(key: object, unit: str | None) -> float:
    if isinstance(key, str):
        return time_of_day(key, unit)
    if isinstance(key, bool) or not isinstance(key, Real) or not abs(key) < _LATEST_START:  # type: ignore[operator]
        raise InputError(
            f'A period begins at a finite number, or at a time such as "07:00", not {key!r:.60}. '
            "It lasts until the next begins."
        )
    return float(key)


def _require_same_legs(periods: Mapping[object, Roads], places: Places) -> None:
    (first, first_roads), *others = periods.items()
    known = _exceptions(first_roads)
    for name, roads in others:
        if len(odd := np.setxor1d(known, _exceptions(roads), assume_unique=True)):
            in_first = (odd[0] in known) == isinstance(roads, RoadList)
            having, lacking = (first, name) if in_first else (name, first)
            tail, head = divmod(int(odd[0]), len(places))
            more = f" They differ in {len(odd) - 1:,} more." * (len(odd) > 1)
            raise InputError(
                f"{places[tail]} → {places[head]} has a time in the period from {having}, and none "
                f"in the period from {lacking}.{more} A road needs a time in every period: "
                "give a closed one a long time."
            )


def _exceptions(roads: Roads) -> Ints:
    """Number the pairs of places that a list joins, or that a table does not."""
    if isinstance(roads, RoadList):
        ends = roads.ends[roads.tails != roads.heads]
        if roads.symmetric:
            ends = np.vstack([ends, ends[:, ::-1]])
        return np.unique(ends @ (roads.size, 1))
    times = roads.times[..., 0] if isinstance(roads, RoadMatrix) else np.zeros(0)
    return np.flatnonzero(times == math.inf)


def _with_distances(periods: list[Roads]) -> list[Roads]:
    """Give a matrix without distances those of the first that has them."""
    known = [r.distances for r in periods if isinstance(r, RoadMatrix) and r.has_distances]
    return [
        attrs.evolve(roads, distances=known[0])
        if known and isinstance(roads, RoadMatrix) and not roads.has_distances
        else roads
        for roads in periods
    ]
