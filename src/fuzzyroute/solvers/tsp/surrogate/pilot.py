"""The course of a heuristic search: full crisp searches, then refining, then polishing."""

import time
from collections.abc import Generator, Iterator
from itertools import permutations

import attrs
import numpy as np

from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.evaluation.slopes import corner_slope
from fuzzyroute.evaluation.weights import Weights
from fuzzyroute.fuzzy.arrays import Floats, Ints, split
from fuzzyroute.solvers.runtime.precompile import precompile
from fuzzyroute.solvers.runtime.workers import WorkerPool
from fuzzyroute.solvers.tsp.errand import CrispSearch, Errand
from fuzzyroute.solvers.tsp.locality import renumbered
from fuzzyroute.solvers.tsp.surrogate.polishing import MOST_POLISHED, polish
from fuzzyroute.solvers.tsp.surrogate.refining import refine, settle
from fuzzyroute.solvers.tsp.surrogate.variations import Proposal
from fuzzyroute.solvers.tsp.tolls import with_tolls
from fuzzyroute.solvers.tsp.translation import is_coarse, to_costs, to_orders, to_tour

#: Kernels need a few nodes to cut and join. Smaller problems have few enough orders to try all.
_FEWEST_NODES = 8
#: The share of the time left that a crisp search may take if refining has to follow it.
_CRISP_SHARE = 0.7
#: With this many legs, a route that is this much heavier cannot win by luck or by one leg.
_FEWEST_TO_TELL, _FAR = 100, 0.01
#: How many routes polishing grades if the objective is rugged, and if weights follow it closely.
_POLISHED_ROUTES, _CHECKED_ROUTES = 2_500_000, 30_000


def search_tour(request: Request, search: CrispSearch) -> Iterator[Step]:
    """Optimise the request's objective with a search that knows only crisp costs."""
    if request.size < _FEWEST_NODES:
        yield np.array([(0, *rest) for rest in permutations(range(1, request.size))])
        return
    with WorkerPool(request.config.threads) as workers:
        pilot = _Pilot(request, search, workers, request.best)
        yield from (
            pilot.on_exact_weights() if request.lineariser.final else pilot.on_changing_weights()
        )


@attrs.frozen(eq=False)
class _Pilot:
    request: Request
    search: CrispSearch
    workers: WorkerPool
    warm_start: Ints | None

    def on_exact_weights(self) -> Iterator[Step]:
        """The weights are exact, so one search is the whole job but for settling ties."""
        request = self.request
        weights = request.weights()
        yield from self._solve(weights, share=1 if weights.price is None else 0.95)
        yield from polish(request, _CHECKED_ROUTES)
        if weights.price is not None and request.best is not None:
            score, grade = request.objective.criterion.score, request.objective.criterion.scores
            nudged = request.lineariser.of_legs(lambda t: score(t) + 1e-4 * grade(t).median)
            yield (yield from settle(request, Proposal(nudged, request.best), request.best))

    def on_changing_weights(self) -> Iterator[Step]:
        request, lineariser = self.request, self.request.lineariser
        order = lineariser.objective.legs.nodes if request.best is None else request.best
        if request.best is None:  # a first route shows where the score's slope should be taken
            order = yield from settle(request, Proposal(request.weights(), order[:2]), order)
            yield order
        main = lineariser.along(lineariser.objective.totals(order)[0], capped=False)
        main, shortcuts = self._with_shortcuts(main)
        yield from self._solve(main, _CRISP_SHARE)
        yield from refine(request)
        yield from polish(request, _POLISHED_ROUTES if _is_rugged(request) else _CHECKED_ROUTES)
        for weights in shortcuts:
            before = request.best
            if not (yield from self._misleads(weights, main)):
                yield from self._solve(weights, _CRISP_SHARE)
            if request.best is not before:
                yield from refine(request)

    def _with_shortcuts(self, main: Weights) -> tuple[Weights, list[Weights]]:
        """Add the weights that users could search without us: midpoints, and ranked legs.

        Searching them just as users would makes sure of never doing worse. If one is the main
        weights in all but scale, it takes their place. Small problems have polishing instead.
        """
        request = self.request
        shortcuts: list[Weights] = []
        if request.size <= MOST_POLISHED:
            return main, shortcuts
        for defuzzify in (_midpoints, request.objective.criterion.score):
            weights = request.lineariser.of_legs(defuzzify)
            if _alike(weights, main):
                main = weights
            elif _shape(weights).any() and not any(_alike(weights, w) for w in shortcuts):
                shortcuts.append(weights)
        return main, shortcuts

    def _misleads(self, weights: Weights, main: Weights) -> Generator[Step, None, bool]:
        """Tell whether even a short search on `weights` leads far away from the best route."""
        best = self.request.best
        if best is None or len(best) < _FEWEST_TO_TELL:
            return False
        found = yield from settle(self.request, Proposal(weights, best), best)
        yield found
        there, here = (main.between(order, np.roll(order, -1)).sum() for order in (found, best))
        return self.request.best is best and bool(there - here > _FAR * abs(here))

    def _solve(self, weights: Weights, share: float, known: Ints | None = None) -> Iterator[Step]:
        request, legs = self.request, weights.legs
        scaled = yield from to_costs(weights, known)
        costs, old = yield from renumbered((yield from with_tolls(scaled)))
        start = self.warm_start if known is None else known
        errand = Errand(
            costs,
            np.random.default_rng(request.config.seed),
            self.workers,
            None if start is None else np.argsort(old)[to_tour(legs, start)],
            time.perf_counter() + share * request.seconds_left,
        )
        for tour in self.search(errand):
            yield None if tour is None else to_orders(legs, old[tour])
            if errand.seconds_left < 0 and share < 1:
                return
        # A huge number that stands for "no road" leaves the real legs few digits: zoom in.
        if known is None and request.best is not None and is_coarse(scaled, legs, request.best):
            yield from self._solve(weights, share, request.best)


def _is_rugged(request: Request) -> bool:
    """Tell whether the score may differ much from the weights, even near the best route."""
    objective, criterion = request.objective, request.objective.criterion
    if request.best is None or not (criterion.monotone and criterion.additive):
        return True
    totals = objective.duration(request.best) * np.linspace(0.9, 1.1, 9)[:, None]
    slopes = [slope for total in totals if (slope := corner_slope(criterion, total)) is not None]
    return len(slopes) < len(totals) or bool(np.ptp(slopes, axis=0).max() > 0.01)


def _midpoints(times: Floats) -> Floats:
    _, a2, a3, _ = split(times)
    return (a2 + a3) / 2


def _shape(weights: Weights) -> Floats:
    """Sample the weights, free of offset and scale; all zero if they are all equal."""
    legs = weights.legs
    tails = legs.nodes[1 :: 1 + legs.size // 50, None]
    rows = weights.between(tails, legs.nodes)
    sample = np.asarray(rows[np.isfinite(rows) & (tails != legs.nodes)], dtype=np.float64)
    if len(sample):
        sample -= sample.min()
        sample /= sample.max() or 1.0
    return sample


def _alike(first: Weights, second: Weights) -> bool:
    return bool(np.allclose(_shape(first), _shape(second), rtol=1e-6, atol=1e-12))


def precompile_tour_search(name: str, search: CrispSearch) -> None:
    """Compile a crisp search, and all that steers it."""
    import scipy.spatial  # noqa: F401  (loading it takes longer than many a search)

    precompile(
        name, lambda toy: search_tour(toy, search), refine, lambda toy: polish(toy, routes=1)
    )
