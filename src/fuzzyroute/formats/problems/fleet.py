"""What the tables and flags of one request settle together: prices, and names that they share."""

import logging
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, Self

import attrs

from fuzzyroute.errors import did_you_mean, listing
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import BEST, Vehicle, vehicle_name
from fuzzyroute.text.clock import conversion
from fuzzyroute.text.headers import plain_header
from fuzzyroute.text.tables import Table

_log = logging.getLogger(__name__)

_COSTS = frozenset({"fixed_cost", "time_cost", "waiting_cost", "distance_cost"})


class VehicleRow(NamedTuple):
    vehicle: Vehicle
    #: The rules that the user gave, though perhaps at their defaults.
    stated: frozenset[str] = frozenset()

    @classmethod
    def of(cls, vehicle: Vehicle) -> Self:
        """Take a vehicle that comes from no table to state what is not at its default."""
        plain = Vehicle(None)
        names = (n for n in (*_COSTS, "depart") if getattr(vehicle, n) != getattr(plain, n))
        return cls(vehicle, frozenset(names))

    def unless_stated(self, **rules: Any) -> Self:
        free = {name: value for name, value in rules.items() if name not in self.stated}
        return self._replace(vehicle=attrs.evolve(self.vehicle, **free))


def has_prices(stops: Iterable[Stop], fleet: Iterable[VehicleRow] = ()) -> bool:
    is_priced = (stop.penalty is not None or stop.late_cost is not None for stop in stops)
    return any(row.stated & _COSTS for row in fleet) or any(is_priced)


def at_usual_rate(
    fleet: Sequence[VehicleRow], unit: str | None, note: Callable[[str], None]
) -> list[VehicleRow]:
    """Price time at 60 an hour where no rate is given, so that the unit cannot change the plan."""
    if unit and not all("time_cost" in row.stated for row in fleet):
        note("Time costs 60 an hour where no time_cost is given.")
    return [row.unless_stated(time_cost=conversion(unit, "min")) for row in fleet]


def with_paid_hours(fleet: Iterable[VehicleRow]) -> list[VehicleRow]:
    return [row.unless_stated(waiting_cost=row.vehicle.time_cost, depart=BEST) for row in fleet]


def in_fleets_words(vehicles: Sequence[Vehicle], table: Table) -> Callable[[Stop], Stop]:
    """Check the vehicles and skills that a table of stops names, in any letter case.

    Return what spells them in a stop as the fleet does.
    """
    names = [vehicle_name(vehicle, number) for number, vehicle in enumerate(vehicles)]
    numbers = {str(n): name for n, name in enumerate(names, 1) if vehicles[n - 1].id is None}
    named = _spelling(names, numbers)
    for row, cell in enumerate(table.peek("vehicle") if table.was_read("vehicle") else ()):
        if table.is_filled(row, "vehicle") and named(cell) not in names:
            known = list(map(str, names))
            fault = f"{did_you_mean(cell, known)} The vehicles are {listing(known)}."
            table.report(["vehicle"])(row, f'is "{cell:.60}", which is no vehicle.{fault}')
    table.faults.raise_any()
    skills = {skill for vehicle in vehicles for skill in vehicle.skills}
    if not skills and table.was_read("skills") and any(table.peek("skills")):
        _log.warning(
            'No vehicle has the skills that "%s" asks for. Give them in the table of vehicles or '
            "with --skills, or leave the column out with --column skills=none.",
            table.heading("skills"),
        )
    skill = _spelling(sorted(skills, key=str), {})

    def respelt(stop: Stop) -> Stop:
        vehicle = None if stop.vehicle is None else named(stop.vehicle)
        return attrs.evolve(stop, vehicle=vehicle, skills=set(map(skill, stop.skills)))

    return respelt


def _spelling(
    names: Sequence[Hashable], others: dict[str, Hashable]
) -> Callable[[Hashable], Hashable]:
    exact = {str(name): name for name in names}
    plain = others | {plain_header(str(name)): name for name in names}
    return lambda name: exact.get(str(name), plain.get(plain_header(str(name)), name))
