"""A child in the making: parent A's links, and a log of the edits made to them."""

from typing import NamedTuple

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.runtime.jit import inline, routine
from fuzzyroute.solvers.tsp.costs import Costs, cost
from fuzzyroute.solvers.tsp.eax.links import Links, edit

# The slots of `Child.counts`.
EDITS, GAIN = 0, 1


class Child(NamedTuple):
    links: Links
    edits: Ints  # rows of (CUT or JOIN, tail, head)
    counts: Ints
    order: Ints  # of parent A
    position: Ints


def most_edits(size: int) -> int:
    """A cycle has at most 2n legs, and each of at most n/2 subtours takes four edits to join."""
    return 4 * size


def new_child(size: int) -> Child:
    return Child(
        links=np.zeros((size, 2), dtype=np.int32),
        edits=np.zeros((most_edits(size), 3), dtype=np.int64),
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
