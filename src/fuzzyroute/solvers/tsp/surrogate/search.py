"""Optimise a fuzzy objective by crisp searches on a surrogate: weights that linearise it.

If the objective is linear the weights are exact, and one search is enough. Otherwise a full search
is followed by short ones on weights taken at the best route, and on small problems by 3-opt on the
exact score.
"""

import time
from collections.abc import Generator, Iterator
from itertools import permutations

import attrs
import numpy as np

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.evaluation.slopes import corner_slope
from fuzzyroute.evaluation.weights import Weights
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.measures import typical
from fuzzyroute.solvers.runtime.precompile import precompile
from fuzzyroute.solvers.runtime.workers import WorkerPool
from fuzzyroute.solvers.tsp.parallel import CrispSearch, TspTask
from fuzzyroute.solvers.tsp.preprocessing import renumbered, with_node_potentials
from fuzzyroute.solvers.tsp.scaling import is_coarse, to_costs, to_orders, to_tour
from fuzzyroute.solvers.tsp.surrogate.relinearise import Proposal, relinearise, reoptimise
from fuzzyroute.solvers.tsp.surrogate.three_opt import MAX_THREE_OPT_NODES, exact_three_opt

#: Kernels need a few nodes to cut and join. Smaller problems have few enough orders to try all.
_MIN_NODES = 8
#: The share of the time left that a crisp search may take if `relinearise` follows it.
_CRISP_SHARE = 0.7
#: From this size on, a route whose weight is higher by this share cannot have the best score.
_MIN_PROBED_NODES, _MISLEADING_GAP = 100, 0.01
#: How many routes the exact 3-opt scores.
_ROUTES_IF_NONLINEAR, _ROUTES_IF_LINEAR = 2_500_000, 30_000


def search_tour(request: Request, search: CrispSearch) -> Iterator[Step]:
    """Optimise the request's objective with a search that knows only crisp costs."""
    if request.size < _MIN_NODES:
        yield np.array([(0, *rest) for rest in permutations(range(1, request.size))])
        return
    with WorkerPool(request.config.threads) as workers:
        surrogate = _SurrogateSearch(request, search, workers, request.best)
        if request.lineariser.final:
            yield from surrogate.on_exact_weights()
        else:
            yield from surrogate.on_changing_weights()


