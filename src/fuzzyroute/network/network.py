"""Places, and the roads between them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import attrs

from fuzzyroute.errors import InputError, did_you_mean
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.fuzzy.trapezoid import Time, Trapezoid
from fuzzyroute.network import arrays, frames, reshaping
from fuzzyroute.network.geography import Geography, snap
from fuzzyroute.network.graphs import PlainGraph, take_graph
from fuzzyroute.network.period_roads import PeriodRoads
from fuzzyroute.network.roads import Roads
from fuzzyroute.network.streets import take_streets
from fuzzyroute.network.traffic.day import Traffic, TrafficDay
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
    periods: PeriodRoads | TrafficDay | None = attrs.field(default=None, kw_only=True)
    #: Shape (n, n): if given, what `distance_cost` is paid on from place to place, in place of the
    #: distance. No part of the public interface either.
    tariff: Floats | None = attrs.field(default=None, kw_only=True)

    @classmethod
    def from_graph(cls, graph: nx.Graph[Any], time: str = "time") -> Self:
        """Copy a networkx graph of any class, whose edges have a time in the attribute `time`.

        If all edges have a "distance", those are the roads' distances.
        """
        return cls(*take_graph(PlainGraph.of(graph), time))

    @classmethod
    def from_matrix(
        cls, times: Any, labels: Iterable[Hashable] | None = None, distances: Any = None
    ) -> Self:
        """Copy a matrix of shape (n, n) or (n, n, 2 to 4); rows are origins.

        An infinite time means that there is no road. The diagonal is not read. `distances` have
        shape (n, n), and are kilometres or a plane's own unit.
        """
        return cls(*arrays.take_matrix(times, labels, distances))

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
        layers, first = _as_layers(networks, "matrix")
        roads, notes = reshaping.combine(layers)
        return attrs.evolve(first, roads=roads, notes=(*first.notes, *notes))

    @classmethod
    def from_periods(cls, periods: Mapping[Any, Network]) -> Network:
        """Make times change along the day, given a network of the same places for each period.

        A period begins at its key, a moment in the first network's unit or a time such as "07:00",
        and lasts until the next. The first also holds before its start, and the last for ever.
        """
        if not isinstance(periods, Mapping) or not periods:
            raise InputError(
                "Periods are a mapping from each one's start to its network, such as "
                f"{{0: night, 420: rush}}, not {periods!r:.60}."
            )
        for start, network in periods.items():
            if not isinstance(network, Network):
                kind = type(network).__name__
                raise InputError(f"The period from {start} needs a Network, not a {kind}.")
        layers, first = _as_layers(list(periods.values()), "period's network")
        joined = PeriodRoads.of(dict(zip(periods, layers, strict=True)), first.unit)
        if len(joined.roads) == 1:
            return first
        notes = (*first.notes, joined.describe(first.unit))
        return attrs.evolve(first, roads=joined.general, periods=joined, notes=notes)

    def with_traffic(self, traffic: Traffic, day: str | date | None = None) -> Network:
        """Make times change along the day, as a file from `read_traffic` says.

        `day` is a day of the week, such as "tue", or a date. Its traffic repeats each day.
        """
        if not isinstance(traffic, Traffic):
            raise InputError(f"Expected what read_traffic or fit gives, not {traffic!r:.60}.")
        if self.periods is not None:
            raise InputError("This network's times change along the day already.")
        if self.unit is None:
            raise InputError(
                "Traffic goes by the clock, so say which unit the network's times are in: "
                "--unit s, min or h, or in_unit."
            )
        periods = TrafficDay.of(traffic, day, self.places, self.roads, self.unit)
        notes = (*self.notes, periods.describe())
        return attrs.evolve(self, periods=periods if periods.has_effect else None, notes=notes)

    def with_spread(
        self,
        under: float = 0,
        over: float = 0,
        by_class: Mapping[str, tuple[float, float]] | None = None,
    ) -> Network:
        """Turn each crisp time t into the triangle (t − under·t, t, t + over·t).

        `by_class` gives (under, over) for some classes of road, such as "motorway".
        """
        shares, classes = (under, over), by_class or {}
        spread = self._changed(lambda roads: reshaping.spread(roads, shares, classes))
        return attrs.evolve(spread, notes=(*self.notes, reshaping.describe_spread(shares, classes)))

    def with_coordinates(self, points: Any, metric: str = "haversine") -> Network:
        """Say where the places lie, for maps: (latitude, longitude), or "euclidean" (x, y)."""
        points = frames.rows_for(self.places, points)
        geography = Network.from_coordinates(points, self.places, metric).geography
        return attrs.evolve(self, geography=geography)

    def in_unit(self, unit: str) -> Network:
        """Convert the times to "s", "min" or "h". If their unit is unknown, state it."""
        unit = unit_named(unit)
        if (old := self.unit) is None or old == unit:
            return attrs.evolve(self, unit=unit)
        network = self._changed(lambda roads: reshaping.convert(roads, old, unit))
        periods = network.periods and network.periods.converted(old, unit)
        note = f"Times were converted from {old} to {unit}."
        return attrs.evolve(network, periods=periods, unit=unit, notes=(*self.notes, note))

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

    def _changed(self, change: Callable[[Roads], Roads]) -> Network:
        if not isinstance(self.periods, PeriodRoads):
            return attrs.evolve(self, roads=change(self.roads))
        periods = self.periods.changed(change)
        return attrs.evolve(self, roads=periods.general, periods=periods)

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {place: position for position, place in enumerate(self.places)}

    @cached_property
    def _positions_by_text(self) -> dict[str, int]:
        return {str(place): position for position, place in enumerate(self.places)}

    def __repr__(self) -> str:
        ways = "two-way" if self.roads.symmetric else "one-way"
        return f"<Network of {len(self.places):,} places, {ways}>"


def _as_layers(networks: Sequence[Network], kind: str) -> tuple[list[reshaping.Layer], Network]:
    """Put networks in one unit. Return too the first of them, with the notes of all."""
    if any(network.periods for network in networks):
        raise InputError(f"One {kind} has times that change along the day already.")
    unit = next((network.unit for network in networks if network.unit), None)
    if unit is not None and not all(network.unit for network in networks):
        raise InputError(f"One {kind} is in {unit}, and another states no unit. Give it: --unit.")
    converted = {n: n if unit is None else n.in_unit(unit) for n in dict.fromkeys(networks)}
    layers = {n: reshaping.Layer(c.places, c.roads, c.geography) for n, c in converted.items()}
    notes = dict.fromkeys(note for network in networks for note in network.notes)
    return [layers[n] for n in networks], attrs.evolve(networks[0], notes=tuple(notes))
