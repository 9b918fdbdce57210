"""Where a request's tasks and vehicles are, and the network among those places."""

from collections.abc import Hashable, Mapping
from itertools import chain
from typing import Any, NamedTuple

import attrs
import numpy as np

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.vroom.entries import Entry
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.network.arrays import take_tariff
from fuzzyroute.network.network import Network
from fuzzyroute.network.roads import RoadList, RoadMatrix
from fuzzyroute.text.source import Source


class Location(NamedTuple):
    #: The key that gives it, such as "jobs[3].location".
    where: str
    index_in_matrix: int | None
    lon_lat: tuple[float, float] | None

    @classmethod
    def of(cls, entry: Entry, key: str) -> "Location | None":
        point, where = entry.get(key, list, "[lon, lat]"), f"{entry.where}.{key}"
        index = None if entry.get(f"{key}_index") is None else entry.whole(f"{key}_index")
        if point is not None and not (
            len(point) == 2 and all(type(degrees) in (int, float) for degrees in point)
        ):
            raise entry.fault(key, f"must be [lon, lat], not {point!r:.60}.")
        return None if point is None and index is None else cls(where, index, point and (*point,))

    @property
    def is_on_earth(self) -> bool:
        return bool(self.lon_lat and abs(self.lon_lat[0]) <= 360 and abs(self.lon_lat[1]) <= 90)

    def keys_in_answer(self) -> dict[str, Any]:
        keys = {
            "location": self.lon_lat and [*self.lon_lat],
            "location_index": self.index_in_matrix,
        }
        return {key: value for key, value in keys.items() if value is not None}


class RequestRoads(NamedTuple):
    network: Network
    places: Mapping[Location, Hashable]


def roads_of(
    request: Entry, profile: str, locations: list[Location], by_distance: bool, source: Source
) -> RequestRoads:
    """The request's own matrices come first, as they do before VROOM's servers."""
    given = source.options.network
    matrices = request.part("matrices").part(profile)
    owner, key = matrices, "durations"
    if matrices.get(key) is None:
        owner, key = request, "matrix"
    if owner.get(key) is not None:
        roads = _from_matrices(_matrix(owner, key), matrices, locations)
        if by_distance and not roads.network.roads.has_distances and given is not None:
            return _with_distances(roads, _from_network(given, locations))
        if given is not None:
            source.warn("The network or server was not used, as the request has its own times.")
        return roads
    if given is None:
        raise InputError(
            f'The request has no durations for the profile "{profile}". Add them to "matrices", '
            "or give roads: --router osrm:URL, or a map with the request as --stops; in Python, "
            "network=."
        )
    if profile != "car":
        source.warn(f'The profile "{profile}" has the times of the network or server as given.')
    for key in (key for key in ("distances", "costs") if matrices.get(key) is not None):
        raise matrices.fault(key, 'needs "durations" beside it. Give both, or neither.')
    return _from_network(given, locations)


def _matrix(owner: Entry, key: str) -> Floats:
    rows = owner.get(key, list, "a list of rows")
    if not all(isinstance(row, list) and len(row) == len(rows) for row in rows):
        raise owner.fault(key, f"must be square: {len(rows):,} lists of {len(rows):,} numbers.")
    try:
        is_sound = set(map(type, chain.from_iterable(rows))) <= {int, float}
        matrix = np.array(rows if is_sound else np.nan, dtype=np.float64)
    except OverflowError:
        matrix = np.array(np.nan)
    if not ((matrix >= 0) & (matrix < np.inf)).all():
        raise owner.fault(key, "must hold only numbers, 0 or more.")
    return matrix.reshape(len(rows), len(rows))


def _index(location: Location) -> int:
    if location.index_in_matrix is None:
        raise InputError(f"{location.where}_index is needed, as the request has matrices.")
    return location.index_in_matrix


def _from_matrices(durations: Floats, matrices: Entry, locations: list[Location]) -> RequestRoads:
    others = {k: _matrix(matrices, k) for k in ("distances", "costs") if matrices.get(k)}
    tables = [durations, *others.values()]
    last, size = max(locations, key=_index), min(map(len, tables))
    if _index(last) >= size:
        raise InputError(f"{last.where}_index is {_index(last)}, and a matrix has {size} rows.")
    # A leg within one place takes no time, so a location with a diagonal is a place for each use.
    is_looped = np.any([table.diagonal()[:size] for table in tables], axis=0)
    places: dict[Location, Hashable] = {
        location: f"{index} ({location.where})" if is_looped[index := _index(location)] else index
        for location in sorted(locations, key=_index)
    }
    spots = {place: location for location, place in places.items()}
    spots |= {place: location for location, place in places.items() if location.is_on_earth}
    cells = np.ix_(*[[_index(location) for location in spots.values()]] * 2)
    metres, costs = (
        others[key][cells] if key in others else None for key in ("distances", "costs")
    )
    distances = None if metres is None else metres / 1000
    network = Network.from_matrix(durations[cells], spots, distances).in_unit("s")
    if all(location.is_on_earth for location in spots.values()):
        network = network.with_coordinates(_points(list(spots.values())))
    tariff = None if costs is None else take_tariff(costs, network.places)
    return RequestRoads(attrs.evolve(network, tariff=tariff), places)


def _from_network(given: Any, locations: list[Location]) -> RequestRoads:
    """Find locations by their coordinates, or else count the network's places."""
    by_index = isinstance(given, Network) and not (
        given.geography and given.geography.on_earth and all(at.lon_lat for at in locations)
    )
    if by_index and all(location.index_in_matrix is not None for location in locations):
        if _index(last := max(locations, key=_index)) >= (size := len(given.places)):
            raise InputError(f"{last.where}_index is {_index(last)}, of {size:,} places.")
        return RequestRoads(given.in_unit("s"), {at: given.places[_index(at)] for at in locations})
    for location in (location for location in locations if not location.is_on_earth):
        raise InputError(f"{location.where} must be [lon, lat], as the request has no matrices.")
    spots = list({location.lon_lat: location for location in reversed(locations)}.values())[::-1]
    network = given(_points(spots)) if callable(given) else given
    if not isinstance(network, Network) or (callable(given) and len(network.places) != len(spots)):
        raise InputError(
            "network must be a Network, or a function that makes one of the (lat, lon) points "
            f"that it is given, not {network!r:.60}."
        )
    with located("The network for the request's locations"):
        names = [spot.where for spot in spots]
        found = network.places if callable(given) else network.nearest(_points(spots), names)
    place_at = dict(zip((spot.lon_lat for spot in spots), found, strict=True))
    return RequestRoads(network.in_unit("s"), {at: place_at[at.lon_lat] for at in locations})


def _with_distances(own: RequestRoads, other: RequestRoads) -> RequestRoads:
    if isinstance(table := other.network.roads, RoadList) or not table.has_distances:
        raise InputError(
            "The request has durations and needs distances, which only a server or a matrix can "
            "add. Give both matrices, or neither."
        )
    row_of = {place: other.network.index(other.places[at]) for at, place in own.places.items()}
    rows = np.array([row_of[place] for place in own.network.places])
    assert isinstance(own.network.roads, RoadMatrix)
    roads = RoadMatrix(own.network.roads.times, table.distances_between(rows[:, None], rows))
    return own._replace(network=attrs.evolve(own.network, roads=roads))


def _points(locations: list[Location]) -> list[tuple[float, float]]:
    return [location.lon_lat[::-1] for location in locations if location.lon_lat]
