"""A request as PyVRP's problem data, and routes in both directions."""

from collections import defaultdict
from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, cast

import attrs
import numpy as np
import pyvrp

import fuzzyroute as fr
from fuzzyroute_pyvrp.costs import Costs, costs_of
from fuzzyroute_pyvrp.grid import UNLIMITED, Floats, Grid, Ints
from fuzzyroute_pyvrp.margins import at_margin, margin_of

#: Times and loads are counted in at most this many steps; exact ones in up to ten times more.
_MOST_STEPS = 1e7
#: PyVRP's penalties suit costs of about this size for a leg, against violations of one step.
_USUAL_COST = 1e4
_LEGS_PER_BLOCK = 50_000


@attrs.frozen
class Formulation:
    """How cautiously a request is put to PyVRP."""

    margin: float
    #: Whether stops may be left out, at a price above that of any detour.
    optional: bool = False
    #: Whether limits allow for rounding. That keeps exact fits, but may let in a near miss.
    tolerance: bool = True


class _Times(NamedTuple):
    """Times in steps. Periods have a row of (from, until) for each client or vehicle type."""

    durations: Ints
    services: Ints
    windows: Ints
    shifts: Ints


class Translation:
    """PyVRP's locations are the depots and then the servable stops, which are its clients."""

    def __init__(self, request: fr.Request, formulation: Formulation) -> None:
        self._request = request
        self._formulation = formulation
        self._clients = list(request.servable)
        self._stops = [request.problem.calls[node - 1] for node in self._clients]
        self._depots = sorted(set(request.depots))
        self._nodes = np.array([*self._depots, *self._clients])
        by_type: dict[Hashable, list[int]] = defaultdict(list)
        for position, vehicle in enumerate(request.problem.vehicles):
            by_type[request.depots[position], vehicle.hours, vehicle.capacity].append(position)
        #: For each vehicle type, the positions of its vehicles.
        self._members = list(by_type.values())
        self._types = [request.problem.vehicles[members[0]] for members in self._members]
        # A leg and a service for each stop may each have been rounded up, and an opening too.
        self._tolerance = (2 * len(self._clients) + 3) * formulation.tolerance

    def rounds(self, solution: pyvrp.Solution) -> dict[int, list[int]]:
        unused = [iter(members) for members in self._members]
        return {
            next(unused[route.vehicle_type()]): [
                self._clients[activity.idx] for activity in route if activity.is_client()
            ]
            for route in solution.routes()
        }

    def solution(
        self, data: pyvrp.ProblemData, rounds: Mapping[int, Sequence[int]]
    ) -> pyvrp.Solution:
        type_of = {
            vehicle: number for number, members in enumerate(self._members) for vehicle in members
        }
        client = {node: number for number, node in enumerate(self._clients)}
        routes = [
            pyvrp.Route(data, [client[node] for node in nodes], type_of[vehicle])
            for vehicle, nodes in rounds.items()
        ]
        return pyvrp.Solution(data, routes)

    def build(self) -> Generator[None, None, pyvrp.ProblemData]:
        """Make the data in steps, as the matrices of thousands of stops take seconds."""
        weights = self._request.weights(self._request.best_rounds)
        costs = costs_of((yield from self._matrix(weights.between)), len(self._depots))
        times = self._times((yield from self._durations()), costs)
        yield None
        return self._problem_data(costs, times)

    def _problem_data(self, costs: Costs, times: _Times) -> pyvrp.ProblemData:
        request, first = self._request, len(self._depots)
        demands, capacities = self._loads(costs)
        clients = [
            pyvrp.Client(
                first + number,
                delivery=demands[number].tolist(),
                service_duration=times.services[number],
                tw_early=times.windows[number, 0],
                tw_late=times.windows[number, 1],
                prize=costs.prize if self._formulation.optional else 0,
                required=not self._formulation.optional,
            )
            for number in range(len(self._clients))
        ]
        depots = [self._depots.index(request.depots[members[0]]) for members in self._members]
        vehicle_types = [
            pyvrp.VehicleType(
                min(len(members), len(clients)),
                capacities[number].tolist(),
                start_depot=depots[number],
                end_depot=depots[number],
                fixed_cost=costs.of_routes[depots[number]],
                tw_early=times.shifts[number, 0],
                tw_late=times.shifts[number, 1],
                max_distance=costs.most_per_route,
            )
            for number, members in enumerate(self._members)
        ]
        return pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in self._nodes],
            clients,
            [pyvrp.Depot(location) for location in range(first)],
            vehicle_types,
            [cast(Any, costs.of_legs)],  # PyVRP's stubs mistype arrays
            [cast(Any, times.durations)],
        )

    def _times(self, durations: Floats, costs: Costs) -> _Times:
        shifts = np.array([vehicle.hours for vehicle in self._types])
        windows = np.array([stop.window or (-np.inf, np.inf) for stop in self._stops])
        periods = np.maximum(np.vstack([windows, shifts]) - shifts[:, 0].min(), 0)
        (opens, closes), count = periods.T, len(windows)
        services = at_margin(
            np.array([stop.service for stop in self._stops]), self._formulation.margin
        )
        # A limit that no route can reach would only make the steps coarse.
        closes[closes > 2 * (opens.max() + durations.max(axis=1).sum() + services.sum())] = np.inf
        horizon = closes[np.isfinite(closes)].max(initial=0)
        too_long = 2 * horizon or 1.0
        durations, services, opens = (np.minimum(x, too_long) for x in (durations, services, opens))
        grid = _grid(np.concatenate([opens, closes, services, durations.ravel()]), costs)
        until = grid.down(closes, self._tolerance)
        steps = np.column_stack([np.minimum(grid.up(opens), until), until])
        return _Times(grid.up(durations), grid.up(services), steps[:count], steps[count:])

    def _durations(self) -> Generator[None, None, Floats]:
        request, first, margin = self._request, len(self._depots), self._formulation.margin
        if request.features.isdisjoint({"windows", "shifts"}):
            return np.zeros((len(self._nodes),) * 2)
        durations = yield from self._matrix(lambda *legs: at_margin(request.times(*legs), margin))
        # A first leg is all that there is to add up, so it is on time by its own quantile.
        from_depots = request.times(self._nodes[:first, None], self._nodes)
        durations[:first] = at_margin(from_depots, margin_of(request.config.on_time))
        durations[:first, :first] = 0
        durations[np.isinf(durations)] = 0  # the costs rule out a missing leg
        return durations

    def _loads(self, costs: Costs) -> tuple[Ints, Ints]:
        """Return a row for each client and for each vehicle type, with a column a load."""
        if "capacity" not in self._request.features:
            nothing = np.zeros((len(self._stops) + len(self._types), 0), np.int64)
            return nothing[: len(self._stops)], nothing[len(self._stops) :]
        room = (np.inf if vehicle.capacity is None else vehicle.capacity for vehicle in self._types)
        given = [*(stop.demand for stop in self._stops), *room]
        width = max(map(np.size, given))
        table = np.array([np.broadcast_to(load, width) for load in given], dtype=np.float64)
        demands, capacities = np.split(table, [len(self._stops)])
        capacities[capacities > 2 * demands.sum(axis=0)] = np.inf
        grids = [_grid(column, costs) for column in table.T]
        steps = np.column_stack([grid.up(x) for grid, x in zip(grids, demands.T, strict=True)])
        limits = [
            grid.down(x, self._tolerance) for grid, x in zip(grids, capacities.T, strict=True)
        ]
        return steps, np.minimum(np.column_stack(limits), UNLIMITED // 4)

    def _matrix(self, of_legs: Callable[[Ints, Ints], Floats]) -> Generator[None, None, Floats]:
        nodes, rows = self._nodes, []
        for tails in np.array_split(nodes[:, None], 1 + len(nodes) ** 2 // _LEGS_PER_BLOCK):
            rows.append(of_legs(tails, nodes))
            yield None
        return np.concatenate(rows)


def _grid(values: Floats, costs: Costs) -> Grid:
    """Make steps small enough that a violation of one outweighs what it could save."""
    largest = values[np.isfinite(values)].max(initial=0)
    grid = Grid.fitting(values, _MOST_STEPS)
    return grid.refined(costs.highest_leg / _USUAL_COST, largest, 10 * _MOST_STEPS)
