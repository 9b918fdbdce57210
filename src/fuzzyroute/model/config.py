"""The settings of one request."""

import math
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any, Literal, Self

import attrs

from fuzzyroute.errors import InputError, did_you_mean, listing, located
from fuzzyroute.model.specs import parse_spec, spell_spec
from fuzzyroute.text.columns import require_roles
from fuzzyroute.text.documents import load_toml, require_format
from fuzzyroute.text.source import File, Source

FORMAT = 1
MOST_THREADS = 256


def _component(given: Any) -> Any:
    """Spell a table as text, so that a config stays immutable; leave objects as they are."""
    if isinstance(given, Mapping):
        options = dict(given)
        name = options.pop("name", None)
        if not isinstance(name, str):
            raise InputError(f'A component given as a table needs a "name": {dict(given)}.')
        given = spell_spec(name, options)
    if isinstance(given, str):
        parse_spec(given)
    return given


def _rule(wanted: str, holds: Callable[[Any], bool]) -> Callable[[object, Any, object], None]:
    def check(_: object, setting: "attrs.Attribute[Any]", value: object) -> None:
        if value is None and setting.default is None:
            return
        if value is None or isinstance(value, bool) or not holds(value):
            raise InputError(f"{setting.name} must be {wanted}, not {value!r}.")

    return check


def _number(kind: Any, low: float, high: float = math.inf) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, kind) and bool(low <= value <= high and value < math.inf)


_named = _rule("a name or a component", lambda value: not isinstance(value, Real | list | tuple))


@attrs.frozen(kw_only=True)
class Config:
    """How to solve a problem. A component is a name with options, a table or an object.

    The engine checks component names and options when it is given the config.

    >>> Config(ranking={"name": "credibility", "level": 0.95}).ranking
    'credibility:level=0.95'
    """

    arithmetic: Any = attrs.field(default="standard", converter=_component, validator=_named)
    ranking: Any = attrs.field(default="centroid", converter=_component, validator=_named)
    solver: Any = attrs.field(default="auto", converter=_component, validator=_named)
    #: None means paths on graphs and edge lists, and direct legs on matrices and coordinates.
    legs: Literal["direct", "paths"] | None = attrs.field(
        default=None,
        validator=_rule('"direct" or "paths"', lambda legs: legs in ("direct", "paths")),
    )
    #: The credibility with which every window and shift is met, and that of "done by".
    on_time: float = attrs.field(default=0.9, validator=_rule("from 0 to 1", _number(Real, 0, 1)))
    time_limit: float | None = attrs.field(
        default=None, validator=_rule("a number of seconds, 0 or more", _number(Real, 0))
    )
    iteration_limit: int | None = attrs.field(
        default=None, validator=_rule("a whole number, 0 or more", _number(Integral, 0))
    )
    seed: int = attrs.field(
        default=0, validator=_rule("a whole number, 0 or more", _number(Integral, 0))
    )
    threads: int = attrs.field(
        default=1,
        validator=_rule(
            f"a whole number from 1 to {MOST_THREADS}", _number(Integral, 1, MOST_THREADS)
        ),
    )
    #: The weight of the longest route's ranked duration in the score.
    balance: float = attrs.field(
        default=0, validator=_rule("a number, 0 or more", _number(Real, 0))
    )

    def __new__(cls, /, *_: Any, **settings: Any) -> Self:
        """Answer a misspelt setting with a suggestion, in place of Python's `TypeError`."""
        known = attrs.fields_dict(Config)
        for name in settings:
            if name not in known:
                raise InputError(
                    f'Unknown setting "{name}".{did_you_mean(name, known)} '
                    f"The settings are {listing(known)}."
                )
        return object.__new__(cls)

    @classmethod
    def from_dict(cls, settings: Mapping[str, Any], base: "Config | None" = None) -> "Config":
        """Take settings from a mapping, and the rest from `base` or the defaults.

        Letter case and "-" for "_" in the keys do not matter.
        """
        if not isinstance(settings, Mapping):
            raise InputError(f"Settings are a table of names and values, not {settings!r:.60}.")
        tidy = {plain_key(key): settings[key] for key in settings}
        if len(tidy) < len(settings):
            raise InputError(f"A setting is given twice among {listing(settings)}.")
        require_format(tidy.pop("format", FORMAT), FORMAT, "config")
        return cls(**attrs.asdict(base or cls(), recurse=False) | tidy)

    @classmethod
    def from_toml(cls, path: File, base: "Config | None" = None) -> "Config":
        """Read settings from a TOML file, and take the rest from `base` or the defaults."""
        return attrs.evolve(base or cls(), **read_config_file(path)[0])


def read_config_file(path: File) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the settings that a TOML file states, and its names for the columns of tables."""
    source = Source.open(path, may_be_empty=True)
    table = load_toml(source)
    columns = table.pop(next((key for key in table if plain_key(key) == "columns"), ""), {})
    with located(source.name):
        config = Config.from_dict(table)
        if not isinstance(columns, dict):
            raise InputError('[columns] is a table of roles and headers, such as demand = "Menge".')
        columns = {plain_key(role): names for role, names in columns.items()}
        require_roles(columns)
    stated = {name: getattr(config, name) for name in map(plain_key, table) if name != "format"}
    return stated, columns


def config_of(given: object, overrides: Mapping[str, Any]) -> Config:
    """Put keyword settings over a config, a mapping of settings or the defaults."""
    if isinstance(given, Mapping):
        given = Config.from_dict(given)
    if given is None:
        return Config(**overrides)
    if not isinstance(given, Config):
        raise InputError(f"Expected a Config, not {given!r}. Config.from_toml reads a file.")
    return attrs.evolve(given, **overrides)


def plain_key(key: object) -> str:
    """Spell a setting or a column's role as Python does."""
    return str(key).strip().lower().replace("-", "_")
