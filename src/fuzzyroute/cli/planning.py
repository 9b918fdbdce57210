"""The commands that make one plan."""

from typing import Annotated

import typer

import fuzzyroute as fr
from fuzzyroute.cli.console import INTERRUPTED, progress_bar
from fuzzyroute.cli.output_flags import OutputFlags
from fuzzyroute.cli.problem_flags import ProblemFlags
from fuzzyroute.cli.setting_flags import ComponentFlags, SettingFlags


def solve(
    what: ProblemFlags,
    components: ComponentFlags,
    how: SettingFlags,
    out: OutputFlags,
    initial: Annotated[
        str | None, typer.Option(metavar="A,B,A|FILE", help="A route to improve on.")
    ] = None,
) -> None:
    """Find the best route through the stops."""
    settings = how.settings(components)
    problem = what.problem()
    routes = None if initial is None else [what.names(initial)]
    with progress_bar(settings.time_limit) as draw:
        plan = fr.solve(problem, settings, initial=routes, progress=draw)
    out.deliver(plan, problem)
    if plan.stats.stopped == "interrupted":
        raise typer.Exit(INTERRUPTED)


def evaluate(
    route: Annotated[
        str, typer.Option(metavar="A,B,A|FILE", help="The stops in order, with both ends.")
    ],
    what: ProblemFlags,
    components: ComponentFlags,
    how: SettingFlags,
    out: OutputFlags,
) -> None:
    """Check and time a route of your own. Search settings are accepted and have no effect."""
    settings = how.settings(components)
    names = what.names(route)
    problem = what.problem(first=names[0] if names else None)
    out.deliver(fr.evaluate(problem, [names], settings), problem)
