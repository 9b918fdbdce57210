"""Changes to routes, and the numbers at each gap that tell at once what cannot fit there."""

import math

from fuzzyroute.solvers.runtime.jit import inline, routine
from fuzzyroute.solvers.runtime.rng import below, uniform
from fuzzyroute.solvers.vrp.arrays import (
    CAPACITY,
    CHANGED,
    DEMAND,
    LAST,
    NEVER,
    NONE,
    SERVICE,
    SETUP,
    TIME,
    Data,
    Record,
    Records,
    State,
)
from fuzzyroute.solvers.vrp.legs import driven, least_time, leg_cost
from fuzzyroute.solvers.vrp.rules import route_cost, service_start


@inline
def splice(nodes: Records, node: int, tail: int) -> None:
    """Link a node in after another, and change nothing else."""
    head = nodes[tail].next
    nodes[node].previous, nodes[node].next = tail, head
    nodes[tail].next = nodes[head].previous = node


@inline
def unsplice(nodes: Records, node: int) -> None:
    tail, head = nodes[node].previous, nodes[node].next
    nodes[tail].next, nodes[head].previous = head, tail


@inline
def touch(state: State, route: int) -> None:
    if not state.routes[route].touched:
        status = state.status[0]
        state.routes[route].touched = True
        state.touched[status.touched] = route
        status.touched += 1


@inline
def count_stops(state: State, route: int, change: int) -> None:
    record = state.routes[route]
    state.totals[CHANGED].used += int(record.stops + change > 0) - int(record.stops > 0)
    record.stops += change
    touch(state, route)


@inline
def measure(data: Data, nodes: Records, tail: int) -> None:
    """Look up the leg of a gap that has changed."""
    gap = nodes[tail]
    vehicle, gap.next_row = data.vehicles[gap.route], nodes[gap.next].row
    gap.cost = leg_cost(data, vehicle, gap.row, gap.next_row)
    if data.settings[0].timed:
        gap.time = least_time(data, vehicle, gap.row, gap.next_row)


@routine
def insert(data: Data, state: State, node: int, tail: int) -> None:
    nodes = state.nodes
    splice(nodes, node, tail)
    nodes[node].route = nodes[tail].route
    measure(data, nodes, tail)
    measure(data, nodes, node)
    count_stops(state, nodes[tail].route, int(node < data.settings[0].stops))


@inline
def add_to_pool(data: Data, state: State, stop: int) -> None:
    if data.stops[stop].is_delivery:
        stop = data.stops[stop].partner
    if not state.notes[stop].pooled:
        status = state.status[0]
        state.notes[stop].pooled = True
        state.pool[status.pooled] = stop
        status.pooled += 1


@routine
def remove(data: Data, state: State, node: int) -> None:
    """Take a node out of its route. `mend` has to follow, and removes a shipment's other half."""
    nodes, is_stop = state.nodes, node < data.settings[0].stops
    unsplice(nodes, node)
    measure(data, nodes, nodes[node].previous)
    count_stops(state, nodes[node].route, -int(is_stop))
    nodes[node].route = NONE
    if is_stop:
        add_to_pool(data, state, node)


@inline
def spare_vehicle(data: Data, state: State, kind: int) -> int:
    """Return a vehicle of a kind that has no stops, or `NONE`."""
    for route in range(data.kinds[kind], data.kinds[kind + 1]):
        if not (state.routes[route].stops or state.routes[route].locked):
            return route
    return NONE


@inline
def spare_reload(state: State, vehicle: Record) -> int:
    for node in range(vehicle.start + 1, vehicle.end):
        if state.nodes[node].route == NONE:
            return node
    return NONE


@routine
def overloaded(data: Data, nodes: Records, vehicle: Record, extra: int) -> bool:
    """Tell whether a route's demands, with those of an extra stop if any, are too much."""
    for kind in range(1, data.loads.shape[2]):  # the route's `room` stands for the first kind
        load = 0.0 if extra == NONE else data.loads[extra, DEMAND, kind]
        node = nodes[vehicle.start].next
        while node != vehicle.end:
            load, node = load + data.loads[node, DEMAND, kind], nodes[node].next
        if load > data.loads[vehicle.start, CAPACITY, kind]:
            return True
    return False


@routine
def mend(data: Data, state: State, route: int) -> None:
    """Bring a changed route's numbers up to date, and remove stops until it is allowed."""
    vehicle, nodes, record = data.vehicles[route], state.nodes, state.routes[route]
    settings, status = data.settings[0], state.status[0]
    while True:
        status.work += record.stops
        if settings.restricted or settings.loads_vary or settings.paired:
            _remove_misfits(data, state, route)
        if settings.plain:
            is_allowed = _update_plain(data, state, route)
        else:
            is_allowed = _update_in_full(data, state, route) or status.unchecked
        is_allowed &= record.stops <= vehicle.max_stops
        if not settings.loads_vary:
            is_allowed &= record.room >= 0 and not overloaded(data, nodes, vehicle, NONE)
        if is_allowed or not record.stops:
            return
        culprit = status.culprit
        if not 0 <= culprit < settings.stops or uniform(state.rng) < 0.3:
            culprit = nodes[vehicle.start].next
            for _ in range(below(state.rng, record.stops)):
                culprit = nodes[culprit].next
        remove(data, state, culprit)


