"""The service times that stops take from learnt traffic."""

import logging
from collections.abc import Collection, Hashable, Iterable

import attrs

from fuzzyroute.fuzzy.trapezoid import NO_TIME
from fuzzyroute.model.stop import Shipment, Stop, halves_of
from fuzzyroute.network.network import Network
from fuzzyroute.network.traffic.learnt import learnt_in, point_name
from fuzzyroute.text.clock import SECONDS_IN

_log = logging.getLogger(__name__)


def with_learnt_services(
    network: Network,
    stops: tuple[Stop, ...],
    shipments: tuple[Shipment, ...],
    depots: Collection[Hashable],
) -> tuple[tuple[Stop, ...], tuple[Shipment, ...]]:
    """Give the log's service to each stop that gives none, but for a bare one at a depot."""
    if (learnt := learnt_in(network.periods)) is None:
        return stops, shipments
    if learnt[0].includes_service:
        _warn_of_own_services((*stops, *halves_of(shipments)), depots)
    if (services := learnt[0].services) is None:
        return stops, shipments
    geography, seconds = network.geography, SECONDS_IN[network.unit or "s"]

    def served(stop: Stop) -> Stop:
        if stop.service is not NO_TIME:
            return stop
        point = geography and point_name(*geography.points[network.index(stop.place)])
        time = services.of(stop.place, point)
        return attrs.evolve(stop, service=[corner / seconds for corner in time])

    return (
        tuple(stop if stop.place in depots and stop.bare else served(stop) for stop in stops),
        tuple(Shipment(served(s.pickup), served(s.delivery), s.load) for s in shipments),
    )


def _warn_of_own_services(stops: Iterable[Stop], depots: Collection[Hashable]) -> None:
    if stop := next((s for s in stops if s.service.a4 and s.place not in depots), None):
        _log.warning(
            "The learnt legs include the usual service, so that of %s and any other is added "
            "to it. Give only what a stop takes beyond the usual.",
            stop.name,
        )
