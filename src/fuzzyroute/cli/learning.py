"""The commands about trip logs."""

from pathlib import Path
from typing import Annotated, Any

import attrs
from typer import Argument, Option

import fuzzyroute as fr
from fuzzyroute.cli.console import show
from fuzzyroute.cli.file_flags import column_names
from fuzzyroute.formats.fit_files import backtest_table
from fuzzyroute.formats.problems.json_parts import FORMAT, dump_json
from fuzzyroute.formats.problems.stop_list import split_names
from fuzzyroute.formats.writing import require_writable
from fuzzyroute.model.config import read_config_file


@attrs.frozen
class LogFlags:
    trips: Annotated[Path, Argument(metavar="TRIPS", help="A table of observed trips.")]
    hours: Annotated[str | None, Option(metavar="7-10", help="Only trips that start then.")] = None
    days: Annotated[str | None, Option(metavar="mon-fri", help="Only trips on those days.")] = None
    day_first: Annotated[
        bool | None, Option("--day-first/--month-first", help="For dates such as 01/02/2024.")
    ] = None
    column: Annotated[list[str] | None, Option(metavar="ROLE=NAME", help="Such as origin=PU.")] = (
        None
    )
    unit: Annotated[str | None, Option(metavar="s|min|h", help="Of bare durations.")] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The log's sheet.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1250.")] = None
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None
    seed: Annotated[int, Option(metavar="N", min=0, help="For drawing tours.")] = 0

    def read(self, config: Path | None) -> fr.Trips:
        columns = (read_config_file(config)[1] if config else {}) | column_names(self.column)
        options = {name: getattr(self, name) for name in ("unit", "sheet", "encoding", "decimal")}
        return fr.read_trips(self.trips, self.day_first, columns=columns, **options)


def fit(
    log: LogFlags,
    output: Annotated[
        Path, Option("--output", "-o", metavar="NETWORK.csv", help="The edge list to write.")
    ],
    config_out: Annotated[
        Path | None, Option(metavar="FILE.toml", help="The settings to write.")
    ] = None,
    config: Annotated[Path | None, Option(metavar="FILE", help="Its [columns] are used.")] = None,
) -> None:
    """Learn fuzzy times, and how they add up, from a trip log."""
    written = [output] if config_out is None else [output, config_out]
    if len({path.resolve() for path in (*written, log.trips)}) <= len(written):
        raise fr.InputError("The log, the network and the config must be different files.")
    if config is not None and config.resolve() in {path.resolve() for path in written}:
        raise fr.InputError(f"Writing {config} would lose its columns. Name another file.")
    for path in written:
        require_writable(path)
    fitted = fr.fit(log.read(config), hours=log.hours, days=log.days, seed=log.seed)
    fr.write_fit(fitted, output, config_out)
    settings = (
        f"--config {config_out}"
        if config_out
        else f"--arithmetic {fitted.config.arithmetic} --legs {fitted.config.legs}"
    )
    show("\n".join([*fitted.network.notes, f"Plan with: fuzzyroute solve {output} {settings}"]))


def backtest(
    network: Annotated[Path, Argument(metavar="NETWORK", help="As fit wrote it, or any other.")],
    log: LogFlags,
    config: Annotated[Path | None, Option(metavar="FILE", help="Its arithmetic is tested.")] = None,
    arithmetic: Annotated[list[str] | None, Option(metavar="NAME", help="May be repeated.")] = None,
    levels: Annotated[str, Option(metavar="LIST", help="Of the promises.")] = "0.8,0.9,0.95",
    lengths: Annotated[str, Option(metavar="LIST", help="Legs in a replayed tour.")] = "5,10,18",
    stops: Annotated[str | None, Option(metavar="A,B,C", help="Keep to these places.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the results as JSON.")] = False,
) -> None:
    """Replay a later log, and show how often "done by" would have held."""
    own = [] if config is None else [fr.Config.from_toml(config).arithmetic]
    result = fr.backtest(
        fr.read_network(network),
        log.read(config),
        [*own, *(arithmetic or ("standard", "lattice"))],
        levels=_numbers(levels, float, "--levels"),
        lengths=_numbers(lengths, int, "--lengths"),
        places=None if stops is None else split_names(stops),
        hours=log.hours,
        days=log.days,
        seed=log.seed,
    )
    show(
        dump_json({"format": FORMAT, **attrs.asdict(result)}) if as_json else backtest_table(result)
    )


def _numbers(text: str, kind: type, flag: str) -> list[Any]:
    try:
        return list(map(kind, text.split(",")))
    except ValueError:
        raise fr.InputError(f'{flag} takes numbers between commas, not "{text}".') from None
