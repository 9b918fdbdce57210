"""The day's rules as the kernels know them: what a route costs, and whether it is allowed.

This mirrors `evaluation.schedule` for one route, with `Surrogate` in place of the plugins. Breaks
are placed by keeping, for each number of breaks taken, the label that has got furthest.
"""

import math

from fuzzyroute.solvers.runtime.jit import inline, routine
from fuzzyroute.solvers.vrp.arrays import (
    CAPACITY,
    CHEAPEST,
    COLLECTED,
    DEMAND,
    DISTANCE,
    INDEX,
    LAST,
    NEVER,
    NONE,
    PICKUP,
    SERVICE,
    SETUP,
    SPREAD,
    TARIFF,
    TIME,
    TRANSFER,
    TYPICAL,
    Data,
    Record,
    State,
)
from fuzzyroute.solvers.vrp.legs import driven, look_up, period_at

#: Under periods, this many departures between the earliest and the latest are tried.
_DEPARTURES = 4


@routine
def route_cost(data: Data, state: State, route: int, thorough: bool) -> float:
    """Return what a route costs, or infinity. `state` gets its figures, or a stop at fault."""
    vehicle, status, settings = data.vehicles[route], state.status[0], data.settings[0]
    status.culprit, figures = NONE, state.figures[LAST]
    if settings.loads_vary and not _loads_fit(data, state, vehicle):
        return math.inf
    lenient = vehicle.underway and _only_delivers(data, state, vehicle)
    if not (vehicle.chooses_departure and (len(data.periods) or data.windows.shape[1] > 1)):
        return _drive(data, state, route, vehicle.earliest, lenient)
    last = _latest_departure(data, state, vehicle)
    best = _drive(data, state, route, last, lenient)
    if best < math.inf and figures.idle > 0 and vehicle.waiting_cost >= vehicle.time_cost:
        return best  # to leave earlier is to wait longer
    # The other end of the range comes next, then the departure so far, then some in between.
    state.figures[CHEAPEST] = figures
    first = min(_earliest_departure(data, state, vehicle), last)
    for attempt in range(2 + _DEPARTURES * thorough if len(data.periods) else 1):
        departure = first + (last - first) * max(attempt - 1, 0) / (_DEPARTURES + 1)
        if attempt == 1:
            departure = state.routes[route].departure
        if departure < last and (attempt == 0 or departure > first):
            cost = _drive(data, state, route, departure, lenient)
            if cost < best:
                best, state.figures[CHEAPEST] = cost, figures
    state.figures[LAST] = state.figures[CHEAPEST]
    return best


@inline
def ranked_duration(data: Data, index: float) -> float:
    if not len(data.link):
        return index
    position = max(index, 0.0) / data.settings[0].link_step
    below = int(min(position, len(data.link) - 2))
    ranked: float = data.link[below] + (position - below) * (
        data.link[below + 1] - data.link[below]
    )
    return ranked


@inline
def service_start(data: Data, node: int, arrival: float) -> tuple[float, float]:
    """Return the opening and closing of the first window that an arrival meets, or of the last."""
    window = 0
    while window < data.windows.shape[1] - 1 and arrival > data.windows[node, window, 1]:
        window += 1
    return data.windows[node, window, 0], data.windows[node, window, 1]


@inline
def _loads_fit(data: Data, state: State, vehicle: Record) -> bool:
    for kind in range(data.loads.shape[2]):  # noqa: SIM110 (numba has no generators)
        if not trace_loads(data, state, vehicle, kind):
            return False
    return True


