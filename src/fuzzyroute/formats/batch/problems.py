"""The problems of a batch, as bytes: the files of a folder, or the lines of JSON Lines."""

from collections.abc import Iterator
from pathlib import Path

import attrs

from fuzzyroute.errors import FuzzyRouteError, InputError
from fuzzyroute.formats.batch.results import is_result
from fuzzyroute.text.decoding import marked_encoding
from fuzzyroute.text.source import Source

#: What file managers and office programs leave in a folder.
_LITTER = (".", "~$", "thumbs.db", "desktop.ini")


@attrs.frozen
class Entry:
    """One problem, not yet parsed."""

    #: Unique in its batch, and fit to be a file's name: "a.csv", or "week.jsonl#3".
    name: str
    #: How messages refer to it.
    label: str
    #: The reader's name, or None to go by content and extension.
    format: str | None
    #: Its bytes, or why there are none.
    data: bytes | FuzzyRouteError = attrs.field(repr=False)


def entries_of(path: Path) -> Iterator[Entry]:
    """Yield the problems in order, holding one at a time."""
    try:
        if path.is_dir():
            yield from _files(path)
        elif path.exists() and not path.is_file():
            raise InputError(f"{path} is a pipe or a device. A batch needs a file or a folder.")
        else:
            yield from _lines(path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def is_line_of(path: Path, name: str) -> bool:
    """Tell whether a problem's name is that of a line of this file, past or present."""
    return name.rpartition("#")[0] == path.name and not path.is_dir()


def _files(folder: Path) -> Iterator[Entry]:
    for path in sorted(folder.iterdir()):
        # A link to nowhere is a problem that failed, but reading a pipe could wait for ever.
        if path.name.lower().startswith(_LITTER) or (path.exists() and not path.is_file()):
            continue
        try:
            data = Source.open(path, may_be_empty=True).data
        except FuzzyRouteError as error:
            yield Entry(path.name, str(path), None, error)
        else:
            if not is_result(data):
                yield Entry(path.name, str(path), None, data)


def _lines(path: Path) -> Iterator[Entry]:
    with path.open("rb") as file:
        encoding = marked_encoding(file.read(4)) or "utf-8"
    is_vouched_for = path.suffix.lower() in (".jsonl", ".ndjson")
    # Bytes that are not UTF-8 pass through, to be judged with their own line alone.
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    with path.open(encoding=encoding, errors=errors) as file:
        for number, line in enumerate(file, 1):
            if not (text := line.strip("\ufeff\x1a\0 \t\n")):
                continue
            if not (is_vouched_for or (text.startswith("{") and text.endswith("}"))):
                raise InputError(
                    f"{path} is neither a folder nor JSON Lines, which has one problem document "
                    'a line. "fuzzyroute solve" takes a single problem.'
                )
            is_vouched_for = True
            data = text.encode(errors="surrogateescape")
            yield Entry(f"{path.name}#{number}", f"{path}, line {number}", "json", data)
