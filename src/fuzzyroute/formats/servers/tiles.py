"""Fill a large table from the small ones that a server allows.

A server refuses a whole tile for one pair that it cannot join. Such pairs are found and barred,
and the rest of the tile is asked for again.
"""

import math
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.formats.networks.reply_layouts import End, Reply
from fuzzyroute.formats.servers.services import TooFarError, TooLargeError, UnconnectedError
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.network.metrics import EARTH
from fuzzyroute.text.cells import KILOMETRES_IN

#: A server may measure on a globe that is this much larger than ours.
_GLOBES_DIFFER = 1.002

_Tile = tuple[Ints, Ints]


class TiledMatrix:
    """`ask` takes origins and destinations, up to `side` of each."""

    def __init__(self, points: Floats, ask: Callable[[Floats, Floats], Reply], side: int) -> None:
        size = len(points)
        self.seconds, self.kilometres = np.full((2, size, size), np.inf)
        self.ends = [End()] * size
        self.warnings: dict[str, None] = {}
        self._points, self._ask, self._side = points, ask, side
        self._is_open = np.ones((size, size), dtype=bool)

    def fill(self, progress: Callable[[int, int], object]) -> None:
        """Tell `progress` how many of how many pairs are done."""
        everything, done = np.arange(len(self._points)), 0
        for rows, columns in self._split(everything, everything):
            progress(done, self.seconds.size)
            waiting = [(rows, columns)]
            while waiting:
                waiting += self._attempt(*waiting.pop())
            done += len(rows) * len(columns)
        progress(done, self.seconds.size)

    def _attempt(self, rows: Ints, columns: Ints) -> list[_Tile]:
        """Fill a tile, or return those to try in its place."""
        if max(len(rows), len(columns)) > self._side:
            return self._split(rows, columns)
        if not (is_open := self._is_open[np.ix_(rows, columns)]).all():
            patterns = np.unique(is_open[is_open.any(axis=1)], axis=0)
            return [(rows[(is_open == each).all(axis=1)], columns[each]) for each in patterns]
        try:
            try:
                self._fetch(rows, columns)
                return []
            except UnconnectedError:
                self._bar_unconnected(rows, columns)
        except TooLargeError:
            if len(rows) == len(columns) == 1:
                raise
            self._side = max(len(rows), len(columns)) // 2
        except TooFarError as refusal:
            self._bar_far(refusal, rows, columns)
        return [(rows, columns)]

    def _split(self, rows: Ints, columns: Ints) -> list[_Tile]:
        down, across = (np.array_split(s, math.ceil(len(s) / self._side)) for s in (rows, columns))
        return list(product(down, across))

    def _fetch(self, rows: Ints, columns: Ints) -> None:
        reply = self._ask(self._points[rows], self._points[columns])
        cells, shape = np.ix_(rows, columns), (len(rows), len(columns))
        self.seconds[cells] = _numbers(reply.seconds, shape, "durations")
        if reply.distances is not None and reply.distance_unit in KILOMETRES_IN:
            scale = KILOMETRES_IN[reply.distance_unit]
            self.kilometres[cells] = scale * _numbers(reply.distances, shape, "distances")
        self.warnings |= dict.fromkeys(reply.warnings)
        for side, ends in ((rows, reply.origins), (columns, reply.destinations)):
            for number, end in zip(side.tolist(), ends, strict=False):
                if end.point and not self.ends[number].point:
                    moved = EARTH.between(self._points[[number]], np.array([end.point])).item()
                    self.ends[number] = End(point=end.point, snapped_metres=1000 * moved)

    def _bar_far(self, refusal: TooFarError, rows: Ints, columns: Ints) -> None:
        apart = EARTH.between(self._points[rows][:, None], self._points[columns])
        if not (is_far := apart * _GLOBES_DIFFER > refusal.kilometres).any():
            raise refusal
        self._is_open[np.ix_(rows, columns)] &= ~is_far
        self.warnings[f"{refusal} Legs between such points were left out."] = None

    def _bar_unconnected(self, rows: Ints, columns: Ints) -> None:
        """Bar the pairs between the first origin's region and all others."""
        first = rows[:1]
        if not self._joined(first, lambda some: (some, some)):
            self._is_open[first] = self._is_open[:, first] = False
            self.ends[first[0]] = End(on_road=False)
            return
        targets = self._joined(columns, lambda some: (first, some))
        target = np.array(targets[:1])
        sources = self._joined(rows, lambda some: (some, target)) if targets else first.tolist()
        is_inside = np.isin(rows, sources)[:, None], np.isin(columns, targets)
        if (is_alike := is_inside[0] == is_inside[1]).all():
            raise TooLargeError("The server finds no road, however small the table.")
        self._is_open[np.ix_(rows, columns)] &= is_alike

    def _joined(self, numbers: Ints, tile_of: Callable[[Ints], _Tile]) -> list[int]:
        """Return those whose tiles are answered, by halving the ones that are not."""
        try:
            self._fetch(*tile_of(numbers))
        except UnconnectedError:
            halves = np.array_split(numbers, 2) if len(numbers) > 1 else []
            return [number for half in halves for number in self._joined(half, tile_of)]
        return list(numbers.tolist())


def _numbers(rows: Any, shape: tuple[int, int], what: str) -> Floats:
    """A null is no road. OSRM's rounding can put a short leg a little under zero."""
    try:
        numbers = np.array(rows, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        numbers = np.zeros(0)
    if numbers.shape != shape or (numbers < -100).any():
        raise InputError(
            f"The reply's {what} are not the table of {shape[0]} by {shape[1]} that was asked for."
        )
    return np.where(np.isnan(numbers), np.inf, np.maximum(numbers, 0))
