"""The command that puts several plans for one problem side by side."""

import itertools
import re
from typing import Annotated, Any

import typer

import fuzzyroute as fr
from fuzzyroute.api.planning import default_engine
from fuzzyroute.cli.bars import progress_bar
from fuzzyroute.cli.console import BAD_INPUT, INTERRUPTED, NO_ROUTE, exit_code, show
from fuzzyroute.cli.file_flags import FileFlags
from fuzzyroute.cli.inputs import Inputs
from fuzzyroute.cli.problem_flags import ProblemFlags
from fuzzyroute.cli.setting_flags import ComponentFlags, SettingFlags
from fuzzyroute.formats.plans.comparison import comparison
from fuzzyroute.formats.plans.plan_json import plan_document
from fuzzyroute.formats.problems.json_parts import FORMAT, dump_json

_FROM_BOLD_TO_CAUTIOUS = ["mean-of-maxima", "centroid", "credibility:level=0.9"]
#: A comma starts another component unless an option follows it.
_NEXT_COMPONENT = re.compile(r",(?=\s*[A-Za-z][\w-]*\s*(?:[:,]|$))")


def _several(name: str) -> Any:
    help_text = "Repeat the flag, or separate names with commas."
    return typer.Option(f"--{name}", f"--{name}s", metavar="NAMES", help=help_text)


def compare(
    files: FileFlags,
    problem_flags: ProblemFlags,
    setting_flags: SettingFlags,
    arithmetics: Annotated[list[str] | None, _several("arithmetic")] = None,
    rankings: Annotated[list[str] | None, _several("ranking")] = None,
    solvers: Annotated[list[str] | None, _several("solver")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plans as JSON.")] = False,
) -> None:
    """Solve with each combination of the given components, and show one table.

    With none given, compare a bold, a neutral and a cautious ranking.
    """
    if not (arithmetics or rankings or solvers):
        rankings = _FROM_BOLD_TO_CAUTIOUS
    choices = itertools.product(*map(_split, (arithmetics, rankings, solvers)))
    inputs = Inputs(files, setting_flags.columns)
    problem, own = inputs.read()
    based = problem_flags.apply(problem, inputs)
    problem = based.problem
    configs = [
        based.settings(setting_flags.settings(ComponentFlags(*choice), own)) for choice in choices
    ]
    registry = default_engine().registry
    for config in configs:  # a misspelt name should not wait for the searches before it
        registry.require(config)
    plans, code = _solve_each(problem, configs)
    if as_json:
        documents = [plan_document(plan, registry, problem.network) for plan in plans]
        show(dump_json({"format": FORMAT, "plans": documents}))
    elif plans:
        show(comparison(plans, problem.network))
    raise typer.Exit(code)


def _split(flags: list[str] | None) -> list[str | None]:
    return [name.strip() for flag in flags or () for name in _NEXT_COMPONENT.split(flag)] or [None]


def _solve_each(problem: fr.Problem, configs: list[fr.Config]) -> tuple[list[fr.Plan], int]:
    """Return the plans and an exit code. One solver's failure does not lose the other plans."""
    plans, code = [], 0
    for config in configs:
        try:
            with progress_bar(config.time_limit) as draw:
                plans.append(fr.solve(problem, config, progress=draw))
            if plans[-1].stats.stopped == "interrupted":
                return plans, INTERRUPTED
            code = code or exit_code(plans[-1])
        except KeyboardInterrupt:
            return plans, INTERRUPTED
        except (fr.UnsupportedError, fr.NoRouteError) as error:
            if getattr(error, "proven", False):
                raise
            typer.echo(f"Error: {error}", err=True)
            code = NO_ROUTE if isinstance(error, fr.NoRouteError) else BAD_INPUT
    return plans, code
