"""The flags that say what is to be planned."""

from collections.abc import Hashable
from pathlib import Path
from typing import Annotated

import attrs
from typer import Argument, Option

import fuzzyroute as fr
from fuzzyroute.formats.stop_list import read_names, split_names


@attrs.frozen
class ProblemFlags:
    network: Annotated[Path, Argument(metavar="NETWORK", help="An edge list or a TSPLIB file.")]
    stops: Annotated[
        str | None, Option(metavar="A,B,C|FILE", help="The places to visit. Default: all.")
    ] = None
    start: Annotated[str | None, Option(metavar="PLACE", help="Default: the first stop.")] = None
    start_anywhere: Annotated[
        bool, Option("--start-anywhere", help="Start at whichever stop suits.")
    ] = False
    end: Annotated[str | None, Option(metavar="PLACE", help="Default: back at the start.")] = None
    open_end: Annotated[bool, Option("--open", help="End at whichever stop suits.")] = False
    directed: Annotated[
        bool | None,
        Option("--directed/--undirected", help="Whether each row of an edge list is one-way."),
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The files' encoding, such as cp1250.")
    ] = None
    decimal: Annotated[str | None, Option(metavar=".|,", help="The files' decimal mark.")] = None

    def problem(self, first: Hashable = None) -> fr.Problem:
        """Read the files. `first` is where to start if no flag says."""
        network = fr.read_network(
            self.network, self.directed, encoding=self.encoding, decimal=self.decimal
        )
        stops = None if self.stops is None else self.names(self.stops)
        start = _either(self.start, self.start_anywhere, "--start or --start-anywhere")
        end = _either(self.end, self.open_end, "--end or --open")
        if start is None:
            start = first or fr.Problem(network, stops).vehicles[0].start
        return fr.Problem(network, stops, [fr.Vehicle(start, end=end)])

    def names(self, given: str) -> list[str]:
        """Return the names in a flag's value, or in the file that it names."""
        try:
            is_file = Path(given).exists() and not Path(given).is_dir()
        except OSError:  # a long list is no file name
            is_file = False
        if is_file or given.lower().endswith((".csv", ".txt", ".tour")):
            return read_names(fr.Source.from_path(given, encoding=self.encoding))
        return split_names(given)


def _either(place: str | None, anywhere: bool, both: str) -> Hashable:
    if place is not None and anywhere:
        raise fr.InputError(f"Give {both}, not both.")
    return fr.ANYWHERE if anywhere else place
