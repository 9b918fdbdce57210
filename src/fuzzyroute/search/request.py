"""What a solver is given, and what it gives back."""

import enum
from collections.abc import Iterable, Sequence
from typing import Final, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import Problem
from fuzzyroute.search.budget import Budget
from fuzzyroute.search.criterion import NO_GRADE, Grades
from fuzzyroute.search.objective import Objective
from fuzzyroute.search.weights import Weigher, Weights


class Proof(enum.Enum):
    PROVEN = enum.auto()


#: A solver's last step, if it is certain that no order is better than `request.best`.
PROVEN: Final = Proof.PROVEN

#: An order or a batch of orders, which counts as an iteration; None, which only lets the engine
#: look at the clock; or `PROVEN`.
Step: TypeAlias = Ints | Sequence[int] | Proof | None


class Request:
    """One search. Its nodes are 0, for the vehicle's start and end, and `problem.calls` from 1.

    An order is a permutation of the nodes, read as a closed tour.
    """

    def __init__(
        self, problem: Problem, config: Config, objective: Objective, budget: Budget
    ) -> None:
        self.problem = problem
        self.config = config
        self.rng = np.random.default_rng(config.seed)
        #: The best order so far, beginning with node 0. At first it is the warm start, or None.
        self.best: Ints | None = None
        # Built-in solvers use these three as well. They may change between releases.
        self.best_grade: Grades = NO_GRADE
        self.objective = objective
        self.weigher = Weigher(objective)
        self._budget = budget

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.objective.legs.size

    @property
    def seconds_left(self) -> float:
        """Infinite if there is no time limit. The engine enforces it; a solver may plan by it."""
        return self._budget.seconds_left

    @property
    def features(self) -> frozenset[str]:
        """What a solver must list in `supports` to be given this request."""
        legs = self.objective.legs
        needs = {"one-way": not legs.two_way, "sparse": not legs.complete, "open": not legs.closed}
        return frozenset(feature for feature, needed in needs.items() if needed)

    def score(self, orders: ArrayLike) -> Floats:
        """Score orders exactly: shape (..., size) in, (...) out; infinite if a leg is missing."""
        scores = self.objective.grade(np.asarray(orders, dtype=np.int64)).score
        return np.where(scores == NO_GRADE.score, np.inf, scores)

    def weights(self, near: ArrayLike | None = None) -> Weights:
        """Return crisp weights that approximate the score near an order; exact if it is linear."""
        return self.weigher.near(None if near is None else np.asarray(near, dtype=np.int64))


class Solver(Protocol):
    """Searches for a good order.

    A solver may also have `supports`, the features it handles; `refusal(request)`, which returns
    why it cannot take a request, or None; and `warmup()`, which runs outside the time limit.
    """

    def search(self, request: Request, /) -> Iterable[Step]:
        """Yield at least every few hundredths of a second, and end when there is no more to do."""


@runtime_checkable
class Chooser(Protocol):
    """Stands in for a solver, and hands each request to another."""

    def choose(self, request: Request, able: Sequence[str], /) -> str:
        """Return one of `able`, the names of the solvers that can take the request."""
