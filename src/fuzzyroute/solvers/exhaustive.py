"""Exact search. It is written on numpy arrays, so small problems never wait for a compiler."""

from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

from fuzzyroute.evaluation.request import PROVEN, Request, Step
from fuzzyroute.solvers.exact.bounds import Bounds
from fuzzyroute.solvers.exact.punctuality import Punctuality
from fuzzyroute.solvers.exact.tree import Tree
from fuzzyroute.solvers.traits import ANY_ROUTE

MOST_BOUNDED = 20
MOST_ENUMERATED = 11


@attrs.frozen
class Exhaustive:
    """Proves the optimum for one vehicle: up to 20 stops with a monotone ranking, else up to 11."""

    supports: ClassVar = ANY_ROUTE | {"windows", "shifts", "capacity"}

    def refusal(self, request: Request) -> str | None:
        stops = _count_stops(request)
        if stops > MOST_BOUNDED and is_bounded(request):
            return f"takes at most {MOST_BOUNDED} stops, and this problem has {stops:,}"
        if stops > MOST_ENUMERATED and not is_bounded(request):
            needed = "is linear" if request.problem.constraints else "has corner_bounds"
            return (
                f"takes at most {MOST_ENUMERATED} stops ({MOST_BOUNDED} if the ranking is declared "
                f"monotone and the arithmetic {needed}), and this problem has {stops:,}"
            )
        return None

    def search(self, request: Request) -> Iterator[Step]:
        criterion, constrained = request.objective.criterion, bool(request.problem.constraints)
        bounds = None
        if criterion.monotone and criterion.bounded:
            bounds = Bounds(request.objective, whole_tours=not constrained)
            yield from bounds.prepare()
        servable = sum(1 << node - 1 for node in request.servable)
        if constrained:
            yield from _largest_sets_first(request, bounds, servable)
        else:
            yield from Tree(request, bounds).explore(np.array([servable]))
        yield PROVEN


def is_bounded(request: Request) -> bool:
    """Tell whether bounds keep the search small. Only a linear arithmetic bounds lateness well."""
    criterion = request.objective.criterion
    on_time_too = criterion.additive or not request.problem.constraints
    return criterion.monotone and criterion.bounded and on_time_too


def _largest_sets_first(request: Request, bounds: Bounds | None, servable: int) -> Iterator[Step]:
    punctuality = Punctuality(request.day)
    yield from punctuality.prepare()
    tree = Tree(request, bounds, punctuality)
    for sets in punctuality.sets(servable):
        yield from tree.explore(sets)
        if request.best_rounds and len(request.best_rounds[0]) >= np.bitwise_count(sets[0]):
            return


def _count_stops(request: Request) -> int:
    """Count as users do: the start is a stop if they listed it as one."""
    return min(len(request.problem.stops), request.size)
