"""The solver as the engine sees it. PyVRP itself is loaded only when it is needed."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

import fuzzyroute as fr

#: PyVRP keeps two full matrices.
MOST_STOPS = 5_000


@attrs.frozen
class PyVRP:
    """PyVRP's iterated local search: fleets, windows, shifts and loads."""

    supports: ClassVar = frozenset(
        {"one-way", "sparse", "open", "fleet", "windows", "shifts", "capacity"}
    )

    #: The search ends after this many of PyVRP's iterations without a gain. By default that
    #: follows the problem's size, and is far more if there is a time limit.
    patience: int | None = attrs.field(
        default=None, validator=attrs.validators.optional(attrs.validators.ge(1))
    )

    def refusal(self, request: fr.Request) -> str | None:
        if (stops := len(request.problem.calls)) > MOST_STOPS:
            return f"takes at most {MOST_STOPS:,} stops, and this problem has {stops:,}"
        return None

    def warmup(self) -> None:
        import fuzzyroute_pyvrp.phases  # noqa: F401

    def search(self, request: fr.Request) -> Iterator[dict[int, list[int]] | None]:
        from fuzzyroute_pyvrp.phases import PhasedSearch

        stops = len(request.servable)
        usual = 1_000 + (20 * stops if request.config.time_limit is None else 20 * stops**2)
        return PhasedSearch(request, self.patience or usual).run()
