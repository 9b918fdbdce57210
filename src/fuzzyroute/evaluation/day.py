"""Windows, shifts and loads on a leg table: which routes are allowed, and how good they are."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import attrs
import numpy as np

from fuzzyroute.evaluation.legs import LegTable
from fuzzyroute.evaluation.objective import Objective
from fuzzyroute.evaluation.timetable import Timetable, Trip, exceeds, timetable
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.criterion import Criterion, Scores
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.quantities import ALWAYS
from fuzzyroute.model.stop import demands_of, services_of, windows_of

#: For some vehicles, by position in the problem, the nodes of their calls in order.
Rounds: TypeAlias = Mapping[int, Sequence[int]]

_MOST_REMEMBERED = 20_000


class Standing(NamedTuple):
    """How good some rounds are."""

    unserved: int
    scores: Scores

    def beats(self, other: "Standing") -> bool:
        if self.unserved != other.unserved:
            return self.unserved < other.unserved
        return bool(self.scores.beats(other.scores))


def needs_of(problem: Problem) -> frozenset[str]:
    """Return the features that make a problem a day to plan, and not just a tour."""
    return problem.constraints.union(["fleet"] if len(problem.vehicles) > 1 else [])


def missing_from(rounds: Rounds, nodes: Iterable[int]) -> list[int]:
    served = {node for calls in rounds.values() for node in calls}
    return [node for node in nodes if node not in served]


def depot_nodes(problem: Problem) -> tuple[int, ...]:
    """Return each vehicle's node in the leg table. Vehicles with the same ends share one."""
    numbers: dict[object, int] = {}
    ranks = [numbers.setdefault((v.start, v.end), len(numbers)) for v in problem.vehicles]
    return tuple(rank and rank + len(problem.calls) for rank in ranks)


@attrs.frozen(eq=False)
class Day:
    """Its arrays have a row for each node; a depot's asks for nothing."""

    problem: Problem
    objective: Objective
    #: The credibility with which windows and shifts are met.
    level: float
    _grades: dict[tuple[int, ...], tuple[float, float] | None] = attrs.field(
        factory=dict, init=False
    )

    @property
    def legs(self) -> LegTable:
        return self.objective.legs

    @property
    def criterion(self) -> Criterion:
        return self.objective.criterion

    @cached_property
    def calls(self) -> Ints:
        return np.arange(1, len(self.problem.calls) + 1)

    @cached_property
    def depots(self) -> tuple[int, ...]:
        return depot_nodes(self.problem)

    @cached_property
    def kinds(self) -> tuple[int, ...]:
        """For each vehicle, the first that can do just the same."""
        first: dict[object, int] = {}
        return tuple(
            first.setdefault(vehicle.kind, number)
            for number, vehicle in enumerate(self.problem.vehicles)
        )

    @cached_property
    def services(self) -> Floats:
        return self._by_node(services_of(self.problem.calls), 0)

    @cached_property
    def service_channels(self) -> Floats:
        real = self.services[:, 3:] > 0
        return np.where(real, self.criterion.encode(self.services), self.criterion.neutral)

    @cached_property
    def windows(self) -> Floats:
        return self._by_node(windows_of(self.problem.calls), ALWAYS)

    @cached_property
    def demands(self) -> Floats:
        return self._by_node(demands_of(self.problem.calls), 0)

    @cached_property
    def capacities(self) -> Floats:
        """Shape (vehicles, kinds of load)."""
        room = np.full((len(self.problem.vehicles), self.demands.shape[1]), np.inf)
        for number, vehicle in enumerate(self.problem.vehicles):
            if vehicle.capacity is not None and "capacity" in self.problem.constraints:
                room[number] = vehicle.capacity
        return room

    @property
    def sure_level(self) -> float:
        """The level whose quantiles, added up, are never later than a total's at `level`."""
        return self.level if self.criterion.additive else 0.0

    def steps(self, vehicle: int, nodes: Sequence[int]) -> tuple[Ints, Ints]:
        """Return the tails and heads of a round's legs."""
        tour = np.array([self.depots[vehicle], *nodes, self.depots[vehicle]])
        return tour[:-1], tour[1:]

    def channels(self, vehicle: int, nodes: Sequence[int]) -> Floats:
        """Return the combined channels of a round's legs and services."""
        legs, _ = self.objective.channels(*self.steps(vehicle, nodes))
        return self.criterion.combine(np.vstack([legs, self.service_channels[list(nodes)]]))

    def timetable(self, vehicle: int, nodes: Sequence[int]) -> Timetable | None:
        """Return None if a leg is missing."""
        tails, heads = self.steps(vehicle, nodes)
        times = self.legs.times(tails, heads)
        if np.isinf(times).any():
            return None
        departure, ends = self.problem.vehicles[vehicle].hours
        windows = self.windows[heads]
        windows[-1, 1] = ends
        trip = Trip(departure, times, self.legs.absent(tails, heads), self.services[heads], windows)
        return timetable(trip, self.criterion, self.level)

    def overloads(self, vehicle: int, nodes: Sequence[int]) -> bool:
        return bool(exceeds(self.demands[list(nodes)].sum(axis=0), self.capacities[vehicle]).any())

    def fits(self, vehicle: int, nodes: Sequence[int]) -> bool:
        """Tell whether a vehicle can make these calls in this order."""
        return not len(nodes) or self._grade(vehicle, nodes) is not None

    def standing(self, rounds: Rounds) -> Standing:
        """Grade rounds that all fit."""
        grades = [self._grade(vehicle, nodes) for vehicle, nodes in rounds.items()]
        totals = np.array([(0.0, 0.0), *grades]).sum(axis=0)
        return Standing(len(self.calls) - sum(map(len, rounds.values())), Scores(*totals))

    def _grade(self, vehicle: int, nodes: Sequence[int]) -> tuple[float, float] | None:
        # One plan of a search differs from the last in a few rounds.
        key = (self.kinds[vehicle], *nodes)
        if key not in self._grades:
            if len(self._grades) >= _MOST_REMEMBERED:
                self._grades.clear()
            table = None if self.overloads(vehicle, nodes) else self.timetable(vehicle, nodes)
            self._grades[key] = None
            if table is not None and not table.late.any():
                score, median = self.criterion.scores(table.duration)
                self._grades[key] = float(score), float(median)
        return self._grades[key]

    def _by_node(self, rows: Floats, otherwise: float | tuple[float, float]) -> Floats:
        table = np.full((self.legs.size, rows.shape[1]), otherwise, dtype=np.float64)
        table[self.calls] = rows
        return table
