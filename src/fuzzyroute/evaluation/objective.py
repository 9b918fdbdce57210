"""The exact score of routes, a batch at a time."""

from functools import cached_property

import attrs
import numpy as np

from fuzzyroute.evaluation.legs import LegTable
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.fuzzy.criterion import Criterion, Scores


@attrs.frozen(eq=False)
class Objective:
    """A criterion applied to a leg table. An order is a permutation of the nodes."""

    legs: LegTable
    criterion: Criterion
    #: The service times that are not zero, as shape (count, 4).
    services: Floats

    @cached_property
    def base(self) -> Floats:
        """The channels that every route has, whatever its order."""
        channels = np.vstack([self.criterion.neutral, self.criterion.encode(self.services)])
        return self.criterion.combine(channels)

    def channels(self, tails: Ints, heads: Ints) -> tuple[Floats, Bools]:
        """Return legs as shape (..., channels), and which are missing; those count as no time."""
        times, missing = self.legs.real_times(tails, heads)
        channels = self.criterion.encode(times)
        if self.legs.has_free_end:
            absent = self.legs.absent(tails, heads)[..., None]
            channels = np.where(absent, self.criterion.neutral, channels)
        return channels, missing

    def totals(self, orders: Ints) -> tuple[Floats, Ints]:
        """Return the combined channels of orders, and how many missing legs each uses."""
        channels, missing = self.channels(orders, np.roll(orders, -1, axis=-1))
        combined = self.criterion.merge(self.criterion.combine(channels), self.base)
        return combined, np.asarray(missing.sum(axis=-1))

    def duration(self, orders: Ints) -> Floats:
        return self.criterion.decode(self.totals(orders)[0])

    def score_totals(self, channels: Floats, gaps: Ints | None = None) -> Scores:
        """Score combined channels. `gaps` counts the missing legs in each."""
        scores = self.criterion.scores(self.criterion.decode(channels))
        return scores if gaps is None or not gaps.any() else scores.without(gaps > 0)

    def scores(self, orders: Ints) -> Scores:
        """Shape (..., size) in, shape (...) out. An order with a missing leg gets `WORST`."""
        return self.score_totals(*self.totals(orders))
