"""Make rounds allowed by taking stops out, and fuller by putting stops in where they fit."""

from collections.abc import Iterable, Sequence

import numpy as np

from fuzzyroute.evaluation.day import Day, Rounds, missing_from
from fuzzyroute.evaluation.timetable import exceeds
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.measures import median_average, quantile

#: About what placing one stop takes, in seconds.
SECONDS_PER_INSERTION = 5e-4
#: How many of a stop's cheapest gaps are put to the exact check.
_MOST_TRIED = 8


def trimmed(day: Day, rounds: Rounds) -> Rounds:
    """Drop each round's first late stop, or else its last stop, until it is allowed."""
    kept = {vehicle: list(nodes) for vehicle, nodes in rounds.items()}
    for vehicle, nodes in kept.items():
        while not day.fits(vehicle, nodes):
            table = day.timetable(vehicle, nodes)
            late = [] if table is None else np.flatnonzero(table.late[:-1]).tolist()
            del nodes[late[0] if late else -1]
    return kept


def filled(day: Day, rounds: Rounds, wanted: Sequence[int]) -> Rounds:
    """Put each wanted stop that the rounds lack into the cheapest gap that takes it."""
    for level in dict.fromkeys((day.level, day.sure_level)):
        if lacking := missing_from(rounds, wanted):
            rounds = _Gaps(day, rounds, level).fill(lacking)
    return rounds


class _Gaps:
    """The legs of all rounds, each with the time that it has to spare on crisp quantiles."""

    def __init__(self, day: Day, rounds: Rounds, level: float) -> None:
        self._day = day
        self._level = level
        self._services = quantile(day.services, level)
        self._rounds = {vehicle: list(nodes) for vehicle, nodes in rounds.items() if len(nodes)}
        self._rows = {vehicle: self._describe(vehicle) for vehicle in self._rounds}
        for kind in set(day.kinds):
            self._open_spare(kind)

    def fill(self, nodes: Iterable[int]) -> Rounds:
        day = self._day
        # The urgent and the bulky go first, while there is still room.
        for node in sorted(nodes, key=lambda n: (day.windows[n, 1], -day.demands[n].sum())):
            # Where times add corner by corner, a gap that seems to have room has it.
            for vehicle, slot in self._cheapest(node):
                before = self._rounds.get(vehicle, [])
                after = [*before[:slot], node, *before[slot:]]
                if day.criterion.additive or day.fits(vehicle, after):
                    self._rounds[vehicle] = after
                    self._rows[vehicle] = self._describe(vehicle)
                    if not before:
                        self._open_spare(day.kinds[vehicle])
                    break
        return self._rounds

    def _open_spare(self, kind: int) -> None:
        """Of the idle vehicles of one kind, it is enough to try one."""
        alike = (vehicle for vehicle, its in enumerate(self._day.kinds) if its == kind)
        if (spare := next((v for v in alike if v not in self._rounds), None)) is not None:
            self._rows[spare] = self._describe(spare)

    def _cheapest(self, node: int) -> list[list[int]]:
        """Return (vehicle, slot) of the gaps that seem to have room for a node."""
        day, rows = self._day, np.concatenate(list(self._rows.values()))
        opens, closes = day.windows[node]
        rooms = day.capacities[rows[:, 0].astype(np.int64)]
        is_full = exceeds(rows[:, 7:] + day.demands[node], rooms).any(axis=1)
        rows = rows[~(is_full | exceeds(rows[:, 4], closes) | exceeds(opens, rows[:, 5]))]
        vehicles, slots, tails, heads = rows[:, :4].astype(np.int64).T
        leaves, due, saved = rows[:, 4:7].T
        there, to_cost = self._legs(tails, np.array(node))
        onward, from_cost = self._legs(np.array(node), heads)
        done = np.maximum(leaves + there, opens) + self._services[node] + onward
        costs = to_cost + from_cost - saved
        refused = exceeds(leaves + there, closes) | exceeds(done, due) | np.isinf(costs)
        gaps = np.flatnonzero(~refused)
        best = gaps[np.argsort(costs[gaps], kind="stable")[:_MOST_TRIED]]
        return list(np.column_stack([vehicles, slots])[best].tolist())

    def _describe(self, vehicle: int) -> Floats:
        """Return rows of vehicle, slot, tail, head, leaving, due, cost and load, one a leg."""
        day, nodes = self._day, self._rounds.get(vehicle, [])
        tails, heads = day.steps(vehicle, nodes)
        times, costs = self._legs(tails, heads) if nodes else (np.zeros(1), np.zeros(1))
        departure, ends = day.problem.vehicles[vehicle].hours
        elapsed = np.cumsum(self._services[tails] + times)
        before = np.append(0, elapsed[:-1])
        ready = np.append(departure, day.windows[nodes, 0]) - before
        leaves = np.maximum.accumulate(ready) + before + self._services[tails]
        spare = np.append(day.windows[nodes, 1], ends) - elapsed
        due = np.minimum.accumulate(spare[::-1])[::-1] + elapsed
        columns = np.full(len(tails), vehicle), np.arange(len(tails)), tails, heads
        load = np.tile(day.demands[nodes].sum(axis=0), (len(tails), 1))
        return np.column_stack([*columns, leaves, due, costs, load])

    def _legs(self, tails: Ints, heads: Ints) -> tuple[Floats, Floats]:
        """Return crisp times and costs, infinite where a leg is missing."""
        times, missing = self._day.legs.real_times(tails, heads)
        gaps = np.where(missing, np.inf, 0)
        return quantile(times, self._level) + gaps, median_average(times) + gaps
