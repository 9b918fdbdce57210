"""Depth-first search over partial routes, a batch at a time so that memory stays small."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.evaluation.solution import Rounds
from fuzzyroute.evaluation.timetable import encode
from fuzzyroute.fuzzy.arrays import Floats, Ints, batches
from fuzzyroute.fuzzy.criterion import WORST, Scores
from fuzzyroute.solvers.exact.bounds import Bounds
from fuzzyroute.solvers.exact.window_bounds import WindowBounds

_BATCH = 2_048
_SETS_PER_STEP = 16_384
#: After extending this many routes, and at each doubling, the bounds are tightened.
_PATIENCE = 60_000
#: Most routes lie this near the leaves, where the exact check waits for one that could win.
_UNCHECKED_LEVELS = 3


class Partials(NamedTuple):
    """Routes from node 0, all of one length."""

    orders: NDArray[np.int8]  # (routes, stops + 1); zero past the end
    unvisited: Ints  # stop k is bit k - 1
    channels: Floats
    leaves: Floats  # how early the last stop can be left
    bound: Floats  # (routes, 2): the least score and median average

    def take(self, rows: Ints) -> "Partials":
        return Partials._make(part.take(rows, axis=0) for part in self)


class Tree:
    """Without bounds, every route that the roads allow is scored."""

    def __init__(
        self, request: Request, bounds: Bounds | None, windows: WindowBounds | None = None
    ) -> None:
        self._windows = windows
        self._request = request
        self._bounds = bounds
        self._objective = request.objective
        legs = self._objective.legs
        self._legs, _ = self._objective.channels(legs.nodes[:, None], legs.nodes)
        self._bits = np.append(0, 1 << np.arange(legs.size - 1))
        self._onward = legs.possible @ self._bits
        self._mirrored = legs.two_way and legs.closed and windows is None
        self._count = 0

    def explore(self, sets: Ints) -> Iterator[Step]:
        """Search the routes through any one of some sets of stops, all of one size."""
        self._count = int(np.bitwise_count(sets[0]))
        stack = []
        for rows in batches(len(sets), _SETS_PER_STEP):
            stack += self._stacked(self._roots(sets[rows]), 0)
            yield None
        stack.sort(key=lambda entry: tuple(entry[1].bound[0]), reverse=True)
        extended, patience = 0, _PATIENCE
        while stack:
            depth, partials = stack.pop()
            if self._bounds is not None:
                if extended > patience:
                    patience *= 2
                    yield from self._bounds.tighten(self._to_beat)
                # The best route may have improved since these were made.
                partials = partials.take(self._promising(partials.bound))
            extended += len(partials.orders)
            children = self._extend(partials, depth)
            if depth + 1 == self._count:
                yield self._best_closed(children)
            else:
                stack += self._stacked(children, depth + 1)
                yield None

    @property
    def _to_beat(self) -> Scores:
        """Any route beats one that serves fewer stops."""
        best = self._request.best_rounds
        return self._request.best_scores if best and len(best[0]) >= self._count else WORST

    def _roots(self, sets: Ints) -> Partials:
        criterion, services = self._objective.criterion, self._request.instance.services
        channels = encode(criterion, services, services[:, 3] > 0)
        members = (sets[:, None] & self._bits > 0)[..., None]
        return Partials(
            np.zeros((len(sets), self._count + 1), dtype=np.int8),
            sets,
            criterion.combine(np.where(members, channels, criterion.neutral)),
            np.full(len(sets), self._request.problem.vehicles[0].hours[0]),
            np.full((len(sets), 2), -np.finfo(float).max / 2),
        )

    def _stacked(self, partials: Partials, depth: int) -> list[tuple[int, Partials]]:
        """Cut routes into batches, the most promising last."""
        if self._bounds is not None:
            partials = self._bounded(self._bounds, partials, depth)
        parts = reversed(list(batches(len(partials.orders), _BATCH)))
        return [(depth, Partials._make(part[rows] for part in partials)) for rows in parts]

    def _extend(self, partials: Partials, depth: int) -> Partials:
        last = partials.orders[:, depth].astype(np.int64)
        open_to = partials.unvisited & self._onward[last]
        if self._mirrored:  # of a tour and its reverse, keep the one with stop 1 before stop 2
            open_to &= ~((partials.unvisited & 1) << 1)
        parents, nodes = np.nonzero(open_to[:, None] & self._bits)
        orders, unvisited, channels, leaves, bound = partials.take(parents)
        orders[:, depth + 1] = nodes
        channels = self._objective.criterion.merge(channels, self._legs[last[parents], nodes])
        children = Partials(orders, unvisited ^ self._bits[nodes], channels, leaves, bound)
        if self._windows is None:
            return children
        leaves[:] = self._windows.extend(leaves, last[parents], nodes, children.unvisited)
        children = children.take(np.flatnonzero(leaves < np.inf))
        if self._count - depth <= _UNCHECKED_LEVELS:
            return children
        calls = children.orders[:, 1 : depth + 2].astype(np.int64)
        return children.take(np.flatnonzero(self._windows.on_time(calls, whole=False)))

    def _bounded(self, bounds: Bounds, partials: Partials, depth: int) -> Partials:
        """Drop routes that cannot win, and put the most promising of the others first."""
        last = partials.orders[:, depth].astype(np.int64)
        scores = bounds.scores(partials.channels, partials.unvisited, last)
        bound = np.column_stack(scores)
        kept = self._promising(bound)
        order = np.lexsort((scores.median[kept], scores.score[kept]))
        return partials._replace(bound=bound).take(kept[order])

    def _promising(self, bound: Floats) -> Ints:
        return np.flatnonzero(Scores(*bound.T).beats(self._to_beat))

    def _best_closed(self, routes: Partials) -> Rounds | None:
        routes = routes.take(np.flatnonzero(self._objective.legs.possible[routes.orders[:, -1], 0]))
        totals = self._objective.criterion.merge(
            routes.channels, self._legs[routes.orders[:, -1], 0]
        )
        scores = self._objective.score_totals(totals)
        winners = np.flatnonzero(scores.beats(self._to_beat))
        if self._windows is not None:
            calls = routes.orders[winners, 1:].astype(np.int64)
            winners = winners[self._windows.on_time(calls, whole=True)]
        if not len(winners):
            return None
        return {0: routes.orders[winners[scores.at(winners).best()], 1:].tolist()}
