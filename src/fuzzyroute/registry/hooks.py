"""The hooks that plugins implement. Each returns component classes by name."""

from collections.abc import Callable, Mapping
from typing import Protocol, TypeAlias

import pluggy

from fuzzyroute.evaluation.request import Chooser, Solver
from fuzzyroute.fuzzy import Arithmetic, Ranking
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import Problem
from fuzzyroute.network.network import Network
from fuzzyroute.text.source import Source

#: The pluggy project, and the entry-point group.
PROJECT = "fuzzyroute"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


#: A network; or a problem on it, perhaps with its settings.
Contents: TypeAlias = Network | Problem | tuple[Problem, Config]


class Reader(Protocol):
    """Reads one file format."""

    def accepts(self, source: Source, /) -> bool:
        """Tell, quickly, whether the source is in this format."""

    def read(self, source: Source, /) -> Contents:
        """Return what the file holds, or raise an `InputError` naming the line and the cause."""


class Hooks(Protocol):
    @hookspec
    def fuzzyroute_arithmetics(self) -> Mapping[str, Callable[..., Arithmetic]]:
        """Offer ways to add legs up."""

    @hookspec
    def fuzzyroute_rankings(self) -> Mapping[str, Callable[..., Ranking]]:
        """Offer ways to score fuzzy times."""

    @hookspec
    def fuzzyroute_solvers(self) -> Mapping[str, Callable[..., Solver | Chooser]]:
        """Offer searches."""

    @hookspec
    def fuzzyroute_readers(self) -> Mapping[str, Callable[..., Reader]]:
        """Offer file formats."""
