"""A component's options: its constructor's parameters, converted by their annotations."""

import inspect
import types
import typing
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import attrs

from fuzzyroute.errors import InputError, did_you_mean, listing

_BOOLEANS = {"true": True, "yes": True, "on": True, "1": True}
_BOOLEANS |= {"false": False, "no": False, "off": False, "0": False}
_WANTED = {float: "a number", int: "a whole number", bool: "true or false"}


@attrs.frozen
class Option:
    name: str
    kind: Any
    required: bool
    default: object


def options_of(factory: Callable[..., object]) -> dict[str, Option]:
    try:
        signature = inspect.signature(factory)
    except ValueError:  # a built-in type
        return {}
    with suppress(NameError):  # an annotation that is imported only for type checkers
        signature = inspect.signature(factory, eval_str=True)
    return {
        name: Option(
            name, _kind(parameter), parameter.default is parameter.empty, parameter.default
        )
        for name, parameter in signature.parameters.items()
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }


def convert_options(given: Mapping[str, object], known: Mapping[str, Option]) -> dict[str, object]:
    """Check options against the known ones, and turn text into the types those declare."""
    converted = {}
    for spelling, value in given.items():
        name = spelling if spelling in known else spelling.lower().replace("-", "_")
        if name not in known:
            offered = f"Its options are {listing(known)}." if known else "It takes none."
            raise InputError(f'Unknown option "{spelling}".{did_you_mean(name, known)} {offered}')
        converted[name] = _convert(value, known[name])
    for option in known.values():
        if option.required and option.name not in converted:
            raise InputError(f'The option "{option.name}" is needed: add ":{option.name}=...".')
    return converted


def _kind(parameter: inspect.Parameter) -> Any:
    if parameter.annotation is not parameter.empty and not isinstance(parameter.annotation, str):
        return parameter.annotation
    return type(parameter.default) if isinstance(parameter.default, bool | str) else Any


def _convert(value: object, option: Option) -> object:
    is_union = typing.get_origin(option.kind) in (types.UnionType, typing.Union)
    kinds = typing.get_args(option.kind) if is_union else (option.kind,)
    if type(None) in kinds and str(value).lower() in ("none", "null"):
        return None
    for kind in kinds:
        with suppress(Exception):  # cattrs raises groups of whatever the converters raise
            return _structure(value, kind)
    wanted = _WANTED.get(kinds[0], f"of type {option.kind}")
    raise InputError(f'The option "{option.name}" must be {wanted}, not "{value}".')


def _structure(value: object, kind: Any) -> object:
    if kind is bool:
        return _BOOLEANS[str(value).lower()]
    if kind in (int, float, str):
        return kind(value)
    if kind is Any:
        for guess in (int, float, bool):
            with suppress(ValueError, TypeError, KeyError):
                return _structure(value, guess)
        return value
    import cattrs

    return cattrs.Converter().structure(value, kind)
