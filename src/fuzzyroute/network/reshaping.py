"""Roads made of other roads: in another unit, with a spread, or several matrices combined."""

import logging
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.errors import InputError, did_you_mean, listing
from fuzzyroute.fuzzy.arrays import CORNER_SOURCES, Floats, Ints
from fuzzyroute.network.arrays import Places
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.roads import RoadGeometry, RoadList, RoadMatrix, Roads
from fuzzyroute.text.clock import SECONDS_IN

_log = logging.getLogger(__name__)

#: Shares of a time: how far under it and how far over it the real time may be.
Spread = tuple[float, float]
_MAX_OVER = 100
_SAME_PLACE_DEGREES = 0.005


class Layer(NamedTuple):
    """One of several networks of the same places."""

    places: Places
    roads: Roads
    geography: Geography | None


def convert(roads: Roads, old_unit: str, new_unit: str) -> Roads:
    return _retimed(roads, lambda times: times * SECONDS_IN[old_unit] / SECONDS_IN[new_unit])


def spread(roads: Roads, overall: Spread, by_class: Mapping[str, Spread]) -> Roads:
    """Return the roads with triangles for their crisp times."""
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

    return _retimed(roads, widen)


def describe_spread(overall: Spread, by_class: Mapping[str, Spread]) -> str:
    parts = [_describe(overall), *(f"{kind} {_describe(s)}" for kind, s in by_class.items())]
    return f"Crisp times were spread: {'; '.join(parts)}."


def combine(matrices: Sequence[Layer]) -> tuple[RoadMatrix, list[str]]:
    """Return one fuzzy matrix on the first one's places, and notes. All must share a unit."""
    first, layers = matrices[0], []
    for number, matrix in enumerate(matrices, 1):
        if not isinstance(matrix.roads, RoadMatrix) or matrix.roads.pace is None:
            raise InputError(
                f"Only matrices of crisp times can be combined, and number {number} is none."
            )
        layers.append(_reordered(matrix.roads, _rows(first, matrix, f"Matrices 1 and {number}")))
    times = np.sort(np.concatenate([layer.times for layer in layers], axis=-1))
    distances = next((layer.distances for layer in layers if layer.has_distances), None)
    notes = [f"Each leg's {len(matrices)} times, in ascending order, are its fuzzy time."]
    if (partly := np.isfinite(times[..., 0]) & np.isinf(times[..., -1])).any():
        legs = (f"{first.places[a]} → {first.places[b]}" for a, b in np.argwhere(partly))
        notes.append(f"Left out, as only some matrices have them: {listing(legs, 5)}.")
        _log.warning(notes[-1])
        times[partly] = np.inf
    return RoadMatrix(times.take(CORNER_SOURCES[len(matrices)], axis=-1), distances), notes


def aligned(first: Layer, other: Layer, both: str) -> Roads:
    """Return another network's roads, with its places in the order of the first one's."""
    roads, rows = other.roads, _rows(first, other, both)
    if first.places == other.places:
        return roads
    if isinstance(roads, RoadMatrix):
        return _reordered(roads, rows)
    if isinstance(roads, RoadGeometry):
        return attrs.evolve(roads, points=roads.points[rows])
    positions = np.argsort(rows)
    return attrs.evolve(roads, tails=positions[roads.tails], heads=positions[roads.heads])


def _reordered(matrix: RoadMatrix, rows: Ints) -> RoadMatrix:
    cells, distances = np.ix_(rows, rows), matrix.distances
    return RoadMatrix(matrix.times[cells], None if distances is None else distances[cells])


def _rows(first: Layer, other: Layer, both: str) -> Ints:
    """Return where each of the first network's places is in the other. `both` names the two."""
    if odd := set(first.places).symmetric_difference(other.places):
        raise InputError(
            f"{both} must have the same places, and only one of them has "
            f"{listing(sorted(map(str, odd)), 10)}."
        )
    row_of = {place: row for row, place in enumerate(other.places)}
    rows = np.array([row_of[place] for place in first.places])
    if first.geography and other.geography:
        apart = np.abs(first.geography.points - other.geography.points[rows]).max(axis=1)
        if apart.max() > _SAME_PLACE_DEGREES:
            raise InputError(
                f"{both} must have the same places, and they put "
                f"{first.places[apart.argmax()]} at different points."
            )
    return rows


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
