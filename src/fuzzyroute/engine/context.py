"""A problem and its settings, composed into what searching and evaluating need."""

from collections.abc import Callable
from functools import cached_property
from typing import Self

import attrs

from fuzzyroute.errors import InputError, NoRouteError
from fuzzyroute.evaluation.budget import Budget
from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.evaluation.request import Request
from fuzzyroute.fuzzy import Credibility, Standard
from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import Problem
from fuzzyroute.network.paths.cache import PathCache
from fuzzyroute.network.paths.finders import PathFinder, Tabulation
from fuzzyroute.network.roads import RoadList
from fuzzyroute.registry.registry import Registry


@attrs.frozen(eq=False)
class Context:
    problem: Problem
    #: The settings, with the kind of legs spelt out.
    config: Config
    criterion: Criterion
    finder: PathFinder
    budget: Budget
    _paths: PathCache

    @classmethod
    def of(
        cls, problem: Problem, config: Config, budget: Budget, registry: Registry, paths: PathCache
    ) -> Self:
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
        finder = paths.of(problem.network, legs == "direct", criterion, specs)
        return cls(problem, attrs.evolve(config, legs=legs), criterion, finder, budget, paths)

    @cached_property
    def instance(self) -> Instance:
        return self.instance_on(
            lambda places: self.finder.tabulate(places, self._raise_if_cancelled)
        )

    def instance_on(self, tabulate: Callable[[Ints], Tabulation]) -> Instance:
        """Make the instance over the legs that `tabulate` finds among the problem's places."""
        return Instance(self.problem, self.config, self.criterion, tabulate)

    def finishing_after(self, iterations: int) -> "Context":
        """Set the length of a search that has no limit. Solvers pace themselves by the config."""
        config = attrs.evolve(self.config, iteration_limit=iterations)
        return attrs.evolve(self, config=config, budget=self.budget.finishing_after(iterations))

    def request(self) -> Request:
        return Request(self.instance, self.budget, self._safest)

    def _safest(self, level: float) -> Instance:
        """Make the instance on the roads on which each leg's quantile at a level is least."""
        if self.finder.paths_are_unique():
            return self.instance
        if self.problem.network.periods is not None:  # each corner may meet another period
            return self.instance_on(self.finder.lower_bounds)
        specs = Standard(), Credibility(level)
        cautious = Criterion(*specs, ("standard", "credibility"))
        finder = self._paths.of(self.problem.network, self.config.legs == "direct", cautious, specs)
        return self.instance_on(lambda places: finder.tabulate(places, lambda: None))

    def _raise_if_cancelled(self) -> None:
        if self.budget.cancelled:
            raise NoRouteError("No route was found: the request was cancelled during set-up.")
