"""One solution under search: the kernel's state, and the exact prices that it asks for."""

import numpy as np

from fuzzyroute.evaluation.solution import Evaluator, Round, steps_per_batch
from fuzzyroute.solvers.runtime.rng import new_rng_state
from fuzzyroute.solvers.vrp import arrays
from fuzzyroute.solvers.vrp.acceptance import beats
from fuzzyroute.solvers.vrp.annealing import anneal
from fuzzyroute.solvers.vrp.arrays import BEST, CURRENT, NEVER, NONE, Data, Nodes, Record, records
from fuzzyroute.solvers.vrp.packing import Packing
from fuzzyroute.solvers.vrp.surrogate import TIE_BREAK

_NO_RESTART = np.zeros(0, dtype=np.int32)
_PRICES_KEPT, _MOST_DEFERRED = 2**17, 256
#: What the exact evaluation takes, in the kernel's units of work: for a call, and for a full batch.
_WORK_PER_CALL, _WORK_PER_BATCH = 1e5, 2e6
#: The price of an absence aims at this share of iterations with none, but is at least some legs.
_COMPLETE_SHARE, _LEAST_LEGS = 0.3, 3


class Annealer:
    """Anneals from a solution. With an evaluator, it decides on exact prices."""

    def __init__(
        self,
        packing: Packing,
        data: Data,
        start: Nodes,
        rng: np.random.Generator,
        evaluator: Evaluator | None = None,
    ) -> None:
        self.packing, self.data, self._evaluator = packing, data, evaluator
        self.state = arrays.new_state(data, new_rng_state(rng))
        self.status: Record = self.state.status[0]
        if evaluator is not None:
            room = steps_per_batch(packing.instance) // 2
            self.state = self.state._replace(
                prices=records(arrays.PRICE, _PRICES_KEPT),
                queries=np.zeros(2 * (room + 4 * len(data.stops)), dtype=np.int64),
                deferred=records(arrays.TICKET, _MOST_DEFERRED),
            )
            self.status.checks_prices, self.status.most_queried = True, room
        self.restart(start)
        self.best, self.best_total = self.state.best.copy(), self.state.totals[BEST].copy()

    @property
    def current(self) -> Nodes:
        """Each node's successor."""
        nodes = self.state.saved_nodes
        return np.where(nodes["route"] >= 0, nodes["next"], NONE).astype(np.int32)

    @property
    def total(self) -> Record:
        return self.state.totals[CURRENT]

    @property
    def rank(self) -> tuple[float, int, float]:
        """Lower is better."""
        return self.total.priority, self.total.missed, self.total.score

    def price_absences(self) -> None:
        """If all stops fit, let the search pass through solutions that leave a few out.

        Where vehicles are full or windows tight, few changes keep all stops served.
        """
        if not self.best_total.missed:
            self.status.mean_leg = self.mean_leg()
            self.status.absence_price = 2 * _LEAST_LEGS * self.status.mean_leg

    def clone(self, rng: np.random.Generator) -> "Annealer":
        """Return one that goes its own way from the same solution, by the kernel's prices."""
        clone = Annealer(self.packing, self.data, self.current, rng)
        clone.status.absence_price = self.status.absence_price
        clone.status.mean_leg = self.status.mean_leg
        return clone

    def mate_with(self, other: "Annealer", children: int) -> None:
        """Begin the next run with so many crossovers."""
        self.state = self.state._replace(mate=other.state.saved_nodes.copy())
        self.status.crossovers = children

    def restart(self, start: Nodes) -> None:
        """Go on from another solution. One that is priced exactly has to be allowed."""
        anneal(self.data, self.state, start, 0.0)
        if self._evaluator is not None:
            self._price_routes(self._evaluator)

    def adopt(self, data: Data) -> None:
        """Go on under other rules, and forget what was found by looser ones."""
        if self.data is not data:
            self.data = data
            self.restart(self.current)
            self.best, self.best_total = self.current, self.total.copy()

    def run(self, work: float, temperature: float) -> float:
        """Search for about so much work, and return how much was done."""
        before, self.status.temperature = self.status.work, temperature
        anneal(self.data, self.state, _NO_RESTART, float(work))  # an int would be compiled anew
        if self.status.absence_price:
            self._adapt_absence_price()
        if self._evaluator is not None and self.status.queried:
            self._answer_queries(self._evaluator)
        self.consider(self.state.best, self.state.totals[BEST])
        return float(self.status.work - before)

    def consider(self, successors: Nodes, total: Record) -> None:
        if beats(total, self.best_total):
            self.best, self.best_total = successors.copy(), total.copy()

    def mean_leg(self) -> float:
        """Return what a leg of the current solution costs on average."""
        routes, nodes = self.state.saved_routes, self.state.saved_nodes
        vehicles, link = self.data.vehicles, self.data.link
        costs = np.abs(nodes["cost"][nodes["route"] >= 0])
        costs = costs[(costs > 0) & (costs < NEVER)]
        if not len(costs):
            any_legs = np.abs(self.data.tables[0, 0]).clip(0, 1e9)
            return float(any_legs.mean() * vehicles.index_cost.mean())
        if len(link) and routes["index"].sum() > 0:
            added_by_link = vehicles.time_cost * (routes.ranked - link[0] - routes["index"])
            return float(abs(costs.sum() + added_by_link[routes.stops > 0].sum()) / len(costs))
        return float(costs.mean())

    def _adapt_absence_price(self) -> None:
        status = self.status
        is_too_low = status.complete < _COMPLETE_SHARE * status.iterations
        price = status.absence_price * (1.1 if is_too_low else 0.95)
        status.absence_price = np.clip(price, _LEAST_LEGS * status.mean_leg, NEVER)
        status.complete = status.iterations = 0
        self.state.notes["absences"] *= 0.95

    def _answer_queries(self, evaluator: Evaluator) -> None:
        queries, position = self.state.queries[: self.status.queried].tolist(), 0
        asked: dict[int, Round] = {}
        while position < len(queries):
            key, route, length = queries[position : position + 3]
            position += 3 + length
            asked[key] = self.packing.vehicles[route], queries[position - length : position]
        keys = np.array(list(asked))
        costs, ranked, medians = np.transpose(evaluator.prices(asked.values()))
        slots, prices = (keys >> 20) & (_PRICES_KEPT - 1), self.state.prices
        prices["key"][slots], prices["ranked"][slots] = keys, ranked
        prices["price"][slots] = costs + TIE_BREAK * medians
        steps = sum(len(nodes) + 1 for _, nodes in asked.values())
        batches = steps / steps_per_batch(evaluator.instance)
        self.status.work += _WORK_PER_CALL + _WORK_PER_BATCH * batches

    def _price_routes(self, evaluator: Evaluator) -> None:
        state, vehicles = self.state, self.packing.vehicles
        rounds = self.packing.rounds(self.current)
        used = np.flatnonzero((state.routes.stops > 0) | self.data.vehicles.underway)
        prices = evaluator.prices((vehicle, rounds.get(vehicle, ())) for vehicle in vehicles[used])
        costs, ranked, medians = np.nan_to_num(np.reshape(prices, (-1, 3)).T, posinf=0.0)
        for routes in state.routes, state.saved_routes:
            routes.price = routes.ranked_price = 0.0
            routes.price[used], routes.ranked_price[used] = costs + TIE_BREAK * medians, ranked
        penalties = self.data.stops.penalty[state.absent[: self.status.absent]]
        longest = ranked.max() if len(ranked) else 0.0
        state.totals.score = state.routes.price.sum() + penalties[penalties < np.inf].sum()
        state.totals.score += self.data.settings[0].balance * longest
