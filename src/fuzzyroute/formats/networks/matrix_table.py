"""A square table of times: origins down the side, and destinations along the top."""

import operator
import re
from collections import Counter
from collections.abc import Collection
from itertools import pairwise, product, takewhile

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.formats.networks.edge_list import EDGE_LIST
from fuzzyroute.fuzzy.arrays import Bools, Floats
from fuzzyroute.network.network import Network
from fuzzyroute.network.roads import RoadMatrix
from fuzzyroute.network.times import faulty_times, time_fault
from fuzzyroute.text.cells import DURATION
from fuzzyroute.text.faults import Faults
from fuzzyroute.text.grids import Row, grid_of
from fuzzyroute.text.headers import chosen_names, unit_in_header
from fuzzyroute.text.numbers import is_number, parse_times
from fuzzyroute.text.source import Source
from fuzzyroute.text.table_finding import TOTAL, find_header
from fuzzyroute.text.tables import notation_of, warn_of_lookalikes

_NO_ROAD = {"", "-", "–", "—", "x", "∞", "na", "n/a", "null", "none"}
_ZERO = re.compile(r"0[0.,:]*(?:[eE][+-]?0+| ?[a-z]+)?")
_PLAIN = re.compile(r"\d+(?:\.\d+)?")


@attrs.frozen
class _Frame:
    #: The row above the times, or an empty one.
    header: Row
    #: How many columns come before the times.
    margin: int
    labels: list[str]
    #: Whether the last of those holds the origins. If not, rows go in the order of the top.
    has_side: bool = True
    #: Whether the file names no places, so that they are numbered from 0.
    is_numbered: bool = False

    @property
    def corner(self) -> str:
        return "".join(self.header.cells[self.margin - 1 : self.margin]) if self.margin else ""


@attrs.frozen
class MatrixReader:
    """A square table of times, with the same places down the side and along the top."""

    def accepts(self, source: Source) -> bool:
        is_edge_list = find_header(source, EDGE_LIST)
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

        faults = Faults(source.name)

        def report(cell: int, fault: str) -> None:
            origin, destination = divmod(cell, size)
            line, leg = rows[origin].line, f"{labels[origin]} → {labels[destination]}"
            faults.add(line, f"{source.line(line)}: {leg} {fault}")

        cells = ["inf" if cell.lower() in _NO_ROAD else cell for cell in cells]
        unit = unit_in_header(frame.corner) or source.options.unit
        flat, unit = parse_times(cells, report, notation_of(source), unit)
        for cell in faulty_times(flat[:, None]).tolist():
            report(cell, str(time_fault([flat[cell]])))
        faults.raise_any()
        times, how = _mirrored(flat.reshape(size, size), blank, source)
        warn_of_lookalikes(source, labels)
        gaps = f"; {np.isinf(times).sum():,} legs have no road" if np.isinf(times).any() else ""
        numbered = ", with no labels and so numbered from 0" * frame.is_numbered
        note = f"Read a matrix of {size:,} places{numbered}, {how}{gaps}."
        places = tuple(range(size) if frame.is_numbered else labels)
        return Network(places, RoadMatrix(times[..., None]), notes=(note,), unit=unit)


def _frame(source: Source) -> _Frame | None:
    top = grid_of(source).top
    if (frame := _without_top(source)) is None:
        return _labelled_twice(top) or _labelled_once(top)
    if frame.is_numbered and _has_labels(source, rows := _rows_below(source, frame.header.line)):
        return _Frame(rows[0], 1, rows[0].cells[1 : len(rows)])
    return frame


def _without_top(source: Source) -> _Frame | None:
    """Find a square of times with no labels above it, by its diagonal."""
    top = list(map(_spaced_out, grid_of(source).top))
    for (number, first), margin in product(enumerate(top), (0, 1)):
        corner = "".join(first.cells[margin : margin + 1])
        is_time = _ZERO.fullmatch(corner) or (corner and _is_time(corner))
        if not is_time or not _is_on_diagonal(corner, top[number : number + 2], margin):
            continue
        rows = _rows_below(source, first.line - 1)
        widths = [_width(row) - margin for row in rows]
        is_labelled = number and _width(top[number - 1]) >= len(rows)
        if is_labelled or len(rows) < 2 or max(widths) != len(rows):
            continue
        # Below a zero, one cell that is no time is a fault, and not a label.
        allowed = bool(_ZERO.fullmatch(corner)) and len(rows) > 2
        others = sum(not _is_time(cell) for cell in first.cells[margin:])
        if _is_on_diagonal(corner, rows, margin) and others <= allowed:
            labels = [row.cells[0] if margin else str(n) for n, row in enumerate(rows)]
            return _Frame(Row(first.line - 1, []), margin, labels, bool(margin), not margin)
    return None


def _has_labels(source: Source, rows: list[Row]) -> bool:
    """Tell whether the first row and column of a square of numbers number the places."""
    corner, *along = rows[0].cells[: len(rows)]
    if chosen := {corner, "none"} & set(chosen_names(source.options.columns.get("place", ()))):
        return corner in chosen
    if along != [row.cells[0] for row in rows[1:]] or len({*along}) < max(2, len(along)):
        return False
    if not all(map(str.isdecimal, along)) or max(map(len, along)) > 18:
        return False
    numbers = list(map(int, along))
    are_running = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    if not is_number(corner) and are_running:
        return True
    if is_number(corner):
        # As times from a first place, 1, 2, 3 would leave the others little room to lie apart.
        inner = (c.replace(",", ".") for row in rows[1:] for c in row.cells[1 : len(rows)])
        longest = max((float(cell) for cell in inner if _PLAIN.fullmatch(cell)), default=0)
        if not are_running or numbers[0] > 1 or longest < 2 * numbers[-1]:
            return False
    raise InputError(
        f"{source.line(rows[0].line)}: {listing(along, 5)} may be the labels of {len(along)} "
        f"places, or the times from the first of {len(rows)}. Give --column place={corner} if "
        "they are labels, and --column place=none if they are times."
    )


def _is_on_diagonal(mark: str, rows: list[Row], margin: int) -> bool:
    cells = ["".join(row.cells[n : n + 1]) for n, row in enumerate(rows, margin)]
    return all(map(_ZERO.fullmatch, cells)) or set(cells) == {mark}


def _is_time(cell: str) -> bool:
    return cell.lower() in _NO_ROAD or DURATION.reads(cell)


def _width(row: Row) -> int:
    return len(row.cells) - len(list(takewhile(operator.not_, reversed(row.cells))))


def _spaced_out(row: Row) -> Row:
    """Split a row of numbers between spaces, as NumPy saves them."""
    parts = row.cells[0].split() if len(row.cells) == 1 else []
    return Row(row.line, parts) if parts and all(map(is_number, parts)) else row


def _rows_below(source: Source, line: int, labels: Collection[str] = ()) -> list[Row]:
    """Return the rows of times, without footnotes and a row of totals."""
    rows = map(_spaced_out, grid_of(source).rows(after=line))
    return [row for row in rows if not _is_footnote(row, labels)]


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
    rows, size = _rows_below(source, frame.header.line, frame.labels), len(frame.labels)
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
            f"only one of those has {listing((name or 'a blank' for name in sorted(odd)), 10)}."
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


def _is_footnote(row: Row, labels: Collection[str]) -> bool:
    first, *others = filter(None, row.cells)
    is_note = TOTAL.fullmatch(first) or not (others or _ZERO.fullmatch(first))
    return bool(is_note) and first not in labels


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
