"""The commands about logs of trips and visits."""

import logging
from collections.abc import Callable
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
from fuzzyroute.formats.traffic_files import is_traffic
from fuzzyroute.formats.writing import require_writable, write_whole
from fuzzyroute.learn.results import Backtest
from fuzzyroute.model.config import read_config_file
from fuzzyroute.network.traffic.day import Traffic

_log = logging.getLogger(__name__)


@attrs.frozen
class LogFlags:
    trips: Annotated[Path, Argument(metavar="TRIPS", help="A table of trips or visits.")]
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
        Path | None, Option("--output", "-o", metavar="NETWORK.csv", help="The network to write.")
    ] = None,
    config_out: Annotated[
        Path | None, Option(metavar="FILE.toml", help="The settings to write.")
    ] = None,
    traffic_out: Annotated[
        Path | None, Option(metavar="FILE.json", help="Also learn hours, distances and service.")
    ] = None,
    config: Annotated[Path | None, Option(metavar="FILE", help="Its [columns] are used.")] = None,
) -> None:
    """Learn fuzzy times, and how they add up, from a log of trips or visits."""
    if output is None and traffic_out is None:
        raise fr.InputError("Name a file to write: --output (-o), --traffic-out or both.")
    written = [path for path in (output, config_out, traffic_out) if path is not None]
    if len({path.resolve() for path in (*written, log.trips)}) <= len(written):
        kinds = "network, the traffic" if traffic_out else "network"
        raise fr.InputError(f"The log, the {kinds} and the config must be different files.")
    if config is not None and config.resolve() in {path.resolve() for path in written}:
        raise fr.InputError(f"Writing {config} would lose its columns. Name another file.")
    for path in written:
        require_writable(path)
    chosen: dict[str, Any] = {"hours": log.hours, "days": log.days, "seed": log.seed}
    fitted = fr.fit(log.read(config), traffic=traffic_out is not None, **chosen)
    fr.write_fit(fitted, output, config_out, traffic_out)
    if fitted.trips and output is None:
        _log.warning("The log has no coordinates, so its traffic needs its network. Add -o FILE.")
    command = [
        f"fuzzyroute solve {(output or 'NETWORK.csv') if fitted.trips else 'ORDERS.csv'}",
        *([f"--traffic {traffic_out} --day DAY --depart TIME"] if traffic_out else []),
        f"--config {config_out}"
        if config_out
        else f"--arithmetic {fitted.config.arithmetic} --legs {fitted.config.legs}",
    ]
    show("\n".join([*fitted.network.notes, f"Plan with: {' '.join(command)}"]))


def backtest(
    network: Annotated[
        list[Path],
        Argument(
            metavar="[NETWORK]",
            default_factory=list,
            show_default=False,
            help="As fit wrote it, or any other. Traffic that goes by distance needs none.",
        ),
    ],
    log: LogFlags,
    traffic: Annotated[Path | None, Option(metavar="FILE", help="Learnt, or a table.")] = None,
    config: Annotated[Path | None, Option(metavar="FILE", help="Its arithmetic is tested.")] = None,
    arithmetic: Annotated[list[str] | None, Option(metavar="NAME", help="May be repeated.")] = None,
    levels: Annotated[str, Option(metavar="LIST", help="Of the promises.")] = "0.8,0.9,0.95",
    lengths: Annotated[str, Option(metavar="LIST", help="Legs in a replayed tour.")] = "5,10,18",
    stops: Annotated[str | None, Option(metavar="A,B,C", help="Keep to these places.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the results as JSON.")] = False,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Plot it by the hour, as .png or .svg."),
    ] = None,
) -> None:
    """Replay a later log, and show how often "done by" would have held."""
    own = [] if config is None else [fr.Config.from_toml(config).arithmetic]
    draw = output and _plotter(output)
    roads, learnt = _tested(network, traffic)
    result = fr.backtest(
        roads,
        log.read(config),
        [*own, *(arithmetic or ("standard", "lattice"))],
        levels=_numbers(levels, float, "--levels"),
        lengths=_numbers(lengths, int, "--lengths"),
        places=None if stops is None else split_names(stops),
        hours=log.hours,
        days=log.days,
        seed=log.seed,
        traffic=learnt,
    )
    show(
        dump_json({"format": FORMAT, **attrs.asdict(result)}) if as_json else backtest_table(result)
    )
    if draw:
        draw(result)


def _tested(files: list[Path], traffic: Path | None) -> tuple[fr.Network | None, Traffic | None]:
    """A learnt traffic file may also stand in the place of the network."""
    if len(files) > 1 or not (files or traffic):
        raise fr.InputError("Give one network, --traffic or both, and then the log.")
    if traffic is None and files[0].suffix == ".json" and is_traffic(fr.Source.open(files[0])):
        files, traffic = [], files[0]
    network = fr.read_network(files[0]) if files else None
    return network, None if traffic is None else fr.read_traffic(traffic)


def _plotter(path: Path) -> Callable[[Backtest], None]:
    """Fail now, and not after the replay, if the plot could not be written."""
    if (suffix := path.suffix.lower()) not in (".png", ".svg"):
        raise fr.InputError(f"Cannot tell what to write to {path}: a plot is .png or .svg.")
    require_writable(path)
    from fuzzyroute.report.plots.promises import backtest_picture

    return lambda result: write_whole(path, backtest_picture(result, suffix == ".svg"))


def _numbers(text: str, kind: type, flag: str) -> list[Any]:
    try:
        return list(map(kind, text.split(",")))
    except ValueError:
        raise fr.InputError(f'{flag} takes numbers between commas, not "{text}".') from None
