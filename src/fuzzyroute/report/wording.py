"""Names and scores as text for people."""

from collections.abc import Hashable

from fuzzyroute.model.route import Route
from fuzzyroute.model.stop import Stop


def score_text(score: float) -> str:
    return f"{score:.4f}".rstrip("0").removesuffix(".") if 0.1 <= score < 1e15 else f"{score:.5g}"


def one_line(name: Hashable) -> str:
    """Keep a name on one line, and keep control characters in it from steering a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in str(name))


def stop_label(stop: Stop) -> str:
    return one_line(stop.place if stop.id is None else f"{stop.id} ({stop.place})")


def route_name(route: Route, number: int) -> str:
    vehicle = route.vehicle
    return f"Route {number}" + ("" if vehicle.id is None else f", {one_line(vehicle.id)}")
