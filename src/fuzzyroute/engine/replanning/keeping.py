"""`keep`, as an ordinary search: of a problem whose planned stops are bound to their vehicles."""

from collections.abc import Mapping

import attrs

from fuzzyroute.engine.context import Context
from fuzzyroute.evaluation.construction import drop_violations
from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.evaluation.solution import Evaluator, Rounds, unserved_by
from fuzzyroute.model.problem import Problem, first_shipment_call
from fuzzyroute.model.stop import Shipment, Stop
from fuzzyroute.model.vehicle import Vehicle, vehicle_name

#: A search is short if there are this many calls, of which at most this share are to be fitted in.
_FEWEST_CALLS, _MOST_NEW = 50, 0.25
#: A short search's iterations: in any case, and for each call that is to be fitted in.
_ITERATIONS, _ITERATIONS_PER_NEW_CALL = 12, 4


def keeping(context: Context, planned: Rounds) -> Context:
    """Return what to search if the planned stops stay with their vehicles."""
    instance, config = context.instance, context.config
    if not instance.rules:
        return context
    kept = attrs.evolve(context, problem=_with_stops_bound(instance, planned))
    calls = len(instance.calls)
    if config.time_limit is not None or config.iteration_limit is not None or calls < _FEWEST_CALLS:
        return kept
    new = len(unserved_by(instance, drop_violations(Evaluator(instance), planned)))
    if new > _MOST_NEW * calls:
        return kept
    return kept.finishing_after(_ITERATIONS + _ITERATIONS_PER_NEW_CALL * new)


def _with_stops_bound(instance: Instance, planned: Rounds) -> Problem:
    """Bind each planned stop to its vehicle, and rank it above the new ones, in the same order."""
    problem, ends = instance.problem, set(instance.end_calls.tolist())
    names = {
        node: vehicle_name(problem.vehicles[vehicle], vehicle)
        for vehicle, nodes in planned.items()
        for node in nodes
        if node <= len(instance.calls) and node not in ends
    }
    others = [stop for node, stop in enumerate(problem.calls, 1) if node not in names]
    # A planned stop outranks all new ones together, and one on board all that are planned.
    raise_by = 1 + sum(stop.priority for stop in others) if others and problem.constraints else 0
    calls = list(problem.calls)
    for node, name in names.items():
        stop = calls[node - 1]
        bound = name if stop.vehicle is None and len(problem.vehicles) > 1 else stop.vehicle
        priority = stop.priority + raise_by * (len(calls) if instance.aboard[node] else 1)
        calls[node - 1] = attrs.evolve(stop, vehicle=bound, priority=priority)
    if tuple(calls) == problem.calls:
        return problem
    first_half = first_shipment_call(problem)
    pairs = zip(calls[first_half::2], calls[first_half + 1 :: 2], problem.shipments, strict=True)
    shipments = [Shipment(pickup, delivery, old.load) for pickup, delivery, old in pairs]
    kept = dict(zip(problem.calls, calls, strict=True))
    vehicles = [_with_aboard(vehicle, kept) for vehicle in problem.vehicles]
    return Problem(problem.network, calls[:first_half], vehicles, shipments)


def _with_aboard(vehicle: Vehicle, kept: Mapping[Stop, Stop]) -> Vehicle:
    if vehicle.underway is None:
        return vehicle
    aboard = tuple(kept.get(stop, stop) for stop in vehicle.underway.aboard)
    return attrs.evolve(vehicle, underway=attrs.evolve(vehicle.underway, aboard=aboard))
