"""Workers on a Dask cluster. Its scheduler runs a job again if the worker dies."""

import logging
import pickle
import queue
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from uuid import uuid4

import attrs

from fuzzyroute.api.batch.job import Job, work
from fuzzyroute.errors import FuzzyRouteError, InputError, UnsupportedError, listing
from fuzzyroute.formats.batch.results import Result

_log = logging.getLogger(__name__)

CONNECT_SECONDS = 10.0
#: How often the cluster's threads are counted, since workers come and go.
_RECOUNT_SECONDS = 1.0
#: One job runs and one waits, so that a thread does not idle while a result travels.
_JOBS_PER_THREAD = 2


@attrs.frozen
class _Call:
    """Unpickling this does the job, so that a task is just `pickle.loads` and some bytes.

    A function that travels by value runs only on the Python version that compiled it. One that
    travels by name is never answered by a worker without fuzzyroute; this way it reports an error.
    """

    job: Job

    def __reduce__(self) -> tuple[Any, ...]:
        return work, (self.job,)


class ClusterWorkers:
    """A connection to a scheduler, with at most `most` jobs out. The cluster is left running."""

    def __init__(self, address: str, most: int | None = None) -> None:
        try:
            import distributed
        except ImportError:
            raise UnsupportedError(
                'A cluster needs Dask. Run in a clone of fuzzyroute: pip install ".[dask]"'
            ) from None
        self._dask: Any = distributed
        self._address = address
        self._most = most
        self._threads: int | None = None
        self._counted = -_RECOUNT_SECONDS
        if not address.strip():  # Dask would start a cluster of its own
            raise InputError("The scheduler's address is empty. Write it as tcp://HOST:PORT.")
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address} ({error}). "
                "Check that it is running, and write its address as tcp://HOST:PORT."
            ) from None

    def __enter__(self) -> "ClusterWorkers":
        return self

    def __exit__(self, *_: object) -> None:
        # A client that is closed while it seeks a lost scheduler logs that with a traceback.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            # A scheduler drops the jobs of a client that has gone, with or without a goodbye.
            with suppress(OSError):
                self._client.close(timeout=2)
        finally:
            log.disabled = was_disabled

    def run(self, jobs: Iterator[Job]) -> Iterator[Result]:
        out: dict[Any, Job] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            while True:
                room = self._room()
                while len(out) < room and (job := next(jobs, None)):
                    call, key = pickle.dumps(_Call(job)), f"fuzzyroute_job-{uuid4()}"
                    future = self._client.submit(pickle.loads, call, key=key)
                    out[future] = job
                    future.add_done_callback(finished.put)
                if not out:
                    return
                with suppress(queue.Empty):
                    future = finished.get(timeout=_RECOUNT_SECONDS)
                    yield self._result(future, out.pop(future))
        except FuzzyRouteError:
            raise
        except Exception as error:  # `work` raises nothing, so no one problem is to blame
            raise FuzzyRouteError(
                f"The cluster at {self._address} failed: {type(error).__name__}: {error}\n"
                f"{self._other_pythons()}"
                "Its scheduler must be running, and its workers must have this release of "
                "fuzzyroute. The same command resumes the batch."
            ) from error

    def _result(self, future: Any, job: Job) -> Result:
        try:
            result: Result = future.result()
        except self._dask.KilledWorker:
            message = f"{job.entry.label}: several workers died on this problem. See their logs."
            return job.failure(FuzzyRouteError(message))
        finally:
            future.release()
        return result

    def _other_pythons(self) -> str:
        """Return a line that names the cluster's Python versions if they are not ours."""
        try:
            found = self._client.sync(self._client.get_versions, callback_timeout=2)
            hosts = [node["host"] for node in (found["scheduler"], *found["workers"].values())]
        except Exception:  # a lost scheduler is the likelier cause then
            return ""
        ours = f"{sys.version_info.major}.{sys.version_info.minor}"
        others = sorted({".".join(host["python"].split(".")[:2]) for host in hosts} - {ours})
        if not others:
            return ""
        return (
            f"The cluster runs Python {listing(others)}, and this command runs Python {ours}. "
            "Use one version for all.\n"
        )

    def _room(self) -> int:
        if time.monotonic() - self._counted >= _RECOUNT_SECONDS:
            before, self._threads = self._threads, sum(self._client.nthreads().values())
            self._counted = time.monotonic()
            if self._threads == 0 != before:
                _log.warning("The cluster has no workers. Waiting for one.")
        room = _JOBS_PER_THREAD * (self._threads or 1)
        return min(room, self._most or room)
