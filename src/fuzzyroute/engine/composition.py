"""A problem and its settings, composed into the parts that searching and evaluating need."""

from collections.abc import Callable
from typing import Self

import attrs
import numpy as np

from fuzzyroute.engine.evaluator import build_route, service_times
from fuzzyroute.engine.registry import Registry
from fuzzyroute.errors import InputError, UnsupportedError
from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.model.config import Config
from fuzzyroute.model.plan import Route
from fuzzyroute.model.problem import ANYWHERE, Problem
from fuzzyroute.model.roads import RoadGeometry, RoadList, Roads
from fuzzyroute.search.criterion import Criterion
from fuzzyroute.search.legs import FREE, LegTable
from fuzzyroute.search.objective import Objective
from fuzzyroute.search.paths import PathWays
from fuzzyroute.search.ways import DirectWays, GivenWays, Tabulation, Ways


@attrs.frozen(eq=False)
class Composition:
    problem: Problem
    #: The settings, with the kind of legs spelt out.
    config: Config
    criterion: Criterion
    ways: Ways

    @classmethod
    def of(cls, problem: Problem, config: Config, registry: Registry) -> Self:
        if not isinstance(problem, Problem):
            raise InputError(
                f"Expected a Problem, not a {type(problem).__name__}. Make one: Problem(network)."
            )
        if len(problem.vehicles) > 1:
            raise UnsupportedError(f"Only one vehicle can be planned, not {len(problem.vehicles)}.")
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
        ways = _ways(roads, legs == "direct", criterion)
        return cls(problem, attrs.evolve(config, legs=legs), criterion, ways)

    def objective(self, tabulate: Callable[[Ints], Tabulation]) -> Objective:
        """Make the objective over the legs that `tabulate` finds among the problem's places."""
        vehicle, calls = self.problem.vehicles[0], self.problem.calls
        places = [vehicle.start, vehicle.end, *(stop.place for stop in calls)]
        index = self.problem.network.index
        rows = np.array([FREE if place is ANYWHERE else index(place) for place in places])
        distinct, which = np.unique(rows[rows != FREE], return_inverse=True)
        table = tabulate(distinct)
        rows[rows != FREE] = table.rows[which]
        legs = LegTable(table.roads, origins=np.delete(rows, 1), targets=rows[1:])
        services = service_times(calls)
        return Objective(legs, self.criterion, services[services[:, 3] > 0])

    def route(self, order: Ints) -> Route:
        """Evaluate an order that begins with node 0."""
        problem, calls = self.problem, self.problem.calls
        stops = [calls[node - 1] for node in order[1:].tolist()]
        return build_route(problem.network, problem.vehicles[0], stops, self.ways, self.criterion)

    def score(self, route: Route) -> float:
        return float(self.criterion.score(np.array(route.duration)))


def _ways(roads: Roads, direct: bool, criterion: Criterion) -> Ways:
    if isinstance(roads, RoadList):
        return DirectWays(roads, criterion) if direct else PathWays(roads, criterion)
    # Unless distances are rounded, no path between two points is shorter than the straight one.
    if direct or (isinstance(roads, RoadGeometry) and roads.metric.rounding is None):
        return GivenWays(roads, only_ways=direct or (criterion.monotone and criterion.additive))
    return PathWays(roads.listed(), criterion)
