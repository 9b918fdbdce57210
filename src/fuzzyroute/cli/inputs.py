"""The files of one command, which share its --column choices."""

import logging
import re
import sys
from collections.abc import Mapping
from typing import Any

import attrs

import fuzzyroute as fr
from fuzzyroute.api.planning import default_engine
from fuzzyroute.cli.file_flags import FileFlags, column_names, is_same_file
from fuzzyroute.cli.router import Router
from fuzzyroute.engine.reading import read_sources
from fuzzyroute.errors import did_you_mean, located
from fuzzyroute.formats.problems.depots import StopSheet
from fuzzyroute.formats.vroom.request import VroomReader, VroomRequest
from fuzzyroute.model.moments import has_hours
from fuzzyroute.network.traffic.day import Traffic, TrafficDay
from fuzzyroute.text.cells import TEXT
from fuzzyroute.text.headers import plain_header
from fuzzyroute.text.source import File
from fuzzyroute.text.tables import Table

_log = logging.getLogger(__name__)


class Inputs:
    def __init__(self, flags: FileFlags, saved_columns: Mapping[str, Any]) -> None:
        self._flags, self._typed = flags, column_names(flags.column)
        self._columns = {**saved_columns, **self._typed}
        self._sources: list[fr.Source] = []
        self._router = Router.of(flags)

    def open(self, file: File, **options: Any) -> fr.Source:
        flags = self._flags
        source = fr.Source.open(
            file, encoding=flags.encoding, decimal=flags.decimal, columns=self._columns, **options
        )
        if self._router and self._router.saved and is_same_file(self._router.saved, source.name):
            raise fr.InputError(f"--save-network would overwrite {source.name}. Name another file.")
        self._sources.append(attrs.evolve(source, is_one_of_several=True))
        return self._sources[-1]

    def read(self) -> tuple[fr.Problem, fr.Config]:
        """Read the network, with whatever stops, vehicles and settings its file has."""
        flags = self._flags
        flags.spreads()  # a mistake should not wait for a map or a server
        names = ("format", "directed", "sheet", "unit", "rounding")
        options = {name: getattr(flags, name) for name in names} | {"speed": flags.speeds()}
        options["network"] = self._router and self._router.fetch
        if periods := flags.periods():
            read = {name: self._read([name], options) for name in dict.fromkeys(periods.values())}
            networks = {_start(start): read[name][0].network for start, name in periods.items()}
            problem, config = next(iter(read.values()))
            problem = attrs.evolve(problem, network=fr.Network.from_periods(networks))
        else:
            problem, config = self._read(flags.network, options)
        return problem if self._router else self._spread(problem), config

    @property
    def request(self) -> VroomRequest | None:
        """The VROOM request among the files that have been read."""
        return next(filter(None, (s.parsed.get(VroomRequest) for s in self._sources)), None)

    def request_on(self, source: fr.Source, network: fr.Network) -> fr.Problem | None:
        """Read a file of stops on a network as a whole problem, if it is a VROOM request."""
        if not VroomReader().accepts(source):
            return None
        options = attrs.evolve(source.options, network=network, unit=self._flags.unit)
        self._sources.append(attrs.evolve(source, options=options))
        problem, _ = read_sources(default_engine().registry.readers, self._sources[-1:])
        assert isinstance(problem, fr.Problem)
        return problem

    def on_roads(self, problem: fr.Problem) -> fr.Problem:
        """Apply --router, now that all places are known. A request has asked for its own."""
        if self._router is None:
            return problem
        return self._spread(problem if self.request else self._router.reroute(problem))

    def _spread(self, problem: fr.Problem) -> fr.Problem:
        if not (spreads := self._flags.spreads()):
            return problem
        network = problem.network.with_spread(*spreads.pop("", (0, 0)), by_class=spreads)
        return attrs.evolve(problem, network=network)

    def with_traffic(self, problem: fr.Problem) -> fr.Problem:
        """Apply --traffic and --day, each in place of any that a problem document has."""
        network, traffic, day = problem.network, self._traffic(), self._flags.day
        if isinstance(stored := network.periods, TrafficDay) and (traffic or day):
            network = attrs.evolve(network, periods=None)
            traffic, day = traffic or stored.traffic, day or stored.day_name
        if traffic is not None:
            with located("--traffic"):
                problem = attrs.evolve(problem, network=network.with_traffic(traffic, day))
        elif day is not None:
            _log.warning("The day was not used: it chooses a day of --traffic.")
        if problem.network.periods and not any(map(has_hours, problem.vehicles)):
            _log.warning("Times change along the day, and the plan leaves at 00:00. Give --depart.")
        return problem

    def _traffic(self) -> Traffic | None:
        if (flags := self._flags).traffic is None:
            return None
        # Its other roles, such as "from", have the names of an edge list's.
        columns = {role: name for role, name in self._columns.items() if role in ("factor", "days")}
        return fr.read_traffic(
            flags.traffic, columns=columns, encoding=flags.encoding, decimal=flags.decimal
        )

    def _read(self, names: list[str], options: dict[str, Any]) -> tuple[fr.Problem, fr.Config]:
        files: list[File] = [sys.stdin.buffer if name == "-" else name for name in names]
        sources = [self.open(file, **options) for file in files]
        read, config = read_sources(default_engine().registry.readers, sources)
        return fr.Problem(read) if isinstance(read, fr.Network) else read, config

    def own_sheet(self) -> StopSheet:
        """Return the rows of the network's file, if that is a table of places."""
        sheet: StopSheet = self._sources[0].parsed.get(StopSheet, StopSheet())
        return sheet

    def require_columns(self) -> None:
        """Refuse a chosen column that no table has, as the plan would go without it."""
        tables: list[Table] = [s.parsed[Table] for s in self._sources if Table in s.parsed]
        headers = [header for table in tables for header in table.header.cells]
        for table in tables:
            for role, name in table.absent():
                if plain_header(name) in map(plain_header, headers):
                    continue
                is_filled = any(other.has(role.name) for other in tables)
                fault = f'No table has the column "{name}", which was given as {role.name}.'
                fault += did_you_mean(name, headers)
                is_typed = role.name in self._typed or role.alias in self._typed
                if is_typed or not (is_filled or role.kind is TEXT):
                    raise fr.InputError(fault)
                if not is_filled:
                    _log.warning(fault)
                    headers.append(name)


def _start(text: str) -> str | float:
    """A period begins at a time of day, or at a number in the network's unit."""
    return float(text) if re.fullmatch(r"(?:0|[1-9]\d*)(?:\.\d+)?", text) else text
