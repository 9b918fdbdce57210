"""Seeded problems for solvers, on which ignoring a feature gives routes that are not allowed."""

from collections.abc import Set

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE, Vehicle
from fuzzyroute.network.network import Network

TOUR_FEATURES = ("one-way", "sparse", "open")
DAY_FEATURES = ("fleet", "windows", "shifts", "capacity")
FEATURES = TOUR_FEATURES + DAY_FEATURES

#: No corner of a leg lies outside this range, so any two legs take longer than any one.
_SHORTEST, _LONGEST = 100, 199


@attrs.frozen
class Trial:
    """A recipe for a problem and its settings."""

    features: Set[str]
    #: How many calls there are besides the depots.
    calls: int
    seed: int = 0
    arithmetic: str = "standard"
    ranking: str = "centroid"
    time_limit: float | None = None

    def __str__(self) -> str:
        features = ", ".join(name for name in FEATURES if name in self.features) or "no features"
        return f"{self.calls} stops with {features} ({self.arithmetic}, {self.ranking})"

    def config(self, solver: object) -> Config:
        return Config(
            arithmetic=self.arithmetic,
            ranking=self.ranking,
            solver=solver,
            seed=self.seed,
            time_limit=self.time_limit,
        )

    def problem(self) -> Problem:
        """Place 0 is the depot, and the last place is there for other ends of routes."""
        times = self._times()
        stops = [self._stop(place) for place in range(1, self.calls + 1)]
        starts = (0, self.calls + 1) if "fleet" in self.features else (0,)
        return Problem(Network.from_matrix(times), stops, list(map(self._vehicle, starts)))

    def _times(self) -> Floats:
        size, rng = self.calls + 2, np.random.default_rng(self.seed)
        times = np.sort(rng.integers(_SHORTEST, _LONGEST, (size, size, 4))).astype(np.float64)
        if "windows" in self.features:
            # The stop that has to come first is the one that a quick tour would not begin with.
            times[0, self._urgent] = _LONGEST
        if "sparse" in self.features:
            times[1, 2] = times[2, 1] = times[0, 1] = times[1, 0] = np.inf
        if "one-way" not in self.features:
            tails, heads = np.triu_indices(size, 1)
            times[heads, tails] = times[tails, heads]
        return times

    @property
    def _urgent(self) -> int:
        return self.calls // 2 + 1

    def _stop(self, place: int) -> Stop:
        window = None
        if "windows" in self.features and place == self._urgent:
            window = (0, _LONGEST)
        elif "windows" in self.features and place == self.calls:
            window = (2 * _LONGEST, 2 * _LONGEST * self.calls)
        return Stop(
            place, window=window, demand=2 + place % 2 if "capacity" in self.features else 0
        )

    def _vehicle(self, start: int) -> Vehicle:
        """Neither its shift nor its capacity is enough for all the stops."""
        open_end = (self.calls + 1 - start, ANYWHERE)[self.seed % 2]
        return Vehicle(
            start,
            end=open_end if "open" in self.features else start,
            shift=(0, _SHORTEST * self.calls + 50) if "shifts" in self.features else None,
            capacity=2 * self.calls - 2 if "capacity" in self.features else None,
        )
