"""Warnings of a plan whose score or times may not mean what they seem to."""

import logging
from collections.abc import Sequence

import numpy as np

from fuzzyroute.engine.context import Context
from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.fuzzy.measures import typical
from fuzzyroute.model.route import Route
from fuzzyroute.network.traffic.learnt import learnt_in, length_of
from fuzzyroute.text.clock import SECONDS_IN

_log = logging.getLogger(__name__)


def warn_of_mixed_units(instance: Instance) -> None:
    """Costs are added to a ranked duration, which takes that for a time."""
    if instance.rules & {"costs", "penalty", "late_cost", "balance"}:
        times = np.array([[1.0], [10.0], [1000.0]])
        if not np.allclose(instance.criterion.score(times.repeat(4, axis=1)), times[:, 0]):
            _log.warning(
                "%s does not score a duration as a time, yet costs, penalties and balance are "
                "added to it as if it did. Scale them to its scores.",
                instance.criterion.ranking_name,
            )


def warn_of_thin_log(context: Context, routes: Sequence[Route]) -> None:
    """A plan may ask more of learnt traffic than its log can tell."""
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
