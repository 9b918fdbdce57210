"""Depth-first search over partial routes, a batch at a time so that memory stays small."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.search.batches import batches
from fuzzyroute.search.criterion import Grades
from fuzzyroute.search.request import Request, Step
from fuzzyroute.solvers.exhaustive.bounds import Bounds

_BATCH = 2_048
#: After extending this many routes, and at each doubling, the bounds are tightened.
_PATIENCE = 60_000


class Partials(NamedTuple):
    """Routes from node 0, all of one length."""

    orders: NDArray[np.int8]  # (routes, nodes); zero past the end
    unvisited: Ints  # stop k is bit k - 1
    channels: Floats
    bound: Floats  # (routes, 2): the least score and median average

    def take(self, rows: Ints) -> "Partials":
        return Partials._make(part.take(rows, axis=0) for part in self)


class Tree:
    """Without bounds, every route that the roads allow is graded."""

    def __init__(self, request: Request, bounds: Bounds | None) -> None:
        self._request = request
        self._bounds = bounds
        self._objective = request.objective
        legs = self._objective.legs
        self._legs, _ = self._objective.channels(legs.nodes[:, None], legs.nodes)
        self._bits = np.append(0, 1 << np.arange(legs.size - 1))
        self._onward = legs.possible @ self._bits
        self._mirrored = legs.two_way and legs.closed

    def explore(self) -> Iterator[Step]:
        size = self._request.size
        root = Partials(
            np.zeros((1, size), dtype=np.int8),
            self._bits.sum(keepdims=True),
            self._objective.base[None],
            np.full((1, 2), -np.finfo(float).max / 2),
        )
        stack = [(0, root)]
        extended, patience = 0, _PATIENCE
        while stack:
            depth, partials = stack.pop()
            if self._bounds is not None:
                if extended > patience:
                    patience *= 2
                    yield from self._bounds.tighten(self._request.best_grade)
                # The best route may have improved since these were made.
                partials = partials.take(self._promising(partials.bound))
            extended += len(partials.orders)
            children = self._extend(partials, depth)
            if depth + 2 == size:
                yield self._best_closed(children)
                continue
            if self._bounds is not None:
                children = self._bounded(self._bounds, children, depth + 1)
            for rows in reversed(list(batches(len(children.orders), _BATCH))):
                stack.append((depth + 1, Partials._make(part[rows] for part in children)))
            yield None

    def _extend(self, partials: Partials, depth: int) -> Partials:
        last = partials.orders[:, depth]
        open_to = partials.unvisited & self._onward[last]
        if self._mirrored:  # of a tour and its reverse, keep the one with stop 1 before stop 2
            open_to &= ~((partials.unvisited & 1) << 1)
        parents, nodes = np.nonzero(open_to[:, None] & self._bits)
        orders, unvisited, channels, bound = partials.take(parents)
        orders[:, depth + 1] = nodes
        channels = self._objective.criterion.merge(channels, self._legs[last[parents], nodes])
        return Partials(orders, unvisited ^ self._bits[nodes], channels, bound)

    def _bounded(self, bounds: Bounds, partials: Partials, depth: int) -> Partials:
        """Drop routes that cannot win, and put the most promising of the others first."""
        last = partials.orders[:, depth].astype(np.int64)
        grades = bounds.grade(partials.channels, partials.unvisited, last)
        bound = np.column_stack(grades)
        kept = self._promising(bound)
        order = np.lexsort((grades.median[kept], grades.score[kept]))
        return partials._replace(bound=bound).take(kept[order])

    def _promising(self, bound: Floats) -> Ints:
        return np.flatnonzero(Grades(*bound.T).beats(self._request.best_grade))

    def _best_closed(self, routes: Partials) -> Ints | None:
        routes = routes.take(np.flatnonzero(self._objective.legs.possible[routes.orders[:, -1], 0]))
        if not len(routes.orders):
            return None
        totals = self._objective.criterion.merge(
            routes.channels, self._legs[routes.orders[:, -1], 0]
        )
        grades = self._objective.grade_totals(totals)
        best = grades.best()
        wins = grades.at(best).beats(self._request.best_grade)
        return routes.orders[best].astype(np.int64) if wins else None
