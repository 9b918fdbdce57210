"""Several threads on one solution: each anneals the routes of one part of the map."""

import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Ints
from fuzzyroute.solvers.runtime.workers import WorkerPool
from fuzzyroute.solvers.vrp.acceptance import beats
from fuzzyroute.solvers.vrp.annealer import Annealer
from fuzzyroute.solvers.vrp.arrays import BEST, CURRENT, LOCKED, TOTAL

#: With fewer routes than this for each thread, every thread works on all of them.
_FEWEST_ROUTES = 3


class ParallelAnnealing:
    """Runs an annealer on a pool's threads. The parts are drawn anew for each run."""

    def __init__(self, annealer: Annealer, pool: WorkerPool, rng: np.random.Generator) -> None:
        self._annealer, self._pool, self._rng = annealer, pool, rng
        self._workers = [
            annealer.clone(rng)
            for _ in range(pool.size if pool.size > 1 and not annealer.status.checks_prices else 0)
        ]

    def run(self, work: float, temperature: float) -> float:
        """Like `Annealer.run`, with at least that much work on each thread."""
        main, workers = self._annealer, self._workers
        if not workers:
            return main.run(work, temperature)
        # Dividing and joining take a quarter of a usual run, so larger problems get longer ones.
        work *= min(max(len(main.packing.calls) / 100, 1), 3)
        is_divided = main.total.used >= _FEWEST_ROUTES * len(workers)
        owners = self._divide() if is_divided else None
        price = np.mean([worker.status.absence_price for worker in workers])
        for number, worker in enumerate(workers):
            worker.status.absence_price = price
            self._hand_over(worker, None if owners is None else owners != number)
        done = self._pool.map(lambda worker: worker.run(work, temperature), workers)
        if owners is None:
            ahead = workers[0]
            for worker in workers:
                main.consider(worker.state.best, worker.state.totals[BEST])
                ahead = worker if beats(worker.total, ahead.total) else ahead
            main.restart(ahead.current)
        else:
            total = main.total.copy()
            for name in TOTAL.names or ():
                total[name] += sum(w.state.totals[BEST][name] - main.total[name] for w in workers)
            every = np.arange(len(owners))
            main.consider(np.array([worker.state.best for worker in workers])[owners, every], total)
            main.restart(np.array([worker.current for worker in workers])[owners, every])
            absences = np.array([worker.state.notes["absences"] for worker in workers])
            for worker in workers:
                worker.state.notes["absences"] = absences[owners, every]
        return sum(done)

    def _divide(self) -> Ints:
        """Return the thread of each node. Routes are split by lines in a random direction."""
        main, count = self._annealer, len(self._workers)
        packing, routes = main.packing, main.state.nodes["route"]
        along = packing.points @ self._rng.normal(size=2)
        served = np.flatnonzero(routes[: len(along)] >= 0)
        sizes = np.bincount(routes[served], minlength=len(packing.vehicles))
        centres = np.bincount(routes[served], along[served], len(sizes)) / np.maximum(sizes, 1)
        partners = main.data.stops["partner"][: len(along)]
        along = np.where(partners >= 0, (along + along[partners]) / 2, along)
        along[served] = centres[routes[served]]
        lines = np.sort(along)[len(along) * np.arange(1, count) // count]
        of_routes = np.where(sizes, np.searchsorted(lines, centres), 0)
        of_routes[sizes == 0] = (np.arange((sizes == 0).sum()) + self._rng.integers(count)) % count
        owners = np.zeros(len(routes), dtype=np.int64)
        owners[: len(along)] = np.searchsorted(lines, along)
        own_nodes = packing.ends - packing.starts + 1  # each vehicle's start, reloads and end
        owners[len(along) : len(packing.nodes)] = np.repeat(of_routes, own_nodes)
        return owners

    def _hand_over(self, worker: Annealer, is_foreign: Bools | None) -> None:
        main, packing = self._annealer, self._annealer.packing
        worker.data = main.data
        worker.state = state = worker.state._replace(trails=main.state.trails)
        worker.status.trail_weight = main.status.trail_weight
        state.totals[:], worker.status.at_best = main.state.totals[CURRENT], True
        absent, seeds = main.state.absent[: main.status.absent], main.state.seeds
        for nodes, routes in (state.nodes, state.routes), (state.saved_nodes, state.saved_routes):
            nodes.view(np.uint8)[:] = main.state.nodes.view(np.uint8)
            routes.view(np.uint8)[:] = main.state.routes.view(np.uint8)
            if is_foreign is not None:
                nodes["route"][is_foreign], routes["locked"] = LOCKED, is_foreign[packing.starts]
        if is_foreign is not None:
            absent, seeds = absent[~is_foreign[absent]], seeds[~is_foreign[seeds]]
        worker.status.absent, worker.status.seeds = len(absent), len(seeds)
        state.absent[: len(absent)], state.seeds[: len(seeds)] = absent, seeds
        state.notes["position"][absent] = np.arange(len(absent))