@routine
def trace_loads(data: Data, state: State, vehicle: Record, kind: int) -> bool:
    """Tell whether a kind of load always fits. Each node's `peak` gets the load as it is left."""
    nodes, notes, loads, stops = state.nodes, state.notes, data.loads, data.settings[0].stops
    level = collected = loads[vehicle.start, COLLECTED, kind]
    node = nodes[vehicle.start].next
    while vehicle.underway and node != vehicle.end:
        level += loads[node, DEMAND, kind] * data.stops[node].aboard
        node = nodes[node].next
    trip = vehicle.start
    while trip != vehicle.end:
        node = nodes[trip].next
        while node < stops:
            if data.stops[node].from_home:
                if vehicle.underway and trip == vehicle.start:
                    state.status[0].culprit = node
                    return False
                level += loads[node, DEMAND, kind]
            node = nodes[node].next
        notes[trip].peak = fullest = level
        node = nodes[trip].next
        while node < stops:
            collected += loads[node, PICKUP, kind]
            level += loads[node, PICKUP, kind] + loads[node, TRANSFER, kind]
            level -= loads[node, DEMAND, kind]
            notes[node].peak, fullest = level, max(fullest, level)
            node = nodes[node].next
        if fullest > loads[vehicle.start, CAPACITY, kind]:
            return False
        trip, level, collected = node, level - collected, 0.0
    return True


@inline
def _only_delivers(data: Data, state: State, vehicle: Record) -> bool:
    """Tell whether a vehicle under way has no stop but those whose goods are on board."""
    node = state.nodes[vehicle.start].next
    while data.stops[node].aboard:
        node = state.nodes[node].next
    return bool(node == vehicle.end)


@routine
def _latest_departure(data: Data, state: State, vehicle: Record) -> float:
    """Return about the last departure that is in time. If any is, the last that is worth trying."""
    node, due, last_opening = vehicle.end, NEVER, vehicle.earliest
    while node != vehicle.start:
        due -= _work_at(data, state, vehicle, node)
        windows = data.windows[node]
        window = len(windows) - 1
        while window and windows[window, 0] > due:
            window -= 1
        due, last_opening = min(due, windows[window, 1]), max(last_opening, windows[window, 0])
        node = state.nodes[node].previous
        due -= _time_to_arrive(data, state, vehicle, node, due)
    if due > NEVER / 2:  # look as far as times go on changing
        due, cycle = last_opening, data.settings[0].cycle
        if len(data.periods):
            due = due + cycle if cycle < NEVER else max(due, data.periods[-1].start)
    return float(max(due - 1e-10 * abs(due), vehicle.earliest))


@routine
def _earliest_departure(data: Data, state: State, vehicle: Record) -> float:
    """Return the first departure that is worth trying. If waiting is paid, it avoids all of it."""
    is_paid = vehicle.waiting_cost >= vehicle.time_cost and data.windows.shape[1] == 1
    node, moment = state.nodes[vehicle.start].next, -NEVER
    if not is_paid:
        opens = data.stops[node].opens
        moment = opens - 3 * _time_to_arrive(data, state, vehicle, vehicle.start, opens)
    node = vehicle.end
    while is_paid and node != vehicle.start:
        moment = max(moment - _work_at(data, state, vehicle, node), data.stops[node].opens)
        node = state.nodes[node].previous
        moment -= _time_to_arrive(data, state, vehicle, node, moment)
    return float(max(moment, vehicle.earliest))


@inline
def _work_at(data: Data, state: State, vehicle: Record, node: int) -> float:
    nodes, work = state.nodes, data.work[vehicle.type, node]
    time: float = work[SERVICE].time + work[SERVICE].spread
    if nodes[nodes[node].previous].row != nodes[node].row:
        time += work[SETUP].time + work[SETUP].spread
    return time


@routine
def _time_to_arrive(data: Data, state: State, vehicle: Record, tail: int, moment: float) -> float:
    """Return how long a gap's leg takes if it ends at a moment, with no spread pooled away."""
    row, next_row = state.nodes[tail].row, state.nodes[state.nodes[tail].next].row
    slowness: float = vehicle.slowness * vehicle.stretch
    state.status[0].work += 2
    spread = look_up(data, 0, SPREAD, row, next_row) if data.settings[0].pooled else 0.0
    if len(data.periods):
        return spread * slowness + driven(data, TIME, row, next_row, slowness, moment, -1)
    return (spread + look_up(data, 0, TIME, row, next_row)) * slowness


