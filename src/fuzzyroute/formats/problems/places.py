"""The places that tables and flags mean by a name or a point."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property

import attrs
import numpy as np

from fuzzyroute.errors import InputError, did_you_mean
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.geography import FAR_KM, Geography
from fuzzyroute.network.metrics import METRICS, are_valid_points
from fuzzyroute.network.network import Network
from fuzzyroute.network.period_roads import PeriodRoads
from fuzzyroute.network.roads import RoadGeometry, RoadMatrix
from fuzzyroute.text.cells import point_in
from fuzzyroute.text.layout import unescape_formula
from fuzzyroute.text.numbers import parse_numbers
from fuzzyroute.text.tables import Table

Point = tuple[float, float]

#: Coordinates with four decimals are this close to the point that they were rounded from.
_SAME_KM = 0.01
_DEPOT = re.compile(
    r"(?:(?:main|central|our|the|north|south|east|west) )?(?:depot|dépôt|warehouse)"
    r"(?:[ _-]?(?:\d+|[a-z]|north|south|east|west))?",
    re.IGNORECASE,
)


def says_depot(name: object) -> bool:
    return _DEPOT.fullmatch(str(name)) is not None and str(name).lower() != "depots"


@attrs.define(slots=False)
class Places:
    """Finds places on a network, and if it `may_change` the network, adds and names depots."""

    network: Network
    may_change: bool = False
    #: Their ids stand for their places.
    stops: Sequence[Stop] = ()
    #: The names by which vehicles' ends were asked for.
    asked: set[str] = attrs.field(factory=set, init=False)
    #: The name that each of some places, such as a node of a street graph, is to be shown by.
    names: dict[Hashable, str] = attrs.field(factory=dict, init=False)

    def place(self, name: Hashable) -> Hashable:
        """Find a place by its name, in any letter case if only one place is so spelt."""
        if name not in self.network and len(alike := self._by_spelling[_plain(name)]) == 1:
            return alike[0]
        return self.network.places[self.network.index(name)]

    def has(self, name: str) -> bool:
        return name in self.network or len(self._by_spelling[_plain(name)]) == 1

    def knows(self, name: str) -> bool:
        """Tell whether a name is that of a place or a stop."""
        return self.has(name) or self._stop(name) is not None

    def find(self, name: Hashable) -> Hashable:
        """Return the place of that name or of the stop with that id, or else None."""
        if name is None or name in self.network:
            return None if name is None else self.place(name)
        stop = self._stop(str(name))
        return stop.place if stop else self.place(name) if self.has(str(name)) else None

    def note(self, *notes: str) -> None:
        self.network = attrs.evolve(self.network, notes=(*self.network.notes, *notes))

    def end(self, name: str) -> Hashable:
        """Find where a vehicle starts or ends: a place, a stop's id or a point."""
        stop = None if name in self.network else self._stop(name)
        if stop is not None and (str(stop.id) == name or not self.has(name)):
            self.asked.add(str(stop.id))
            return stop.place
        if not self.has(name) and (point := point_in(name)):
            return self.depot_at(point)
        if not self.has(name) and says_depot(name) and self._is_straight:
            hint = did_you_mean(name, self.network.places) or (
                " Add a row with that name and its coordinates to the table of places."
            )
            raise InputError(f'The network has no place "{name}".{hint}')
        self.asked.add(str(place := self.place(name)))
        return place

    def depot_at(self, point: Point, name: str = "") -> Hashable:
        """Return a place at a point: one of its own where straight lines can reach it."""
        geography, roads = self.network.geography, self.network.roads
        if geography is None:
            raise InputError("This network has no coordinates to find a place by.")
        require_point(point, geography.on_earth)
        near, distance = self.closest(point)
        is_known_depot = geography.on_earth and says_depot(near) and distance <= FAR_KM
        if distance <= _SAME_KM * geography.on_earth or is_known_depot:
            place = near if self._is_straight else self._snapped(point, near)
        elif self._is_straight and self.may_change:
            return self.add([point], [name or "Depot"])[0]
        elif (
            self._is_straight
            or not geography.on_earth
            or (isinstance(roads, RoadMatrix) and distance > FAR_KM)
        ):
            raise InputError(
                f"The network has no place at {point[0]:g}, {point[1]:g}; the nearest is {near}, "
                f"{distance:,.2f}{' km' * geography.on_earth} away. Add the depot to its places."
            )
        else:
            place = self._snapped(point, near)
        if name and self.may_change and not self._is_straight and name not in self.network:
            self.names.setdefault(place, name)
        self.asked.add(str(place))
        return place

    def stops_at(self, points: Floats, names: Sequence[str]) -> list[Hashable]:
        """Return each point's nearest place, or a new one if it is far and lines are straight."""
        far = []
        if self._is_straight and self.may_change:
            far = [n for n, point in enumerate(points) if self.closest(point)[1] > FAR_KM]
        if far:
            self.add(points[far].tolist(), [names[n] for n in far])
        return self.network.nearest(points, names)

    def closest(self, point: Point | Floats) -> tuple[Hashable, float]:
        """Return the closest place and its distance, in kilometres on earth."""
        geography = self.network.geography
        assert geography is not None
        metric = METRICS["haversine" if geography.on_earth else "euclidean"]
        distances = metric.between(geography.points, np.asarray(point, dtype=np.float64))
        return self.network.places[distances.argmin()], float(distances.min())

    def add(self, points: Sequence[Point], names: Sequence[str]) -> list[Hashable]:
        network, roads = self.network, self.network.roads
        assert isinstance(roads, RoadGeometry)
        assert network.geography is not None
        places = dict.fromkeys(network.places)
        for name, point in zip(names, points, strict=True):
            places[f"{name} at {point[0]:.8g} {point[1]:.8g}" if name in places else name] = None
        grown = np.vstack([roads.points, points])
        self.network = attrs.evolve(
            network,
            places=tuple(places),
            roads=attrs.evolve(roads, points=grown),
            geography=Geography(grown, network.geography.on_earth),
        )
        return list(places)[len(network.places) :]

    def named_network(self) -> Network:
        """Return the network with the depots under their own names."""
        network, name = self.network, self.name_of
        if not self.names or (geography := network.geography) is None:
            return network
        shapes = {(name(a), name(b), key): line for (a, b, key), line in geography.shapes.items()}
        places = tuple(map(name, network.places))
        return attrs.evolve(
            network, places=places, geography=attrs.evolve(geography, shapes=shapes)
        )

    def name_of(self, place: Hashable) -> Hashable:
        return self.names.get(place, place)

    @property
    def _is_straight(self) -> bool:
        roads = self.network.roads
        is_flat = isinstance(roads, RoadGeometry) and roads.points.shape[1] == 2
        is_alone = not isinstance(self.network.periods, PeriodRoads)
        return is_flat and is_alone and self.network.geography is not None

    def _snapped(self, point: Point, closest: Hashable) -> Hashable:
        geography = self.network.geography
        return self.network.nearest([point])[0] if geography and geography.on_earth else closest

    def _stop(self, name: str) -> Stop | None:
        named = [s for s in self.stops if s.id is not None and _plain(s.id) == _plain(name)]
        named = [stop for stop in named if str(stop.id) == name] or named
        return named[0] if len(named) == 1 else None

    @cached_property
    def _by_spelling(self) -> defaultdict[str, list[Hashable]]:
        spelt = defaultdict(list)
        for place in self.network.places:
            spelt[_plain(place)].append(place)
        return spelt


