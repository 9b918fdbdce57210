"""A plan as VROOM's answer. Its own keys hold typical times, and "fuzzy" holds their ranges."""

import math
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from fuzzyroute.errors import FuzzyRouteError, InputError, UnsupportedError
from fuzzyroute.formats.vroom.entries import Entry
from fuzzyroute.formats.vroom.locations import Location
from fuzzyroute.formats.vroom.request import Task, VroomRequest
from fuzzyroute.fuzzy.trapezoid import Trapezoid
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.quantities import ALWAYS, Load, Period
from fuzzyroute.model.route import Rest, Route, Violation, Visit, legs_of
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE, typical_work

_Document = dict[str, Any]

_SUMS = ("setup", "service", "duration", "waiting_time", "priority", "distance")
_LOADS = ("delivery", "amount", "pickup")
_CAUSES = {
    **dict.fromkeys(("window", "shift", "breaks"), "delay"),
    "capacity": "load",
    "shipments": "precedence",
    "max_stops": "max_tasks",
    "max_driving": "max_travel_time",
}
#: A sum that is this much under a whole number is that number.
_ROUNDING = 1e-6


class _Step(NamedTuple):
    keys: _Document
    load: Load
    #: What the answer adds to VROOM's keys.
    fuzzy: _Document
    #: The typical time and the metres of the leg that leads there.
    driving: float = 0
    metres: float = 0
    window: Period | None = None
    setup: float = 0
    service: float = 0
    stop_id: Hashable = None


def require_answerable(problem: Problem, request: VroomRequest | None) -> VroomRequest:
    """Fail now, and not after a long search."""
    if request is None:
        raise InputError("VROOM's answer is for a VROOM request, and this is none. Use --json.")

    def outline(some: Problem) -> object:
        fleet = [(v.id, v.start, v.end, len(v.breaks), v.reload) for v in some.vehicles]
        return fleet, {stop.id for stop in some.calls}, some.network.unit

    if outline(problem) != outline(request.problem):
        raise InputError(
            "VROOM's answer is for the request's own tasks, vehicles, ends, breaks and unit, and "
            "flags have changed them. Change the request instead."
        )
    return request


def error_document(error: FuzzyRouteError) -> _Document:
    """VROOM's codes are 2 for the input, and 3 for routing."""
    return {
        "code": 2 if isinstance(error, InputError | UnsupportedError) else 3,
        "error": str(error),
    }


def answer_document(plan: Plan, request: VroomRequest) -> _Document:
    """The plan is for the request's problem, perhaps with other times."""
    return _Answer(request, plan).document()


