"""Chained Lin-Kernighan: the search that the other heuristics are built on, by itself."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

from fuzzyroute.search.request import Request, Step
from fuzzyroute.solvers.traits import ANY_ROUTE


@attrs.frozen
class Local:
    """Chained Lin-Kernighan local search: a good route at once, at any size."""

    supports: ClassVar = ANY_ROUTE

    def warmup(self) -> None:
        from fuzzyroute.solvers.local.chaining import search
        from fuzzyroute.solvers.steering.pilot import warm_up

        warm_up("local", search)

    def search(self, request: Request) -> Iterator[Step]:
        from fuzzyroute.solvers.local.chaining import search
        from fuzzyroute.solvers.steering.pilot import steer

        return steer(request, search)
