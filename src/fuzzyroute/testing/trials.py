"""Seeded problems for solvers, on which ignoring a limit gives routes that are not allowed."""

from collections.abc import Set
from typing import Any, TypeAlias

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import RULES, Problem
from fuzzyroute.model.stop import Shipment, Stop
from fuzzyroute.model.vehicle import ANYWHERE, BEST, Break, Underway, Vehicle
from fuzzyroute.network.network import Network

TOUR_FEATURES = ("one-way", "sparse", "open")
DAY_FEATURES = ("fleet", "windows", "shifts", "capacity")
FEATURES = tuple(dict.fromkeys([*TOUR_FEATURES, *DAY_FEATURES, *RULES]))
#: For a feature that means little by itself, the one that it is tried with.
COMPANIONS = {
    **dict.fromkeys(("several_windows", "late_cost", "best_departure"), "windows"),
    **dict.fromkeys(("pickup", "shipments", "reload", "priority"), "capacity"),
    **dict.fromkeys(("setup", "service_by_type", "speed_factor", "breaks", "periods"), "shifts"),
    **dict.fromkeys(("skills", "vehicle", "balance"), "fleet"),
}

#: By feature, the arguments that give it to a stop or a vehicle.
_Rules: TypeAlias = dict[str, dict[str, Any]]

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
            balance=float("balance" in self.features),
        )

    def problem(self) -> Problem:
        """Place 0 is the depot, and the last place is there for other ends of routes."""
        starts = {"Blue": 0, "Red": self.calls + 1} if "fleet" in self.features else {"Blue": 0}
        vehicles = [self._vehicle(start, name) for name, start in starts.items()]
        stops = [self._stop(place, [*starts][-1]) for place in range(1, self.calls + 1)]
        if "shipments" not in self.features:
            return Problem(self._network(), stops, vehicles)
        parcel = Shipment(stops[1], stops[0], load=3 if "capacity" in self.features else 0)
        return Problem(self._network(), stops[2:], vehicles, [parcel])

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

    @property
    def _speed(self) -> float:
        """Windows and limits allow for it, so that the urgent stop can always be served."""
        return 0.8 if "speed_factor" in self.features else 1.0

    def _network(self) -> Network:
        times = self._times()
        distances = times[..., 0] / 10 if self.features & {"costs", "max_distance"} else None
        network = Network.from_matrix(times, distances=distances)
        if "periods" not in self.features:
            return network
        rush = Network.from_matrix(1.2 * times, distances=distances)
        return Network.from_periods({0: network, 1.5 * _LONGEST: rush, 4 * _LONGEST: network})

    def _stop(self, place: int, last_vehicle: str) -> Stop:
        late = 2 * _LONGEST * self.calls
        rules: _Rules = {
            "capacity": {"demand": 2 + place % 2},
            "pickup": {"pickup": 3},
            "priority": {"priority": place % 3},
        }
        if place == self._urgent:
            rules["windows"] = {"window": (0, _LONGEST / self._speed)}
            rules["underway"] = {"demand": 0}
        else:
            rules["setup"] = {"setup": 60}
            rules["service_by_type"] = {"service_by_type": {"large": 60}}
        if place <= 2:  # the second has to come before the first
            windows = [(0, _SHORTEST / 2), (late, 2 * late)] if place == 1 else [(0, late)]
            rules["several_windows"] = {"windows": windows}
            rules["shipments"] = {"demand": 0, "pickup": 0}
        elif place == self.calls - 1:
            rules["late_cost"] = {"window": (0, _SHORTEST / 2), "late_cost": 2}
            rules["skills"] = {"skills": {"cold"}}
        elif place == self.calls:
            rules["windows"] = {"window": (2 * _LONGEST, late)}
            rules["vehicle"] = {"vehicle": last_vehicle}
            rules["penalty"] = {"penalty": _SHORTEST / 2}
        return Stop(place, **self._arguments(rules))

    def _vehicle(self, start: int, name: str) -> Vehicle:
        """None of its limits is enough for all the stops."""
        hours, is_first = (_SHORTEST * self.calls + 50) / self._speed, start == 0
        rules: _Rules = {
            "open": {"end": (self.calls + 1 - start, ANYWHERE)[self.seed % 2]},
            "shifts": {"shift": (0, hours)},
            "capacity": {"capacity": 2 * self.calls - 2},
            "skills": {"skills": () if is_first else {"cold"}},
            "vehicle": {"id": name},
            "service_by_type": {"type": "large"},
            "speed_factor": {"speed_factor": self._speed},
            "reload": {"reload": 20},
            "breaks": {"breaks": [Break(30, window=(_SHORTEST, 1.5 * _LONGEST))]},
            "max_duration": {"max_duration": hours},
            "max_driving": {"max_driving": hours},
            "max_distance": {"max_distance": hours / 10},
            "max_stops": {"max_stops": self.calls - 2},
            "costs": {"fixed_cost": 50, "time_cost": 2, "waiting_cost": 1, "distance_cost": 3},
            "best_departure": {"depart": BEST},
            "underway": {"underway": Underway(start), "depart": 0} if is_first else {},
        }
        return Vehicle(start, **self._arguments(rules))

    def _arguments(self, rules: _Rules) -> dict[str, Any]:
        """Take the arguments of this trial's features. Later ones replace earlier ones."""
        chosen = (given for feature, given in rules.items() if feature in self.features)
        return {name: value for given in chosen for name, value in given.items()}
