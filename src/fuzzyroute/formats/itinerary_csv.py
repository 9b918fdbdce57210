"""A driver's itinerary, for a spreadsheet."""

import csv
import io

from fuzzyroute.formats.layout import as_text, moment_format
from fuzzyroute.model.network import Network
from fuzzyroute.model.plan import Plan, Route, Visit
from fuzzyroute.model.problem import ANYWHERE, NO_TIME, Stop

_COLUMNS = [
    "route",
    "step",
    "place",
    "id",
    "earliest",
    "typical_from",
    "typical_to",
    "latest",
    "by",
]


def itinerary_csv(plan: Plan, network: Network) -> str:
    """One row a call. The byte-order mark makes Excel read the names as UTF-8."""
    geography = network.geography
    axes = [] if geography is None else ["lat", "lon"] if geography.on_earth else ["x", "y"]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*_COLUMNS, *axes])
    for number, route in enumerate(plan.routes, 1):
        moment = moment_format(route, network.unit)
        for step, visit in steps_of(route):
            stop, (a1, a2, a3, a4) = visit.stop, visit.arrival
            promise = visit.arrival.quantile(plan.config.on_time)
            times = [
                *map(moment.by if a1 == a4 else moment.about, (a1, a2, a3)),
                moment.by(a4),
                moment.by(promise),
            ]
            point = (
                [] if geography is None else geography.points[network.index(stop.place)].tolist()
            )
            writer.writerow([number, step, as_text(stop.place), as_text(stop.id), *times, *point])
    return "\ufeff" + text.getvalue()


def steps_of(route: Route) -> list[tuple[int, Visit]]:
    """Number a route's visits from 1, after its departure as step 0."""
    vehicle = route.vehicle
    steps = list(enumerate(route.visits, 1))
    if vehicle.start is ANYWHERE:
        return steps
    return [(0, Visit(Stop(vehicle.start), NO_TIME + (vehicle.depart or 0))), *steps]
