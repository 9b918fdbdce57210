"""A file's contents, with what the user said about reading them."""

import logging
from collections.abc import Mapping
from functools import cached_property
from itertools import islice
from os import PathLike, fspath
from pathlib import Path
from typing import IO, Any, Self, TypeAlias

import attrs

from fuzzyroute.errors import InputError, UnsupportedError, did_you_mean, listing, located, unknown
from fuzzyroute.text.clock import unit_named
from fuzzyroute.text.decoding import decode, is_pbf, looks_binary

_log = logging.getLogger(__name__)

MOST_BYTES = 256 * 2**20
_ROUNDINGS = ("nearest", "tenth", "none")

#: A path, or a file that is open.
File: TypeAlias = str | PathLike[str] | IO[bytes] | IO[str]


@attrs.frozen(kw_only=True)
class Reading:
    """What the user said about a file. None leaves a matter to the file itself."""

    #: The name of the reader.
    format: str | None = None
    #: Whether each row of an edge list is one-way.
    directed: bool | None = None
    encoding: str | None = None
    #: "." or ",".
    decimal: str | None = None
    sheet: str | None = None
    #: The file's own names for columns, such as {"from": "Start"}. Loads may have a list.
    columns: Mapping[str, Any] = attrs.field(factory=dict)
    #: For places with coordinates.
    speed: Any = None
    #: "s", "min" or "h". Times in another unit that the file states are converted to it.
    unit: str | None = attrs.field(default=None, converter=attrs.converters.optional(unit_named))
    #: Of a benchmark's distances: "nearest" whole number, cut to a "tenth", or "none".
    rounding: str | None = attrs.field(default=None)
    #: For a VROOM request without matrices: a network, or a function that makes one of points.
    network: Any = None

    @rounding.validator
    def _check_rounding(self, _: object, given: object) -> None:
        if given is not None and not (isinstance(given, str) and given in _ROUNDINGS):
            raise unknown("rounding", given, _ROUNDINGS)


@attrs.frozen(eq=False)
class Source:
    """What a reader is given. It also serves as a path, for libraries that open files."""

    #: The path as the user gave it.
    name: str
    data: bytes = attrs.field(repr=False)
    options: Reading = attrs.field(factory=Reading)
    #: Whether the caller, which has the request's other tables, will settle depots and check
    #: columns. No part of the public interface.
    is_one_of_several: bool = attrs.field(default=False, kw_only=True)
    #: How the file was read and what was assumed, in sentences for the user.
    notes: list[str] = attrs.field(factory=list, init=False)
    #: What the built-in readers made of it, by type; no part of the public interface.
    parsed: dict[type, Any] = attrs.field(factory=dict, init=False, repr=False)

    @classmethod
    def open(cls, file: File, may_be_empty: bool = False, **options: Any) -> Self:
        known = attrs.fields_dict(Reading)
        for option in options.keys() - known.keys():
            raise InputError(
                f'Unknown option "{option}".{did_you_mean(option, known)} '
                f"The options for reading are {listing(known)}."
            )
        if not isinstance(options.get("columns", {}), Mapping):
            raise InputError('columns must map roles to names, such as {"from": "Start"}.')
        is_path = isinstance(file, str | PathLike)
        if not is_path and not hasattr(file, "read"):
            raise InputError(f"Expected a path or an open file, not a {type(file).__name__}.")
        name = (
            fspath(file) if isinstance(file, str | PathLike) else getattr(file, "name", "<input>")
        )
        try:
            data = _contents(file)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot read {name}: {getattr(error, 'strerror', error)}.") from None
        if data is None or len(data) > MOST_BYTES:
            raise UnsupportedError(f"{name} is past the limit of {MOST_BYTES // 2**20} MB a file.")
        if not (may_be_empty or data.strip()):
            raise InputError(f"{name} is empty.")
        return cls(str(name), data, Reading(**options))

    @property
    def suffix(self) -> str:
        """The extension in lower case, such as ".csv"."""
        return Path(self.name).suffix.lower()

    @cached_property
    def text(self) -> str:
        """The decoded contents, with "\\n" line ends."""
        with located(self.name):
            text, assumed = decode(self.data, self.options.encoding)
        if assumed:
            self.warn(f"The text is not UTF-8 and was read as {assumed}; --encoding names another.")
        return text

    @property
    def head(self) -> str:
        """The beginning of the text, for telling formats apart; empty for a binary file."""
        return "" if looks_binary(self.data) or is_pbf(self.data) else self.text[:5000].lstrip()

    def line(self, number: int) -> str:
        """Name a line of the file, for an error."""
        return f"{self.name}, line {number}"

    def warn(self, note: str) -> None:
        """Add a note that the user should not miss."""
        self.notes.append(note)
        _log.warning("%s: %s", self.name, note)

    def __fspath__(self) -> str:
        return self.name

    def __str__(self) -> str:
        return self.name


def _contents(file: File) -> bytes | None:
    """Return at most a little more than the limit, or None if the file is known to be past it."""
    if not isinstance(file, str | PathLike):
        contents = file.read(MOST_BYTES + 1)
        return contents.encode() if isinstance(contents, str) else contents
    if Path(file).stat().st_size > MOST_BYTES:
        return None
    with Path(file).open("rb") as opened:
        # In pieces, as one read sets aside all that it is allowed. A pipe tells no size.
        pieces = iter(lambda: opened.read(2**20), b"")
        return b"".join(islice(pieces, MOST_BYTES // 2**20 + 1))
