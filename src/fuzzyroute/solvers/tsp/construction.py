"""First tours."""

from fuzzyroute.solvers.runtime.jit import inline, kernel
from fuzzyroute.solvers.runtime.rng import below, uniform
from fuzzyroute.solvers.tsp.costs import FORWARD, UNBOUNDED, Costs, cost
from fuzzyroute.solvers.tsp.tour import Tour, wake

#: With no candidate left, the nearest of at most this many unvisited nodes is taken.
_MOST_SCANNED = 1_000


@kernel
def wander(costs: Costs, tour: Tour, whim: float) -> None:
    """Go from a random node to near unvisited ones, passing each over with chance `whim`.

    Every node is left awake.
    """
    size = len(tour.order)
    node = tour.order[below(tour.rng_state, size)]
    for done in range(size):
        # The visited nodes are the first in the order.
        other, slot = tour.order[done], tour.position[node]
        tour.order[done], tour.order[slot] = node, other
        tour.position[other], tour.position[node] = slot, done
        wake(tour, node)
        if done + 1 < size:
            node = _next_node(costs, tour, done, whim)


@inline
def _next_node(costs: Costs, tour: Tour, done: int, whim: float) -> int:
    node, chosen = tour.order[done], -1
    for other in costs.near[FORWARD, node]:
        if tour.position[other] > done:
            chosen = other
            if uniform(tour.rng_state) >= whim:
                break
    if chosen < 0:
        least, left = UNBOUNDED, len(tour.order) - done - 1
        for position in range(done + 1, len(tour.order), 1 + left // _MOST_SCANNED):
            price = cost(costs, node, tour.order[position])
            if price < least:
                chosen, least = tour.order[position], price
    return chosen
