"""A VROOM request as a problem, with what its answer has to repeat."""

import math
import re
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import attrs

from fuzzyroute.errors import InputError, UnsupportedError, listing, located
from fuzzyroute.formats.vroom.entries import Entry
from fuzzyroute.formats.vroom.locations import Location, RequestRoads, roads_of
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.stop import Shipment, Stop
from fuzzyroute.model.vehicle import ANYWHERE, BEST, Break, Vehicle
from fuzzyroute.text.documents import load_json
from fuzzyroute.text.source import Source

_TASKS = re.compile(r'"(?:jobs|shipments)"\s*:')
_OURS = re.compile(r'"(?:network|format)"\s*:', re.IGNORECASE)
_HOUR = 3600
_KINDS = ("job", "pickup", "delivery")


class Task(NamedTuple):
    kind: str
    entry: Entry
    #: The shipment, or else the job itself.
    owner: Entry
    location: Location


class Driver(NamedTuple):
    """A vehicle as the request gives it."""

    entry: Entry
    start: Location | None
    end: Location | None


@attrs.frozen
class VroomRequest:
    problem: Problem
    #: By the ids of the problem's stops and vehicles.
    tasks: dict[Hashable, Task]
    drivers: dict[Hashable, Driver]
    roads: RequestRoads
    kinds_of_load: int
    #: Whether anything has a window or a break. VROOM then rounds its costs in another way.
    is_timed: bool
    #: The tasks in each vehicle's `steps`.
    steps: dict[Hashable, list[Hashable]]

    def start_for(self, problem: Problem) -> dict[Hashable, list[Hashable]] | None:
        """Return the routes to improve on, for the problem as flags may have changed it."""
        calls = {stop.id for stop in problem.calls}
        routes = {
            v.id: [end for end in (v.start, *names, v.end) if end is not ANYWHERE]
            for v in problem.vehicles
            if (names := [name for name in self.steps.get(v.id, ()) if name in calls])
        }
        return routes or None


@attrs.frozen
class VroomReader:
    """A request to VROOM: vehicles, jobs and shipments, with matrices or on given roads."""

    takes_network = True

    def accepts(self, source: Source) -> bool:
        if source.head[:1] != "{" or not _TASKS.search(source.text):
            return False
        if not _OURS.search(source.text):
            return True
        keys = set(map(str.lower, load_json(source)))
        return "jobs" in keys and not {"network", "format"} <= keys

    def read(self, source: Source) -> Problem:
        return read_request(source).problem


def read_request(source: Source) -> VroomRequest:
    """Also leave the request with the source, for whoever is to answer it."""
    document = load_json(source)
    with located(source.name):
        if not isinstance(document, dict):
            raise InputError('A request is an object with "vehicles", and "jobs" or "shipments".')
        request = source.parsed[VroomRequest] = _request(Entry("", document), source)
    return request


