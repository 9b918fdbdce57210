"""Grades that no completion of a partial route can beat."""

from collections.abc import Generator
from typing import Self

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints, join
from fuzzyroute.search.criterion import NO_GRADE, Grades
from fuzzyroute.search.objective import Objective
from fuzzyroute.solvers.exhaustive.held_karp import cost_to_go


@attrs.frozen(eq=False)
class Bounds:
    objective: Objective
    #: For each channel, the least that finishing can add: see `cost_to_go`.
    tables: list[Floats]
    #: For each channel, the most that any tour can reach.
    highest: Floats

    @classmethod
    def build(cls, objective: Objective) -> Generator[None, None, Self]:
        legs, criterion = objective.legs, objective.criterion
        channels, _ = objective.channels(legs.nodes[:, None], legs.nodes)
        tables: dict[tuple[bool, bytes], Floats] = {}  # crisp times have four equal channels
        keys = []
        for summed, values in zip(criterion.summed, np.moveaxis(channels, -1, 0), strict=True):
            values = np.where(legs.possible, values, np.inf)
            keys.append(key := (summed, values.tobytes()))
            if key not in tables:
                tables[key] = yield from cost_to_go(values, np.add if summed else np.maximum)
        dearest = np.where(legs.possible[..., None], channels, -np.inf).max(axis=1)
        highest = criterion.merge(criterion.combine(dearest), objective.base)
        return cls(objective, [tables[key] for key in keys], highest)

    def grade(self, so_far: Floats, unvisited: Ints, last: Ints) -> Grades:
        criterion = self.objective.criterion
        cells = unvisited * self.objective.legs.size + last
        low = criterion.merge(so_far, join(*(table.take(cells) for table in self.tables)))
        stuck = low[:, 0] == np.inf
        low[stuck] = self.highest
        high = np.broadcast_to(self.highest, low.shape)
        grades = criterion.grade(criterion.least_corners(low, high))
        return Grades(*(np.where(stuck, NO_GRADE.score, part) for part in grades))
