"""Tours as links: for each node, its two neighbours.

On one-way costs slot 0 holds the node before and slot 1 the node after. On symmetric costs the
slots have no meaning, and the same code serves both.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel

#: Shape (nodes, 2).
Links: TypeAlias = NDArray[np.int32]

EMPTY = -1
CUT, JOIN = -1, 1


def links_of(order: Ints) -> Links:
    links = np.empty((len(order), 2), dtype=np.int32)
    links[order, 0], links[order, 1] = np.roll(order, 1), np.roll(order, -1)
    return links


@kernel
def unroll(links: Links, order: Ints) -> None:
    """Write the tour into `order`, from node 0."""
    previous, node = np.int64(links[0, 0]), np.int64(0)
    for position in range(len(order)):
        order[position] = node
        previous, node = node, onward(links, int(previous), int(node))  # type: ignore[assignment]


@inline
def onward(links: Links, previous: int, node: int) -> int:
    """Return the neighbour of `node` that is not `previous`."""
    return int(links[node, 0] - previous + links[node, 1])


@inline
def edit(links: Links, kind: int, tail: int, head: int) -> None:
    """CUT the leg from tail to head, or JOIN them."""
    if kind == CUT:
        links[tail, 1 if links[tail, 1] == head else 0] = EMPTY
        links[head, 0 if links[head, 0] == tail else 1] = EMPTY
    else:
        links[tail, 1 if links[tail, 1] == EMPTY else 0] = head
        links[head, 0 if links[head, 0] == EMPTY else 1] = tail
