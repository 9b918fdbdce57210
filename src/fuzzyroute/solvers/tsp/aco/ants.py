"""Focused ants: each rebuilds one stretch of the colony's tour, led by the trails."""

from typing import NamedTuple

import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel, routine
from fuzzyroute.solvers.runtime.rng import below, uniform
from fuzzyroute.solvers.tsp.costs import BACKWARD, FORWARD, Costs, cost
from fuzzyroute.solvers.tsp.lin_kernighan import NO_NODE, repair
from fuzzyroute.solvers.tsp.tour import (
    Tour,
    begin_trial,
    beside,
    exchange,
    keep_trial,
    steps,
    undo,
    wake,
    wrap,
)

_STEPS_PER_DETOUR = 10
#: An ant that goes to a node takes up to this many of those after it along.
_LONGEST_STRETCH = 30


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
        gain = _walk(costs, trails, tour, memory) + repair(costs, tour)
        if gain >= -slack * uniform(tour.rng_state):
            total += gain
            keep_trial(tour)
        else:
            undo(tour, mark)
    return total


@kernel
def lay_trails(costs: Costs, trails: Trails, tour: Tour, rho: float, faintest: float) -> None:
    """Evaporate all trails down to `faintest`, and strengthen those of the tour."""
    for node in range(len(tour.order)):
        after = beside(tour, FORWARD, node)
        before = after if costs.directed else beside(tour, BACKWARD, node)
        for slot in range(costs.near.shape[2]):
            other = costs.near[FORWARD, node, slot]
            laid = rho if other in (after, before) else 0.0
            trails.pheromone[node, slot] = max(
                faintest, (1 - rho) * trails.pheromone[node, slot] + laid
            )


@routine
def _walk(costs: Costs, trails: Trails, tour: Tour, memory: Memory) -> int:
    node = below(tour.rng_state, len(tour.order))
    detours = len(memory.walk) // _STEPS_PER_DETOUR
    gain = length = 0
    while length < len(memory.walk) and detours > 0:
        memory.visited[node], memory.walk[length] = True, node
        length += 1
        chosen = _choose(costs, trails, tour, memory, node)
        if chosen != NO_NODE:
            gain += _bring_after(costs, tour, node, chosen)
            detours -= 1
        node = beside(tour, FORWARD, node)
    for node in memory.walk[:length]:
        memory.visited[node] = False
    return gain


@inline
def _choose(costs: Costs, trails: Trails, tour: Tour, memory: Memory, node: int) -> int:
    """Draw the next node by pheromone and visibility. Return NO_NODE if it is the tour's own."""
    after, before = beside(tour, FORWARD, node), beside(tour, BACKWARD, node)
    chosen, total = after, 0.0
    for slot in range(costs.near.shape[2]):
        other = costs.near[FORWARD, node, slot]
        if not memory.visited[other] and other != before:
            appeal = trails.pheromone[node, slot] * trails.visibility[node, slot]
            total += appeal
            if uniform(tour.rng_state) * total < appeal:
                chosen = other
    return NO_NODE if chosen == after else chosen


@routine
def _bring_after(costs: Costs, tour: Tour, node: int, first: int) -> int:
    """Move a stretch that begins at `first` to just after `node`, and return the gain."""
    length = 1 + below(tour.rng_state, min(_LONGEST_STRETCH, steps(tour, FORWARD, first, node)))
    last = tour.order[wrap(tour, tour.position[first] + length - 1)]
    after = beside(tour, FORWARD, node)
    left, right = beside(tour, BACKWARD, first), beside(tour, FORWARD, last)
    gain = cost(costs, node, after) + cost(costs, left, first) + cost(costs, last, right)
    gain -= cost(costs, node, first) + cost(costs, last, after) + cost(costs, left, right)
    exchange(tour, after, first, right)
    for end in (node, after, left, first, last, right):
        wake(tour, end)
    return gain
