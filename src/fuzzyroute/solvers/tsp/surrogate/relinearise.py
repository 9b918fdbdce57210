"""Improve the best route by linearising the score at it, and reoptimising on those weights.

Summed channels are weighed by their slope. A maximised channel that raises the score costs
whatever a leg has above a cap, and trying each cap would find the optimum of a linear ranking
(Bertsimas and Sim, 2003). One that lowers the score counts a single leg, so one leg gets a bonus.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.evaluation.slopes import MEDIAN_SLOPE, channel_slope, corner_slope, plateau_edge
from fuzzyroute.evaluation.weights import Lineariser, Weights
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints, batches
from fuzzyroute.fuzzy.criterion import Scores
from fuzzyroute.solvers.tsp.chained_lk import kick_and_repair
from fuzzyroute.solvers.tsp.lin_kernighan import descend
from fuzzyroute.solvers.tsp.scaling import to_costs, to_nodes, to_orders, to_tour
from fuzzyroute.solvers.tsp.tour import activate_all, load, new_tour

#: Caps are lowered below this many of the route's highest legs.
_CAP_RANKS = (1, 2, 4, 8)
#: These are the ranks of the most promising legs that are given a bonus.
_BONUS_RANKS = (0, 1, 2)
#: Each round weighs every leg again. Together they may weigh about this many, within these bounds.
_LEGS_WEIGHED, _MIN_ROUNDS, _MAX_ROUNDS = 10_000_000, 2, 40
_KICKS_PER_NODE, _MAX_KICKS, _KICKS_PER_STEP = 10, 2_000, 200


class Variation(NamedTuple):
    """What to change about the weights near a route. Without a channel, nothing is changed."""

    channel: int | None = None
    rank: int = 0


class Proposal(NamedTuple):
    weights: Weights
    #: The nodes around which these weights ask for a change.
    focus: Ints


def variations(summed: Bools, slope: Floats) -> list[Variation]:
    found = [
        Variation(int(channel), rank)
        for channel in np.flatnonzero(~summed & (slope != 0))
        for rank in (_CAP_RANKS if slope[channel] > 0 else _BONUS_RANKS)
    ]
    return [Variation(), *sorted(found, key=lambda variation: variation.rank)]


def propose(
    lineariser: Lineariser, order: Ints, slope: Floats, variation: Variation
) -> Proposal | None:
    """Return the varied weights, or None if the variation cannot help this route."""
    objective = lineariser.objective
    heads = np.roll(order, -1)
    legs, _ = objective.channels(order, heads)
    caps = objective.totals(order)[0].copy()
    varied, focus = variation.channel, order
    if varied is not None and slope[varied] > 0:
        values = legs[:, varied]
        caps[varied] = max(np.sort(values)[::-1][: variation.rank + 1][-1], objective.base[varied])
        focus = np.append(order[values > caps[varied]], heads[values > caps[varied]])
    weights = lineariser.of_channels(slope, caps)
    for channel in np.flatnonzero(~objective.criterion.summed & (slope < 0)).tolist():
        runner_up, top = np.maximum(np.sort(legs[:, channel])[-2:], objective.base[channel])
        if channel == varied:
            bonus_leg = _bonus_leg(
                lineariser, weights, order, channel, -slope[channel], top, variation.rank
            )
            if bonus_leg is None:
                return None
            focus = np.array(bonus_leg[:2])
            weights = weights.with_bonus(*bonus_leg)
        else:  # the leg that holds the maximum is worth what it adds to the next highest
            holder = legs[:, channel].argmax()
            weights = weights.with_bonus(
                order[holder], heads[holder], -slope[channel] * (top - runner_up)
            )
    return Proposal(weights, focus) if len(focus) else None


def _bonus_leg(
    lineariser: Lineariser,
    weights: Weights,
    order: Ints,
    channel: int,
    worth: float,
    top: float,
    rank: int,
) -> tuple[int, int, float] | None:
    """Find a leg whose higher value may repay the detour. Return its ends and its bonus."""
    legs, after = weights.legs, np.roll(order, -1)
    leaving, entering = np.empty((2, len(order)))
    leaving[order] = entering[after] = weights.between(order, after)
    candidates = []
    for tails in legs.blocks():
        bonuses = worth * (lineariser.objective.channels(tails, legs.nodes)[0][..., channel] - top)
        once = (tails < legs.nodes) | ((legs.nodes == 0) & (not legs.closed))
        rows, heads = np.nonzero((bonuses > 0) & (once if legs.two_way else tails != legs.nodes))
        starts, bonus = tails[rows, 0], bonuses[rows, heads]
        net_gain = (
            bonus - weights.between(starts, heads) + np.maximum(leaving[starts], entering[heads])
        )
        candidates.append(np.column_stack([net_gain, starts, heads, bonus])[net_gain > 0])
    found = np.concatenate(candidates)
    if len(found) <= rank:
        return None
    _, tail, head, bonus = found[np.argsort(-found[:, 0], kind="stable")[rank]]
    return int(tail), int(head), float(bonus)


def relinearise(request: Request) -> Iterator[Step]:
    """Follow the score's slope. On a plateau, head for its edge and then for a low median."""
    if request.best is None:
        return
    criterion = request.objective.criterion
    rounds = int(np.clip(_LEGS_WEIGHED // request.size**2, _MIN_ROUNDS, _MAX_ROUNDS))
    if (edge := plateau_edge(criterion, request.objective.duration(request.best))) is not None:
        rounds //= 2
        yield from _follow_slope(request, edge, rounds)
    yield from _follow_slope(request, None, rounds)
    # A route with a lower median may lie off the plateau's far edge: keep some distance from it.
    corners = request.objective.duration(request.best)
    if (edge := plateau_edge(criterion, corners, shorter=False)) is not None:
        for share in (0.1, 0.3, 0.6):
            yield from _follow_slope(request, (1 - share) * MEDIAN_SLOPE + share * edge, rounds=1)


def reoptimise(request: Request, proposal: Proposal, order: Ints) -> Generator[None, None, Ints]:
    """Run chained Lin-Kernighan from an order, kicking around the focus."""
    legs = proposal.weights.legs
    costs = yield from to_costs(proposal.weights, known=order)
    start = to_tour(legs, order)
    tour = new_tour(len(start), request.rng)
    load(tour, start)
    activate_all(tour, start)
    yield from descend(costs, tour)
    count = min(_KICKS_PER_NODE * len(proposal.focus), len(start), _MAX_KICKS)
    centres = request.rng.choice(to_nodes(legs, proposal.focus), count)
    for batch in batches(count, _KICKS_PER_STEP):
        kick_and_repair(costs, tour, centres[batch])
        yield None
    found = to_orders(legs, tour.order)
    return np.roll(found, -int(found.argmin()))


def _follow_slope(request: Request, corner_weights: Floats | None, rounds: int) -> Iterator[Step]:
    """Try the variations in turn until none improves the score, or the given sum of corners."""
    objective = request.objective
    criterion = objective.criterion

    def value(order: Ints) -> Scores:
        total, gaps = objective.totals(order)
        if corner_weights is None or gaps:
            return objective.score_totals(total, gaps)
        return Scores(criterion.decode(total) @ corner_weights, np.zeros(()))

    order, turn, idle = request.best, 0, 0
    while order is not None and rounds > 0:
        total = objective.totals(order)[0]
        toward = (
            corner_slope(criterion, criterion.decode(total))
            if corner_weights is None
            else corner_weights
        )
        slope = channel_slope(criterion, total, MEDIAN_SLOPE if toward is None else toward)
        options = variations(criterion.summed, slope)
        if idle >= len(options):
            return
        proposal = propose(request.lineariser, order, slope, options[turn % len(options)])
        turn, idle = turn + 1, idle + 1
        yield None
        rounds -= 1
        if proposal is not None:
            found = yield from reoptimise(request, proposal, order)
            yield found
            if value(found).beats(value(order)):
                order, idle = found, 0
