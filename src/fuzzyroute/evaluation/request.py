"""What a solver is given, and what it gives back."""

import enum
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Final, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from fuzzyroute.errors import InputError
from fuzzyroute.evaluation.budget import Budget
from fuzzyroute.evaluation.incumbent import Incumbent, MalformedError, calls_in, checked_rounds
from fuzzyroute.evaluation.infeasibility import Infeasibility
from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.objective import Objective
from fuzzyroute.evaluation.solution import Evaluator, Rounds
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
        self, instance: Instance, budget: Budget, safest: Callable[[float], Instance] | None = None
    ) -> None:
        self.rng = np.random.default_rng(instance.config.seed)
        # The engine and the built-in solvers use these too. They may change between releases.
        self.instance = instance
        self.evaluator = Evaluator(instance)
        self.incumbent = Incumbent(self.evaluator)
        self.infeasibility = Infeasibility(self.evaluator, safest or (lambda _: instance))
        self.lineariser = Lineariser(instance.objective)
        self._budget = budget

    @property
    def problem(self) -> Problem:
        return self.instance.problem

    @property
    def config(self) -> Config:
        return self.instance.config

    @property
    def objective(self) -> Objective:
        return self.instance.objective

    @property
    def best(self) -> Ints | None:
        """The best order so far, beginning with node 0. At first it is the warm start, or None."""
        return self.incumbent.order

    @property
    def best_rounds(self) -> Rounds | None:
        """The best rounds so far. At first they are the warm start, or None."""
        return None if self.incumbent.solution is None else self.incumbent.solution.rounds

    @property
    def best_scores(self) -> Scores:
        return self.incumbent.cost.scores

    @property
    def servable(self) -> Sequence[int]:
        """The nodes of the calls that are not known to be impossible."""
        return self.infeasibility.servable

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.instance.size

    @property
    def depots(self) -> tuple[int, ...]:
        """For each vehicle, the node that is its start when left and its end when entered."""
        return tuple(self.instance.depots.tolist())

    @property
    def reloads(self) -> tuple[int | None, ...]:
        """For each vehicle, the node that stands in its round for a reload, if it may reload."""
        return tuple(None if node == NONE else node for node in self.instance.reloads.tolist())

    @property
    def seconds_left(self) -> float:
        """Infinite if there is no time limit. The engine enforces it; a solver may plan by it."""
        return self._budget.seconds_left

    @property
    def features(self) -> frozenset[str]:
        """What a solver must list in `supports` to be given this request."""
        legs = self.instance.legs
        needs = {"one-way": not legs.two_way, "sparse": not legs.complete, "open": not legs.closed}
        return self.instance.rules.union(feature for feature in needs if needs[feature])

    @property
    def additive(self) -> bool:
        """Whether times add corner by corner, so that a total's quantile is a sum of quantiles."""
        return self.instance.criterion.additive

    @property
    def weights_vary(self) -> bool:
        """Whether `weights` depends on `near`."""
        return not self.lineariser.final

    def times(self, tails: ArrayLike, heads: ArrayLike) -> Floats:
        """Return legs as shape (..., 4) for nodes that broadcast; infinite where there is none."""
        return self.instance.legs.times(np.asarray(tails), np.asarray(heads))

    def fits(self, vehicle: int, nodes: Sequence[int]) -> bool:
        """Tell, exactly, whether a vehicle may make these calls in this order."""
        return self.evaluator.fits(vehicle, nodes)

    def score(self, orders: ArrayLike | Rounds) -> Floats:
        """Score rounds, or orders of shape (..., size), exactly; infinite if not allowed.

        Rounds that leave out required stops get the score of what they serve.
        """
        if isinstance(orders, Mapping):
            return np.asarray(self._score_rounds(orders))
        batch = np.asarray(orders, dtype=np.int64)
        if self.problem.constraints or self.config.balance:
            tours = [(0, calls_in(order)) for order in batch.reshape(-1, self.size)]
            costs = [
                p.cost + self.config.balance * p.ranked if p.cost < np.inf else np.inf
                for p in self.evaluator.prices(tours)
            ]
            return np.reshape(costs, batch.shape[:-1])
        scores = self.objective.scores(batch).score
        return np.where(scores != WORST.score, scores, np.inf)

    def weights(self, near: ArrayLike | Rounds | None = None) -> Weights:
        """Return crisp weights that follow the score near an order or rounds; exact if linear."""
        if not isinstance(near, Mapping):
            return self.lineariser.near(None if near is None else np.asarray(near, dtype=np.int64))
        totals = [self._channels(vehicle, nodes) for vehicle, nodes in near.items() if len(nodes)]
        if self.lineariser.final or not totals:
            return self.lineariser.near()
        return self.lineariser.along(np.mean(totals, axis=0), capped=len(totals) == 1)

    def _score_rounds(self, given: Rounds) -> float:
        try:
            rounds = checked_rounds(self.instance, given)
        except MalformedError as fault:
            raise InputError(f"Cannot score {given!r:.200}, {fault}.") from None
        solution = self.evaluator.solution(rounds)
        is_allowed = all(solution.rounds.get(vehicle) for vehicle in rounds)
        return float(solution.cost.scores.score) if is_allowed else np.inf

    def _channels(self, vehicle: int, nodes: Sequence[int]) -> Floats:
        """Return the combined channels of a round's legs and services."""
        depot, criterion = self.instance.depots[vehicle], self.instance.criterion
        legs, _ = self.objective.channels(np.array([depot, *nodes]), np.array([*nodes, depot]))
        services = self.instance.services[list(nodes)]
        return criterion.combine(np.vstack([legs, criterion.encode(services[services[:, 3] > 0])]))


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