@routine
def _drive(data: Data, state: State, route: int, departure: float, lenient: bool) -> float:
    vehicle, status, settings = data.vehicles[route], state.status[0], data.settings[0]
    nodes, labels, driving = state.nodes, state.labels, state.clocks[-1, 0]
    low = high = _set_out(data, state, vehicle, departure)
    _reset(driving, 0.0)
    index = distance = charged = served = 0.0
    node, has_arrived = vehicle.start, False
    while True:  # by turns, a leg and the work after it
        status.work += 1 + high - low + (len(data.periods) > 0)
        if vehicle.breaks and node != vehicle.end:
            high = _take_breaks(data, state, vehicle, low, high)
        if not has_arrived:
            tail, node = nodes[node].row, nodes[node].next
            for taken in range(low, high + 1):
                leg = _travel(data, state, vehicle, taken, tail, nodes[node].row)
            _add(driving, leg[0], leg[1])
            index, distance, charged = index + leg[2], distance + leg[3], charged + leg[4]
        else:
            first_part = SETUP + (tail == nodes[node].row)
            work = data.work[vehicle.type, node]
            for taken in range(low, high + 1):
                _wait(data, state, taken, node, lenient)
                for part in range(first_part, SERVICE + 1):
                    _pass(state, taken, work[part].time, work[part].spread, work[part].typical)
            for part in range(first_part, SERVICE + 1):
                index, served = index + work[part].index, served + work[part].typical
            while low <= high and not _may_go_on(data, state, vehicle, low, node, lenient):
                low += 1
            if low > high:
                status.culprit = node
                return math.inf
            if node == vehicle.end:
                break
        has_arrived = not has_arrived

    label, figures, shift = labels[low], state.figures[LAST], 0.0
    if vehicle.chooses_departure and not len(data.periods):
        shift = min(label.slack, max(label.waited, label.idle))
    figures.departure, figures.idle = departure + shift, max(label.idle - shift, 0.0)
    figures.index, figures.ranked = index, ranked_duration(data, index)
    figures.driving, figures.distance = _quantile(settings, driving), distance
    if not lenient and (
        _by(data, state, low) - departure - min(shift, label.waited) > vehicle.max_duration
        or figures.driving > vehicle.max_driving
        or distance > vehicle.max_distance
    ):
        return math.inf
    figures.cost = (
        vehicle.fixed_cost
        + vehicle.time_cost * figures.ranked
        + vehicle.waiting_cost * figures.idle
        + vehicle.distance_cost * charged / data.layers[0, TARIFF].scale
        + vehicle.service_surcharge * served
        + label.late_cost
    )
    return float(figures.cost)


@inline
def _set_out(data: Data, state: State, vehicle: Record, departure: float) -> int:
    """Begin a label, past the breaks that close before the vehicle leaves. Return its number."""
    taken = 0
    while taken < vehicle.breaks:
        rest = data.stops[vehicle.first_break + taken]
        if rest.always or departure < rest.closes - 1e-9 * abs(rest.closes):
            break
        taken += 1
    label = state.labels[taken]
    label.alive, label.typical, label.slack = True, departure, NEVER
    label.idle = label.waited = label.late_cost = 0.0
    _reset(state.clocks[taken, 0], departure)
    _reset(state.clocks[taken, 1], -math.inf)
    return taken


@inline
def _may_go_on(
    data: Data, state: State, vehicle: Record, taken: int, node: int, lenient: bool
) -> bool:
    """Tell whether a label is in time, and has not missed its next break."""
    if not state.labels[taken].alive or taken == vehicle.breaks or lenient:
        return bool(state.labels[taken].alive)
    rest, by = data.stops[vehicle.first_break + taken], _by(data, state, taken)
    if by > rest.closes or (rest.always and node == vehicle.end):
        return False
    if node == vehicle.end:  # to leave later must not make the break fall due
        label = state.labels[taken]
        label.slack = min(label.slack, label.waited + rest.closes - by)
    return True


@routine
def _take_breaks(data: Data, state: State, vehicle: Record, low: int, high: int) -> int:
    """Let each label take its next break here, if that is better. Return the highest label."""
    labels, clocks, taken = state.labels, state.clocks, low
    while taken <= high and taken < vehicle.breaks:
        node, by = vehicle.first_break + taken, _by(data, state, taken)
        opens, closes = service_start(data, node, by)
        duration, after = data.stops[node].least_work, taken + 1
        if labels[taken].alive and by <= closes:
            is_first = after > high or not labels[after].alive
            if is_first or max(by, opens) + duration < _by(data, state, after):
                labels[after] = labels[taken]
                clocks[after, 0], clocks[after, 1] = clocks[taken, 0], clocks[taken, 1]
                _wait(data, state, after, node, False)
                _pass(state, after, duration, 0.0, duration)
                high = max(high, after)
        taken += 1
    return high


