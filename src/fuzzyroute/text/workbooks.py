"""A workbook's sheet as rows of text."""

import datetime
import html
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from fuzzyroute.errors import FuzzyRouteError, InputError, UnsupportedError, listing
from fuzzyroute.text.formulas import with_faults_as_text
from fuzzyroute.text.source import MOST_BYTES, Source

MOST_CELLS = 30_000_000

_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]{0,200}?\br=["']([A-Za-z]{1,9})(\d{1,12})""")
_DAY_ZERO = datetime.datetime(1899, 12, 31)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)((?:\s[^<>]*+)?)/?>")
_ODS_COUNT = re.compile(rb'number-([a-z-]+)="(\d{1,9})"')
#: The rows and columns of a range's first and last cell.
_Range = tuple[tuple[int, int], tuple[int, int]]


def sheet_rows(source: Source) -> list[list[str]]:
    """Return the sheet that was asked for, or else the first visible one that holds a table."""
    with _opened(source) as (book, visible, data):
        name = _choose(source, book, visible)
        sheet = book.get_sheet_by_name(name)
        rows = sheet.to_python(skip_empty_area=False)
        merged = sheet.merged_cell_ranges or _merged_in_ods(data, name)
    texts = [[_text(cell) for cell in row] for row in rows]
    if filled := _fill_down(texts, merged):
        source.notes.append(f"Cells merged over rows hold for each of them, as on line {filled}.")
    if data is not source.data and any(cell.startswith("=") for row in texts for cell in row):
        source.warn(
            "Formulas with no saved result were read as text. To calculate them, open the "
            "workbook in a spreadsheet program and save it."
        )
    return texts


def all_sheets(source: Source) -> dict[str, list[list[str]]]:
    """Return every visible sheet, by its name."""
    with _opened(source) as (book, visible, _):
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in visible}
    return {name: [list(map(_text, row)) for row in rows] for name, rows in sheets.items()}


@contextmanager
def _opened(source: Source) -> Iterator[tuple[Any, list[str], bytes]]:
    """Give the workbook, the names of its visible sheets, and the bytes that it was read from."""
    try:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum
    except ImportError:
        raise UnsupportedError(
            f"{source.name} is a workbook, which needs one more package: "
            "pip install python-calamine. Or save it as CSV."
        ) from None
    try:
        _require_size_limits(source)
        data = with_faults_as_text(source.data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        yield book, visible, data
    except (FuzzyRouteError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise InputError(f"{source.name} is not a workbook that can be read: {error}.") from None


def _choose(source: Source, book: Any, visible: list[str]) -> str:
    if (asked := source.options.sheet) is not None:
        for name in book.sheet_names:
            if name.strip().casefold() == asked.strip().casefold():
                return str(name)
        raise InputError(f'{source.name} has no sheet "{asked}", only {listing(book.sheet_names)}.')
    sheets = {name: book.get_sheet_by_name(name) for name in visible}
    filled = [name for name, sheet in sheets.items() if sheet.start is not None]
    if not filled:
        raise InputError(f"{source.name} is empty.")
    name = next((n for n in filled if min(sheets[n].height, sheets[n].width) > 1), filled[0])
    if len(filled) > 1:
        source.warn(f'Read the sheet "{name}" of {listing(filled)}; --sheet names another.')
    return name


def _fill_down(rows: list[list[str]], merged: Iterable[_Range]) -> int | None:
    """Repeat a merged cell in each row that has anything of its own. Return the first such line."""
    has_own, lines = list(map(any, rows)), []
    for (top, column), (bottom, _) in merged:
        for row in range(top + 1, min(bottom + 1, len(rows))):
            if has_own[row] and column < len(rows[row]) and rows[top][column]:
                rows[row][column] = rows[top][column]
                lines.append(row + 1)
    return min(lines, default=None)


def _merged_in_ods(data: bytes, name: str) -> list[_Range]:
    """Find a sheet's merged cells, which calamine gives for Excel's formats alone."""
    if not data.startswith(b"PK"):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    merged, is_wanted, row, next_row, column = [], False, 0, 0, 0
    for tag in _ODS_TAG.finditer(content if b"rows-spanned" in content else b""):
        counts = {key: int(count) for key, count in _ODS_COUNT.findall(tag[2])}
        if tag[1] == b"table":
            is_wanted, next_row = f'name="{name}"' in html.unescape(tag[2].decode()), 0
        elif tag[1] == b"table-row":
            row, next_row, column = next_row, next_row + counts.get(b"rows-repeated", 1), 0
        else:
            if is_wanted and (height := counts.get(b"rows-spanned", 1)) > 1:
                merged.append(((row, column), (row + height - 1, column)))
            column += counts.get(b"columns-repeated", 1)
    return merged


def _require_size_limits(source: Source) -> None:
    """A small archive can unpack to any size, and one far-off cell stands for billions."""
    if not source.data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > 4 * MOST_BYTES:
            raise UnsupportedError(
                f"{source.name} unpacks past the limit of {4 * MOST_BYTES >> 20} MB."
            )
        for part in archive.namelist():
            letters = last_row = b""
            for cell in _CELL.finditer(archive.read(part) if part.endswith(".xml") else b""):
                letters = max(letters, cell[1].upper().rjust(9, b"@"))
                last_row = max(last_row, cell[2].zfill(12))
            width = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            if width * int(last_row or 0) > MOST_CELLS:
                raise UnsupportedError(
                    f"{source.name} has a sheet past the limit of {MOST_CELLS:,} cells."
                )


def _text(cell: object) -> str:
    if isinstance(cell, datetime.date):
        moment = datetime.datetime.fromisoformat(cell.isoformat())
        # A spreadsheet keeps 24:00 and 25:00 as times on its first days, and shows no date.
        is_time = datetime.timedelta(1) <= moment - _DAY_ZERO < datetime.timedelta(60)
        cell = moment - _DAY_ZERO if is_time else cell
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
