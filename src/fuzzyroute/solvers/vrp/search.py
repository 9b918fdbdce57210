"""The course of a fleet search, whichever method does the main part.

A first solution is built and quickly improved. If stops are left out, or vehicles are dear, a
phase follows that cares only about fitting all stops on few vehicles. The method then anneals the
cost. Where the kernel's rules are approximate, the last phase decides on exact prices.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from fuzzyroute.evaluation.construction import drop_violations
from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.evaluation.solution import Rounds
from fuzzyroute.solvers.runtime.workers import WorkerPool
from fuzzyroute.solvers.vrp.annealer import Annealer
from fuzzyroute.solvers.vrp.arrays import NONE, Data, Nodes
from fuzzyroute.solvers.vrp.packing import Packing
from fuzzyroute.solvers.vrp.parallel import ParallelAnnealing
from fuzzyroute.solvers.vrp.tune import VALUES

#: The kernel counts work in steps along routes, so that a search without a time limit is the same
#: on any machine. It does about this many in a second.
WORK_PER_SECOND = 1.5e8
#: The work between two looks at the clock.
WORK_PER_RUN = 1e6
#: The shares of the budget at which the quick anneal ends, and the exact phase begins.
_QUICK, _EXACT = 0.02, 0.88


class FleetSearch:
    """One request's search. A `Method` draws its temperatures from `cooling`."""

    def __init__(self, request: Request, pool: WorkerPool) -> None:
        self.request, self.pool, self.rng = request, pool, request.rng
        self.packing = Packing(request.instance, request.servable)
        self.data = self.packing.data
        self.work = 0.0
        self._most_work = _most_work(len(self.packing.calls), request)
        self._seconds = request.seconds_left
        self._offers, self._offered_at, self._seconds_to_offer = 0, -math.inf, 0.0
        self._offered: Nodes | None = None

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, by the limit that comes first."""
        shares = [self.work / self._most_work]
        if self._seconds < math.inf:
            left = self.request.seconds_left - 3 * self._seconds_to_offer
            shares.append(1 - left / self._seconds if self._seconds > 0 else 1.0)
        if self.request.config.iteration_limit is not None:
            shares.append(self._offers / max(self.request.config.iteration_limit, 1))
        return max(shares)

    @property
    def work_per_stop(self) -> float:
        """About what the whole budget allows."""
        by_time = self._seconds * WORK_PER_SECOND * self.pool.size
        return min(self._most_work, by_time) / len(self.packing.calls)

    def annealer(self, start: Nodes, data: Data | None = None) -> Annealer:
        annealer = Annealer(self.packing, data or self.data, start, self.rng)
        annealer.status.mean_leg = annealer.mean_leg()
        annealer.status.unchecked_share = 0.5 if self.packing.is_small else 0.0
        return annealer

    def cooling(
        self, annealer: Annealer, until: float, heat: float = 1.0
    ) -> Iterator[tuple[float, float]]:
        """Yield how far a phase has got, and its temperature, until a share of the budget."""
        leg, began = annealer.mean_leg(), self.progress
        hot, cold = heat * VALUES["hot"] * leg, VALUES["cold"] * leg
        while (progress := self.progress) < until:
            share = (progress - began) / (until - began)
            yield share, hot * (cold / hot) ** share if hot > cold else hot

    def run(self, method: "Method") -> Iterator[Step]:
        best = self.annealer(self.packing.successors(self.request.best_rounds or {}))
        yield self._step(best, is_due=True)
        for best in self._phases(best, method):  # noqa: B020
            yield self._step(best, is_due=self.progress >= 1)
        yield self._step(best, is_due=True)
        while self.work < self._most_work:  # the engine ends the search, and says at which limit
            self.work += best.run(WORK_PER_RUN / 10, 0.0)
            yield self._step(best, is_due=True)

    def _phases(self, best: Annealer, method: "Method") -> Iterator[Annealer]:
        if self.packing.is_small:
            yield from self._small()
            return
        if not self.request.instance.legs.complete:
            relaxed = self.annealer(best.best, self.packing.relaxed())
            for _ in self._anneal(relaxed, 0.5):
                yield relaxed
            bridged = self.annealer(relaxed.best)
            bridged.consider(best.best, best.best_total)
            best = self.annealer(bridged.best)
        yield from self._anneal(best, self.progress + _QUICK, heat=0.1)
        best = self.annealer(best.best)
        yield from self._fit_in(best, self.progress + VALUES["absence"] * (1 - self.progress))
        best = self.annealer(best.best)
        for best in method(self, best, 1.0 if self.packing.is_exact else _EXACT):  # noqa: B020
            yield best
        if not self.packing.is_exact:
            yield self._step_due(best)
            yield from self._anneal(self._exact_annealer(), 1.0, heat=3 * VALUES["cold"] / VALUES["hot"])

    def _step_due(self, best: Annealer) -> Annealer:
        self._offered_at = -math.inf
        return best

    def _small(self) -> Iterator[Annealer]:
        """Try hard, on exact prices, at temperatures from hot to cold by turns."""
        annealer = self._exact_annealer()
        scale = max(annealer.status.mean_leg, abs(annealer.total.score) / len(self.packing.calls))
        while self.progress < 1:
            annealer.status.counts_absences = annealer.best_total.missed and self.rng.random() < 0.5
            self.work += annealer.run(WORK_PER_RUN / 20, scale * 10 ** self.rng.uniform(-2, 0.3))
            yield annealer

    def _exact_annealer(self) -> Annealer:
        """Go on from the incumbent, with rules that err on the side of allowing a route."""
        start = self.packing.successors(self.request.best_rounds or {})
        if self.packing.is_exact:
            return self.annealer(start)
        data = _stretched(self.packing.data, 0.995 if self.data.settings[0].fuzzy else 1.0)
        annealer = Annealer(self.packing, data, start, self.rng, self.request.evaluator)
        annealer.status.mean_leg = annealer.mean_leg()
        annealer.status.unchecked_share = 0.5 if self.packing.is_small else 0.02 * (not data.settings[0].plain)
        if self.packing.is_small:
            annealer.status.doubt = 1e100
        return annealer

    def _anneal(self, annealer: Annealer, until: float, heat: float = 1.0) -> Iterator[Annealer]:
        threads = ParallelAnnealing(annealer, self.pool, self.rng)
        for _, temperature in self.cooling(annealer, until, heat):
            self.work += threads.run(WORK_PER_RUN, temperature)
            yield annealer

    def _fit_in(self, annealer: Annealer, until: float) -> Iterator[Annealer]:
        """Serve more stops, and then take a dear vehicle away and try to serve as many again.

        A change is accepted if the stops that it leaves out have been left out less often.
        """
        annealer.status.counts_absences = True
        temperature = 0.1 * annealer.mean_leg()
        while self.progress < until:
            if not annealer.total.missed:
                if (route := self._dispensable(annealer)) == NONE:
                    return
                successors = annealer.current
                successors[self.packing.starts[route]] = NONE
                annealer.status.most_routes = annealer.total.used - 1
                annealer.restart(successors)
            annealer.status.stops_when_served = True
            self.work += annealer.run(WORK_PER_RUN, temperature)
            yield annealer

    def _dispensable(self, annealer: Annealer) -> int:
        """Return the shortest route, if its vehicle costs more than its legs and may be spared."""
        routes, vehicles = annealer.state.routes, self.data.vehicles
        used = np.flatnonzero((routes.stops > 0) & ~vehicles.underway)
        if len(used) < 2:
            return NONE
        route = int(used[routes.stops[used].argmin()])
        is_dear = vehicles.fixed_cost[route] > 10 * annealer.mean_leg()
        has_room = self.data.settings[0].loads_vary or routes.room[used].sum() >= vehicles.capacity[route]
        return route if is_dear and has_room else NONE

    def _step(self, annealer: Annealer, is_due: bool) -> Rounds | None:
        """Return an annealer's best, unless it is no news or the last offer was only just now."""
        is_counted = self.request.config.iteration_limit is not None
        is_due |= self.work - self._offered_at > 2e6 + 1e4 * len(self.packing.calls)
        if not is_counted and (not is_due or annealer.best is self._offered):
            return None
        began = time.perf_counter()
        self._offers, self._offered, self._offered_at = self._offers + 1, annealer.best, self.work
        rounds: Rounds = self.packing.rounds(annealer.best)
        if any(price.cost == math.inf for price in self.request.evaluator.prices(rounds.items())):
            rounds = drop_violations(self.request.evaluator, rounds)
            self._take_more_care(annealer)
        self._seconds_to_offer = time.perf_counter() - began
        return rounds

    def _take_more_care(self, annealer: Annealer) -> None:
        """The kernel's rules allowed a route that the exact ones do not. Make legs take longer."""
        if annealer.data.tables is self.data.tables and not annealer.status.checks_prices:
            stretch = self.data.vehicles.stretch[0]
            vehicles = _stretched(self.data, 1 + max(2 * (stretch - 1), 0.001) if stretch < 1.01 else stretch + 0.005).vehicles
            annealer.data = self.data = self.data._replace(vehicles=vehicles)
            annealer.restart(annealer.current)
            annealer.best, annealer.best_total = annealer.current, annealer.total.copy()


#: Anneals from a first annealer until a share of the budget. After each run it yields the best.
Method: TypeAlias = Callable[[FleetSearch, Annealer, float], Iterator[Annealer]]


def search_fleet(request: Request, method: Method) -> Iterator[Step]:
    with WorkerPool(request.config.threads) as pool:
        yield from FleetSearch(request, pool).run(method)


def anneal_alone(search: FleetSearch, annealer: Annealer, until: float) -> Iterator[Annealer]:
    """The method of `local`."""
    return search._anneal(annealer, until)


def _most_work(stops: int, request: Request) -> float:
    """Without a time limit, about a second for 100 stops. With one, enough to converge."""
    seconds = min(0.02 + (stops / 100) ** 1.5, stops / 100 + 0.02, 30)
    if stops <= 12:
        seconds = 0.1
    if request.config.time_limit is not None:
        seconds *= max((stops / 12) ** 3, 1)
    return float(seconds * WORK_PER_SECOND)


def _stretched(data: Data, stretch: float) -> Data:
    vehicles = data.vehicles.copy()
    vehicles.least_time *= stretch / vehicles.stretch
    vehicles.stretch = stretch
    return data._replace(vehicles=vehicles)
