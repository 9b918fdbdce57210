"""Decide which solver takes a request, or why the one asked for cannot."""

from typing import cast

from fuzzyroute.errors import (
    FuzzyRouteError,
    PluginError,
    UnsupportedError,
    listing,
)
from fuzzyroute.evaluation.request import Chooser, Request, Solver
from fuzzyroute.model.specs import parse_spec
from fuzzyroute.registry.catalogue import Catalogue

Solvers = Catalogue[Solver | Chooser]


def select_solver(
    solvers: Solvers, asked: Solver | Chooser, request: Request
) -> tuple[str, Solver]:
    """Return the name of the solver to run, and the solver."""
    name = parse_spec(solvers.spell(request.config.solver))[0]
    if hasattr(asked, "search"):
        if (reason := _refusal(name, cast(Solver, asked), request)) is None:
            return name, cast(Solver, asked)
        able = _able(solvers, request)
        cure = f"These solvers can take it: {listing(able)}." if able else "No installed one can."
        raise UnsupportedError(f'The solver "{name}" {reason}. {cure}{_missing(solvers, request)}')
    able = _able(solvers, request)
    if not able:
        raise UnsupportedError(
            f"No installed solver can take {len(request.problem.calls):,} stops with these "
            f"features: {listing(sorted(request.features))}.{_missing(solvers, request)}"
        )
    chosen = asked.choose(request, list(able))
    if chosen not in able:
        raise PluginError(f'The solver "{name}" chose "{chosen}", not one of {listing(able)}.')
    return chosen, able[chosen]


def _missing(solvers: Solvers, request: Request) -> str:
    return solvers.why_missing if request.instance.rules else ""


def _able(solvers: Solvers, request: Request) -> dict[str, Solver]:
    able = {}
    for name in solvers:
        try:
            solver = cast(Solver, solvers.build(name))
            if hasattr(solver, "search") and _refusal(name, solver, request) is None:
                able[name] = solver
        except FuzzyRouteError:  # it needs options or is faulty, and nobody asked for it
            continue
    return able


def _refusal(name: str, solver: Solver, request: Request) -> str | None:
    try:
        if lacking := request.features.difference(getattr(solver, "supports", ())):
            return f"does not support what this problem needs: {listing(sorted(lacking))}"
        return cast(str | None, solver.refusal(request)) if hasattr(solver, "refusal") else None
    except Exception as error:
        raise PluginError(f'The solver "{name}" raised {error!r}.') from error
