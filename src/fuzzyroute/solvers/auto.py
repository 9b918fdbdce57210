"""The default solver, which picks another."""

from collections.abc import Sequence

import attrs

from fuzzyroute.evaluation.day import needs_of
from fuzzyroute.evaluation.request import Request
from fuzzyroute.solvers.exhaustive import is_bounded

#: Up to these many nodes a proof takes hundredths of a second, with bounds and without.
_MOST_PROVEN, _MOST_ENUMERATED = 13, 9
#: With no time limit, a population past this many nodes would take minutes.
_MOST_BRED = 20_000


@attrs.frozen
class Auto:
    """Picks a solver by the problem's size, the time limit and what each solver supports."""

    def choose(self, request: Request, able: Sequence[str]) -> str:
        is_day = bool(needs_of(request.problem))
        if request.size <= (_MOST_PROVEN if is_bounded(request) else _MOST_ENUMERATED):
            preferred = ["exhaustive", "pyvrp" if is_day else "ga"]
        elif is_day:
            preferred = ["pyvrp"]
        else:
            preferred = ["ga" if _has_time_to_breed(request) else "local"]
        return next((name for name in preferred if name in able), able[0])


def _has_time_to_breed(request: Request) -> bool:
    """Even a small population beats local search, but only once it has converged."""
    if request.config.time_limit is None:
        return request.size <= _MOST_BRED
    seconds_for_smallest: float = 0.04 * (request.size / 1_000) ** 1.6 / request.config.threads
    return request.config.time_limit >= seconds_for_smallest
