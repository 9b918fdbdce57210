"""The ways to take a solution apart.

The main one removes strings of stops from routes near one stop (Christiaens and Vanden Berghe,
2020). Now and then routes also exchange their tails, which no removal of a few stops can do.
"""

import math

from fuzzyroute.solvers.runtime.jit import inline, routine
from fuzzyroute.solvers.runtime.rng import below, uniform
from fuzzyroute.solvers.vrp.arrays import CHANGED, NONE, Data, State
from fuzzyroute.solvers.vrp.legs import least_time, leg_cost
from fuzzyroute.solvers.vrp.routes import (
    add_to_pool,
    count_stops,
    insert,
    measure,
    remove,
    spare_reload,
    spare_vehicle,
    splice,
    touch,
    unsplice,
)

_MEAN_REMOVED, _LONGEST_STRING = 10, 10
#: The chances that a string keeps a middle part, and that the part ends at any one stop.
_SPLIT, _SPLIT_ENDS = 0.5, 0.1
#: The chances of the other moves. That of emptying a route is divided by its stops.
_RECONNECT, _JOIN, _CHANGE_VEHICLE, _WHOLE_ROUTE = 0.6, 0.05, 0.015, 0.3
#: How many absent stops an iteration tries to serve, at most.
_MOST_ABSENT = 10
_ROUTES_TO_JOIN = 4
#: A crossover takes over at most this many routes.
_MOST_INHERITED = 8


@inline
def remove_strings(data: Data, state: State, seed: int) -> None:
    nodes, rng, status = state.nodes, state.rng, state.status[0]
    served, used = len(state.pool) - status.absent, max(state.totals[CHANGED].used, 1)
    longest = max(min(_LONGEST_STRING, served / used), 1.0)
    removed = min(_MEAN_REMOVED, 0.4 * served + 1) / (1 + 0.5 * data.settings[0].paired)
    strings = int(1 + uniform(rng) * max(4 * removed / (1 + longest) - 1, 1.0))
    again = 3 / used**2  # with few routes, one may lose several strings
    absent, first_cut = 0, NONE
    for stop in data.neighbours[seed]:
        route = nodes[stop].route
        if route == NONE and absent < _MOST_ABSENT and not state.notes[stop].pooled:
            add_to_pool(data, state, stop)
            absent += 1
        if route < 0 or (state.routes[route].touched and uniform(rng) > again):
            continue
        stops = state.routes[route].stops
        if first_cut == NONE and uniform(rng) < _WHOLE_ROUTE / stops:
            _remove_route(data, state, route)
            first_cut = data.vehicles[route].start
            continue
        cut = _remove_string(data, state, stop, int(1 + uniform(rng) * min(stops, longest)))
        if first_cut == NONE:
            first_cut = cut
        elif nodes[first_cut].route >= 0 and uniform(rng) < _RECONNECT:
            _reconnect(data, state, first_cut, cut)
        strings -= 1
        if not strings:
            break
    if first_cut != NONE and nodes[first_cut].route >= 0:
        if uniform(rng) < _JOIN:
            _join_at_depot(data, state, first_cut)
        else:
            _change_vehicle(data, state, first_cut)


@inline
def _remove_route(data: Data, state: State, route: int) -> None:
    vehicle = data.vehicles[route]
    while state.nodes[vehicle.start].next != vehicle.end:
        remove(data, state, state.nodes[vehicle.start].next)


@inline
def _remove_string(data: Data, state: State, stop: int, length: int) -> int:
    """Remove a string that holds a stop, perhaps but for its middle. Return the node before it."""
    nodes, rng, route = state.nodes, state.rng, state.nodes[stop].route
    vehicle, room, kept = data.vehicles[route], state.routes[route].stops - length, 0
    if length > 1 and room > 0 and uniform(rng) < _SPLIT:
        kept = 1
        while kept < room and uniform(rng) > _SPLIT_ENDS:
            kept += 1
    touch(state, route)
    last = stop
    for _ in range(below(rng, length + kept)):
        if nodes[last].next != vehicle.end:
            last = nodes[last].next
    node, skip_at = last, 1 + below(rng, length - 1)
    for position in range(length + kept):
        if node == vehicle.start:
            break
        is_reload = node >= len(state.pool)
        if not skip_at <= position < skip_at + kept and (not is_reload or uniform(rng) < 0.3):
            remove(data, state, node)
        node = nodes[node].previous
    return node


