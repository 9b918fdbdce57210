"""Insertion under any rules: list the gaps that may take a stop, and try the most promising."""

import math

from fuzzyroute.solvers.runtime.jit import inline, routine
from fuzzyroute.solvers.runtime.rng import uniform
from fuzzyroute.solvers.vrp.arrays import (
    CAPACITY,
    CHANGED,
    CHOSEN,
    DEMAND,
    DISTANCE,
    LAST,
    NEVER,
    NONE,
    PICKUP,
    SERVICE,
    SETUP,
    SKIPPED,
    TIME,
    TRANSFER,
    Data,
    Record,
    State,
)
from fuzzyroute.solvers.vrp.legs import driven, least_time, leg_cost, look_up
from fuzzyroute.solvers.vrp.routes import (
    insert,
    mend,
    overloaded,
    spare_reload,
    spare_vehicle,
    splice,
    unsplice,
    update_gaps,
)
from fuzzyroute.solvers.vrp.rules import ranked_duration, route_cost, service_start, trace_loads

_NEAR, _FAR, _SPARE = range(3)
#: Options are listed beyond those to be priced, since some will turn out not to be allowed.
_SPARE_OPTIONS = 4
_NEAR_ROUTES = 3


@routine
def insert_in_full(data: Data, state: State, node: int, most: float) -> None:
    """Insert a stop, with its shipment's other half or a reload, if that costs less than `most`."""
    status, routes = state.status[0], state.routes
    best = state.options[-1]
    best.cost, best.first = most, NONE
    if data.settings[0].balance:
        status.longest = -math.inf
        for record in routes:
            status.longest = max(status.longest, record.ranked)
    status.options_kept = data.settings[0].trials + _SPARE_OPTIONS
    if status.noise:
        status.options_kept = len(state.options) - 1
    status.visit += 1
    for group in _NEAR, _FAR, _SPARE:
        if group != _FAR or (best.first == NONE and data.stops[node].penalty == math.inf):
            status.options = 0
            for route in state.shortlist[: _shortlist(data, state, node, group)]:
                _list_options(data, state, node, route)
            _try_options(data, state)
    if best.first == NONE:
        return
    for new, tail in (best.second, best.second_tail), (best.first, best.first_tail):
        if new != NONE:
            insert(data, state, new, tail)
    route = state.nodes[node].route
    if status.unchecked:
        mend(data, state, route)
    else:
        update_gaps(data, state, route, state.figures[CHOSEN])


@inline
def _shortlist(data: Data, state: State, node: int, group: int) -> int:
    """Fill the shortlist with a group of routes, and return their number.

    Near routes are those through the stop's nearest neighbours, and those already touched.
    """
    status, count = state.status[0], 0
    if group == _NEAR:
        for other in data.neighbours[node]:
            count = _add_route(state, state.nodes[other].route, count)
            if count == min(_NEAR_ROUTES, state.totals[CHANGED].used):
                break
        for route in state.touched[: status.touched]:
            count = _add_route(state, route, count)
    elif group == _FAR:
        for route in range(len(state.routes)):
            count = _add_route(state, route, count)
    else:
        may_add = state.totals[CHANGED].used < status.most_routes
        for kind in range(len(data.kinds) - 1):
            route = spare_vehicle(data, state, kind)
            if route != NONE and (may_add or data.vehicles[route].underway):
                state.shortlist[count] = route
                count += 1
    return count


@inline
def _add_route(state: State, route: int, count: int) -> int:
    visit = state.status[0].visit
    if route < 0 or state.visits[route] == visit:
        return count
    state.visits[route], state.shortlist[count] = visit, route
    return int(count + (state.routes[route].stops > 0 and not state.routes[route].locked))


@inline
def _try_options(data: Data, state: State) -> None:
    """Cost the listed options in full, and keep the best in the list's last place."""
    nodes, status, settings = state.nodes, state.status[0], data.settings[0]
    best, allowed = state.options[-1], 0
    for option in state.options[: status.options]:
        if allowed == settings.trials or (settings.trials == 1 and option.cost >= best.cost):
            break
        if not status.unchecked:
            route = nodes[option.first_tail].route
            if option.second != NONE:
                splice(nodes, option.second, option.second_tail)
            splice(nodes, option.first, option.first_tail)
            option.cost = route_cost(data, state, route, False) - state.routes[route].cost
            option.cost -= state.notes[option.first_tail].bonus
            option.cost -= state.notes[nodes[option.first].next].bonus
            unsplice(nodes, option.first)
            if option.second != NONE:
                unsplice(nodes, option.second)
            if settings.balance:
                longer = state.figures[LAST].ranked - status.longest
                option.cost += settings.balance * max(longer, 0.0)
        allowed += option.cost < math.inf
        if option.cost < best.cost:
            state.options[-1], state.figures[CHOSEN] = option, state.figures[LAST]


