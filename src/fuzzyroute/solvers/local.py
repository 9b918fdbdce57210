"""Chained Lin-Kernighan: the search that the other heuristics are built on, by itself."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.solvers.traits import ANY_PLAN


@attrs.frozen
class Local:
    """Chained Lin-Kernighan local search: a good route at once, at any size."""

    supports: ClassVar = ANY_PLAN

    def warmup(self) -> None:
        from fuzzyroute.solvers.tsp.chained_lk import search
        from fuzzyroute.solvers.tsp.surrogate.search import precompile_tour_search

        precompile_tour_search("local", search)

    def warmup_for(self, request: Request) -> None:
        if not request.instance.rules:
            self.warmup()

    def search(self, request: Request) -> Iterator[Step]:
        if request.instance.rules:
            from fuzzyroute.solvers.vrp.search import anneal_alone, search_fleet

            return search_fleet(request, anneal_alone)
        from fuzzyroute.solvers.tsp.chained_lk import search
        from fuzzyroute.solvers.tsp.surrogate.search import search_tour

        return search_tour(request, search)
