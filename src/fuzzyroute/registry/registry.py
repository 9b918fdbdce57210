"""Collects the components that plugins offer to one engine."""

import inspect
import logging
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pluggy

from fuzzyroute.errors import PluginError
from fuzzyroute.evaluation.request import Chooser, Solver
from fuzzyroute.fuzzy import Arithmetic, Ranking
from fuzzyroute.model.config import Config
from fuzzyroute.registry.catalogue import Catalogue, Entry
from fuzzyroute.registry.hooks import PROJECT, Hooks, Reader

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

_log = logging.getLogger(__name__)


class Registry:
    """Four catalogues, filled from built-in plugins, then given ones, then installed ones.

    A fault in a plugin that the caller gave is an error. An installed plugin that is faulty is
    skipped and reported in `faults`, so that one broken package does not stop all planning.
    """

    def __init__(self, plugins: Iterable[object], installed: bool) -> None:
        from importlib import metadata

        self.arithmetics = Catalogue[Arithmetic]("arithmetic", ("encode", "reducers", "decode"))
        self.rankings = Catalogue[Ranking]("ranking", ("score",))
        self.solvers = Catalogue[Solver | Chooser]("solver", ("search",), ("choose",))
        self.readers = Catalogue[Reader]("reader", ("accepts", "read"))
        self.faults: list[str] = []
        self._seen: list[object] = []
        points = sorted(metadata.entry_points(group=PROJECT), key=lambda point: point.name)
        built_in = [point for point in points if point.module.startswith(f"{PROJECT}.")]
        for point in built_in:
            self._register(point.load(), PROJECT)
        for plugin in plugins:
            self._register(plugin, getattr(plugin, "__name__", type(plugin).__name__))
        for point in points:
            if installed and point not in built_in:
                self._install(point)
        reasons = [*self.faults, *([] if installed else ["Installed plugins are switched off"])]
        for catalogue in self.catalogues:
            catalogue.why_missing = "".join(f" {reason.rstrip('.')}." for reason in reasons)

    @property
    def catalogues(self) -> tuple[Catalogue[Any], ...]:
        return self.arithmetics, self.rankings, self.solvers, self.readers

    def require(self, config: Config) -> None:
        """Raise now for a misspelt component or option, ahead of several searches."""
        self.arithmetics.build(config.arithmetic)
        self.rankings.build(config.ranking)
        self.solvers.build(config.solver)

    def _install(self, point: "EntryPoint") -> None:
        origin = point.dist.name if point.dist else point.name
        try:
            self._register(point.load(), origin)
        except (Exception, SystemExit) as error:
            self._report(f'The plugin "{origin}" was skipped: {type(error).__name__}: {error}')

    def _register(self, plugin: object, origin: str) -> None:
        if any(plugin is seen for seen in self._seen):
            return
        self._seen.append(plugin)
        for catalogue, name, offered in self._offers(plugin, origin):
            if name not in catalogue:
                catalogue.add(name, offered, origin)
            elif not _supersedes(catalogue[name], offered, origin):
                self._report(
                    f'The {catalogue.kind} "{name}" of "{origin}" was skipped: '
                    f'"{catalogue[name].origin}" already has that name.'
                )

    def _offers(self, plugin: object, origin: str) -> list[tuple[Catalogue[Any], str, object]]:
        # A manager for each plugin tells whose each offer, and each fault, is.
        manager = pluggy.PluginManager(PROJECT)
        manager.add_hookspecs(Hooks)
        try:
            manager.register(plugin)
            manager.check_pending()
            offers = [
                (catalogue, name, offered)
                for catalogue in self.catalogues
                for mapping in getattr(manager.hook, f"{PROJECT}_{catalogue.kind}s")()
                for name, offered in _by_name(mapping).items()
            ]
        except Exception as error:
            hint = " Give an instance, not its class." if inspect.isclass(plugin) else ""
            raise PluginError(f'The plugin "{origin}" is faulty: {error}.{hint}') from error
        if not manager.get_hookcallers(plugin):
            raise PluginError(f'The plugin "{origin}" has no function marked with @hookimpl.')
        return offers

    def _report(self, fault: str) -> None:
        self.faults.append(fault)
        _log.warning(fault)


def _supersedes(entry: Entry[Any], offered: object, origin: str) -> bool:
    """Tell whether a built-in says, as `moved_from`, that it came from the offering package.

    Older releases of that package still offer the component, through no fault of the user's.
    """
    packages = origin.replace("-", "_"), str(getattr(offered, "__module__", "")).partition(".")[0]
    return entry.origin == PROJECT and getattr(entry.factory, "moved_from", None) in packages


def _by_name(offered: object) -> Mapping[str, object]:
    if not isinstance(offered, Mapping) or not all(isinstance(name, str) for name in offered):
        raise TypeError(f"a hook must return a dict of classes by name, not {offered!r:.60}")
    return offered
