"""The default solver, which picks another."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from fuzzyroute.evaluation.request import Request
from fuzzyroute.solvers.exhaustive import fits_tree, is_bounded

#: Up to these many nodes one vehicle's proof takes hundredths of a second, with bounds and without.
_MOST_PROVEN, _MOST_ENUMERATED = 13, 9
#: A fleet's proof gets through about this many routes in a second.
_ROUTES_PER_SECOND = 500_000
#: Under these rules a route's bound says less, so many more routes are evaluated exactly.
_LOOSELY_BOUNDED = frozenset({"breaks", "best_departure", "periods", "several_windows"})
#: With no time limit, a population past this many nodes would take minutes.
_MOST_BRED = 20_000


@attrs.frozen
class Auto:
    """Picks a solver by the problem's size, the time limit and what each solver supports."""

    def choose(self, request: Request, able: Sequence[str]) -> str:
        is_tour = not request.instance.rules
        preferred = ["ga" if is_tour and _has_time_to_breed(request) else "local"]
        if _is_tiny(request):
            preferred.insert(0, "exhaustive")
        return next((name for name in preferred if name in able), able[0])


def _is_tiny(request: Request) -> bool:
    """Tell whether a proof takes no longer than a search would."""
    if fits_tree(request):
        return request.size <= (_MOST_PROVEN if is_bounded(request) else _MOST_ENUMERATED)
    instance, calls = request.instance, min(len(request.problem.calls), 12)
    ways = 2 if "reload" in instance.rules else 1  # to go from one stop to the next
    routes = sum(math.perm(calls, k) * ways ** (k - 1) for k in range(1, calls + 1))
    routes *= len(np.unique(instance.kinds)) * 6 ** len(instance.rules & _LOOSELY_BOUNDED)
    return bool(routes <= _ROUTES_PER_SECOND * min(request.seconds_left / 2, 0.7))


def _has_time_to_breed(request: Request) -> bool:
    """Even a small population beats local search, but only once it has converged."""
    if request.config.time_limit is None:
        return request.size <= _MOST_BRED
    seconds_for_smallest: float = 0.04 * (request.size / 1_000) ** 1.6 / request.config.threads
    return request.config.time_limit >= seconds_for_smallest
