"""The commands that make one plan."""

from collections.abc import Hashable
from typing import Annotated

import typer

import fuzzyroute as fr
from fuzzyroute.cli.bars import progress_bar
from fuzzyroute.cli.console import exit_code
from fuzzyroute.cli.file_flags import FileFlags, is_file
from fuzzyroute.cli.inputs import Inputs
from fuzzyroute.cli.output_flags import OutputFlags
from fuzzyroute.cli.problem_flags import ProblemFlags
from fuzzyroute.cli.replan_flags import ReplanFlags
from fuzzyroute.cli.setting_flags import ComponentFlags, SettingFlags
from fuzzyroute.formats.plans.plan_json import read_plan
from fuzzyroute.formats.problems.depots import DepotProblem
from fuzzyroute.formats.problems.route_list import read_routes
from fuzzyroute.formats.problems.stop_list import typed_places

_GivenRoutes = list[fr.Route | list[Hashable]] | dict[Hashable, list[Hashable]]


def solve(
    files: FileFlags,
    problem_flags: ProblemFlags,
    components: ComponentFlags,
    setting_flags: SettingFlags,
    out: OutputFlags,
    replan_flags: ReplanFlags,
) -> None:
    """Find the best routes through the stops."""
    inputs = Inputs(files, setting_flags.columns)
    problem, own = inputs.read()
    based = problem_flags.apply(problem, inputs)
    problem, settings = based.problem, based.settings(setting_flags.settings(components, own))
    out.check(problem.network, [*files.paths, problem_flags.stops, problem_flags.vehicles])
    request = out.to_answer(problem, inputs.request)
    problem, under_way = replan_flags.resumed(problem, inputs)
    routes: fr.Plan | _GivenRoutes | None = under_way
    if replan_flags.initial and under_way is None:
        routes = _at_depots(_given_routes(replan_flags.initial, inputs, problem), based)
    if routes is None and inputs.request is not None:
        routes = inputs.request.start_for(problem)
    with progress_bar(settings.time_limit) as draw:
        plan = fr.solve(problem, settings, initial=routes, keep=replan_flags.keep, progress=draw)
    out.deliver(plan, problem.network, request)
    raise typer.Exit(exit_code(plan, is_answer=request is not None))


def evaluate(
    route: Annotated[
        list[str],
        typer.Option(metavar="A,B,A|FILE", help="The stops in order, with both ends; or a plan."),
    ],
    files: FileFlags,
    problem_flags: ProblemFlags,
    components: ComponentFlags,
    setting_flags: SettingFlags,
    out: OutputFlags,
) -> None:
    """Check and time routes of your own. Search settings are accepted and have no effect."""
    inputs = Inputs(files, setting_flags.columns)
    problem, own = inputs.read()
    routes = _given_routes(route, inputs, problem)
    listed = routes.values() if isinstance(routes, dict) else routes
    first = next((r.stops if isinstance(r, fr.Route) else r for r in listed), [])
    based = problem_flags.apply(problem, inputs, first=first[0] if first else None)
    if len(based.problem.network.places) > len(problem.network.places):  # points may mean these
        routes = _given_routes(route, inputs, based.problem)
    problem, routes = based.problem, _at_depots(routes, based)
    out.check(problem.network, [*files.paths, problem_flags.stops, problem_flags.vehicles])
    request = out.to_answer(problem, inputs.request)
    plan = fr.evaluate(problem, routes, based.settings(setting_flags.settings(components, own)))
    out.deliver(plan, problem.network, request)
    raise typer.Exit(exit_code(plan, is_answer=request is not None))


def _given_routes(flags: list[str], inputs: Inputs, problem: fr.Problem) -> _GivenRoutes:
    network, is_resumed = problem.network, "underway" in problem.constraints
    routes: list[fr.Route | list[Hashable]] = []
    by_vehicle: dict[Hashable, list[Hashable]] = {}
    for given in flags:
        if not is_file(given):
            routes.append(typed_places(given, network))
        elif (source := inputs.open(given)).head[:1] == "{":
            routes += read_plan(source).routes
        elif isinstance(read := read_routes(source, network, is_resumed), list):
            routes += read
        else:
            routes += read.values()
            by_vehicle |= read
    return by_vehicle if 0 < len(by_vehicle) == len(routes) else routes


def _at_depots(routes: _GivenRoutes, based: DepotProblem) -> _GivenRoutes:
    if isinstance(routes, dict):
        return {vehicle: based.listed(names) for vehicle, names in routes.items()}
    return [based.stored(r) if isinstance(r, fr.Route) else based.listed(r) for r in routes]
