"""A memetic algorithm for fleets, with route-exchange crossover (after Nagata and Kobayashi, 2010).

In each generation every member is mutated by a spell of annealing. It then has children with a
mate: in each, a few of its routes are replaced by the mate's, and the stops that this leaves over
are put back. A child takes its parent's place if the annealing accepts it. The population shrinks,
worst first, so that the last of the budget goes to one solution.
"""

import math
from collections.abc import Iterator
from functools import partial

import attrs

from fuzzyroute.fuzzy.arrays import batches
from fuzzyroute.solvers.vrp.annealer import Annealer
from fuzzyroute.solvers.vrp.search import WORK_PER_RUN, FleetSearch

#: The share of the cooling after which the ancestor is cloned.
_CLONED_AT = 0.35
#: By default the population is the square root of the work for each stop, counted in these.
_WORK_PER_MEMBER = 1e5


@attrs.frozen
class Evolution:
    population: int | None
    children: int

    def anneal(self, search: FleetSearch, ancestor: Annealer, until: float) -> Iterator[Annealer]:
        size = self.population or _usual_size(search)
        members = [ancestor]
        for share, temperature in search.cooling(ancestor, until):
            wanted = _size_at(size, search.pool.size, share)
            members = sorted(members, key=lambda member: member.rank)[:wanted]
            for member in members:
                member.adopt(search.data)
            while len(members) < wanted and search.progress < until:
                members.append(members[0].clone(search.rng))
                yield ancestor
            self._pair(search, members)
            run = partial(Annealer.run, work=WORK_PER_RUN, temperature=temperature)
            for group in batches(len(members), search.pool.size):
                search.work += sum(search.pool.map(run, members[group]))
                for member in members[group]:
                    ancestor.consider(member.best, member.best_total)
                yield ancestor
                if search.progress >= until:
                    return

    def _pair(self, search: FleetSearch, members: list[Annealer]) -> None:
        """Give each member the next one, in a random order, as its mate."""
        order = search.rng.permutation(len(members)).tolist()
        for one, other in zip(order, order[1:] + order[:1], strict=True):
            if one != other:
                members[one].mate_with(members[other], self.children)


def _usual_size(search: FleetSearch) -> int:
    """As many members as the budget lets converge."""
    size = round(math.sqrt(search.work_per_stop / _WORK_PER_MEMBER))
    return min(max(size, 2, search.pool.size), 32)


def _size_at(size: int, threads: int, share: float) -> int:
    """The population is whole for half of its time, and then shrinks."""
    if share < _CLONED_AT:
        return 1
    left = (1 - share) / (1 - _CLONED_AT)
    return max(math.ceil(size * min(left * 2, 1)), min(threads, size))
