"""Units and kinds of load, as headers and cells name them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

#: For each unit: what it measures, its size in grams or millilitres, and its other spellings.
_UNITS = {
    "g": ("weight", 1, "gram grams"),
    "kg": ("weight", 1000, "kgs kilo kilos kilogram kilograms"),
    "t": ("weight", 1_000_000, "tonne tonnes ton tons"),
    "lb": ("weight", 453.59237, "lbs pound pounds"),
    "l": ("volume", 1000, "ltr litre litres liter liters"),
    "hl": ("volume", 100_000, "hectolitre hectolitres"),
    "m3": ("volume", 1_000_000, "cbm"),
    "ft3": ("volume", 28_316.846592, "cuft cft"),
}
_MEASURES = {
    "weight": "mass wt",
    "volume": "vol cube",
    "pallets": "pallet plt",
    "crates": "crate",
    "boxes": "box",
    "cases": "case",
    "cartons": "carton",
    "parcels": "parcel",
    "packages": "package",
    "pieces": "piece pcs",
    "items": "",
    "units": "",
}
PHYSICAL = ("weight", "volume")


class LoadKind(NamedTuple):
    """What a number of load counts. Any part may be unknown, and is then empty."""

    #: "weight", "volume", or what is counted, such as "pallets".
    measure: str = ""
    unit: str = ""
    #: The header's other words, such as "chilled".
    label: str = ""

    def __str__(self) -> str:
        return f"{self.label} {self.unit or self.measure}".strip()


LOAD_WORDS = {
    word: LoadKind(measure, unit)
    for unit, (measure, _, others) in _UNITS.items()
    for word in (unit, *others.split())
} | {
    word: LoadKind(measure)
    for measure, others in _MEASURES.items()
    for word in (measure, *others.split())
}

_WITH_UNIT = re.compile(r"(.*[\d.,])\s*([^\W\d_]+[3³]?)\.?")


def kind_named(words: Iterable[str]) -> LoadKind:
    """Find the kind among a header's words. A unit says more than a measure.

    >>> kind_named(["pallet", "weight", "kg"]).unit, kind_named(["chilled", "boxes"])
    ('kg', LoadKind(measure='boxes', unit='', label='chilled'))
    """
    words = list(words)
    named = [LOAD_WORDS[word] for word in words if word in LOAD_WORDS]
    kind = max(named, key=lambda k: (bool(k.unit), k.measure in PHYSICAL), default=LoadKind())
    return kind._replace(label=" ".join(word for word in words if word not in LOAD_WORDS))


def split_load(cell: str) -> tuple[str, LoadKind | None]:
    """Part a cell such as "1,2 t" into its number and its kind, if it names one."""
    parts = _WITH_UNIT.fullmatch(cell) if len(cell) < 100 else None
    kind = parts and LOAD_WORDS.get(parts[2].lower().replace("³", "3"))
    return (parts[1], kind) if parts and kind else (cell, None)


def size_of(unit: str) -> float:
    return _UNITS[unit][1] if unit else 1


def converted(amount: float, old: str, new: str) -> float:
    """Put an amount in another unit of the same measure; leave it if either is unknown."""
    if not (old and new) or old == new:
        return amount
    return float(f"{amount * size_of(old) / size_of(new):.15g}")
