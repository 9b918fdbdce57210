"""What `aco`, `ga` and `local` share: one search for tours, and another for all else."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.solvers.traits import ANY_PLAN

if TYPE_CHECKING:
    from fuzzyroute.solvers.vrp.search import Method

#: The fleet search keeps a table of all legs, which takes 800 MB at this many places.
MOST_PLACES = 10_000


class Heuristic(ABC):
    """Subclasses import their kernels late, since numba takes a second to load."""

    __slots__ = ()
    supports: ClassVar = ANY_PLAN

    def refusal(self, request: Request) -> str | None:
        if not request.instance.rules:
            return None
        if (places := len(set(request.instance.places.flat))) > MOST_PLACES:
            return f"plans a fleet among at most {MOST_PLACES:,} places, and this has {places:,}"
        return None

    def warmup(self) -> None:
        self._precompile_for_tours()
        _precompile_for_fleets()

    def warmup_for(self, request: Request) -> None:
        if request.instance.rules:
            _precompile_for_fleets()
        else:
            self._precompile_for_tours()

    def search(self, request: Request) -> Iterator[Step]:
        if not request.instance.rules:
            return self._search_tour(request)
        from fuzzyroute.solvers.vrp.search import search_fleet

        return search_fleet(request, self._fleet_method())

    @abstractmethod
    def _precompile_for_tours(self) -> None: ...

    @abstractmethod
    def _search_tour(self, request: Request) -> Iterator[Step]: ...

    @abstractmethod
    def _fleet_method(self) -> "Method": ...


def _precompile_for_fleets() -> None:
    from fuzzyroute.solvers.vrp.search import precompile_fleet_search

    precompile_fleet_search()
