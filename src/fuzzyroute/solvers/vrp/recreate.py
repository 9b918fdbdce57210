"""Put stops back, one by one, each where it costs least.

A plain problem needs only the gaps beside a stop's neighbours, each checked in constant time.
Otherwise the gaps of nearby routes are screened, and the most promising are tried in full.
"""

import math

from fuzzyroute.solvers.runtime.jit import inline, routine
from fuzzyroute.solvers.runtime.rng import below, uniform
from fuzzyroute.solvers.vrp.acceptance import absence_price
from fuzzyroute.solvers.vrp.arrays import (
    CHANGED,
    INDEX,
    INDEX_INTO,
    LAST,
    LEAST,
    LEAST_INTO,
    NONE,
    SKIPPED,
    TARIFF,
    Data,
    Record,
    State,
)
from fuzzyroute.solvers.vrp.legs import entry, leg_cost
from fuzzyroute.solvers.vrp.options import insert_in_full
from fuzzyroute.solvers.vrp.routes import (
    insert,
    insert_plain,
    mend,
    overloaded,
    spare_vehicle,
    update_gaps,
)
from fuzzyroute.solvers.vrp.rules import route_cost

#: Past this many, neighbours are looked at only until one has a gap that fits.
_ENOUGH_NEIGHBOURS = 20
#: The shares of iterations that look at every gap, and that begin by opening a route.
_WIDE, _OPEN = 0.02, 0.01


@routine
def recreate(data: Data, state: State) -> None:
    """Insert the pool's stops that have no route, as far as they fit and pay."""
    status = state.status[0]
    _sort_pool(data, state)
    is_wide = uniform(state.rng) < _WIDE
    if uniform(state.rng) < _OPEN * (4 if len(data.kinds) > 2 else 1):
        _open_route(data, state)
    for stop in state.pool[: status.pooled]:
        if state.nodes[stop].route != NONE:
            continue
        most = data.stops[stop].penalty * status.eagerness
        if status.absence_price and most == math.inf:
            most = absence_price(data, state, stop)
        if status.trail_weight:
            _lay_bonus(data, state, stop, status.trail_weight)
        if data.settings[0].plain:
            tail = _cheapest_gap(data, state, stop, most, is_wide)
            if tail != NONE:
                insert_plain(data, state, stop, tail)
        else:
            insert_in_full(data, state, stop, most)
        if status.trail_weight:
            _lay_bonus(data, state, stop, 0.0)
    if len(data.periods):
        _improve_departures(data, state)


@inline
def _improve_departures(data: Data, state: State) -> None:
    for route in state.touched[: state.status[0].touched]:
        record = state.routes[route]
        may_choose = data.vehicles[route].chooses_departure and record.stops
        if may_choose and route_cost(data, state, route, True) < record.cost:
            update_gaps(data, state, route, state.figures[LAST])


@inline
def _open_route(data: Data, state: State) -> None:
    """Give the first stop to a spare vehicle of any kind, which may pay only once others join."""
    status, node = state.status[0], state.pool[0]
    route = spare_vehicle(data, state, below(state.rng, len(data.kinds) - 1))
    may_add = route != NONE and state.totals[CHANGED].used < status.most_routes
    if may_add and status.pooled and state.nodes[node].route == NONE and status.temperature:
        insert(data, state, node, data.vehicles[route].start)
        if data.stops[node].partner != NONE:
            insert(data, state, data.stops[node].partner, node)
        mend(data, state, route)


