"""Weights that each lead to one kind of improvement on a route.

Summed channels are weighed by their slope. A maximised channel that raises the score costs
whatever a leg has above a cap, and trying each cap would find the optimum of a linear ranking
(Bertsimas and Sim). One that lowers the score pays for a single leg, so one leg gets a bonus.
"""

from typing import NamedTuple

import numpy as np

from fuzzyroute.evaluation.weights import Lineariser, Weights
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints

#: Caps are lowered below this many of the route's highest legs.
_CAP_RANKS = (1, 2, 4, 8)
#: These are the ranks of the most promising legs that are given a bonus.
_BONUS_RANKS = (0, 1, 2)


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
            rival = _rival(
                lineariser, weights, order, channel, -slope[channel], top, variation.rank
            )
            if rival is None:
                return None
            focus = np.array(rival[:2])
            weights = weights.with_bonus(*rival)
        else:  # the leg that holds the maximum is worth what it adds to the next highest
            holder = legs[:, channel].argmax()
            weights = weights.with_bonus(
                order[holder], heads[holder], -slope[channel] * (top - runner_up)
            )
    return Proposal(weights, focus) if len(focus) else None


def _rival(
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
    hopefuls = []
    for tails in legs.blocks():
        bonuses = worth * (lineariser.objective.channels(tails, legs.nodes)[0][..., channel] - top)
        once = (tails < legs.nodes) | ((legs.nodes == 0) & (not legs.closed))
        rows, heads = np.nonzero((bonuses > 0) & (once if legs.two_way else tails != legs.nodes))
        starts, bonus = tails[rows, 0], bonuses[rows, heads]
        promise = (
            bonus - weights.between(starts, heads) + np.maximum(leaving[starts], entering[heads])
        )
        hopefuls.append(np.column_stack([promise, starts, heads, bonus])[promise > 0])
    found = np.concatenate(hopefuls)
    if len(found) <= rank:
        return None
    _, tail, head, bonus = found[np.argsort(-found[:, 0], kind="stable")[rank]]
    return int(tail), int(head), float(bonus)
