"""The spelling of a component: "name", or "name:key=value,key=value"."""

import json
import re
from collections.abc import Mapping

from fuzzyroute.errors import InputError

_KEY = re.compile(r"\s*([^=,\s]+)\s*=\s*")
_PLAIN = re.compile(r"[^,\[{\"\s]([^,]*[^,\s])?")


def parse_spec(spec: str) -> tuple[str, dict[str, object]]:
    """Return a component's name and options. Values are text, or JSON if quoted or bracketed.

    >>> parse_spec("blend: level=0.9, shares=[1, 2]")
    ('blend', {'level': '0.9', 'shares': [1, 2]})
    """
    name, _, rest = spec.partition(":")
    options: dict[str, object] = {}
    while rest.strip():
        key = _KEY.match(rest)
        if key is None:
            raise InputError(f'Cannot read "{spec}". Write options as name:key=value,key=value.')
        if key[1] in options:
            raise InputError(f'"{spec}" gives the option "{key[1]}" twice.')
        options[key[1]], rest = _value(rest[key.end() :], spec)
    return name.strip(), options


def spell_spec(name: str, options: Mapping[str, object]) -> str:
    """Write a name and options so that `parse_spec` reads them back."""
    pairs = ",".join(f"{key}={_spell(value)}" for key, value in options.items())
    return f"{name}:{pairs}" if pairs else name


def _value(text: str, spec: str) -> tuple[object, str]:
    if text.startswith(("[", "{", '"')):
        try:
            value, end = json.JSONDecoder().raw_decode(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f'Cannot read an option of "{spec:.80}": {error}.') from None
        return value, text[end:].lstrip().removeprefix(",")
    plain, _, rest = text.partition(",")
    return plain.strip(), rest


def _spell(value: object) -> str:
    if isinstance(value, str) and _PLAIN.fullmatch(value):
        return value
    return json.dumps(value, default=str, ensure_ascii=False)
