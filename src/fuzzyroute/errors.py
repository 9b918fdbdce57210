"""What users can catch, and the wording that all errors share."""

import difflib
import pickle
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

_MOST_COMPARED = 20_000


class FuzzyRouteError(Exception):
    """The base of every error that is meant for users."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Take the cause along, unless it would not unpickle: that breaks a whole process pool."""
        state = dict(vars(self))
        with suppress(Exception):
            state["__cause__"] = pickle.loads(pickle.dumps(self.__cause__))
        return type(self), self.args, state


class InputError(FuzzyRouteError, ValueError):
    """A file, time, name or setting is wrong."""


class UnsupportedError(FuzzyRouteError):
    """The request is past a limit, or the solver cannot do what it asks."""


class PluginError(FuzzyRouteError):
    """A component raised an exception or broke its contract."""


class NoRouteError(FuzzyRouteError):
    """There is no route through the stops (`proven`), or the search found none."""

    def __init__(self, message: str, proven: bool = False) -> None:
        super().__init__(message)
        self.proven = proven


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put a place, such as a file and line, in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from error.__cause__


@contextmanager
def naming_plugin(who: str, where: str = "") -> Iterator[None]:
    """Turn any foreign error raised inside into a `PluginError` that says whose it is."""
    try:
        yield
    except FuzzyRouteError:
        raise
    except Exception as error:
        raise PluginError(f"{who} raised {type(error).__name__}{where}: {error}") from error


def as_user_error(error: BaseException, lead: str) -> FuzzyRouteError:
    """Return one of our errors as it is, and any other as the cause of one that starts `lead`."""
    if isinstance(error, FuzzyRouteError):
        return error
    wrapped = FuzzyRouteError(f"{lead}: {type(error).__name__}: {error}".removesuffix(": "))
    wrapped.__cause__ = error
    return wrapped


def did_you_mean(name: object, known: Iterable[object]) -> str:
    """Return a question that offers the closest known name, or nothing."""
    spellings = {str(other).casefold(): other for other in islice(known, _MOST_COMPARED)}
    close = difflib.get_close_matches(str(name).casefold()[:200], spellings, n=1)
    return f' Did you mean "{spellings[close[0]]}"?' if close else ""


def unknown(kind: str, name: object, known: Collection[object]) -> InputError:
    """Return the error for a name that is not among those known."""
    return InputError(
        f'Unknown {kind} "{name}".{did_you_mean(name, known)} The {kind}s are {listing(known)}.'
    )


def listing(names: Iterable[object], most: int = 50) -> str:
    """Join names with commas, counting those past the first `most`."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
