"""Where places and roads lie, and which place is nearest to a point."""

import logging
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.network.connectivity import components
from fuzzyroute.network.frames import latitude_first
from fuzzyroute.network.metrics import EARTH, are_valid_points
from fuzzyroute.network.roads import RoadList, Roads

_log = logging.getLogger(__name__)

#: A point that is farther than this from its place is worth a warning.
FAR_KM = 0.25


@attrs.frozen(eq=False)
class Geography:
    #: For each place, (latitude, longitude) if `on_earth`, else (x, y).
    points: Floats
    on_earth: bool
    #: The course of each road that is not straight, by (origin, destination, key).
    shapes: Mapping[tuple[Hashable, Hashable, Hashable], Floats] = attrs.field(factory=dict)
    #: Finds the place that serves each point, and the kilometres to its street. Without it, the
    #: nearest place serves.
    by_street: Callable[[Floats], tuple[Ints, Floats]] | None = None


def snap(geography: Geography, roads: Roads, points: Any, names: Sequence[object] | None) -> Ints:
    try:
        wanted = np.array(latitude_first(points), dtype=np.float64, ndmin=2)
    except (TypeError, ValueError, OverflowError):
        wanted = np.zeros(0)
    if wanted.shape[1:] != (2,):
        raise InputError("Points must be rows of two numbers: latitude and longitude.")
    names = list(map(tuple, wanted.tolist())) if names is None else names
    if not (sound := are_valid_points(wanted, on_earth=True)).all():
        bad = int(sound.argmin())
        raise InputError(f"{names[bad]} is off the globe. Latitude comes first, then longitude.")
    by_street = geography.by_street
    places, gaps = by_street(wanted) if by_street else _nearest(geography, roads, wanted)
    distances = zip(names, gaps, strict=True)
    if far := [f"{name} ({km:,.1f} km)" for name, km in distances if km > FAR_KM]:
        _log.warning(
            "Far from the nearest usable place, where they will be served: %s. Check that the "
            "network covers them, and that latitude comes before longitude.",
            listing(far),
        )
    return places


def _nearest(geography: Geography, roads: Roads, points: Floats) -> tuple[Ints, Floats]:
    from scipy.spatial import KDTree

    usable = _usable(roads)
    chords, nearest = KDTree(EARTH.embed(geography.points[usable])).query(EARTH.embed(points))
    return usable.take(nearest), EARTH.from_chords(np.asarray(chords))


def _usable(roads: Roads) -> Ints:
    """Return the largest set of places that can all reach each other."""
    if not isinstance(roads, RoadList):
        return np.arange(roads.size)
    numbers = components(roads.ends, roads.size, directed=not roads.symmetric)
    return np.flatnonzero(numbers == np.bincount(numbers).argmax())
