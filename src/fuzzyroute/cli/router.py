"""The server that --router names, as a source of networks."""

import re
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any, Self

import attrs

import fuzzyroute as fr
from fuzzyroute.cli.bars import fetching_bar
from fuzzyroute.cli.file_flags import FileFlags
from fuzzyroute.formats.writing import require_writable

_ROUTER = re.compile(r"(?!https?:)(\w+)(?:/([^:]+))?:(.+)", re.IGNORECASE)


@attrs.frozen
class Router:
    service: str
    profile: str | None
    url: str = attrs.field(repr=False)
    timeout: float
    saved: Path | None

    @classmethod
    def of(cls, flags: FileFlags) -> Self | None:
        if flags.router is None:
            if flags.save_network is not None:
                raise fr.InputError("--save-network keeps what --router fetches. Give both.")
            return None
        if not (parts := _ROUTER.fullmatch(flags.router.strip())):
            raise fr.InputError(
                "Write --router as SERVICE:URL, such as osrm:http://localhost:5000 or "
                "valhalla/truck:http://localhost:8002."
            )
        if flags.periods() or flags.speed is not None:
            raise fr.InputError("--router gives the times, so it goes with no --speed or periods.")
        if flags.save_network is not None:
            require_writable(flags.save_network)
        return cls(parts[1], parts[2], parts[3], flags.router_timeout, flags.save_network)

    def fetch(
        self, points: Any, labels: Sequence[Hashable] | None = None, unit: str = "s"
    ) -> fr.Network:
        with fetching_bar() as draw:
            options: dict[str, Any] = {"profile": self.profile, "timeout": self.timeout}
            network = fr.fetch_network(
                points, self.url, self.service, labels, progress=draw, **options
            ).in_unit(unit)
        if self.saved is not None:
            fr.write_problem(fr.Problem(network), self.saved)
        return network

    def reroute(self, problem: fr.Problem) -> fr.Problem:
        """Replace a problem's network by one of the places that it uses, in the same unit."""
        old, geography = problem.network, problem.network.geography
        if geography is None or not geography.on_earth:
            raise fr.InputError(
                "--router needs latitudes and longitudes, and the places have none."
            )
        if old.unit is None or old.periods is not None:
            fault = "no unit; give --unit" if old.unit is None else "periods of its own"
            raise fr.InputError(f"--router replaces the network's times, but that has {fault}.")
        used = {stop.place for stop in (*problem.stops, *problem.calls)}
        used |= {end for vehicle in problem.vehicles for end in (vehicle.start, vehicle.end)}
        used |= {vehicle.underway.home for vehicle in problem.vehicles if vehicle.underway}
        rows = sorted(map(old.index, used - {fr.ANYWHERE}))
        network = self.fetch(geography.points[rows], [old.places[row] for row in rows], old.unit)
        # What was said of reading the old times no longer holds.
        notes = (*network.notes, *(note for note in old.notes if not note.startswith("Read ")))
        return attrs.evolve(problem, network=attrs.evolve(network, notes=notes))
