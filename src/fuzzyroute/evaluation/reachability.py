"""Prove, before any search, that the roads allow no route, and say which stops are to blame."""

from collections.abc import Iterable

import numpy as np

from fuzzyroute.errors import NoRouteError, listing
from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.fuzzy.arrays import Bools
from fuzzyroute.network.paths.finders import MOST_TABULATED

TRY_PATHS = 'Legs along paths (legs="paths", --legs paths) may pass through other places.'


def require_reachable(instance: Instance) -> None:
    """Raise a proven `NoRouteError` if one is due. Along paths, a route exists if none is."""
    problem, legs, direct = instance.problem, instance.legs, instance.config.legs == "direct"
    if legs.complete and legs.size > 1:
        return
    if instance.rules & {"fleet", "reload"}:
        _require_within_reach_of_fleet(instance, direct)
        return
    vehicle = problem.vehicles[0]
    if legs.size == 1:
        if np.isinf(legs.lengths(legs.nodes, legs.nodes)).any():
            hint = f" {TRY_PATHS}" if direct else ""
            raise NoRouteError(f"{vehicle.end} cannot be reached from {vehicle.start}.{hint}", True)
        return
    names = np.fromiter((None, *(stop.name for stop in problem.calls)), dtype=object)
    possible = legs.possible
    faults = []
    if not (reached := _reached(possible)).all():
        faults.append(
            f"{listing(names[~reached], MOST_TABULATED)} cannot be reached from {vehicle.start}"
        )
    if not (left := _reached(possible.T)).all():
        faults.append(f"{listing(names[~left], MOST_TABULATED)} cannot be left for {vehicle.end}")
    must_serve_all = "penalty" not in instance.rules
    if must_serve_all and not faults and not direct and (clash := _neither_way(possible)):
        faults.append(f"{names[clash[0]]} and {names[clash[1]]} cannot be reached from each other")
    if faults:
        raise _no_route(faults, direct)
    dead_ends = (possible | possible.T).sum(axis=1) < 2
    if must_serve_all and direct and legs.size > 2 and dead_ends[1:].any():
        raise NoRouteError(
            f"There is no such tour with direct legs: {listing(names[1:][dead_ends[1:]])} can "
            f"only be left for the stop before, which would be entered twice. {TRY_PATHS}",
            proven=True,
        )


def _require_within_reach_of_fleet(instance: Instance, direct: bool) -> None:
    names = np.fromiter((stop.name for stop in instance.problem.calls), dtype=object)
    legs, calls = instance.legs, instance.calls
    reached, served = np.zeros((2, len(calls)), dtype=bool)
    for depot in np.unique(instance.depots):
        reloads = np.setdiff1d(instance.reloads[instance.depots == depot], NONE)
        nodes = np.concatenate([[depot], calls, reloads])
        possible = legs.possible[np.ix_(nodes, nodes)]
        reached |= (there := _reached(possible)[calls])
        served |= there & _reached(possible.T)[calls]
    faults = {
        "reached from any vehicle's start": names[~reached],
        "left for the end of any vehicle that reaches it": names[reached & ~served],
    }
    if not served.all():
        told = (f"{listing(n, MOST_TABULATED)} cannot be {f}" for f, n in faults.items() if len(n))
        raise _no_route(told, direct)


def _no_route(faults: Iterable[str], direct: bool) -> NoRouteError:
    lead = "There is no route with direct legs" if direct else "There is no route"
    hint = f" {TRY_PATHS}" if direct else ""
    return NoRouteError(f"{lead}: {'; '.join(faults)}.{hint}", proven=True)


def _reached(possible: Bools) -> Bools:
    reached: Bools = np.arange(len(possible)) == 0
    frontier = reached.copy()
    while frontier.any():
        frontier = possible[frontier].any(axis=0) & ~reached
        reached |= frontier
    return reached


def _neither_way(possible: Bools) -> tuple[int, int] | None:
    apart = np.argwhere(np.triu(~(possible | possible.T), 1)[1:, 1:]) + 1
    return (int(apart[0, 0]), int(apart[0, 1])) if len(apart) else None
