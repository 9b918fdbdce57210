"""Improve the best route by short searches on varied weights."""

from collections.abc import Generator, Iterator

import numpy as np

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.evaluation.slopes import MEDIAN_SLOPE, channel_slope, corner_slope, plateau_edge
from fuzzyroute.fuzzy.arrays import Floats, Ints, batches
from fuzzyroute.fuzzy.criterion import Scores
from fuzzyroute.solvers.tsp.kicks import kick_and_repair
from fuzzyroute.solvers.tsp.lin_kernighan import descend
from fuzzyroute.solvers.tsp.surrogate.variations import Proposal, propose, variations
from fuzzyroute.solvers.tsp.tour import load, new_tour, wake_all
from fuzzyroute.solvers.tsp.translation import to_costs, to_nodes, to_orders, to_tour

#: Each round weighs every leg again. Together they may weigh about this many, within these bounds.
_LEGS_WEIGHED, _FEWEST_ROUNDS, _MOST_ROUNDS = 10_000_000, 2, 40
_KICKS_PER_NODE, _MOST_KICKS, _KICKS_PER_STEP = 10, 2_000, 200


def refine(request: Request) -> Iterator[Step]:
    """Follow the score's slope. On a plateau, head for its edge and then for a low median."""
    if request.best is None:
        return
    criterion = request.objective.criterion
    rounds = int(np.clip(_LEGS_WEIGHED // request.size**2, _FEWEST_ROUNDS, _MOST_ROUNDS))
    if (edge := plateau_edge(criterion, request.objective.duration(request.best))) is not None:
        rounds //= 2
        yield from _pursue(request, edge, rounds)
    yield from _pursue(request, None, rounds)
    # A route with a lower median may lie off the plateau's far edge: keep some distance from it.
    corners = request.objective.duration(request.best)
    if (edge := plateau_edge(criterion, corners, shorter=False)) is not None:
        for share in (0.1, 0.3, 0.6):
            yield from _pursue(request, (1 - share) * MEDIAN_SLOPE + share * edge, rounds=1)


def settle(request: Request, proposal: Proposal, order: Ints) -> Generator[None, None, Ints]:
    """Run chained Lin-Kernighan from an order, kicking around the focus."""
    legs = proposal.weights.legs
    costs = yield from to_costs(proposal.weights, known=order)
    start = to_tour(legs, order)
    tour = new_tour(len(start), request.rng)
    load(tour, start)
    wake_all(tour, start)
    yield from descend(costs, tour)
    count = min(_KICKS_PER_NODE * len(proposal.focus), len(start), _MOST_KICKS)
    centres = request.rng.choice(to_nodes(legs, proposal.focus), count)
    for batch in batches(count, _KICKS_PER_STEP):
        kick_and_repair(costs, tour, centres[batch])
        yield None
    found = to_orders(legs, tour.order)
    return np.roll(found, -int(found.argmin()))


def _pursue(request: Request, lean: Floats | None, rounds: int) -> Iterator[Step]:
    """Go round the variations until none helps, by the score or else by a blend of corners."""
    objective = request.objective
    criterion = objective.criterion

    def merit(order: Ints) -> Scores:
        total, gaps = objective.totals(order)
        if lean is None or gaps:
            return objective.score_totals(total, gaps)
        return Scores(criterion.decode(total) @ lean, np.zeros(()))

    order, turn, idle = request.best, 0, 0
    while order is not None and rounds > 0:
        total = objective.totals(order)[0]
        toward = corner_slope(criterion, criterion.decode(total)) if lean is None else lean
        slope = channel_slope(criterion, total, MEDIAN_SLOPE if toward is None else toward)
        options = variations(criterion.summed, slope)
        if idle >= len(options):
            return
        proposal = propose(request.lineariser, order, slope, options[turn % len(options)])
        turn, idle = turn + 1, idle + 1
        yield None
        rounds -= 1
        if proposal is not None:
            found = yield from settle(request, proposal, order)
            yield found
            if merit(found).beats(merit(order)):
                order, idle = found, 0
