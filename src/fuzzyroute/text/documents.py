"""JSON and TOML, with errors that name the line."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Callable, Collection, Hashable
from typing import Any, TypeVar

import numpy as np

from fuzzyroute.errors import InputError, UnsupportedError, listing, located, unknown
from fuzzyroute.text.source import Source

_Item = TypeVar("_Item")

MOST_NESTING = 64

_STRING = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_TOML_STRING_OR_SPACE = re.compile(r"""("(?:[^"\\\n]++|\\.)*+"?|'[^'\n]*+'?)|[\u00a0\u202f]""")


def load_json(source: Source) -> Any:
    _require_shallow(source)
    try:
        with located(source.name):
            return json.loads(source.text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        where = f"{source.line(error.lineno)}, column {error.colno}"
        raise InputError(f"{where}: this is not valid JSON: {error.msg}.") from None
    except InputError:
        raise
    except ValueError as error:  # a number with thousands of digits
        raise InputError(f"{source.name}: {error}.") from None


def load_toml(source: Source) -> dict[str, Any]:
    _require_shallow(source)
    text = _TOML_STRING_OR_SPACE.sub(lambda found: found[1] or " ", source.text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.name}: this is not valid TOML: {error}.") from None


def fields(value: Any, required: Collection[str], optional: Collection[str] = ()) -> dict[str, Any]:
    """Check an object's keys, whatever their letter case. A null counts as left out."""
    if not isinstance(value, dict):
        raise InputError(
            f"Expected an object with {listing([*required, *optional])}, not {value!r:.60}."
        )
    tidy = {key.strip().lower(): item for key, item in value.items()}
    if len(tidy) < len(value):
        raise InputError(f"A key is given twice among {listing(value)}.")
    for key in tidy:
        if key not in required and key not in optional:
            raise unknown("key", key, [*required, *optional])
    for key in required:
        if tidy.get(key) is None:
            raise InputError(f'The key "{key}" is missing.')
    return {key: item for key, item in tidy.items() if item is not None}


def items(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f'"{what}" must be a list, not {value!r:.60}.')
    return value


def each_from(documents: Any, key: str, read: Callable[[Any], _Item]) -> list[_Item]:
    """Read the list under a key. An error names the item."""
    found = []
    for number, document in enumerate(items(documents, key)):
        with located(f"{key}[{number}]"):
            found.append(read(document))
    return found


def name_from(value: Any) -> Hashable:
    """Read a place or an id. A tuple was written as a list."""
    if isinstance(value, dict):
        raise InputError(f"A name is text or a number, not {value!r:.60}.")
    return tuple(map(name_from, value)) if isinstance(value, list) else value


def require_format(version: object, current: int, what: str) -> None:
    if str(version) not in (str(current), f"{current}.0"):
        raise InputError(
            f"This is {what} format {version!s:.20}; this release reads format {current}."
        )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged = dict(pairs)
    if len(merged) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f'The key "{key}" is given twice in one object.')
    return merged


def _require_shallow(source: Source) -> None:
    brackets = _STRING.sub("", source.text).encode(errors="ignore").translate(None, _NOT_BRACKETS)
    opens = np.isin(np.frombuffer(brackets, dtype=np.uint8), list(b"[{"))
    if np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0) > MOST_NESTING:
        raise UnsupportedError(f"{source.name} is nested past the limit of {MOST_NESTING} levels.")
