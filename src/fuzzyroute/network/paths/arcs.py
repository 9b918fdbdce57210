"""Roads as directed arcs, with one chosen wherever several are parallel."""

from typing import Self

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints, positions_in
from fuzzyroute.fuzzy.measures import median_average
from fuzzyroute.network.roads import RoadList, Roads


@attrs.frozen(eq=False)
class Arcs:
    """At most one road for each ordered pair of different places, sorted by pair."""

    size: int
    pairs: Ints  # tail * size + head
    roads: Ints  # positions in the road list

    @classmethod
    def cheapest(cls, roads: RoadList, weights: Floats) -> Self:
        """Keep the road of least weight; of equals, the one of least median average."""
        numbers = np.flatnonzero(roads.tails != roads.heads)
        tails, heads = roads.tails[numbers], roads.heads[numbers]
        pairs = tails * roads.size + heads
        if roads.symmetric:
            pairs, numbers = np.append(pairs, heads * roads.size + tails), np.tile(numbers, 2)
        order = np.lexsort((numbers, median_average(roads.times)[numbers], weights[numbers], pairs))
        pairs, first = np.unique(pairs[order], return_index=True)
        return cls(roads.size, pairs, numbers[order][first])

    def find(self, tails: Ints, heads: Ints) -> tuple[Ints, Bools]:
        """Return the road for each pair, and whether there is one."""
        slots = positions_in(self.pairs, tails * self.size + heads)
        return self.roads[slots] if len(self.roads) else slots, slots >= 0


def direct_times(roads: Roads, tails: Ints, heads: Ints) -> Floats:
    """Return the time of the quickest single road for each pair, or infinity if there is none."""
    if not isinstance(roads, RoadList):
        return roads.between(tails, heads)
    numbers, found = Arcs.cheapest(roads, roads.times.mean(axis=1)).find(tails, heads)
    times = np.full((len(tails), 4), np.inf)
    times[found] = roads.times[numbers[found]]
    return times
