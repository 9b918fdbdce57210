"""What a solver is given, and what it gives back."""

import enum
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Final, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from fuzzyroute.evaluation.budget import Budget
from fuzzyroute.evaluation.day import Day, Rounds, needs_of
from fuzzyroute.evaluation.objective import Objective
from fuzzyroute.evaluation.weights import Lineariser, Weights
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.criterion import WORST, Scores
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import Problem


class Proof(enum.Enum):
    PROVEN = enum.auto()


#: A solver's last step, if it is certain that nothing is better than the best so far.
PROVEN: Final = Proof.PROVEN

#: An order, a batch of orders or rounds, which count as an iteration; None, which only lets the
#: engine look at the clock; or `PROVEN`.
Step: TypeAlias = Ints | Sequence[int] | Rounds | Proof | None


class Request:
    """One search. Its nodes are 0, for the vehicle's start and end, and `problem.calls` from 1.

    An *order* is a permutation of the nodes, read as one vehicle's closed tour. *Rounds* map
    vehicles, by position, to the nodes of their calls; they may leave calls out.
    """

    def __init__(
        self, problem: Problem, config: Config, objective: Objective, budget: Budget
    ) -> None:
        self.problem = problem
        self.config = config
        self.rng = np.random.default_rng(config.seed)
        #: The best order so far, beginning with node 0. At first it is the warm start, or None.
        self.best: Ints | None = None
        #: The best rounds so far. At first they are the warm start, or None.
        self.best_rounds: Rounds | None = None
        #: The nodes of the calls that are not known to be impossible.
        self.servable: Sequence[int] = range(1, len(problem.calls) + 1)
        # Built-in solvers use these, and `day`, as well. They may change between releases.
        self.best_scores: Scores = WORST
        self.objective = objective
        self.lineariser = Lineariser(objective)
        self._budget = budget

    @cached_property
    def day(self) -> Day:
        return Day(self.problem, self.objective, self.config.on_time)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.objective.legs.size

    @property
    def depots(self) -> tuple[int, ...]:
        """For each vehicle, the node that is its start when left and its end when entered."""
        return self.day.depots

    @property
    def seconds_left(self) -> float:
        """Infinite if there is no time limit. The engine enforces it; a solver may plan by it."""
        return self._budget.seconds_left

    @property
    def features(self) -> frozenset[str]:
        """What a solver must list in `supports` to be given this request."""
        legs = self.objective.legs
        needs = {"one-way": not legs.two_way, "sparse": not legs.complete, "open": not legs.closed}
        return needs_of(self.problem).union(feature for feature in needs if needs[feature])

    @property
    def additive(self) -> bool:
        """Whether times add corner by corner, so that a total's quantile is a sum of quantiles."""
        return self.objective.criterion.additive

    @property
    def weights_vary(self) -> bool:
        """Whether `weights` depends on `near`."""
        return not self.lineariser.final

    def times(self, tails: ArrayLike, heads: ArrayLike) -> Floats:
        """Return legs as shape (..., 4) for nodes that broadcast; infinite where there is none."""
        return self.objective.legs.times(np.asarray(tails), np.asarray(heads))

    def fits(self, vehicle: int, nodes: Sequence[int]) -> bool:
        """Tell, exactly, whether a vehicle may make these calls in this order."""
        return self.day.fits(vehicle, nodes)

    def score(self, orders: ArrayLike) -> Floats:
        """Score orders exactly: shape (..., size) in, (...) out; infinite if not allowed."""
        batch = np.asarray(orders, dtype=np.int64)
        scores = self.objective.scores(batch).score
        allowed = scores != WORST.score
        if self.problem.constraints:
            fitting = [self.fits(0, calls_in(order)) for order in batch.reshape(-1, self.size)]
            allowed &= np.reshape(fitting, scores.shape)
        return np.where(allowed, scores, np.inf)

    def weights(self, near: ArrayLike | Rounds | None = None) -> Weights:
        """Return crisp weights that follow the score near an order or rounds; exact if linear."""
        if not isinstance(near, Mapping):
            return self.lineariser.near(None if near is None else np.asarray(near, dtype=np.int64))
        totals = [self.day.channels(v, nodes) for v, nodes in near.items() if len(nodes)]
        if self.lineariser.final or not totals:
            return self.lineariser.near()
        return self.lineariser.along(np.mean(totals, axis=0), capped=len(totals) == 1)


def calls_in(order: Ints) -> list[int]:
    """Return the nodes that follow node 0, round the tour."""
    return list(np.roll(order, -int(order.argmin()))[1:].tolist())


class Solver(Protocol):
    """Searches for a good order, or good rounds.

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
