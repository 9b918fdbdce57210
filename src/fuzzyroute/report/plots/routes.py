"""The map of the routes. Every stop is drawn, and numbered and named if there is room."""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.transforms import Affine2D

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.network import Network
from fuzzyroute.report.calls import Call, calls_of, stops_served
from fuzzyroute.report.plots import style
from fuzzyroute.report.plots.geometry import MapGeometry
from fuzzyroute.report.plots.labels import Labeller
from fuzzyroute.report.plots.style import FAULT, INK, MUTED, ROAD, route_colour
from fuzzyroute.report.plots.text import FONT_SIZE
from fuzzyroute.report.wording import one_line, route_name

_MAX_PLACES_DOTTED = 5000
#: The area, in square points, that a stop needs for its name, and for its number.
_AREA_FOR_NAME, _AREA_FOR_NUMBER = 2600, 700
_MAX_NAMED = 60


def plot_routes(plan: Plan, network: Network, *, ax: Axes | None = None) -> Axes:
    """Draw the routes on the network, which is laid out by its times if it has no coordinates.

    Stops are numbered as in the itinerary, and named, as far as there is room.
    """
    geometry = MapGeometry.of(plan, network)
    ax = ax or style.new_axes(560, 30 + 560 * min(geometry.aspect, 1))
    draw_routes(ax, plan, geometry)
    return ax


def draw_routes(ax: Axes, plan: Plan, geometry: MapGeometry) -> None:
    note = "" if geometry.network.geography else ", laid out by travel time"
    style.set_heading(ax, ("Route" if len(plan.routes) == 1 else "Routes") + note)
    size = style.size_of(ax)
    area_per_stop = size.prod() / max(stops_served(plan) + len(plan.unserved), 1)
    margin = 30 if area_per_stop > _AREA_FOR_NAME else 16
    view, scale = _set_view(ax, geometry.bounds, margin)
    _draw_network(ax, geometry, view)
    width = float(np.clip(area_per_stop**0.25 / 4, 0.5, 2.2))
    for number, line in enumerate(geometry.polylines, geometry.first):
        colour = route_colour(number)
        style.draw_lines(ax, [line], color=colour, lw=width, label=f"Route {number}", zorder=3)
        if area_per_stop > _AREA_FOR_NUMBER:
            _draw_arrows(ax, line, scale, colour, size=1.6 + 1.4 * width)
    markers = _StopMarkers(plan, geometry, area_per_stop)
    markers.draw(ax)
    markers.label(Labeller(ax, view, geometry.polylines))
    if geometry.geography.on_earth:
        _draw_scale(ax, view, scale)


def _set_view(ax: Axes, bounds: Floats, margin: float) -> tuple[Floats, float]:
    """Fill the axes at one scale both ways. Return the corners in view, and the points per unit."""
    size = style.size_of(ax)
    inner = np.maximum(size - 2 * margin, size / 2)
    scale = 1 / (float((np.ptp(bounds, axis=0) / inner).max()) or 0.01)
    view = bounds.mean(axis=0) + np.outer((-0.5, 0.5), size / scale)
    ax.set(xlim=view[:, 0], ylim=view[:, 1], aspect="equal")
    ax.set_axis_off()
    return view, scale


def _draw_network(ax: Axes, geometry: MapGeometry, view: Floats) -> None:
    roads = geometry.roads_within(view)
    width = 1.3 if len(roads) < 200 else 0.7 if len(roads) < 8000 else 0.4
    style.draw_lines(ax, roads, color=ROAD, lw=width, zorder=1)
    if len(roads) < 200 and len(geometry.points) <= _MAX_PLACES_DOTTED:
        size = 5 if len(geometry.points) < 100 else 2
        style.draw_marks(ax, geometry.points, "o", size, color=ROAD, mew=0, zorder=2)


def _draw_arrows(ax: Axes, line: Floats, scale: float, colour: str, size: float) -> None:
    """Put an arrowhead on the longest segment in every 70 points of the line's length."""
    moves = np.diff(line, axis=0)
    lengths = np.hypot(*moves.T) * scale
    stretches = (lengths.cumsum() - lengths / 2) // 70
    order = np.lexsort((-lengths, stretches))
    chosen = order[np.unique(stretches[order], return_index=True)[1]]
    chosen = chosen[lengths[chosen] > 2.5 * size]
    headings = (moves[chosen] @ (1, 1j)) * scale / lengths[chosen]
    heads = headings[:, None] * size * np.array([1, -1 + 0.8j, -0.5, -1 - 0.8j])
    arrows = PolyCollection(
        list(np.stack([heads.real, heads.imag], axis=-1)),
        # Past the middle, so that the two heads on a road driven both ways lie apart.
        offsets=line[chosen] + 0.58 * moves[chosen],
        offset_transform=ax.transData,
        transform=Affine2D().scale(1 / 72) + ax.figure.dpi_scale_trans,
        facecolors=colour,
        linewidths=0,
        zorder=3,
    )
    ax.add_collection(arrows, autolim=False)


