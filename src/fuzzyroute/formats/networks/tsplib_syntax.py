"""The keywords and sections of a TSPLIB file."""

import re
from typing import Self

import attrs
import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.text.source import Source

_KEYWORD = re.compile(r"^[ \t]*([A-Za-z][A-Za-z_]+)[ \t]*(:?)(.*)$", re.MULTILINE)


@attrs.frozen
class Section:
    name: str
    line: int
    body: str

    def line_of(self, token: int) -> int:
        """Return the line that holds the section's n-th number."""
        counts = np.cumsum([len(line.split()) for line in self.body.split("\n")])
        return self.line + min(int(np.searchsorted(counts, token, side="right")), len(counts) - 1)


@attrs.frozen
class TsplibFile:
    source: Source
    keywords: dict[str, str]
    sections: dict[str, Section]

    @classmethod
    def parse(cls, source: Source) -> Self:
        text = source.text
        marks = [
            mark
            for mark in _KEYWORD.finditer(text)
            if mark[2] or mark[1].upper() == "EOF" or mark[1].upper().endswith("_SECTION")
        ]
        keywords: dict[str, str] = {}
        sections: dict[str, Section] = {}
        for number, mark in enumerate(marks):
            name = mark[1].upper()
            if name == "EOF":
                break
            if not name.endswith("_SECTION"):
                keywords[name] = mark[3].strip()
                continue
            line = text.count("\n", 0, mark.start()) + 1
            if name in sections or len(sections) > 20:
                raise InputError(f"{source.line(line)}: one {name} too many.")
            end = marks[number + 1].start() if number + 1 < len(marks) else len(text)
            sections[name] = Section(name, line, text[mark.start(3) : end])
        return cls(source, keywords, sections)

    def word(self, keyword: str, default: str | None = None) -> str:
        """Return the first word of a keyword's value, in capitals."""
        words = self.keywords.get(keyword, "").upper().split()
        if not words and default is None:
            raise InputError(f"{self.source.name} has no {keyword}.")
        return words[0] if words else str(default)

    def numbers(self, name: str, count: int | None = None) -> Floats:
        """Return a section's numbers, of which there must be `count` if that is given."""
        if name not in self.sections:
            raise InputError(f"{self.source.name} has no {name}.")
        tokens = self.sections[name].body.split()
        try:
            numbers = np.array(tokens, dtype=np.float64)
        except ValueError:
            bad = next(index for index, token in enumerate(tokens) if not _is_number(token))
            raise InputError(
                f'{self.where(name, bad)}: "{tokens[bad]:.60}" is not a number.'
            ) from None
        if count is not None and len(numbers) != count:
            raise InputError(
                f"{self.source.line(self.sections[name].line)}: {name} holds {len(numbers):,} "
                f"numbers, and DIMENSION {self.word('DIMENSION')} calls for {count:,}."
            )
        return numbers

    def where(self, section: str, token: int) -> str:
        return self.source.line(self.sections[section].line_of(token))


def _is_number(token: str) -> bool:
    try:
        float(token)
    except ValueError:
        return False
    return True
