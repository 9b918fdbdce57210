"""The commands that make one plan."""

from collections.abc import Hashable
from typing import Annotated

import typer

import fuzzyroute as fr
from fuzzyroute.cli.bars import progress_bar
from fuzzyroute.cli.console import exit_code
from fuzzyroute.cli.file_flags import FileFlags, is_file
from fuzzyroute.cli.output_flags import OutputFlags
from fuzzyroute.cli.problem_flags import ProblemFlags
from fuzzyroute.cli.setting_flags import ComponentFlags, SettingFlags
from fuzzyroute.formats.plans.plan_json import read_plan
from fuzzyroute.formats.problems.route_list import read_routes
from fuzzyroute.formats.problems.stop_list import typed_places

_GivenRoutes = list[fr.Route | list[Hashable]] | dict[Hashable, list[Hashable]]


def solve(
    files: FileFlags,
    what: ProblemFlags,
    components: ComponentFlags,
    how: SettingFlags,
    out: OutputFlags,
    initial: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B,A|FILE", help="A plan, or a route for each vehicle, to improve."),
    ] = None,
) -> None:
    """Find the best routes through the stops."""
    problem, own = files.read()
    problem, settings = what.apply(problem, files), how.settings(components, own)
    out.check(problem.network, [*files.network, what.stops, what.vehicles])
    routes = _given_routes(initial, files, problem.network) if initial else None
    with progress_bar(settings.time_limit) as draw:
        plan = fr.solve(problem, settings, initial=routes, progress=draw)
    out.deliver(plan, problem.network)
    raise typer.Exit(exit_code(plan))


def evaluate(
    route: Annotated[
        list[str],
        typer.Option(metavar="A,B,A|FILE", help="The stops in order, with both ends; or a plan."),
    ],
    files: FileFlags,
    what: ProblemFlags,
    components: ComponentFlags,
    how: SettingFlags,
    out: OutputFlags,
) -> None:
    """Check and time routes of your own. Search settings are accepted and have no effect."""
    problem, own = files.read()
    routes = _given_routes(route, files, problem.network)
    listed = routes.values() if isinstance(routes, dict) else routes
    first = next((r.stops if isinstance(r, fr.Route) else r for r in listed), [])
    problem = what.apply(problem, files, first=first[0] if first else None)
    out.check(problem.network, [*files.network, what.stops, what.vehicles])
    plan = fr.evaluate(problem, routes, how.settings(components, own))
    out.deliver(plan, problem.network)
    raise typer.Exit(exit_code(plan))


def _given_routes(flags: list[str], files: FileFlags, network: fr.Network) -> _GivenRoutes:
    routes: list[fr.Route | list[Hashable]] = []
    by_vehicle: dict[Hashable, list[Hashable]] = {}
    for given in flags:
        if not is_file(given):
            routes.append(typed_places(given, network))
        elif (source := files.open(given)).head[:1] == "{":
            routes += read_plan(source).routes
        elif isinstance(read := read_routes(source, network), list):
            routes += read
        else:
            routes += read.values()
            by_vehicle |= read
    return by_vehicle if 0 < len(by_vehicle) == len(routes) else routes
