"""Join the subtours that a swap of legs leaves into one tour.

The cuts divide parent A's order into segments, and a subtour is a set of segments. So the work
follows the number of cuts and the size of the small subtours, not the size of the tour.
"""

from typing import NamedTuple

import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Ints
from fuzzyroute.solvers.runtime.jit import inline, routine
from fuzzyroute.solvers.tsp.costs import FORWARD, UNBOUNDED, Costs, cost
from fuzzyroute.solvers.tsp.eax.child import CUT, EDITS, EMPTY, JOIN, Child, change, next_node

#: With no candidate outside a subtour, about this many pairs of nodes are tried.
_MAX_PAIRS = 4_000


class Subtours(NamedTuple):
    firsts: Ints  # each segment's first position, ascending; the last one wraps around
    segment_at: Ints  # for the nodes at the ends of segments
    subtour_of: Ints  # for each segment
    sizes: Ints  # of each subtour, in nodes; 0 once it has been joined to another
    members: Ints  # of the subtour being joined
    is_member: Bools


def new_subtours(size: int) -> Subtours:
    firsts, segment_at, subtour_of, sizes, members = np.zeros((5, size + 1), dtype=np.int64)
    return Subtours(firsts, segment_at, subtour_of, sizes, members, np.zeros(size, dtype=bool))


@routine
def merge_subtours(costs: Costs, child: Child, subtours: Subtours) -> None:
    """Keep joining the smallest subtour to another, at the least cost, until one is left."""
    segments = _cut_segments(child, subtours)
    count = _label_subtours(child, subtours, segments)
    for _ in range(count - 1):
        small = EMPTY
        for subtour in range(count):
            size = subtours.sizes[subtour]
            if size > 0 and (small == EMPTY or size < subtours.sizes[small]):
                small = subtour
        _gather(child, subtours, segments, small)
        partner = _join_cheapest(costs, child, subtours, subtours.sizes[small])
        other = subtours.subtour_of[_segment_of(subtours, segments, child.position[partner])]
        for member in subtours.members[: subtours.sizes[small]]:
            subtours.is_member[member] = False
        for segment in range(segments):
            if subtours.subtour_of[segment] == small:
                subtours.subtour_of[segment] = other
        subtours.sizes[other] += subtours.sizes[small]
        subtours.sizes[small] = 0


@inline
def _node_at(child: Child, position: int) -> int:
    size = len(child.order)
    return int(child.order[position - size if position >= size else position])


@routine
def _cut_segments(child: Child, subtours: Subtours) -> int:
    count = 0
    for entry in child.edits[: child.counts[EDITS]]:
        if entry[0] == CUT:
            a, b = child.position[entry[1]], child.position[entry[2]]
            subtours.firsts[count] = max(a, b) if abs(a - b) == 1 else 0
            count += 1
    _sort(subtours.firsts, count)
    subtours.firsts[count] = subtours.firsts[0] + len(child.order)
    for segment in range(count):
        subtours.segment_at[_node_at(child, subtours.firsts[segment])] = segment
        subtours.segment_at[_node_at(child, subtours.firsts[segment + 1] - 1)] = segment
        subtours.subtour_of[segment] = EMPTY
    return count


@inline
def _sort(items: Ints, count: int) -> None:
    """Shell sort, because numba's own sort allocates."""
    gap = count
    while gap > 1:
        gap = 1 if gap < 12 else gap * 5 // 13
        for last in range(gap, count):
            item, slot = items[last], last
            while slot >= gap and items[slot - gap] > item:
                items[slot] = items[slot - gap]
                slot -= gap
            items[slot] = item


@routine
def _label_subtours(child: Child, subtours: Subtours, segments: int) -> int:
    count = 0
    for start in range(segments):
        if subtours.subtour_of[start] != EMPTY:
            continue
        node = _node_at(child, subtours.firsts[start])
        segment, previous = start, child.links[node, 0] + np.int64(0)
        subtours.sizes[count] = 0
        while subtours.subtour_of[segment] == EMPTY:
            first, last = subtours.firsts[segment], subtours.firsts[segment + 1] - 1
            subtours.subtour_of[segment] = count
            subtours.sizes[count] += last - first + 1
            if first < last and node == _node_at(child, first):
                previous, node = _node_at(child, last - 1), _node_at(child, last)
            elif first < last:
                previous, node = _node_at(child, first + 1), _node_at(child, first)
            previous, node = node, next_node(child.links, previous, node)
            segment = subtours.segment_at[node]
        count += 1
    return count


@routine
def _gather(child: Child, subtours: Subtours, segments: int, subtour: int) -> None:
    count = 0
    for segment in range(segments):
        if subtours.subtour_of[segment] == subtour:
            for position in range(subtours.firsts[segment], subtours.firsts[segment + 1]):
                subtours.members[count] = node = _node_at(child, position)
                subtours.is_member[node] = True
                count += 1


@inline
def _segment_of(subtours: Subtours, segments: int, position: int) -> int:
    low, high = -1, segments
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if subtours.firsts[middle] <= position else (low, middle)
    return low if low >= 0 else segments - 1


@routine
def _join_cheapest(costs: Costs, child: Child, subtours: Subtours, count: int) -> int:
    """Swap a leg a→b of the members and a leg d→c outside for a→c and d→b. Return c."""
    best = (UNBOUNDED, EMPTY, EMPTY, EMPTY, EMPTY)
    for a in subtours.members[:count]:
        for slot in range(costs.neighbours.shape[2]):
            c, price = costs.neighbours[FORWARD, a, slot], costs.neighbour_costs[FORWARD, a, slot]
            if not subtours.is_member[c]:
                best = _cheaper(costs, child, a, c, price, best)
    if best[1] == EMPTY:
        size = len(child.order)
        for a in subtours.members[: count : 1 + count * size // _MAX_PAIRS]:
            for c in range(size):
                if not subtours.is_member[c]:
                    best = _cheaper(costs, child, a, c, cost(costs, a, c), best)
    _, a, b, c, d = best
    for kind, tail, head in ((CUT, a, b), (CUT, d, c), (JOIN, a, c), (JOIN, d, b)):
        change(costs, child, kind, tail, head)
    return c


_Join = tuple[int, int, int, int, int]


@inline
def _cheaper(costs: Costs, child: Child, a: int, c: int, price: int, best: _Join) -> _Join:
    for turn in range(1 if costs.directed else 2):
        b = child.links[a, 1 - turn] + np.int64(0)
        opened = price - cost(costs, a, b)
        for other_turn in range(1 if costs.directed else 2):
            d = child.links[c, other_turn] + np.int64(0)
            extra = opened + cost(costs, d, b) - cost(costs, d, c)
            if extra < best[0]:
                best = (extra, a, b, c, d)
    return best
