"""Find the reader for a file and run it."""

from collections.abc import Iterator
from contextlib import contextmanager

from fuzzyroute.engine.catalogue import Catalogue
from fuzzyroute.engine.hooks import PROJECT, Reader
from fuzzyroute.errors import FuzzyRouteError, InputError, PluginError, listing
from fuzzyroute.model.network import Network
from fuzzyroute.text.source import Source


def read_source(readers: Catalogue[Reader], source: Source) -> Network:
    """Read with the first reader that accepts the source; plugins are asked before built-ins."""
    if not source.data.strip():
        raise InputError(f"{source.name} is empty.")
    for name in sorted(readers, key=lambda name: readers[name].origin == PROJECT):
        reader = readers.build(name)
        with _blaming(name, source):
            if not reader.accepts(source):
                continue
            network = reader.read(source)
            if not isinstance(network, Network):
                raise TypeError(f"read returned a {type(network).__name__}, not a Network")
            return network
    raise InputError(f"{source.name} is in none of the known formats: {listing(readers)}.")


@contextmanager
def _blaming(name: str, source: Source) -> Iterator[None]:
    try:
        yield
    except FuzzyRouteError:
        raise
    except Exception as error:
        raise PluginError(
            f'The reader "{name}" raised {type(error).__name__} on {source.name}: {error}'
        ) from error
