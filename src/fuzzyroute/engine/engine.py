"""The engine: a set of components, and what can be asked of them."""

import logging
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from fuzzyroute.engine.context import Context
from fuzzyroute.engine.driver import warm_up
from fuzzyroute.engine.given_routes import GivenRoutes
from fuzzyroute.engine.reading import Files, read_files
from fuzzyroute.engine.replanning.resuming import resume
from fuzzyroute.engine.solving import evaluate, solve
from fuzzyroute.errors import InputError
from fuzzyroute.evaluation.budget import Budget, Signal
from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.model.config import Config, config_of
from fuzzyroute.model.plan import Plan, Progress
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.stop import Shipment, Stop
from fuzzyroute.network.network import Network
from fuzzyroute.network.paths.cache import PathCache
from fuzzyroute.registry.registry import Registry

_log = logging.getLogger(__name__)


class Engine:
    """Solves problems with the built-in components, installed plugins and the given `plugins`.

    `installed=False`, or FUZZYROUTE_PLUGINS=off in the environment, leaves installed plugins out.
    Threads can share an engine, which reuses the paths that it has found on a network.
    """

    def __init__(self, plugins: Iterable[object] = (), *, installed: bool = True) -> None:
        self._plugins = tuple(plugins)
        self._installed = installed and not _plugins_are_off()
        self._paths = PathCache()
        #: No part of the public interface.
        self.registry = Registry(self._plugins, self._installed)

    @property
    def faults(self) -> tuple[str, ...]:
        """A sentence for each plugin that failed to load and each name that was taken already."""
        return tuple(self.registry.faults)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as the way to make the engine again. A module goes by its name."""
        plugins = [p.__name__ if isinstance(p, ModuleType) else p for p in self._plugins]
        return _engine_again, (plugins, self._installed)

    def solve(
        self,
        problem: Problem,
        config: Config | Mapping[str, Any] | None = None,
        *,
        initial: GivenRoutes | None = None,
        keep: bool = False,
        progress: Callable[[Progress], object] | None = None,
        cancel: Signal | None = None,
        **settings: Any,
    ) -> Plan:
        """Return the best plan that the solver finds. Keyword settings override `config`.

        The plan is never worse than `initial`, and `plan.changes` says how it differs. With
        `keep`, no stop of `initial` goes to another vehicle. `progress` is called on each
        improvement, and about ten times a second. Setting `cancel`, a `threading.Event`, or
        pressing Ctrl-C ends the search with the best plan so far.
        """
        config = config_of(config, settings)
        context = Context.of(problem, config, Budget(config, cancel), self.registry, self._paths)
        return solve(context, self.registry.solvers, progress, initial, keep)

    def evaluate(
        self,
        problem: Problem,
        routes: GivenRoutes,
        config: Config | Mapping[str, Any] | None = None,
        **settings: Any,
    ) -> Plan:
        """Return the plan for given routes, each a list of places or stop ids with both ends.

        Routes may break rules, such as windows and capacities: `plan.violations` lists those.
        """
        config = config_of(config, settings)
        context = Context.of(problem, config, Budget(config), self.registry, self._paths)
        return evaluate(context, routes)

    def resume(
        self,
        problem: Problem,
        plan: Plan,
        now: float,
        *,
        done: Iterable[Hashable] | None = None,
        new: Iterable[Stop | Shipment | Hashable] = (),
        at: Mapping[Hashable, Hashable] | None = None,
    ) -> Problem:
        """Return what is left of a day at the moment `now`, to solve with `initial=plan`.

        `done` lists ids, or the places of stops without one. By default, it is the stops whose
        service has typically started. A vehicle that has left goes on from its last done stop, or
        from its place in `at`, and the stops whose goods it has on board stay with it.
        """
        if not (isinstance(problem, Problem) and isinstance(plan, Plan)):
            given = f"a {type(problem).__name__} and a {type(plan).__name__}"
            raise InputError(f"resume takes a Problem and a Plan, not {given}.")

        def instance_of(part: Problem) -> Instance:
            config = plan.config
            try:
                self.registry.arithmetics.build(config.arithmetic)
                self.registry.rankings.build(config.ranking)
            except InputError:
                # A saved plan has only their names. Here they just choose the roads that were
                # driven, and the defaults' roads will do.
                config = Config(legs=config.legs, on_time=config.on_time)
            return Context.of(part, config, Budget(config), self.registry, self._paths).instance

        return resume(problem, plan, now, done, new, at or {}, instance_of)

    def read_network(self, path: Files, directed: bool | None = None, **options: Any) -> Network:
        """Read a file in any registered format, or combine two to four matrices.

        The options settle what a file leaves open: `format`, `columns`, `sheet`, `encoding`,
        `decimal`, `unit` and `speed`.
        """
        read, _ = read_files(self.registry.readers, path, {"directed": directed, **options})
        if isinstance(read, Network):
            return read
        if not all(stop.bare for stop in read.stops):
            _log.warning("The details of the file's stops are kept only by read_problem.")
        return read.network

    def read_problem(self, path: Files, **options: Any) -> tuple[Problem, Config]:
        """Read like `read_network`, keeping any stops, vehicles and settings that the file has."""
        read, config = read_files(self.registry.readers, path, options)
        return Problem(read) if isinstance(read, Network) else read, config

    def warmup(self) -> None:
        """Compile every solver's kernels now, so that no request has to wait for it."""
        import scipy.sparse.csgraph  # noqa: F401  (paths need it, and it is slow to load)

        for name, entry in self.registry.solvers.items():
            if not any(option.required for option in entry.options.values()):
                warm_up(name, self.registry.solvers.build(name))


def _engine_again(plugins: list[object], installed: bool) -> Engine:
    loaded = [import_module(plugin) if isinstance(plugin, str) else plugin for plugin in plugins]
    return Engine(loaded, installed=installed)


def _plugins_are_off() -> bool:
    switch = os.environ.get("FUZZYROUTE_PLUGINS", "").strip().lower()
    if switch not in ("", "on", "off"):
        raise InputError(f'FUZZYROUTE_PLUGINS is "on" or "off", not "{switch}".')
    return switch == "off"
