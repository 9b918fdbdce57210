"""What the built-in solvers declare: their features, and the ranges of their options."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import attrs

from fuzzyroute.errors import InputError

#: Any single vehicle, on any network.
ANY_ROUTE = frozenset({"one-way", "sparse", "open"})

_Number = TypeVar("_Number", bound=float | None)


def option(default: _Number, low: float, high: float = math.inf) -> _Number:
    """Declare a numeric option and its range. A default of None leaves the value to the solver."""
    return attrs.field(default=default, validator=_within(low, high))


def _within(low: float, high: float) -> Callable[[object, "attrs.Attribute[Any]", Any], None]:
    def check(_: object, field: "attrs.Attribute[Any]", value: float | None) -> None:
        if value is not None and not (low <= value <= high and math.isfinite(value)):
            wanted = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            raise InputError(f"{field.name} must be {wanted}, not {value}.")

    return check
