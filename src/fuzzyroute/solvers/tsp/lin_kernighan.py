"""Lin-Kernighan local search (1973), with chains of sequential 3-opt moves (Helsgaun, 2000).

As is usual, a move's nodes are t1 to t6: it removes the legs t1-t2, t3-t4 and t5-t6, and adds
t2-t3, t4-t5 and t6-t1. On one-way costs only the move that reverses nothing is tried.
"""

from collections.abc import Iterator

from fuzzyroute.solvers.runtime.jit import inline, kernel, routine
from fuzzyroute.solvers.tsp.costs import BACKWARD, FORWARD, UNBOUNDED, Costs, cost_along
from fuzzyroute.solvers.tsp.tour import (
    ACTIVE,
    JOURNAL_SIZE,
    JOURNALLED,
    Tour,
    activate,
    adjacent,
    exchange,
    flip,
    pop_active,
    steps,
    undo,
)

NO_NODE = -1
#: A move that does not yet pay is tried only if it reverses less than about this many nodes.
_MAX_REVERSAL = 1_000


def descend(costs: Costs, tour: Tour, nodes_per_step: int = 1_000) -> Iterator[None]:
    """Improve around the active nodes until none is left, pausing now and then."""
    while _descend_some(costs, tour, nodes_per_step):
        yield None


@kernel
def _descend_some(costs: Costs, tour: Tour, count: int) -> bool:
    for _ in range(count):
        if tour.counts[ACTIVE] == 0:
            return False
        tour.counts[JOURNALLED] = 0
        _improve(costs, tour, pop_active(tour))
    return True


@routine
def repair(costs: Costs, tour: Tour) -> int:
    """Descend while keeping the journal, so that the caller can undo it all. Return the gain."""
    gain = 0
    while tour.counts[ACTIVE] > 0:
        node = pop_active(tour)
        if tour.counts[JOURNALLED] < JOURNAL_SIZE - 4 * len(tour.chain):
            gain += _improve(costs, tour, node)
    return gain


@routine
def _improve(costs: Costs, tour: Tour, t1: int) -> int:
    """Make the first chain of moves from t1 that shortens the tour, and return its gain."""
    mark = tour.counts[JOURNALLED]
    for first_side in (FORWARD, BACKWARD):
        t2 = adjacent(tour, first_side, t1)
        gain = cost_along(costs, first_side, t1, t2)
        for depth in range(len(tour.chain)):
            tour.chain[depth, 0], tour.chain[depth, 1] = t1, t2
            gain, closed = _choose_move(costs, tour, depth, gain)
            if gain == -UNBOUNDED or (not closed and depth == len(tour.chain) - 1):
                break
            t2 = _make_move(tour, depth)
            if closed:
                for node in tour.chain[: depth + 1].flat:
                    if node != NO_NODE:
                        activate(tour, int(node))
                return gain
        undo(tour, mark)
    return 0


@inline
def _choose_move(costs: Costs, tour: Tour, depth: int, gain: int) -> tuple[int, bool]:
    """Record in the chain a move that pays (closed), or else the most promising one.

    `gain` is what the chain has saved with t1-t2 removed. The result is the same for t1-t6, or
    the true gain if the move is closed.
    """
    t1, t2 = tour.chain[depth, 0], tour.chain[depth, 1]
    side = FORWARD if adjacent(tour, FORWARD, t1) == t2 else BACKWARD
    back = 1 - side
    best = -UNBOUNDED
    for slot in range(costs.neighbours.shape[2]):
        t3, g1 = costs.neighbours[back, t2, slot], gain - costs.neighbour_costs[back, t2, slot]
        if g1 <= 0:
            break
        span = steps(tour, side, t2, t3)
        for flips in range(0 if costs.directed else 1, -1, -1):
            t4 = adjacent(tour, back if flips else side, t3)
            if t3 == t1 or t4 == t2 or _was_added(tour, depth, t3, t4):
                continue
            g2 = g1 + cost_along(costs, side, t3, t4)
            if flips and g2 > cost_along(costs, side, t1, t4):
                _record(tour, depth, t3, t4, NO_NODE, NO_NODE)
                return g2 - cost_along(costs, side, t1, t4), True
            for later in range(costs.neighbours.shape[2]):
                t5 = costs.neighbours[back, t4, later]
                g3 = g2 - costs.neighbour_costs[back, t4, later]
                if g3 <= 0:
                    break
                inside = steps(tour, side, t2, t5) < span
                if t5 == t3 or not (inside or flips):
                    continue
                for turn in range(1 if flips or costs.directed else 2):
                    t6 = adjacent(tour, side if inside and not turn else back, t5)
                    if t6 in (t1, t4) or (flips and t5 == t1):
                        continue
                    g4 = g3 + cost_along(costs, side, t5, t6)
                    if g4 > cost_along(costs, side, t1, t6):
                        _record(tour, depth, t3, t4, t5, t6)
                        return g4 - cost_along(costs, side, t1, t6), True
                    if g4 > best and _is_worth_trying(costs, tour, depth, back, t3, t5, t6, g4):
                        _record(tour, depth, t3, t4, t5, t6)
                        best = g4
    return best, False


@inline
def _is_worth_trying(
    costs: Costs, tour: Tour, depth: int, back: int, t3: int, t5: int, t6: int, gain: int
) -> bool:
    if gain <= costs.neighbour_costs[back, t6, 0] or _was_added(tour, depth, t5, t6):
        return False
    t1, size = tour.chain[depth, 0], len(tour.order)
    to_t3, to_t5 = steps(tour, FORWARD, t1, t3), steps(tour, FORWARD, t1, t5)
    return max(min(to_t3, size - to_t3), min(to_t5, size - to_t5)) <= _MAX_REVERSAL


@inline
def _was_added(tour: Tour, depth: int, a: int, b: int) -> bool:
    """A chain must not remove a leg that it added, or it would cycle."""
    for move in range(depth):
        for first in (1, 3):
            c, d = tour.chain[move, first], tour.chain[move, first + 1]
            if (a == c and b == d) or (a == d and b == c):
                return True
    return False


@inline
def _record(tour: Tour, depth: int, t3: int, t4: int, t5: int, t6: int) -> None:
    move = tour.chain[depth]
    move[2], move[3], move[4], move[5] = t3, t4, t5, t6


@routine
def _make_move(tour: Tour, depth: int) -> int:
    """Make a recorded move and return its t6."""
    move = tour.chain[depth]
    t1, t2, t3, t4, t5, t6 = move[0], move[1], move[2], move[3], move[4], move[5]
    side = FORWARD if adjacent(tour, FORWARD, t1) == t2 else BACKWARD
    if adjacent(tour, side, t3) != t4:
        flip(tour, t1, t2, t4, t3)
        if t5 != NO_NODE:
            flip(tour, t1, t4, t6, t5)
    elif adjacent(tour, side, t5) != t6:
        flip(tour, t1, t2, t6, t5)
        flip(tour, t2, t5, t3, t4)
    elif side == FORWARD:
        exchange(tour, t2, t4, t6)
    else:
        exchange(tour, t1, t3, t5)
    return int(t6)
