"""Measures of the distance between two points."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from fuzzyroute.fuzzy.arrays import Bools, Floats

EARTH_RADIUS_KM = 6371.0088
#: Squared differences of coordinates must stay finite.
_FARTHEST_COORDINATE = 1e150


@attrs.frozen
class Metric:
    """A straight line in space or an arc on a sphere, perhaps rounded.

    A metric is plain numbers so that compiled code can measure by it too.
    """

    #: Of the sphere on which (latitude, longitude) points lie; 0 for flat space.
    radius: float = 0.0
    #: If set, this is added and the fraction is cut off: 0.5 rounds to the nearest whole.
    rounding: float | None = None
    #: What a flat distance is divided by before rounding.
    divisor: float = 1.0

    def embed(self, points: Floats) -> Floats:
        """Place points in three dimensions, where nearer by this metric is nearer in a line."""
        if not self.radius:
            return np.pad(points, ((0, 0), (0, 3 - points.shape[1]))) / self.divisor
        latitude, longitude = np.radians(points).T
        ring = np.cos(latitude)
        return np.column_stack(
            [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
        )

    def from_chords(self, chords: Floats) -> Floats:
        """Turn straight lines between embedded points into distances."""
        if self.radius:
            chords = 2 * self.radius * np.arcsin(np.minimum(chords / 2, 1.0))
        return chords if self.rounding is None else np.floor(chords + self.rounding)

    def between(self, first: Floats, second: Floats) -> Floats:
        """Return the distances between points of shape (..., 2), which broadcast."""
        a, b = (self.embed(p.reshape(-1, 2)).reshape(*p.shape[:-1], 3) for p in (first, second))
        return self.from_chords(np.linalg.norm(a - b, axis=-1))


EARTH = Metric(radius=EARTH_RADIUS_KM)
METRICS = {"euclidean": Metric(), "haversine": EARTH}


def are_valid_points(points: ArrayLike, on_earth: bool) -> Bools:
    """Tell which rows are a (latitude, longitude), or else a point at a finite distance."""
    limits = (90, 360) if on_earth else _FARTHEST_COORDINATE
    return np.asarray((np.abs(points) <= limits).all(axis=-1))
