"""Which column plays which role, judged by the words and units of its header and by its cells.

`columns.py` declares the roles of each kind of table.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import attrs

from fuzzyroute.text.cells import KILOMETRES_IN, LOAD, TEXT, Kind
from fuzzyroute.text.clock import UNITS
from fuzzyroute.text.loads import LOAD_WORDS, LoadKind, kind_named

_FILLERS = frozenset({"of", "the", "in", "at", "on", "per", "for", "est", "estimated", "planned"})
_FILLERS |= {"eur", "usd", "gbp", "chf"}
#: These say nothing of which kind of load a column holds.
_ABOUT_ANY_LOAD = _FILLERS | {"max", "maximum", "total", "limit", "vehicle", "order", "number"}
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"(?<![a-z])(?:m|ft)3|[^\W\d_]+|\d+|#")
_LONGEST = 200


@attrs.frozen
class Role:
    """What a column may be read as. The `name` is what --column calls it."""

    name: str
    kind: Kind = TEXT
    #: Phrases between commas, the likeliest first. A header fits one if it has just those words,
    #: in any order, besides its unit. "a|b" is either word, and "a?" may be left out. The column
    #: then plays the role only if every cell is of its kind.
    words: str = ""
    #: Whole headers, in lower case without spaces, that play the role whatever the cells hold.
    #: Stored sheets rely on these, so the list neither shrinks nor grows.
    spellings: str = ""
    #: Whether a column that fits `words`, and most of whose cells read, is refused for the rest.
    #: This is for the columns without which a table means nothing.
    strict: bool = False
    #: Another name for --column.
    alias: str = ""

    def chosen_in(self, columns: Mapping[str, Any]) -> list[str]:
        """Return the headers that the user gave for this role."""
        return chosen_names(columns.get(self.name) or columns.get(self.alias) or ())


class Evidence(IntEnum):
    """Why a column plays a role, from the strongest reason to the weakest."""

    CHOSEN = 0
    NAMED = 1
    SPELT = 2
    WORDED = 3


class Match(NamedTuple):
    role: Role
    evidence: Evidence
    #: Which of the role's phrases or spellings it is.
    rank: int = 0


class Assignment(NamedTuple):
    #: The best columns for each role. Several are kinds of load, or else ambiguous.
    columns: dict[str, list[int]]
    evidence: dict[str, Evidence]
    #: Columns whose header fits a role and whose cells do not, with the first such cell's row.
    misfits: dict[int, tuple[Role, int]]


def words_of(header: str) -> list[str]:
    """Split a header.

    >>> words_of("maxLoad (m³)")
    ['max', 'load', 'm3']
    """
    text = unicodedata.normalize("NFKC", _CAMEL.sub(" ", header[:_LONGEST]))
    return _WORD.findall(text.casefold())


def unit_in_header(header: str) -> str | None:
    """Find the unit of time in a header, such as "time (min)", "time_s" or "minutes on site"."""
    words = re.findall(r"[a-z0-9]+", _CAMEL.sub(" ", header[:_LONGEST]).lower())
    if words[-1:] and words[-1] in UNITS and words != ["min"]:
        return UNITS[words[-1]]
    return next((UNITS[w] for w in words if w in UNITS and len(w) > 3), None)


def distance_in_header(header: str) -> str | None:
    """Find the unit of distance in a header, as a key of `KILOMETRES_IN`."""
    return next((word for word in words_of(header) if word in KILOMETRES_IN), None)


def load_in_header(header: str, role: Role) -> LoadKind:
    """Find the kind of load in a header, such as "Max weight" or "demand chilled (kg)"."""
    own = _ABOUT_ANY_LOAD | {role.name, *role.spellings.split(), *re.findall(r"\w+", role.words)}
    words = (
        part for word in words_of(header) for part in _split_compound(word, own | LOAD_WORDS.keys())
    )
    return kind_named(word for word in words if word in LOAD_WORDS or word not in own)


def speaks_of_load(header: str) -> bool:
    words = set(words_of(header))
    named = {word for word in words & LOAD_WORDS.keys() if len(word) > 1 or len(words) > 1}
    return bool(named or words & {"load", "payload", "demand", "capacity", "quantity", "qty"})


def chosen_names(given: Any) -> list[str]:
    """Return the one header, or the several, that the user gave for a role."""
    return [given] if isinstance(given, str) else list(given)


class Vocabulary:
    """The roles of one kind of table."""

    def __init__(self, *roles: Role) -> None:
        self.roles = {role.name: role for role in roles}

    def assign(
        self,
        header: Sequence[str],
        chosen: Mapping[str, Any],
        cells: Callable[[int], Sequence[str]] = lambda _: (),
        is_place: Callable[[str], bool] = lambda _: False,
    ) -> Assignment:
        """Give each column at most one role. What the user has `chosen` comes first."""
        taken, off = self._chosen(header, chosen)
        settled = off | {match.role.name for match in taken.values()}
        found, misfits = defaultdict(list), {}
        for column, text in enumerate(header):
            matches = [m for m in self._matches(text) if m.role.name not in settled]
            if column in taken:
                found[taken[column].role.name].append((taken[column], column))
            elif matches:
                match, bad_row = _by_cells(matches, cells, column, is_place)
                if bad_row is None:
                    found[match.role.name].append((match, column))
                else:
                    misfits[column] = match.role, bad_row
        best = {name: _strongest(matches) for name, matches in found.items()}
        return Assignment(
            {name: [column for _, column in matches] for name, matches in best.items()},
            {name: matches[0][0].evidence for name, matches in best.items()},
            {column: misfit for column, misfit in misfits.items() if misfit[0].name not in best},
        )

    def _chosen(
        self, header: Sequence[str], chosen: Mapping[str, Any]
    ) -> tuple[dict[int, Match], set[str]]:
        """Return the columns that the user named, and the roles that they turned off."""
        taken: dict[int, Match] = {}
        off = set()
        for role in self.roles.values():
            given = role.chosen_in(chosen)
            for rank, name in enumerate(map(plain_header, reversed(given))):
                columns = [c for c, text in enumerate(header) if plain_header(text) == name]
                taken |= dict.fromkeys(columns, Match(role, Evidence.CHOSEN, rank))
                if name == "none" and not columns:
                    off.add(role.name)
        return taken, off

    def _matches(self, header: str) -> Iterator[Match]:
        if header != "#" and not any(map(str.isalpha, header[:_LONGEST])):
            return
        bare = _BRACKETS.sub(" ", header[:_LONGEST])
        parts = re.findall(r"[^\W_]+", bare.casefold())
        without_unit = parts[:-1] if parts[-1:] and parts[-1] in UNITS else parts
        spelt = self._spelt.get("".join(parts)) or self._spelt.get("".join(without_unit))
        if spelt:
            is_own = header.casefold() in (spelt.role.name, spelt.role.alias)
            yield spelt._replace(evidence=Evidence.NAMED) if is_own else spelt
        words = [part for word in words_of(bare) for part in _split_compound(word, self._lexicon)]
        words = [word for word in words if word not in _FILLERS]
        yield from self._worded.get(frozenset(words), ())
        if bare != header:  # as in "cost (per km)"
            yield from self._worded.get(frozenset(words_of(header)) - _FILLERS, ())
        timeless = frozenset(word for word in words if word not in UNITS)
        if unit_in_header(header):
            for phrase in (timeless, timeless | {"time"}):
                yield from (m for m in self._worded.get(phrase, ()) if m.role.kind.unit == "time")
        for role in self._loads:
            if role.name in words_of(header) and role.spellings and not spelt:
                yield Match(role, Evidence.SPELT)
        if speaks_of_load(header) or speaks_of_load(" ".join(words)):
            rest = frozenset(word for word in words if word not in LOAD_WORDS)
            yield from (m for m in self._worded.get(rest | {"load"}, ()) if m.role.kind is LOAD)

    @cached_property
    def _spelt(self) -> dict[str, Match]:
        return {
            spelling: Match(role, Evidence.SPELT, rank)
            for role in self.roles.values()
            for rank, spelling in enumerate(role.spellings.split())
        }

    @cached_property
    def _worded(self) -> dict[frozenset[str], list[Match]]:
        worded = defaultdict(list)
        for role in self.roles.values():
            for rank, phrase in enumerate([role.name.replace("_", " "), *role.words.split(",")]):
                for words in _word_sets(phrase):
                    worded[words].append(Match(role, Evidence.WORDED, rank))
        return dict(worded)

    @cached_property
    def _lexicon(self) -> frozenset[str]:
        units = (word for word in (*LOAD_WORDS, *UNITS) if len(word) > 1)
        return frozenset().union(*self._worded, units)

    @cached_property
    def _loads(self) -> list[Role]:
        return [role for role in self.roles.values() if role.kind is LOAD]


def plain_header(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def _split_compound(word: str, known: Container[str]) -> list[str]:
    """Split a word such as "xcoord" into known ones, if it is made of nothing else."""
    splits: dict[int, list[str]] = {0: []}
    for end in range(1, len(word) + 1 if len(word) < 30 else 0):
        for start in list(splits):
            part = word[start:end]
            if part in known and (len(part) > 1 or part not in LOAD_WORDS):
                splits.setdefault(end, [*splits[start], part])
    return splits.get(len(word), [word])


def _word_sets(phrase: str) -> Iterable[frozenset[str]]:
    slots = [slot.replace("?", "|").split("|") for slot in phrase.split()]
    return {frozenset(filter(None, words)) for words in product(*slots)} - {frozenset()}


def _by_cells(
    matches: list[Match],
    cells: Callable[[int], Sequence[str]],
    column: int,
    is_place: Callable[[str], bool],
) -> tuple[Match, int | None]:
    """Choose among the roles that a header fits. Return too the row of a cell that rules it out.

    "Start" may hold places or times, and "Opening hours" moments or periods.
    """
    first = matches[0]
    is_sure = first.evidence < Evidence.WORDED
    if len({match.role.kind for match in matches}) == 1 and (is_sure or first.role.kind is TEXT):
        return first, None
    filled = {cell: row for row, cell in reversed(list(enumerate(cells(column)))) if cell}
    as_text = next((match for match in matches if match.role.kind is TEXT), None)
    if as_text and all(map(is_place, filled)):
        return as_text, None
    unread = {
        match: [row for cell, row in filled.items() if not match.role.kind.reads(cell)]
        for match in matches
        if match.role.kind is not TEXT
    }
    best = min(unread, key=lambda match: len(unread[match]))
    mostly = 2 * len(unread[best]) <= len(filled)
    if not unread[best] or (mostly and (is_sure or best.role.strict)):
        return best, None
    if as_text or is_sure:
        return first if is_sure else as_text or first, None
    return best, min(unread[best])


def _strongest(matches: list[tuple[Match, int]]) -> list[tuple[Match, int]]:
    role = matches[0][0].role

    def weakness(match: Match) -> tuple[int, int]:
        if role.kind is LOAD:  # each column is a kind of load
            return match.evidence == Evidence.WORDED, 0
        is_ranked = role.kind is TEXT or match.evidence != Evidence.SPELT
        return match.evidence, match.rank * is_ranked

    least = min(weakness(match) for match, _ in matches)
    return [(match, column) for match, column in matches if weakness(match) == least]
