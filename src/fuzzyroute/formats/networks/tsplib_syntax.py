"""The keywords and sections of a TSPLIB file, whose syntax VRPLIB shares."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Self

import attrs
import numpy as np

from fuzzyroute import errors
from fuzzyroute.errors import InputError, listing
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.network.metrics import are_valid_points
from fuzzyroute.text.source import Source

_KEYWORD = re.compile(r"^[ \t]*([A-Za-z][A-Za-z_]+)[ \t]*(:?)(.*)$", re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*#.*$", re.MULTILINE)
#: A large matrix is converted in pieces, as its words take eight times the memory of its numbers.
_PIECE = re.compile(r".{1,1000000}\S*", re.DOTALL)
_REMARKS = ("NAME", "COMMENT")
_MOST_MARKS = 10_000
#: Past this, a float no longer tells whole numbers apart.
_LARGEST_NUMBER = 2**53


class UnsupportedError(errors.UnsupportedError, InputError):
    """The format is open-ended, so a word that we do not know may be an extension or a slip."""


@attrs.frozen
class Keyword:
    line: int
    value: str


@attrs.frozen
class Section:
    line: int
    body: str

    def line_of(self, token: int) -> int:
        """Return the line that holds the section's n-th number."""
        counts = np.cumsum([len(line.split()) for line in self.body.split("\n")])
        return self.line + min(int(np.searchsorted(counts, token, side="right")), len(counts) - 1)


@attrs.frozen(eq=False)
class Rows:
    """Rows that each begin with the number of a node or a vehicle."""

    numbers: tuple[int, ...]
    #: What follows each number, shape (rows, values).
    values: Floats
    #: Names the file and line of the n-th row.
    where: Callable[[int], str]

    @classmethod
    def of(cls, table: Floats, where: Callable[[int], str], noun: str = "node") -> Self:
        numbers = whole_numbers(table[:, 0], where, noun)
        seen: set[int] = set()
        for row, number in enumerate(numbers):
            if number in seen:
                raise InputError(f"{where(row)}: {noun} {number} is listed twice.")
            seen.add(number)
        return cls(tuple(numbers), table[:, 1:], where)

    def in_order(self, numbers: Sequence[int], noun: str = "node") -> "Rows":
        """Arrange the rows by the given numbers, which are as many as the rows."""
        known = set(numbers)
        for row, number in enumerate(self.numbers):
            if number not in known:
                lacking = min(known.difference(self.numbers))
                raise InputError(
                    f"{self.where(row)}: there is no {noun} {number}, "
                    f"and {noun} {lacking} has no row."
                )
        rows = {number: row for row, number in enumerate(self.numbers)}
        order = [rows[number] for number in numbers]
        return Rows(tuple(numbers), self.values[order], lambda row: self.where(order[row]))

    def points(self, width: int | None = None) -> Floats:
        """Return the values, or the first few, as coordinates."""
        points = self.values[:, :width].copy()
        if not (finite := are_valid_points(points, on_earth=False)).all():
            bad = int(finite.argmin())
            raise InputError(
                f"{self.where(bad)}: node {self.numbers[bad]} is not at a finite point."
            )
        return points


