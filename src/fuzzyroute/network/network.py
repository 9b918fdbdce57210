"""Places, and the roads between them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import attrs

from fuzzyroute.errors import InputError, did_you_mean
from fuzzyroute.fuzzy.trapezoid import Time, Trapezoid
from fuzzyroute.network import arrays, frames, reshaping
from fuzzyroute.network.geography import Geography, snap
from fuzzyroute.network.graphs import PlainGraph, take_graph
from fuzzyroute.network.roads import Roads
from fuzzyroute.network.streets import take_streets
from fuzzyroute.text.clock import unit_named

if TYPE_CHECKING:
    import networkx as nx


@attrs.frozen(eq=False, repr=False)
class Network:
    """An immutable transport network whose roads carry fuzzy times.

    Make one with `from_graph`, `from_matrix`, `from_coordinates` or `read_network`.
    """

    places: tuple[Hashable, ...]
    #: The engine's own view of the roads, and no part of the public interface: use `graph`.
    roads: Roads
    #: How the input was read and what was assumed, in sentences for the user.
    notes: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    #: "s", "min" or "h", if that is known.
    unit: str | None = attrs.field(default=None, kw_only=True)
    #: Where places and roads lie, if that is known; no part of the public interface either.
    geography: Geography | None = attrs.field(default=None, kw_only=True)
    #: How the times change along the day, if they do; no part of the public interface either.
    periods: object = attrs.field(default=None, kw_only=True)

    @classmethod
    def from_graph(cls, graph: nx.Graph[Any], time: str = "time") -> Self:
        """Copy a networkx graph of any class, whose edges have a time in the attribute `time`."""
        return cls(*take_graph(PlainGraph.of(graph), time))

    @classmethod
    def from_matrix(cls, times: Any, labels: Iterable[Hashable] | None = None) -> Self:
        """Copy a matrix of shape (n, n) or (n, n, 2 to 4); rows are origins.

        An infinite time means that there is no road. The diagonal is not read.
        """
        return cls(*arrays.take_matrix(times, labels))

    @classmethod
    def from_coordinates(
        cls,
        points: Any,
        labels: Iterable[Hashable] | None = None,
        metric: str = "haversine",
        speed: Time | None = None,
    ) -> Self:
        """Join every two points by a road that is driven at a fuzzy speed.

        With "haversine", points are (latitude, longitude), speeds are km/h, (20, 30, 45) unless
        given, and times are minutes. With "euclidean", a time is distance over speed, and the
        speed is 1 unless given.
        """
        places, roads = arrays.take_coordinates(points, labels, metric, speed)
        on_earth = metric == "haversine"
        geography = Geography(roads.points[:, :2], on_earth)
        return cls(places, roads, unit="min" if on_earth else None, geography=geography)

    @classmethod
    def from_osmnx(cls, graph: nx.Graph[Any]) -> Self:
        """Copy a street graph as OSMnx makes it. Times are crisp, in seconds; see `notes`."""
        places, roads, geography, notes = take_streets(PlainGraph.of(graph))
        return cls(places, roads, notes=notes, unit="s", geography=geography)

    @classmethod
    def combine(cls, networks: Sequence[Network]) -> Network:
        """Make one fuzzy matrix of two to four crisp ones, such as night, midday and rush hour.

        Each leg's times, in ascending order, are its interval, triangle or trapezoid.
        """
        if not isinstance(networks, Sequence) or not all(isinstance(n, Network) for n in networks):
            raise InputError(f"Expected a list of networks to combine, not {networks!r:.60}.")
        if not 2 <= len(networks) <= 4:
            raise InputError(f"Two to four matrices make a fuzzy network, not {len(networks)}.")
        unit = next((network.unit for network in networks if network.unit), None)
        if unit is not None and not all(network.unit for network in networks):
            raise InputError(
                f"One matrix is in {unit}, and another states no unit. Give it: --unit."
            )
        converted = networks if unit is None else [network.in_unit(unit) for network in networks]
        roads, notes = reshaping.combine(
            [reshaping.CrispMatrix(n.places, n.roads, n.geography) for n in converted]
        )
        earlier = dict.fromkeys(note for network in networks for note in network.notes)
        return attrs.evolve(networks[0], roads=roads, unit=unit, notes=(*earlier, *notes))

    def with_spread(
        self,
        under: float = 0,
        over: float = 0,
        by_class: Mapping[str, tuple[float, float]] | None = None,
    ) -> Network:
        """Turn each crisp time t into the triangle (t − under·t, t, t + over·t).

        `by_class` gives (under, over) for some classes of road, such as "motorway".
        """
        roads, note = reshaping.spread(self.roads, (under, over), by_class or {})
        return attrs.evolve(self, roads=roads, notes=(*self.notes, note))

    def with_coordinates(self, points: Any, metric: str = "haversine") -> Network:
        """Say where the places lie, for maps: (latitude, longitude), or "euclidean" (x, y)."""
        points = frames.rows_for(self.places, points)
        geography = Network.from_coordinates(points, self.places, metric).geography
        return attrs.evolve(self, geography=geography)

    def in_unit(self, unit: str) -> Network:
        """Convert the times to "s", "min" or "h". If their unit is unknown, state it."""
        unit = unit_named(unit)
        if self.unit is None or self.unit == unit:
            return attrs.evolve(self, unit=unit)
        roads = reshaping.convert(self.roads, self.unit, unit)
        note = f"Times were converted from {self.unit} to {unit}."
        return attrs.evolve(self, roads=roads, unit=unit, notes=(*self.notes, note))

    def nearest(self, points: Any, names: Sequence[object] | None = None) -> list[Hashable]:
        """Return, for each (latitude, longitude), the nearest place that can be reached and left.

        A warning is logged for points that are far from it, calling them by their `names`.
        """
        if self.geography is None or not self.geography.on_earth:
            raise InputError("This network has no latitudes and longitudes to find a place by.")
        return [self.places[place] for place in snap(self.geography, self.roads, points, names)]

    @cached_property
    def graph(self) -> nx.Graph[Any]:
        """A frozen networkx graph whose edges hold a `Trapezoid` under "time"."""
        import networkx as nx

        roads = self.roads.listed()
        classes = (nx.DiGraph, nx.Graph) if roads.keys is None else (nx.MultiDiGraph, nx.MultiGraph)
        graph: nx.Graph[Any] = classes[roads.symmetric]()
        graph.add_nodes_from(self.places)
        ends = [[self.places[end] for end in side.tolist()] for side in (roads.tails, roads.heads)]
        keys = [] if roads.keys is None else [roads.keys]
        data = [{"time": Trapezoid(*corners)} for corners in roads.times.tolist()]
        graph.add_edges_from(zip(*ends, *keys, data, strict=True))
        nx.freeze(graph)
        return graph

    def index(self, place: object) -> int:
        """Return a place's position in `places`. "7" finds 7, and 7 finds "7"."""
        try:
            return self._positions[place]
        except (KeyError, TypeError):
            if str(place) in self._positions_by_text:
                return self._positions_by_text[str(place)]
        raise InputError(f'The network has no place "{place}".{did_you_mean(place, self.places)}')

    def __contains__(self, place: Hashable) -> bool:
        return place in self._positions or str(place) in self._positions_by_text

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {place: position for position, place in enumerate(self.places)}

    @cached_property
    def _positions_by_text(self) -> dict[str, int]:
        return {str(place): position for position, place in enumerate(self.places)}

    def __repr__(self) -> str:
        ways = "two-way" if self.roads.symmetric else "one-way"
        return f"<Network of {len(self.places):,} places, {ways}>"
