"""Exact search. It is written on numpy arrays, so small problems never wait for a compiler."""

from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

from fuzzyroute.evaluation.request import PROVEN, Request, Step
from fuzzyroute.solvers.exact.bounds import Bounds
from fuzzyroute.solvers.exact.partition import search_partitions
from fuzzyroute.solvers.exact.tree import Tree
from fuzzyroute.solvers.exact.window_bounds import WindowBounds
from fuzzyroute.solvers.traits import ANY_PLAN

MOST_BOUNDED = 20
MOST_ENUMERATED = 11
MOST_PARTITIONED = 9
MOST_WITH_RELOADS = 7
#: The rules that the tree search for one vehicle has bounds for.
_TREE_RULES = frozenset({"windows", "shifts", "capacity"})


@attrs.frozen
class Exhaustive:
    """Proves the optimum: for a fleet up to 9 stops, and for one vehicle up to 11 or 20."""

    supports: ClassVar = ANY_PLAN

    def refusal(self, request: Request) -> str | None:
        if not fits_tree(request):
            most = MOST_WITH_RELOADS if "reload" in request.features else MOST_PARTITIONED
            if (calls := len(request.problem.calls)) <= most:
                return None
            rules = ", ".join(sorted(request.instance.rules - _TREE_RULES))
            return f"takes at most {most} stops with {rules}, and this problem has {calls:,}"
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
        yield from _search_tree(request) if fits_tree(request) else search_partitions(request)
        yield PROVEN


def fits_tree(request: Request) -> bool:
    """Tell whether there is one vehicle, with no rules but windows, a shift and a capacity."""
    return request.instance.rules <= _TREE_RULES


def is_bounded(request: Request) -> bool:
    """Tell whether bounds keep the tree small. Only a linear arithmetic bounds lateness well."""
    criterion = request.instance.criterion
    on_time_too = criterion.additive or not request.problem.constraints
    return criterion.monotone and criterion.bounded and on_time_too


def _search_tree(request: Request) -> Iterator[Step]:
    criterion, constrained = request.instance.criterion, bool(request.problem.constraints)
    bounds = None
    if criterion.monotone and criterion.bounded:
        bounds = Bounds(request.objective, whole_tours=not constrained)
        yield from bounds.prepare()
    servable = sum(1 << node - 1 for node in request.servable)
    if not constrained:
        yield from Tree(request, bounds).explore(np.array([servable]))
        return
    windows = WindowBounds(request.instance)
    yield from windows.prepare()
    tree = Tree(request, bounds, windows)
    for sets in windows.sets(servable):  # the largest first
        yield from tree.explore(sets)
        if request.best_rounds and len(request.best_rounds[0]) >= np.bitwise_count(sets[0]):
            return


def _count_stops(request: Request) -> int:
    """Count as users do: the start is a stop if they listed it as one."""
    return min(len(request.problem.stops), request.size)
