"""The best solution so far, and the checks of what solvers offer in its place."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.evaluation.solution import Cost, Evaluator, Rounds, Solution
from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.fuzzy.criterion import WORST


class MalformedError(Exception):
    """Says what is wrong with orders or rounds, as the end of a sentence about them."""


class Incumbent:
    """The best solution so far."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.solution: Solution | None = None
        #: Its one vehicle's tour from node 0, if that serves every stop.
        self.order: Ints | None = None
        self._evaluator = evaluator
        self._last_orders = np.zeros((0, 0), dtype=np.int64)

    @property
    def cost(self) -> Cost:
        return Cost(math.inf, 0, WORST) if self.solution is None else self.solution.cost

    def offer(self, step: object) -> bool:
        """Check orders or rounds from outside. Keep them if they are better, and tell if so."""
        instance = self._evaluator.instance
        if isinstance(step, Mapping):
            return self.consider(checked_rounds(instance, step))
        if "fleet" in instance.rules:
            raise MalformedError("which does not map vehicles to their calls")
        orders, last = _checked_orders(step, instance.size), self._last_orders
        self._last_orders = orders
        return not np.array_equal(orders, last) and self.consider_orders(orders)

    def consider(self, rounds: Rounds) -> bool:
        """Keep rounds if they are better, and tell whether they are."""
        instance = self._evaluator.instance
        if not instance.rules:  # a tour has to call everywhere, and needs no timetable
            order = np.array([0, *rounds.get(0, ())])
            return len(order) == instance.size and self.consider_orders(order[None])
        solution = self._evaluator.solution(rounds)
        # Serving nobody is no result, unless nobody has to be served.
        is_result = solution.rounds or not solution.cost.missed
        if not (is_result and solution.cost.beats(self.cost)):
            return False
        is_tour = not (solution.unserved or instance.rules & {"fleet", "reload"})
        self.solution = solution
        self.order = np.array([0, *solution.rounds.get(0, ())]) if is_tour else None
        return True

    def consider_orders(self, orders: Ints) -> bool:
        """Like `consider`, for a batch of one vehicle's closed tours through all nodes."""
        instance = self._evaluator.instance
        if instance.rules:
            rounds = [(0, calls_in(order)) for order in orders]
            self._evaluator.prices(rounds)  # all in one batch
            return sum(self.consider(dict([pair])) for pair in rounds) > 0
        scores = instance.objective.scores(orders)
        best = int(scores.best())
        if not scores.at(best).beats(self.cost.scores):
            return False
        self.order = np.roll(orders[best], -int(orders[best].argmin()))
        self.order.flags.writeable = False
        self.solution = Solution({0: self.order[1:].tolist()}, Cost(0, 0, scores.at(best)), ())
        return True


def calls_in(order: Ints) -> list[int]:
    """Return the nodes that follow node 0, round the tour."""
    return list(np.roll(order, -int(order.argmin()))[1:].tolist())


def checked_rounds(instance: Instance, given: Mapping[Any, Any]) -> Rounds:
    vehicles, calls = len(instance.problem.vehicles), len(instance.calls)
    if not all(isinstance(key, int | np.integer) and 0 <= key < vehicles for key in given):
        raise MalformedError(f"whose keys are not all vehicles, from 0 to {vehicles - 1}")
    arrays = {int(key): nodes for key in given if (nodes := _array(given[key], 1)).size}
    if all(nodes.ndim == 1 and nodes.dtype.kind in "iu" for nodes in arrays.values()):
        every = np.concatenate(
            [np.zeros(0, dtype=np.int64), *arrays.values()], dtype=np.int64, casting="unsafe"
        )
        served = every[~instance.is_reload(every) | (every >= instance.size)]
        if instance.is_call(served).all() and len(np.unique(served)) == len(served):
            return {vehicle: tuple(nodes.tolist()) for vehicle, nodes in arrays.items()}
    raise MalformedError(f"which does not hold only the nodes 1 to {calls}, each at most once")


def _checked_orders(given: object, size: int) -> Ints:
    orders = _array(given, 2)
    fits = orders.dtype.kind in "iu" and orders.shape[1:] == (size,) and len(orders) > 0
    if not fits or (np.sort(orders) != np.arange(size)).any():
        raise MalformedError(f"which does not hold each of the nodes 0 to {size - 1} once")
    return orders.astype(np.int64, copy=False)


def _array(given: object, dimensions: int) -> np.ndarray[Any, Any]:
    try:
        return np.array(given, ndmin=dimensions)
    except (TypeError, ValueError) as error:
        raise MalformedError(f"which is not an array of nodes ({error})") from None