@inline
def _travel(
    data: Data, state: State, vehicle: Record, taken: int, tail: int, head: int
) -> tuple[float, float, float, float, float]:
    """Drive a leg. Return its time, spread, index, distance and tariff."""
    settings, slowness, layers = data.settings[0], vehicle.slowness, 0
    cautious = slowness * vehicle.stretch
    if len(data.periods):
        by, leaves = _by(data, state, taken), state.labels[taken].typical
        layers = data.periods[period_at(data.periods, settings.cycle, leaves)[0]].layers
        time = typical = driven(data, TIME, tail, head, cautious, by, 1)
        if settings.fuzzy:
            typical = driven(data, TYPICAL, tail, head, slowness, leaves, 1)
        whole = look_up(data, layers, TYPICAL, tail, head)
        if whole > 0:
            slowness = typical / whole
    else:
        time = look_up(data, 0, TIME, tail, head) * cautious
        typical = look_up(data, 0, TYPICAL, tail, head) * slowness
    spread = look_up(data, layers, SPREAD, tail, head) * cautious if settings.pooled else 0.0
    _pass(state, taken, time, spread, typical)
    index = look_up(data, layers, INDEX, tail, head) * slowness
    distance = look_up(data, layers, DISTANCE, tail, head)
    return time, spread, index, distance, look_up(data, layers, TARIFF, tail, head)


@inline
def _wait(data: Data, state: State, taken: int, node: int, lenient: bool) -> None:
    """Meet a node's window. The opening becomes a candidate, unless it can never be the latest."""
    label, by = state.labels[taken], _by(data, state, taken)
    opens, closes = service_start(data, node, by)
    if by > closes:
        label.late_cost += (by - closes) * data.stops[node].late_cost
        label.alive &= by <= data.stops[node].closes or (lenient and by < NEVER)
    label.slack = min(label.slack, label.waited + max(closes - by, 0.0))
    if opens > label.typical:
        label.idle += opens - label.typical
        label.typical = opens
    clock, rival = state.clocks[taken, 0], state.clocks[taken, 1]
    if opens >= by:
        label.waited += opens - by
        _reset(clock, opens)
        rival.time = -math.inf
    elif opens > clock.time and opens > rival.time:
        if _quantile(data.settings[0], clock) == by:
            state.clocks[taken, 1] = clock
        _reset(clock, opens)


@inline
def _pass(state: State, taken: int, time: float, spread: float, typical: float) -> None:
    state.labels[taken].typical += typical
    _add(state.clocks[taken, 0], time, spread)
    if state.clocks[taken, 1].time > -math.inf:
        _add(state.clocks[taken, 1], time, spread)


@inline
def _by(data: Data, state: State, taken: int) -> float:
    """Return the latest of a label's candidates, at `on_time`."""
    by = _quantile(data.settings[0], state.clocks[taken, 0])
    if state.clocks[taken, 1].time > -math.inf:
        by = max(by, _quantile(data.settings[0], state.clocks[taken, 1]))
    return by


@inline
def _quantile(settings: Record, clock: Record) -> float:
    moment: float = clock.time
    if clock.spread > 0:
        pooled = math.sqrt(settings.rho * clock.spread**2 + (1 - settings.rho) * clock.squares)
        moment += settings.blend * pooled + (1 - settings.blend) * clock.widest
    return moment


@inline
def _add(clock: Record, time: float, spread: float) -> None:
    clock.time += time
    if spread > 0:
        clock.spread += spread
        clock.squares += spread * spread
        clock.widest = max(clock.widest, spread)


@inline
def _reset(clock: Record, moment: float) -> None:
    clock.time, clock.spread, clock.squares, clock.widest = moment, 0.0, 0.0, 0.0
