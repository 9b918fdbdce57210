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
from fuzzyroute.evaluation.solution import Rounds, rows_per_route
from fuzzyroute.solvers.runtime.precompile import precompile_fleet
from fuzzyroute.solvers.runtime.workers import WorkerPool
from fuzzyroute.solvers.vrp.annealer import Annealer
from fuzzyroute.solvers.vrp.arrays import NEVER, NONE, Data, Nodes
from fuzzyroute.solvers.vrp.packing import MOST_SMALL, Packing
from fuzzyroute.solvers.vrp.parallel import ParallelAnnealing

#: The kernel counts work in steps along routes, so that a search without a time limit is the same
#: on any machine. It does about this many in a second.
WORK_PER_SECOND = 4.5e7
#: The work between two looks at the clock.
WORK_PER_RUN = 4e5
#: Shares of the budget: for the quick anneal, for fitting stops in, and before the exact phase.
_QUICK, _FITTING, _BEFORE_EXACT = 0.02, 0.4, 0.88
#: Temperatures in mean legs: where the main, quick and exact phases begin, and where all end.
_HOT, _WARM, _COOL, _COLD = 2.0, 0.1, 0.04, 0.03
#: How often a solution that breaks an exact rule is mended, before stops are just dropped.
_REPAIRS = 3
#: The work between two offers, for each stop.
_WORK_TO_OFFER = 1e4

#: Anneals from a first annealer until a share of the budget. After each run it yields the best.
Method: TypeAlias = Callable[["FleetSearch", Annealer, float], Iterator[Annealer]]


def search_fleet(request: Request, method: Method) -> Iterator[Step]:
    if not np.isin(request.instance.calls, request.servable).any():
        yield {}
        return
    with WorkerPool(request.config.threads) as pool:
        yield from FleetSearch(request, pool).run(method)


