"""Workers that are processes on this machine.

Not a `ProcessPoolExecutor`: when one of its processes dies it fails every job, without telling
which was to blame, and it cannot stop a job that has begun.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait

from fuzzyroute.api.batch.job import Job, work
from fuzzyroute.errors import FuzzyRouteError
from fuzzyroute.formats.batch.results import Result

_log = logging.getLogger(__name__)

#: A problem on which this many workers died is taken to be the cause.
MOST_DEATHS = 3


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class LocalWorkers:
    """Up to `count` processes with one job each. They start when needed, and end on leaving."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._workers: list[_Worker] = []

    def __enter__(self) -> "LocalWorkers":
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.stop()

    def run(self, jobs: Iterator[Job]) -> Iterator[Result]:
        busy: dict[object, tuple[_Worker, Job, int]] = {}

        def dispatch(job: Job, deaths: int = 0) -> None:
            idle = (worker for worker in self._workers if worker.pipe not in busy)
            worker = next(idle, None) or self._start()
            busy[worker.pipe] = worker, job, deaths
            with suppress(OSError):  # a death shows when the result is read
                worker.pipe.send(job)

        while True:
            while len(busy) < self._count and (job := next(jobs, None)):
                dispatch(job)
            if not busy:
                return
            for pipe in wait([worker.pipe for worker, _, _ in busy.values()]):
                worker, job, deaths = busy.pop(pipe)
                try:
                    result = worker.pipe.recv()
                except (EOFError, OSError):
                    worker.stop()
                    self._workers.remove(worker)
                    if deaths + 1 < MOST_DEATHS:
                        _log.warning("A worker died; %s starts again.", job.entry.label)
                        dispatch(job, deaths + 1)
                        continue
                    result = job.failure(_fatal(job, worker))
                yield result

    def _start(self) -> "_Worker":
        with _sigint_blocked():
            self._workers.append(_Worker())
        return self._workers[-1]


class _Worker:
    def __init__(self) -> None:
        # Not forked: the progress bar has a thread, whose locks a child would inherit.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,))
        with theirs:
            self.process.start()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _fatal(job: Job, worker: _Worker) -> FuzzyRouteError:
    return FuzzyRouteError(
        f"{job.entry.label}: {MOST_DEATHS} workers died on this problem, the last with exit code "
        f"{worker.process.exitcode}. If memory ran out, use fewer workers."
    )


@contextmanager
def _sigint_blocked() -> Iterator[None]:
    """Start new processes with SIGINT blocked, since a terminal sends Ctrl-C to them too."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # its start would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection) -> None:
    # A search that caught Ctrl-C would return an unfinished plan, to be stored as done.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(work(pipe.recv()))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
