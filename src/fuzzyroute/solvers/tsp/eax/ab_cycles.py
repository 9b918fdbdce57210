"""AB-cycles: closed walks that take legs from two parents in turn.

Swapping a cycle's legs of parent A for its legs of parent B leaves every node two neighbours.
"""

from typing import NamedTuple

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel
from fuzzyroute.solvers.runtime.rng import RngState, below
from fuzzyroute.solvers.tsp.eax.child import EMPTY, Links


class Cycles(NamedTuple):
    #: The cycles one after another. In each, A has the legs 0→1, 2→3, ... and B 2→1, 4→3, ...
    nodes: Ints
    starts: Ints  # where each cycle begins in `nodes`, and where the last one ends
    unused: Links  # (parent, nodes, 2): the legs that the other parent lacks, and no cycle has yet
    differing: Ints  # nodes that may still have unused legs
    walk: Ints
    seen_at: Ints  # (nodes, 2): a node's even and its odd position in the walk


def new_cycles(size: int, most: int) -> Cycles:
    return Cycles(
        nodes=np.zeros(2 * size, dtype=np.int64),
        starts=np.zeros(most + 1, dtype=np.int64),
        unused=np.zeros((2, size, 2), dtype=np.int32),
        differing=np.zeros(size, dtype=np.int64),
        walk=np.zeros(2 * size + 1, dtype=np.int64),
        seen_at=np.full((size, 2), EMPTY),
    )


@kernel
def find_cycles(cycles: Cycles, a: Links, b: Links, directed: bool, rng_state: RngState) -> int:
    """Find cycles from random nodes until there is no room or no unused leg. Return how many."""
    walk, seen_at = cycles.walk, cycles.seen_at
    left = _compare_parents(cycles, a, b, directed)
    found = tip = 0
    while found < len(cycles.starts) - 1 and left > 0:
        if tip == 0:
            pick = below(rng_state, left)
            walk[0] = cycles.differing[pick]
            if max(cycles.unused[0, walk[0], 0], cycles.unused[0, walk[0], 1]) == EMPTY or (
                directed and cycles.unused[0, walk[0], 1] == EMPTY
            ):
                left -= 1
                cycles.differing[pick] = cycles.differing[left]
                continue
            seen_at[walk[0], 0] = 0
        node = _take_leg(cycles.unused[tip % 2], walk[tip], tip % 2, directed, rng_state)
        tip += 1
        walk[tip] = node
        first = seen_at[node, tip % 2]
        if first == EMPTY:
            seen_at[node, tip % 2] = tip
            continue
        _store(cycles, found, first, tip)
        found += 1
        _forget(cycles, first + 1 if first else 0, tip)
        tip = first
    _forget(cycles, 0, tip + 1)
    return found


@inline
def _compare_parents(cycles: Cycles, a: Links, b: Links, directed: bool) -> int:
    count = 0
    for node in range(len(a)):
        a0, a1, b0, b1 = a[node, 0], a[node, 1], b[node, 0], b[node, 1]
        if not directed and (a0 == b1 or a1 == b0):
            b0, b1 = b1, b0
        if a0 != b0 or a1 != b1:
            cycles.unused[0, node, 0] = EMPTY if a0 == b0 else a0
            cycles.unused[0, node, 1] = EMPTY if a1 == b1 else a1
            cycles.unused[1, node, 0] = EMPTY if a0 == b0 else b0
            cycles.unused[1, node, 1] = EMPTY if a1 == b1 else b1
            cycles.differing[count] = node
            count += 1
    return count


@inline
def _take_leg(unused: Links, node: int, parent: int, directed: bool, rng_state: RngState) -> int:
    """Use up a leg at `node`. One-way legs are walked forward in A and backward in B."""
    slot = 1 - parent if directed else below(rng_state, 2)
    if unused[node, slot] == EMPTY:
        slot = 1 - slot
    other = int(unused[node, slot] + np.int64(0))
    unused[node, slot] = EMPTY
    unused[other, 1 - slot if unused[other, 1 - slot] == node else slot] = EMPTY
    return other


@inline
def _store(cycles: Cycles, number: int, first: int, end: int) -> None:
    start = cycles.starts[number]
    shift = first % 2  # a cycle is stored from a leg of A
    for offset in range(end - first):
        cycles.nodes[start + offset] = cycles.walk[first + shift + offset]
    cycles.starts[number + 1] = start + end - first


@inline
def _forget(cycles: Cycles, first: int, end: int) -> None:
    for position in range(first, end):
        cycles.seen_at[cycles.walk[position], position % 2] = EMPTY
