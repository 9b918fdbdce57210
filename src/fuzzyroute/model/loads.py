"""Loads that were read from tables, where demands and capacities each have their own units."""

import logging
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self

from fuzzyroute.errors import InputError, listing
from fuzzyroute.text.loads import PHYSICAL, LoadKind, converted

_log = logging.getLogger(__name__)
#: What two kinds of load may have in common, from the most telling. An empty one matches nothing.
_KEYS: tuple[Callable[[LoadKind], str], ...] = (
    lambda kind: kind.label and f"{kind.label} {kind.measure}",
    lambda kind: kind.measure,
    lambda kind: kind.label,
)


class Amount(float):
    """A number of load that remembers its kind and its column, until a problem compares them."""

    __slots__ = ("header", "kind")
    kind: LoadKind
    header: str

    def __new__(cls, value: float, kind: LoadKind, header: str) -> Self:
        amount = super().__new__(cls, value)
        amount.kind, amount.header = kind, header
        return amount

    def __reduce__(self) -> tuple[Any, ...]:
        return Amount, (float(self), self.kind, self.header)


def amounts_in(load: object) -> tuple[Amount, ...]:
    """Return a load's numbers if they were read from a table, and else nothing."""
    numbers = load if isinstance(load, tuple) else (load,)
    amounts = tuple(number for number in numbers if isinstance(number, Amount))
    return amounts if len(amounts) == len(numbers) else ()


def like_demands(capacities: Sequence[Any], demands: Iterable[object]) -> list[Any]:
    """Put capacities in the order and the units of the demands, where both are known."""
    is_read = any(map(amounts_in, capacities))
    wanted = next(filter(None, map(amounts_in, demands if is_read else ())), ())
    pairings: dict[tuple[LoadKind, ...], list[int | None]] = {}
    aligned = list(capacities)
    for number, own in enumerate(map(amounts_in, capacities if wanted else ())):
        kinds = tuple(amount.kind for amount in own)
        if own and kinds != tuple(amount.kind for amount in wanted):
            if kinds not in pairings:
                pairings[kinds] = _pairing(wanted, own)
            limits = (
                math.inf if position is None else own[position] for position in pairings[kinds]
            )
            aligned[number] = tuple(map(in_unit_of, limits, wanted))
    return aligned


def in_unit_of(limit: float, demand: Amount) -> Amount:
    unit = limit.kind.unit if isinstance(limit, Amount) else ""
    return Amount(converted(limit, unit, demand.kind.unit), demand.kind, demand.header)


def pairs_by_kind(demands: Sequence[Amount], limits: Sequence[Amount]) -> dict[int, int]:
    """Match the positions of two loads' numbers by name, and then by measure."""
    pairs: dict[int, int] = {}
    for key in _KEYS:
        for d, demand in enumerate(demands):
            free = (n for n in range(len(limits)) if n not in pairs.values())
            alike = [n for n in free if key(limits[n].kind) == key(demand.kind) != ""]
            if d not in pairs and len(alike) == 1:
                pairs[d] = alike[0]
    return pairs


def _pairing(demands: Sequence[Amount], limits: Sequence[Amount]) -> list[int | None]:
    """Find each demand's limit: by its kind, and what is left by position."""
    pairs = pairs_by_kind(demands, limits)
    unlimited = [d for d in range(len(demands)) if d not in pairs]
    unmatched = [n for n in range(len(limits)) if n not in pairs.values()]
    clash = f"The capacities are {_named(limits)}, and the demands {_named(demands)}."
    if len(unlimited) == len(unmatched):
        for d, n in zip(unlimited, unmatched, strict=True):
            one, other = demands[d].kind, limits[n].kind
            measures = {one.measure, other.measure}
            if "" not in measures and len(measures) > 1 and not measures.isdisjoint(PHYSICAL):
                raise InputError(
                    f"{clash} {one.measure.capitalize()} cannot be compared with {other.measure}. "
                    "Choose the columns with --column demand=NAME and --column capacity=NAME."
                )
            may_differ = len(measures) > 1 or bool(one.label)
            if str(one) and str(other) and one != other and may_differ:
                _log.warning("%s They are compared in that order, and not converted.", clash)
            pairs[d] = n
    elif unlimited and unmatched:
        raise InputError(
            f"{clash} Say which belong together with --column demand=NAME and --column "
            "capacity=NAME, or give each kind of load one name."
        )
    elif unlimited:
        _log.warning("No capacity limits %s.", _named([demands[d] for d in unlimited]))
    else:
        _log.warning("No stop has a demand for %s.", _named([limits[n] for n in unmatched]))
    for d, n in pairs.items():
        old, new = limits[n].kind.unit, demands[d].kind.unit
        if old and new and old != new:
            _log.info("Capacities were converted from %s to %s, the unit of the demands.", old, new)
    return [pairs.get(d) for d in range(len(demands))]


def _named(amounts: Sequence[Amount]) -> str:
    return listing(f'"{amount.header}"' for amount in amounts)
