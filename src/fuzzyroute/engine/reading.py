"""Find the reader for a file and run it."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from fuzzyroute.engine.units import in_unit
from fuzzyroute.errors import InputError, listing, located, naming_plugin
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import Problem
from fuzzyroute.network.network import Network
from fuzzyroute.network.roads import RoadGeometry, RoadList, Roads
from fuzzyroute.registry.catalogue import Catalogue
from fuzzyroute.registry.hooks import PROJECT, Contents, Reader
from fuzzyroute.text.source import File, Source

Files: TypeAlias = File | list[File] | tuple[File, ...]


def read_files(
    readers: Catalogue[Reader], files: Files, options: Mapping[str, Any]
) -> tuple[Network | Problem, Config]:
    listed = files if isinstance(files, list | tuple) else [files]
    return read_sources(readers, [Source.open(file, **options) for file in listed])


def read_sources(
    readers: Catalogue[Reader], sources: Sequence[Source]
) -> tuple[Network | Problem, Config]:
    contents = [_read_source(readers, source) for source in sources]
    if len(contents) == 1:
        return contents[0]
    with located(listing(sources)):
        networks = [read if isinstance(read, Network) else read.network for read, _ in contents]
        return Network.combine(networks), Config()


def _read_source(readers: Catalogue[Reader], source: Source) -> tuple[Network | Problem, Config]:
    """Read in the format asked for, or else with the first reader that accepts the source."""
    asked = source.options.format
    plugins_first = sorted(readers, key=lambda name: readers[name].origin == PROJECT)
    for name in plugins_first if asked is None else [asked]:
        reader = readers.build(name)
        with naming_plugin(f'The reader "{name}"', f" on {source.name}"):
            if asked is not None or reader.accepts(source):
                if source.options.rounding and not getattr(reader, "takes_rounding", False):
                    source.warn("The rounding was not used: it is for a benchmark's distances.")
                is_used = source.is_one_of_several or getattr(reader, "takes_network", False)
                if source.options.network is not None and not is_used:
                    source.warn("The network was not used: it is for a VROOM request.")
                return _completed(reader.read(source), source)
    raise InputError(
        f"{source.name} is in none of the known formats: {listing(readers)}. "
        f"Name one with --format to hear what it lacks."
    )


def _completed(contents: Contents, source: Source) -> tuple[Network | Problem, Config]:
    """Add the source's notes to what was read, and put it in the unit asked for."""
    read, config = contents if isinstance(contents, tuple) else (contents, Config())
    if not isinstance(read, Network | Problem):
        raise TypeError(f"read returned a {type(read).__name__}, not a Network or a Problem")
    before = read if isinstance(read, Network) else read.network
    _warn_of_unused_options(before.roads, source)
    network = attrs.evolve(before, notes=(*before.notes, *source.notes))
    if source.options.unit is not None:
        network = network.in_unit(source.options.unit)
    return in_unit(read, config, network)


def _warn_of_unused_options(roads: Roads, source: Source) -> None:
    directed = source.options.directed
    if source.options.speed is not None and not isinstance(roads, RoadGeometry):
        source.warn("The speed was not used: it is for a table of places with coordinates.")
    if directed == roads.symmetric and (isinstance(roads, RoadList) or not directed):
        source.warn("The direction given was not used: this file settles its own.")
