"""The flags that say how to plan."""

from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import attrs
from typer import Option

import fuzzyroute as fr
from fuzzyroute.model.config import read_config_file


@attrs.frozen
class ComponentFlags:
    arithmetic: Annotated[
        str | None, Option(metavar="NAME", help="How legs add up. Default: standard.")
    ] = None
    ranking: Annotated[
        str | None, Option(metavar="NAME", help="Such as credibility:level=0.9. Default: centroid.")
    ] = None
    solver: Annotated[
        str | None, Option(metavar="NAME", help="Such as aco or ga. Default: auto.")
    ] = None


@attrs.frozen
class SettingFlags:
    config: Annotated[
        Path | None, Option(metavar="FILE", help="Settings in TOML. Flags override them.")
    ] = None
    legs: Annotated[
        str | None,
        Option(metavar="paths|direct", help="Whether a leg may pass through other places."),
    ] = None
    on_time: Annotated[
        float | None, Option(metavar="LEVEL", help='The credibility of "done by". Default: 0.9.')
    ] = None
    balance: Annotated[
        float | None, Option(metavar="WEIGHT", help="Evens out the routes; try 1. Default: 0.")
    ] = None
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Default: none.")] = None
    iteration_limit: Annotated[int | None, Option(metavar="N", help="Default: none.")] = None
    seed: Annotated[int | None, Option(metavar="N", help="Default: 0.")] = None
    threads: Annotated[int | None, Option(metavar="N", help="Default: 1.")] = None

    @cached_property
    def _file(self) -> tuple[dict[str, Any], dict[str, Any]]:
        return ({}, {}) if self.config is None else read_config_file(self.config)

    @property
    def columns(self) -> dict[str, Any]:
        """The config file's choices of columns."""
        return self._file[1]

    def settings(self, components: ComponentFlags, base: fr.Config) -> fr.Config:
        """Put the flags over the config file, and that over the problem's own settings."""
        return attrs.evolve(base, **self.overrides(components))

    def overrides(self, components: ComponentFlags) -> dict[str, Any]:
        """Return only the settings that the flags and the config file state."""
        flags = attrs.asdict(self) | attrs.asdict(components) | {"config": None}
        return self._file[0] | {name: value for name, value in flags.items() if value is not None}
