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
from fuzzyroute.solvers.vrp.tune import VALUES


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
                search.update(member)
            while len(members) < wanted and search.progress < until:
                members.append(search.annealer(members[0].current))
                members[-1].status["absence_price"] = members[0].status.absence_price
                members[-1].status.mean_leg = members[0].status.mean_leg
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
                members[one].mate_with(members[other], int(self.children * VALUES['kids']))


def _usual_size(search: FleetSearch) -> int:
    """As many members as the budget lets converge."""
    size = round(math.sqrt(search.work_per_stop / VALUES["pop"]))
    return min(max(size, 2, search.pool.size), 32)


def _size_at(size: int, threads: int, share: float) -> int:
    """The members are cloned once the ancestor has taken shape."""
    if share < VALUES["clone"]:
        return 1
    left = (1 - share) / (1 - VALUES["clone"])
    return max(math.ceil(size * min(left * VALUES["shrink"], 1)), min(threads, size))
