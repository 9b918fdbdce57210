"""Forbid turns on a graph whose paths know only places.

A forbidden turn is a sequence of roads. Each prefix of such a sequence leads to a copy of its
last place, from which only the allowed roads go on. So the place that a path has reached tells
which sequences it has begun, as in the string matching of Aho and Corasick (1975).
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints

_MOST_ROADS_VIA = 200

_Path = tuple[int, ...]


class Restriction(NamedTuple):
    #: The ids of the way from, of any ways via, and of the way to.
    ways: tuple[int, ...]
    #: The id of the node via, if there are no ways via.
    node: int | None
    #: Whether this is the only turn allowed, and not one that is forbidden.
    only: bool


class Restricted(NamedTuple):
    #: For each road afterwards: the road that it copies, and its two places.
    roads: Ints
    ends: Ints
    #: For each place that is added, the place that it copies.
    copies: Ints


def restrict(ends: Ints, ways: Ints, nodes: Ints, restrictions: list[Restriction]) -> Restricted:
    """`ends` and `ways` have each road's places and way's id, and `nodes` each place's node id."""
    graph = _Graph(ends, ways, nodes)
    forbidden: dict[_Path, set[int]] = defaultdict(set)
    for path, road in (turn for each in restrictions for turn in graph.forbidden_by(each)):
        forbidden[path].add(road)
    prefixes = dict.fromkeys(path[:n] for path in forbidden for n in range(1, len(path) + 1))
    copy_after = {path: len(nodes) + number for number, path in enumerate(prefixes)}

    def reached(path: _Path) -> int:
        copies = (copy_after[end] for end in _suffixes(path) if end in copy_after)
        return next(copies, int(ends[path[-1], 1]))

    added = [
        (road, copy, reached((*path, road)))
        for path, copy in copy_after.items()
        for road in graph.after(path[-1])
        if not any(road in forbidden.get(end, ()) for end in _suffixes(path))
    ]
    table = np.column_stack([np.arange(len(ends)), ends])
    for path in prefixes:
        table[path[0], 2] = copy_after[path[:1]]
    table = np.vstack([table, np.array(added, dtype=np.int64).reshape(-1, 3)])
    return Restricted(table[:, 0], table[:, 1:], ends[[path[-1] for path in prefixes], 1])


def _suffixes(path: _Path) -> Iterator[_Path]:
    return (path[start:] for start in range(len(path)))


class _Lookup:
    """Finds the positions of a value in an array."""

    def __init__(self, values: Ints) -> None:
        self._order = np.argsort(values, kind="stable")
        self._sorted = values[self._order]

    def __call__(self, value: int) -> list[int]:
        first, last = self._sorted.searchsorted((value, value + 1))
        return list(self._order[first:last].tolist())


class _Graph:
    def __init__(self, ends: Ints, ways: Ints, nodes: Ints) -> None:
        self._ends, self._ways, self._nodes = ends, ways, nodes
        self._leaving, self._along = _Lookup(ends[:, 0]), _Lookup(ways)

    def after(self, road: int) -> list[int]:
        return self._leaving(self._ends[road, 1])

    def forbidden_by(self, restriction: Restriction) -> Iterator[tuple[_Path, int]]:
        """Yield paths, each with a road that must not follow. What is ambiguous forbids nothing."""
        paths = list(self._paths(restriction))
        if len(paths) != 1:
            return
        (path,) = paths
        if not restriction.only:
            yield path[:-1], path[-1]
            return
        for n in range(1, len(path)):
            yield from ((path[:n], road) for road in self.after(path[n - 1]) if road != path[n])

    def _paths(self, restriction: Restriction) -> Iterable[_Path]:
        first, *via, last = restriction.ways
        growing: list[_Path] = [
            (road,)
            for road in self._along(first)
            if via or self._nodes[self._ends[road, 1]] == restriction.node
        ]
        for _ in range(len(growing) + _MOST_ROADS_VIA):
            if not growing:
                return
            path = growing.pop()
            passed = self._ends[list(path)].ravel().tolist()
            is_through = set(via) <= set(self._ways[list(path)].tolist())
            for road in self.after(path[-1]):
                if is_through and self._ways[road] == last:
                    yield *path, road
                elif self._ways[road] in via and self._ends[road, 1] not in passed:
                    growing.append((*path, road))
