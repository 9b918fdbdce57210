"""PyVRP's search, which runs to its end, as a generator of short steps."""

import queue
import threading
from collections.abc import Generator
from typing import NamedTuple

import pyvrp
from pyvrp.search import OPERATORS, LocalSearch, compute_neighbours

#: While a step takes long, the engine gets to look at the clock this often, in seconds.
_POLL_SECONDS = 0.02


class Snapshot(NamedTuple):
    iterations: int
    best: pyvrp.Solution
    #: The last feasible solution that the search has passed, however good.
    recent: pyvrp.Solution | None


def snapshots(
    data: pyvrp.ProblemData, start: pyvrp.Solution | None, seed: int, optional: bool
) -> Generator[Snapshot | None, None, None]:
    """Search until closed. The search has a thread of its own, but runs only when asked."""
    worker = _Worker(data, start, seed, optional)
    thread = threading.Thread(target=worker.run, name="fuzzyroute-pyvrp")
    try:
        thread.start()
        while True:
            try:
                report = worker.reports.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                yield None
                continue
            if isinstance(report, Exception):
                raise report
            yield report
            worker.go_ahead.put(True)
    finally:
        worker.is_stopped = True
        worker.go_ahead.put(False)
        if thread.is_alive():
            thread.join(_POLL_SECONDS)


class _Worker(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(
        self, data: pyvrp.ProblemData, start: pyvrp.Solution | None, seed: int, optional: bool
    ) -> None:
        self.reports: queue.SimpleQueue[Snapshot | Exception] = queue.SimpleQueue()
        self.go_ahead: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self.is_stopped = False
        self._data, self._start, self._seed, self._optional = data, start, seed, optional
        self._per_step = 50 if data.num_clients <= 200 else 25
        self._iterations = 0
        self._recent: pyvrp.Solution | None = None

    def run(self) -> None:
        try:
            self._search()
        except Exception as error:
            self.reports.put(error)

    def on_iteration(
        self,
        current: pyvrp.Solution,
        candidate: pyvrp.Solution,
        best: pyvrp.Solution,
        cost_evaluator: pyvrp.CostEvaluator,
    ) -> None:
        self._iterations += 1
        if candidate.is_feasible():
            self._recent = candidate
        if self._iterations % self._per_step == 0:
            self._report(best)

    def _report(self, best: pyvrp.Solution) -> None:
        self.reports.put(Snapshot(self._iterations, best, self._recent))
        if not self.is_stopped:
            self.go_ahead.get()

    def _search(self) -> None:
        data, rng = self._data, pyvrp.RandomNumberGenerator(seed=self._seed)
        search = LocalSearch(data, rng, compute_neighbours(data))
        for operator in OPERATORS:
            if operator.supports(data):
                search.add_operator(operator(data))
        # A violation must be able to outweigh a prize.
        params = pyvrp.PenaltyParams(max_penalty=1e6) if self._optional else pyvrp.PenaltyParams()
        penalties = _QuietPenalties(params.midpoint_penalties(data), params)
        start = self._start or pyvrp.Solution.make_random(data, rng)
        improved = search(start, penalties.max_cost_evaluator(), exhaustive=True)
        start = start if start.is_feasible() and not improved.is_feasible() else improved
        self._report(start)
        ils_params = pyvrp.IteratedLocalSearchParams(callbacks=self)
        ils = pyvrp.IteratedLocalSearch(data, penalties, search, start, ils_params)
        ils.run(lambda _: self.is_stopped, collect_stats=False)


class _QuietPenalties(pyvrp.PenaltyManager):
    """PyVRP warns if violations go on at the highest penalty. A library must not print."""

    def __init__(
        self, first: tuple[list[float], float, float], params: pyvrp.PenaltyParams
    ) -> None:
        super().__init__(first, params)
        self._highest = params.max_penalty

    def register(self, sol: pyvrp.Solution) -> None:
        if not sol.is_feasible():
            loads, *others = self.penalties()
            if max(*loads, *others) >= self._highest:
                return
        super().register(sol)
