"""The best that any way of finishing a tour can do, in one channel."""

from collections.abc import Callable, Generator

import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints, batches

_SETS_PER_STEP = 2_048


def cost_to_go(legs: Floats, combine: np.ufunc) -> Generator[None, None, Floats]:
    """Return the least value of going from a node through a set of stops and then to node 0.

    `legs` has shape (nodes, nodes) and is infinite for a missing leg. The result is indexed by
    [set, node], where stop k is bit k - 1 of the set. This takes 2ⁿ n² steps and 2ⁿ n numbers.
    """

    def extend(first: Ints, rest: Floats) -> Floats:
        through = legs.take(first, axis=1)
        combine(through, rest, out=through)
        return through

    return fill_table(legs[:, 0], extend)


def fill_table(
    to_end: Floats, extend: Callable[[Ints, Floats], Floats]
) -> Generator[None, None, Floats]:
    """Run the recursion from each node's value of going straight to the end.

    `extend` takes some first stops and the value of the rest from each, and returns the value of
    going there from each node, as shape (nodes, first stops).
    """
    stops = len(to_end) - 1
    table = np.empty((2**stops, stops + 1))
    table[0] = to_end
    counts = np.bitwise_count(np.arange(2**stops))
    for count in range(1, stops + 1):
        layer = np.flatnonzero(counts == count)
        for batch in batches(len(layer), _SETS_PER_STEP):
            sets = layer[batch]
            best = np.full((stops + 1, len(sets)), np.inf)
            left = sets.copy()
            for _ in range(count):
                bit = left & -left
                left ^= bit
                first = np.bitwise_count(bit - 1) + 1
                np.minimum(best, extend(first, table[sets ^ bit, first]), out=best)
            table[sets] = best.T
            yield None
    return table


def least_through(onward: Floats, backward: Floats, tail: int, head: int) -> float:
    """Return the least sum of the other legs of any tour that has the leg from tail to head.

    The tables are `cost_to_go` of a summed channel and of its transpose.
    """
    others = (len(onward) - 1) & ~((1 << tail | 1 << head) >> 1)
    if tail == 0 or head == 0:
        return float(onward[others, head] if tail == 0 else backward[others, tail])
    sets = np.arange(len(onward))
    before = sets[sets & ~others == 0]
    return float((backward[before, tail] + onward[others ^ before, head]).min())
