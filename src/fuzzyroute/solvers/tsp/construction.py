"""Randomised nearest-neighbour construction of a first tour."""

from fuzzyroute.solvers.runtime.jit import inline, kernel
from fuzzyroute.solvers.runtime.rng import below, uniform
from fuzzyroute.solvers.tsp.costs import FORWARD, UNBOUNDED, Costs, cost
from fuzzyroute.solvers.tsp.tour import Tour, activate

#: With no candidate left, the nearest of at most this many unvisited nodes is taken.
_MAX_SCANNED = 1_000


@kernel
def nearest_neighbour_tour(costs: Costs, tour: Tour, skip_probability: float) -> None:
    """Build a tour from a random node, skipping each unvisited neighbour with some probability.

    Every node is left active.
    """
    size = len(tour.order)
    node = tour.order[below(tour.rng_state, size)]
    for done in range(size):
        # The visited nodes are the first in the order.
        other, slot = tour.order[done], tour.position[node]
        tour.order[done], tour.order[slot] = node, other
        tour.position[other], tour.position[node] = slot, done
        activate(tour, node)
        if done + 1 < size:
            node = _next_node(costs, tour, done, skip_probability)


@inline
def _next_node(costs: Costs, tour: Tour, done: int, skip_probability: float) -> int:
    node, chosen = tour.order[done], -1
    for other in costs.neighbours[FORWARD, node]:
        if tour.position[other] > done:
            chosen = other
            if uniform(tour.rng_state) >= skip_probability:
                break
    if chosen < 0:
        least, left = UNBOUNDED, len(tour.order) - done - 1
        for position in range(done + 1, len(tour.order), 1 + left // _MAX_SCANNED):
            price = cost(costs, node, tour.order[position])
            if price < least:
                chosen, least = tour.order[position], price
    return chosen
