"""A focused ant colony for fleets (after Skinderowicz, 2022), with MAX-MIN trails.

An ant follows the colony's solution but for a few detours. In each it takes some stops out and
puts them back, drawn to the legs that have strong trails. Annealing decides whether the colony
moves to what the ant has built. After all ants, trails evaporate and the colony's legs gain.
"""

from collections.abc import Iterator

import attrs
import numpy as np

from fuzzyroute.solvers.vrp.annealer import Annealer
from fuzzyroute.solvers.vrp.parallel import ParallelAnnealing
from fuzzyroute.solvers.vrp.search import WORK_PER_RUN, FleetSearch
from fuzzyroute.solvers.vrp.tune import VALUES

#: About the work of one ruin and recreate.
_WORK_PER_DETOUR = 500


@attrs.frozen
class Colony:
    ants: int
    beta: float
    rho: float
    detours: int

    def anneal(self, search: FleetSearch, colony: Annealer, until: float) -> Iterator[Annealer]:
        trails = np.zeros(search.data.neighbours.shape, dtype=np.float32)
        colony.state = colony.state._replace(trails=trails)
        threads, leg = ParallelAnnealing(colony, search.pool, search.rng), colony.mean_leg()
        work, done = self.ants * self.detours * _WORK_PER_DETOUR, 0.0
        for _, temperature in search.cooling(colony, until):
            weight = VALUES["trail"] * leg + VALUES["trailT"] * temperature
            colony.status.trail_weight = weight / max(self.beta, 0.1)
            spent = threads.run(min(work, WORK_PER_RUN), temperature)
            search.work, done = search.work + spent, done + spent
            if done >= work:
                done = 0.0
                self._deposit(colony, search.rng)
            yield colony

    def _deposit(self, colony: Annealer, rng) -> None:
        """Trails stay between 0 and 1, where 1 is a leg that the colony has long been driving."""
        neighbours, trails = colony.data.neighbours, colony.state.trails
        successors = colony.best if VALUES["elite"] else colony.current
        stops = np.arange(len(neighbours))[:, None]
        is_driven = (successors[stops] == neighbours) | (successors[neighbours] == stops)
        trails += np.float32(self.rho) * (is_driven - trails)
        if VALUES["focus"]:
            doubt = (trails * (1 - trails)).sum(axis=1)
            doubt = doubt / (doubt.mean() or 1) * VALUES["focus"] + 1
            marks = (np.arange(len(doubt)) + rng.random()) / len(doubt) * doubt.sum()
            colony.state.seeds[:] = np.searchsorted(doubt.cumsum(), marks).clip(0, len(doubt) - 1)