@inline
def _change_vehicle(data: Data, state: State, cut: int) -> None:
    """Now and then, hand a route or its tail to another vehicle, and take what that one had."""
    rng, kinds = state.rng, len(data.kinds) - 1
    if uniform(rng) > _CHANGE_VEHICLE * (4 if kinds > 1 else 1):
        return
    route, other = state.nodes[cut].route, spare_vehicle(data, state, below(rng, kinds))
    may_add = state.totals[CHANGED].used < state.status[0].most_routes
    is_whole = not may_add or (kinds > 1 and uniform(rng) < 0.7)
    if is_whole and (other == NONE or uniform(rng) < 0.5):
        other = state.nodes[state.seeds[below(rng, state.status[0].seeds)]].route
    if other >= 0 and other != route:
        tail = data.vehicles[route].start if is_whole else cut
        _exchange_tails(data, state, tail, data.vehicles[other].start)


@inline
def _join_at_depot(data: Data, state: State, cut: int) -> None:
    """Let another route follow a cut, or lead to it. That may do away with a vehicle."""
    nodes = state.nodes
    best, least, gap = NONE, math.inf, nodes[cut]
    for _ in range(_ROUTES_TO_JOIN):
        route = nodes[state.seeds[below(state.rng, state.status[0].seeds)]].route
        if route < 0 or state.routes[route].touched:
            continue
        vehicle = data.vehicles[route]
        for tail in vehicle.start, nodes[vehicle.end].previous:
            cost = leg_cost(data, vehicle, gap.row, nodes[tail].next_row) - nodes[tail].cost
            cost += leg_cost(data, vehicle, nodes[tail].row, gap.next_row)
            if cost < least and _may_exchange(data, state, cut, tail):
                best, least = tail, cost
    if best != NONE:
        _exchange_tails(data, state, cut, best)


@inline
def _reconnect(data: Data, state: State, one: int, other: int) -> None:
    """Make a 2-opt move on two gaps, within a route or between two."""
    if state.nodes[one].route != state.nodes[other].route:
        if _may_exchange(data, state, one, other):
            _exchange_tails(data, state, one, other)
    elif one != other:
        _reverse(data, state, one, other)


@routine
def _may_exchange(data: Data, state: State, one: int, other: int) -> bool:
    """Tell whether routes could swap what follows two gaps, as far as time and room show."""
    nodes, saved = state.nodes, state.saved_nodes
    first, second = nodes[one], nodes[other]
    vehicles = data.vehicles[first.route], data.vehicles[second.route]
    for tail, head in ((first, second), (second, first)):
        due = saved[saved[head.next].previous].due  # as it was before this ruin
        time = least_time(data, vehicles[0], tail.row, head.next_row)
        if data.settings[0].timed and tail.leave + time > due:
            return False
    if data.settings[0].loads_vary:
        return True
    heads = _load(data, state, vehicles[0].start, one), _load(data, state, vehicles[1].start, other)
    tails = _load(data, state, one, vehicles[0].end), _load(data, state, other, vehicles[1].end)
    has_room = heads[0] + tails[1] <= vehicles[0].capacity
    return bool(has_room and heads[1] + tails[0] <= vehicles[1].capacity)


@inline
def _load(data: Data, state: State, after: int, last: int) -> float:
    load, node = 0.0, after
    while node != last:
        node = state.nodes[node].next
        load += data.stops[node].size
    return load


