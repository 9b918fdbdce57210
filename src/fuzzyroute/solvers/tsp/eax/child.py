"""A child under construction: parent A's links, and a log of the edits made to them.

A tour's links are each node's two adjacent nodes. On one-way costs slot 0 holds the predecessor
and slot 1 the successor. On symmetric costs the slots have no meaning, and the same code serves.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel, routine
from fuzzyroute.solvers.tsp.costs import Costs, cost

#: Shape (nodes, 2).
Links: TypeAlias = NDArray[np.int32]

EMPTY = -1
CUT, JOIN = -1, 1
# The slots of `Child.counts`.
EDITS, GAIN = 0, 1


def links_of(order: Ints) -> Links:
    links = np.empty((len(order), 2), dtype=np.int32)
    links[order, 0], links[order, 1] = np.roll(order, 1), np.roll(order, -1)
    return links


@kernel
def write_order(links: Links, order: Ints) -> None:
    """Write the tour into `order`, from node 0."""
    previous, node = np.int64(links[0, 0]), np.int64(0)
    for position in range(len(order)):
        order[position] = node
        previous, node = node, next_node(links, int(previous), int(node))  # type: ignore[assignment]


@inline
def next_node(links: Links, previous: int, node: int) -> int:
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


class Child(NamedTuple):
    links: Links
    edits: Ints  # rows of (CUT or JOIN, tail, head)
    counts: Ints
    order: Ints  # of parent A
    position: Ints


def max_edits(size: int) -> int:
    """A cycle has at most 2n legs, and each of at most n/2 subtours takes four edits to join."""
    return 4 * size


def new_child(size: int) -> Child:
    return Child(
        links=np.zeros((size, 2), dtype=np.int32),
        edits=np.zeros((max_edits(size), 3), dtype=np.int64),
        counts=np.zeros(16, dtype=np.int64),
        order=np.zeros(size, dtype=np.int64),
        position=np.zeros(size, dtype=np.int64),
    )


@inline
def change(costs: Costs, child: Child, kind: int, tail: int, head: int) -> None:
    edit(child.links, kind, tail, head)
    entry = child.edits[child.counts[EDITS]]
    entry[0], entry[1], entry[2] = kind, tail, head
    child.counts[EDITS] += 1
    child.counts[GAIN] -= kind * cost(costs, tail, head)


@routine
def revert(child: Child) -> None:
    """Make the child its parent again."""
    for number in range(child.counts[EDITS] - 1, -1, -1):
        entry = child.edits[number]
        edit(child.links, -entry[0], entry[1], entry[2])
    child.counts[EDITS] = child.counts[GAIN] = 0