@routine
def _remove_misfits(data: Data, state: State, route: int) -> None:
    """Remove stops that do not suit the vehicle, lone halves of shipments, and idle reloads."""
    vehicle, nodes, notes, count = data.vehicles[route], state.nodes, state.notes, len(state.pool)
    node, position = nodes[vehicle.start].next, 0
    while node != vehicle.end:
        notes[node].key = position
        node, position = nodes[node].next, position + 1
    node = nodes[node].previous
    while node != vehicle.start:
        stop = data.stops[node]
        is_misfit = not data.suits[route, stop.requirement]  # both halves require the same
        if stop.partner != NONE:
            is_misfit |= nodes[stop.partner].route != route
            is_misfit |= (notes[stop.partner].key < notes[node].key) != stop.is_delivery
        if is_misfit:
            remove(data, state, node)
        node = nodes[node].previous
    node = nodes[node].next
    while vehicle.end > vehicle.start + 1 and node != vehicle.end:
        tail = nodes[node].previous
        follows_stop = tail < count or (vehicle.underway and tail == vehicle.start)
        if node >= count and not (follows_stop and nodes[node].next < count):
            remove(data, state, node)
        node = nodes[node].next


@inline
def _update_plain(data: Data, state: State, route: int) -> bool:
    vehicle, nodes, record = data.vehicles[route], state.nodes, state.routes[route]
    status, is_timed = state.status[0], data.settings[0].timed
    gap, room, index, leave = nodes[vehicle.start], vehicle.capacity, 0.0, vehicle.earliest
    if not record.stops:
        gap.cost = 0.0
    cost, status.culprit = gap.cost, NONE
    while True:
        node, stop = gap.next, data.stops[gap.next]
        if is_timed:
            if leave + gap.time > stop.closes and status.culprit == NONE:
                status.culprit = node
            leave = nodes[node].leave = max(leave + gap.time, stop.opens) + stop.least_work
        if node == vehicle.end:
            break
        gap = nodes[node]
        cost, room, index = cost + gap.cost, room - stop.size, index + stop.index
    due = NEVER
    while is_timed and node != vehicle.start:
        gap = nodes[nodes[node].previous]
        gap.due = min(data.stops[node].closes, due - data.stops[node].least_work)
        node, due = nodes[node].previous, gap.due - gap.time
    record.room = room
    record.cost = cost + index * vehicle.time_cost + vehicle.fixed_cost * (record.stops > 0)
    return bool(status.culprit == NONE)


@inline
def insert_plain(data: Data, state: State, node: int, tail: int) -> None:
    """Insert a stop that is known to fit, and update only the numbers that this changes."""
    nodes, stops = state.nodes, data.stops
    vehicle, record = data.vehicles[nodes[tail].route], state.routes[nodes[tail].route]
    record.cost += stops[node].index * vehicle.time_cost - nodes[tail].cost
    record.cost += vehicle.fixed_cost * (not record.stops)
    record.room -= stops[node].size
    due = nodes[tail].due
    insert(data, state, node, tail)
    record.cost += nodes[tail].cost + nodes[node].cost
    if not data.settings[0].timed:
        return
    nodes[node].due, nodes[node].leave, gap = due, -math.inf, nodes[tail]
    while gap.next != vehicle.end:
        leave = max(gap.leave + gap.time, stops[gap.next].opens) + stops[gap.next].least_work
        gap = nodes[gap.next]
        if leave == gap.leave:
            break
        gap.leave = leave
    while node != vehicle.start:
        due = min(stops[node].closes, nodes[node].due - nodes[node].time - stops[node].least_work)
        node = nodes[node].previous
        if due == nodes[node].due:
            break
        nodes[node].due = due


@inline
def _update_in_full(data: Data, state: State, route: int) -> bool:
    vehicle, figures = data.vehicles[route], state.figures[LAST]
    is_empty = not state.routes[route].stops
    if not is_empty or vehicle.underway:
        figures.cost = route_cost(data, state, route, False)
    if is_empty and (not vehicle.underway or figures.cost == math.inf):
        state.nodes[vehicle.start].cost = figures.cost = figures.driving = figures.distance = 0.0
        figures.ranked = figures.index = figures.idle = 0.0
        figures.departure = vehicle.earliest
    update_gaps(data, state, route, figures)
    return bool(figures.cost < math.inf)


@routine
def update_gaps(data: Data, state: State, route: int, figures: Record) -> None:
    """Bring the numbers of a route up to date that has been costed in full."""
    vehicle, nodes, record = data.vehicles[route], state.nodes, state.routes[route]
    slowness = vehicle.slowness * vehicle.stretch
    state.status[0].work += record.stops
    node, record.room, busy = vehicle.start, vehicle.capacity, 0.0
    while node != vehicle.end:
        gap, node = nodes[node], nodes[node].next
        if len(data.periods):
            gap.time = driven(data, TIME, gap.row, gap.next_row, slowness, gap.leave, 1)
        work = data.work[vehicle.type, node]
        least = work[SERVICE].least + work[SETUP].least * (gap.row != gap.next_row)
        nodes[node].work, arrival = least * (1 - 1e-6), gap.leave + gap.time
        nodes[node].leave = max(arrival, service_start(data, node, arrival)[0]) + least
        record.room -= data.stops[node].size
        busy += least + least_time(data, vehicle, gap.row, gap.next_row)
    due = timely = NEVER
    while node != vehicle.start:
        gap, work = nodes[nodes[node].previous], nodes[node].work
        gap.due = min(data.stops[node].closes, due - work)
        gap.timely = min(max(data.windows[node, -1, 1], gap.leave + gap.time), timely - work)
        time = gap.time
        if len(data.periods):
            time = driven(data, TIME, gap.row, gap.next_row, slowness, gap.due, -1)
        node, due, timely = nodes[node].previous, gap.due - time, gap.timely - gap.time

    record.cost, record.ranked, record.index = figures.cost, figures.ranked, figures.index
    record.departure, record.idle = figures.departure, figures.idle
    record.spare_time = vehicle.max_duration - busy * (record.stops > 0)
    record.spare_driving = vehicle.max_driving - figures.driving
    record.spare_distance = vehicle.max_distance - figures.distance