def _request(top: Entry, source: Source) -> VroomRequest:
    tasks = _by_id(list(_tasks(top)))
    drivers = _drivers(top)
    if not tasks:
        raise InputError('The request has no "jobs" and no "shipments".')
    profiles = dict.fromkeys(d.entry.text("profile") or "car" for d in drivers.values())
    if len(profiles) > 1:
        raise UnsupportedError(
            f"{source.name}: the vehicles have several profiles ({listing(profiles)}), and a "
            "problem has one set of times. Use one profile, with a speed_factor for slower ones."
        )
    ends = [end for driver in drivers.values() for end in (driver.start, driver.end) if end]
    by_distance = any(
        d.entry.get("max_distance") is not None or _costs(d).get("per_km") for d in drivers.values()
    )
    locations = [*ends, *(task.location for task in tasks.values())]
    roads = roads_of(top, next(iter(profiles)), locations, by_distance, source)
    kinds_of_load = _kinds_of_load(drivers, tasks)

    stops = {name: _stop(name, task, roads) for name, task in tasks.items()}
    names = {kind: [name for name in tasks if tasks[name].kind == kind] for kind in _KINDS}
    shipments = [
        Shipment(stops[first], stops[second], tasks[first].owner.numbers("amount") or None)
        for first, second in zip(names["pickup"], names["delivery"], strict=True)
    ]
    may_wait = any(stop.window for stop in stops.values())
    may_wait |= any(driver.entry.get("breaks") for driver in drivers.values())
    is_timed = may_wait or any(driver.entry.get("time_window") for driver in drivers.values())
    has_work = any(
        stop.service.a4 or stop.setup.a4 or stop.service_by_type or stop.setup_by_type
        for stop in stops.values()
    )
    fleet = [_vehicle(driver, roads, is_timed) for driver in drivers.values()]
    fleet = [
        attrs.evolve(
            vehicle,
            depart=BEST if may_wait else None,
            service_cost=vehicle.service_cost if has_work else None,
        )
        for vehicle in fleet
    ]
    steps = {name: _steps(driver, tasks) for name, driver in drivers.items()}
    for warning in top.warnings():
        source.warn(warning)
    note = (
        f"Read a VROOM request of {len(names['job']):,} jobs and {len(shipments):,} shipments; "
        "times are seconds."
    )
    network = attrs.evolve(roads.network, notes=(note, *roads.network.notes))
    problem = Problem(network, [stops[name] for name in names["job"]], fleet, shipments)
    return VroomRequest(problem, tasks, drivers, roads, kinds_of_load, is_timed, steps)


def _tasks(top: Entry) -> Iterator[Task]:
    given = [("job", job, job) for job in top.parts("jobs")]
    given += [(kind, s.part(kind), s) for s in top.parts("shipments") for kind in _KINDS[1:]]
    for kind, entry, owner in given:
        if (location := Location.of(entry, "location")) is None:
            raise InputError(f"{entry.where} needs a location or a location_index.")
        yield Task(kind, entry, owner, location)


def _by_id(tasks: list[Task]) -> dict[Hashable, Task]:
    """An id is unique only within its kind of task."""
    named: dict[Hashable, Task] = {}
    for task in tasks:
        first = named.setdefault(f"{task.kind} {task.entry.whole('id')}", task)
        if first is not task:
            raise task.entry.fault("id", f"is that of {first.entry.where} too.")
    return named


def _drivers(top: Entry) -> dict[Hashable, Driver]:
    drivers: dict[Hashable, Driver] = {}
    for entry in top.parts("vehicles"):
        driver = Driver(entry, Location.of(entry, "start"), Location.of(entry, "end"))
        if driver.start is None and driver.end is None:
            raise InputError(f"{entry.where} needs a start or an end.")
        if (first := drivers.setdefault(entry.whole("id"), driver)) is not driver:
            raise entry.fault("id", f"is that of {first.entry.where} too.")
    if not drivers:
        raise InputError('The request has no "vehicles".')
    return drivers


def _costs(driver: Driver) -> dict[str, Any]:
    return dict(driver.entry.get("costs", dict, "an object") or {})


def _kinds_of_load(drivers: dict[Hashable, Driver], tasks: dict[Hashable, Task]) -> int:
    first, *others = (driver.entry for driver in drivers.values())
    count = len(first.numbers("capacity"))
    loads = [(entry, "capacity") for entry in others]
    for task in tasks.values():
        keys = ("delivery", "pickup", "amount") if task.kind == "job" else ("amount",)
        loads += [(task.owner, key) for key in keys if task.owner.given.get(key)]
    for entry, key in loads:
        if isinstance(load := entry.given.get(key) or [], list) and len(load) != count:
            raise entry.fault(key, f"has {len(load)} numbers, and {first.where}.capacity {count}.")
    return count


