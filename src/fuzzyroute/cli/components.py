"""The commands about the installed components."""

import time

import fuzzyroute as fr
from fuzzyroute.api import default_engine
from fuzzyroute.cli.console import show
from fuzzyroute.engine.options import Option


def plugins() -> None:
    """List the arithmetics, rankings, solvers and readers, with their options."""
    for catalogue in default_engine().registry.catalogues:
        show(f"{catalogue.kind}s")
        width = max(map(len, catalogue), default=0)
        for name, entry in catalogue.items():
            show(f"  {name:<{width}}  {entry.summary} [{entry.origin}]")
            if options := entry.options.values():
                show(f"  {'':<{width}}    options: {', '.join(map(_describe, options))}")


def warmup() -> None:
    """Compile every solver now, so that no later request waits for it."""
    began = time.perf_counter()
    fr.warmup()
    show(f"Every solver is ready ({time.perf_counter() - began:.1f} s).")


def _describe(option: Option) -> str:
    return f"{option.name} (required)" if option.required else f"{option.name}={option.default}"