def precompile_fleet_search() -> None:
    precompile_fleet(lambda request: search_fleet(request, FleetSearch.anneal))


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

    def annealer(self, start: Nodes) -> Annealer:
        return Annealer(self.packing, self.data, start, self.rng)

    def cooling(
        self, annealer: Annealer, until: float, heat: float = _HOT
    ) -> Iterator[tuple[float, float]]:
        """Yield how far a phase has got, and its temperature, until a share of the budget.

        It begins at `heat` times the cost of a leg.
        """
        leg, began = annealer.mean_leg(), self.progress
        while (progress := self.progress) < until:
            share = (progress - began) / (until - began)
            yield share, leg * heat * (_COLD / heat) ** share

    def anneal(self, annealer: Annealer, until: float, heat: float = _HOT) -> Iterator[Annealer]:
        """The method of `local`."""
        threads = ParallelAnnealing(annealer, self.pool, self.rng)
        for _, temperature in self.cooling(annealer, until, heat):
            self.work += threads.run(WORK_PER_RUN, temperature)
            yield annealer

    def run(self, method: Method) -> Iterator[Step]:
        best = self.annealer(self._incumbent())
        yield self._offer(best)
        if self.packing.is_small:
            best = self._exact_annealer()
            yield from self._follow(self._try_hard(best))
        else:
            if not self.request.instance.legs.complete:
                relaxed = Annealer(self.packing, self.packing.relaxed(), best.best, self.rng)
                yield from self._follow(self.anneal(relaxed, 0.5))
                best = self.annealer(self._incumbent())
            yield from self._follow(self.anneal(best, self.progress + _QUICK, heat=_WARM))
            best = self.annealer(best.best)
            yield from self._follow(self._fit_in(best, _FITTING))
            best = self.annealer(best.best)
            best.price_absences()
            until = 1 if self.packing.is_exact else _BEFORE_EXACT
            yield from self._follow(method(self, best, until))
            if not self.packing.is_exact:
                best = self._exact_annealer()
                yield from self._follow(self.anneal(best, 1.0, heat=_COOL))
        while self.work < self._most_work:  # the engine ends the search, and says at which limit
            self.work += best.run(WORK_PER_RUN / 10, 0.0)
            yield self._offer(best)

    def _incumbent(self) -> Nodes:
        return self.packing.successors(self.request.best_rounds or {})

    def _exact_annealer(self) -> Annealer:
        """Go on from the incumbent, with rules that err on the side of allowing a route."""
        data, evaluator = self.packing.data, None
        if not self.packing.is_exact:
            evaluator = self.request.evaluator
            data = _stretched(data, 0.995 if data.settings[0].fuzzy else 1.0)
        annealer = Annealer(self.packing, data, self._incumbent(), self.rng, evaluator)
        status = annealer.status
        status.mean_leg = annealer.mean_leg()
        if self.packing.is_small:
            status.unchecked_share, status.doubt = 0.5, NEVER
        elif not data.settings[0].plain:
            status.unchecked_share = 0.02
        return annealer

    def _try_hard(self, annealer: Annealer) -> Iterator[Annealer]:
        """With few stops, jump between hot and cold, and price every new route exactly."""
        scale = max(annealer.status.mean_leg, abs(annealer.total.score) / len(self.packing.calls))
        while self.progress < 1:
            annealer.status.counts_absences = annealer.best_total.missed and self.rng.random() < 0.5
            self.work += annealer.run(WORK_PER_RUN / 10, scale * 10 ** self.rng.uniform(-2, 0.3))
            yield annealer

    def _fit_in(self, annealer: Annealer, share: float) -> Iterator[Annealer]:
        """Serve more stops, and then take a dear vehicle away and try to serve as many again.

        A change is accepted if the stops that it leaves out have been left out less often.
        """
        annealer.status.counts_absences = annealer.status.stops_when_served = True
        temperature, until = 0.1 * annealer.mean_leg(), share + (1 - share) * self.progress
        while self.progress < until:
            if not annealer.total.missed:
                if (route := self._dispensable(annealer)) == NONE:
                    return
                successors = annealer.current
                successors[self.packing.starts[route]] = NONE
                annealer.status.most_routes = annealer.total.used - 1
                annealer.restart(successors)
            self.work += annealer.run(WORK_PER_RUN, temperature)
            yield annealer

    def _dispensable(self, annealer: Annealer) -> int:
        """Return the route whose vehicle costs most for each stop, if that may be spared."""
        routes, vehicles = annealer.state.routes, self.data.vehicles
        used = np.flatnonzero((routes.stops > 0) & ~vehicles.underway)
        if len(used) < 2:
            return NONE
        route = int(used[(vehicles.fixed_cost[used] / routes.stops[used]).argmax()])
        is_dear = vehicles.fixed_cost[route] > 10 * annealer.mean_leg()
        has_room = routes.room[used].sum() >= vehicles.capacity[route]
        return route if is_dear and (has_room or self.data.settings[0].loads_vary) else NONE

    def _follow(self, phase: Iterator[Annealer]) -> Iterator[Step]:
        """Offer a phase's best now and then, since that takes time, and at its end."""
        is_counted, best = self.request.config.iteration_limit is not None, None
        interval = _WORK_TO_OFFER * (200 + len(self.packing.calls))
        interval *= math.sqrt(rows_per_route(self.request.instance))
        for best in phase:
            is_due = self.work - self._offered_at > interval or self.progress >= 1
            is_new = best.best is not self._offered
            yield self._offer(best) if is_counted or (is_new and is_due) else None
        if best is not None and best.best is not self._offered:
            yield self._offer(best)

    def _offer(self, annealer: Annealer) -> Rounds:
        """Return an annealer's best. If it breaks an exact rule, first try again with more care."""
        began, evaluator = time.perf_counter(), self.request.evaluator
        may_repair = annealer.data is self.data and not annealer.status.checks_prices
        for attempt in range(1 + _REPAIRS):
            rounds: Rounds = self.packing.rounds(annealer.best)
            if all(price.cost < math.inf for price in evaluator.prices(rounds.items())):
                break
            if not may_repair or attempt == _REPAIRS:
                rounds = drop_violations(evaluator, rounds)
                break
            self._take_more_care(annealer)
        self._offers, self._offered, self._offered_at = self._offers + 1, annealer.best, self.work
        self._seconds_to_offer = min(time.perf_counter() - began, self._seconds / 30)
        return rounds

    def _take_more_care(self, annealer: Annealer) -> None:
        """Let the kernel's legs take a little longer, and mend an annealer's best to suit."""
        stretch = self.data.vehicles.stretch[0]
        self.data = _stretched(self.data, stretch + np.clip(stretch - 1, 0.001, 0.01))
        repaired = self.annealer(annealer.best)
        annealer.adopt(self.data)
        annealer.consider(repaired.best, repaired.best_total)


def _most_work(stops: int, request: Request) -> float:
    """Without a time limit, about a second for 100 stops. With one, enough to converge."""
    seconds = 0.1 if stops <= MOST_SMALL else min(0.06 + (stops / 100) ** 1.5, stops / 100, 30)
    if request.config.time_limit is not None:
        seconds *= max((stops / MOST_SMALL) ** 3, 1)
    return float(seconds * WORK_PER_SECOND)


def _stretched(data: Data, stretch: float) -> Data:
    vehicles = data.vehicles.copy()
    vehicles.least_time *= stretch / vehicles.stretch
    vehicles.stretch = stretch
    return data._replace(vehicles=vehicles)