@routine
def _reverse(data: Data, state: State, one: int, other: int) -> None:
    nodes, end, node = state.nodes, data.vehicles[state.nodes[one].route].end, one
    while node != other and node != end:
        node = nodes[node].next
    tail, last = (one, other) if node == other else (other, one)
    if data.settings[0].timed and nodes[last].leave > nodes[tail].due:
        return
    while nodes[tail].next != last:
        node = nodes[tail].next
        unsplice(nodes, node)
        splice(nodes, node, last)
        measure(data, nodes, node)
    measure(data, nodes, tail)
    measure(data, nodes, last)


@routine
def _exchange_tails(data: Data, state: State, one: int, other: int) -> None:
    nodes = state.nodes
    ends = data.vehicles[nodes[one].route].end, data.vehicles[nodes[other].route].end
    first_head = nodes[other].next
    touch(state, nodes[one].route)
    touch(state, nodes[other].route)
    # First put one tail in front of the other, and then move the other back.
    tail, until = other, ends[0]
    node = nodes[one].next
    for _ in range(2):
        vehicle = data.vehicles[nodes[tail].route]
        while node != until:
            head, moved = nodes[node].next, node
            count_stops(state, nodes[node].route, -int(node < len(state.pool)))
            unsplice(nodes, node)
            nodes[node].route = NONE
            if node >= len(state.pool):
                moved = spare_reload(state, vehicle)
            if moved != NONE:
                insert(data, state, moved, tail)
                tail = moved
            node = head
        measure(data, nodes, tail)
        last = tail
        tail, until, node = one, ends[1], first_head
    measure(data, nodes, last)
    measure(data, nodes, nodes[ends[1]].previous)


@routine
def inherit_routes(data: Data, state: State, seed: int) -> None:
    """Cross two solutions over: take the mate's route through a stop, in place of one of ours.

    That leaves some of our stops without a route. The mate's route through one of them is taken
    next, and so on, so that where the parents differ in a few routes just those are exchanged.
    """
    nodes, mate, status, count = state.nodes, state.mate, state.status[0], len(state.pool)
    stop, looked_at = seed, 0
    for replaced in range(1 + below(state.rng, _MOST_INHERITED)):
        if mate[stop].route < 0:
            return
        source = data.vehicles[mate[stop].route]
        route = _most_alike(data, state, mate[stop].route, replaced)
        if route == NONE:
            return
        vehicle = data.vehicles[route]
        _remove_route(data, state, route)
        node = source.start
        while mate[node].next != source.end:
            node = mate[node].next
            moved = node if node < count else spare_reload(state, vehicle)
            if node < count:
                add_to_pool(data, state, node)
                if nodes[node].route != NONE:
                    remove(data, state, node)
            if moved != NONE:
                insert(data, state, moved, nodes[vehicle.end].previous)
        # The replaced routes are kept at the front of the touched ones.
        for position in range(replaced, status.touched):
            if state.touched[position] == route:
                state.touched[position], state.touched[replaced] = state.touched[replaced], route
        while looked_at < status.pooled and nodes[state.pool[looked_at]].route != NONE:
            looked_at += 1
        if looked_at == status.pooled:
            return
        stop = state.pool[looked_at]


@inline
def _most_alike(data: Data, state: State, source: int, replaced: int) -> int:
    """Return the route that shares most stops with one of the mate's, and is not yet replaced."""
    vehicle, notes = data.vehicles[source], state.notes
    for other in data.vehicles:
        notes[other.start].key = 0
    for position in range(replaced):
        notes[data.vehicles[state.touched[position]].start].key = -len(state.nodes)
    best, most, node = NONE, 0.0, state.mate[vehicle.start].next
    while node != vehicle.end:
        route, node = state.saved_nodes[node].route, state.mate[node].next
        if route >= 0 and data.vehicles[route].kind == vehicle.kind:
            votes = notes[data.vehicles[route].start]
            votes.key += 1
            if votes.key > most:
                best, most = route, votes.key
    if best == NONE and state.totals[CHANGED].used < state.status[0].most_routes:
        return spare_vehicle(data, state, vehicle.kind)
    return best
