"""The rules that a route's order settles without any clock: loads, shipments, skills and trips."""

from typing import NamedTuple

import numpy as np

from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.steps import Routes
from fuzzyroute.evaluation.timetable import excess
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints, positions_in

#: Without these, what is on board is just the demands still to be delivered.
LOADING_RULES = frozenset({"pickup", "shipments", "reload", "underway"})


class OrderFaults(NamedTuple):
    overload: Floats  # (routes, kinds of load)
    extra_stops: Floats  # (routes,)
    unsuited: Bools  # (routes, steps): the vehicle lacks a skill, or the stop names another
    unpaired: Bools  # half of a shipment, without the other half on its proper side
    stray_reloads: Bools  # not the vehicle's own, or not between two stops
    not_loaded: Bools  # goods that a vehicle under way has not fetched

    @property
    def at_steps(self) -> Bools:
        return self.unsuited | self.unpaired | self.stray_reloads | self.not_loaded


def order_faults(instance: Instance, routes: Routes) -> OrderFaults:
    rules, vehicles, nodes = instance.rules, routes.vehicles, routes.nodes
    calls, never = instance.is_call(nodes), np.zeros(nodes.shape, dtype=bool)
    faults = OrderFaults(np.zeros((len(nodes), 1)), np.zeros(len(nodes)), *[never] * 4)
    if "capacity" in rules:
        peaks = loads_along(instance, routes).max(axis=1)
        faults = faults._replace(overload=excess(peaks, instance.loads.capacities[vehicles]))
    if "max_stops" in rules:
        count = calls.sum(axis=1, dtype=np.float64)
        faults = faults._replace(extra_stops=excess(count, instance.fleet.max_stops[vehicles]))
    if rules & {"skills", "vehicle"}:
        faults = faults._replace(unsuited=calls & ~instance.suits(vehicles[:, None], nodes))
    if "shipments" in rules:
        faults = faults._replace(unpaired=_unpaired(instance, nodes))
    if "reload" in rules:
        faults = faults._replace(stray_reloads=_stray_reloads(instance, routes))
    if "underway" in rules:
        at_home = calls & instance.to_load[nodes]
        first_trip = instance.is_reload(nodes).cumsum(axis=1) == 0
        underway = instance.fleet.underway[vehicles, None]
        faults = faults._replace(not_loaded=at_home & first_trip & underway)
    return faults


def loads_along(instance: Instance, routes: Routes) -> Floats:
    """Return what is on board at the start and after each step: (routes, steps + 1, kinds)."""
    loads, (_, heads) = instance.loads, routes.legs()
    nodes = np.column_stack([heads[:, -1], heads])
    if not instance.rules & LOADING_RULES:
        return _still_to_come(loads.demands[nodes])
    aboard, demands = instance.aboard[nodes, None], loads.demands[nodes]
    to_deliver = _still_to_come(np.where(aboard, 0, demands))
    pickups = loads.pickups[nodes]
    pickups[:, 0] = loads.collected[routes.vehicles]
    collected = pickups.cumsum(axis=1)
    if "reload" in instance.rules:
        # Both sums are monotone, so a running maximum finds their values at the nearest reload.
        reloads = instance.is_reload(nodes)[..., None]
        collected -= np.maximum.accumulate(np.where(reloads, collected, 0), axis=1)
        later_trips = np.maximum.accumulate(np.where(reloads, to_deliver, 0)[:, ::-1], axis=1)
        to_deliver[:, :-1] -= later_trips[:, -2::-1]
    shipped = loads.transfers[nodes].cumsum(axis=1)
    shipped[shipped < 1e-12 * shipped.max(axis=1, keepdims=True)] = 0
    return np.asarray(to_deliver + collected + shipped + _still_to_come(aboard * demands))


def _still_to_come(amounts: Floats) -> Floats:
    """Sum, for each step, the amounts of all later steps."""
    later = np.zeros(amounts.shape)
    later[:, :-1] = amounts[:, :0:-1].cumsum(axis=1)[:, ::-1]
    return later


def _unpaired(instance: Instance, nodes: Ints) -> Bools:
    rows, columns = np.nonzero(instance.is_call(nodes) & (instance.partners[nodes] != NONE))
    halves = nodes[rows, columns]
    keys, partners = rows * instance.size + halves, instance.partners[halves]
    order = np.argsort(keys)
    found = positions_in(keys[order], rows * instance.size + partners)
    in_order = (columns[order[found]] > columns) == (partners > halves)
    unpaired = np.zeros(nodes.shape, dtype=bool)
    unpaired[rows, columns] = (found < 0) | ~in_order
    return unpaired


def _stray_reloads(instance: Instance, routes: Routes) -> Bools:
    nodes, vehicles = routes.nodes, routes.vehicles[:, None]
    tails, _ = routes.legs()
    may_be_first = instance.fleet.underway[vehicles] & ~instance.is_reload(tails)
    is_after_call = instance.is_call(tails) | may_be_first
    is_before_call = instance.is_call(np.roll(nodes, -1, axis=1))
    is_own = nodes == instance.reloads[vehicles]
    return np.asarray(instance.is_reload(nodes) & ~(is_after_call & is_before_call & is_own))
