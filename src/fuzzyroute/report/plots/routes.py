"""The routes on the network."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.transforms import Affine2D

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.plan import Plan
from fuzzyroute.network.network import Network
from fuzzyroute.report.plots import style
from fuzzyroute.report.plots.calls import stops_served
from fuzzyroute.report.plots.ground import Ground
from fuzzyroute.report.plots.labels import Labeller
from fuzzyroute.report.plots.pins import ROOM_FOR_NAME, ROOM_FOR_NUMBER, Pins
from fuzzyroute.report.plots.style import FONT_SIZE, MUTED, ROAD, route_colour

_MOST_PLACES_DOTTED = 5000


def plot_routes(plan: Plan, network: Network, *, ax: Axes | None = None) -> Axes:
    """Draw the routes on the network, which is laid out by its times if it has no coordinates.

    Stops are numbered as in the itinerary, and named, as far as there is room.
    """
    ground = Ground.of(plan, network)
    ax = ax or style.own_axes(560, 30 + 560 * min(ground.aspect, 1))
    draw_routes(ax, plan, ground)
    return ax


def draw_routes(ax: Axes, plan: Plan, ground: Ground) -> None:
    note = "" if ground.network.geography else ", laid out by travel time"
    style.set_heading(ax, ("Route" if len(plan.routes) == 1 else "Routes") + note)
    paper = style.size_of(ax)
    room = paper.prod() / max(stops_served(plan) + len(plan.unserved), 1)
    view, scale = _set_view(ax, ground.bounds, margin=30 if room > ROOM_FOR_NAME else 16)
    _draw_network(ax, ground, view)
    width = float(np.clip(room**0.25 / 4, 0.5, 2.2))
    for number, line in enumerate(ground.courses, 1):
        colour = route_colour(number)
        style.draw_lines(ax, [line], color=colour, lw=width, label=f"Route {number}", zorder=3)
        if room > ROOM_FOR_NUMBER:
            _draw_arrows(ax, line, scale, colour, size=1.6 + 1.4 * width)
    pins = Pins(plan, ground, room)
    pins.draw(ax)
    pins.label(Labeller(ax, view, ground.courses))
    if ground.geography.on_earth:
        _draw_scale(ax, view, scale)


def _set_view(ax: Axes, bounds: Floats, margin: float) -> tuple[Floats, float]:
    """Fill the axes at one scale both ways. Return the corners in view, and points a unit."""
    paper = style.size_of(ax)
    inner = np.maximum(paper - 2 * margin, paper / 2)
    scale = 1 / (float((np.ptp(bounds, axis=0) / inner).max()) or 0.01)
    view = bounds.mean(axis=0) + np.outer((-0.5, 0.5), paper / scale)
    ax.set(xlim=view[:, 0], ylim=view[:, 1], aspect="equal")
    ax.set_axis_off()
    return view, scale


def _draw_network(ax: Axes, ground: Ground, view: Floats) -> None:
    roads = ground.roads_within(view)
    width = 1.3 if len(roads) < 200 else 0.7 if len(roads) < 8000 else 0.4
    style.draw_lines(ax, roads, color=ROAD, lw=width, zorder=1)
    if len(roads) < 200 and len(ground.points) <= _MOST_PLACES_DOTTED:
        size = 5 if len(ground.points) < 100 else 2
        style.draw_marks(ax, ground.points, "o", size, color=ROAD, mew=0, zorder=2)


def _draw_arrows(ax: Axes, line: Floats, scale: float, colour: str, size: float) -> None:
    """Put an arrowhead on the longest straight of each stretch of some 70 points."""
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
