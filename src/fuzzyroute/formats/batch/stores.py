"""Where a batch keeps its results: a folder with a file each, or JSON Lines.

The results are the only record of what is done, so no journal can disagree with them.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Protocol

import attrs

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.batch.locks import claimed
from fuzzyroute.formats.batch.results import MARK, Result, Verdict, is_result, read_result
from fuzzyroute.formats.writing import require_writable, write_whole

_PLAN, _ERROR = ".plan.json", ".error.json"


class Store(Protocol):
    def prune(self, holds: Callable[[Result], bool]) -> dict[str, Verdict]:
        """Drop the results that no longer hold, and return the verdicts of the rest by name."""

    def add(self, result: Result) -> None:
        """Store the result of a problem that has none."""


def store_at(output: Path, problems: Path, locks: ExitStack) -> Store:
    """Choose by the extension, and refuse an output that is, or holds, the input.

    From `prune` on, the output is locked until `locks` is closed.
    """
    with _writing(output):
        if output.exists() and output.samefile(problems):
            raise InputError(f"{output} is the input. Name another place for the results.")
        if output.suffix.lower() in (".jsonl", ".ndjson"):
            return ResultLines(output, locks)
        if output.exists() and not output.is_dir():
            raise InputError(f"{output} is a file. Results go to a folder, or to a .jsonl file.")
        # Links may lead from the input into the output.
        for path in problems.iterdir() if problems.is_dir() else [problems]:
            target = Path(os.path.realpath(path))
            if target.parent == output.resolve() and target.name.endswith((_PLAN, _ERROR)):
                raise InputError(f"A result could overwrite the input {path}. Name another folder.")
    return ResultFolder(output, locks)


@attrs.frozen
class ResultFolder:
    """Holds NAME.plan.json or NAME.error.json for each problem."""

    path: Path
    _locks: ExitStack

    def prune(self, holds: Callable[[Result], bool]) -> dict[str, Verdict]:
        kept = {}
        with _writing(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
            require_writable(self.path / _PLAN)
            self._locks.enter_context(claimed(self.path))
            for file in sorted(self.path.iterdir()):
                if not (file.name.endswith((_PLAN, _ERROR)) and file.is_file()):
                    continue
                with located(str(file)):
                    result = read_result(file.read_bytes())
                if result is None or file != self._file_of(result):  # torn, or the user's own
                    continue
                if holds(result):
                    kept[result.name] = result.verdict
                else:
                    file.unlink()
        return kept

    def add(self, result: Result) -> None:
        with _writing(self.path):
            # A torn file of either kind may be left, or a link that must not be written through.
            for suffix in (_PLAN, _ERROR):
                (self.path / f"{result.name}{suffix}").unlink(missing_ok=True)
        write_whole(self._file_of(result), result.line)

    def _file_of(self, result: Result) -> Path:
        return self.path / f"{result.name}{_PLAN if result.error is None else _ERROR}"


@attrs.frozen
class ResultLines:
    """Holds a line for each problem, in the order in which they finished."""

    path: Path
    _locks: ExitStack

    def prune(self, holds: Callable[[Result], bool]) -> dict[str, Verdict]:
        with _writing(self.path):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            require_writable(self.path)
            if not self.path.exists():
                self.path.touch()
            if not self.path.is_file():
                return {}
            self._locks.enter_context(claimed(self.path))
            kept = {result.name: result for result in self._results() if holds(result)}
            lines = [result.line for result in kept.values()]
            if sum(map(len, lines)) != self.path.stat().st_size or not self._ends_a_line():
                write_whole(self.path, b"".join(lines))
                self._locks.enter_context(claimed(self.path))  # it is a new file
        return {name: result.verdict for name, result in kept.items()}

    def add(self, result: Result) -> None:
        with _writing(self.path), self.path.open("ab") as file:
            file.write(result.line)

    def _results(self) -> Iterator[Result]:
        with self.path.open("rb") as file:
            has_results = False
            for number, line in enumerate(file, 1):
                with located(f"{self.path}, line {number}"):
                    if result := read_result(line):
                        has_results = True
                        yield result
                    elif not (_is_torn(line) or (has_results and not line.endswith(b"\n"))):
                        raise InputError(
                            "This is no result of a batch, so the file is left as it is. "
                            "Name another for the results."
                        )

    def _ends_a_line(self) -> bool:
        with self.path.open("rb") as file:
            file.seek(max(self.path.stat().st_size - 1, 0))
            return file.read() in (b"", b"\n")


def _is_torn(line: bytes) -> bool:
    # After a power cut, a file may end in zeros.
    return is_result(line) or MARK.startswith(line.strip(b"\0 \t\r\n"))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {error.filename or path}: {error.strerror}.") from None
