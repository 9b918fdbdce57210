"""Made-up maps as OpenStreetMap's XML. Nodes are placed in metres east and north."""

import math
from xml.sax.saxutils import quoteattr

import fuzzyroute as fr

_METRES_IN_DEGREE = 6_371_008.8 * math.pi / 180


def point(east, north):
    """Return a latitude and a longitude near the equator, where a degree is as wide as high."""
    return round(north / _METRES_IN_DEGREE, 7), round(10 + east / _METRES_IN_DEGREE, 7)


def osm_xml(nodes, ways, relations=(), order=("node", "way", "relation")):
    """A node is (east, north, tags?), a way (nodes, tags), and a relation (members, tags).

    Ways are numbered from 1, and are residential streets limited to 45 km/h: 10 m a second.
    """

    def tags(given):
        return "".join(f'<tag k="{k}" v={quoteattr(v)}/>' for k, v in given.items() if v)

    parts = {"node": [], "way": [], "relation": []}
    for name, (east, north, *more) in nodes.items():
        lat, lon = point(east, north)
        inner = tags(more[0] if more else {})
        parts["node"].append(f'<node id="{name}" lat="{lat:.7f}" lon="{lon:.7f}">{inner}</node>')
    for name, (passed, given) in enumerate(ways, 1):
        inner = "".join(f'<nd ref="{node}"/>' for node in passed)
        inner += tags({"highway": "residential", "maxspeed": "45"} | given)
        parts["way"].append(f'<way id="{name}">{inner}</way>')
    for name, (members, given) in enumerate(relations, 1):
        inner = "".join(f'<member role="{r}" type="{t}" ref="{ref}"/>' for r, t, ref in members)
        parts["relation"].append(f'<relation id="{name}">{inner}{tags(given)}</relation>')
    lines = (line for kind in order for line in parts[kind])
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>"])


def drive(network, origin, destination):
    """Return the route between two points, which are given in metres."""
    start, end = network.nearest([point(*origin), point(*destination)])
    problem = fr.Problem(network, [], [fr.Vehicle(start, end=end)])
    return fr.evaluate(problem, [[start, end]]).routes[0]
