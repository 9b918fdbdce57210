"""A plan and its network, projected onto a plane."""

import math
from typing import Self

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.plan import Plan
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.metrics import EARTH_RADIUS_KM
from fuzzyroute.network.network import Network
from fuzzyroute.network.roads import MOST_PLACES_LISTED, RoadList, RoadMatrix
from fuzzyroute.report.course import course
from fuzzyroute.report.plots.layout import lay_out

#: With more roads per place than this, the network is too dense to draw.
_MAX_ROADS_PER_PLACE = 10
#: A network up to this size is shown whole, and a larger one only around the routes.
_MAX_PLACES_FRAMED = 40
_MAX_ROADS_IN_ALL = 60_000


@attrs.frozen(eq=False)
class MapGeometry:
    """Where a plan and its network lie, as (x, y); on the earth, in kilometres."""

    network: Network
    geography: Geography
    points: Floats
    #: One polyline for each route.
    polylines: list[Floats]
    #: The lower left and the upper right corner of what must be in view.
    bounds: Floats
    #: The number of the first route.
    first: int = 1
    #: More roads in view than this are not drawn.
    most_roads: float = math.inf

    @classmethod
    def of(cls, plan: Plan, network: Network) -> Self:
        geography = network.geography or Geography(lay_out(network.roads), on_earth=False)
        points = _project(geography.points, geography)
        polylines = [
            _project(course(route, network, geography), geography) for route in plan.routes
        ]
        unserved = points[[network.index(left.stop.place) for left in plan.unserved]]
        seen = np.vstack([*polylines, unserved])
        if len(points) <= _MAX_PLACES_FRAMED or (seen == seen[:1]).all():
            seen = np.vstack([seen, points])
        return cls(network, geography, points, polylines, np.array([seen.min(0), seen.max(0)]))

    def of_route(self, number: int) -> Self:
        """Frame one route. A page has such a map for each, so they share a limit on roads."""
        line = self.polylines[number - 1]
        bounds = np.array([line.min(0), line.max(0)]) if np.ptp(line, axis=0).any() else self.bounds
        share = _MAX_ROADS_IN_ALL / len(self.polylines)
        return attrs.evolve(self, polylines=[line], bounds=bounds, first=number, most_roads=share)

    @property
    def aspect(self) -> float:
        """The height over the width that suits the bounds, within sensible limits."""
        width, height = np.ptp(self.bounds, axis=0)
        return float(np.clip(height / width if width else height > 0, 0.45, 1.25))

    def roads_within(self, view: Floats) -> list[Floats]:
        """Return a polyline for each road that may cross a rectangle, given by two corners."""
        if (roads := self._listed()) is None:
            return []
        ends = np.stack([self.points[roads.tails], self.points[roads.heads]], axis=1)
        seen = ((ends.max(axis=1) >= view[0]) & (ends.min(axis=1) <= view[1])).all(axis=1)
        if seen.sum() > self.most_roads:
            return []
        places, lines = self.network.places, {}
        for road in np.flatnonzero(seen).tolist():
            tail, head = int(roads.tails[road]), int(roads.heads[road])
            key = roads.keys[road] if roads.keys else None
            shape = self.geography.shapes.get((places[tail], places[head], key))
            line = ends[road] if shape is None else _project(shape, self.geography)
            lines[min(tail, head), max(tail, head), key, len(line)] = line  # once for both ways
        return list(lines.values())

    def _listed(self) -> RoadList | None:
        roads = self.network.roads
        if isinstance(roads, RoadMatrix):
            if roads.complete or roads.size > MOST_PLACES_LISTED:
                return None
            roads = roads.listed()
        if isinstance(roads, RoadList) and len(roads.tails) <= _MAX_ROADS_PER_PLACE * roads.size:
            return roads
        return None


def _project(points: Floats, geography: Geography) -> Floats:
    """Project about the first place, so that a town on the date line stays in one piece."""
    if not geography.on_earth:
        return points
    latitude, longitude = geography.points[0]
    shrinkage = max(math.cos(math.radians(latitude)), 0.1)
    east = ((points[:, 1] - longitude + 180) % 360 - 180) * shrinkage
    flat: Floats = np.column_stack([east, points[:, 0] - latitude]) * math.radians(EARTH_RADIUS_KM)
    return flat
