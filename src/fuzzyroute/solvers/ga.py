"""A genetic algorithm with edge assembly crossover (EAX), after Nagata and Kobayashi."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.fuzzy.options import option
from fuzzyroute.solvers.traits import ANY_ROUTE


@attrs.frozen
class Genetic:
    """A genetic algorithm: edge assembly crossover, with selection that keeps diversity."""

    supports: ClassVar = ANY_ROUTE

    #: The number of tours. By default it follows the problem's size and the time limit.
    population: int | None = option(None, 2, 2_000)
    #: How many children each couple has in a generation.
    children: int = option(30, 1, 1_000)

    def warmup(self) -> None:
        from fuzzyroute.solvers.tsp.eax.evolution import Evolution
        from fuzzyroute.solvers.tsp.surrogate.search import precompile_tour_search

        precompile_tour_search("ga", Evolution(4, self.children).search)

    def search(self, request: Request) -> Iterator[Step]:
        from fuzzyroute.solvers.tsp.eax.evolution import Evolution
        from fuzzyroute.solvers.tsp.surrogate.search import search_tour

        return search_tour(request, Evolution(self.population, self.children).search)
