"""The objects of a request, checked key by key."""

from collections.abc import Iterator
from typing import Any

import attrs

from fuzzyroute.errors import InputError, did_you_mean, listing
from fuzzyroute.network.times import LONGEST_TIME


@attrs.frozen(eq=False)
class Entry:
    """An object that notes which of its keys were asked for. A null counts as left out."""

    #: Such as "jobs[3]"; empty for the request itself.
    where: str
    given: dict[str, Any]
    _asked: set[str] = attrs.field(factory=set, init=False)
    _parts: list["Entry"] = attrs.field(factory=list, init=False)

    def get(self, key: str, kind: type = object, wanted: str = "") -> Any:
        self._asked.add(key)
        value = self.given.get(key)
        if value is not None and (not isinstance(value, kind) or isinstance(value, bool)):
            raise self.fault(key, f"must be {wanted or 'something else'}, not {value!r:.60}.")
        return value

    def text(self, key: str) -> str | None:
        text: str | None = self.get(key, str, "a string")
        return text

    def number(self, key: str, default: Any = None) -> Any:
        if (value := self.get(key)) is not None and not _is_amount(value):
            raise self.fault(key, f"must be a number, 0 or more, not {value!r:.60}.")
        return default if value is None else value

    def numbers(self, key: str) -> list[float]:
        values = self.get(key, list, "a list of numbers") or []
        if not all(map(_is_amount, values)):
            raise self.fault(key, f"must hold numbers, 0 or more, not {values!r:.60}.")
        return values

    def whole(self, key: str) -> int:
        if (value := self.get(key, int, "a whole number")) is None or value < 0:
            raise self.fault(key, "is needed, as a whole number, 0 or more.")
        return int(value)

    def part(self, key: str) -> "Entry":
        """Return an object within, which is empty if it is left out."""
        self._parts.append(Entry(self._name(key), self.get(key, dict, "an object") or {}))
        return self._parts[-1]

    def parts(self, key: str) -> list["Entry"]:
        entries = []
        for number, given in enumerate(self.get(key, list, "a list") or []):
            if not isinstance(given, dict):
                raise self.fault(f"{key}[{number}]", f"must be an object, not {given!r:.60}.")
            entries.append(Entry(self._name(f"{key}[{number}]"), given))
        self._parts.extend(entries)
        return entries

    def fault(self, key: str, what: str) -> InputError:
        return InputError(f"{self._name(key)} {what}")

    def warnings(self) -> Iterator[str]:
        """Name the keys, here and within, that nothing has asked for."""
        first: dict[str, tuple[str, set[str]]] = {}
        for entry in self._all():
            for key in (k for k, value in entry.given.items() if value is not None):
                if key not in entry._asked:
                    first.setdefault(key, (entry._name(key), entry._asked))
        if first:
            hints = (did_you_mean(key, sorted(known)) for key, (_, known) in first.items())
            names = listing((name[:80] for name, _ in first.values()), 20)
            hint = next(filter(None, hints), "")
            yield f"These keys have no effect, here or wherever else they stand: {names}.{hint}"

    def _all(self) -> Iterator["Entry"]:
        yield self
        for part in self._parts:
            yield from part._all()

    def _name(self, key: str) -> str:
        return f"{self.where}.{key}" if self.where else key


def _is_amount(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value <= LONGEST_TIME
