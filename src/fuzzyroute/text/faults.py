"""The faults of one file, gathered so that one run reports them all."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from fuzzyroute.errors import InputError

_MOST_SHOWN = 20
#: Past this many, the rest of a file is not looked at.
MOST_GATHERED = 200

#: Takes a cell's position and what is wrong with it, worded to follow the cell's name.
Report: TypeAlias = Callable[[int, str], None]


class Faults:
    def __init__(self, name: str) -> None:
        self._name = name
        self._lines: dict[str, int] = {}
        self._faulty: set[int] = set()

    def add(self, line: int, message: str) -> None:
        self._lines.setdefault(message, line)
        self._faulty.add(line)
        if len(self._lines) >= MOST_GATHERED:
            self.raise_any()

    def on(self, line: int) -> bool:
        return line in self._faulty

    def first(self) -> str | None:
        return min(self._lines, key=self._lines.__getitem__, default=None)

    @contextmanager
    def caught(self, line: int, where: str) -> Iterator[None]:
        """Keep an input error that is raised inside, with `where` in front of it, and go on."""
        try:
            yield
        except InputError as error:
            if len(self._lines) >= MOST_GATHERED:
                raise
            self.add(line, f"{where}: {error}")

    def raise_any(self) -> None:
        """Raise one error that lists the faults in the order of their lines."""
        messages = sorted(self._lines, key=self._lines.__getitem__)
        if len(messages) == 1:
            raise InputError(messages[0])
        if messages:
            count = f"{'at least ' * (len(messages) >= MOST_GATHERED)}{len(messages)}"
            first = f"; the first {_MOST_SHOWN} are" * (len(messages) > _MOST_SHOWN)
            heading = f"{self._name} has {count} faults{first}:"
            raise InputError("\n  ".join([heading, *messages[:_MOST_SHOWN]]))


def within(report: Report, positions: Sequence[int]) -> Report:
    """Report on some of the cells, which are at `positions` among them all."""
    return lambda index, fault: report(positions[index], fault)


def refusing(name: str) -> Report:
    """Report by raising at once, for a value that stands alone, such as a flag's."""

    def refuse(_: int, fault: str) -> None:
        raise InputError(f"{name} {fault}")

    return refuse