def _stop(name: Hashable, task: Task, roads: RequestRoads) -> Stop:
    entry, owner = task.entry, task.owner
    rules: dict[str, Any] = {
        "windows": entry.get("time_windows", list, "a list of [start, end]"),
        "skills": owner.numbers("skills"),
        "priority": owner.number("priority", 0),
        "details": {"description": text} if (text := entry.text("description")) else None,
    }
    for work in ("setup", "service"):
        by_type = entry.part(f"{work}_per_type")
        rules[work] = entry.number(work, 0)
        rules[f"{work}_by_type"] = {
            kind: by_type.number(kind, rules[work]) for kind in by_type.given
        }
    if task.kind == "job":
        is_old = entry.get("delivery") is None and entry.get("pickup") is None
        rules["demand"] = entry.numbers("amount" if is_old else "delivery") or None
        rules["pickup"] = entry.numbers("pickup") or None
    with located(entry.where):
        return Stop(roads.places[task.location], id=name, **rules)


def _vehicle(driver: Driver, roads: RequestRoads, is_timed: bool) -> Vehicle:
    entry = driver.entry
    entry.text("description")
    if not 0 < (speed := entry.number("speed_factor", 1)) <= 5:
        raise entry.fault("speed_factor", f"must be above 0 and at most 5, not {speed}.")
    # VROOM keeps the inverse of the factor in whole hundredths.
    pace = math.floor(100 / max(speed, 1e-6) + 0.5) / 100
    breaks = [_break(each) for each in entry.parts("breaks")]
    metres, has_tariff = entry.number("max_distance"), roads.network.tariff is not None
    rules = {
        "end": roads.places[driver.end] if driver.end else ANYWHERE,
        "id": entry.whole("id"),
        "shift": entry.get("time_window", list, "[start, end]"),
        "capacity": entry.numbers("capacity") or None,
        "skills": entry.numbers("skills"),
        "type": entry.text("type"),
        "max_stops": entry.number("max_tasks"),
        "max_driving": entry.number("max_travel_time"),
        "max_distance": None if metres is None else metres / 1000,
        **_rates(entry.part("costs"), breaks, has_tariff, 1 if is_timed else 1 / (speed * pace)),
    }
    needs_distances = (rules["distance_cost"] and not has_tariff) or metres is not None
    if needs_distances and not roads.network.roads.has_distances:
        raise InputError(f'{entry.where} has per_km or max_distance, which need "distances".')
    with located(entry.where):
        start = roads.places[driver.start] if driver.start else ANYWHERE
        return Vehicle(start, speed_factor=1 / pace, breaks=breaks, **rules)


def _rates(
    costs: Entry, breaks: list[Break], has_tariff: bool, unrounding: float
) -> dict[str, Any]:
    """A break is paid as a task is, and is always taken, so its price is fixed."""
    per_hour, per_task_hour = costs.number("per_hour", _HOUR), costs.number("per_task_hour", 0)
    if has_tariff and per_hour != _HOUR:
        raise costs.fault("per_hour", "cannot be given together with a matrix of costs.")
    resting = sum(each.duration for each in breaks)
    return {
        "fixed_cost": costs.number("fixed", 0) + resting * per_task_hour / _HOUR,
        "time_cost": 0 if has_tariff else unrounding * per_hour / _HOUR,
        "distance_cost": 1 if has_tariff else costs.number("per_km", 0),
        "service_cost": per_task_hour / _HOUR,
    }


def _break(entry: Entry) -> Break:
    if entry.get("max_load") is not None:
        raise UnsupportedError(f"{entry.where}.max_load is not supported: a break takes any load.")
    entry.whole("id")  # for the answer, as is the description
    entry.text("description")
    duration = entry.number("service", 0)
    windows = entry.get("time_windows", list, "a list of [start, end]")
    with located(entry.where):
        return Break(duration, windows=windows, always=True)


def _steps(driver: Driver, tasks: dict[Hashable, Task]) -> list[Hashable]:
    """Return the tasks in order. Breaks are placed anew."""
    names: list[Hashable] = []
    for step in driver.entry.parts("steps"):
        if (kind := step.text("type")) not in (*_KINDS, "start", "end", "break"):
            raise step.fault("type", f"must be start, end, break, {listing(_KINDS)}, not {kind}.")
        step.get("id")
        if kind in _KINDS:
            names.append(f"{kind} {step.whole('id')}")
            if names[-1] not in tasks:
                raise step.fault("id", f"is that of no {kind}.")
    return names
