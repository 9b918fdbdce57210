"""Registers the built-in solvers."""

from fuzzyroute.engine.hooks import hookimpl
from fuzzyroute.search.request import Chooser, Solver
from fuzzyroute.solvers.aco import AntColony
from fuzzyroute.solvers.auto import Auto
from fuzzyroute.solvers.classic import ClassicAntColony, ClassicGenetic
from fuzzyroute.solvers.exhaustive import Exhaustive
from fuzzyroute.solvers.ga import Genetic


@hookimpl
def fuzzyroute_solvers() -> dict[str, type[Solver] | type[Chooser]]:
    return {
        "auto": Auto,
        "aco": AntColony,
        "ga": Genetic,
        "exhaustive": Exhaustive,
        "aco-classic": ClassicAntColony,
        "ga-classic": ClassicGenetic,
    }
