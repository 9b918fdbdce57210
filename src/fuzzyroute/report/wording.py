"""Names, scores, lengths of time and distances as text for people."""

import math
from collections.abc import Hashable

from fuzzyroute.model.moments import MomentFormat
from fuzzyroute.model.route import Route
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import BEST, route_label
from fuzzyroute.network.network import Network
from fuzzyroute.text.clock import SECONDS_IN


def score_text(score: float) -> str:
    return f"{score:.4f}".rstrip("0").removesuffix(".") if 0.1 <= score < 1e15 else f"{score:.5g}"


def cost_text(cost: float) -> str:
    return f"{cost:.2f}" if 0.1 <= cost < 1e15 else f"{cost:.3g}"


def distance_text(distance: float) -> str:
    return f"{distance:.1f}" if 0.1 <= distance < 1e15 else f"{distance:.3g}"


def distance_unit(network: Network) -> str:
    """A plane's own unit has no name."""
    return "" if network.geography and not network.geography.on_earth else "km"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def one_line(name: Hashable) -> str:
    """Keep a name on one line, and keep control characters in it from steering a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in str(name))


def stop_label(stop: Stop) -> str:
    return one_line(stop.place if stop.id is None else f"{stop.id} ({stop.place})")


def details_of(stop: Stop) -> list[tuple[str, str]]:
    return [(one_line(heading), one_line(text)) for heading, text in stop.details.items() if text]


def details_text(stop: Stop) -> str:
    return "; ".join(map(": ".join, details_of(stop)))


def route_name(route: Route, number: int) -> str:
    vehicle = route.vehicle
    return f"Route {number}" + ("" if vehicle.id is None else f", {one_line(vehicle.id)}")


def vehicle_label(route: Route, number: int) -> str:
    return one_line(route_label(route.vehicle, number))


def departure_text(route: Route, moment: MomentFormat) -> str:
    """A departure that was chosen may be the last that is safe, so the clock rounds it down."""
    return (moment.until if route.vehicle.depart is BEST else moment.about)(route.departure)


def windows_text(stop: Stop, moment: MomentFormat, link: str = "-") -> str:
    return " or ".join(moment.period(window, link) for window in stop.windows)


def length_number(amount: float, moment: MomentFormat, round_up: bool = False) -> str:
    """Spell a length of time as a number, which beside clock times is whole minutes."""
    if moment.unit is None:
        return moment.about(amount)
    minutes = amount * SECONDS_IN[moment.unit] / 60
    return str(math.ceil(minutes * (1 - 1e-9)) if round_up else round(minutes))


def length_text(amount: float, moment: MomentFormat, round_up: bool = False) -> str:
    """Like `length_number`, with hours and minutes named."""
    number = length_number(amount, moment, round_up)
    if moment.unit is None:
        return number
    hours, minutes = divmod(int(number), 60)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"