@attrs.frozen
class TsplibFile:
    source: Source
    keywords: dict[str, Keyword]
    sections: dict[str, Section]
    #: The first line that belongs to no keyword and no section.
    stray: Keyword | None

    @classmethod
    def parse(cls, source: Source) -> Self:
        text = _COMMENT.sub("", source.text) if "#" in source.text else source.text
        keywords: dict[str, Keyword] = {}
        sections: dict[str, Section] = {}
        stray = None
        for line, name, body in _parts(text, source):
            if name.endswith("_SECTION"):
                if name in sections:
                    raise InputError(f"{source.line(line)}: one {name} too many.")
                sections[name] = Section(line, body)
                continue
            value, _, rest = body.partition("\n") if name else ("", "", body)
            if stray is None and (loose := rest.lstrip()):
                skipped = body.count("\n", 0, len(body) - len(loose))
                stray = Keyword(line + skipped, loose.partition("\n")[0].strip())
            if name in keywords and name not in _REMARKS and keywords[name].value != value.strip():
                raise InputError(
                    f"{source.line(line)}: {name} has another value on line {keywords[name].line}. "
                    "Keep one of them."
                )
            if name:
                keywords[name] = Keyword(line, value.strip())
        return cls(source, keywords, sections, stray)

    def at(self, name: str) -> str:
        """Name the line of a keyword or a section's heading."""
        part = self.keywords.get(name) or self.sections.get(name)
        return self.source.line(part.line) if part else self.source.name

    def where(self, section: str, token: int) -> str:
        """Name the line of a section's n-th number."""
        return self.source.line(self.sections[section].line_of(token))

    def word(self, keyword: str, default: str | None = None) -> str:
        """Return the first word of a keyword's value, in capitals."""
        words = self.keywords[keyword].value.upper().split() if keyword in self.keywords else []
        if not words and default is None:
            raise InputError(f"{self.source.name} has no {keyword}.")
        return words[0] if words else str(default)

    def choice(self, keyword: str, known: Collection[str], default: str | None = None) -> str:
        """Return a keyword's value, which must be one of those known."""
        if (value := self.word(keyword, default)) not in known:
            raise UnsupportedError(
                f"{self.at(keyword)}: {keyword} {value:.60} is not supported, "
                f"only {listing(known)}."
            )
        return value

    def count(self, keyword: str, things: str) -> int:
        word = self.word(keyword)
        if not re.fullmatch(r"[1-9][0-9]{0,17}", word):
            raise InputError(
                f'{self.at(keyword)}: {keyword} is "{word:.60}", not a number of {things}.'
            )
        return int(word)

    def refuse(self, names: Sequence[str]) -> None:
        """Raise if any keywords or sections are given."""
        if names:
            verb, pronoun = ("is", "it") if len(names) == 1 else ("are", "them")
            raise UnsupportedError(
                f"{self.at(names[0])}: {listing(names, 10)} {verb} not supported, "
                f"and routes that ignored {pronoun} might be wrong."
            )

    def numbers(self, name: str, count: int | None = None) -> Floats:
        """Return a section's numbers, of which there must be `count` if that is given."""
        numbers = numbers_in(self._section(name).body, lambda token: self.where(name, token))
        if count is not None and len(numbers) != count:
            raise InputError(
                f"{self.at(name)}: {name} holds {len(numbers):,} numbers, "
                f"and DIMENSION {self.word('DIMENSION')} calls for {count:,}."
            )
        return numbers

    def rows(self, name: str, count: int, width: int | None = None, noun: str = "node") -> Rows:
        """Return `count` rows of a number and `width` values, or as many as most rows have."""
        numbers, section = self.numbers(name), self._section(name)
        lengths = [len(line.split()) for line in section.body.split("\n")]
        filled = [length for length in lengths if length]
        stride = 1 + (width or max(1, int(np.bincount(filled, minlength=1).argmax()) - 1))
        # The format lets a row run on over several lines, or several rows share one.
        if len(numbers) != count * stride or len(filled) == count:
            for line, length in enumerate(lengths, section.line):
                if length not in (0, stride):
                    raise InputError(
                        f"{self.source.line(line)}: a row of {name} needs {stride} numbers, "
                        f"the {noun}'s own first, and this has {length}."
                    )
        if len(numbers) != count * stride:
            raise InputError(
                f"{self.at(name)}: {name} has {len(filled):,} rows, not {count:,}: "
                f"one for each {noun}."
            )
        table = numbers.reshape(count, stride)
        return Rows.of(table, lambda row: self.where(name, row * stride), noun)

    def nodes(self, name: str) -> list[int]:
        """Return the node numbers in a section, up to the -1 that ends them."""
        nodes = self.numbers(name)
        nodes = nodes[: int((np.append(nodes, -1) == -1).argmax())]
        if not len(nodes):
            raise InputError(f"{self.at(name)}: {name} is empty.")
        return whole_numbers(nodes, lambda token: self.where(name, token))

    def _section(self, name: str) -> Section:
        if name not in self.sections:
            raise InputError(f"{self.source.name} has no {name}.")
        return self.sections[name]


def numbers_in(text: str, where: Callable[[int], str]) -> Floats:
    """Read numbers between white space. `where(n)` names the place of the n-th."""
    pieces = [np.zeros(0)]
    for piece in _PIECE.finditer(text):
        words = piece[0].split()
        try:
            pieces.append(np.array(words, dtype=np.float64))
        except ValueError:
            bad = next(index for index, word in enumerate(words) if not _is_number(word))
            place = where(sum(map(len, pieces)) + bad)
            raise InputError(f'{place}: "{words[bad]:.60}" is not a number.') from None
    return np.concatenate(pieces)


def whole_numbers(numbers: Floats, where: Callable[[int], str], noun: str = "node") -> list[int]:
    whole = (np.abs(numbers) <= _LARGEST_NUMBER) & (numbers == np.floor(numbers))
    if not whole.all():
        bad = int(whole.argmin())
        raise InputError(f"{where(bad)}: {numbers[bad]} is no {noun} number.")
    return [int(number) for number in numbers]


def _parts(text: str, source: Source) -> Iterator[tuple[int, str, str]]:
    """Yield the line, name and text of each keyword and section; first, unnamed, what precedes."""
    line, name, start, count = 1, "", 0, 0
    for mark in _KEYWORD.finditer(text):
        word = mark[1].upper()
        if not (mark[2] or word == "EOF" or word.endswith("_SECTION")):
            continue
        yield line, name, text[start : mark.start()]
        if word == "EOF":
            return
        line += text.count("\n", start, mark.start())
        name, start, count = word, mark.start(3), count + 1
        if count > _MOST_MARKS:
            raise InputError(f"{source.line(line)}: more than {_MOST_MARKS:,} keywords.")
    yield line, name, text[start:]


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
