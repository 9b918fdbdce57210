"""One generation: each tour may be replaced by the best of its children with another tour."""

import math
from typing import NamedTuple

import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.solvers.runtime.jit import inline, kernel, routine
from fuzzyroute.solvers.runtime.rng import RngState, below, new_rng_state
from fuzzyroute.solvers.tsp.costs import Costs
from fuzzyroute.solvers.tsp.eax.child import EDITS, GAIN, Child, change, new_child, revert
from fuzzyroute.solvers.tsp.eax.cycles import Cycles, find_cycles, new_cycles
from fuzzyroute.solvers.tsp.eax.links import CUT, JOIN, Links, edit, unroll
from fuzzyroute.solvers.tsp.eax.subtours import Subtours, mend, new_subtours


class Population(NamedTuple):
    links: Links  # (tours, nodes, 2)
    lengths: Ints
    #: The links again, as (nodes, 2, tours): counting the tours with a leg reads one stretch.
    usage: Links
    #: How the entropy of the legs changes when one that this many tours use gains a tour.
    entropy_step: Floats


class Nursery(NamedTuple):
    """One thread's working space."""

    child: Child
    cycles: Cycles
    subtours: Subtours
    rng_state: RngState
    #: The edits that make the chosen children, as (CUT or JOIN, tail, head, tour), until adopted.
    chosen: Ints


def new_population(links: Links, lengths: Ints) -> Population:
    shares = np.arange(len(links) + 1) / len(links)
    entropy = -shares * np.log(np.maximum(shares, 1e-300))
    return Population(links, lengths, links.transpose(1, 2, 0).copy(), np.diff(entropy))


def new_nursery(size: int, children: int, rng: np.random.Generator) -> Nursery:
    child = new_child(size)
    chosen = np.zeros((2 * len(child.edits) + 20_000, 4), dtype=np.int64)
    return Nursery(
        child, new_cycles(size, children), new_subtours(size), new_rng_state(rng), chosen
    )


@kernel
def breed(costs: Costs, population: Population, nursery: Nursery, couples: Ints) -> int:
    """Choose a child for each couple (A, B), and return how many edits that has taken.

    Only the lengths are updated, so that threads can breed from one population at once.
    """
    child, used = nursery.child, 0
    for couple in couples:
        a, b = population.links[couple[0]], population.links[couple[1]]
        count = find_cycles(nursery.cycles, a, b, costs.directed, nursery.rng_state)
        if count == 0 or used + len(child.edits) > len(nursery.chosen):
            continue
        _begin(child, a)
        best, gain, edits = 0.0, 0, 0
        for number in range(count + _blends(nursery.cycles, count)):
            if number < count:
                _swap_legs(costs, child, nursery.cycles, number)
            else:
                _swap_several(costs, child, nursery.cycles, count, nursery.rng_state)
            mend(costs, child, nursery.subtours)
            if child.counts[GAIN] > 0:
                merit = _merit(population, child, couple[0], costs.directed)
                if merit > best:
                    best, gain, edits = merit, child.counts[GAIN], child.counts[EDITS]
                    _choose(nursery, used, couple[0])
            revert(child)
        population.lengths[couple[0]] -= gain
        used += edits
    return used


@kernel
def adopt(population: Population, edits: Ints) -> None:
    """Replace parents by their chosen children."""
    for entry in edits:
        links = population.links[entry[3]]
        edit(links, entry[0], entry[1], entry[2])
        for node in (entry[1], entry[2]):
            population.usage[node, 0, entry[3]] = links[node, 0]
            population.usage[node, 1, entry[3]] = links[node, 1]


@routine
def _begin(child: Child, parent: Links) -> None:
    unroll(parent, child.order)
    for position, node in enumerate(child.order):
        child.position[node] = position
        child.links[position, 0], child.links[position, 1] = (
            parent[position, 0],
            parent[position, 1],
        )


@routine
def _swap_legs(costs: Costs, child: Child, cycles: Cycles, number: int) -> None:
    nodes = cycles.nodes[cycles.starts[number] : cycles.starts[number + 1]]
    for index in range(0, len(nodes), 2):
        change(costs, child, CUT, nodes[index], nodes[index + 1])
    for index in range(0, len(nodes), 2):
        change(costs, child, JOIN, nodes[index], nodes[index - 1])


@inline
def _blends(cycles: Cycles, count: int) -> int:
    """Parents that differ little have few cycles, so the spare children blend several."""
    return min(len(cycles.starts) - 1 - count, count - 2)


@routine
def _swap_several(
    costs: Costs, child: Child, cycles: Cycles, count: int, rng_state: RngState
) -> None:
    """Swap each cycle with even odds. Some changes pay, or leave one tour, only together."""
    certain = below(rng_state, count)
    for number in range(count):
        if number == certain or below(rng_state, 2):
            _swap_legs(costs, child, cycles, number)


@routine
def _merit(population: Population, child: Child, parent: int, directed: bool) -> float:
    """Return the gain for each unit of entropy that the population would lose by this child."""
    loss = 0.0
    for entry in child.edits[: child.counts[EDITS]]:
        others = _other_users(population.usage, parent, entry[1], entry[2], directed)
        loss -= entry[0] * population.entropy_step[others]
    return float(child.counts[GAIN] / max(loss, math.ldexp(1.0, -30)))


@inline
def _other_users(usage: Links, parent: int, tail: int, head: int, directed: bool) -> int:
    count, wanted = 0, np.int32(head)
    for slot in range(1 if directed else 0, 2):
        for tour in range(usage.shape[2]):
            count += usage[tail, slot, tour] == wanted
        count -= usage[tail, slot, parent] == wanted
    return count


@inline
def _choose(nursery: Nursery, first: int, parent: int) -> None:
    for number in range(nursery.child.counts[EDITS]):
        entry, kept = nursery.child.edits[number], nursery.chosen[first + number]
        kept[0], kept[1], kept[2], kept[3] = entry[0], entry[1], entry[2], parent
