"""Scores that no completion of a partial route can beat."""

from collections.abc import Generator, Iterator

import numpy as np

from fuzzyroute.evaluation.objective import Objective
from fuzzyroute.fuzzy.arrays import Floats, Ints, join
from fuzzyroute.fuzzy.criterion import Scores
from fuzzyroute.solvers.exact.held_karp import cost_to_go, least_through


class Bounds:
    """Bounds each channel, lets the arithmetic bound the corners, and ranks those.

    A wider left spread lowers a score, so the bounds need each channel's highest value as well
    as its lowest.
    """

    def __init__(self, objective: Objective, whole_tours: bool) -> None:
        self._whole_tours = whole_tours
        self._objective = objective
        self._criterion = criterion = objective.criterion
        self._possible = possible = objective.legs.possible
        self._legs, _ = objective.channels(objective.legs.nodes[:, None], objective.legs.nodes)
        largest = np.where(possible[..., None], self._legs, -np.inf).max(axis=1)
        if not whole_tours:  # a stop that is left out adds nothing
            largest = np.maximum(largest, criterion.neutral)
        self._highest = criterion.merge(criterion.combine(largest), objective.base)
        self._tables: dict[tuple[np.ufunc, bytes], Floats] = {}  # crisp times share one
        self._to_go: list[Floats] = []
        self._median_to_go: Floats | None = None
        self._score_to_go: Floats | None = None
        self._ruled_out = ~possible

    def prepare(self) -> Iterator[None]:
        """Work out the tables."""
        for summed, values in zip(self._criterion.summed, self._legs.T, strict=True):
            self._to_go.append((yield from self._table(values.T, np.add if summed else np.maximum)))

    def tighten(self, best: Scores) -> Iterator[None]:
        """Spend more on better bounds, for a search that is taking long."""
        if self._criterion.additive and self._criterion.summed.all():
            yield from self._tabulate_scores()
        elif self._whole_tours and not self._criterion.summed.all():
            yield from self._rule_out_wide_legs(best)

    def scores(self, so_far: Floats, unvisited: Ints, last: Ints) -> Scores:
        criterion = self._criterion
        cells = unvisited * len(self._legs) + last
        low = criterion.merge(so_far, join(*(table.take(cells) for table in self._to_go)))
        score, median = self._least_scores(low)
        if self._median_to_go is not None:
            reached = criterion.scores(criterion.decode(so_far))
            median = np.maximum(median, reached.median + self._median_to_go.take(cells))
            if self._score_to_go is not None:
                score = np.maximum(score, reached.score + self._score_to_go.take(cells))
        return Scores(score, median).without(low[:, 0] == np.inf)

    def _least_scores(self, low: Floats) -> Scores:
        low = np.where(low == np.inf, self._highest, low)
        corners = self._criterion.least_corners(low, np.maximum(low, self._highest))
        return self._criterion.scores(corners)

    def _tabulate_scores(self) -> Iterator[None]:
        """Corners have their least values on different routes; a linear score has one table."""
        criterion = self._criterion
        legs = criterion.scores(criterion.decode(self._legs))
        if criterion.linear:
            of_nothing = criterion.score(np.zeros(4))
            self._score_to_go = yield from self._table(legs.score - of_nothing, np.add)
        self._median_to_go = yield from self._table(legs.median, np.add)

    def _rule_out_wide_legs(self, best: Scores) -> Iterator[None]:
        """Rule out the widest legs, for as long as no tour that has one of them can win."""
        criterion, base = self._criterion, self._objective.base
        backward = {}
        for channel in np.flatnonzero(criterion.summed):
            backward[channel] = yield from self._table(self._legs[..., channel].T, np.add, True)
        least = np.array([table[-1, 0] for table in self._to_go])
        progress = True
        while progress:
            progress = False
            for channel in np.flatnonzero(~criterion.summed):
                values = np.where(self._ruled_out, -np.inf, self._legs[..., channel])
                self._highest[channel] = max(values.max(), base[channel], least[channel])
                tail, head = divmod(int(values.argmax()), len(values))
                if values[tail, head] == -np.inf:
                    return
                others = least.copy()
                for summed, table in backward.items():
                    others[summed] = least_through(self._to_go[summed], table, tail, head)
                low = criterion.merge(criterion.merge(others, self._legs[tail, head]), base)
                if np.isinf(others).any() or not self._least_scores(low).beats(best):
                    self._ruled_out[tail, head] = progress = True
                yield None

    def _table(
        self, values: Floats, combine: np.ufunc, backward: bool = False
    ) -> Generator[None, None, Floats]:
        values = np.where(self._possible.T if backward else self._possible, values, np.inf)
        key = combine, values.tobytes()
        if key not in self._tables:
            self._tables[key] = yield from cost_to_go(values, combine)
        return self._tables[key]
