"""What OpenStreetMap's tags mean for a car: where it may drive, which way and how fast.

The speeds are those that OSRM assumes for a car, so that a map and a server give like times.
"""

import math
import re
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

from fuzzyroute.network.speed_limits import speed_limit

Tags = Mapping[str, str]

#: In km/h, where no limit is mapped. The order is that of priority at a junction.
SPEEDS = {
    "motorway": 90,
    "trunk": 85,
    "primary": 65,
    "secondary": 55,
    "tertiary": 40,
    "motorway_link": 45,
    "trunk_link": 40,
    "primary_link": 30,
    "secondary_link": 25,
    "tertiary_link": 20,
    "unclassified": 25,
    "residential": 25,
    "road": 25,
    "living_street": 10,
    "service": 15,
    "track": 10,
    "pedestrian": 10,
    "ferry": 5,
}
CLASSES = tuple(SPEEDS)
FERRY_ROUTES = ("ferry", "shuttle_train")
#: Closed to cars unless a tag opens them.
_CLOSED_CLASSES = ("track", "pedestrian")
#: The share of a speed limit that traffic keeps up.
_SHARE_OF_LIMIT = 0.8
_NO_LIMIT_KMH = 140
_LIMIT_KEYS = ("maxspeed:advisory", "maxspeed", "source:maxspeed", "maxspeed:type")
_MOST_KMH = {
    "surface": {
        **dict.fromkeys(("compacted", "fine_gravel"), 80),
        **dict.fromkeys(("paving_stones", "bricks", "metal"), 60),
        **dict.fromkeys(("sett", "gravel", "pebblestone", "unpaved", "ground", "dirt"), 40),
        **dict.fromkeys(("grass", "grass_paver", "wood"), 40),
        **dict.fromkeys(("cobblestone", "unhewn_cobblestone", "clay"), 30),
        **dict.fromkeys(("earth", "sand", "stone"), 20),
        "mud": 10,
    },
    "tracktype": {"grade1": 60, "grade2": 40, "grade3": 30, "grade4": 25, "grade5": 20},
    "smoothness": {"intermediate": 80, "bad": 40, "very_bad": 20, "horrible": 10},
}
#: In metres and tonnes. A lower limit closes the road.
_CAR = {"maxheight": 2.0, "maxwidth": 1.9, "maxlength": 4.8, "maxweight": 2.0}
_MEASURE = re.compile(r"(\d{1,4}(?:\.\d+)?) ?(?:m|t)?|(\d{1,3})' ?(?:(\d{1,2})\")?")

#: In seconds.
_CONTROL_DELAYS = {"traffic_signals": 2.0, "stop": 2.0, "give_way": 1.0}
_GATE_DELAY = 60.0
_GATES = ("gate", "lift_gate", "swing_gate", "sliding_gate")
_OPEN_BARRIERS = (
    *("no", "entrance", "arch", "sally_port", "cattle_grid", "toll_booth", "border_control"),
    *("height_restrictor", "bump_gate"),
)
_CLOCK = re.compile(r"(\d{1,4})(?::(\d\d?)(?::(\d\d?))?)?")
_ISO_DURATION = re.compile(r"PT(?:(\d{1,4})H)?(?:(\d{1,4})M)?(?:(\d{1,6})S)?")


class Access(IntEnum):
    CLOSED = 0
    PRIVATE = 1
    #: Open to those who have business there, and not to through traffic.
    DESTINATION = 2
    OPEN = 3


#: From the narrowest key to the widest.
_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
_ACCESS = {
    **dict.fromkeys(("yes", "permissive", "designated", "public", "discouraged"), Access.OPEN),
    **dict.fromkeys(("destination", "delivery", "customers", "unknown"), Access.DESTINATION),
    **dict.fromkeys(("private", "permit", "residents"), Access.PRIVATE),
}


class Street(NamedTuple):
    """How a car may drive along a way."""

    road_class: int  # a position in CLASSES
    #: In km/h, along the way's nodes and against them; 0 where that is forbidden.
    forward: float
    backward: float
    access: Access
    #: The time from end to end, as for a ferry; 0 if the speeds tell it.
    seconds: float
    #: Whether a vehicle can pull up there: not on a motorway or a bridge, nor in a tunnel.
    has_kerb: bool


def street_of(tags: Tags) -> Street | None:
    """Return None for a way that no car may use.

    >>> street_of({"highway": "primary", "maxspeed": "50", "oneway": "-1"})[1:3]
    (0, 40.0)
    """
    is_ferry = tags.get("route") in FERRY_ROUTES
    kind = "ferry" if is_ferry else tags.get("highway", "")
    if kind not in SPEEDS or _is_unusable(tags):
        return None
    sides = {side: _access(tags, kind, side) for side in _directions(tags, kind)}
    if not (access := max(sides.values(), default=Access.CLOSED)):
        return None
    forward, backward = (
        _speed(tags, kind, side) if sides.get(side) is access else 0
        for side in (":forward", ":backward")
    )
    seconds = _duration(tags.get("duration", "")) if is_ferry else 0
    is_raised = tags.get("tunnel") == "yes" or tags.get("bridge", "no") != "no"
    has_kerb = not (is_raised or kind.startswith("motorway") or tags.get("motorroad") == "yes")
    return Street(CLASSES.index(kind), forward, backward, access, seconds, has_kerb)


