"""The phases of a search: a first trial, a bisection for the smallest margin, and the main run.

PyVRP sees crisp times at a margin (see `margins`). Routes are *confirmed* if the exact evaluation
accepts them. If those of the main run are not, it is repeated with a wider margin.
"""

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import chain
from typing import TypeAlias

import attrs
import numpy as np

import fuzzyroute as fr
from fuzzyroute_pyvrp.margins import margin_of
from fuzzyroute_pyvrp.stepping import Snapshot, snapshots
from fuzzyroute_pyvrp.translation import Formulation, Translation

Step: TypeAlias = dict[int, list[int]] | None

#: In PyVRP's iterations: the length of a trial, how long it may look for routes that serve every
#: stop, and how long it may hold on to routes that the evaluator rejects.
_TRIAL, _TO_SERVE_ALL, _TO_RECOVER = 600, 200, 300
_HALVINGS = 5
#: With few stops a search is soon stuck for good, and starting again costs little.
_FEW_STOPS, _RESTARTS, _RESTART_TRIAL = 20, 16, 150
#: The share of the time left that one trial may take.
_TRIAL_SHARE = 0.08
_WIDEST_MARGIN = 8
#: Routes that cost this much more than the best may still score better.
_NEAR_BEST = 1.02


class PhasedSearch:
    def __init__(self, request: fr.Request, patience: int) -> None:
        self._request = request
        self._patience = patience
        self._formulation = Formulation(margin_of(request.config.on_time))

    def run(self) -> Iterator[Step]:
        request, widening = self._request, 0.0
        if self._margin_matters():
            widening = 0.1
            if (yield from self._phase(trial=True)):
                widening = yield from self._narrow_margin()
        elif request.weights_vary:  # first routes show where the score's slope should be taken
            yield from self._phase(trial=True)
        while not (yield from self._phase(trial=False)):
            margin = self._formulation.margin + widening
            if not (self._formulation.tolerance or 0 < widening < _WIDEST_MARGIN):
                break
            self._formulation = attrs.evolve(self._formulation, margin=margin, tolerance=False)
            widening *= 2
        for _ in range(_RESTARTS if len(request.servable) <= _FEW_STOPS else 0):
            yield from self._phase(trial=True, fresh=True)

    def _margin_matters(self) -> bool:
        request = self._request
        if request.additive or request.features.isdisjoint({"windows", "shifts"}):
            return False
        nodes = np.arange(request.size)
        services = np.array([stop.service for stop in request.problem.calls])
        rows = (request.times(node, nodes) for node in nodes)
        return any((times[:, 0] < times[:, 3]).any() for times in chain([services], rows))

    def _narrow_margin(self) -> Generator[Step, None, float]:
        """Bisect down from a margin that is confirmed. Return the gap that is left."""
        low, high = 0.0, self._formulation.margin
        for _ in range(_HALVINGS):
            self._formulation = attrs.evolve(self._formulation, margin=(middle := (low + high) / 2))
            low, high = (low, middle) if (yield from self._phase(trial=True)) else (middle, high)
        self._formulation = attrs.evolve(self._formulation, margin=high)
        return high - low

    def _phase(self, trial: bool, fresh: bool = False) -> Generator[Step, None, bool]:
        """Search the current formulation, and tell whether the evaluator confirms the result."""
        left = self._request.seconds_left
        until = left * (1 - _TRIAL_SHARE) if trial and left < np.inf else -np.inf
        while (confirmed := (yield from self._search(trial, fresh, until))) is None:
            self._formulation = attrs.evolve(self._formulation, optional=True)
        return confirmed

    def _search(self, trial: bool, fresh: bool, until: float) -> Generator[Step, None, bool | None]:
        """Return None if no routes were found that serve every stop, and they had to."""
        request, formulation = self._request, self._formulation
        model = Translation(request, formulation)
        data = yield from model.build()
        # Where stops are optional, serving none is a start that is sure to be feasible.
        is_random = fresh or not (request.best_rounds or formulation.optional)
        start = None if is_random else model.solution(data, request.best_rounds or {})
        length = _RESTART_TRIAL if fresh else _TRIAL
        seed = int(request.rng.integers(2**31))
        best, rounds, confirmed, improved_at, confirmed_at = None, None, False, 0, 0
        with closing(snapshots(data, start, seed, formulation.optional)) as steps:
            for step in steps:
                if step is None:
                    yield None
                    continue
                if not step.best.is_feasible():
                    if step.iterations >= _TO_SERVE_ALL and not formulation.optional:
                        return None
                    yield None
                else:
                    if step.best is not best:
                        best, improved_at = step.best, step.iterations
                        rounds = model.rounds(best)
                        confirmed = all(request.fits(*round_) for round_ in rounds.items())
                    yield rounds
                    yield from self._alternatives(step, model)
                confirmed_at = step.iterations if confirmed else confirmed_at
                is_over = trial and (step.iterations >= length or request.seconds_left < until)
                is_stale = step.iterations - improved_at >= self._patience
                if is_over or is_stale or step.iterations - confirmed_at >= _TO_RECOVER:
                    break
        return confirmed

    def _alternatives(self, step: Snapshot, model: Translation) -> Iterator[Step]:
        """Where costs or times only approximate, PyVRP's best need not be the evaluator's."""
        recent, approximate = step.recent, self._request.weights_vary or not self._request.additive
        if approximate and recent and recent.distance() < _NEAR_BEST * step.best.distance():
            yield model.rounds(recent)
