"""A focused ant colony with MAX-MIN trails, after Skinderowicz, and Stützle and Hoos."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.fuzzy.options import option
from fuzzyroute.solvers.heuristic import Heuristic

if TYPE_CHECKING:
    from fuzzyroute.solvers.vrp.search import Method


@attrs.frozen
class AntColony(Heuristic):
    """An ant colony: MAX-MIN trails, candidate lists, focused ants and local search."""

    #: How many ants walk between two updates of the trails.
    ants: int = option(128, 1, 10_000)
    #: How strongly ants prefer short legs.
    beta: float = option(1.0, 0, 10)
    #: The share of each trail that evaporates in an iteration.
    rho: float = option(0.3, 0.001, 1)
    #: How many times an ant leaves the colony's plan before it follows the rest of it.
    detours: int = option(6, 1, 100)

    def _precompile_for_tours(self) -> None:
        from fuzzyroute.solvers.tsp.aco.colony import Colony
        from fuzzyroute.solvers.tsp.surrogate.search import precompile_tour_search

        precompile_tour_search("aco", Colony(**attrs.asdict(self)).search)

    def _search_tour(self, request: Request) -> Iterator[Step]:
        from fuzzyroute.solvers.tsp.aco.colony import Colony
        from fuzzyroute.solvers.tsp.surrogate.search import search_tour

        return search_tour(request, Colony(**attrs.asdict(self)).search)

    def _fleet_method(self) -> "Method":
        from fuzzyroute.solvers.vrp.colony import Colony

        return Colony(**attrs.asdict(self)).anneal