@routine
def _list_options(data: Data, state: State, node: int, route: int) -> None:
    stop, vehicle, record = data.stops[node], data.vehicles[route], state.routes[route]
    nodes, notes, status, settings = state.nodes, state.notes, state.status[0], data.settings[0]
    if not data.suits[route, stop.requirement] or record.stops + stop.calls > vehicle.max_stops:
        return
    if record.cost == math.inf and not status.unchecked:
        return
    all_fit = record.room >= stop.size and not overloaded(data, nodes, vehicle, node)
    if settings.loads_vary:
        all_fit &= data.loads.shape[2] == 1 and not vehicle.underway
    elif not all_fit:
        return
    reload = spare_reload(state, vehicle)
    saving = vehicle.waiting_cost * record.idle - vehicle.fixed_cost * (not record.stops)
    is_filtered = settings.timed and not status.unfiltered and not stop.aboard
    tail, busy, is_marked = vehicle.start, 0.0, all_fit
    while tail != vehicle.end and not (is_filtered and nodes[tail].leave > stop.closes):
        status.work += 1
        gap = nodes[tail]
        is_promising = not (is_filtered and _is_late(data, vehicle, stop, gap, reload)) and (
            _detour_cost(data, vehicle, stop, gap) < _bound(data, state) + saving
        )
        if is_promising and not is_marked:
            _mark_room(data, state, vehicle, node)
            is_marked = True
        fits = all_fit or notes[tail].fits
        if is_promising and stop.partner != NONE and fits:
            _list_pairs(data, state, node, tail, saving, all_fit, is_filtered)
        elif is_promising and stop.partner == NONE:
            # The stop by itself, after a reload, and before one.
            with_reload = reload != NONE and (status.unchecked or not fits)
            for way in range(0 if fits else 1, 3 if with_reload else 1):
                first, second = ((node, NONE), (reload, node), (node, reload))[way]
                if way == 0 or _may_reload(state, vehicle, tail, way == 1):
                    _list_detour(data, state, first, second, tail, busy, is_filtered)
        tail = gap.next
        busy += gap.time + nodes[tail].work


@inline
def _is_late(data: Data, vehicle: Record, stop: Record, gap: Record, reload: int) -> bool:
    """Tell whether a stop in a gap, or what follows it, is late even at the least times."""
    if stop.opens > gap.due:
        return True
    if reload != NONE:  # the stop may be reached or left by way of it, on other legs
        return False
    arrival = gap.leave + least_time(data, vehicle, gap.row, stop.row)
    onward = stop.least_work + least_time(data, vehicle, stop.row, gap.next_row)
    return bool(arrival > stop.closes or max(arrival, stop.opens) + onward > gap.due)


@inline
def _detour_cost(data: Data, vehicle: Record, stop: Record, gap: Record) -> float:
    legs = leg_cost(data, vehicle, gap.row, stop.row)
    legs += leg_cost(data, vehicle, stop.row, gap.next_row)
    cost: float = legs + stop.index * vehicle.time_cost - gap.cost
    return cost


@inline
def _may_reload(state: State, vehicle: Record, tail: int, is_first: bool) -> bool:
    if is_first:
        return bool(tail < len(state.pool) or (vehicle.underway and tail == vehicle.start))
    return bool(state.nodes[tail].next < len(state.pool))


