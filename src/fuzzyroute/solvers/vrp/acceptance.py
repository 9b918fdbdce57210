"""Whether the search moves to a changed solution.

Where the kernel's rules only approximate the plugins, it can decide on exact prices instead. It
keeps them in a hash table. An iteration that makes a promising route of unknown price is undone
and noted, Python prices all such routes at once, and the iteration is then repeated.
"""

import math

import numpy as np

from fuzzyroute.solvers.runtime.jit import inline, routine
from fuzzyroute.solvers.runtime.rng import uniform
from fuzzyroute.solvers.vrp.arrays import (
    CHANGED,
    CURRENT,
    NEVER,
    NONE,
    Data,
    Record,
    Records,
    State,
)

HASH_FACTOR = np.int64(0x5851F42D4C957F2D)
#: While absences have a price: how many stops may be out, and what each iteration adds to one's.
_MOST_MISSED, _GROWTH = 4, 0.003


@inline
def is_accepted(data: Data, state: State, ticket: int, seed: int, is_restart: bool) -> bool:
    """Price the changed solution, and decide."""
    status, current, changed = state.status[0], state.totals[CURRENT], state.totals[CHANGED]
    absences, service = _count_absences(data, state), _compare_service(changed, current)
    if status.counts_absences and service >= 0:
        service = int(np.sign(absences)) or service
    if status.absence_price:
        service = int(changed.missed > max(current.missed, _MOST_MISSED))
    if (service > 0 or changed.used > status.most_routes) and not is_restart:
        return False

    queried, is_known, surprise = status.queried, True, 0.0
    for route in state.touched[: status.touched]:
        record, saved = state.routes[route], state.saved_routes[route]
        record.price, record.ranked_price = record.cost, record.ranked
        if status.checks_prices and not is_restart:
            is_known &= _look_up_price(data, state, route)
            surprise += record.price - saved.price - record.cost + saved.cost
        changed.score += record.price - saved.price
    if data.settings[0].balance:
        before = 0.0 if is_restart else _longest(data, state.saved_routes)
        changed.score += data.settings[0].balance * (_longest(data, state.routes) - before)
    if is_restart:
        return True
    most = current.score - status.temperature * math.log(1 - uniform(state.rng))
    if status.absence_price:
        most -= absences
    elif service < 0:
        most = math.inf
    if is_known:
        if 0 < abs(surprise) < math.inf and status.doubt < NEVER:
            status.doubt += 0.01 * (abs(surprise) - status.doubt)
        return bool(changed.score < most)
    if changed.score < most + 2 * status.doubt:
        deferred = state.deferred[status.deferred]
        deferred.rng, deferred.seed = ticket, seed
        status.deferred += 1
    else:
        status.queried = queried
    return False


@inline
def _count_absences(data: Data, state: State) -> float:
    """Count the stops that were left out or taken in. Return how much more the absent weigh."""
    status, weight = state.status[0], 0.0
    for stop in state.pool[: status.pooled]:
        change = int(state.nodes[stop].route == NONE) - int(state.saved_nodes[stop].route == NONE)
        if change:
            count_absent(data.stops[stop], state.totals[CHANGED], change)
        if change and data.stops[stop].penalty == math.inf:
            if status.absence_price:
                weight += change * absence_price(data, state, stop)
            else:
                weight += change * state.notes[stop].absences
    return weight


@inline
def absence_price(data: Data, state: State, stop: int) -> float:
    """Return what it costs for now to leave out a required stop. That grows while it is out."""
    growth = 1 + _GROWTH * state.notes[stop].absences
    return float(state.status[0].absence_price * growth * (1 + data.stops[stop].remoteness))


@inline
def count_absent(stop: Record, total: Record, change: int) -> None:
    if stop.penalty < math.inf:
        total.score += change * stop.penalty
    else:
        total.missed += change * stop.calls
        total.priority += change * stop.priority


@inline
def _compare_service(one: Record, other: Record) -> int:
    """Return -1 if a total leaves out less than another, 1 if more, and otherwise 0."""
    if abs(one.priority - other.priority) > 1e-9 * (1 + other.priority):
        return -1 if one.priority < other.priority else 1
    return int(one.missed > other.missed) - int(one.missed < other.missed)


@inline
def beats(one: Record, other: Record) -> bool:
    service = _compare_service(one, other)
    return bool(service < 0 or (not service and one.score < other.score - 1e-13 * abs(one.score)))


@inline
def _longest(data: Data, routes: Records) -> float:
    longest = -math.inf
    for route, record in enumerate(routes):
        if record.stops or data.vehicles[route].underway:
            longest = max(longest, record.ranked_price)
    return longest if longest > -math.inf else 0.0


@routine
def _look_up_price(data: Data, state: State, route: int) -> bool:
    """Give a route its exact price. If that is not known, guess it and add a query."""
    record, saved, vehicle = state.routes[route], state.saved_routes[route], data.vehicles[route]
    if not (record.stops or vehicle.underway):
        return True
    queries, status = state.queries, state.status[0]
    key, length, node, is_same = np.int64(vehicle.kind + 1), 0, vehicle.start, True
    while True:
        is_same &= state.nodes[node].next == state.saved_nodes[node].next
        node = state.nodes[node].next
        key = (key ^ (key >> 29)) * HASH_FACTOR + data.stops[node].node
        if node == vehicle.end:
            break
        queries[status.queried + 3 + length] = data.stops[node].node
        length += 1
    if is_same:
        record.price, record.ranked_price = saved.price, saved.ranked_price
        return True
    key = (key ^ (key >> 29)) * HASH_FACTOR
    known = state.prices[(key >> 20) & (len(state.prices) - 1)]
    if known.key == key:
        record.price, record.ranked_price = known.price, known.ranked
        return True
    queries[status.queried], queries[status.queried + 1] = key, route
    queries[status.queried + 2] = length
    status.queried += 3 + length
    is_modelled = record.cost < math.inf and saved.cost < math.inf
    record.price = saved.price + (record.cost - saved.cost if is_modelled else 0.0)
    return False
