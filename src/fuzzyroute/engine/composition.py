"""A problem and its settings, composed into the parts that searching and evaluating need."""

from collections.abc import Callable, Sequence
from typing import Self

import attrs
import numpy as np

from fuzzyroute.engine.evaluator import build_route
from fuzzyroute.errors import InputError
from fuzzyroute.evaluation.day import Rounds, depot_nodes
from fuzzyroute.evaluation.legs import FREE, LegTable
from fuzzyroute.evaluation.objective import Objective
from fuzzyroute.fuzzy import Credibility, Standard
from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.route import Route
from fuzzyroute.model.stop import services_of
from fuzzyroute.model.vehicle import ANYWHERE
from fuzzyroute.network.paths.cache import PathCache
from fuzzyroute.network.paths.finders import PathFinder, Tabulation
from fuzzyroute.network.roads import RoadList
from fuzzyroute.registry.registry import Registry


@attrs.frozen(eq=False)
class Composition:
    problem: Problem
    #: The settings, with the kind of legs spelt out.
    config: Config
    criterion: Criterion
    ways: PathFinder
    _known: PathCache

    @classmethod
    def of(cls, problem: Problem, config: Config, registry: Registry, known: PathCache) -> Self:
        if not isinstance(problem, Problem):
            raise InputError(
                f"Expected a Problem, not a {type(problem).__name__}. Make one: Problem(network)."
            )
        roads = problem.network.roads
        legs = config.legs or ("paths" if isinstance(roads, RoadList) else "direct")
        criterion = Criterion(
            registry.arithmetics.build(config.arithmetic),
            registry.rankings.build(config.ranking),
            (
                registry.arithmetics.spell(config.arithmetic),
                registry.rankings.spell(config.ranking),
            ),
        )
        specs = config.arithmetic, config.ranking
        ways = known.of(problem.network, legs == "direct", criterion, specs)
        return cls(problem, attrs.evolve(config, legs=legs), criterion, ways, known)

    def objective(self, tabulate: Callable[[Ints], Tabulation]) -> Objective:
        """Make the objective over the legs that `tabulate` finds among the problem's places."""
        problem, index = self.problem, self.problem.network.index
        by_depot = dict(zip(depot_nodes(problem), problem.vehicles, strict=True))
        ends = [
            [FREE if place is ANYWHERE else index(place) for place in (vehicle.start, vehicle.end)]
            for vehicle in by_depot.values()
        ]
        calls = np.array([index(stop.place) for stop in problem.calls], dtype=np.int64)
        rows = np.vstack([ends[0], np.column_stack([calls, calls]), *ends[1:]])
        distinct, which = np.unique(rows[rows != FREE], return_inverse=True)
        table = tabulate(distinct)
        rows[rows != FREE] = table.rows[which]
        services = services_of(problem.calls)
        legs = LegTable(table.roads, *np.ascontiguousarray(rows.T))
        return Objective(legs, self.criterion, services[services[:, 3] > 0])

    def safest_ways(self, level: float) -> PathFinder:
        """Return the ways on which each leg's quantile at a level is least."""
        specs = Standard(), Credibility(level)
        caution = Criterion(*specs, ("standard", "credibility"))
        return self._known.of(self.problem.network, self.config.legs == "direct", caution, specs)

    def route(self, vehicle: int, nodes: Sequence[int]) -> Route:
        calls = [self.problem.calls[node - 1] for node in nodes]
        level = self.config.on_time
        return build_route(self.problem, vehicle, calls, self.ways, self.criterion, level)

    def routes(self, rounds: Rounds) -> tuple[Route, ...]:
        """Evaluate rounds. An idle vehicle has no route, unless driving is all that is asked."""
        if len(self.problem.vehicles) == 1 and not self.problem.calls:
            return (self.route(0, []),)
        return tuple(self.route(v, rounds[v]) for v in sorted(rounds) if len(rounds[v]))

    def score(self, routes: Sequence[Route]) -> float:
        durations = np.array([route.duration for route in routes]).reshape(-1, 4)
        return float(self.criterion.score(durations).sum())