@routine
def _mark_room(data: Data, state: State, vehicle: Record, node: int) -> None:
    """Mark each gap that has room for a stop's demand and pickup, or for a shipment."""
    nodes, notes, stop, count = state.nodes, state.notes, data.stops[node], len(state.pool)
    tail, is_fetched = vehicle.start, not (vehicle.underway and stop.from_home)
    while tail != vehicle.end:
        is_fetched |= tail > vehicle.start
        notes[tail].fits, tail = is_fetched, nodes[tail].next
    for kind in range(0 if stop.aboard else data.loads.shape[2]):
        state.status[0].work += state.routes[nodes[vehicle.start].route].stops
        trace_loads(data, state, vehicle, kind)
        needs, capacity = data.loads[node, :, kind], data.loads[vehicle.start, CAPACITY, kind]
        tail, peak = vehicle.start, 0.0
        while tail != vehicle.end:  # a demand is on board since the trip began
            peak = notes[tail].peak if tail >= count else max(peak, notes[tail].peak)
            most = max(peak + needs[DEMAND], notes[tail].peak + needs[TRANSFER])
            notes[tail].fits &= most <= capacity
            tail = nodes[tail].next
        while needs[PICKUP] and tail != vehicle.start:  # and a pickup until it ends
            peak = peak if tail < count else 0.0
            tail = nodes[tail].previous
            peak = max(peak, notes[tail].peak)
            notes[tail].fits &= peak + needs[PICKUP] <= capacity


@inline
def _call(
    data: Data, vehicle: Record, row: int, leave: float, node: int
) -> tuple[float, float, float]:
    """Drive from a row to a node. Return the arrival, when the node is left, and the time spent."""
    stop, work = data.stops[node], data.work[vehicle.type, node]
    time = _time(data, vehicle, row, stop.row, leave)
    least = work[SERVICE].least + work[SETUP].least * (row != stop.row)
    arrival = leave + time
    return arrival, max(arrival, service_start(data, node, arrival)[0]) + least, time + least


@inline
def _time(data: Data, vehicle: Record, tail: int, head: int, leave: float) -> float:
    if len(data.periods):
        return driven(data, TIME, tail, head, vehicle.slowness * vehicle.stretch, leave, 1)
    return least_time(data, vehicle, tail, head)


@routine
def _list_pairs(
    data: Data, state: State, node: int, tail: int, saving: float, all_fit: bool, is_filtered: bool
) -> None:
    """List the places for a shipment's delivery, with its pickup in one gap."""
    nodes, pickup, status = state.nodes, data.stops[node], state.status[0]
    gap, delivery = nodes[tail], data.stops[pickup.partner]
    vehicle = data.vehicles[gap.route]
    arrival, leave, spent = _call(data, vehicle, gap.row, gap.leave, node)
    onward = _time(data, vehicle, pickup.row, gap.next_row, leave)
    if is_filtered and (arrival > pickup.closes or leave + onward > gap.due):
        return
    base = leg_cost(data, vehicle, gap.row, pickup.row) - gap.cost
    base += (pickup.index + delivery.index) * vehicle.time_cost + _late_cost(data, node, arrival)
    # The delivery follows the node `last`, which is left from `row` at `leave`.
    last, row, cost = tail, pickup.row, base
    while not (is_filtered and leave > delivery.closes):
        status.work += 1
        later = nodes[last]
        added = cost + leg_cost(data, vehicle, row, delivery.row)
        added += leg_cost(data, vehicle, delivery.row, later.next_row)
        if added < _bound(data, state) + saving:
            arrival, left, more = _call(data, vehicle, row, leave, pickup.partner)
            time = _time(data, vehicle, delivery.row, later.next_row, left)
            if not is_filtered or (arrival <= delivery.closes and left + time <= later.due):
                added += _late_cost(data, pickup.partner, arrival)
                more += spent + time - later.time + (onward - gap.time) * (last != tail)
                added = _estimate(data, state, last, added, left + time, more, NEVER)
                _add_option(state, added, node, tail, pickup.partner, last)
        head = later.next
        if head == vehicle.end or not (all_fit or state.notes[head].fits):
            break
        leave += onward if last == tail else later.time
        if is_filtered and leave > later.due:
            break
        leave = max(leave + nodes[head].work, nodes[head].leave)
        last, row = head, nodes[head].row
        cost = base + leg_cost(data, vehicle, pickup.row, gap.next_row) - nodes[head].cost


