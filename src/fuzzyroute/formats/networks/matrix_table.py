"""A square table of times: origins down the side, and destinations along the top."""

import re
from collections import Counter
from itertools import pairwise, takewhile

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.formats.networks.edge_list import is_edge_header
from fuzzyroute.fuzzy.arrays import Bools, Floats
from fuzzyroute.network.network import Network
from fuzzyroute.network.roads import RoadMatrix
from fuzzyroute.network.times import check_times
from fuzzyroute.text.clock import unit_in_header
from fuzzyroute.text.grids import Row, grid_of
from fuzzyroute.text.numbers import parse_times
from fuzzyroute.text.source import Source
from fuzzyroute.text.tables import find_header, warn_of_lookalikes

_NO_ROAD = {"", "-", "–", "—", "x", "∞", "na", "n/a", "null", "none"}
_ZERO = re.compile(r"0[0.,:]*")


@attrs.frozen
class _Frame:
    header: Row
    #: How many columns come before the times.
    margin: int
    labels: list[str]
    #: Whether the last of those holds the origins. If not, rows go in the order of the top.
    has_side: bool = True

    @property
    def corner(self) -> str:
        return self.header.cells[self.margin - 1] if self.margin else ""


@attrs.frozen
class MatrixReader:
    """A square table of times, with the same places down the side and along the top."""

    def accepts(self, source: Source) -> bool:
        is_edge_list = find_header(source, is_edge_header)
        return is_edge_list is None and _frame(source) is not None

    def read(self, source: Source) -> Network:
        if (frame := _frame(source)) is None:
            raise InputError(
                f"{source.name} needs the same labels along the top and down the side."
            )
        labels, size = frame.labels, len(frame.labels)
        rows = _rows_in_order(source, frame)
        cells = [cell for row in rows for cell in row.cells]
        cells[:: size + 1] = ["0"] * size
        blank = np.array([not cell for cell in cells]).reshape(size, size)

        def where(cell: int) -> str:
            origin, destination = divmod(cell, size)
            return f"{source.line(rows[origin].line)}: {labels[origin]} → {labels[destination]}"

        cells = ["inf" if cell.lower() in _NO_ROAD else cell for cell in cells]
        unit = unit_in_header(frame.corner) or source.options.unit
        flat, unit = parse_times(cells, where, source, unit)
        check_times(flat[:, None], where)
        times, how = _mirrored(flat.reshape(size, size), blank, source)
        warn_of_lookalikes(source, labels)
        gaps = f"; {np.isinf(times).sum():,} legs have no road" if np.isinf(times).any() else ""
        note = f"Read a matrix of {size:,} places, {how}{gaps}."
        return Network(tuple(labels), RoadMatrix(times[..., None]), notes=(note,), unit=unit)


def _frame(source: Source) -> _Frame | None:
    top = grid_of(source).top
    return _labelled_twice(top) or _labelled_once(top)


def _labelled_twice(top: list[Row]) -> _Frame | None:
    """Find a row whose labels come back down the side, perhaps after an index column."""
    for number, (header, first) in enumerate(pairwise(top)):
        for side in range(min(3, len(first.cells) - 1)):
            below = [row.cells[side] for row in top[number + 1 :] if len(row.cells) > side]
            no_corner = side == 0 and len(first.cells) == len(header.cells) + 1 and first.cells[-1]
            labels = header.cells[0 if no_corner and header.cells[0] else side + 1 :]
            while labels and not labels[-1]:
                labels.pop()
            shared = len({*map(str.casefold, below)} & {*map(str.casefold, labels)})
            # Rows of node numbers without a header can pass for a matrix, but not in its corner.
            is_data = not no_corner and "".join(header.cells[side : side + 1]).isdigit()
            if all(labels) and 2 * shared > max(2, min(len(below), len(labels))) and not is_data:
                return _Frame(header, side + 1, labels)
    return None


def _labelled_once(top: list[Row]) -> _Frame | None:
    """Find labels above rows that have none, by the zeros along the diagonal."""
    for number, header in enumerate(top):
        margin = 0 if header.cells[0] else 1  # an index column has no heading
        labels = list(takewhile(bool, header.cells[margin:]))
        rows = [row.cells for row in top[number + 1 : number + 1 + len(labels)]]
        diagonal = ["".join(cells[place : place + 1]) for place, cells in enumerate(rows, margin)]
        is_named = margin and not all(cells[0].isdigit() for cells in rows)
        if len(rows) > 1 and not is_named and all(map(_ZERO.fullmatch, diagonal)):
            return _Frame(header, margin, labels, has_side=False)
    return None


def _rows_in_order(source: Source, frame: _Frame) -> list[Row]:
    """Return each label's row, holding its times alone."""
    below, size = grid_of(source).rows(after=frame.header.line), len(frame.labels)
    rows = [row for row in below if not _is_footnote(row, frame.labels)]
    if frame.labels[-1].casefold() in ("total", "sum", "grand total"):
        raise InputError(
            f'{source.name}: "{frame.labels[-1]}" is no place. Remove its row and column.'
        )
    sides = _origins(source, frame, rows)
    for names, where in ((frame.labels, "along the top"), (sides, "down the side")):
        if twice := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"{source.name}: listed twice {where}: {listing(twice, 10)}.")
    if odd := set(sides).symmetric_difference(frame.labels):
        raise InputError(
            f"{source.name}: a matrix has the same places down the side and along the top, but "
            f"only one of those has {listing(sorted(odd), 10)}."
        )
    by_label = {}
    for side, row in zip(sides, rows, strict=True):
        cells = row.cells[frame.margin :]
        if any(cells[size:]):
            raise InputError(
                f"{source.line(row.line)}: there are more times than the {size} places."
            )
        by_label[side] = Row(row.line, cells[:size] + [""] * (size - len(cells)))
    return [by_label[label] for label in frame.labels]


def _is_footnote(row: Row, labels: list[str]) -> bool:
    first, *others = filter(None, row.cells)
    return not (others or first in labels or _ZERO.fullmatch(first))


def _origins(source: Source, frame: _Frame, rows: list[Row]) -> list[str]:
    if not frame.has_side:
        if len(rows) != len(frame.labels):
            raise InputError(
                f"{source.name} has {len(frame.labels):,} places along the top but {len(rows):,} "
                "rows. Put each row's origin in front of it."
            )
        return frame.labels
    sides = ["".join(row.cells[frame.margin - 1 : frame.margin]) for row in rows]
    if set(sides) == set(frame.labels):
        return sides
    spelling = {label.casefold(): label for label in frame.labels}
    return [spelling.get(side.casefold(), side) for side in sides]


def _mirrored(times: Floats, blank: Bools, source: Source) -> tuple[Floats, str]:
    upper = np.triu_indices(len(times), 1)
    if source.options.directed:
        return times, "rows being origins"
    if blank[upper].all() or blank.T[upper].all():
        return np.minimum(times, times.T), "two-way, as half of it is empty"
    if len(times) > 2 and times[upper].any() != times.T[upper].any():
        source.warn(
            "Half of the matrix is zero, so the other half holds both ways. If those legs "
            "really take no time, give --directed."
        )
        return np.maximum(times, times.T), "two-way"
    return times, "rows being origins"
