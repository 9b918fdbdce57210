"""Threads that run the same kernel side by side, each on state of its own."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class WorkerPool:
    """Divides work in a fixed way, so that results depend on the pool's size, never on timing."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(max(size - 1, 1), thread_name_prefix="fuzzyroute")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    def map(self, work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
        """Work on at most `size` items at once. The calling thread takes the first."""
        first, *others = items
        futures = [self._pool.submit(work, item) for item in others]
        return [work(first), *(future.result() for future in futures)]

    def interleave(self, jobs: Iterable[Iterator[None]]) -> Iterator[None]:
        """Advance jobs together, pausing after a step of each, until all are done."""
        running = list(jobs)
        while running:
            done = self.map(lambda job: next(job, True), running)
            running = [job for job, ended in zip(running, done, strict=True) if not ended]
            yield None