@attrs.frozen(eq=False)
class _SurrogateSearch:
    request: Request
    search: CrispSearch
    workers: WorkerPool
    warm_start: Ints | None

    def on_exact_weights(self) -> Iterator[Step]:
        """The weights are exact, so one search is enough, apart from breaking ties."""
        request = self.request
        weights = request.weights()
        yield from self._solve(weights, share=1 if weights.price is None else 0.95)
        yield from exact_three_opt(request, _ROUTES_IF_LINEAR)
        if weights.price is not None and request.best is not None:
            score, scores = request.objective.criterion.score, request.objective.criterion.scores
            tie_breaking = request.lineariser.of_legs(lambda t: score(t) + 1e-4 * scores(t).median)
            proposal = Proposal(tie_breaking, request.best)
            order = yield from reoptimise(request, proposal, request.best)
            yield order

    def on_changing_weights(self) -> Iterator[Step]:
        request, lineariser = self.request, self.request.lineariser
        order = lineariser.objective.legs.nodes if request.best is None else request.best
        if request.best is None:  # a first route shows where the score's slope should be taken
            order = yield from reoptimise(request, Proposal(request.weights(), order[:2]), order)
            yield order
        main = lineariser.along(lineariser.objective.totals(order)[0], capped=False)
        main, baselines = self._with_baselines(main)
        yield from self._solve(main, _CRISP_SHARE)
        yield from relinearise(request)
        yield from exact_three_opt(
            request, _ROUTES_IF_NONLINEAR if _is_nonlinear(request) else _ROUTES_IF_LINEAR
        )
        for weights in baselines:
            before = request.best
            if not (yield from self._misleads(weights, main)):
                yield from self._solve(weights, _CRISP_SHARE)
            if request.best is not before:
                yield from relinearise(request)

    def _with_baselines(self, main: Weights) -> tuple[Weights, list[Weights]]:
        """Return the main weights and the usual defuzzifications: typical times, and ranked legs.

        Searching those too makes sure that the result is no worse than theirs. One that is
        proportional to the main weights replaces them. Small problems have exact 3-opt instead.
        """
        request = self.request
        baselines: list[Weights] = []
        if request.size <= MAX_THREE_OPT_NODES:
            return main, baselines
        for defuzzify in (typical, request.objective.criterion.score):
            weights = request.lineariser.of_legs(defuzzify)
            if _proportional(weights, main):
                main = weights
            elif _normalised_sample(weights).any() and not any(
                _proportional(weights, w) for w in baselines
            ):
                baselines.append(weights)
        return main, baselines

    def _misleads(self, weights: Weights, main: Weights) -> Generator[Step, None, bool]:
        """Tell whether even a short search on `weights` leads far away from the best route."""
        best = self.request.best
        if best is None or len(best) < _MIN_PROBED_NODES:
            return False
        found = yield from reoptimise(self.request, Proposal(weights, best), best)
        yield found
        there, here = (main.between(order, np.roll(order, -1)).sum() for order in (found, best))
        return self.request.best is best and bool(there - here > _MISLEADING_GAP * abs(here))

    def _solve(self, weights: Weights, share: float, known: Ints | None = None) -> Iterator[Step]:
        request, legs = self.request, weights.legs
        scaled = yield from to_costs(weights, known)
        costs, old = yield from renumbered((yield from with_node_potentials(scaled)))
        start = self.warm_start if known is None else known
        task = TspTask(
            costs,
            np.random.default_rng(request.config.seed),
            self.workers,
            None if start is None else np.argsort(old)[to_tour(legs, start)],
            time.perf_counter() + share * request.seconds_left,
        )
        for tour in self.search(task):
            yield None if tour is None else to_orders(legs, old[tour])
            if task.seconds_left < 0 and share < 1:
                return
        # A huge number that stands for "no road" leaves the real legs few digits: rescale.
        if known is None and request.best is not None and is_coarse(scaled, legs, request.best):
            yield from self._solve(weights, share, request.best)


def _is_nonlinear(request: Request) -> bool:
    """Tell whether the score may differ much from the weights, even near the best route."""
    objective, criterion = request.objective, request.objective.criterion
    if request.best is None or not (criterion.monotone and criterion.additive):
        return True
    totals = objective.duration(request.best) * np.linspace(0.9, 1.1, 9)[:, None]
    slopes = [slope for total in totals if (slope := corner_slope(criterion, total)) is not None]
    return len(slopes) < len(totals) or bool(np.ptp(slopes, axis=0).max() > 0.01)


def _normalised_sample(weights: Weights) -> Floats:
    """Sample the weights, free of offset and scale; all zero if they are all equal."""
    legs = weights.legs
    tails = legs.nodes[1 :: 1 + legs.size // 50, None]
    rows = weights.between(tails, legs.nodes)
    sample = np.asarray(rows[np.isfinite(rows) & (tails != legs.nodes)], dtype=np.float64)
    if len(sample):
        sample -= sample.min()
        sample /= sample.max() or 1.0
    return sample


def _proportional(first: Weights, second: Weights) -> bool:
    return bool(
        np.allclose(_normalised_sample(first), _normalised_sample(second), rtol=1e-6, atol=1e-12)
    )


def precompile_tour_search(name: str, search: CrispSearch) -> None:
    """Compile a crisp search, and the surrogate search's kernels."""
    import scipy.spatial  # noqa: F401  (loading it takes longer than many a search)

    precompile(
        name,
        lambda toy: search_tour(toy, search),
        relinearise,
        lambda toy: exact_three_opt(toy, routes=1),
    )
