"""The flags that say which files hold the network, and how to read them."""

import re
import sys
from pathlib import Path
from typing import Annotated, Any

import attrs
from typer import Argument, Option

import fuzzyroute as fr
from fuzzyroute.text.source import File

_LIST_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".tour", ".json")
_SPREAD = re.compile(r"(?:([\w -]+)=)?\s*-?([\d.]+)\s*(%?)\s*[,:]\s*\+?([\d.]+)\s*(%?)")


@attrs.frozen
class FileFlags:
    network: Annotated[
        list[str],
        Argument(metavar="NETWORK...", help="A file, - for stdin, or two to four matrices."),
    ]
    format: Annotated[
        str | None, Option(metavar="READER", help="Default: found from the content.")
    ] = None
    directed: Annotated[
        bool | None,
        Option("--directed/--undirected", help="Whether each row of an edge list is one-way."),
    ] = None
    column: Annotated[
        list[str] | None, Option(metavar="ROLE=NAME", help="Such as from=Start. May be repeated.")
    ] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The network's sheet.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1250.")] = None
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None
    unit: Annotated[
        str | None,
        Option(metavar="s|min|h", help="The times' unit. If the file states one, convert to this."),
    ] = None
    speed: Annotated[
        str | None,
        Option(metavar="20,30,45", help="Between places with coordinates; km/h on earth."),
    ] = None
    spread: Annotated[
        list[str] | None,
        Option(metavar="[CLASS=]10%,40%", help="How far under and over crisp times may be."),
    ] = None
    rounding: Annotated[
        str | None,
        Option(metavar="nearest|tenth|none", help="Of VRPLIB, Solomon and TSPLIB distances."),
    ] = None

    @property
    def _table_options(self) -> dict[str, Any]:
        return {
            "encoding": self.encoding,
            "decimal": self.decimal,
            "columns": column_names(self.column),
        }

    def open(self, name: str, sheet: str | None = None) -> fr.Source:
        """Open a table of stops, vehicles or a route."""
        return fr.Source.open(name, sheet=sheet, **self._table_options)

    def read(self) -> tuple[fr.Problem, fr.Config]:
        files: list[File] = [sys.stdin.buffer if name == "-" else name for name in self.network]
        names = ("format", "directed", "sheet", "unit", "rounding")
        options = {name: getattr(self, name) for name in names}
        spreads = dict(map(_spread, self.spread or ()))
        problem, config = fr.read_problem(
            files, speed=self._speeds(), **options, **self._table_options
        )
        if not spreads:
            return problem, config
        network = problem.network.with_spread(*spreads.pop("", (0, 0)), by_class=spreads)
        return fr.Problem(network, problem.stops, problem.vehicles), config

    def _speeds(self) -> list[float] | None:
        try:
            return None if self.speed is None else list(map(float, re.split("[,-]", self.speed)))
        except ValueError:
            raise fr.InputError(f'--speed is one to four numbers, not "{self.speed}".') from None


def is_file(given: str) -> bool:
    """Tell a file's name from a list that is typed out."""
    try:
        exists = Path(given).exists() and not Path(given).is_dir()
    except OSError:  # a long list is no file name
        exists = False
    return exists or given.lower().endswith(_LIST_SUFFIXES)


def column_names(flags: list[str] | None) -> dict[str, str]:
    """Read the values of --column."""
    pairs = [part.partition("=") for flag in flags or () for part in re.split(r",(?=\w+=)", flag)]
    if not all(role and name for role, _, name in pairs):
        raise fr.InputError("Write --column as ROLE=NAME, such as from=Start.")
    return {role.strip().lower(): name for role, _, name in pairs}


def _spread(text: str) -> tuple[str, tuple[float, float]]:
    """Return the class of road, or "" for all, and the shares under and over."""
    parts = _SPREAD.fullmatch(text.strip())
    if (
        parts is None
        or parts[2].count(".") > 1
        or parts[4].count(".") > 1
        or "." in parts.group(2, 4)
    ):
        raise fr.InputError(f'Write --spread as 10%,40% or motorway=5%,60%, not "{text}".')
    scale = 100 if parts[3] or parts[5] else 1
    return (parts[1] or "").strip(), (float(parts[2]) / scale, float(parts[4]) / scale)
