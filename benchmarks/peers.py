"""The other solvers, each on one thread. Each takes a matrix and returns a tour."""

import sys
import time
import types

import numpy as np


def lkh(matrix: np.ndarray) -> list[int]:
    import elkai

    return elkai.DistanceMatrix(matrix.tolist()).solve_tsp(runs=1)[:-1]


def fast_tsp(matrix: np.ndarray, seconds: float) -> list[int]:
    import fast_tsp

    if matrix.max() > 65_535:  # the most that it takes
        matrix = np.rint(matrix * (65_535 / matrix.max())).astype(np.int32)
    return list(fast_tsp.find_tour(matrix, seconds, max_threads=1))


def or_tools(matrix: np.ndarray, seconds: float) -> list[int]:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    nodes = pywrapcp.RoutingIndexManager(len(matrix), 1, 0)
    model = pywrapcp.RoutingModel(nodes)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(matrix.tolist()))
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(int(1000 * seconds))
    solution = model.SolveWithParameters(search)
    tour = [model.Start(0)]
    while not model.IsEnd(index := solution.Value(model.NextVar(tour[-1]))):
        tour.append(index)
    return [nodes.IndexToNode(index) for index in tour]


def acopy_rate(matrix: np.ndarray, iterations: int) -> float:
    """Return the tours that acopy builds in a second, with one ant for each node."""
    # It imports tsplib95 for a file reader that is not used here, and that pins networkx 2.
    sys.modules.setdefault("tsplib95", types.ModuleType("tsplib95"))
    import acopy
    import networkx as nx

    graph = nx.from_numpy_array(matrix)
    began = time.perf_counter()
    acopy.Solver(rho=0.5).solve(graph, acopy.Colony(0.3, 4), gen_size=len(matrix), limit=iterations)
    return iterations * len(matrix) / (time.perf_counter() - began)
