"""Roads made of other roads: in another unit, with a spread, or several matrices combined."""

import logging
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.errors import InputError, did_you_mean, listing
from fuzzyroute.fuzzy.arrays import CORNER_SOURCES, Floats
from fuzzyroute.network.arrays import Places
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.roads import RoadGeometry, RoadList, RoadMatrix, Roads
from fuzzyroute.text.clock import SECONDS_IN

_log = logging.getLogger(__name__)

#: Shares of a time: how far under it and how far over it the real time may be.
Spread = tuple[float, float]
_MAX_OVER = 100
_SAME_PLACE_DEGREES = 0.005


class CrispMatrix(NamedTuple):
    """What `combine` reads of a network."""

    places: Places
    roads: Roads
    geography: Geography | None


def convert(roads: Roads, old_unit: str, new_unit: str) -> Roads:
    return _retimed(roads, lambda times: times * SECONDS_IN[old_unit] / SECONDS_IN[new_unit])


def spread(roads: Roads, overall: Spread, by_class: Mapping[str, Spread]) -> tuple[Roads, str]:
    """Return the roads with triangles for their crisp times, and a note that says so."""
    factors = _factors(overall)
    if by_class:
        classes = roads.classes if isinstance(roads, RoadList) else None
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
    return _retimed(roads, widen), f"Crisp times were spread: {'; '.join(parts)}."


def combine(matrices: Sequence[CrispMatrix]) -> tuple[RoadMatrix, list[str]]:
    """Return one fuzzy matrix on the first one's places, and notes. All must share a unit."""
    first = matrices[0]
    layers = [_aligned(first, matrix, number) for number, matrix in enumerate(matrices, 1)]
    times = np.sort(np.stack(layers, axis=-1))
    notes = [f"Each leg's {len(matrices)} times, in ascending order, are its fuzzy time."]
    if (partly := np.isfinite(times[..., 0]) & np.isinf(times[..., -1])).any():
        legs = (f"{first.places[a]} → {first.places[b]}" for a, b in np.argwhere(partly))
        notes.append(f"Left out, as only some matrices have them: {listing(legs, 5)}.")
        _log.warning(notes[-1])
        times[partly] = np.inf
    return RoadMatrix(times.take(CORNER_SOURCES[len(matrices)], axis=-1)), notes


def _aligned(first: CrispMatrix, matrix: CrispMatrix, number: int) -> Floats:
    """Return a matrix's times, with its places in the order of the first one's."""
    if not isinstance(matrix.roads, RoadMatrix) or matrix.roads.pace is None:
        raise InputError(
            f"Only matrices of crisp times can be combined, and number {number} is none."
        )
    if odd := set(first.places).symmetric_difference(matrix.places):
        raise InputError(
            f"Matrices 1 and {number} must have the same places, and only one of them has "
            f"{listing(sorted(map(str, odd)), 10)}."
        )
    row_of = {place: row for row, place in enumerate(matrix.places)}
    rows = np.array([row_of[place] for place in first.places])
    if first.geography and matrix.geography:
        apart = np.abs(first.geography.points - matrix.geography.points[rows]).max(axis=1)
        if apart.max() > _SAME_PLACE_DEGREES:
            raise InputError(
                f"Matrices 1 and {number} must have the same places, and they put "
                f"{first.places[apart.argmax()]} at different points."
            )
    return matrix.roads.lengths(rows[:, None], rows)


def _retimed(roads: Roads, change: Callable[[Floats], Floats]) -> Roads:
    if isinstance(roads, RoadGeometry):
        return attrs.evolve(roads, pace=change(roads.pace))
    return attrs.evolve(roads, times=np.ascontiguousarray(change(roads.times)))


def _factors(shares: Spread) -> Floats:
    numbers = len(shares) == 2 and all(isinstance(share, Real) for share in shares)
    if not (numbers and 0 <= shares[0] <= 1 and 0 <= shares[1] <= _MAX_OVER):
        raise InputError(
            f"A spread is a share under (0 to 1) and a share over (0 to {_MAX_OVER}), such as "
            f"0.1 and 0.4 for 10% and 40%; not {shares}."
        )
    return np.array([1 - shares[0], 1, 1, 1 + shares[1]])


def _describe(shares: Spread) -> str:
    return f"{100 * shares[0]:.4g}% under to {100 * shares[1]:.4g}% over"
