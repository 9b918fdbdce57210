"""Turn a caller's matrix or coordinates into checked roads, sharing no memory."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from fuzzyroute.errors import InputError, listing, located, unknown
from fuzzyroute.fuzzy.arrays import CORNER_SOURCES, Floats
from fuzzyroute.fuzzy.trapezoid import Time, Trapezoid
from fuzzyroute.network.frames import is_frame, labelled_matrix, latitude_first, matrix_for
from fuzzyroute.network.metrics import METRICS, are_valid_points
from fuzzyroute.network.roads import RoadGeometry, RoadMatrix
from fuzzyroute.network.times import check_distances, check_times, corners_of

Places = tuple[Hashable, ...]


CITY_SPEED_KMH = (20, 30, 45)


def take_matrix(
    matrix: Any, labels: Iterable[Hashable] | None, distances: Any = None
) -> tuple[Places, RoadMatrix]:
    index = None
    if is_frame(matrix):
        index, matrix = labelled_matrix(matrix)
        labels = index if labels is None else labels
    if isinstance(matrix, np.ma.MaskedArray):
        matrix = np.ma.filled(matrix.astype(np.float64), np.inf)
    cells = _cells(matrix)
    size = len(cells)
    places = take_labels(labels, size)

    def name(cell: int) -> str:
        return f"The road {places[cell // size]} → {places[cell % size]}"

    cells[np.diag_indices(size)] = 0
    if cells.dtype == object:
        times = corners_of(list(cells.reshape(size * size, *cells.shape[2:])), name)
    else:
        times = cells.reshape(size * size, -1)
        check_times(times, name)
    if np.array_equal(times[:, 0], times[:, -1]):
        times = np.ascontiguousarray(times[:, :1])
    elif times.shape[1] < 4:
        times = times.take(CORNER_SOURCES[times.shape[1]], axis=1)
    times = times.reshape(size, size, -1)
    if distances is None:
        return places, RoadMatrix(times)
    lengths = _distance_cells(distances, index or places)
    lengths[np.isinf(times[..., 0]) | np.eye(size, dtype=bool)] = 0
    check_distances(lengths.ravel(), name)
    return places, RoadMatrix(times, lengths)


def take_tariff(tariff: Any, places: Sequence[Hashable]) -> Floats:
    """A tariff stands in for distances, and is checked as they are."""
    cells, size = _distance_cells(tariff, places), len(places)
    np.fill_diagonal(cells, 0)
    check_distances(cells.ravel(), lambda cell: f"{places[cell // size]} → {places[cell % size]}")
    return cells


def _distance_cells(distances: Any, places: Sequence[Hashable]) -> Floats:
    if is_frame(distances):
        distances = matrix_for(places, distances)
    try:
        cells: Floats = np.ma.filled(np.ma.array(distances, dtype=np.float64, copy=True), np.nan)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"Distances must be rows of numbers: {error}") from None
    if cells.shape != (shape := (len(places),) * 2):
        raise InputError(f"Distances must have the shape {shape}, as times do, not {cells.shape}.")
    return np.ascontiguousarray(cells)


def take_coordinates(
    points: Any, labels: Iterable[Hashable] | None, metric: str, speed: Time | None
) -> tuple[Places, RoadGeometry]:
    if not isinstance(metric, str) or metric not in METRICS:
        raise unknown("metric", metric, METRICS)
    on_earth = bool(METRICS[metric].radius)
    try:
        array = np.array(latitude_first(points) if on_earth else points, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"Coordinates must be rows of numbers: {error}") from None
    if array.ndim != 2 or array.shape[1] not in ((2,) if on_earth else (2, 3)):
        raise InputError(f"Coordinates must have shape (places, 2), not {array.shape}.")
    places = take_labels(labels, len(array))
    if not (sound := are_valid_points(array, on_earth)).all():
        bad = int(sound.argmin())
        wanted = 'a (latitude, longitude); for a plane give metric="euclidean"'
        raise InputError(
            f"The place {places[bad]} is at {tuple(array[bad].tolist())}, "
            f"which is not {wanted if on_earth else 'a finite point'}."
        )
    if speed is None:
        speed = CITY_SPEED_KMH if on_earth else 1
    return places, RoadGeometry(array, METRICS[metric], _pace(speed) * (60 if on_earth else 1))


def _pace(speed: Time) -> Floats:
    with located("speed"):
        speeds = Trapezoid.of(speed)
        if speeds.a1 <= 0:
            raise InputError(f"Every speed must be above zero, and {speeds.a1:g} is not.")
    return np.array([1 / corner for corner in speeds][::-1])


def _cells(matrix: Any) -> np.ndarray[Any, Any]:
    """Copy a matrix: as floats if it is plain numbers, else as objects to check one by one."""
    try:
        cells = np.asarray(matrix)
    except ValueError:  # times in several forms, or rows of several lengths
        size = len(matrix)
        for number, row in enumerate(matrix):
            if not isinstance(row, Sequence | np.ndarray) or len(row) != size:
                raise InputError(f"Row {number} of the matrix must hold {size} times.") from None
        cells = np.fromiter((cell for row in matrix for cell in row), dtype=object).reshape(
            size, size
        )
    square = cells.ndim in (2, 3) and cells.shape[0] == cells.shape[1]
    if not square or (cells.ndim == 3 and cells.shape[2] not in CORNER_SOURCES):
        raise InputError(
            f"A matrix of times has shape (n, n) or (n, n, 2 to 4), not {cells.shape}."
        )
    if cells.dtype.kind in "US":  # one text cell has made numpy turn all the others into text
        return np.array(matrix, dtype=object)
    return np.array(cells, dtype=np.float64 if cells.dtype.kind in "iuf" else object, order="C")


def take_labels(labels: Iterable[Hashable] | None, size: int) -> Places:
    if size == 0:
        raise InputError("A network needs at least one place.")
    if isinstance(labels, np.ndarray):
        labels = labels.tolist()
    places = tuple(range(size) if labels is None else labels)
    if len(places) != size:
        raise InputError(f"There are {len(places)} labels for {size} places.")
    try:
        repeated = [place for place, count in Counter(places).items() if count > 1]
    except TypeError as error:
        raise InputError(f"Labels must be hashable: {error}") from None
    if repeated:
        raise InputError(f"Each place needs a label of its own; repeated: {listing(repeated)}.")
    return places
