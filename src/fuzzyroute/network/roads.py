"""The three forms in which a network keeps its roads. Places are indices here."""

from collections.abc import Hashable
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from fuzzyroute.errors import UnsupportedError
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.network.metrics import Metric

#: A matrix or coordinates become a list of roads only up to this many places.
MOST_PLACES_LISTED = 2_000
#: A square of a matrix this wide stays in the processor's cache while it is transposed.
_TILE = 128


def _sealed(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


@attrs.frozen(eq=False)
class RoadList:
    """Roads one by one. In a two-way list each is listed once."""

    size: int
    tails: Ints = attrs.field(converter=_sealed)
    heads: Ints = attrs.field(converter=_sealed)
    times: Floats = attrs.field(converter=_sealed)  # (roads, 4), all finite
    symmetric: bool
    #: What tells parallel roads apart; None unless the network is a multigraph.
    keys: tuple[Hashable, ...] | None = None
    #: Such as "motorway"; None if the roads have no classes.
    classes: tuple[str, ...] | None = None
    #: In kilometres, or a plane's own unit; None if they are not known.
    distances: Floats | None = None

    @property
    def has_distances(self) -> bool:
        return self.distances is not None

    @property
    def ends(self) -> Ints:
        """Rows of (tail, head)."""
        return np.column_stack([self.tails, self.heads])

    def listed(self) -> "RoadList":
        return self


@attrs.frozen(eq=False)
class RoadMatrix:
    """A time for each ordered pair of places: zero on the diagonal, infinite for no road."""

    times: Floats = attrs.field(converter=_sealed)  # (n, n, 4), or (n, n, 1) if all are crisp
    #: Shape (n, n), in kilometres or a plane's own unit, and all finite; None if not known.
    distances: Floats | None = None

    def __attrs_post_init__(self) -> None:
        _ = self.symmetric, self.complete  # once and now, and not within a request's time limit

    @property
    def size(self) -> int:
        return len(self.times)

    @cached_property
    def symmetric(self) -> bool:
        """Whether times are the same both ways. Distances may differ all the same."""
        tiles = [slice(first, first + _TILE) for first in range(0, self.size, _TILE)]
        return all(
            np.array_equal(self.times[rows, columns], self.times[columns, rows].swapaxes(0, 1))
            for rows, columns in combinations_with_replacement(tiles, 2)
        )

    @cached_property
    def complete(self) -> bool:
        return bool(self.times.max() < np.inf)

    @property
    def pace(self) -> Floats | None:
        """The trapezoid of which every time is a multiple, if one is known."""
        return np.ones(4) if self.times.shape[-1] == 1 else None

    def lengths(self, tails: Ints, heads: Ints) -> Floats:
        """Return each time as a multiple of `pace`; without a pace, its first corner."""
        width = self.times.shape[-1]
        lengths: Floats = self.times.ravel().take(tails * (self.size * width) + heads * width)
        return lengths

    def between(self, tails: Ints, heads: Ints) -> Floats:
        times: Floats = self.times.reshape(self.size**2, -1).take(tails * self.size + heads, axis=0)
        return times if times.shape[-1] == 4 else times.take((0, 0, 0, 0), axis=-1)

    @property
    def has_distances(self) -> bool:
        return self.distances is not None

    def distances_between(self, tails: Ints, heads: Ints) -> Floats:
        assert self.distances is not None
        return self.distances[tails, heads]

    def listed(self) -> RoadList:
        return _list_pairs(self)


@attrs.frozen(eq=False)
class RoadGeometry:
    """A road between every two points, whose time is its length times one fuzzy pace."""

    points: Floats = attrs.field(converter=_sealed)
    metric: Metric
    pace: Floats = attrs.field(converter=_sealed)  # time per unit of length, shape (4,)
    #: Lengths to a unit of distance: 10 if the metric counts tenths, so as to round to them.
    steps: float = 1.0

    symmetric = True
    complete = True
    has_distances = True

    @property
    def size(self) -> int:
        return len(self.points)

    @cached_property
    def embedded(self) -> Floats:
        return self.metric.embed(self.points)

    def lengths(self, tails: Ints, heads: Ints) -> Floats:
        x, y, z = (axis[tails] - axis[heads] for axis in self.embedded.T)
        lengths = self.metric.from_chords(np.sqrt(x * x + y * y + z * z))
        return np.where(tails == heads, 0.0, lengths)

    def between(self, tails: Ints, heads: Ints) -> Floats:
        return self.lengths(tails, heads)[..., None] * self.pace

    def distances_between(self, tails: Ints, heads: Ints) -> Floats:
        return self.lengths(tails, heads) / self.steps

    def listed(self) -> RoadList:
        return _list_pairs(self)


Roads: TypeAlias = RoadList | RoadMatrix | RoadGeometry


def is_straight(roads: Roads) -> bool:
    """Tell whether no path beats the direct road: with rounded distances, one may."""
    return isinstance(roads, RoadGeometry) and roads.metric.rounding is None


def guarantees(roads: Roads) -> tuple[bool, bool]:
    """A sort key. Of several periods' roads, the least promises nothing that another lacks."""
    return roads.has_distances, roads.symmetric


def _list_pairs(roads: RoadMatrix | RoadGeometry) -> RoadList:
    if roads.size > MOST_PLACES_LISTED:
        raise UnsupportedError(
            f"A matrix or coordinates can be used as a graph up to {MOST_PLACES_LISTED:,} places, "
            f"and this network has {roads.size:,}. Direct legs need no graph."
        )
    pairs, symmetric = ~np.eye(roads.size, dtype=bool), roads.symmetric
    if isinstance(roads, RoadMatrix) and roads.distances is not None:
        symmetric &= np.array_equal(roads.distances, roads.distances.T)
    tails, heads = np.nonzero(np.triu(pairs) if symmetric else pairs)
    times = roads.between(tails, heads)
    real = np.isfinite(times[:, 0])
    tails, heads = tails[real], heads[real]
    distances = roads.distances_between(tails, heads) if roads.has_distances else None
    return RoadList(roads.size, tails, heads, times[real], symmetric, distances=distances)
