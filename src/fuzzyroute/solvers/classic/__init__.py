"""The algorithms of Ivohin, Oletsky, Yushtin, Gavrilenko and Boguslavskyi, with no local search."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.fuzzy.options import option
from fuzzyroute.solvers.traits import ANY_ROUTE

#: Both keep a matrix of all legs.
MOST_STOPS = 2_500


class _Classic:
    __slots__ = ()
    supports: ClassVar = ANY_ROUTE

    def refusal(self, request: Request) -> str | None:
        if request.size <= MOST_STOPS:
            return None
        return f"takes at most {MOST_STOPS:,} stops, and this problem has {request.size:,}"


@attrs.frozen
class ClassicAntColony(_Classic):
    """The paper's ant system: every ant builds a whole tour and lays a trail on it."""

    #: The exponent on pheromone.
    alpha: float = option(0.3, 0, 10)
    #: The exponent on visibility, which is one over a leg's weight.
    beta: float = option(4.0, 0, 10)
    #: The share of each trail that evaporates in an iteration.
    rho: float = option(0.5, 0, 1)
    #: An ant lays q over its tour's weight. By default q is about the weight of a good tour.
    q: float | None = option(None, 1e-300, 1e300)
    #: By default one ant starts at each stop.
    ants: int | None = option(None, 1, 100_000)
    iterations: int = option(200, 1)

    def warmup(self) -> None:
        from fuzzyroute.solvers.runtime.precompile import precompile

        precompile("aco-classic", ClassicAntColony().search)

    def search(self, request: Request) -> Iterator[Step]:
        from fuzzyroute.solvers.classic.ant_system import AntSystem

        return AntSystem(**attrs.asdict(self)).search(request)


@attrs.frozen
class ClassicGenetic(_Classic):
    """The paper's genetic algorithm: order crossover and mutation, with or without PNP."""

    #: "Pick Near Point": mutate by bringing one of a stop's nearest neighbours next to it.
    pnp: bool = True
    population: int = option(200, 4, 10_000)
    generations: int = option(400, 1)
    #: The chance that a child is mutated.
    mutation: float = option(0.5, 0, 1)

    def warmup(self) -> None:
        from fuzzyroute.solvers.runtime.precompile import precompile

        precompile("ga-classic", ClassicGenetic().search)

    def search(self, request: Request) -> Iterator[Step]:
        from fuzzyroute.solvers.classic.permutations import PermutationGA

        return PermutationGA(**attrs.asdict(self)).search(request)
