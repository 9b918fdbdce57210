"""A file's contents, with what the user said about reading them."""

from functools import cached_property
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Self

import attrs

from fuzzyroute.errors import InputError, UnsupportedError, located
from fuzzyroute.text.decoding import decode

MOST_BYTES = 256 * 2**20


@attrs.frozen(eq=False)
class Source:
    """What a reader is given. It also serves as a path, for libraries that open files."""

    #: The path as the user gave it.
    name: str
    data: bytes = attrs.field(repr=False)
    #: Whether each row of an edge list is one-way; None leaves that to the file.
    directed: bool | None = attrs.field(default=None, kw_only=True)
    encoding: str | None = attrs.field(default=None, kw_only=True)
    #: "." or ","; None leaves that to the file.
    decimal: str | None = attrs.field(default=None, kw_only=True)

    @classmethod
    def from_path(cls, path: str | PathLike[str], **options: Any) -> Self:
        if not isinstance(path, str | PathLike):
            raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
        name = fspath(path)
        try:
            with Path(name).open("rb") as file:
                too_large = Path(name).stat().st_size > MOST_BYTES
                data = b"" if too_large else file.read(MOST_BYTES + 1)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot read {name}: {getattr(error, 'strerror', error)}.") from None
        if too_large or len(data) > MOST_BYTES:
            raise UnsupportedError(f"{name} is past the limit of {MOST_BYTES // 2**20} MB a file.")
        return cls(name, data, **options)

    @property
    def suffix(self) -> str:
        """The extension in lower case, such as ".csv"."""
        return Path(self.name).suffix.lower()

    @property
    def text(self) -> str:
        """The decoded contents, with "\\n" line ends."""
        return self._decoded[0]

    @property
    def notes(self) -> tuple[str, ...]:
        """What had to be assumed in order to decode the text."""
        if (page := self._decoded[1]) is None:
            return ()
        return (f"The text is not UTF-8 and was read as {page}; --encoding names another.",)

    def line(self, number: int) -> str:
        """Name a line of the file, for an error."""
        return f"{self.name}, line {number}"

    @cached_property
    def _decoded(self) -> tuple[str, str | None]:
        with located(self.name):
            return decode(self.data, self.encoding)

    def __fspath__(self) -> str:
        return self.name

    def __str__(self) -> str:
        return self.name