class _Answer:
    def __init__(self, request: VroomRequest, plan: Plan) -> None:
        self._request, self._plan = request, plan
        self._has_metres = request.problem.network.roads.has_distances

    def document(self) -> _Document:
        plan, tasks = self._plan, self._request.tasks
        used = [route for route in plan.routes if any(v.stop.id in tasks for v in route.visits)]
        routes = list(map(self._route, used))
        unassigned = [
            _task_keys(tasks[left.stop.id]) | {"fuzzy": {"reason": left.reason}}
            for left in plan.unserved
        ]
        sums = (key for key in _SUMS if key != "distance" or self._has_metres)
        summary = {
            "cost": sum(route["cost"] for route in routes),
            "routes": len(routes),
            "unassigned": len(unassigned),
            **{key: self._total(route[key] for route in routes) for key in self._load_keys},
            **{key: sum(route[key] for route in routes) for key in sums},
            "violations": _merged(v for route in routes for v in route["violations"]),
            "computing_times": {
                "loading": 0,
                "solving": round(1000 * plan.stats.seconds),
                "routing": 0,
            },
            "fuzzy": {
                "level": plan.config.on_time,
                "done_by": _seconds(plan.done_by()),
                "optimal": plan.optimal,
            },
        }
        return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}

    @property
    def _load_keys(self) -> tuple[str, ...]:
        return _LOADS if self._request.kinds_of_load else ()

    def _route(self, route: Route) -> _Document:
        vehicle, tasks = route.vehicle, self._request.tasks
        steps = list(self._timed(route, self._steps(route)))
        served = [visit.stop for visit in route.visits if visit.stop.id in tasks]
        loads = [_loads(stop, tasks[stop.id]) for stop in served]
        delivered, collected = map(self._total, zip(*loads, strict=True))
        totals = {"delivery": delivered, "amount": delivered, "pickup": collected}
        return {
            "vehicle": vehicle.id,
            "cost": _whole((route.cost or 0) + 0.5 * self._request.is_timed),
            **_description(self._request.drivers[vehicle.id].entry),
            **{key: totals[key] for key in self._load_keys},
            **{key: sum(s[key] for s in steps) for key in ("setup", "service", "waiting_time")},
            **{key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]},
            "priority": _plain(sum(stop.priority for stop in served)),
            "steps": steps,
            "violations": _merged(map(_violation, route.violations)),
            "fuzzy": {
                "driving_and_service": _range(route.duration),
                "finish": _range(route.finish),
                "on_time": route.on_time,
            },
        }

    def _steps(self, route: Route) -> Iterator[_Step]:
        """With a free start or end, VROOM starts or ends at a task."""
        vehicle, tasks = route.vehicle, self._request.tasks
        driver = self._request.drivers[vehicle.id]
        spots = [tasks[visit.stop.id].location for visit in route.visits if visit.stop.id in tasks]
        start, end = driver.start or spots[0], driver.end or spots[-1]
        rests = list(zip(route.breaks, driver.entry.given.get("breaks") or (), strict=True))
        place, load = vehicle.start, route.load
        yield _Step({"type": "start"} | start.keys_in_answer(), load, {})
        visits: list[Visit | None] = [*route.visits, *[None] * (vehicle.end is ANYWHERE)]
        legs = [(0.0, 0.0)] * (vehicle.start is ANYWHERE) + [*legs_of(route), (0.0, 0.0)]
        for number, (visit, (driving, kilometres)) in enumerate(zip(visits, legs, strict=False)):
            here = [(rest, given) for rest, given in rests if rest.after == number]
            steps = [_break(rest, given, load) for rest, given in here]
            steps.append(self._visit(visit, route, place, end))
            # The leg is driven after the breaks that are not taken on arrival.
            led = sum(not rest.on_arrival for rest, _ in here)
            metres = 1000 * kilometres if visit else 0
            steps[led] = steps[led]._replace(driving=driving, metres=metres)
            yield from steps
            place, load = (visit.stop.place, visit.load) if visit else (place, load)

    def _visit(self, visit: Visit | None, route: Route, before: Hashable, end: Location) -> _Step:
        ending = {"type": "end"} | end.keys_in_answer()
        if visit is None:
            return _Step(ending, route.visits[-1].load, {"arrival": _range(route.finish)})
        stop, by = visit.stop, _seconds(visit.by)
        ranges = {"arrival": _range(visit.arrival), "by": by, "on_time": visit.on_time}
        if (task := self._request.tasks.get(stop.id)) is None:
            return _Step(ending, visit.load, ranges)
        setup, service = typical_work(route.vehicle, stop)
        keys = _task_keys(task) | {"job": task.entry.given["id"]}
        setup *= stop.place != before
        return _Step(keys, visit.load, ranges, 0, 0, visit.window, setup, service, stop.id)

    def _timed(self, route: Route, steps: Iterable[_Step]) -> Iterator[_Document]:
        """Drive the typical day, and cut its moments to whole seconds that add up."""
        moment, driven, metres = route.departure, 0, 0.0
        left = _whole(moment)
        for step in steps:
            moment, metres = moment + step.driving, metres + step.metres
            arrival = max(_whole(moment), left)
            moment = max(moment, (step.window or ALWAYS)[0])
            begins = max(_whole(moment), arrival)
            setup, service = round(step.setup), round(step.service)
            driven, left = driven + arrival - left, begins + setup + service
            moment += step.setup + step.service
            broken = (v for v in route.violations if step.stop_id and v.name == step.stop_id)
            yield {
                **step.keys,
                "setup": setup,
                "service": service,
                "waiting_time": begins - arrival,
                **({"load": self._total([step.load])} if self._load_keys else {}),
                "arrival": arrival,
                "duration": driven,
                "violations": list(map(_violation, broken)),
                **({"distance": round(metres)} if self._has_metres else {}),
                **({"fuzzy": step.fuzzy} if step.fuzzy else {}),
            }

    def _total(self, loads: Iterable[Any]) -> list[float]:
        total = np.zeros(self._request.kinds_of_load)
        for load in loads:
            total += load
        return list(map(_plain, total.tolist()))


def _seconds(time: float) -> float:
    return _plain(round(time, 2))


def _range(time: Trapezoid) -> list[float]:
    return list(map(_seconds, time))


def _violation(violation: Violation) -> _Document:
    if (cause := _CAUSES.get(violation.kind, violation.kind)) != "delay":
        return {"cause": cause}
    return {"cause": cause, "duration": round(float(np.max(violation.amount)))}


def _break(rest: Rest, given: _Document, load: Load) -> _Step:
    keys = {"type": "break", "id": given["id"]} | _description(Entry("", given))
    ranges = {"start": _range(rest.start), "by": _seconds(rest.by)}
    return _Step(keys, load, ranges, window=rest.window, service=rest.duration)


def _task_keys(task: Task) -> _Document:
    keys = {"type": task.kind, "id": task.entry.given["id"]}
    return keys | _description(task.entry) | task.location.keys_in_answer()


def _description(entry: Entry) -> _Document:
    return {"description": text} if (text := entry.text("description")) else {}


def _loads(stop: Stop, task: Task) -> tuple[Any, Any]:
    """Return what is delivered, and what is collected."""
    if task.kind == "job":
        return stop.demand, stop.pickup
    amount = task.owner.numbers("amount") or 0
    return (0, amount) if task.kind == "pickup" else (amount, 0)


def _merged(violations: Iterable[_Document]) -> list[_Document]:
    """Keep one of each cause, with the delays added up."""
    merged: dict[str, _Document] = {}
    for violation in violations:
        same = merged.setdefault(violation["cause"], {"cause": violation["cause"]})
        if "duration" in violation:
            same["duration"] = same.get("duration", 0) + violation["duration"]
    return list(merged.values())


def _whole(number: float) -> int:
    return math.floor(number + _ROUNDING)


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number
