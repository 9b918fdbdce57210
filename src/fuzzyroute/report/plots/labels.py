"""Numbers and names on a map, each only where it covers no other."""

import numpy as np
from matplotlib.axes import Axes

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.report.plots import style
from fuzzyroute.report.plots.text import (
    FONT_SIZE,
    bold_if_possible,
    shortened,
    width_of,
    with_fonts,
)

_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_ALIGNED = {1: "left", 0: "center", -1: "right"}
_WIDEST = 130.0


class Labeller:
    """Places labels greedily: each takes the best spot that earlier ones have left free."""

    def __init__(self, ax: Axes, view: Floats, lines: list[Floats]) -> None:
        self._ax, self._origin, self._size = ax, view[0], style.size_of(ax)
        self._scale = self._size / (view[1] - view[0])
        #: The middle and the half size of each box that is taken.
        self._taken = np.zeros((0, 2, 2))
        #: Points along the routes, which a name had better not cover.
        self._route_samples = self._to_points(
            np.vstack([np.zeros((0, 2)), *map(_sample_line, lines)])
        )

    def reserve(self, point: Floats, radius: float) -> bool:
        """Take a square around a point, and return whether it was free."""
        box = np.array([self._to_points(point), (radius, radius)])
        is_free = self._is_free(box)
        if is_free:
            self._taken = np.vstack([self._taken, [box]])
        return is_free

    def number(self, point: Floats, step: int, colour: str, radius: float) -> bool:
        """Draw a number in a disc if there is room."""
        if not self.reserve(point, 0.92 * radius):
            return False
        style.draw_marks(self._ax, point, "o", 2 * radius, color=colour, mec="w", mew=0.7, zorder=5)
        size = min(1.12 * radius, 1.65 * radius / width_of(str(step), 1))
        self._ax.text(
            point[0],
            point[1],
            str(step),
            color="white",
            fontsize=size,
            ha="center",
            va="center_baseline",
            zorder=6,
        )
        return True

    def name(self, point: Floats, text: str, gap: float, colour: str, bold: bool = False) -> bool:
        """Write beside a point, on the free side that hides least of the routes, if any is free."""
        text = shortened(text, min(_WIDEST, 0.42 * self._size[0]))
        half = np.array([width_of(text) * (1.12 if bold else 1) / 2 + 1, FONT_SIZE / 2 + 1])
        offsets = _SIDES * (gap + 1.5) * np.where(_SIDES.all(axis=1), 0.93, 1)[:, None]
        boxes = [np.array([self._to_points(point) + o, half]) for o in offsets + _SIDES * half]
        free = [side for side, box in enumerate(boxes) if self._fits(box) and self._is_free(box)]
        if not free:
            return False
        side = min(
            free, key=lambda s: (abs(self._route_samples - boxes[s][0]) < half).all(axis=1).sum()
        )
        self._taken = np.vstack([self._taken, [boxes[side]]])
        text, properties = with_fonts(self._ax, text)
        self._ax.annotate(
            text,
            (point[0], point[1]),
            tuple(offsets[side] + _SIDES[side] * (1, half[1])),
            textcoords="offset points",
            ha=_ALIGNED[_SIDES[side, 0]],
            va="center",
            fontsize=FONT_SIZE,
            color=colour,
            # A halo would be a path effect, and those turn text into outlines.
            bbox={"boxstyle": "round,pad=0.1", "fc": "white", "alpha": 0.75, "lw": 0},
            zorder=4.5,
            **(bold_if_possible(properties) if bold else properties),
        )
        return True

    def _to_points(self, points: Floats) -> Floats:
        scaled: Floats = (points - self._origin) * self._scale
        return scaled

    def _fits(self, box: Floats) -> bool:
        return bool((box[0] >= box[1]).all() and (box[0] + box[1] <= self._size).all())

    def _is_free(self, box: Floats) -> bool:
        return not (abs(self._taken[:, 0] - box[0]) < self._taken[:, 1] + box[1]).all(axis=1).any()


def _sample_line(line: Floats, count: int = 600) -> Floats:
    along = np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])
    marks = np.linspace(0, along[-1], count)
    return np.column_stack([np.interp(marks, along, axis) for axis in line.T])
