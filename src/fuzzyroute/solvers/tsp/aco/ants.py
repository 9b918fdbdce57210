"""The ants' kernels: each ant rebuilds one segment of the colony's tour, guided by pheromone."""

from typing import NamedTuple

import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel, routine
from fuzzyroute.solvers.runtime.rng import below, uniform
from fuzzyroute.solvers.tsp.costs import BACKWARD, FORWARD, Costs, cost
from fuzzyroute.solvers.tsp.lin_kernighan import NO_NODE, repair
from fuzzyroute.solvers.tsp.tour import (
    Tour,
    activate,
    adjacent,
    begin_trial,
    exchange,
    keep_trial,
    steps,
    undo,
    wrap,
)

_STEPS_PER_DETOUR = 10
#: The most nodes that one detour moves.
_MAX_SEGMENT = 30


class Trails(NamedTuple):
    """Shape (nodes, candidates): only candidate legs carry pheromone."""

    pheromone: Floats  # 1 at most
    visibility: Floats


class Memory(NamedTuple):
    """Where the current ant has been."""

    visited: Bools
    walk: Ints


def new_memory(size: int, detours: int) -> Memory:
    return Memory(np.zeros(size, dtype=bool), np.zeros(detours * _STEPS_PER_DETOUR, dtype=np.int64))


@kernel
def send_ants(
    costs: Costs, trails: Trails, tour: Tour, memory: Memory, count: int, slack: float
) -> int:
    """Let ants walk one after another, and return the gain.

    An ant's tour replaces the colony's if it is longer by no more than a random part of `slack`.
    """
    total = 0
    for _ in range(count):
        mark = begin_trial(tour)
        gain = _construct(costs, trails, tour, memory) + repair(costs, tour)
        if gain >= -slack * uniform(tour.rng_state):
            total += gain
            keep_trial(tour)
        else:
            undo(tour, mark)
    return total


@kernel
def update_pheromone(
    costs: Costs, trails: Trails, tour: Tour, rho: float, min_pheromone: float
) -> None:
    """Evaporate pheromone down to the minimum, and deposit it on the tour's legs."""
    for node in range(len(tour.order)):
        after = adjacent(tour, FORWARD, node)
        before = after if costs.directed else adjacent(tour, BACKWARD, node)
        for slot in range(costs.neighbours.shape[2]):
            other = costs.neighbours[FORWARD, node, slot]
            laid = rho if other in (after, before) else 0.0
            trails.pheromone[node, slot] = max(
                min_pheromone, (1 - rho) * trails.pheromone[node, slot] + laid
            )


@routine
def _construct(costs: Costs, trails: Trails, tour: Tour, memory: Memory) -> int:
    node = below(tour.rng_state, len(tour.order))
    detours = len(memory.walk) // _STEPS_PER_DETOUR
    gain = length = 0
    while length < len(memory.walk) and detours > 0:
        memory.visited[node], memory.walk[length] = True, node
        length += 1
        chosen = _choose(costs, trails, tour, memory, node)
        if chosen != NO_NODE:
            gain += _move_segment(costs, tour, node, chosen)
            detours -= 1
        node = adjacent(tour, FORWARD, node)
    for node in memory.walk[:length]:
        memory.visited[node] = False
    return gain


@inline
def _choose(costs: Costs, trails: Trails, tour: Tour, memory: Memory, node: int) -> int:
    """Draw the next node by pheromone and visibility. Return NO_NODE if it is the tour's own."""
    after, before = adjacent(tour, FORWARD, node), adjacent(tour, BACKWARD, node)
    chosen, total = after, 0.0
    for slot in range(costs.neighbours.shape[2]):
        other = costs.neighbours[FORWARD, node, slot]
        if not memory.visited[other] and other != before:
            weight = trails.pheromone[node, slot] * trails.visibility[node, slot]
            total += weight
            if uniform(tour.rng_state) * total < weight:
                chosen = other
    return NO_NODE if chosen == after else chosen


@routine
def _move_segment(costs: Costs, tour: Tour, node: int, first: int) -> int:
    """Move a segment that begins at `first` to just after `node`, and return the gain."""
    length = 1 + below(tour.rng_state, min(_MAX_SEGMENT, steps(tour, FORWARD, first, node)))
    last = tour.order[wrap(tour, tour.position[first] + length - 1)]
    after = adjacent(tour, FORWARD, node)
    left, right = adjacent(tour, BACKWARD, first), adjacent(tour, FORWARD, last)
    gain = cost(costs, node, after) + cost(costs, left, first) + cost(costs, last, right)
    gain -= cost(costs, node, first) + cost(costs, last, after) + cost(costs, left, right)
    exchange(tour, after, first, right)
    for end in (node, after, left, first, last, right):
        activate(tour, end)
    return gain
