"""A focused ant colony for fleets (after Skinderowicz, 2022), with bounded trails.

An ant follows the colony's solution but for a few detours, mostly where the trails disagree. In
each it takes some stops out and puts them back, drawn to the legs that have strong trails.
Annealing decides whether the colony moves to what the ant has built. After all ants, trails
evaporate and the colony's legs gain.
"""

from collections.abc import Iterator

import attrs
import numpy as np

from fuzzyroute.solvers.vrp.annealer import Annealer
from fuzzyroute.solvers.vrp.parallel import ParallelAnnealing
from fuzzyroute.solvers.vrp.search import WORK_PER_RUN, FleetSearch

#: About the work of one ruin and recreate.
_WORK_PER_DETOUR = 500
#: The strongest trail makes a leg seem cheaper by this share of a mean leg, when `beta` is 1.
_ATTRACTION = 0.03
#: How many detours are placed by the trails for each that is placed evenly.
_FOCUS = 2


@attrs.frozen
class Colony:
    ants: int
    beta: float
    rho: float
    detours: int

    def anneal(self, search: FleetSearch, colony: Annealer, until: float) -> Iterator[Annealer]:
        trails = np.zeros(search.data.neighbours.shape, dtype=np.float32)
        colony.state = colony.state._replace(trails=trails)
        colony.status.trail_weight = _ATTRACTION * colony.mean_leg() / max(self.beta, 0.1)
        threads = ParallelAnnealing(colony, search.pool, search.rng)
        work, done = self.ants * self.detours * _WORK_PER_DETOUR, 0.0
        for _, temperature in search.cooling(colony, until):
            spent = threads.run(min(work, WORK_PER_RUN), temperature)
            search.work, done = search.work + spent, done + spent
            if done >= work:
                done = 0.0
                self.update_trails(colony)
                _place_detours(colony, search.rng)
            yield colony

    def update_trails(self, colony: Annealer) -> None:
        """Trails stay between 0 and 1, where 1 is a leg that the colony has long been driving."""
        neighbours, trails, successors = colony.data.neighbours, colony.state.trails, colony.current
        stops = np.arange(len(neighbours))[:, None]
        is_driven = (successors[stops] == neighbours) | (successors[neighbours] == stops)
        trails += np.float32(self.rho) * (is_driven - trails)


def _place_detours(colony: Annealer, rng: np.random.Generator) -> None:
    """Let more detours begin at stops whose trails are neither strong nor gone."""
    trails = colony.state.trails
    doubts = (trails * (1 - trails)).sum(axis=1, dtype=float)
    weights = (1 + _FOCUS * doubts / (doubts.mean() or 1.0)).cumsum()
    marks = (np.arange(len(weights)) + rng.random()) / len(weights) * weights[-1]
    colony.state.seeds[:] = np.searchsorted(weights[:-1], marks)
