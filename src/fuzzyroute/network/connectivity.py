"""Which places can reach each other. `arcs` are rows of (tail, head) among `size` places."""

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints


def components(arcs: Ints, size: int, directed: bool = True) -> Ints:
    """Return the number of each place's strongly connected component."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(arcs)), tuple(arcs.T)), (size, size))
    return connected_components(graph, directed, connection="strong")[1].astype(np.int64)


def component_sizes(arcs: Ints, size: int) -> Ints:
    """Return the size of each place's strongly connected component."""
    numbers = components(arcs, size)
    return np.bincount(numbers)[numbers]


def is_forest(arcs: Ints, size: int, directed: bool) -> bool:
    """Tell whether there is at most one path between any two places."""
    arcs = arcs[arcs[:, 0] != arcs[:, 1]]
    links = np.unique(np.sort(arcs), axis=0)
    has_parallels = len(np.unique(arcs, axis=0) if directed else links) < len(arcs)
    trees = int(components(links, size, directed=False).max()) + 1
    return not has_parallels and len(links) == size - trees
