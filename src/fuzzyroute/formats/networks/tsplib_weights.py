"""The distances of TSPLIB and its descendants: by a rule, or written out, and how they round.

The rules and layouts are those of G. Reinelt, "TSPLIB 95", sections 1 and 2.
"""

import math

import attrs
import numpy as np

from fuzzyroute.formats.networks.tsplib_syntax import Rows, TsplibFile, UnsupportedError
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.metrics import Metric
from fuzzyroute.network.roads import RoadGeometry, RoadMatrix
from fuzzyroute.network.times import check_times
from fuzzyroute.text.source import Source

#: A matrix of this many takes 800 MB.
MOST_NODES = 10_000
#: So that a distance which lies on a step is not moved off it by the error of a square root.
_SLACK = 1e-9
#: The published optima were found with this value of π.
_TSPLIB_PI = 3.141592


@attrs.frozen
class Rounding:
    #: Added to a count of steps before its fraction is cut off; None leaves a distance as it is.
    offset: float | None
    steps_per_unit: int = 1
    description: str = ""

    def apply(self, distances: Floats) -> Floats:
        """Round in place."""
        if self.offset is not None:
            distances *= self.steps_per_unit
            distances += self.offset
            np.floor(distances, out=distances)
            distances /= self.steps_per_unit
        return distances


ROUNDINGS = {
    "nearest": Rounding(0.5, 1, "rounded to whole numbers"),
    "tenth": Rounding(_SLACK, 10, "cut to one decimal"),
    "none": Rounding(None, 1, "not rounded"),
}


@attrs.frozen
class Rule:
    """An EDGE_WEIGHT_TYPE that measures between coordinates."""

    rounding: Rounding = ROUNDINGS["nearest"]
    dimensions: int = 2
    #: As scipy names it.
    norm: str = "euclidean"
    metric: Metric = Metric()  # noqa: RUF009, it is frozen

    def rounded_as(self, source: Source) -> "Rule":
        """Return the rule with the rounding that the user asked for, if any."""
        asked = source.options.rounding
        return self if asked is None else attrs.evolve(self, rounding=ROUNDINGS[asked])

    def geography(self, rows: Rows) -> Geography:
        return Geography(self._points(rows)[:, :2], on_earth=bool(self.metric.radius))

    def roads(self, rows: Rows, source: Source) -> RoadGeometry | RoadMatrix:
        """Keep the points alone if a metric can measure between them later."""
        if self.norm != "euclidean":
            return self.matrix(rows, source)
        steps, metric = self.rounding.steps_per_unit, self.metric
        in_steps = Metric(metric.radius * steps, self.rounding.offset, metric.divisor / steps)
        return RoadGeometry(self._points(rows), in_steps, np.full(4, 1 / steps), steps)

    def matrix(self, rows: Rows, source: Source) -> RoadMatrix:
        from scipy.spatial.distance import cdist

        if len(rows.numbers) > MOST_NODES:
            raise UnsupportedError(f"{source.name} is past the limit of {MOST_NODES:,} nodes.")
        points = self.metric.embed(self._points(rows))
        chords = cdist(points, points, self.norm)  # type: ignore[call-overload]
        distances = self.rounding.apply(self.metric.from_chords(chords))
        np.fill_diagonal(distances, 0)
        return RoadMatrix(distances[..., None], distances)

    def _points(self, rows: Rows) -> Floats:
        points = rows.points(self.dimensions)
        if not self.metric.radius:
            return points
        degrees = np.trunc(points)  # written as degrees.minutes
        return (degrees + (points - degrees) * 5 / 3) * (_TSPLIB_PI / math.pi)


RULES = {
    "EUC_2D": Rule(),
    "EUC_3D": Rule(dimensions=3),
    "CEIL_2D": Rule(Rounding(1 - _SLACK)),
    "FLOOR_2D": Rule(Rounding(_SLACK)),
    "ATT": Rule(Rounding(1 - _SLACK), metric=Metric(divisor=math.sqrt(10))),
    "GEO": Rule(Rounding(1.0), metric=Metric(radius=6378.388)),
    "MAN_2D": Rule(norm="cityblock"),
    "MAN_3D": Rule(dimensions=3, norm="cityblock"),
    "MAX_2D": Rule(norm="chebyshev"),
    "MAX_3D": Rule(dimensions=3, norm="chebyshev"),
}
#: Whether each layout is the upper triangle by rows; a triangle by columns is the other by rows.
_TRIANGLES = {
    "UPPER_ROW": True,
    "LOWER_ROW": False,
    "UPPER_DIAG_ROW": True,
    "LOWER_DIAG_ROW": False,
    "UPPER_COL": False,
    "LOWER_COL": True,
    "UPPER_DIAG_COL": False,
    "LOWER_DIAG_COL": True,
}


def weight_type(file: TsplibFile) -> str:
    kind = file.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT", *RULES])
    if kind != "EXPLICIT" and "EDGE_WEIGHT_SECTION" in file.sections:
        file.source.warn(f"The EDGE_WEIGHT_SECTION was not used: the type is {kind}, not EXPLICIT.")
    return kind


def weights_note(kind: str, source: Source) -> str:
    asked = source.options.rounding
    return f"{kind} weights{f', {ROUNDINGS[asked].description},' if asked else ''} as crisp times"


def explicit_matrix(file: TsplibFile, size: int) -> RoadMatrix:
    """Read the EDGE_WEIGHT_SECTION, a stream of numbers in which line ends mean nothing."""
    section = "EDGE_WEIGHT_SECTION"
    layout = file.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    if layout == "FULL_MATRIX":
        times = file.numbers(section, size * size).reshape(size, size)
        written = np.ones((size, size), dtype=bool)
    else:
        gap = 0 if "DIAG" in layout else 1
        weights = file.numbers(section, size * (size + 1 - 2 * gap) // 2)
        written = np.tri(size, k=-gap, dtype=bool)
        written = written.T if _TRIANGLES[layout] else written
        times = np.zeros((size, size))
        times[written] = weights
    np.fill_diagonal(times, 0)

    def name(cell: int) -> str:
        token = int(np.count_nonzero(written.ravel()[:cell]))
        return f"{file.where(section, token)}: {cell // size + 1} → {cell % size + 1}"

    check_times(times.reshape(-1, 1), name)
    if layout != "FULL_MATRIX":
        times = times + times.T
    rounding = ROUNDINGS[file.source.options.rounding or "none"]
    return RoadMatrix(rounding.apply(times)[..., None])
