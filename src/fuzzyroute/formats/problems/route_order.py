"""The order of a route's rows in a sheet, in which people may move rows or renumber steps."""

from collections.abc import Callable, Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from fuzzyroute.text.faults import Report

#: Routes in order, or by their vehicles' ids. Each lists places, stop ids or stops.
Routes: TypeAlias = list[list[Hashable]] | dict[Hashable, list[Hashable]]


class RowOrder(NamedTuple):
    """The sequences have an item for each row of the sheet."""

    steps: Sequence[float]
    #: The promised times tell which rows still stand in their first order.
    promises: Sequence[float | None]
    lines: Sequence[int]
    warn: Callable[[str], None]
    #: Of a faulty step.
    report: Report

    def of(self, rows: list[int]) -> list[int]:
        """Go by the steps if they were edited, and by the rows if those were moved."""
        by_step = sorted(rows, key=self.steps.__getitem__)
        if by_step == rows:
            return rows
        odd = next(row for row, due in zip(rows, by_step, strict=True) if row != due)
        numbers = [self.steps[row] for row in by_step]
        is_sequence = numbers[-1] <= len(rows) and all(a < b for a, b in pairwise(numbers))
        has_ends_in_place = (rows[0], rows[-1]) == (by_step[0], by_step[-1])
        rows_are_first, steps_are_first = map(self._is_rising, (rows, by_step))
        is_edited = rows_are_first and not steps_are_first
        if is_sequence and (is_edited or (rows[0] != by_step[0] and steps_are_first)):
            self.warn(f"Line {self.lines[odd]} and others were put in the order of their steps.")
            return by_step
        if is_sequence and has_ends_in_place and rows_are_first == steps_are_first:
            self.report(
                odd,
                f"is {self.steps[odd]:g}, so the steps and the rows give different orders. "
                "Sort the rows by step, or number the steps as the rows stand.",
            )
        else:
            self.warn(f"Rows count in their order, though line {self.lines[odd]} has another step.")
        return rows

    def _is_rising(self, rows: list[int]) -> bool:
        times = [time for row in rows if (time := self.promises[row]) is not None]
        return len(times) > 1 and times == sorted(times)


def whole_day(done: list[int], rest: list[int], is_resumed: bool) -> list[int]:
    """Return a route's rows, of which `rest` begins where the vehicle was when it was resumed.

    For the resumed problem those are the route. For the day's own problem, it is all of them.
    """
    return rest if is_resumed or not done else done + rest[1:]
