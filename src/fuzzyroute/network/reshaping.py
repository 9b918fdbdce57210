"""Networks made of other networks: in another unit, with a spread, or several combined."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING

import attrs
import numpy as np

from fuzzyroute.errors import InputError, did_you_mean, listing
from fuzzyroute.fuzzy.arrays import CORNER_SOURCES, Floats
from fuzzyroute.network.roads import RoadGeometry, RoadList, RoadMatrix, Roads
from fuzzyroute.text.clock import SECONDS_IN, unit_named

if TYPE_CHECKING:
    from fuzzyroute.network.network import Network

_log = logging.getLogger(__name__)

#: Shares of a time: how far under it and how far over it the real time may be.
Spread = tuple[float, float]
_MOST_OVER = 100
_SAME_PLACE_DEGREES = 0.005


def in_unit(network: Network, unit: str) -> Network:
    unit = unit_named(unit)
    if network.unit in (None, unit):
        return attrs.evolve(network, unit=unit)
    old, new = SECONDS_IN[network.unit or unit], SECONDS_IN[unit]
    roads = _retimed(network.roads, lambda times: times * old / new)
    note = f"Times were converted from {network.unit} to {unit}."
    return attrs.evolve(network, roads=roads, unit=unit, notes=(*network.notes, note))


def spread(network: Network, overall: Spread, by_class: Mapping[str, Spread]) -> Network:
    factors = _factors(overall)
    if by_class:
        classes = network.roads.classes if isinstance(network.roads, RoadList) else None
        if classes is None:
            raise InputError(
                "A spread by class needs roads that have classes, and these have none."
            )
        chosen = {kind.lower(): _factors(shares) for kind, shares in by_class.items()}
        for kind in sorted(chosen.keys() - set(classes)):
            _log.warning('No road has the class "%s".%s', kind, did_you_mean(kind, set(classes)))
        factors = np.array(
            [chosen.get(c, chosen.get(c.removesuffix("_link"), factors)) for c in classes]
        )

    def widen(times: Floats) -> Floats:
        crisp = times[..., :1] == times[..., -1:]
        if not (crisp & (times > 0) & (times < np.inf)).any() and not crisp.all():
            raise InputError(
                "A spread is for crisp times, and this network's are fuzzy already. "
                "Coordinates give crisp times at a single speed."
            )
        with np.errstate(invalid="ignore"):
            return np.where(crisp & (times < np.inf), times * factors, times)

    parts = [_describe(overall), *(f"{kind} {_describe(s)}" for kind, s in by_class.items())]
    note = f"Crisp times were spread: {'; '.join(parts)}."
    return attrs.evolve(network, roads=_retimed(network.roads, widen), notes=(*network.notes, note))


def combine(networks: Sequence[Network]) -> Network:
    if not isinstance(networks, Sequence) or not all(hasattr(n, "roads") for n in networks):
        raise InputError(f"Expected a list of networks to combine, not {networks!r:.60}.")
    if not 2 <= len(networks) <= 4:
        raise InputError(f"Two to four matrices make a fuzzy network, not {len(networks)}.")
    first = networks[0]
    unit = next((network.unit for network in networks if network.unit), None)
    if unit is not None and not all(network.unit for network in networks):
        raise InputError(f"One matrix is in {unit}, and another states no unit. Give it: --unit.")
    layers = [
        _layer(first, network if unit is None else in_unit(network, unit), number)
        for number, network in enumerate(networks, 1)
    ]
    times = np.sort(np.stack(layers, axis=-1))
    notes = [*dict.fromkeys(note for network in networks for note in network.notes)]
    notes.append(f"Each leg's {len(networks)} times, in ascending order, are its fuzzy time.")
    if (partly := np.isfinite(times[..., 0]) & np.isinf(times[..., -1])).any():
        legs = (f"{first.places[a]} → {first.places[b]}" for a, b in np.argwhere(partly))
        notes.append(f"Left out, as only some matrices have them: {listing(legs, 5)}.")
        _log.warning(notes[-1])
        times[partly] = np.inf
    roads = RoadMatrix(times.take(CORNER_SOURCES[len(networks)], axis=-1))
    return attrs.evolve(first, roads=roads, unit=unit, notes=tuple(notes))


def _layer(first: Network, network: Network, number: int) -> Floats:
    """Return a crisp matrix with its places in the order of the first network's."""
    if not isinstance(network.roads, RoadMatrix) or network.roads.pace is None:
        raise InputError(
            f"Only matrices of crisp times can be combined, and number {number} is none."
        )
    if odd := set(first.places).symmetric_difference(network.places):
        raise InputError(
            f"Matrices 1 and {number} must have the same places, and only one of them has "
            f"{listing(sorted(map(str, odd)), 10)}."
        )
    rows = np.array([network.index(place) for place in first.places])
    if first.geography and network.geography:
        apart = np.abs(first.geography.points - network.geography.points[rows]).max(axis=1)
        if apart.max() > _SAME_PLACE_DEGREES:
            raise InputError(
                f"Matrices 1 and {number} must have the same places, and they put "
                f"{first.places[apart.argmax()]} at different points."
            )
    return network.roads.lengths(rows[:, None], rows)


def _retimed(roads: Roads, change: Callable[[Floats], Floats]) -> Roads:
    if isinstance(roads, RoadGeometry):
        return attrs.evolve(roads, pace=change(roads.pace))
    return attrs.evolve(roads, times=np.ascontiguousarray(change(roads.times)))


def _factors(shares: Spread) -> Floats:
    numbers = len(shares) == 2 and all(isinstance(share, Real) for share in shares)
    if not (numbers and 0 <= shares[0] <= 1 and 0 <= shares[1] <= _MOST_OVER):
        raise InputError(
            f"A spread is a share under (0 to 1) and a share over (0 to {_MOST_OVER}), such as "
            f"0.1 and 0.4 for 10% and 40%; not {shares}."
        )
    return np.array([1 - shares[0], 1, 1, 1 + shares[1]])


def _describe(shares: Spread) -> str:
    return f"{100 * shares[0]:.4g}% under to {100 * shares[1]:.4g}% over"
