"""The clock and the limits of one request."""

import copy
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from fuzzyroute.errors import InputError
from fuzzyroute.model.config import Config
from fuzzyroute.model.plan import StopReason


class Signal(Protocol):
    """Something like a `threading.Event`."""

    def is_set(self) -> bool: ...


class Budget:
    """Starts counting when it is made."""

    def __init__(self, config: Config, cancel: Signal | None = None) -> None:
        if cancel is not None and not callable(getattr(cancel, "is_set", None)):
            raise InputError(
                f"cancel must be something like a threading.Event, not {cancel!r:.60}."
            )
        self._start = time.perf_counter()
        self._seconds = math.inf if config.time_limit is None else float(config.time_limit)
        self._iterations = math.inf if config.iteration_limit is None else config.iteration_limit
        self._enough = math.inf
        self._cancel = cancel
        self.iterations = 0

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def seconds_left(self) -> float:
        return self._seconds - self.elapsed

    @property
    def cancelled(self) -> bool:
        return self._cancel is not None and self._cancel.is_set()

    def reason_to_stop(self) -> StopReason | None:
        if self.cancelled:
            return "cancelled"
        if self.iterations >= self._iterations:
            return "iteration-limit"
        if self.iterations >= self._enough:
            return "finished"
        return "time-limit" if self.seconds_left <= 0 else None

    def finishing_after(self, iterations: int) -> "Budget":
        """Return a copy for a search that is done after so many iterations, and not cut short."""
        short = copy.copy(self)
        short._enough = iterations
        return short

    def timer(self, seconds: float) -> Callable[[], bool]:
        """Return a test of whether so many more seconds have passed."""
        deadline = self.elapsed + seconds
        return lambda: self.elapsed > deadline

    def reserve(self, seconds: float) -> None:
        """End the search earlier, to leave time for what follows it."""
        self._seconds -= min(seconds, self._seconds / 4)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock, as for compiling."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self._start += time.perf_counter() - began
