"""Stops, or a route, as a list of names: typed out, or in a file."""

import csv

from fuzzyroute.errors import InputError
from fuzzyroute.formats.tsplib import read_tour
from fuzzyroute.text.source import Source
from fuzzyroute.text.tables import column_key, headless_rows

_HEADERS = {"place", "places", "stop", "stops", "name", "node"}


def split_names(text: str) -> list[str]:
    """Split at commas; a name that holds a comma is put in double quotes.

    >>> split_names('A, "Mill, east gate",B,')
    ['A', 'Mill, east gate', 'B']
    """
    try:
        rows = list(csv.reader(text.splitlines(), skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"Cannot read the list of names: {error}.") from None
    return [name for row in rows for cell in row if (name := cell.strip())]


def read_names(source: Source) -> list[str]:
    """Read a TSPLIB tour, or names in one row or one column, perhaps under a header."""
    if "TOUR_SECTION" in source.text[:5000].upper():
        return [str(node) for node in read_tour(source)]
    names = [cell for row in headless_rows(source) for cell in row.cells if cell]
    return names[1:] if names and column_key(names[0]) in _HEADERS else names
