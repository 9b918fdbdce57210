"""The stops on a map: all are drawn, and as many are numbered and named as there is room for."""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.plan import Plan
from fuzzyroute.report.plots import style
from fuzzyroute.report.plots.calls import Call, calls_of
from fuzzyroute.report.plots.ground import Ground
from fuzzyroute.report.plots.labels import Labeller
from fuzzyroute.report.plots.style import FAULT, INK, MUTED, route_colour
from fuzzyroute.report.wording import one_line, route_name

#: The square points of paper that a stop needs for its name, and for its number.
ROOM_FOR_NAME, ROOM_FOR_NUMBER = 2600, 700
_MOST_NAMED = 60


class _Pin(NamedTuple):
    point: Floats
    route: int
    call: Call


class Pins:
    """A plan's stops on axes that have `room` square points for each."""

    def __init__(self, plan: Plan, ground: Ground, room: float) -> None:
        self._plan, self._ground, self._room = plan, ground, room
        index, points = ground.network.index, ground.points
        pins = [
            _Pin(points[index(call.stop.place)], number, call)
            for number, route in enumerate(plan.routes, 1)
            for call in calls_of(route)
        ]
        self._bases = list({p.call.stop.place: p for p in pins if p.call.is_terminus}.values())
        self._stops = [pin for pin in pins if not pin.call.is_terminus]
        self._late = [pin for pin in self._stops if pin.call.is_late]
        self._left_out = [(points[index(u.stop.place)], u.stop) for u in plan.unserved]
        self._is_named = room > ROOM_FOR_NAME and len(self._stops) <= _MOST_NAMED
        self._radius = 7.5 if self._is_named else 6.5

    def draw(self, ax: Axes) -> None:
        dot = float(np.clip(math.sqrt(self._room) / 6, 1.2, 5))
        for number, pins in groupby(self._stops, key=lambda pin: pin.route):
            dots = [pin.point for pin in pins]
            style.draw_marks(ax, dots, "o", dot, color=route_colour(number), mew=0, zorder=4)
        squares = [pin.point for pin in self._bases]
        style.draw_marks(ax, squares, "s", 11, color=INK, mec="w", mew=1, zorder=7)
        rings, size = [pin.point for pin in self._late], 2 * self._radius + 4
        style.draw_marks(ax, rings, "o", size, mfc="none", mec=FAULT, mew=1.8, zorder=7)
        crosses = [point for point, _ in self._left_out]
        style.draw_marks(ax, crosses, "X", 2.2 * dot, color=FAULT, mec="w", mew=0.6, zorder=8)

    def label(self, labeller: Labeller) -> None:
        """Hand out the room: to numbers, to bases and faults, and then to other names."""
        bases, left_out = self._bases[:_MOST_NAMED], self._left_out[:_MOST_NAMED]
        for point in [*(pin.point for pin in bases), *(point for point, _ in left_out)]:
            labeller.reserve(point, 5.5)
        numbered = [
            self._room > ROOM_FOR_NUMBER
            and labeller.number(point, call.step, route_colour(route), self._radius)
            for point, route, call in self._stops
        ]
        for point, _, call in bases:
            labeller.name(point, one_line(call.stop.place), 6, INK, bold=True)
        for point, stop in left_out:
            labeller.name(point, f"{one_line(stop.name)} (unserved)", 6, FAULT)
        for point, _, call in self._late[:_MOST_NAMED]:
            labeller.name(point, f"{one_line(call.stop.name)} (late)", self._radius + 2, FAULT)
        for (point, _, call), has_number in zip(self._stops, numbered, strict=True):
            if self._is_named and not call.is_late:
                step = "" if has_number else f"{call.step} · "
                labeller.name(point, step + one_line(call.stop.name), self._radius, INK)
        if 1 < len(self._plan.routes) <= _MOST_NAMED:
            self._name_routes(labeller)
        if self._is_named and len(self._ground.points) <= _MOST_NAMED:
            self._name_other_places(labeller)

    def _name_routes(self, labeller: Labeller) -> None:
        """Name each route at its far end. A legend would fail when the colours repeat."""
        for number, line in enumerate(self._ground.courses, 1):
            name, colour = route_name(self._plan.routes[number - 1], number), route_colour(number)
            spots = np.vstack([line, (line[1:] + line[:-1]) / 2])
            far_first = spots[np.argsort(-np.hypot(*(spots - line[0]).T))]
            for spot in far_first[:: len(spots) // 20 + 1]:
                if labeller.name(spot, name, self._radius, colour, bold=True):
                    break

    def _name_other_places(self, labeller: Labeller) -> None:
        network = self._ground.network
        stops = [pin.call.stop for pin in (*self._bases, *self._stops)]
        called = {network.index(s.place) for s in (*stops, *(s for _, s in self._left_out))}
        for position, place in enumerate(network.places):
            if position not in called:
                labeller.name(self._ground.points[position], one_line(place), 3, MUTED)
