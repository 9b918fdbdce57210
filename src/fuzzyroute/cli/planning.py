"""The commands that make a plan."""

from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

import fuzzyroute as fr
from fuzzyroute.api import default_engine
from fuzzyroute.cli import options as flag
from fuzzyroute.cli.console import INTERRUPTED, progress_bar, show
from fuzzyroute.formats.itinerary import itinerary
from fuzzyroute.formats.plan_json import plan_json
from fuzzyroute.formats.stop_list import read_names, split_names
from fuzzyroute.formats.writing import require_writable, write_whole


def solve(
    context: typer.Context,
    network: flag.NetworkFile,
    stops: flag.Stops = None,
    start: flag.Start = None,
    start_anywhere: flag.StartAnywhere = False,
    end: flag.End = None,
    open_end: flag.Open = False,
    legs: flag.Legs = None,
    arithmetic: flag.Arithmetic = None,
    ranking: flag.Ranking = None,
    solver: flag.Solver = None,
    config: flag.ConfigFile = None,
    on_time: flag.OnTime = None,
    time_limit: flag.TimeLimit = None,
    iteration_limit: flag.IterationLimit = None,
    seed: flag.Seed = None,
    threads: flag.Threads = None,
    initial: Annotated[
        str | None, typer.Option(metavar="A,B,A|FILE", help="A route to improve on.")
    ] = None,
    directed: flag.Directed = None,
    encoding: flag.Encoding = None,
    decimal: flag.Decimal = None,
    as_json: flag.Json = False,
    output: flag.Output = None,
) -> None:
    """Find the best route through the stops."""
    flags = context.params
    _check_output(output)
    settings = _settings(flags)
    problem = _problem(flags)
    routes = None if initial is None else [_names(initial, flags)]
    with progress_bar(settings.time_limit) as draw:
        plan = fr.solve(problem, settings, initial=routes, progress=draw)
    _deliver(plan, problem, as_json, output)
    if plan.stats.stopped == "interrupted":
        raise typer.Exit(INTERRUPTED)


def evaluate(
    context: typer.Context,
    network: flag.NetworkFile,
    route: Annotated[
        str, typer.Option(metavar="A,B,A|FILE", help="The stops in order, with both ends.")
    ],
    stops: flag.Stops = None,
    start: flag.Start = None,
    start_anywhere: flag.StartAnywhere = False,
    end: flag.End = None,
    open_end: flag.Open = False,
    legs: flag.Legs = None,
    arithmetic: flag.Arithmetic = None,
    ranking: flag.Ranking = None,
    solver: flag.Solver = None,
    config: flag.ConfigFile = None,
    on_time: flag.OnTime = None,
    time_limit: flag.TimeLimit = None,
    iteration_limit: flag.IterationLimit = None,
    seed: flag.Seed = None,
    threads: flag.Threads = None,
    directed: flag.Directed = None,
    encoding: flag.Encoding = None,
    decimal: flag.Decimal = None,
    as_json: flag.Json = False,
    output: flag.Output = None,
) -> None:
    """Check and time a route of your own. The search settings are accepted and have no effect."""
    flags = context.params
    _check_output(output)
    settings = _settings(flags)
    names = _names(route, flags)
    problem = _problem(flags, first=names[0] if names else None)
    _deliver(fr.evaluate(problem, [names], settings), problem, as_json, output)


def _settings(flags: Mapping[str, Any]) -> fr.Config:
    base = fr.Config.from_toml(flags["config"]) if flags["config"] else fr.Config()
    given = {name: flags[name] for name in attrs.fields_dict(fr.Config) if flags[name] is not None}
    return attrs.evolve(base, **given)


def _problem(flags: Mapping[str, Any], first: Hashable = None) -> fr.Problem:
    reading = {name: flags[name] for name in ("directed", "encoding", "decimal")}
    network = fr.read_network(flags["network"], **reading)
    stops = None if flags["stops"] is None else _names(flags["stops"], flags)
    start = _either(flags["start"], flags["start_anywhere"], "--start or --start-anywhere")
    end = _either(flags["end"], flags["open_end"], "--end or --open")
    if start is None:
        start = first or fr.Problem(network, stops).vehicles[0].start
    return fr.Problem(network, stops, [fr.Vehicle(start, end=end)])


def _either(place: str | None, anywhere: bool, both: str) -> Hashable:
    if place is not None and anywhere:
        raise fr.InputError(f"Give {both}, not both.")
    return fr.ANYWHERE if anywhere else place


def _names(given: str, flags: Mapping[str, Any]) -> list[str]:
    try:
        is_file = Path(given).exists() and not Path(given).is_dir()
    except OSError:  # a long list is no file name
        is_file = False
    if is_file or given.lower().endswith((".csv", ".txt", ".tour")):
        return read_names(fr.Source.from_path(given, encoding=flags["encoding"]))
    return split_names(given)


def _check_output(output: Path | None) -> None:
    if output is None:
        return
    if output.suffix.lower() not in (".json", ".txt"):
        raise fr.InputError(f"Cannot tell what to write to {output}: name it .json or .txt.")
    require_writable(output)


def _deliver(plan: fr.Plan, problem: fr.Problem, as_json: bool, output: Path | None) -> None:
    def render(as_json: bool) -> str:
        notes = problem.network.notes
        return (
            plan_json(plan, default_engine().registry, notes) if as_json else itinerary(plan, notes)
        )

    try:
        if output is not None:
            write_whole(output, f"{render(output.suffix.lower() == '.json')}\n".encode())
    finally:  # a full disk must not lose the plan
        show(render(as_json))
