"""Search for rounds that meet every window, shift and capacity, and explain what is left out."""

from functools import partial

import numpy as np

from fuzzyroute.engine.composition import Composition
from fuzzyroute.engine.insertion import filled, trimmed
from fuzzyroute.engine.run import Finding, Run
from fuzzyroute.errors import NoRouteError, listing
from fuzzyroute.evaluation.day import Day, Rounds, missing_from
from fuzzyroute.evaluation.infeasibility import Obstacles
from fuzzyroute.evaluation.objective import Objective
from fuzzyroute.fuzzy.rankings import TOLERANCE
from fuzzyroute.model.plan import Unserved


def search_day(parts: Composition, run: Run, initial: Rounds | None) -> Finding:
    request, day = run.request, run.request.day
    obstacles = obstacles_of(parts, day)
    request.servable = obstacles.servable
    if initial and any(initial.values()):
        run.offer(filled(day, trimmed(day, initial), request.servable))
    stopped = run.search() if request.servable else "finished"
    if not run.proven:
        run.offer(filled(day, request.best_rounds or {}, request.servable))
    rounds = request.best_rounds or {}
    count = len(parts.problem.vehicles)
    fleet = "this vehicle" if count == 1 else f"these {count:,} vehicles"
    unserved = left_out(obstacles, rounds, f"no room was found on {fleet}")
    if unserved and not parts.problem.constraints:
        names = listing(left.stop.name for left in unserved)
        raise NoRouteError(
            f'No routes that include {names} were found by "{run.name}" ({stopped}), though '
            "some may exist."
        )
    optimal = not request.servable or (run.proven and _roads_are_best(parts, day.objective))
    return Finding(rounds, optimal, stopped, unserved)


def obstacles_of(parts: Composition, day: Day) -> Obstacles:
    return Obstacles(day, partial(_safest, parts, day.objective))


def left_out(obstacles: Obstacles, rounds: Rounds, otherwise: str) -> tuple[Unserved, ...]:
    missing = missing_from(rounds, obstacles.day.calls.tolist())
    return tuple(obstacles.explain(node, otherwise) for node in missing)


def _safest(parts: Composition, chosen: Objective, level: float) -> Objective:
    if parts.ways.paths_are_unique():
        return chosen
    ways = parts.safest_ways(level)
    return parts.objective(lambda places: ways.tabulate(places, lambda: None))


def _roads_are_best(parts: Composition, chosen: Objective) -> bool:
    """Roads that rank worse but are safer could let a better order meet its windows."""
    if parts.ways.paths_are_unique() or (
        parts.problem.constraints == {"capacity"} and parts.ways.paths_are_optimal()
    ):
        return True
    if not (parts.criterion.monotone and parts.criterion.additive):
        return False
    pairs = chosen.legs.nodes[:, None], chosen.legs.nodes
    floors = parts.objective(parts.ways.lower_bounds).legs.times(*pairs)
    return np.allclose(floors, chosen.legs.times(*pairs), rtol=TOLERANCE, atol=0)