def require_point(point: Point, on_earth: bool) -> None:
    if not are_valid_points(point, on_earth):
        wanted = "a latitude and a longitude" if on_earth else "a finite point"
        raise InputError(f"{list(point)} is not {wanted}.")


def points_of(table: Table, axes: Sequence[str], rows: Sequence[int] | None = None) -> Floats:
    """Read two columns of coordinates, or the one column "point". A faulty point is (0, 0)."""
    taken = range(len(table)) if rows is None else rows
    if len(axes) == 2:
        cells, report = table.block(axes, rows), table.report(axes, rows)
        for index in (n for n in range(0, len(cells), 2) if not (cells[n] or cells[n + 1])):
            cure = "Addresses are not looked up: take it from a geocoding service or a web map."
            report(index, f"is empty, so the row has no point. {cure}")
            cells[index : index + 2] = "0", "0"
        points = parse_numbers(cells, report, table.notation).reshape(-1, 2)
    else:
        cells = table.block(axes, rows)
        found = list(map(point_in, cells))
        for index in (index for index, point in enumerate(found) if point is None):
            fault = f'is "{cells[index]:.60}", which is not a point, such as 50.1, 8.6.'
            table.report(axes, rows)(index, fault)
        is_reversed = re.search(r"(?:lon|lng).*lat", table.heading(axes[0]).lower())
        points = np.array([point or (0, 0) for point in found], dtype=np.float64).reshape(-1, 2)
        points = points[:, ::-1] if is_reversed else points
    on_earth = not axes[0].endswith("x")
    for index in np.flatnonzero(~are_valid_points(points, on_earth)).tolist():
        with table.checking(taken[index]):
            require_point(tuple(points[index].tolist()), on_earth)
        points[index] = 0
    return points


def axes_of(table: Table, prefix: str = "", on_earth: bool | None = None) -> tuple[str, ...]:
    """Return the roles that hold a table's coordinates, if any do."""
    forms = [("lat", "lon"), ("x", "y"), ("point",)]
    forms = [form for form in forms if on_earth in (None, form[0] != "x")]
    named = (tuple(prefix + axis for axis in form) for form in forms)
    return min(
        (axes for axes in named if table.has(*axes)),
        key=lambda axes: any(map(table.is_guessed, axes)),
        default=(),
    )


def _plain(name: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", unescape_formula(str(name))).casefold().split())
