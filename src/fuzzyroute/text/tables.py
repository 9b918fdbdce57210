"""Delimited text as rows of trimmed cells, and the table under a header."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from fuzzyroute.errors import InputError
from fuzzyroute.text.numbers import parse_numbers
from fuzzyroute.text.source import Source

# In order of preference: a comma also turns up inside numbers and names.
_DELIMITERS = ("\t", ";", "|", ",")
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
#: How far down a header is looked for.
_TOP_ROWS = 30
_TOP_CHARACTERS = 1_000_000


class Row(NamedTuple):
    line: int
    cells: list[str]


@attrs.frozen
class Table:
    """The rows under a header, each as wide as the header."""

    source: Source
    delimiter: str
    header: Row
    rows: list[Row]

    def find(self, names: Collection[str]) -> int | None:
        """Return the column that goes by one of `names`, which are in `column_key` form."""
        found = [i for i, cell in enumerate(self.header.cells) if column_key(cell) in names]
        if len(found) > 1:
            first, second = (self.header.cells[column] for column in found[:2])
            raise InputError(
                f'{self.source.line(self.header.line)}: the columns "{first}" and "{second}" '
                "mean the same. Remove or rename one."
            )
        return found[0] if found else None

    def texts(self, column: int) -> list[str]:
        """Return a column in which no cell may be empty."""
        cells = [row.cells[column] for row in self.rows]
        if "" in cells:
            raise InputError(f"{self.cell(cells.index(''), column)} is empty.")
        return cells

    def numbers(self, columns: Sequence[int]) -> NDArray[np.float64]:
        """Return columns as numbers, in shape (rows, columns)."""
        cells = [row.cells[column] for row in self.rows for column in columns]
        width = len(columns)

        def where(index: int) -> str:
            return self.cell(index // width, columns[index % width])

        return parse_numbers(cells, where, self.delimiter, self.source.decimal).reshape(-1, width)

    def where(self, row: int) -> str:
        """Name a row, for an error."""
        return self.source.line(self.rows[row].line)

    def cell(self, row: int, column: int) -> str:
        """Name a cell, for an error."""
        return f'{self.where(row)}: "{self.header.cells[column]}"'


def column_key(name: str) -> str:
    """Reduce a column's name to what identifies it.

    >>> column_key(" Travel_Time (min)")
    'traveltime'
    """
    return re.sub(r"[(\[].*?[)\]]|[\W_]", "", name[:200].casefold())


def top_rows(source: Source) -> list[Row]:
    """Return the first rows that are not empty, cheaply and whatever follows them."""
    return _top(source.text, _delimiter(source.text))


def headless_rows(source: Source) -> list[Row]:
    """Return every row that is not empty."""
    return list(_checked_rows(source, _delimiter(source.text)))


def read_table(source: Source, is_header: Callable[[set[str]], bool]) -> Table | None:
    """Return the table under the first row whose column keys `is_header` accepts."""
    headers = (row for row in top_rows(source) if is_header(set(map(column_key, row.cells))))
    header = next(headers, None)
    if header is None:
        return None
    delimiter = _delimiter(source.text)
    width = len(header.cells)
    rows = []
    for row in _checked_rows(source, delimiter):
        if row.line <= header.line or row.cells == header.cells or _is_comment(row):
            continue
        if any(row.cells[width:]):
            raise InputError(
                f"{source.line(row.line)}: there are {len(row.cells)} cells under a header of "
                f'{width}. Put quotes around any cell that holds a "{delimiter}".'
            )
        row.cells.extend([""] * (width - len(row.cells)))
        rows.append(row)
    return Table(source, delimiter, header, rows)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and not any(row.cells[1:])


def _delimiter(text: str) -> str:
    if declared := _DECLARED.match(text):
        return declared[1] if declared[1] in _DELIMITERS else ","

    def regular_rows(delimiter: str) -> int:
        widths = Counter(len(row.cells) for row in _top(text, delimiter) if len(row.cells) > 1)
        return max(widths.values(), default=0)

    best = max(_DELIMITERS, key=regular_rows)
    return best if regular_rows(best) else ","


def _top(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    try:
        rows.extend(islice(_rows(text[:_TOP_CHARACTERS], delimiter), _TOP_ROWS))
    except csv.Error:
        return rows
    return rows


def _checked_rows(source: Source, delimiter: str) -> Iterator[Row]:
    line = 0
    try:
        for row in _rows(source.text, delimiter):
            line = row.line
            yield row
    except csv.Error as error:
        raise InputError(f"{source.line(line + 1)}: {error}. Is a quote left open?") from None


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    if not text.isascii():  # one name may be saved with its accents joined and apart
        text = unicodedata.normalize("NFC", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for record in reader:
        cells = [cell.strip() for cell in record]
        if any(cells) and not (line == 1 and _DECLARED.match(text)):
            yield Row(line, cells)
        line = reader.line_num + 1
