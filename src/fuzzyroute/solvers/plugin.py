"""Registers the built-in solvers."""

from fuzzyroute.evaluation.request import Chooser, Solver
from fuzzyroute.registry.hooks import hookimpl
from fuzzyroute.solvers.aco import AntColony
from fuzzyroute.solvers.auto import Auto
from fuzzyroute.solvers.classic import ClassicAntColony, ClassicGenetic
from fuzzyroute.solvers.exhaustive import Exhaustive
from fuzzyroute.solvers.ga import Genetic
from fuzzyroute.solvers.local import Local


@hookimpl
def fuzzyroute_solvers() -> dict[str, type[Solver] | type[Chooser]]:
    return {
        "auto": Auto,
        "aco": AntColony,
        "ga": Genetic,
        "local": Local,
        "exhaustive": Exhaustive,
        "aco-classic": ClassicAntColony,
        "ga-classic": ClassicGenetic,
    }
