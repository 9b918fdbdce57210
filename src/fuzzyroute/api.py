"""The engine's methods as functions, over an engine with all installed plugins."""

from collections.abc import Callable, Mapping
from functools import cache
from os import PathLike
from typing import Any

from fuzzyroute.engine.engine import Engine
from fuzzyroute.engine.given_routes import Routes
from fuzzyroute.model.config import Config
from fuzzyroute.model.network import Network
from fuzzyroute.model.plan import Plan, Progress
from fuzzyroute.model.problem import Problem
from fuzzyroute.search.budget import Signal


@cache
def default_engine() -> Engine:
    return Engine()


def solve(
    problem: Problem,
    config: Config | Mapping[str, Any] | None = None,
    *,
    initial: Routes | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Signal | None = None,
    **settings: Any,
) -> Plan:
    """Return the best plan that the solver finds; see `Engine.solve`.

    >>> ring = Network.from_matrix([[0, 1, 5], [5, 0, 1], [1, 5, 0]], labels="ABC")
    >>> solve(Problem(ring)).routes[0].stops
    ('A', 'B', 'C', 'A')
    """
    return default_engine().solve(
        problem, config, initial=initial, progress=progress, cancel=cancel, **settings
    )


def evaluate(
    problem: Problem,
    routes: Routes,
    config: Config | Mapping[str, Any] | None = None,
    **settings: Any,
) -> Plan:
    """Return the plan for given routes; see `Engine.evaluate`."""
    return default_engine().evaluate(problem, routes, config, **settings)


def read_network(
    path: str | PathLike[str], directed: bool | None = None, **options: Any
) -> Network:
    """Read a file in any registered format; see `Engine.read_network`."""
    return default_engine().read_network(path, directed, **options)


def warmup() -> None:
    """Compile every solver's kernels now. Compiling is outside any time limit."""
    default_engine().warmup()