def passage_of(tags: Tags) -> tuple[Access, float]:
    """Return who may pass a node, and how many seconds that takes."""
    delay = _CONTROL_DELAYS.get(tags.get("highway", ""), 0)
    if "barrier" not in tags:
        return Access.OPEN, delay
    barrier = tags["barrier"]
    is_flat = barrier == "kerb" and tags.get("kerb") != "raised"
    is_open = barrier in _OPEN_BARRIERS or is_flat or tags.get("bollard") == "rising"
    if _is_too_small(tags):
        return Access.CLOSED, 0
    if (stated := _stated_access(tags, "")) is not None:
        # On a bollard or a stile, "access" speaks of those who fit through.
        fits = is_open or barrier in _GATES or any(key in tags for key in _VEHICLES)
        return stated if fits or stated is not Access.OPEN else Access.CLOSED, delay
    if barrier in _GATES:
        return Access.PRIVATE if tags.get("locked") == "yes" else Access.OPEN, _GATE_DELAY
    return Access.OPEN if is_open else Access.CLOSED, delay


def turn_rule(tags: Tags) -> str | None:
    """Return "no" or "only" for a restriction that always binds a car."""
    keys = (*(f"restriction:{vehicle}" for vehicle in _VEHICLES), "restriction")
    rule = next((tags[key] for key in keys if key in tags), "").partition("_")[0]
    is_exempt = any(vehicle.strip() in _VEHICLES for vehicle in tags.get("except", "").split(";"))
    is_on_red = tags.get("restriction", "").endswith("_on_red")
    return rule if rule in ("no", "only") and not (is_exempt or is_on_red) else None


def _is_unusable(tags: Tags) -> bool:
    return (
        tags.get("area") == "yes"
        or tags.get("service") == "emergency_access"
        or tags.get("smoothness") in ("very_horrible", "impassable")
        or tags.get("impassable") == "yes"
        or _is_too_small(tags)
    )


def _is_too_small(tags: Tags) -> bool:
    return any(_measure(tags[key]) < size for key, size in _CAR.items() if key in tags)


def _measure(text: str) -> float:
    """Read metres, tonnes, or feet and inches. Anything else, such as "default", is no limit."""
    if not (found := _MEASURE.fullmatch(text.replace(",", "."))):
        return math.inf
    return float(found[1]) if found[1] else 0.0254 * (12 * int(found[2]) + int(found[3] or 0))


def _directions(tags: Tags, kind: str) -> tuple[str, ...]:
    keys = (*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway")
    implied = kind == "motorway" or tags.get("junction") in ("roundabout", "circular")
    match next((tags[key] for key in keys if key in tags), "yes" if implied else "no"):
        case "yes" | "true" | "1":
            return (":forward",)
        case "-1" | "reverse":
            return (":backward",)
        case "reversible":  # for hours on end, and the map does not say when
            return ()
    return ":forward", ":backward"


def _access(tags: Tags, kind: str, side: str) -> Access:
    stated = _stated_access(tags, side)
    if kind not in _CLOSED_CLASSES:
        return Access.OPEN if stated is None else stated
    # In a pedestrian street, "access" speaks of those on foot.
    is_for_cars = kind == "track" or any(key in tags for key in _VEHICLES)
    return Access.OPEN if is_for_cars and stated is Access.OPEN else Access.CLOSED


def _stated_access(tags: Tags, side: str) -> Access | None:
    """The narrowest key decides. Of its values, as in "agricultural;delivery", the most open."""
    for key in (*_VEHICLES, "access"):
        if values := tags.get(key + side) or tags.get(key):
            return max(_ACCESS.get(value.strip(), Access.CLOSED) for value in values.split(";"))
    return None


def _speed(tags: Tags, kind: str, side: str) -> float:
    given = (text for key in _LIMIT_KEYS if (text := tags.get(key + side) or tags.get(key)))
    limits = (_NO_LIMIT_KMH if text == "none" else speed_limit(text) for text in given)
    limit = next(filter(None, limits), None)
    speed = _SHARE_OF_LIMIT * limit if limit else SPEEDS[kind]
    return min(speed, *(most.get(tags.get(key, ""), speed) for key, most in _MOST_KMH.items()))


def _duration(text: str) -> float:
    """Read minutes, h:mm, h:mm:ss or ISO 8601 as seconds; anything else as 0.

    >>> [_duration(text) for text in ("20", "1:05", "0:01:30", "PT1H5M", "soon")]
    [1200, 3900, 90, 3900, 0]
    """
    if not (found := _CLOCK.fullmatch(text) or _ISO_DURATION.fullmatch(text)):
        return 0
    hours, minutes, seconds = (int(part or 0) for part in found.groups())
    return 60 * hours if text.isdecimal() else 3600 * hours + 60 * minutes + seconds
