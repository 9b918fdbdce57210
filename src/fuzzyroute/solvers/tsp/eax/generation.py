"""One generation of edge assembly crossover (EAX; Nagata and Kobayashi, 2013).

A child is parent A with the legs of an AB-cycle swapped for parent B's, and its subtours merged.
The child that gains most for the least loss of the population's leg entropy replaces parent A.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel, routine
from fuzzyroute.solvers.runtime.rng import RngState, below, new_rng_state
from fuzzyroute.solvers.tsp.costs import Costs
from fuzzyroute.solvers.tsp.eax.ab_cycles import Cycles, find_cycles, new_cycles
from fuzzyroute.solvers.tsp.eax.child import (
    CUT,
    EDITS,
    GAIN,
    JOIN,
    Child,
    Links,
    change,
    edit,
    new_child,
    revert,
    write_order,
)
from fuzzyroute.solvers.tsp.eax.subtours import Subtours, merge_subtours, new_subtours


class Population(NamedTuple):
    links: Links  # (tours, nodes, 2)
    lengths: Ints
    #: The links again, as (nodes, 2, tours): counting the tours with a leg reads one row.
    usage: Links
    #: By a leg's frequency: the change in entropy when one more tour uses it.
    entropy_step: Floats


class EaxWorkspace(NamedTuple):
    """One thread's working space."""

    child: Child
    cycles: Cycles
    subtours: Subtours
    rng_state: RngState
    #: The edits that make the chosen children, as (CUT or JOIN, tail, head, tour).
    chosen: Ints


def new_population(links: Links, lengths: Ints) -> Population:
    shares = np.arange(len(links) + 1) / len(links)
    entropy = -shares * np.log(np.maximum(shares, 1e-300))
    return Population(links, lengths, links.transpose(1, 2, 0).copy(), np.diff(entropy))


def new_workspace(size: int, children: int, rng: np.random.Generator) -> EaxWorkspace:
    child = new_child(size)
    chosen = np.zeros((2 * len(child.edits) + 20_000, 4), dtype=np.int64)
    return EaxWorkspace(
        child, new_cycles(size, children), new_subtours(size), new_rng_state(rng), chosen
    )


@kernel
def choose_children(
    costs: Costs, population: Population, workspace: EaxWorkspace, pairs: Ints
) -> int:
    """Choose a child for each pair of parents (A, B), and return how many edits that has taken.

    Only the lengths are updated, so that threads can share one population at once.
    """
    child, used = workspace.child, 0
    for pair in pairs:
        a, b = population.links[pair[0]], population.links[pair[1]]
        count = find_cycles(workspace.cycles, a, b, costs.directed, workspace.rng_state)
        if count == 0 or used + len(child.edits) > len(workspace.chosen):
            continue
        _copy_parent(child, a)
        best, gain, edits = 0.0, 0, 0
        for number in range(count + _multi_cycle_children(workspace.cycles, count)):
            if number < count:
                _apply_cycle(costs, child, workspace.cycles, number)
            else:
                _apply_random_cycles(costs, child, workspace.cycles, count, workspace.rng_state)
            merge_subtours(costs, child, workspace.subtours)
            if child.counts[GAIN] > 0:
                value = _gain_per_entropy(population, child, pair[0], costs.directed)
                if value > best:
                    best, gain, edits = value, child.counts[GAIN], child.counts[EDITS]
                    _keep_child(workspace, used, pair[0])
            revert(child)
        population.lengths[pair[0]] -= gain
        used += edits
    return used


@kernel
def replace_parents(population: Population, edits: Ints) -> None:
    """Replace parents by their chosen children."""
    for entry in edits:
        links = population.links[entry[3]]
        edit(links, entry[0], entry[1], entry[2])
        for node in (entry[1], entry[2]):
            population.usage[node, 0, entry[3]] = links[node, 0]
            population.usage[node, 1, entry[3]] = links[node, 1]


@routine
def _copy_parent(child: Child, parent: Links) -> None:
    write_order(parent, child.order)
    for position, node in enumerate(child.order):
        child.position[node] = position
        child.links[position, 0] = parent[position, 0]
        child.links[position, 1] = parent[position, 1]


@routine
def _apply_cycle(costs: Costs, child: Child, cycles: Cycles, number: int) -> None:
    nodes = cycles.nodes[cycles.starts[number] : cycles.starts[number + 1]]
    for index in range(0, len(nodes), 2):
        change(costs, child, CUT, nodes[index], nodes[index + 1])
    for index in range(0, len(nodes), 2):
        change(costs, child, JOIN, nodes[index], nodes[index - 1])


@inline
def _multi_cycle_children(cycles: Cycles, count: int) -> int:
    """Parents that differ little have few cycles, so the remaining children apply several."""
    return min(len(cycles.starts) - 1 - count, count - 2)


@routine
def _apply_random_cycles(
    costs: Costs, child: Child, cycles: Cycles, count: int, rng_state: RngState
) -> None:
    """Apply each cycle with probability 1/2. Some changes pay, or leave one tour, only together."""
    certain = below(rng_state, count)
    for number in range(count):
        if number == certain or below(rng_state, 2):
            _apply_cycle(costs, child, cycles, number)


@routine
def _gain_per_entropy(population: Population, child: Child, parent: int, directed: bool) -> float:
    """Return the gain for each unit of entropy that the population would lose by this child."""
    loss = 0.0
    for entry in child.edits[: child.counts[EDITS]]:
        others = _leg_frequency(population.usage, parent, entry[1], entry[2], directed)
        loss -= entry[0] * population.entropy_step[others]
    return float(child.counts[GAIN] / max(loss, math.ldexp(1.0, -30)))


@inline
def _leg_frequency(usage: Links, parent: int, tail: int, head: int, directed: bool) -> int:
    count, wanted = 0, np.int32(head)
    for slot in range(1 if directed else 0, 2):
        for tour in range(usage.shape[2]):
            count += usage[tail, slot, tour] == wanted
        count -= usage[tail, slot, parent] == wanted
    return count


@inline
def _keep_child(workspace: EaxWorkspace, first: int, parent: int) -> None:
    for number in range(workspace.child.counts[EDITS]):
        entry, kept = workspace.child.edits[number], workspace.chosen[first + number]
        kept[0], kept[1], kept[2], kept[3] = entry[0], entry[1], entry[2], parent
