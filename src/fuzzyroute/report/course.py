"""The line that a route follows on the ground."""

import math

import numpy as np

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.route import Route
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.network import Network


def course(route: Route, network: Network, geography: Geography) -> Floats:
    """Return the points driven through, bends included, in the geography's coordinates."""
    line = [geography.points[network.index(route.path[0])].tolist()]
    for origin, destination, key in route.roads:
        shape = geography.shapes.get((origin, destination, key))
        if shape is None and network.roads.symmetric:
            shape = geography.shapes.get((destination, origin, key))
        if shape is not None:
            backwards = math.dist(shape[-1], line[-1]) < math.dist(shape[0], line[-1])
            line += shape[:: -1 if backwards else 1][1:-1].tolist()
        line.append(geography.points[network.index(destination)].tolist())
    return np.array(line)
