"""Depth-first search over partial routes, a batch at a time so that memory stays small."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.evaluation.day import Rounds
from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.fuzzy.arrays import Floats, Ints, batches
from fuzzyroute.fuzzy.criterion import WORST, Scores
from fuzzyroute.solvers.exact.bounds import Bounds
from fuzzyroute.solvers.exact.punctuality import Punctuality

_BATCH = 2_048
_SETS_PER_STEP = 16_384
#: After extending this many routes, and at each doubling, the bounds are tightened.
_PATIENCE = 60_000


class Partials(NamedTuple):
    """Routes from node 0, all of one length."""

    orders: NDArray[np.int8]  # (routes, stops + 1); zero past the end
    unvisited: Ints  # stop k is bit k - 1
    channels: Floats
    bound: Floats  # (routes, 2): the least score and median average

    def take(self, rows: Ints) -> "Partials":
        return Partials._make(part.take(rows, axis=0) for part in self)


class Tree:
    """Without bounds, every route that the roads allow is graded."""

    def __init__(
        self, request: Request, bounds: Bounds | None, punctuality: Punctuality | None = None
    ) -> None:
        self._punctuality = punctuality
        self._request = request
        self._bounds = bounds
        self._objective = request.objective
        legs = self._objective.legs
        self._legs, _ = self._objective.channels(legs.nodes[:, None], legs.nodes)
        self._bits = np.append(0, 1 << np.arange(legs.size - 1))
        self._onward = legs.possible @ self._bits
        self._mirrored = legs.two_way and legs.closed and punctuality is None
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
        criterion, day = self._objective.criterion, self._request.day
        members = (sets[:, None] & self._bits > 0)[..., None]
        return Partials(
            np.zeros((len(sets), self._count + 1), dtype=np.int8),
            sets,
            criterion.combine(np.where(members, day.service_channels, criterion.neutral)),
            np.full((len(sets), 2), -np.finfo(float).max / 2),
        )

    def _stacked(self, partials: Partials, depth: int) -> list[tuple[int, Partials]]:
        """Cut routes into batches, the most promising last."""
        if self._bounds is not None:
            partials = self._bounded(self._bounds, partials, depth)
        parts = reversed(list(batches(len(partials.orders), _BATCH)))
        return [(depth, Partials._make(part[rows] for part in partials)) for rows in parts]

    def _extend(self, partials: Partials, depth: int) -> Partials:
        last = partials.orders[:, depth]
        open_to = partials.unvisited & self._onward[last]
        if self._mirrored:  # of a tour and its reverse, keep the one with stop 1 before stop 2
            open_to &= ~((partials.unvisited & 1) << 1)
        parents, nodes = np.nonzero(open_to[:, None] & self._bits)
        orders, unvisited, channels, bound = partials.take(parents)
        orders[:, depth + 1] = nodes
        channels = self._objective.criterion.merge(channels, self._legs[last[parents], nodes])
        children = Partials(orders, unvisited ^ self._bits[nodes], channels, bound)
        if self._punctuality is None:
            return children
        in_time = self._punctuality.allows(
            orders[:, : depth + 2].astype(np.int64), children.unvisited
        )
        return children.take(np.flatnonzero(in_time))

    def _bounded(self, bounds: Bounds, partials: Partials, depth: int) -> Partials:
        """Drop routes that cannot win, and put the most promising of the others first."""
        last = partials.orders[:, depth].astype(np.int64)
        grades = bounds.scores(partials.channels, partials.unvisited, last)
        bound = np.column_stack(grades)
        kept = self._promising(bound)
        order = np.lexsort((grades.median[kept], grades.score[kept]))
        return partials._replace(bound=bound).take(kept[order])

    def _promising(self, bound: Floats) -> Ints:
        return np.flatnonzero(Scores(*bound.T).beats(self._to_beat))

    def _best_closed(self, routes: Partials) -> Rounds | None:
        routes = routes.take(np.flatnonzero(self._objective.legs.possible[routes.orders[:, -1], 0]))
        if self._punctuality is not None:
            tours = np.pad(routes.orders, ((0, 0), (0, 1))).astype(np.int64)
            routes = routes.take(np.flatnonzero(self._punctuality.arrive_in_time(tours)))
        if not len(routes.orders):
            return None
        totals = self._objective.criterion.merge(
            routes.channels, self._legs[routes.orders[:, -1], 0]
        )
        grades = self._objective.score_totals(totals)
        best = grades.best()
        wins = grades.at(best).beats(self._to_beat)
        return {0: routes.orders[best, 1:].tolist()} if wins else None
