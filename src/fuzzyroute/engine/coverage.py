"""Warn of a plan that asks more of learnt traffic than its log can tell."""

import logging
from collections.abc import Sequence

import numpy as np

from fuzzyroute.engine.context import Context
from fuzzyroute.fuzzy.measures import typical
from fuzzyroute.model.route import Route
from fuzzyroute.network.traffic.learnt import learnt_in, length_of
from fuzzyroute.text.clock import SECONDS_IN

_log = logging.getLogger(__name__)


def warn_of_thin_log(context: Context, routes: Sequence[Route]) -> None:
    network = context.problem.network
    if (learnt := learnt_in(network.periods)) is None or not routes:
        return
    (traffic, day), unit = learnt, network.unit or "s"
    moments, lengths = [], []
    for route in routes:
        places = np.array(list(map(network.index, route.stops)))
        drive = context.finder.drive(places)
        driven = places[1:] != places[:-1]
        lengths.append(length_of(traffic.base, drive.times, drive.distances, unit)[driven])
        arrivals = np.reshape([visit.arrival for visit in route.visits], (-1, 4))
        moments.append(np.append(route.departure, typical(arrivals)) * SECONDS_IN[unit])
    for doubt in traffic.doubts(day, np.concatenate(moments), np.concatenate(lengths)):
        _log.warning(doubt)
