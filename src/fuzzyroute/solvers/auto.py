"""The default solver, which picks another."""

from collections.abc import Sequence

import attrs

from fuzzyroute.search.request import Request

#: Up to these many nodes a proof takes hundredths of a second, with bounds and without.
_MOST_PROVEN = 13
_MOST_ENUMERATED = 9


@attrs.frozen
class Auto:
    """Picks a solver by the problem's size and by what each solver supports."""

    def choose(self, request: Request, able: Sequence[str]) -> str:
        criterion = request.objective.criterion
        bounded = criterion.monotone and criterion.bounded
        small = request.size <= (_MOST_PROVEN if bounded else _MOST_ENUMERATED)
        preferred = ("exhaustive", "ga") if small else ("ga",)
        return next((name for name in preferred if name in able), able[0])
