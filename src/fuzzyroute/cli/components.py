"""The commands about the installation: its components and its formats."""

import time
from importlib import resources
from typing import Annotated

from typer import Argument

import fuzzyroute as fr
from fuzzyroute.api.planning import default_engine
from fuzzyroute.cli.console import show
from fuzzyroute.registry.options import Option


def plugins() -> None:
    """List the arithmetics, rankings, solvers and readers, with their options.

    FUZZYROUTE_PLUGINS=off in the environment switches installed plugins off.
    """
    engine = default_engine()
    for catalogue in engine.registry.catalogues:
        show(f"{catalogue.kind}s")
        width = max(map(len, catalogue), default=0)
        for name, entry in catalogue.items():
            show(f"  {name:<{width}}  {entry.summary} [{entry.origin}]")
            if options := entry.options.values():
                show(f"  {'':<{width}}    options: {', '.join(map(_describe, options))}")
    if engine.faults:
        show("\n  ".join(["skipped", *engine.faults]))


def schema(document: Annotated[str, Argument(metavar="problem|plan")]) -> None:
    """Print the JSON Schema of the problem document or of the plan."""
    if document not in ("problem", "plan"):
        raise fr.InputError(f'There are schemas of "problem" and "plan", not of "{document}".')
    show(
        (resources.files("fuzzyroute.formats") / "schemas" / f"{document}.json")
        .read_text()
        .rstrip()
    )


def warmup() -> None:
    """Compile every solver now, so that no later request waits for it."""
    began = time.perf_counter()
    fr.warmup()
    show(f"Every solver is ready ({time.perf_counter() - began:.1f} s).")


def _describe(option: Option) -> str:
    return f"{option.name} (required)" if option.required else f"{option.name}={option.default}"
