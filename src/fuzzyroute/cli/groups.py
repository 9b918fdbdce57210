"""Lets commands share groups of flags, each group declared once as an attrs class."""

import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Any

import attrs


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each parameter that is an attrs class, and pass on an instance."""
    flags = list(_flags(command))

    @functools.wraps(command)
    def run(**values: Any) -> None:
        _call(command, values)

    run.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    run.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return run


def _flags(taker: Callable[..., object]) -> Iterator[inspect.Parameter]:
    for parameter in inspect.signature(taker).parameters.values():
        if attrs.has(parameter.annotation):
            yield from _flags(parameter.annotation)
        else:
            yield parameter.replace(kind=parameter.KEYWORD_ONLY)


def _call(taker: Callable[..., object], values: dict[str, Any]) -> object:
    arguments = {
        name: _call(given.annotation, values) if attrs.has(given.annotation) else values[name]
        for name, given in inspect.signature(taker).parameters.items()
    }
    return taker(**arguments)
