"""Check what a solver yields, and keep the best of it on the request."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from fuzzyroute.engine.fallback import seconds_for_quick_orders
from fuzzyroute.engine.insertion import SECONDS_PER_INSERTION
from fuzzyroute.evaluation.day import Rounds, Standing
from fuzzyroute.evaluation.request import Request, calls_in
from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.fuzzy.criterion import WORST


class MalformedStepError(Exception):
    """Says what is wrong with a step, as the end of a sentence about it."""


class Judge(Protocol):
    #: How long the engine needs to make a plan by itself, if the solver finds none.
    seconds_for_last_resort: float

    @property
    def unserved(self) -> int:
        """How many stops the best so far leaves out."""

    def offer(self, step: object) -> bool:
        """Keep a step if it beats the best so far, and tell whether it did."""


class TourJudge:
    """For one vehicle that only has to call everywhere."""

    unserved = 0

    def __init__(self, request: Request) -> None:
        self.seconds_for_last_resort = seconds_for_quick_orders(request.objective.legs)
        self._request = request
        self._last = np.zeros((0, 0), dtype=np.int64)

    def offer(self, step: object) -> bool:
        request = self._request
        if isinstance(step, Mapping):
            step = [0, *_rounds(step, request).get(0, ())]
            if len(step) < request.size:
                return False
        orders = _orders(step, request.size)
        if np.array_equal(orders, self._last):
            return False
        self._last = orders
        grades = request.objective.scores(orders)
        best = int(grades.best())
        if not grades.at(best).beats(request.best_scores):
            return False
        order = np.roll(orders[best], -int(orders[best].argmin()))
        order.flags.writeable = False
        request.best, request.best_scores = order, grades.at(best)
        request.best_rounds = {0: order[1:].tolist()}
        return True


class DayJudge:
    """For a fleet, windows, shifts or loads. A round that breaks a rule serves nobody."""

    def __init__(self, request: Request) -> None:
        calls = len(request.problem.calls)
        self.seconds_for_last_resort = SECONDS_PER_INSERTION * calls
        self._request = request
        self._best = Standing(calls, WORST)

    @property
    def unserved(self) -> int:
        return self._best.unserved

    def offer(self, step: object) -> bool:
        request = self._request
        if isinstance(step, Mapping):
            return self._consider(_rounds(step, request))
        if len(request.problem.vehicles) > 1:
            raise MalformedStepError("which does not map vehicles to their calls")
        kept = [self._consider({0: calls_in(order)}) for order in _orders(step, request.size)]
        return any(kept)

    def _consider(self, offered: Rounds) -> bool:
        request, day = self._request, self._request.day
        rounds = {v: nodes for v, nodes in offered.items() if nodes and day.fits(v, nodes)}
        standing = day.standing(rounds)
        if not rounds or not standing.beats(self._best):
            return False
        self._best = standing
        request.best_rounds, request.best_scores = rounds, standing.scores
        if len(request.problem.vehicles) == 1 and not standing.unserved:
            request.best = np.array([0, *rounds[0]])
        return True


def _orders(step: object, size: int) -> Ints:
    orders = _array(step, 2)
    fits = orders.dtype.kind in "iu" and orders.shape[1:] == (size,) and len(orders) > 0
    if not fits or (np.sort(orders) != np.arange(size)).any():
        raise MalformedStepError(f"which does not hold each of the nodes 0 to {size - 1} once")
    return orders.astype(np.int64, copy=False)


def _rounds(step: Mapping[Any, Any], request: Request) -> dict[int, tuple[int, ...]]:
    vehicles, calls = len(request.problem.vehicles), len(request.problem.calls)
    if not all(isinstance(key, int | np.integer) and 0 <= key < vehicles for key in step):
        raise MalformedStepError(f"whose keys are not all vehicles, from 0 to {vehicles - 1}")
    arrays = {int(key): nodes for key in step if (nodes := _array(step[key], 1)).size}
    if all(nodes.ndim == 1 and nodes.dtype.kind in "iu" for nodes in arrays.values()):
        rounds = {vehicle: tuple(nodes.tolist()) for vehicle, nodes in sorted(arrays.items())}
        served = [node for nodes in rounds.values() for node in nodes]
        if len(set(served)) == len(served) and all(1 <= node <= calls for node in served):
            return rounds
    raise MalformedStepError(f"which does not hold only the nodes 1 to {calls}, each at most once")


def _array(step: object, dimensions: int) -> np.ndarray[Any, Any]:
    try:
        return np.array(step, ndmin=dimensions)
    except (TypeError, ValueError) as error:
        raise MalformedStepError(f"which is not an array of nodes ({error})") from None
