"""Exact search. It is written on numpy arrays, so small problems never wait for a compiler."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

from fuzzyroute.search.request import PROVEN, Request, Step
from fuzzyroute.solvers.exhaustive.bounds import Bounds
from fuzzyroute.solvers.exhaustive.tree import Tree
from fuzzyroute.solvers.traits import ANY_ROUTE

MOST_BOUNDED = 20
MOST_ENUMERATED = 11


@attrs.frozen
class Exhaustive:
    """Proves the optimum: up to 20 stops with a monotone ranking, else up to 11."""

    supports: ClassVar = ANY_ROUTE

    def refusal(self, request: Request) -> str | None:
        criterion = request.objective.criterion
        stops = _count_stops(request)
        if stops > MOST_BOUNDED and criterion.monotone and criterion.bounded:
            return f"takes at most {MOST_BOUNDED} stops, and this problem has {stops:,}"
        if stops > MOST_ENUMERATED and not (criterion.monotone and criterion.bounded):
            return (
                f"takes at most {MOST_ENUMERATED} stops ({MOST_BOUNDED} if the ranking is declared "
                f"monotone and the arithmetic has corner_bounds), and this problem has {stops:,}"
            )
        return None

    def search(self, request: Request) -> Iterator[Step]:
        criterion = request.objective.criterion
        bounds = None
        if criterion.monotone and criterion.bounded:
            bounds = Bounds(request.objective)
            yield from bounds.prepare()
        yield from Tree(request, bounds).explore()
        yield PROVEN


def _count_stops(request: Request) -> int:
    """Count as users do: the start is a stop if they listed it as one."""
    return min(len(request.problem.stops), request.size)
