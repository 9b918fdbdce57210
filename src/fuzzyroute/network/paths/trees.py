"""Shortest-path trees under one crisp weighting of the roads."""

import threading
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.network.paths.arcs import Arcs
from fuzzyroute.network.roads import RoadList

Parents = NDArray[np.int32]

#: The trees that are kept for one network and ranking take about this much.
_MAX_BYTES_KEPT = 200 * 2**20


class Trees:
    """Grows a tree from any place, and adds up times and distances along its branches.

    The latest trees are kept, in a `share` of the room that there is. Threads may share them.
    """

    def __init__(self, roads: RoadList, weights: Floats, share: float) -> None:
        from scipy.sparse import csr_array

        self._kept: dict[int, tuple[Floats, Parents]] = {}
        self._room = int(share * _MAX_BYTES_KEPT / (12 * roads.size))
        self._lock = threading.Lock()
        self._arcs = Arcs.cheapest(roads, weights)
        tails, heads = np.divmod(self._arcs.pairs, roads.size)
        starts = np.searchsorted(tails, np.arange(roads.size + 1))
        # Built from its parts, the array keeps roads of zero weight as roads.
        self._graph = csr_array(
            (weights[self._arcs.roads], heads.astype(np.int32), starts.astype(np.int32)),
            shape=(roads.size, roads.size),
        )

    def grow(self, roots: Ints) -> tuple[Floats, Parents]:
        """Return each place's distance and parent in each tree; no parent is a negative one."""
        trees = {root: self._kept.get(root) for root in roots.tolist()}
        grown = self._grow([root for root, tree in trees.items() if tree is None])
        distances, parents = zip(
            *(trees[root] or grown[root] for root in roots.tolist()), strict=True
        )
        return np.array(distances), np.array(parents)

    def tree(self, root: int) -> tuple[Floats, Parents]:
        """Like `grow`, for one root."""
        return self._kept.get(root) or self._grow([root])[root]

    def totals(self, parents: Parents, targets: Ints, amounts: Floats) -> Floats:
        """Add up the roads' rows of `amounts` from each root to each target; zero with no way."""
        trees, size = parents.shape
        above = np.where(parents < 0, -1, parents + size * np.arange(trees)[:, None]).ravel()
        wanted = (size * np.arange(trees)[:, None] + targets).ravel()
        nodes = np.flatnonzero(_on_branches(above, wanted))
        # The extra last row stands for "above the root": it adds nothing and is its own parent.
        rows = np.full(len(above) + 1, len(nodes))
        rows[nodes] = np.arange(len(nodes))
        sums: Floats = np.zeros((len(nodes) + 1, amounts.shape[1]))
        roads, _ = self._arcs.find(above[nodes] % size, nodes % size)
        sums[:-1] = amounts.take(roads, axis=0)
        jump = np.append(rows[above[nodes]], len(nodes))
        while jump.min() < len(nodes):  # each round doubles the stretch that a row covers
            sums += sums.take(jump, axis=0)
            jump = jump[jump]
        found: Floats = sums.take(rows[wanted], axis=0)
        return found.reshape(trees, len(targets), -1)

    def branch(self, parents: Parents, target: int) -> tuple[list[int], Ints]:
        """Return the places from a tree's root to `target`, and the roads between them."""
        places = [target]
        while (parent := int(parents[places[-1]])) >= 0:
            places.append(parent)
        places.reverse()
        steps = np.array(places)
        return places, self._arcs.find(steps[:-1], steps[1:])[0]

    def _grow(self, roots: list[int]) -> dict[int, tuple[Floats, Parents]]:
        from scipy.sparse.csgraph import dijkstra

        if not roots:
            return {}
        distances, parents = dijkstra(self._graph, indices=roots, return_predecessors=True)
        grown = {root: (distances[n].copy(), parents[n].copy()) for n, root in enumerate(roots)}
        with self._lock:
            self._kept |= grown
            for oldest in list(islice(self._kept, max(0, len(self._kept) - self._room))):
                del self._kept[oldest]
        return grown


def _on_branches(above: Ints, tips: Ints) -> NDArray[np.bool_]:
    """Mark the nodes between the tips and their roots, roots excepted."""
    marked = np.zeros(len(above), dtype=bool)
    while len(tips := tips[(above[tips] >= 0) & ~marked[tips]]):
        marked[tips] = True
        tips = above[tips]
    return marked
