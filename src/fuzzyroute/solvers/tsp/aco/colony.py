"""The colony's iterations: send ants, lay trails, and start afresh when nothing improves."""

from collections.abc import Generator, Iterator

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.solvers.tsp.aco.ants import Trails, lay_trails, new_memory, send_ants
from fuzzyroute.solvers.tsp.costs import FORWARD, MISSING, UNBOUNDED, Costs
from fuzzyroute.solvers.tsp.errand import Errand
from fuzzyroute.solvers.tsp.team import Team
from fuzzyroute.solvers.tsp.tour import Tour

#: The floor of the trails, whose ceiling is 1.
_FAINTEST = 0.1
#: A colony ends after this many ants for each node have brought no improvement.
_PATIENCE = 5
_LEAST_PATIENCE = 1_000
#: With no deadline it also ends after this many times as many ants.
_LIFETIME = 2
_FRUITLESS_COLONIES = 6
#: An ant's tour may be this many usual steps longer than the colony's, and still replace it.
_SLACK = 0.5


@attrs.frozen
class Colony:
    ants: int
    beta: float
    rho: float
    detours: int

    def search(self, errand: Errand) -> Iterator[Ints | None]:
        """Run one colony or, given a deadline, ever more patient ones."""
        patience = max(_LEAST_PATIENCE, _PATIENCE * errand.size)
        shortest, fruitless, start = UNBOUNDED, 0, errand.start
        while fruitless < _FRUITLESS_COLONIES:
            length = yield from self._forage(errand, start, patience)
            if not errand.timed:
                return
            fruitless = 0 if length < shortest else fruitless + 1
            shortest, patience, start = min(shortest, length), patience * 3 // 2, None

    def _forage(
        self, errand: Errand, start: Ints | None, patience: int
    ) -> Generator[Ints | None, None, int]:
        costs, team = errand.costs, Team(errand)
        yield from team.begin(start)
        best, shortest = team.tour.order.copy(), team.length
        step = _usual_step(costs)
        trails = Trails(np.ones(costs.near.shape[1:]), _visibility(costs, step, self.beta))
        memories = [new_memory(errand.size, self.detours) for _ in range(errand.workers.size)]

        def walk(thread: int, tour: Tour) -> int:
            return send_ants(costs, trails, tour, memories[thread], self.ants, _SLACK * step)

        idle = sent = 0
        while idle < patience and (errand.timed or sent < _LIFETIME * patience):
            team.run(walk)
            lay_trails(costs, trails, team.tour, self.rho, _FAINTEST)
            idle, sent = (count + self.ants * len(memories) for count in (idle, sent))
            if team.length < shortest:
                best, shortest, idle = team.tour.order.copy(), team.length, 0
            yield best
        return shortest


def _usual_step(costs: Costs) -> float:
    """Return by how much a node's third choice usually costs more than its first."""
    first, _, third = costs.near_cost[FORWARD, :, :3].T
    real = (first >= 0) & (third < MISSING)
    return float((third - first)[real].mean()) if real.any() else 0.0


def _visibility(costs: Costs, step: float, beta: float) -> Floats:
    """Prefer cheap legs, judging by the extra over the cheapest, since costs have no true zero."""
    prices = np.maximum(costs.near_cost[FORWARD], 0)
    extra = (prices - prices[:, :1]) / max(step, 1.0)
    return np.asarray((2 + extra) ** -beta)
