"""The rules that a scheduled route breaks, by name and in words."""

from collections.abc import Hashable, Iterable, Iterator

import numpy as np

from fuzzyroute.errors import listing
from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.loading import loads_along
from fuzzyroute.evaluation.schedule import Schedule
from fuzzyroute.model.moments import MomentFormat, duration_text, moment_format
from fuzzyroute.model.quantities import as_load, load_text
from fuzzyroute.model.route import Violation
from fuzzyroute.model.vehicle import vehicle_name


def violations(instance: Instance, timed: Schedule, row: int) -> Iterator[Violation]:
    if timed.allowed[row] and "underway" not in instance.rules:
        return
    problem, position = instance.problem, int(timed.routes.vehicles[row])
    name = vehicle_name(problem.vehicles[position], position)
    finish = timed.table.by[row, -1]
    clock = moment_format(problem.network.unit, problem.vehicles, problem.calls, finish)
    yield from _delays(instance, timed, row, name, clock)
    if (over := timed.faults.overload[row]).any():
        peak = as_load(loads_along(instance, timed.routes)[row].max(axis=0))
        message = (
            f"{name} is overloaded by {load_text(as_load(over))}: it carries {load_text(peak)}; "
            f"its capacity is {load_text(as_load(instance.loads.capacities[position]))}"
        )
        yield Violation("capacity", name, as_load(over), message)
    yield from _limits(instance, timed, row, name, clock)
    yield from _misplaced(instance, timed, row, name)


def skills_text(skills: Iterable[Hashable]) -> str:
    return listing(sorted(map(str, skills)))


def _delays(
    instance: Instance, timed: Schedule, row: int, vehicle: Hashable, clock: MomentFormat
) -> Iterator[Violation]:
    table, level = timed.table, instance.level
    for step in np.flatnonzero(timed.pricing.late[row]).tolist():
        amount, node = float(timed.pricing.late[row, step]), table.steps.nodes[row, step]
        moment, due = table.by[row, step], table.closes[row, step]
        late = duration_text(amount, instance.problem.network.unit, clock.on_clock)
        if table.steps.breaks[row, step] != NONE:
            cause = f"it starts at {clock.by(moment)} at {level:g}, and must by {clock.until(due)}"
            yield Violation("breaks", vehicle, amount, f"{vehicle}'s break is {late} late: {cause}")
        else:
            at_stop = bool(instance.is_call(node))
            name = instance.stop_at(node).name if at_stop else vehicle
            message = f"{name} is {late} late: the {clock.missed(at_stop, moment, due, level)}"
            yield Violation("window" if at_stop else "shift", name, amount, message)


def _limits(
    instance: Instance, timed: Schedule, row: int, name: Hashable, clock: MomentFormat
) -> Iterator[Violation]:
    pricing, unit = timed.pricing, instance.problem.network.unit
    excesses = {
        "max_duration": (pricing.overtime, "is out for"),
        "max_driving": (pricing.extra_driving, "drives for"),
        "max_distance": (pricing.extra_distance, "covers a distance of"),
        "max_stops": (timed.faults.extra_stops, "has a count of stops of"),
    }
    for rule, (amounts, does) in excesses.items():
        if amount := float(amounts[row]):
            limit = getattr(instance.fleet, rule)[timed.routes.vehicles[row]]
            is_time = rule in ("max_duration", "max_driving")
            whole, over, most = (
                duration_text(value, unit if is_time else None, is_time and clock.on_clock)
                for value in (limit + amount, amount, limit)
            )
            at_level = f" at {instance.level:g}" if is_time else ""
            message = f"{name} {does} {whole}{at_level}: {over} over its {rule} of {most}"
            yield Violation(rule, name, amount, message)


def _misplaced(
    instance: Instance, timed: Schedule, row: int, name: Hashable
) -> Iterator[Violation]:
    faults, nodes = timed.faults, timed.routes.nodes[row]
    vehicle = instance.problem.vehicles[timed.routes.vehicles[row]]
    for stop in map(instance.stop_at, nodes[faults.unsuited[row]].tolist()):
        if lacking := stop.skills - vehicle.skills:
            message = f"{stop.name} needs {skills_text(lacking)}, which {name} lacks"
            yield Violation("skills", stop.name, float(len(lacking)), message)
        if stop.vehicle is not None and str(stop.vehicle) != str(name):
            message = f"{stop.name} is to be served by {stop.vehicle}, and not by {name}"
            yield Violation("vehicle", stop.name, 1.0, message)
    for node in nodes[faults.unpaired[row]].tolist():
        partner = int(instance.partners[node])
        half, other = instance.stop_at(node).name, instance.stop_at(partner).name
        if partner < node:
            message = f"{name} delivers at {half} without having collected at {other}"
            yield Violation("shipments", half, 1.0, message)
        elif partner not in nodes:
            message = f"{name} collects at {half}, and does not go on to deliver at {other}"
            yield Violation("shipments", half, 1.0, message)
    if count := int(faults.stray_reloads[row].sum()):
        yield Violation("reload", name, float(count), f"{name} reloads, but not between two stops")
    cure = "may not reload" if vehicle.reload is None else "must first reload"
    for stop in map(instance.stop_at, nodes[faults.not_loaded[row]].tolist()):
        message = f"{name} has left without the goods for {stop.name}, and {cure}"
        yield Violation("reload", stop.name, 1.0, message)
