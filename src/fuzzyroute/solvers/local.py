"""Chained Lin-Kernighan: the search that the other heuristics are built on, by itself."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.solvers.traits import ANY_ROUTE


@attrs.frozen
class Local:
    """Chained Lin-Kernighan local search: a good route at once, at any size."""

    supports: ClassVar = ANY_ROUTE

    def warmup(self) -> None:
        from fuzzyroute.solvers.tsp.chained_lk import search
        from fuzzyroute.solvers.tsp.surrogate.search import precompile_tour_search

        precompile_tour_search("local", search)

    def search(self, request: Request) -> Iterator[Step]:
        from fuzzyroute.solvers.tsp.chained_lk import search
        from fuzzyroute.solvers.tsp.surrogate.search import search_tour

        return search_tour(request, search)
