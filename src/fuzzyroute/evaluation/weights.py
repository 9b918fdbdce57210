"""Crisp leg weights that stand in for the objective."""

from collections.abc import Callable
from functools import cached_property

import attrs
import numpy as np
from numpy.typing import ArrayLike

from fuzzyroute.errors import UnsupportedError
from fuzzyroute.evaluation.legs import LegTable
from fuzzyroute.evaluation.objective import Objective
from fuzzyroute.evaluation.slopes import (
    MEDIAN_SLOPE,
    channel_slope,
    corner_slope,
    plateau_edge,
)
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.measures import median_average
from fuzzyroute.network.roads import RoadGeometry

#: Past this many stops, coordinates are weighed by distance alone and never become a matrix.
MOST_POINTS_TABULATED = 2_500
_SAMPLED_ROWS = 64


@attrs.frozen(eq=False)
class Weights:
    """A crisp number for each leg, infinite where there is none. A route's sum guides a search."""

    legs: LegTable
    #: Weighs legs on demand, from tails and heads. None means that each weighs its length.
    price: Callable[[Ints, Ints], Floats] | None = None

    @property
    def symmetric(self) -> bool:
        """Whether every tour weighs the same in both directions."""
        return self.legs.two_way and self.legs.closed

    def between(self, tails: ArrayLike, heads: ArrayLike) -> Floats:
        """Return the weights of legs between nodes, which broadcast."""
        return (self.price or self.legs.lengths)(np.asarray(tails), np.asarray(heads))

    def matrix(self) -> Floats:
        """Return all weights as a new array. Large problems on coordinates are refused."""
        if _too_many_points(self.legs):
            raise UnsupportedError(
                f"Coordinates become a matrix of weights only up to {MOST_POINTS_TABULATED:,} "
                f"stops, and this problem has {self.legs.size:,}."
            )
        return np.concatenate([self.between(rows, self.legs.nodes) for rows in self.legs.blocks()])

    def with_bonus(self, tail: int, head: int, bonus: float) -> "Weights":
        """Make one leg lighter; on a two-way network, in both directions."""
        mirrored = self.legs.two_way and (self.legs.closed or 0 not in (tail, head))

        def price(tails: Ints, heads: Ints) -> Floats:
            weights = self.between(tails, heads)
            for a, b in [(tail, head), (head, tail)][: 1 + mirrored]:
                if (tails == a).any():
                    weights = np.where((tails == a) & (heads == b), weights - bonus, weights)
            return weights

        return Weights(self.legs, price)


@attrs.frozen(eq=False)
class Lineariser:
    """Makes weights for one objective."""

    objective: Objective

    @cached_property
    def by_length(self) -> bool:
        """Whether the shortest route is the best, or the problem too large to say otherwise."""
        legs, criterion = self.objective.legs, self.objective.criterion
        pace = legs.roads.pace
        if pace is None or not criterion.monotone:
            return _too_many_points(legs)
        lengths = legs.lengths(legs.nodes, np.roll(legs.nodes, 1))
        scale = lengths[np.isfinite(lengths)].max(initial=0) or 1.0
        factors = np.array([[1.0], [0.25], [4.0]])
        channels = criterion.encode(factors * scale * pace)
        expected = channels[0] * np.where(criterion.summed, factors, 1)
        return bool(np.allclose(channels, expected, rtol=1e-9, atol=0)) or _too_many_points(legs)

    @property
    def final(self) -> bool:
        """Whether the weights are the same near every route."""
        return self.by_length or self.objective.criterion.linear

    def near(self, order: Ints | None = None) -> Weights:
        """Return weights that follow the score near an order, or near a typical short route."""
        if self.by_length:
            return Weights(self.objective.legs)
        if self.objective.criterion.linear:
            return self.of_legs(self.objective.criterion.score)
        if order is None:
            return self.along(self._typical_total(), capped=False)
        return self.along(self.objective.totals(order)[0], capped=True)

    def along(self, total: Floats, capped: bool) -> Weights:
        """Weigh legs by the score's slope at a total; on a plateau, by the slope at its edge."""
        criterion = self.objective.criterion
        corners = criterion.decode(total)
        by_corner = corner_slope(criterion, corners)
        if by_corner is None:
            by_corner = plateau_edge(criterion, corners)
        slope = channel_slope(criterion, total, MEDIAN_SLOPE if by_corner is None else by_corner)
        if not slope[criterion.summed].any():
            return self.of_legs(median_average)
        return self.of_channels(slope, total if capped else None)

    def of_legs(self, defuzzify: Callable[[Floats], Floats]) -> Weights:
        """Weigh each leg by itself."""

        def price(tails: Ints, heads: Ints) -> Floats:
            times, missing = self.objective.legs.real_times(tails, heads)
            return np.where(missing, np.inf, defuzzify(times))

        return Weights(self.objective.legs, price)

    def of_channels(self, slope: Floats, caps: Floats | None) -> Weights:
        """Weigh summed channels by their slope, and maximised ones by their excess over a cap."""
        summed = self.objective.criterion.summed
        capped = (
            [] if caps is None else [(c, caps[c]) for c in np.flatnonzero(~summed & (slope > 0))]
        )

        def price(tails: Ints, heads: Ints) -> Floats:
            channels, missing = self.objective.channels(tails, heads)
            weights = np.where(missing, np.inf, 0.0)
            for channel in np.flatnonzero(summed & (slope != 0)):
                weights += slope[channel] * channels[..., channel]
            for channel, cap in capped:
                weights += slope[channel] * np.maximum(channels[..., channel] - cap, 0)
            return weights

        return Weights(self.objective.legs, price)

    def _typical_total(self) -> Floats:
        """Estimate a short route's channels from the second-shortest leg out of some nodes."""
        legs, criterion = self.objective.legs, self.objective.criterion
        tails = legs.nodes[1 :: max(1, legs.size // _SAMPLED_ROWS)]
        medians = median_average(legs.times(tails[:, None], legs.nodes[1:]))
        rank = min(2, legs.size - 2)  # the shortest of all leads from a node to itself
        channels, _ = self.objective.channels(tails, np.argpartition(medians, rank)[:, rank] + 1)
        total = criterion.combine(channels) * np.where(criterion.summed, legs.size / len(tails), 1)
        return criterion.merge(total, self.objective.base)


def _too_many_points(legs: LegTable) -> bool:
    return isinstance(legs.roads, RoadGeometry) and legs.size > MOST_POINTS_TABULATED
