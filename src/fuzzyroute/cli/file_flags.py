"""The flags that say which files hold the network, and how to read them."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Annotated, Any

import attrs
from typer import Argument, Option

import fuzzyroute as fr
from fuzzyroute.model.config import plain_key

_LIST_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".tour", ".json")
_PERIOD = re.compile(r"(\d[\w:.+ ]{0,15})=(.+)")
_SHARE = r"(\d+(?:\.\d*)?|\.\d+)\s*(%?)"
_SPREAD = re.compile(rf"(?:([\w -]+)=)?\s*-?{_SHARE}\s*[,:]\s*\+?{_SHARE}")


@attrs.frozen
class FileFlags:
    network: Annotated[
        list[str],
        Argument(
            metavar="NETWORK...",
            help="A file, - for stdin, two to four matrices, or periods: 07:00=rush.json.",
        ),
    ]
    format: Annotated[
        str | None, Option(metavar="READER", help="Default: found from the content.")
    ] = None
    directed: Annotated[
        bool | None,
        Option("--directed/--undirected", help="Whether each row of an edge list is one-way."),
    ] = None
    column: Annotated[
        list[str] | None, Option(metavar="ROLE=NAME", help="Such as demand=Menge. May be repeated.")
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
    traffic: Annotated[
        str | None,
        Option(metavar="FILE", help="Factors by time of day, or the traffic that fit learnt."),
    ] = None
    day: Annotated[
        str | None, Option(metavar="tue", help="The day of the week, or the date, for --traffic.")
    ] = None
    router: Annotated[
        str | None,
        Option(metavar="osrm|valhalla:URL", help="A server to ask for times among the places."),
    ] = None
    router_timeout: Annotated[
        float, Option(metavar="SECONDS", help="The limit for each request to --router.")
    ] = 30
    save_network: Annotated[
        Path | None, Option(metavar="FILE", help="Keep what --router fetched, as JSON.")
    ] = None

    @property
    def paths(self) -> list[str | None]:
        """Every file that these flags name."""
        return [*(self.periods().values() or self.network), self.traffic]

    def periods(self) -> dict[str, str]:
        """Return the files by their periods' starts, if they are given as 07:00=rush.json."""
        parts = [None if _exists(name) else _PERIOD.fullmatch(name) for name in self.network]
        files = {part[1]: part[2] for part in parts if part}
        if files and None in parts:
            lone = self.network[parts.index(None)]
            raise fr.InputError(f"Give each network its period's start, as in 00:00={lone}.")
        if 0 < len(files) < len(parts):
            raise fr.InputError("Two periods overlap: they are given the same start.")
        return files

    def spreads(self) -> dict[str, tuple[float, float]]:
        return dict(map(_spread, self.spread or ()))

    def speeds(self) -> list[float] | None:
        try:
            return None if self.speed is None else list(map(float, re.split("[,-]", self.speed)))
        except ValueError:
            raise fr.InputError(f'--speed is one to four numbers, not "{self.speed}".') from None


def is_file(given: str) -> bool:
    """Tell a file's name from a list that is typed out."""
    return _exists(given) or given.lower().endswith(_LIST_SUFFIXES)


def is_same_file(path: Path, name: str) -> bool:
    try:
        return path.samefile(name)
    except OSError:
        return False


def _exists(given: str) -> bool:
    try:
        return Path(given).exists() and not Path(given).is_dir()
    except OSError:  # a long list is no file name
        return False


def column_names(flags: list[str] | None) -> dict[str, Any]:
    """Read the values of --column. A role that is given several times has a list."""
    pairs = [part.partition("=") for flag in flags or () for part in re.split(r",(?=\w+=)", flag)]
    if not all(role and name for role, _, name in pairs):
        raise fr.InputError("Write --column as ROLE=NAME, such as from=Start.")
    names = defaultdict(list)
    for role, _, name in pairs:
        names[plain_key(role)].append(name)
    return {role: given if given[1:] else given[0] for role, given in names.items()}


def _spread(text: str) -> tuple[str, tuple[float, float]]:
    """Return the class of road, or "" for all, and the shares under and over."""
    parts = _SPREAD.fullmatch(text.strip())
    if parts is None:
        raise fr.InputError(f'Write --spread as 10%,40% or motorway=5%,60%, not "{text}".')
    scale = 100 if parts[3] or parts[5] else 1
    return (parts[1] or "").strip(), (float(parts[2]) / scale, float(parts[4]) / scale)
