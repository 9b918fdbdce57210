"""A tour as an array, with a queue of active nodes.

Every move is made of reversals, which a journal can undo. A node is active (its don't-look bit is
off) while an improvement may be found around it.
"""

from typing import NamedTuple

import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel, routine
from fuzzyroute.solvers.runtime.rng import RngState, new_rng_state
from fuzzyroute.solvers.tsp.costs import FORWARD

JOURNAL_SIZE = 16_384
#: The most 3-opt moves in one Lin-Kernighan chain.
CHAIN_DEPTH = 8

# The slots of `Tour.counts`.
JOURNALLED, FIRST_ACTIVE, ACTIVE = 0, 1, 2


class Tour(NamedTuple):
    order: Ints
    position: Ints  # of each node in `order`
    #: Each reversal as its first position, its length, and the nodes a, b ... c, d around it.
    #: An entry of no length ends a trial that was kept.
    journal: Ints
    queue: Ints  # a ring buffer of the active nodes
    is_active: Bools
    chain: Ints  # the six nodes of each move in the chain being tried
    counts: Ints
    rng_state: RngState


def new_tour(size: int, rng: np.random.Generator) -> Tour:
    return Tour(
        order=np.arange(size),
        position=np.arange(size),
        journal=np.zeros((JOURNAL_SIZE, 6), dtype=np.int64),
        queue=np.zeros(size, dtype=np.int64),
        is_active=np.zeros(size, dtype=bool),
        chain=np.zeros((CHAIN_DEPTH, 6), dtype=np.int64),
        counts=np.zeros(16, dtype=np.int64),
        rng_state=new_rng_state(rng),
    )


def load(tour: Tour, order: Ints) -> None:
    tour.order[:] = order
    tour.position[order] = np.arange(len(order))


@inline
def wrap(tour: Tour, position: int) -> int:
    """Bring a position back onto the tour from less than one lap away."""
    size = len(tour.order)
    if position >= size:
        return position - size
    return position + size if position < 0 else position


@inline
def adjacent(tour: Tour, side: int, node: int) -> int:
    """Return the node after this one (FORWARD) or before it (BACKWARD)."""
    return int(tour.order[wrap(tour, tour.position[node] + 1 - 2 * side)])


@inline
def steps(tour: Tour, side: int, start: int, node: int) -> int:
    """Count the legs from `start` to `node`, going to one side."""
    return wrap(tour, (tour.position[node] - tour.position[start]) * (1 - 2 * side))


@routine
def reverse(tour: Tour, first: int, length: int) -> None:
    if length > 1:
        entry, last = tour.journal[tour.counts[JOURNALLED]], wrap(tour, first + length - 1)
        entry[0], entry[1] = first, length
        entry[2], entry[3] = tour.order[wrap(tour, first - 1)], tour.order[first]
        entry[4], entry[5] = tour.order[last], tour.order[wrap(tour, last + 1)]
        tour.counts[JOURNALLED] += 1
        _reverse_in_place(tour, first, length)


@inline
def begin_trial(tour: Tour) -> int:
    """Return the mark to undo to. Kept trials stay in the journal while there is room."""
    if tour.counts[JOURNALLED] > JOURNAL_SIZE // 2:
        tour.counts[JOURNALLED] = 0
    return int(tour.counts[JOURNALLED])


@inline
def keep_trial(tour: Tour) -> None:
    tour.journal[tour.counts[JOURNALLED], 1] = 0
    tour.counts[JOURNALLED] += 1


@routine
def undo(tour: Tour, mark: int) -> None:
    """Go back to when the journal had `mark` entries."""
    for entry in range(tour.counts[JOURNALLED] - 1, mark - 1, -1):
        _reverse_in_place(tour, tour.journal[entry, 0], tour.journal[entry, 1])
    tour.counts[JOURNALLED] = mark


@inline
def _reverse_in_place(tour: Tour, first: int, length: int) -> None:
    order, position = tour.order, tour.position
    left, right = first, wrap(tour, first + length - 1)
    swaps = length // 2
    while swaps > 0:
        run = min(swaps, len(order) - left, right + 1)  # until either end has to wrap around
        for offset in range(run):
            low, high = np.uint64(left + offset), np.uint64(right - offset)
            a, b = np.uint64(order[low]), np.uint64(order[high])
            order[low], order[high] = b, a
            position[a], position[b] = high, low
        left, right, swaps = wrap(tour, left + run), wrap(tour, right - run), swaps - run


@routine
def flip(tour: Tour, a: int, b: int, c: int, d: int) -> None:
    """Turn the segments a b ... c d into a c ... b d, by reversing the shorter side."""
    if adjacent(tour, FORWARD, a) != b:
        a, b, c, d = d, c, b, a
    inside = steps(tour, FORWARD, b, d)
    if 2 * inside <= len(tour.order):
        reverse(tour, tour.position[b], inside)
    else:
        reverse(tour, tour.position[d], len(tour.order) - inside)


@routine
def exchange(tour: Tour, a: int, b: int, c: int) -> None:
    """Cut before three nodes and join the parts in the other order, reversing none.

    Swapping any two of the three parts gives the same tour, so the longest stays where it is.
    """
    if steps(tour, FORWARD, a, b) > steps(tour, FORWARD, a, c):
        b, c = c, b
    ab, bc, ca = steps(tour, FORWARD, a, b), steps(tour, FORWARD, b, c), steps(tour, FORWARD, c, a)
    if ab >= max(bc, ca):
        a, ab, bc = b, bc, ca
    elif bc >= ca:
        a, ab, bc = c, ca, ab
    first = tour.position[a]
    reverse(tour, first, ab)
    reverse(tour, wrap(tour, first + ab), bc)
    reverse(tour, first, ab + bc)


@inline
def activate(tour: Tour, node: int) -> None:
    if not tour.is_active[node]:
        tour.is_active[node] = True
        tour.queue[wrap(tour, tour.counts[FIRST_ACTIVE] + tour.counts[ACTIVE])] = node
        tour.counts[ACTIVE] += 1


@inline
def pop_active(tour: Tour) -> int:
    node = int(tour.queue[tour.counts[FIRST_ACTIVE]])
    tour.is_active[node] = False
    tour.counts[FIRST_ACTIVE] = wrap(tour, tour.counts[FIRST_ACTIVE] + 1)
    tour.counts[ACTIVE] -= 1
    return node


@kernel
def activate_all(tour: Tour, nodes: Ints) -> None:
    for node in nodes:
        activate(tour, node)
