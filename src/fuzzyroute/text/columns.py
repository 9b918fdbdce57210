"""The usual names of columns, by the role that each plays."""

import re

from fuzzyroute.errors import InputError, did_you_mean, listing
from fuzzyroute.text.clock import UNITS
from fuzzyroute.text.source import Source

_NAMES = {
    "from": "from source origin src u tail start fromnode fromplace fromid startnode initnode",
    "to": "to target destination dest dst v head end tonode toplace toid endnode termnode",
    "a1": "a1",
    "a2": "a2",
    "a3": "a3",
    "a4": "a4",
    "min": "min minimum mintime timemin low best optimistic",
    "likely": "likely mostlikely likelytime timelikely typical mode avg average mean avgtime",
    "max": "max maximum maxtime timemax high worst pessimistic",
    "time": "time traveltime duration drivetime drivingtime minutes mins seconds secs hours",
    "oneway": "oneway directed",
    "class": "class roadclass roadtype highway",
    "place": "place places node location",
    "name": "name stop stops label customer city",
    "address": "address",
    "id": "id order orderid stopid",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "x": "x easting",
    "y": "y northing",
    "service": "service servicetime dwell dwelltime",
    "service_likely": "servicelikely",
    "service_max": "servicemax",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}


def roles_of(header: list[str], source: Source) -> dict[str, list[int]]:
    """Return the columns that could play each role. Names that the user gave come first."""
    given = {}
    for role, name in source.options.columns.items():
        if role not in _NAMES:
            raise InputError(
                f'No column is read as "{role}".{did_you_mean(role, _NAMES)} '
                f"The roles are {listing(_NAMES)}."
            )
        given[name.strip().casefold()] = role
    roles: dict[str, list[int]] = {}
    for column, cell in enumerate(header):
        usual = _usual_role(cell)
        played = given.get(cell.casefold()) or (None if usual in given.values() else usual)
        if played is not None:
            roles.setdefault(played, []).append(column)
    for role, columns in roles.items():  # "from" beats "start"
        roles[role] = [c for c in columns if header[c].casefold() == role] or columns
    return roles


def _usual_role(name: str) -> str | None:
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*?[)\]]", "", name[:200].casefold()))
    without_unit = words[:-1] if words[-1:] and words[-1] in UNITS else words
    return _ROLES.get("".join(words)) or _ROLES.get("".join(without_unit))