@inline
def _sort_pool(data: Data, state: State) -> None:
    """Draw an order of insertion. Mostly the stops that matter more go first."""
    pool, notes, status = state.pool, state.notes, state.status[0]
    order = below(state.rng, 17 if data.settings[0].timed else 11)
    by_importance = uniform(state.rng) < 0.7
    for position in range(status.pooled):
        node = pool[position]
        if state.nodes[node].route != NONE:
            continue
        stop, key = data.stops[node], uniform(state.rng)
        if 4 <= order < 8:
            key = 1e-9 * key - stop.size
        elif 8 <= order < 11:
            key = stop.remoteness if order == 10 else -stop.remoteness
        elif order >= 11:
            closes = min(stop.closes, 1e9)
            key = 1e-6 * key + (closes - stop.opens, stop.opens, -closes)[(order - 11) // 2]
        notes[node].key = key
        while position and _goes_first(data, state, node, pool[position - 1], by_importance):
            pool[position] = pool[position - 1]
            position -= 1
        pool[position] = node


@inline
def _goes_first(data: Data, state: State, one: int, other: int, by_importance: bool) -> bool:
    if state.nodes[other].route != NONE:
        return True
    if by_importance:
        first, second = data.stops[one], data.stops[other]
        if (first.penalty < math.inf) != (second.penalty < math.inf):
            return bool(first.penalty > second.penalty)
        if first.priority != second.priority:
            return bool(first.priority > second.priority)
    return bool(state.notes[one].key < state.notes[other].key)


@inline
def _lay_bonus(data: Data, state: State, stop: int, weight: float) -> None:
    """Make a place beside each neighbour seem cheaper, by the trail between the two."""
    for rank in range(1, state.trails.shape[1]):
        state.notes[data.neighbours[stop, rank]].bonus = weight * state.trails[stop, rank]


@inline
def _cheapest_gap(data: Data, state: State, node: int, most: float, is_wide: bool) -> int:
    """Return the tail of the cheapest gap that takes a stop for less than `most`, or `NONE`."""
    nodes, routes, status, stop = state.nodes, state.routes, state.status[0], data.stops[node]
    best, least = NONE, most
    neighbours = data.neighbours[node]
    for rank in range(1, len(neighbours)):
        if rank > _ENOUGH_NEIGHBOURS and best != NONE:
            break
        other = nodes[neighbours[rank]]
        if other.route >= 0 and routes[other.route].room >= stop.size:
            for tail in neighbours[rank], other.previous:
                cost = _added_cost(data, state, node, tail, least)
                if cost < least:
                    best, least = tail, cost
    status.work += rank
    # The legs from and to a depot are long, and may pass close by.
    is_thorough = is_wide or (best == NONE and most == math.inf)
    for number in range(len(routes) if is_thorough else status.touched):
        route = number if is_thorough else state.touched[number]
        if not routes[route].stops or routes[route].room < stop.size or routes[route].locked:
            continue
        vehicle = data.vehicles[route]
        tail, last = vehicle.start, nodes[vehicle.end].previous
        while nodes[tail].leave <= stop.closes:
            status.work += 1
            cost = _added_cost(data, state, node, tail, least)
            if cost < least:
                best, least = tail, cost
            if tail == last:
                break
            tail = nodes[tail].next if is_thorough else last
    may_add = state.totals[CHANGED].used < status.most_routes
    for kind in range(len(data.kinds) - 1 if may_add else 0):
        vehicle = data.vehicles[data.kinds[kind]]
        if vehicle.capacity < stop.size or _round_trip(data, vehicle, stop) >= least:
            continue
        route = spare_vehicle(data, state, kind)
        if route != NONE:
            tail, fixed = data.vehicles[route].start, vehicle.fixed_cost
            cost = _added_cost(data, state, node, tail, least - fixed) + fixed
            if cost < least:
                best, least = tail, cost
    return best


@inline
def _round_trip(data: Data, vehicle: Record, stop: Record) -> float:
    start, end = data.stops[vehicle.start].row, data.stops[vehicle.end].row
    legs = leg_cost(data, vehicle, start, stop.row) + leg_cost(data, vehicle, stop.row, end)
    cost: float = legs + vehicle.fixed_cost
    return cost


@inline
def _added_cost(data: Data, state: State, node: int, tail: int, least: float) -> float:
    """Return what a stop adds in a gap; infinity if that is not less than `least`, or is late."""
    gap, stop = state.nodes[tail], data.stops[node]
    vehicle, row = data.vehicles[gap.route], stop.row
    legs = entry(data, INDEX_INTO, row, gap.row) + entry(data, INDEX, row, gap.next_row)
    cost: float = legs * vehicle.index_cost + stop.index * vehicle.time_cost - gap.cost
    if vehicle.distance_cost:
        charged = entry(data, TARIFF, gap.row, row) + entry(data, TARIFF, row, gap.next_row)
        cost += charged * vehicle.distance_cost
    if state.status[0].trail_weight:
        cost -= state.notes[tail].bonus + state.notes[gap.next].bonus
    if cost >= least:
        return math.inf
    if data.settings[0].timed:
        arrival = gap.leave + entry(data, LEAST_INTO, row, gap.row) * vehicle.least_time
        onward = stop.least_work + entry(data, LEAST, row, gap.next_row) * vehicle.least_time
        if arrival > stop.closes or max(arrival, stop.opens) + onward > gap.due:
            return math.inf
    if data.settings[0].restricted and (
        not data.suits[gap.route, stop.requirement]
        or state.routes[gap.route].stops >= vehicle.max_stops
        or overloaded(data, state.nodes, vehicle, node)
    ):
        return math.inf
    is_skipped = state.routes[gap.route].stops and uniform(state.rng) < SKIPPED
    return math.inf if is_skipped else cost
