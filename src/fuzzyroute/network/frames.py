"""Data frames are read by their labels, not by the order of their rows and columns.

A frame is anything with pandas' `columns`, `index` and `iloc`, so pandas is no dependency.
"""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from fuzzyroute.errors import InputError, listing

_LATITUDE, _LONGITUDE = {"lat", "latitude"}, {"lon", "lng", "long", "longitude"}


def is_frame(value: object) -> bool:
    return all(hasattr(value, name) for name in ("columns", "index", "iloc"))


def labelled_matrix(frame: Any) -> tuple[list[Hashable], Any]:
    """Return the rows' labels, and the cells with their columns in that same order."""
    rows, columns, cells = list(frame.index), list(frame.columns), frame.to_numpy()
    order = _positions(rows, columns)
    if order is None:
        if len(rows) == len(columns) and not (_is_unlabelled(rows) or _is_unlabelled(columns)):
            _require_same_order(rows, columns)
        return rows, cells
    if _is_unlabelled(rows) and _has_empty_diagonal(cells):
        # The index only counts the rows, which are already in the order of the columns.
        return [rows[row] for row in np.argsort(order)], cells
    return rows, cells[:, order]


def matrix_for(places: Sequence[Hashable], frame: Any) -> Any:
    """Return a frame's cells in the order of the places, if its labels name just those."""
    labels, cells = labelled_matrix(frame)
    order = _positions(places, labels) if cells.shape == (len(labels),) * 2 else None
    return cells if order is None else cells[np.ix_(order, order)]


def latitude_first(points: Any) -> Any:
    """Swap the two columns of a frame if their names say that longitude comes first."""
    if not is_frame(points) or len(points.columns) != 2:
        return points
    first, second = (set(re.findall("[a-z]+", str(name).lower())) for name in points.columns)
    return points.iloc[:, ::-1] if first & _LONGITUDE and second & _LATITUDE else points


def rows_for(places: Sequence[Hashable], points: Any) -> Any:
    """Put a frame's rows in the order of the places, if its index names just those."""
    if not is_frame(points) or _is_unlabelled(list(points.index)):
        return points
    order = _positions(places, list(points.index))
    return points if order is None else points.iloc[order]


def _positions(wanted: Sequence[Hashable], labels: Sequence[Hashable]) -> list[int] | None:
    """Return where each wanted label is. None, unless the two lists match one to one."""
    for keys, found in ((wanted, labels), (list(map(_key, wanted)), list(map(_key, labels)))):
        position = {key: number for number, key in enumerate(found)}
        if len(keys) == len(found) == len(position) and position.keys() == set(keys):
            return [position[key] for key in keys]
    return None


def _key(label: Hashable) -> Hashable:
    """A CSV file's header stays text, while its first column becomes numbers: "07" is 7."""
    text = str(label).strip().casefold()
    number = re.fullmatch(r"(-?)0*(\d+)(?:\.0*|(\.\d*[1-9])0*)?", text)
    return "".join(number.groups("")) if number else text


def _is_unlabelled(labels: list[Hashable]) -> bool:
    return all(isinstance(label, int) and label == n for n, label in enumerate(labels))


def _has_empty_diagonal(cells: Any) -> bool:
    return cells.dtype.kind in "iuf" and not np.nan_to_num(cells.diagonal(), posinf=0).any()


def _require_same_order(rows: list[Hashable], columns: list[Hashable]) -> None:
    """Labels that differ are matched by position, unless the shared ones contradict that."""
    row_keys, column_keys = list(map(_key, rows)), list(map(_key, columns))
    shared = set(row_keys) & set(column_keys)
    if any(a != b and {a, b} & shared for a, b in zip(row_keys, column_keys, strict=True)):
        odd = [label for label in (*rows, *columns) if _key(label) not in shared]
        cause = f"only one side has {listing(odd, 10)}" if odd else "a label is repeated"
        raise InputError(
            f"The frame's rows and columns are in different orders, and {cause}. "
            "Give both the same labels, each once."
        )
