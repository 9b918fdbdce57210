"""The table under a header: its columns by role, as text, numbers or times."""

import re
import shlex
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from fuzzyroute.errors import InputError, listing
from fuzzyroute.text.cells import DASHES, TEXT
from fuzzyroute.text.faults import Faults, Report
from fuzzyroute.text.grids import Row, grid_of
from fuzzyroute.text.headers import (
    Assignment,
    Evidence,
    Role,
    Vocabulary,
    chosen_names,
    plain_header,
    unit_in_header,
)
from fuzzyroute.text.numbers import Notation, parse_numbers, parse_times
from fuzzyroute.text.source import Source

_Read = TypeVar("_Read")


@attrs.frozen(eq=False)
class Table:
    """The rows under a header, each as wide as the header.

    Faulty cells are gathered in `faults` and read as harmless values, until `finish` raises them.
    """

    source: Source
    vocabulary: Vocabulary
    header: Row
    #: Each row's line in the file.
    lines: list[int]
    # Row after row in one list: an object for each row would keep the garbage collector busy.
    _cells: list[str]
    _assigned: Assignment
    faults: Faults
    #: For each column that has been read, as what.
    _used: dict[int, str] = attrs.field(factory=dict, init=False)
    #: For each column that `attempt` gave up, its role and its first fault.
    _rejected: dict[int, tuple[Role, str]] = attrs.field(factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def notation(self) -> Notation:
        return notation_of(self.source)

    def has(self, *roles: str) -> bool:
        return all(role in self._assigned.columns for role in roles)

    def is_guessed(self, role: str) -> bool:
        """Tell whether only the words of its header speak for a role's column."""
        return self._assigned.evidence.get(role) == Evidence.WORDED

    def is_settled(self, role: str) -> bool:
        """Tell whether the user chose a role's columns, or turned it off."""
        chosen = chosen_names(self.source.options.columns.get(role, ()))
        is_off = "none" in map(plain_header, chosen)
        return is_off or self._assigned.evidence.get(role) == Evidence.CHOSEN

    def is_used(self, column: int) -> bool:
        return column in self._used

    def was_read(self, role: str) -> bool:
        return any(map(self.is_used, self.columns(role)))

    def is_filled(self, row: int, role: str) -> bool:
        return self.has(role) and self.value(row, role) not in DASHES

    def attempt(self, read: Callable[["Table"], _Read], *roles: str) -> _Read:
        """Read some roles. One that was only guessed, and has any fault, is left unused."""
        if not (guessed := list(filter(self.is_guessed, roles))):
            return read(self)
        trial, notes = attrs.evolve(self, faults=Faults(self.source.name)), len(self.source.notes)
        try:
            result = read(trial)
            if (fault := trial.faults.first()) is None:
                self._used.update(trial._used)
                return result
        except InputError as error:
            fault = trial.faults.first() or str(error)
        del self.source.notes[notes:]
        for role in list(filter(trial.was_read, guessed)) or guessed:
            why = fault.removeprefix(f"{self.source.name}, ").removesuffix(".")
            self._rejected[self.columns(role)[0]] = self.vocabulary.roles[role], why
            del self._assigned.columns[role], self._assigned.evidence[role]
        return self.attempt(read, *roles)

    def adopt(self, column: int, role: str) -> None:
        """Guess a column's role from the other columns."""
        self._assigned.columns[role], self._assigned.evidence[role] = [column], Evidence.WORDED

    def present(self, *roles: str) -> list[str]:
        """Return those of the roles that have a column, in order, but guessed ones last."""
        return sorted(filter(self.has, roles), key=self.is_guessed)

    def columns(self, role: str) -> list[int]:
        return self._assigned.columns.get(role, [])

    def column(self, role: str) -> int:
        first, *others = self.columns(role)
        if others and not (self.is_guessed(role) and self.vocabulary.roles[role].kind is TEXT):
            one, other = self.header.cells[first], self.header.cells[others[0]]
            raise InputError(
                f'{self.source.line(self.header.line)}: the columns "{one}" and "{other}" mean '
                f"the same. Choose one with {column_flag(role, one)}."
            )
        return first

    def peek(self, role: str) -> list[str]:
        """Return a column without counting it as used, or empty cells if there is none."""
        return self.at(self.column(role)) if self.has(role) else [""] * len(self)

    def cells(self, role: str) -> list[str]:
        """Return a column, or empty cells if there is none."""
        if self.has(role):
            self.use(self.column(role), role)
        return self.peek(role)

    def at(self, column: int) -> list[str]:
        """Return a column by its position."""
        return self._cells[column :: len(self.header.cells)]

    def value(self, row: int, role: str) -> str:
        return self._cells[row * len(self.header.cells) + self.column(role)]

    def use(self, column: int, role: str, unit: object = None) -> None:
        """Record what a column was read as, for the note."""
        if unit or column not in self._used:
            self._used[column] = f"{role} ({unit})" if unit else role

    def heading(self, role: str) -> str:
        return self.header.cells[self.column(role)]

    def texts(self, role: str) -> list[str]:
        """Return a column in which no cell may be empty."""
        cells = self.cells(role)
        for row, cell in enumerate(cells):
            if not cell:
                self.report([role])(row, "is empty.")
        return cells

    def numbers(
        self, roles: Sequence[str], rows: Sequence[int] | None = None
    ) -> NDArray[np.float64]:
        """Return columns in shape (rows, roles), of all rows or of those given."""
        numbers = parse_numbers(self.block(roles, rows), self.report(roles, rows), self.notation)
        return numbers.reshape(-1, len(roles))

    def times(
        self, roles: Sequence[str], unit: str | None, empty: str = ""
    ) -> tuple[NDArray[np.float64], str | None]:
        """Return columns of times and their unit: the header's, or else `unit`.

        Empty cells are read as `empty`. A row with a faulty cell is 0 throughout.
        """
        first, *others = (unit_in_header(self.heading(role)) for role in roles)
        is_minimum = others and not any(others) and self.heading(roles[0]).lower().endswith("min")
        stated = {None if is_minimum else first, *others} - {None}
        if len(stated) > 1:
            raise InputError(
                f"{self.source.line(self.header.line)}: the times are in several units."
            )
        cells, faulty = self.block(roles), []
        cells = [empty if cell in DASHES else cell for cell in cells] if empty else cells

        def report(index: int, fault: str) -> None:
            faulty.append(index // len(roles))
            self.report(roles)(index, fault)

        times, unit = parse_times(cells, report, self.notation, stated.pop() if stated else unit)
        times = times.reshape(-1, len(roles))
        times[faulty] = 0
        for role in roles:
            self.use(self.column(role), role, unit)
        return times, unit

    def block(self, roles: Sequence[str], rows: Sequence[int] | None = None) -> list[str]:
        """Return the cells of some columns, row after row."""
        taken, columns = range(len(self)) if rows is None else rows, list(map(self.cells, roles))
        return [column[row] for row in taken for column in columns]

    def report(self, roles: Sequence[str], rows: Sequence[int] | None = None) -> Report:
        """Return what records a fault in one of the cells that `block` gives."""

        def record(index: int, fault: str) -> None:
            row, column = divmod(index, len(roles))
            self.report_at(self.column(roles[column]))(row if rows is None else rows[row], fault)

        return record

    def report_at(self, column: int) -> Report:
        """Return what records a fault in a row of one column."""

        def record(row: int, fault: str) -> None:
            name = self.header.cells[column]
            self.faults.add(self.lines[row], f'{self.where(row)}: "{name}" {fault}')

        return record

    def checking(self, row: int, role: str | None = None) -> AbstractContextManager[None]:
        """Record an input error that is raised inside as a fault of a row or a cell."""
        where = self.cell(row, role) if role and self.has(role) else self.where(row)
        return self.faults.caught(self.lines[row], where)

    def unused(self) -> list[str]:
        return [name for c, name in enumerate(self.header.cells) if name and c not in self._used]

    def absent(self) -> list[tuple[Role, str]]:
        """Return the columns that the user named for this kind of table, and that it lacks."""
        chosen, known = self.source.options.columns, {"none", *map(plain_header, self.header.cells)}
        return [
            (role, name)
            for role in self.vocabulary.roles.values()
            for name in role.chosen_in(chosen)
            if plain_header(name) not in known
        ]

    def misfits(self) -> dict[str, tuple[Role, str]]:
        """For each column whose header fits a role and whose cells do not: the role, and why."""
        unread = {
            c: (role, f'line {self.lines[row]} has "{self.at(c)[row]:.60}", not {role.kind.name}')
            for c, (role, row) in self._assigned.misfits.items()
        }
        return {self.header.cells[column]: why for column, why in (unread | self._rejected).items()}

    def finish(self, keeps_others: bool = False) -> None:
        """Raise the faults that were found, or else note how the columns were read.

        With `keeps_others`, the columns without a role become the stops' details.
        """
        for name, (role, why) in self.misfits().items():
            self.source.warn(
                f'"{name}" was not read as {role.name}: {why}. {column_flag(role.name, name)} '
                f"insists, and {column_flag(role.name, 'none')} turns the role off."
            )
        self.faults.raise_any()
        if not self.source.is_one_of_several:
            for role, name in self.absent():
                self.source.warn(f'There is no column "{name}" to read as {role.name}.')
        read = ((self.header.cells[column], role) for column, role in sorted(self._used.items()))
        if told := [f'"{name}" as {role}' for name, role in read if name.casefold() != role]:
            self.source.notes.append(f"Columns read: {listing(told)}.")
        if unused := self.unused():
            fate = "only carried to the sheets" if keeps_others else "not used"
            self.source.notes.append(f"Columns {fate}: {listing(unused, 12)}.")

    def where(self, row: int) -> str:
        """Name a row, for an error."""
        return self.source.line(self.lines[row])

    def cell(self, row: int, role: str) -> str:
        """Name a cell, for an error."""
        return f'{self.where(row)}: "{self.heading(role)}"'


def notation_of(source: Source) -> Notation:
    return Notation(source.options.decimal, grid_of(source).delimiter)


def column_flag(role: str, header: str) -> str:
    """Spell the flag that gives a column a role, ready for a shell."""
    text = f"{role}={header}"
    is_safe = not re.search(r'["$`\\!]', text)  # double quotes also work on Windows
    quoted = f'"{text}"' if is_safe else shlex.quote(text)
    return "--column " + (text if re.fullmatch(r"[\w=.-]+", text) else quoted)


def warn_of_lookalikes(source: Source, names: Iterable[str]) -> None:
    """Point out names that may be one place, typed in two ways."""
    spellings = defaultdict(list)
    for name in names:
        plain = unicodedata.normalize("NFKC", name).casefold()
        whole = re.sub(r"^(\d+)(?:\.0+|e\+00)$", r"\1", plain)  # as a spreadsheet may save 7
        spellings[" ".join(whole.split()).rstrip(".")].append(f'"{name}"')
    if alike := [" and ".join(group) for group in spellings.values() if len(group) > 1]:
        source.warn(f"Names that look alike were read as different places: {listing(alike, 5)}.")
