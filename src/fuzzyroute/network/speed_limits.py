"""The values of OpenStreetMap's `maxspeed` tag, in km/h."""

import re
import statistics
from functools import lru_cache

_MPH = 1.609344
_KMH_IN = {"": 1, "mph": _MPH, "knots": 1.852}
_WALK = 5

_ZONES = ("urban", "rural", "trunk", "motorway", "living_street")
#: What a value such as "FR:rural" stands for, by _ZONES; 0 where a country has no such limit.
#: German motorways have their advisory speed.
_LIMITS = {
    "ar": (40, 110, 0, 130, 0),
    "at": (50, 100, 100, 130, _WALK),
    "be": (50, 70, 120, 120, 20),
    "be-bru": (30, 70, 0, 0, 0),
    "be-wal": (50, 90, 0, 0, 0),
    "bg": (50, 90, 120, 140, 20),
    "by": (60, 90, 0, 110, 20),
    "ca": (50, 80, 0, 100, 0),
    "ca-ab": (65, 90, 0, 0, 0),
    "ca-mb": (50, 90, 0, 0, 0),
    "ca-qc": (50, 75, 0, 0, 0),
    "ch": (50, 80, 100, 120, 20),
    "cz": (50, 90, 110, 130, 20),
    "de": (50, 100, 0, 130, 7),
    "dk": (50, 80, 80, 130, 15),
    "ee": (50, 90, 0, 0, 20),
    "es": (50, 90, 90, 120, 20),
    "fi": (50, 80, 100, 120, 20),
    "fr": (50, 80, 110, 130, 20),
    "gb": (30 * _MPH, 60 * _MPH, 70 * _MPH, 70 * _MPH, 0),
    "gr": (50, 90, 110, 130, 20),
    "hr": (50, 90, 110, 130, 0),
    "hu": (50, 90, 110, 130, 20),
    "it": (50, 90, 110, 130, 0),
    "jp": (60, 60, 0, 100, 0),
    "kz": (60, 90, 0, 140, 20),
    "lt": (50, 90, 0, 130, 20),
    "lu": (50, 90, 0, 130, 20),
    "lv": (50, 90, 0, 0, 20),
    "nl": (50, 80, 100, 130, 15),
    "no": (50, 80, 0, 110, 0),
    "ph": (30, 80, 0, 100, 0),
    "pl": (50, 90, 120, 140, 20),
    "pt": (50, 90, 100, 120, 20),
    "ro": (50, 90, 100, 130, 20),
    "rs": (50, 80, 100, 130, 10),
    "ru": (60, 90, 0, 110, 20),
    "se": (50, 70, 0, 110, 7),
    "si": (50, 90, 110, 130, 10),
    "sk": (50, 90, 90, 130, 20),
    "tr": (50, 90, 110, 130, 20),
    "ua": (50, 90, 110, 130, 20),
    "uz": (70, 100, 0, 110, 30),
    "za": (60, 100, 0, 120, 0),
}
_LIMITS["uk"] = _LIMITS["gb"]
_SYNONYMS = {
    "nsl_restricted": "urban",
    "nsl_single": "rural",
    "nsl": "rural",
    "nsl_dual": "trunk",
    "expressway": "trunk",
    "express": "motorway",
    "pedestrian_zone": "living_street",
}
#: Zones with one limit in all the countries that tag them.
_ANYWHERE = {
    "walk": _WALK,
    "bicycle_road": 30,
    "cyclestreet": 30,
    "urban_motorway": 80,
    "urban_trunk": 80,
    "motorway_urban": 90,
}
_IN_MILES = ("gb", "uk", "us")

_CONDITION = re.compile(r"@\s*(?:\([^()]*\)|[^;'\"]*)")
#: A comma before a single digit is a decimal mark; any other parts two limits.
_VALUE = re.compile(
    r"(?<![\w:.])(?:"
    r"(?P<number>[0-9]{1,4}(?:\.[0-9]+|,[0-9](?![0-9]))?)(?![0-9])\s*(?P<unit>mph|knots)?"
    r"|(?:(?P<region>[a-z]{2}(?:-[a-z0-9]{1,3})?):)?(?P<zone>[a-z_0-9]+(?::[0-9]+)?)"
    r")"
)
_SIGNED_ZONE = re.compile(r"(?:zone[:_]?)?([0-9]{1,3})")


@lru_cache(maxsize=1024)
def speed_limit(tag: str) -> float | None:
    """Return the mean of a tag's limits: a merged road lists those of its stretches.

    >>> speed_limit("['30', 'RU:urban']"), speed_limit("signals")
    (45.0, None)
    """
    limits = [
        float(value["number"].replace(",", ".")) * _KMH_IN[value["unit"] or ""]
        if value["number"]
        else _implicit(value["region"] or "", value["zone"])
        for value in _VALUE.finditer(_CONDITION.sub("", tag.lower()))
    ]
    return statistics.fmean(filter(None, limits)) if any(limits) else None


def _implicit(region: str, zone: str) -> float:
    """Return the limit that the law sets for a kind of road, or 0 if it is not known."""
    country = region.partition("-")[0]
    if signed := _SIGNED_ZONE.fullmatch(zone):
        return int(signed[1]) * (_MPH if country in _IN_MILES else 1)
    if (zone := _SYNONYMS.get(zone, zone)) not in _ZONES:
        return _ANYWHERE.get(zone, 0)
    limits = (_LIMITS[area][_ZONES.index(zone)] for area in (region, country) if area in _LIMITS)
    return next(filter(None, limits), 0)
