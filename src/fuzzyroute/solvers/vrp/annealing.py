"""The kernel's loop: ruin, recreate, and accept or undo, by simulated annealing."""

import math

import numpy as np

from fuzzyroute.solvers.runtime.jit import inline, kernel, routine
from fuzzyroute.solvers.runtime.references import by_reference
from fuzzyroute.solvers.runtime.rng import below, uniform
from fuzzyroute.solvers.vrp.acceptance import HASH_FACTOR, beats, count_absent, is_accepted
from fuzzyroute.solvers.vrp.arrays import (
    BEST,
    CHANGED,
    CURRENT,
    NONE,
    Data,
    Nodes,
    Records,
    State,
)
from fuzzyroute.solvers.vrp.recreate import recreate
from fuzzyroute.solvers.vrp.routes import add_to_pool, insert, measure, mend, touch
from fuzzyroute.solvers.vrp.ruin import inherit_routes, remove_strings

#: How many absent stops from anywhere an iteration tries to serve, besides those near its ruin.
_ABSENT_TRIED = 4
#: The share of iterations that take optional stops on even at a loss.
_EAGER = 0.3


@kernel
def anneal(data: Data, state: State, start: Nodes, work: float) -> None:
    """Iterate until so much work is done, or no more routes can be queried.

    If `start` gives each node's successor, the state is first set to that solution.
    """
    _iterate(by_reference(data), by_reference(state), start, work)


@inline
def _iterate(data: Data, state: State, start: Nodes, work: float) -> None:
    status, rng = state.status[0], state.rng
    repeats, status.deferred, status.queried = status.deferred, 0, 0
    until, number = status.work + work, 0
    is_restart = len(start) > 0
    while is_restart or (status.work < until and status.seeds and not _is_full(state)):
        if number < repeats and not is_restart:
            rng[0], seed = state.deferred[number].rng, state.deferred[number].seed
        else:
            rng[0] = rng[1] = rng[1] * np.uint64(HASH_FACTOR) + np.uint64(1)
            seed = 0 if is_restart else _next_seed(data, state)
        ticket, number = rng[0], number + 1
        state.totals[CHANGED] = state.totals[CURRENT]
        _draw_manner(data, state, is_restart)
        if is_restart:
            _restart(data, state, start)
        elif status.crossovers:
            status.crossovers -= 1
            inherit_routes(data, state, seed)
        else:
            remove_strings(data, state, seed)
            _add_absent(data, state)
        for position in range(status.touched):
            mend(data, state, state.touched[position])
        if not (is_restart and status.checks_prices):
            recreate(data, state)
        if is_accepted(data, state, ticket, seed, is_restart):
            _commit(data, state, is_restart)
        else:
            _copy_changes(data, state, state.saved_nodes, state.nodes, False)
        if status.counts_absences or status.absence_price:
            for stop in state.absent[: min(status.absent, 100)]:
                state.notes[stop].absences += 1 + data.stops[stop].priority
            status.complete += not state.totals[CURRENT].missed
        status.work += 30 + 8 * status.pooled
        status.iterations += 1
        status.touched = status.pooled = 0
        is_restart = False
    if status.at_best:
        _save_best(state)


@inline
def _is_full(state: State) -> bool:
    status = state.status[0]
    is_full = status.deferred == len(state.deferred) or status.queried > status.most_queried
    is_served = status.stops_when_served and not state.totals[CURRENT].missed
    return bool(is_served or (status.checks_prices and is_full))


@inline
def _next_seed(data: Data, state: State) -> int:
    """Sweep through the stops, so that one iteration finds the last one's legs in the cache."""
    status = state.status[0]
    if status.absent and uniform(state.rng) < (
        0.5 if status.counts_absences or status.absence_price else 0.05
    ):
        stop: int = state.absent[below(state.rng, status.absent)]
        if data.stops[stop].penalty == math.inf:
            return stop
    status.cursor = (status.cursor + 1) % status.seeds
    return int(state.seeds[below(state.rng, status.seeds) if status.crossovers else status.cursor])


