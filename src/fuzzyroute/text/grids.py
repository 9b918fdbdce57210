"""Delimited text or a sheet, as rows of trimmed cells."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

from fuzzyroute.errors import InputError
from fuzzyroute.text.decoding import looks_binary
from fuzzyroute.text.source import Source
from fuzzyroute.text.workbooks import sheet_rows

# In order of preference: a comma also turns up inside numbers and names.
_DELIMITERS = ("\t", ";", "|", ",")
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad")) | {0xA0: " "}
#: A byte-order mark, once a program has opened the file as Latin-1 and saved it again.
_MISREAD_MARK = "ï»¿"
#: How far down a header is looked for.
_TOP_ROWS = 30
_TOP_CHARACTERS = 1_000_000


class Row(NamedTuple):
    line: int
    cells: list[str]


class Grid:
    """The rows that are neither empty nor comments. Only the top is read until more is asked."""

    def __init__(self, source: Source) -> None:
        self._name = source.name
        self._sheet: list[Row] | None = None
        self._text = ""
        if looks_binary(source.data):
            self._sheet = list(_tidy(enumerate(sheet_rows(source), 1)))
            self.delimiter, self.top = "\t", self._sheet[:_TOP_ROWS]
        else:
            self._text = source.text
            self.delimiter = _delimiter(self._text)
            self.top = _top(self._text, self.delimiter)

    def rows(self, after: int = 0) -> Iterator[Row]:
        """Yield the rows below a line."""
        line = 1
        try:
            for row in _split(self._text, self.delimiter) if self._sheet is None else self._sheet:
                line = row.line + 1
                if row.line > after:
                    yield row
        except csv.Error as error:
            raise InputError(f"{self._name}, line {line}: {error}. Is a quote left open?") from None


# Each table reader looks at a source in turn, and a workbook should be opened only once.
_grids: WeakKeyDictionary[Source, Grid] = WeakKeyDictionary()


def grid_of(source: Source) -> Grid:
    if source not in _grids:
        _grids[source] = Grid(source)
    return _grids[source]


def _delimiter(text: str) -> str:
    if declared := _DECLARED.match(text[:200]):
        return declared[1] if declared[1] in _DELIMITERS else ","

    def regular_rows(delimiter: str) -> tuple[int, int]:
        """Comments only break a tie, as their prose has commas and semicolons too."""
        rows = [row.cells for row in _top(text, delimiter) if len(row.cells) > 1]
        plain = [cells for cells in rows if not cells[0].startswith("# ")]
        return _count_alike(plain), _count_alike(rows)

    best = max(_DELIMITERS, key=regular_rows)
    return best if any(regular_rows(best)) else ","


def _count_alike(rows: list[list[str]]) -> int:
    """Count the rows of the commonest width."""
    return max(Counter(map(len, rows)).values(), default=0)


def _top(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(csv.Error):
        rows.extend(islice(_split(text[:_TOP_CHARACTERS], delimiter), _TOP_ROWS))
    return rows


def _split(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)

    def numbered() -> Iterator[tuple[int, list[str]]]:
        line = 1
        for record in reader:
            yield line, record
            line = reader.line_num + 1

    return islice(_tidy(numbered()), 1 if _DECLARED.match(text[:200]) else 0, None)


def _tidy(records: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    for line, record in records:
        cells = list(map(str.strip, record if "".join(record).isascii() else map(_plain, record)))
        is_comment = cells and cells[0].startswith(("# ", "```")) and not any(cells[1:])
        if any(cells) and not is_comment:
            yield Row(line, cells)


def _plain(cell: str) -> str:
    """One name may be saved with its accents joined or apart, and with marks nobody sees."""
    return unicodedata.normalize("NFC", cell).translate(_INVISIBLE).removeprefix(_MISREAD_MARK)
