"""A map's streets as plain arrays, which can be stored, and the network that they make."""

from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.maps.car import CLASSES
from fuzzyroute.network.metrics import EARTH, EARTH_RADIUS_KM
from fuzzyroute.network.network import Network
from fuzzyroute.network.roads import RoadList

if TYPE_CHECKING:
    from scipy.spatial import KDTree

#: No segment is longer, and a street has a place about this often.
STEP_KM = 0.08

_RoadName = tuple[Hashable, Hashable, Hashable]


class StreetMap(NamedTuple):
    """Vertices are the points of all ways, one way after another. A segment joins two in a row."""

    vertices: Floats  # latitude and longitude
    #: For each place: a node's id and 0, or a way's id and a position along it.
    names: Ints
    #: Further places copy these, to forbid turns.
    copies: Ints
    points: Floats
    #: For each one-way road: its two places, and the vertices at which it begins and ends.
    ends: Ints
    spans: Ints
    seconds: Floats
    kilometres: Floats
    classes: Ints
    #: The first vertex of each segment that a stop may be snapped to.
    segments: Ints
    #: The places before and after it, and the share of its length from which the second serves.
    served_from: Ints
    divides: Floats
    #: What its distance from a stop is multiplied by, when the nearest segment is chosen.
    penalties: Floats

    def network(self) -> Network:
        names = [f"w{name}-{step}" if step else name for name, step in self.names.tolist()]
        copies = (f"{names[place]}/{n}" for n, place in enumerate(self.copies.tolist(), 1))
        places = (*names, *copies)
        tails, heads = np.ascontiguousarray(self.ends.T)
        roads = RoadList(
            len(places),
            tails,
            heads,
            np.repeat(self.seconds[:, None], 4, axis=1),
            symmetric=False,
            classes=tuple(map(CLASSES.__getitem__, self.classes.tolist())),
            distances=self.kilometres,
        )
        note = (
            f"Read {len(tails):,} stretches of street for cars, between {len(places):,} places. "
            "Times are seconds in light traffic. Map data © OpenStreetMap contributors, ODbL."
        )
        geography = Geography(self.points, True, _Shapes(self, places), _Segments(self).nearest)
        return Network(places, roads, notes=(note,), unit="s", geography=geography)


@attrs.frozen(eq=False)
class _Shapes(Mapping[_RoadName, Floats]):
    """The course of each road that bends. Only pictures need them, so they are found late."""

    _map: StreetMap
    _places: tuple[Hashable, ...]

    @cached_property
    def _roads(self) -> dict[_RoadName, int]:
        bent = np.flatnonzero(np.ptp(self._map.spans, axis=1) > 1)
        roads = zip(bent.tolist(), self._map.ends[bent].tolist(), strict=True)
        return {(self._places[a], self._places[b], None): road for road, (a, b) in roads}

    def __getitem__(self, name: _RoadName) -> Floats:
        first, last = self._map.spans[self._roads[name]]
        course = self._map.vertices[min(first, last) : max(first, last) + 1]
        return course if first < last else course[::-1]

    def __iter__(self) -> Iterator[_RoadName]:
        return iter(self._roads)

    def __len__(self) -> int:
        return len(self._roads)


@attrs.frozen(eq=False)
class _Segments:
    """Finds the nearest street, as the nearest place may lie on another."""

    _map: StreetMap

    @cached_property
    def _tree(self) -> "KDTree":
        from scipy.spatial import KDTree

        starts = EARTH.embed(self._map.vertices[self._map.segments])
        return KDTree(starts, balanced_tree=False)

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """Return the place that serves each point, and the kilometres to its street."""
        wanted, penalties = EARTH.embed(points), self._map.penalties
        places, chords = np.zeros(len(points), dtype=np.int64), np.zeros(len(points))
        for row, point in enumerate(wanted):
            chord, segment = self._tree.query(point)
            # Far from any street, a penalty no longer widens the search.
            step = STEP_KM / EARTH_RADIUS_KM
            reach = chord + step + min(chord * (penalties[segment] - 1), 3 * step)
            near = np.array(self._tree.query_ball_point(point, reach, return_sorted=True))
            starts = self._tree.data[near]
            along = EARTH.embed(self._map.vertices[self._map.segments[near] + 1]) - starts
            shares = ((point - starts) * along).sum(1) / np.maximum((along**2).sum(1), 1e-30)
            shares = shares.clip(0, 1)
            gaps = np.linalg.norm(starts + shares[:, None] * along - point, axis=1)
            best = int((gaps * penalties[near]).argmin())
            side = int(shares[best] > self._map.divides[near[best]])
            places[row] = self._map.served_from[near[best], side]
            chords[row] = gaps[best]
        return places, EARTH.from_chords(chords)
