"""The course of a search: a scout, a hunt for the smallest margin, and the long run."""

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import chain
from typing import TypeAlias

import attrs
import numpy as np

import fuzzyroute as fr
from fuzzyroute_pyvrp.margins import margin_of
from fuzzyroute_pyvrp.stepping import Snapshot, snapshots
from fuzzyroute_pyvrp.translation import Terms, Translation

Step: TypeAlias = dict[int, list[int]] | None

#: In PyVRP's iterations: the length of a trial, how long it may look for routes that serve every
#: stop, and how long it may hold on to routes that the evaluator rejects.
_TRIAL, _TO_SERVE_ALL, _TO_RECOVER = 600, 200, 300
_HALVINGS = 5
#: With few stops a search is soon stuck for good, and starting again costs little.
_FEW_STOPS, _FRESH_STARTS, _FRESH_TRIAL = 20, 16, 150
#: The share of the time left that one trial may take.
_TRIAL_SHARE = 0.08
_WIDEST_MARGIN = 8
#: Routes that cost this much more than the best may still score better.
_RIVAL = 1.02


class Course:
    def __init__(self, request: fr.Request, patience: int) -> None:
        self._request = request
        self._patience = patience
        self._terms = Terms(margin_of(request.config.on_time))

    def run(self) -> Iterator[Step]:
        request, retreat = self._request, 0.0
        if self._margin_matters():
            retreat = 0.1
            if (yield from self._stage(trial=True)):
                retreat = yield from self._narrow_margin()
        elif request.weights_vary:  # first routes show where the score's slope should be taken
            yield from self._stage(trial=True)
        while not (yield from self._stage(trial=False)):
            margin = self._terms.margin + retreat
            if not (self._terms.grace or 0 < retreat < _WIDEST_MARGIN):
                break
            self._terms = attrs.evolve(self._terms, margin=margin, grace=False)
            retreat *= 2
        for _ in range(_FRESH_STARTS if len(request.servable) <= _FEW_STOPS else 0):
            yield from self._stage(trial=True, fresh=True)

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
        low, high = 0.0, self._terms.margin
        for _ in range(_HALVINGS):
            self._terms = attrs.evolve(self._terms, margin=(middle := (low + high) / 2))
            low, high = (low, middle) if (yield from self._stage(trial=True)) else (middle, high)
        self._terms = attrs.evolve(self._terms, margin=high)
        return high - low

    def _stage(self, trial: bool, fresh: bool = False) -> Generator[Step, None, bool]:
        """Search on the current terms, and tell whether the evaluator confirms the result."""
        left = self._request.seconds_left
        until = left * (1 - _TRIAL_SHARE) if trial and left < np.inf else -np.inf
        while (confirmed := (yield from self._search(trial, fresh, until))) is None:
            self._terms = attrs.evolve(self._terms, optional=True)
        return confirmed

    def _search(self, trial: bool, fresh: bool, until: float) -> Generator[Step, None, bool | None]:
        """Return None if no routes were found that serve every stop, and they had to."""
        request, terms = self._request, self._terms
        model = Translation(request, terms)
        data = yield from model.build()
        # Where stops are optional, serving none is a start that is sure to be feasible.
        is_random = fresh or not (request.best_rounds or terms.optional)
        start = None if is_random else model.solution(data, request.best_rounds or {})
        length = _FRESH_TRIAL if fresh else _TRIAL
        seed = int(request.rng.integers(2**31))
        best, rounds, confirmed, gained_at, sound_at = None, None, False, 0, 0
        with closing(snapshots(data, start, seed, terms.optional)) as steps:
            for step in steps:
                if step is None:
                    yield None
                    continue
                if not step.best.is_feasible():
                    if step.iterations >= _TO_SERVE_ALL and not terms.optional:
                        return None
                    yield None
                else:
                    if step.best is not best:
                        best, gained_at = step.best, step.iterations
                        rounds = model.rounds(best)
                        confirmed = all(request.fits(*round_) for round_ in rounds.items())
                    yield rounds
                    yield from self._rivals(step, model)
                sound_at = step.iterations if confirmed else sound_at
                is_over = trial and (step.iterations >= length or request.seconds_left < until)
                is_stale = step.iterations - gained_at >= self._patience
                if is_over or is_stale or step.iterations - sound_at >= _TO_RECOVER:
                    break
        return confirmed

    def _rivals(self, step: Snapshot, model: Translation) -> Iterator[Step]:
        """Where costs or times only approximate, PyVRP's best need not be the evaluator's."""
        rival, approximate = step.recent, self._request.weights_vary or not self._request.additive
        if approximate and rival and rival.distance() < _RIVAL * step.best.distance():
            yield model.rounds(rival)
