"""TSPLIB's symmetric and asymmetric instances, and its tours. Places are the node numbers."""

import math
import re

import attrs
import numpy as np

from fuzzyroute.errors import InputError, UnsupportedError, how_to_install, listing
from fuzzyroute.formats.networks.tsplib_syntax import TsplibFile
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.network.arrays import FARTHEST_COORDINATE
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.metrics import Metric
from fuzzyroute.network.network import Network
from fuzzyroute.network.roads import RoadGeometry, RoadMatrix
from fuzzyroute.network.times import check_times
from fuzzyroute.text.source import Source

_SIGNATURE = re.compile(r"^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", re.MULTILINE | re.IGNORECASE)
_ROUND_UP = 1 - 1e-9
_METRICS = {
    "EUC_2D": Metric(rounding=0.5),
    "EUC_3D": Metric(rounding=0.5),
    "CEIL_2D": Metric(rounding=_ROUND_UP),
    "ATT": Metric(rounding=_ROUND_UP, divisor=math.sqrt(10)),
    "GEO": Metric(rounding=1.0, radius=6378.388),
}
#: The published optima were found with this value of π.
_TSPLIB_PI = 3.141592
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
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")


@attrs.frozen
class TsplibReader:
    """A TSPLIB instance of type TSP or ATSP."""

    def accepts(self, source: Source) -> bool:
        return source.suffix in (".tsp", ".atsp") or bool(_SIGNATURE.search(source.head))

    def read(self, source: Source) -> Network:
        file = TsplibFile.parse(source)
        _require_known(file, "TYPE", file.word("TYPE", "TSP"), ["TSP", "ATSP"])
        for section in file.sections.values():
            if section.name not in _SECTIONS:
                raise UnsupportedError(
                    f"{source.line(section.line)}: {section.name} is not supported, "
                    "and a route that ignored it might be wrong."
                )
        size = file.word("DIMENSION")
        if not re.fullmatch(r"[1-9][0-9]{0,17}", size):
            raise InputError(f'{source.name}: DIMENSION is "{size:.60}", not a number of places.')
        kind = file.word("EDGE_WEIGHT_TYPE")
        _require_known(file, "EDGE_WEIGHT_TYPE", kind, ["EXPLICIT", *_METRICS])
        note = f"Read {int(size):,} places from TSPLIB, with {kind} weights as crisp times."
        if kind == "EXPLICIT":
            matrix = _matrix(file, int(size))
            return Network(tuple(range(1, int(size) + 1)), matrix, notes=(note,))
        places, roads = _geometry(file, int(size), kind)
        geography = Geography(roads.points[:, :2], on_earth=kind == "GEO")
        return Network(places, roads, notes=(note,), geography=geography)


def read_tour(source: Source) -> list[int]:
    """Return the closed route in a TSPLIB tour file."""
    file = TsplibFile.parse(source)
    nodes = file.numbers("TOUR_SECTION")
    nodes = nodes[: int((np.append(nodes, -1) == -1).argmax())]
    if not len(nodes):
        raise InputError(f"{source.name}: TOUR_SECTION is empty.")
    return _whole(file, "TOUR_SECTION", np.append(nodes, nodes[0]), stride=1)


def _require_known(file: TsplibFile, keyword: str, value: str, known: list[str]) -> None:
    if value not in known:
        hint = how_to_install("vrplib") if "VRP" in value else ""
        raise UnsupportedError(
            f"{file.source.name}: {keyword} {value} is not supported, only {listing(known)}.{hint}"
        )


def _whole(file: TsplibFile, section: str, numbers: Floats, stride: int) -> list[int]:
    whole = np.isfinite(numbers) & (numbers == np.floor(numbers))
    if not whole.all():
        bad = int(whole.argmin())
        raise InputError(f"{file.where(section, bad * stride)}: {numbers[bad]} is no node number.")
    return [int(number) for number in numbers]


def _geometry(file: TsplibFile, size: int, kind: str) -> tuple[tuple[int, ...], RoadGeometry]:
    section, width = "NODE_COORD_SECTION", 4 if kind == "EUC_3D" else 3
    rows = file.numbers(section, size * width).reshape(size, width)
    places, points = _whole(file, section, rows[:, 0], width), rows[:, 1:].copy()
    first = np.zeros(size, dtype=bool)
    first[np.unique(rows[:, 0], return_index=True)[1]] = True
    finite = (np.abs(points) <= FARTHEST_COORDINATE).all(axis=1)
    for sound, fault in ((first, "is listed twice"), (finite, "is not at a finite point")):
        if not sound.all():
            bad = int(sound.argmin())
            raise InputError(f"{file.where(section, bad * width)}: node {places[bad]} {fault}.")
    if kind == "GEO":  # written as degrees.minutes
        degrees = np.trunc(points)
        points = (degrees + (points - degrees) * 5 / 3) * (_TSPLIB_PI / math.pi)
    return tuple(places), RoadGeometry(points, _METRICS[kind], np.ones(4))


def _matrix(file: TsplibFile, size: int) -> RoadMatrix:
    section, layout = "EDGE_WEIGHT_SECTION", file.word("EDGE_WEIGHT_FORMAT")
    _require_known(file, "EDGE_WEIGHT_FORMAT", layout, ["FULL_MATRIX", *_TRIANGLES])
    gap = 0 if "DIAG" in layout else 1
    if layout == "FULL_MATRIX":
        weights = file.numbers(section, size * size)
        rows, columns = np.indices((size, size)).reshape(2, -1)
    else:
        weights = file.numbers(section, size * (size + 1 - 2 * gap) // 2)
        upper = _TRIANGLES[layout]
        rows, columns = np.triu_indices(size, gap) if upper else np.tril_indices(size, -gap)
    weights[rows == columns] = 0
    check_times(
        weights[:, None], lambda i: f"{file.where(section, i)}: {rows[i] + 1} → {columns[i] + 1}"
    )
    times = np.zeros((size, size, 1))
    times[columns, rows, 0] = weights
    times[rows, columns, 0] = weights
    return RoadMatrix(times)
