"""The components of one kind, by name."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Generic, TypeVar, cast

import attrs

from fuzzyroute.errors import (
    InputError,
    PluginError,
    did_you_mean,
    listing,
    located,
)
from fuzzyroute.model.specs import parse_spec, spell_spec
from fuzzyroute.registry.options import Option, convert_options, options_of

Component = TypeVar("Component")


@attrs.frozen
class Entry(Generic[Component]):
    """A component class, and the plugin that offered it."""

    name: str
    factory: Callable[..., Component]
    origin: str

    @property
    def summary(self) -> str:
        return inspect.cleandoc(self.factory.__doc__ or "").partition("\n")[0]

    @property
    def options(self) -> dict[str, Option]:
        return options_of(self.factory)


class Catalogue(Mapping[str, Entry[Component]]):
    """Builds components from their names and options."""

    def __init__(self, kind: str, *protocols: tuple[str, ...]) -> None:
        """A component of this `kind` has all the attributes of one of the `protocols`."""
        self.kind = kind
        #: Sentences on why a component may be missing, each after a space.
        self.why_missing = ""
        self._protocols = protocols
        self._entries: dict[str, Entry[Component]] = {}

    def __getitem__(self, name: str) -> Entry[Component]:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def add(self, name: str, offered: Any, origin: str) -> None:
        """Enter a class, or a component that is ready made."""
        if not inspect.isclass(offered) and self._conforms(offered):
            ready = offered

            def offered() -> Any:
                return ready

            offered.__doc__ = ready.__doc__
        self._entries[name] = Entry(name, offered, origin)

    def build(self, spec: object) -> Component:
        """Return the component that a name with options, a class or an object stands for."""
        if isinstance(spec, str):
            name, options = parse_spec(spec)
            entry = self._find(name)
            return self._construct(entry, options)
        if inspect.isclass(spec):
            factory = cast(Callable[..., Component], spec)
            return self._construct(Entry(spec.__name__, factory, spec.__module__), {})
        if not self._conforms(spec):
            raise InputError(f"{spec!r} is no {self.kind}: it needs {listing(self._protocols[0])}.")
        return cast(Component, spec)

    def spell(self, spec: object) -> str:
        """Name a component for people, and if it is registered, so that `build` reads it back."""
        if isinstance(spec, str):
            return spec
        for entry in self._entries.values():
            if entry.factory is spec:
                return entry.name
            if entry.factory is type(spec):
                options = {name: getattr(spec, name, None) for name in entry.options}
                return spell_spec(entry.name, options)
        return (spec if inspect.isclass(spec) else type(spec)).__name__

    def _find(self, name: str) -> Entry[Component]:
        entry = self._entries.get(name) or self._entries.get(name.lower().replace("_", "-"))
        if entry is None:
            raise InputError(
                f'Unknown {self.kind} "{name}".{did_you_mean(name, self)} '
                f'"fuzzyroute plugins" lists them all.{self.why_missing}'
            )
        return entry

    def _construct(self, entry: Entry[Component], options: Mapping[str, object]) -> Component:
        who = f'The {self.kind} "{entry.name}"'
        with located(who):
            converted = convert_options(options, entry.options)
            try:
                component = entry.factory(**converted)
            except ValueError as error:  # how validators reject an option
                raise InputError(str(error.args[0] if error.args else error)) from None
            except Exception as error:
                raise PluginError(f"{who} could not be made: {error!r}") from error
        if not self._conforms(component):
            raise PluginError(f"{who} is faulty: it needs {listing(self._protocols[0])}.")
        return component

    def _conforms(self, component: object) -> bool:
        return any(
            all(hasattr(component, name) for name in protocol) for protocol in self._protocols
        )