def _draw_scale(ax: Axes, view: Floats, scale: float) -> None:
    most = 70 / scale
    decade = 10.0 ** math.floor(math.log10(most))
    km = max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= most)
    x, y = view[0] + 6 / scale
    ax.plot([x, x + km], [y, y], color=MUTED, linewidth=1.5, solid_capstyle="butt", zorder=9)
    text = f"{km:g} km" if km >= 1 else f"{1000 * km:g} m"
    ax.text(x, y + 4 / scale, text, fontsize=FONT_SIZE - 1, color=MUTED, zorder=9)


def _unserved_as(stop: Stop) -> tuple[str, str]:
    return ("unserved", FAULT) if stop.penalty is None else ("optional", MUTED)


class _Marker(NamedTuple):
    point: Floats
    route: int
    call: Call


class _StopMarkers:
    """A plan's stops on a map. `area_per_stop` is in square points."""

    def __init__(self, plan: Plan, geometry: MapGeometry, area_per_stop: float) -> None:
        self._plan, self._geometry, self._area_per_stop = plan, geometry, area_per_stop
        index, points = geometry.network.index, geometry.points
        markers = [
            _Marker(points[index(call.stop.place)], number, call)
            for number, route in enumerate(plan.routes, geometry.first)
            for call in calls_of(route)
            if call.kind != "break"
        ]
        self._depots = list(
            {p.call.stop.place: p for p in markers if p.call.kind != "stop"}.values()
        )
        self._stops = [marker for marker in markers if marker.call.kind == "stop"]
        self._late = [marker for marker in self._stops if marker.call.is_late]
        self._unserved = [(points[index(u.stop.place)], u.stop) for u in plan.unserved]
        self._is_named = area_per_stop > _AREA_FOR_NAME and len(self._stops) <= _MAX_NAMED
        self._radius = 7.5 if self._is_named else 6.5

    def draw(self, ax: Axes) -> None:
        dot = float(np.clip(math.sqrt(self._area_per_stop) / 6, 1.2, 5))
        for number, markers in groupby(self._stops, key=lambda marker: marker.route):
            dots = [marker.point for marker in markers]
            style.draw_marks(ax, dots, "o", dot, color=route_colour(number), mew=0, zorder=4)
        squares = [marker.point for marker in self._depots]
        style.draw_marks(ax, squares, "s", 11, color=INK, mec="w", mew=1, zorder=7)
        rings, size = [marker.point for marker in self._late], 2 * self._radius + 4
        style.draw_marks(ax, rings, "o", size, mfc="none", mec=FAULT, mew=1.8, zorder=7)
        for colour in FAULT, MUTED:
            crosses = [point for point, stop in self._unserved if _unserved_as(stop)[1] == colour]
            style.draw_marks(ax, crosses, "X", 2.2 * dot, color=colour, mec="w", mew=0.6, zorder=8)

    def label(self, labeller: Labeller) -> None:
        """Place labels by priority: numbers, then depots and faults, then other names."""
        depots, unserved = self._depots[:_MAX_NAMED], self._unserved[:_MAX_NAMED]
        for point in [*(marker.point for marker in depots), *(point for point, _ in unserved)]:
            labeller.reserve(point, 5.5)
        numbered = [
            self._area_per_stop > _AREA_FOR_NUMBER
            and labeller.number(point, call.step or 0, route_colour(route), self._radius)
            for point, route, call in self._stops
        ]
        for point, _, call in depots:
            labeller.name(point, one_line(call.stop.place), 6, INK, bold=True)
        for point, stop in unserved:
            word, colour = _unserved_as(stop)
            labeller.name(point, f"{one_line(stop.name)} ({word})", 6, colour)
        for point, _, call in self._late[:_MAX_NAMED]:
            labeller.name(point, f"{one_line(call.stop.name)} (late)", self._radius + 2, FAULT)
        for (point, _, call), has_number in zip(self._stops, numbered, strict=True):
            if self._is_named and not call.is_late:
                step = "" if has_number else f"{call.step} · "
                labeller.name(point, step + one_line(call.stop.name), self._radius, INK)
        if 1 < len(self._plan.routes) <= _MAX_NAMED:
            self._name_routes(labeller)
        if self._is_named and len(self._geometry.points) <= _MAX_NAMED:
            self._name_other_places(labeller)

    def _name_routes(self, labeller: Labeller) -> None:
        """Name each route at its far end. A legend would fail when the colours repeat."""
        for number, line in enumerate(self._geometry.polylines, 1):
            name, colour = route_name(self._plan.routes[number - 1], number), route_colour(number)
            spots = np.vstack([line, (line[1:] + line[:-1]) / 2])
            far_first = spots[np.argsort(-np.hypot(*(spots - line[0]).T))]
            for spot in far_first[:: len(spots) // 20 + 1]:
                if labeller.name(spot, name, self._radius, colour, bold=True):
                    break

    def _name_other_places(self, labeller: Labeller) -> None:
        network = self._geometry.network
        stops = [marker.call.stop for marker in (*self._depots, *self._stops)]
        called = {network.index(s.place) for s in (*stops, *(s for _, s in self._unserved))}
        for position, place in enumerate(network.places):
            if position not in called:
                labeller.name(self._geometry.points[position], one_line(place), 3, MUTED)
