"""The commands that make one plan."""

from typing import Annotated

import typer

import fuzzyroute as fr
from fuzzyroute.cli.console import INTERRUPTED, progress_bar
from fuzzyroute.cli.file_flags import FileFlags
from fuzzyroute.cli.output_flags import OutputFlags
from fuzzyroute.cli.problem_flags import ProblemFlags, given_route
from fuzzyroute.cli.setting_flags import ComponentFlags, SettingFlags


def solve(
    files: FileFlags,
    what: ProblemFlags,
    components: ComponentFlags,
    how: SettingFlags,
    out: OutputFlags,
    initial: Annotated[
        str | None, typer.Option(metavar="A,B,A|FILE", help="A route to improve on.")
    ] = None,
) -> None:
    """Find the best route through the stops."""
    problem, own = files.read()
    problem, settings = what.apply(problem, files), how.settings(components, own)
    out.check(problem.network, [*files.network, what.stops])
    routes = None if initial is None else [given_route(initial, files, problem.network)]
    with progress_bar(settings.time_limit) as draw:
        plan = fr.solve(problem, settings, initial=routes, progress=draw)
    out.deliver(plan, problem.network)
    if plan.stats.stopped == "interrupted":
        raise typer.Exit(INTERRUPTED)


def evaluate(
    route: Annotated[
        str, typer.Option(metavar="A,B,A|FILE", help="The stops in order, with both ends.")
    ],
    files: FileFlags,
    what: ProblemFlags,
    components: ComponentFlags,
    how: SettingFlags,
    out: OutputFlags,
) -> None:
    """Check and time a route of your own. Search settings are accepted and have no effect."""
    problem, own = files.read()
    names = given_route(route, files, problem.network)
    problem = what.apply(problem, files, first=names[0] if names else None)
    out.check(problem.network, [*files.network, what.stops])
    out.deliver(fr.evaluate(problem, [names], how.settings(components, own)), problem.network)