@routine
def _list_detour(
    data: Data, state: State, first: int, second: int, tail: int, busy: float, is_filtered: bool
) -> None:
    """List one node, or two in a row, in a gap."""
    gap = state.nodes[tail]
    vehicle, record = data.vehicles[gap.route], state.routes[gap.route]
    row, leave, cost, spent, slack = gap.row, gap.leave, -gap.cost, 0.0, NEVER
    driving = distance = 0.0
    if record.stops or vehicle.underway:
        driving, distance = -gap.time, -look_up(data, 0, DISTANCE, gap.row, gap.next_row)
    spent = driving
    for node in first, second:
        if node != NONE:
            stop, left = data.stops[node], leave
            arrival, leave, more = _call(data, vehicle, row, left, node)
            if is_filtered and arrival > stop.closes:
                return
            cost += leg_cost(data, vehicle, row, stop.row) + stop.index * vehicle.time_cost
            cost += _late_cost(data, node, arrival)
            distance += look_up(data, 0, DISTANCE, row, stop.row)
            driving, spent, row = driving + arrival - left, spent + more, stop.row
            slack = min(slack, stop.closes - (arrival - gap.leave))
    onward = _time(data, vehicle, row, gap.next_row, leave)
    if is_filtered and (
        leave + onward > gap.due
        or spent + onward > record.spare_time
        or driving + onward > record.spare_driving
        or distance + look_up(data, 0, DISTANCE, row, gap.next_row) > record.spare_distance
    ):
        return
    cost += leg_cost(data, vehicle, row, gap.next_row)
    latest = min(slack, gap.due - gap.time - spent - onward) - busy
    cost = _estimate(data, state, tail, cost, leave + onward, spent + onward, latest)
    _add_option(state, cost, first, tail, second, tail)


@inline
def _late_cost(data: Data, node: int, arrival: float) -> float:
    cost: float = data.stops[node].late_cost
    return cost * max(arrival - data.windows[node, -1, 1], 0.0) if cost else 0.0


@routine
def _estimate(
    data: Data, state: State, tail: int, cost: float, arrival: float, spent: float, latest: float
) -> float:
    """Add to the cost of legs and work what else a detour seems to change.

    It takes `spent` more time, reaches the gap's head at `arrival`, and makes the vehicle leave
    by `latest`.
    """
    gap, settings, status = state.nodes[tail], data.settings[0], state.status[0]
    vehicle, record = data.vehicles[gap.route], state.routes[gap.route]
    if len(data.link) or settings.balance:
        index = cost / vehicle.time_cost if len(data.link) and not vehicle.distance_cost else spent
        ranked = ranked_duration(data, record.index + index)
        cost += vehicle.time_cost * (ranked - record.ranked - index)
        if settings.balance:
            cost += settings.balance * max(ranked - status.longest, 0.0)
    if not record.stops:
        cost += vehicle.fixed_cost
    elif vehicle.waiting_cost:
        finish, unhindered, node = state.nodes[vehicle.end].leave, arrival, gap.next
        while node != vehicle.end:
            unhindered += state.nodes[node].work + state.nodes[node].time
            node = state.nodes[node].next
        longer = max(unhindered - finish, 0.0)
        if vehicle.chooses_departure and record.idle:
            longer += max(record.departure - latest, 0.0)
        elif vehicle.chooses_departure:  # it may leave later, or earlier, without waiting
            longer = min(
                longer + max(record.departure - latest, 0.0),
                max(unhindered - latest - finish + record.departure, 0.0),
            )
        cost += vehicle.waiting_cost * max(longer - spent, -record.idle)
    cost += settings.late_cost * max(arrival - gap.timely, 0.0)
    if status.noise:
        cost += status.noise * (uniform(state.rng) - 0.5)
    return float(cost - state.notes[tail].bonus - state.notes[gap.next].bonus)


@inline
def _bound(data: Data, state: State) -> float:
    """Return a cost of legs and work past which an option would not be listed or tried."""
    options, status = state.options, state.status[0]
    if len(data.link) or status.noise:
        return math.inf
    bound: float = options[-1].cost if data.settings[0].trials == 1 else math.inf
    if status.options == status.options_kept:
        bound = min(bound, options[status.options - 1].cost)
    return float(bound + 2 * status.trail_weight)


@routine
def _add_option(
    state: State, cost: float, first: int, first_tail: int, second: int, second_tail: int
) -> None:
    """Keep the options in order of cost, and drop the dearest if there are too many."""
    options, status = state.options, state.status[0]
    position = status.options
    if position == status.options_kept:
        if not cost < options[position - 1].cost:
            return
        position -= 1
    if uniform(state.rng) < SKIPPED and state.routes[state.nodes[first_tail].route].stops:
        return
    status.options = position + 1
    while position and cost < options[position - 1].cost:
        options[position] = options[position - 1]
        position -= 1
    option = options[position]
    option.cost, option.first, option.first_tail = cost, first, first_tail
    option.second, option.second_tail = second, second_tail
