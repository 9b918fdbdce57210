"""A genetic algorithm: edge assembly for tours, and exchange of routes for fleets."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.fuzzy.options import option
from fuzzyroute.solvers.heuristic import Heuristic

if TYPE_CHECKING:
    from fuzzyroute.solvers.vrp.search import Method


@attrs.frozen
class Genetic(Heuristic):
    """A genetic algorithm: crossover of edges for a tour, and of routes for a fleet."""

    #: The number of members. By default it follows the problem's size and the time limit.
    population: int | None = option(None, 2, 2_000)
    #: How many children each couple has in a generation.
    children: int = option(30, 1, 1_000)

    def _precompile_for_tours(self) -> None:
        from fuzzyroute.solvers.tsp.eax.evolution import Evolution
        from fuzzyroute.solvers.tsp.surrogate.search import precompile_tour_search

        precompile_tour_search("ga", Evolution(4, self.children).search)

    def _search_tour(self, request: Request) -> Iterator[Step]:
        from fuzzyroute.solvers.tsp.eax.evolution import Evolution
        from fuzzyroute.solvers.tsp.surrogate.search import search_tour

        return search_tour(request, Evolution(self.population, self.children).search)

    def _fleet_method(self) -> "Method":
        from fuzzyroute.solvers.vrp.evolution import Evolution

        return Evolution(self.population, self.children).anneal
