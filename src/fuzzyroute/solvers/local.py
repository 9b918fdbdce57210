"""The searches that the other heuristics are built on, by themselves."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.solvers.heuristic import Heuristic

if TYPE_CHECKING:
    from fuzzyroute.solvers.vrp.search import Method


@attrs.frozen
class Local(Heuristic):
    """Local search, by Lin-Kernighan or ruin and recreate: a good plan at once, at any size."""

    def _precompile_for_tours(self) -> None:
        from fuzzyroute.solvers.tsp.chained_lk import search
        from fuzzyroute.solvers.tsp.surrogate.search import precompile_tour_search

        precompile_tour_search("local", search)

    def _search_tour(self, request: Request) -> Iterator[Step]:
        from fuzzyroute.solvers.tsp.chained_lk import search
        from fuzzyroute.solvers.tsp.surrogate.search import search_tour

        return search_tour(request, search)

    def _fleet_method(self) -> "Method":
        from fuzzyroute.solvers.vrp.search import FleetSearch

        return FleetSearch.anneal
