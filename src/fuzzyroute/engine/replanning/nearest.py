"""Of equally good solutions, find one that is near an earlier one.

Nearer means fewer stops on another vehicle, and then fewer after another stop than before. Routes
go to the identical vehicles that had most of their stops. Then changes without gain are undone.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise

import numpy as np

from fuzzyroute.evaluation.solution import Evaluator, Rounds

#: With more calls, a change is priced only if it leaves the legs no longer in all.
_MOST_UNSCREENED = 12
_MOST_SINGLE_STOPS, _MOST_PASSES = 200, 20


def nearest(
    evaluator: Evaluator, earlier: Rounds, found: Rounds, should_stop: Callable[[], bool]
) -> Rounds:
    search = _Search(evaluator, earlier, found)
    if not evaluator.instance.rules:
        return search.nearer_direction()
    search.match_vehicles()
    for _ in range(_MOST_PASSES):
        if should_stop() or not search.undo_some():
            break
        search.match_vehicles()
    return search.rounds


class _Search:
    def __init__(self, evaluator: Evaluator, earlier: Rounds, found: Rounds) -> None:
        self._evaluator, self._instance, self._earlier = evaluator, evaluator.instance, earlier
        self.rounds = {vehicle: list(nodes) for vehicle, nodes in found.items()}
        self._count = len(self._instance.calls)
        self._earlier_vehicle = {
            node: vehicle for vehicle, nodes in earlier.items() for node in self._calls(nodes)
        }
        self._served = set(chain.from_iterable(found.values()))
        #: For each stop in both solutions, the last such stop before it in the earlier, or 0.
        self._follows = {
            node: before
            for nodes in earlier.values()
            for before, node in pairwise([0, *self._common(nodes)])
        }

    def nearer_direction(self) -> Rounds:
        """A tour has no timetable, and its one common tie is its own reverse."""
        forward, back = self.rounds, {0: self.rounds.get(0, [])[::-1]}
        if self._distance(back) >= self._distance(forward):
            return forward
        scores = self._instance.objective.scores(np.array([[0, *forward[0]], [0, *back[0]]]))
        return forward if scores.at(0).beats(scores.at(1)) else back

    def match_vehicles(self) -> None:
        kinds, vehicles = self._instance.kinds, defaultdict(list)
        for vehicle in sorted(self.rounds):
            vehicles[int(kinds[vehicle])].append(vehicle)
        matched = {}
        for kind, used in vehicles.items():
            alike = np.flatnonzero(kinds == kind).tolist()
            columns = {vehicle: column for column, vehicle in enumerate(alike)}
            shared = np.zeros((len(used), len(alike)))
            for row, vehicle in enumerate(used):
                for earlier in map(self._earlier_vehicle.get, self.rounds[vehicle]):
                    if earlier in columns:
                        shared[row, columns[earlier]] += 1
            for vehicle, column in zip(used, _assignment(shared), strict=True):
                matched[alike[column]] = self.rounds[vehicle]
        self.rounds = matched

    def undo_some(self) -> bool:
        """Make the changes that lead nearer at no cost, at most one to a route. Tell if any."""
        changes = list(filter(self._is_promising, self._changes()))
        if not changes:
            return False
        evaluator, touched = self._evaluator, set[int]()
        evaluator.prices((v, nodes) for some in changes for v, nodes in some.items() if nodes)
        cost = evaluator.solution(self.rounds).cost
        for change in changes:
            if touched.isdisjoint(change) and all(evaluator.fits(*r) for r in change.items()):
                solution = evaluator.solution({**self.rounds, **change})
                if not cost.beats(solution.cost):
                    self.rounds = {v: list(nodes) for v, nodes in solution.rounds.items()}
                    touched.update(change)
        return bool(touched)

    def _changes(self) -> Iterator[Rounds]:
        """Yield new rounds for some vehicles, the larger changes first."""
        yield from map(self._restored, self._linked_vehicles())
        for vehicle, nodes in self.rounds.items():
            yield self._restored({vehicle})
            yield {vehicle: nodes[::-1]}
        vehicles = {node: v for v, nodes in self.rounds.items() for node in self._common(nodes)}
        follows = {b: a for ns in self.rounds.values() for a, b in pairwise([0, *self._common(ns)])}
        moved = [node for node in vehicles if vehicles[node] != self._earlier_vehicle[node]]
        reordered = (node for node in vehicles if follows[node] != self._follows[node])
        for node in islice(dict.fromkeys(chain(moved, reordered)), _MOST_SINGLE_STOPS):
            yield self._put_back(node, vehicles[node])
        places = self._instance.places[:, 0].tolist()
        for node in moved[:_MOST_SINGLE_STOPS]:
            here, earlier = vehicles[node], self._earlier_vehicle[node]
            for other in self._calls(self.rounds.get(earlier, ())):
                if self._count <= _MOST_UNSCREENED or places[other] == places[node]:
                    swap = {node: other, other: node}
                    yield {v: [swap.get(n, n) for n in self.rounds[v]] for v in (here, earlier)}

    def _linked_vehicles(self) -> list[set[int]]:
        """Group the vehicles among which stops have moved."""
        groups: list[set[int]] = []
        for vehicle, nodes in self.rounds.items():
            group = {vehicle, *(self._earlier_vehicle[node] for node in self._common(nodes))}
            apart = [other for other in groups if group.isdisjoint(other)]
            groups = [*apart, group.union(*(other for other in groups if other not in apart))]
        return [group for group in groups if len(group) > 1]

    def _restored(self, vehicles: set[int]) -> Rounds:
        """Put some vehicles' stops in their earlier order. Others stay behind the same stop."""
        behind: dict[int, list[int]] = {}
        restored: dict[int, list[int]] = {vehicle: [] for vehicle in sorted(vehicles)}
        for vehicle, last in restored.items():
            for node in self._calls(self.rounds.get(vehicle, ())):
                if self._earlier_vehicle.get(node) in vehicles:
                    last = behind[node] = []
                last.append(node)
        for vehicle, nodes in restored.items():
            for node in self._earlier.get(vehicle, ()):
                nodes += [node] if node > self._count else behind.get(node, [])
        return restored

    def _put_back(self, node: int, vehicle: int) -> Rounds:
        earlier = self._earlier_vehicle[node]
        change = {v: [n for n in self.rounds.get(v, ()) if n != node] for v in (vehicle, earlier)}
        before = self._follows[node]
        while before and before not in change[earlier]:
            before = self._follows[before]
        change[earlier].insert(change[earlier].index(before) + 1 if before else 0, node)
        return change

    def _is_promising(self, change: Rounds) -> bool:
        present = {vehicle: self.rounds.get(vehicle, []) for vehicle in change}
        if self._distance(change) >= self._distance(present):
            return False
        is_small = self._count <= _MOST_UNSCREENED
        return is_small or self._length(change) <= self._length(present) * (1 + 1e-9)

    def _distance(self, rounds: Rounds) -> tuple[int, int]:
        moved = reordered = 0
        for vehicle, nodes in rounds.items():
            for before, node in pairwise([0, *self._common(nodes)]):
                moved += self._earlier_vehicle[node] != vehicle
                reordered += self._follows[node] != before
        return moved, reordered

    def _length(self, rounds: Rounds) -> float:
        instance, total = self._instance, 0.0
        for vehicle, nodes in rounds.items():
            path = np.array([instance.depots[vehicle], *nodes, instance.depots[vehicle]])
            total += instance.legs.lengths(path[:-1], path[1:]).sum() if nodes else 0.0
        return total

    def _calls(self, nodes: Iterable[int]) -> list[int]:
        return [node for node in nodes if node <= self._count]

    def _common(self, nodes: Iterable[int]) -> list[int]:
        return [node for node in nodes if node in self._earlier_vehicle and node in self._served]


def _assignment(shared: np.ndarray) -> Sequence[int]:
    """Give each row a column, for the greatest sum. Of equal columns, the first ones are used."""
    wanted = shared.argmax(axis=1).tolist()
    if len(set(wanted)) == len(wanted):
        return list(wanted)
    from scipy.optimize import linear_sum_assignment

    order = np.arange(shared.shape[1]) / (shared.size + 1)
    return list(linear_sum_assignment(order - shared)[1].tolist())