@inline
def _draw_manner(data: Data, state: State, is_restart: bool) -> None:
    """Draw how closely this iteration's insertions follow the kernel's own rules and costs."""
    status, rng = state.status[0], state.rng
    status.unchecked = status.unfiltered = is_restart and status.checks_prices
    status.noise, status.eagerness = 0.0, 1.0
    if is_restart:
        return
    if status.unchecked_share and uniform(rng) < status.unchecked_share:
        status.unchecked, status.unfiltered = uniform(rng) < 0.7, uniform(rng) < 0.5
        status.noise = status.mean_leg * 10 ** (3.5 * uniform(rng) - 1.5)
    # Optional stops may pay together, though none does alone.
    if uniform(rng) < _EAGER:
        status.eagerness = 1 / (1 - uniform(rng))


@inline
def _add_absent(data: Data, state: State) -> None:
    status = state.status[0]
    for number in range(min(status.absent, _ABSENT_TRIED)):
        position = number if status.absent <= _ABSENT_TRIED else below(state.rng, status.absent)
        stop = state.absent[position]
        if data.stops[stop].penalty == math.inf or status.absent <= _ABSENT_TRIED:
            add_to_pool(data, state, stop)


@routine
def _restart(data: Data, state: State, successors: Nodes) -> None:
    """Clear the state, and then link the routes as one change."""
    nodes, status, total = state.nodes, state.status[0], state.totals[CHANGED]
    total.priority = total.score = 0.0
    total.missed = total.used = status.absent = 0
    for node in range(len(nodes)):
        nodes[node].route = state.saved_nodes[node].route = NONE
    for stop in range(len(state.pool)):
        if not data.stops[stop].is_delivery:
            _set_absent(state, stop, True)
            count_absent(data.stops[stop], total, 1)
            add_to_pool(data, state, stop)
    for route, vehicle in enumerate(data.vehicles):
        start, end, record = nodes[vehicle.start], nodes[vehicle.end], state.routes[route]
        start.next, end.previous, start.leave = vehicle.end, vehicle.start, vehicle.earliest
        start.route = end.route = route
        record.stops, record.locked = 0, False
        state.saved_routes[route].price = state.saved_routes[route].ranked_price = 0.0
        measure(data, nodes, vehicle.start)
        touch(state, route)
        node = successors[vehicle.start]
        while node != NONE and node != vehicle.end:
            insert(data, state, node, end.previous)
            node = successors[node]


@inline
def _commit(data: Data, state: State, is_restart: bool) -> None:
    status, totals = state.status[0], state.totals
    is_best = is_restart or beats(totals[CHANGED], totals[BEST])
    if status.at_best and not is_best:  # the best is written out only when the search leaves it
        _save_best(state)
    status.at_best = is_best
    totals[CURRENT] = totals[CHANGED]
    if is_best:
        totals[BEST] = totals[CHANGED]
    for stop in state.pool[: status.pooled]:
        is_absent = state.nodes[stop].route == NONE
        if is_absent != (state.saved_nodes[stop].route == NONE):
            _set_absent(state, stop, is_absent)
    _copy_changes(data, state, state.nodes, state.saved_nodes, True)


@inline
def _set_absent(state: State, stop: int, is_absent: bool) -> None:
    status, notes = state.status[0], state.notes
    status.absent += 1 if is_absent else -1
    position = status.absent - 1 if is_absent else notes[stop].position
    moved = stop if is_absent else state.absent[status.absent]
    state.absent[position], notes[moved].position = moved, position


@inline
def _copy_changes(data: Data, state: State, source: Records, target: Records, saves: bool) -> None:
    status = state.status[0]
    for route in state.touched[: status.touched]:
        vehicle = data.vehicles[route]
        if saves:
            state.routes[route].touched = False
            state.saved_routes[route] = state.routes[route]
        else:
            state.routes[route] = state.saved_routes[route]
        node = source[vehicle.start].next
        while node != vehicle.end:
            target[node] = source[node]
            node = source[node].next
        for node in range(vehicle.start, vehicle.end + 1):
            target[node] = source[node]
    for stop in state.pool[: status.pooled]:
        state.notes[stop].pooled = False
        if source[stop].route == NONE:
            target[stop] = source[stop]
            partner = data.stops[stop].partner
            if partner != NONE:
                target[partner] = source[partner]


@inline
def _save_best(state: State) -> None:
    for node, saved in enumerate(state.saved_nodes):
        state.best[node] = saved.next if saved.route >= 0 else NONE
