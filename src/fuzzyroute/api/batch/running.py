"""Run a batch: find what is left to do, have it done, and store each result as it comes."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import Any

import attrs

from fuzzyroute.api.batch.cluster import ClusterWorkers
from fuzzyroute.api.batch.job import Job, Workers
from fuzzyroute.api.batch.local import LocalWorkers, usable_cores
from fuzzyroute.api.planning import default_engine
from fuzzyroute.errors import InputError, listing
from fuzzyroute.formats.batch.problems import entries_of, is_line_of
from fuzzyroute.formats.batch.results import Result, Verdict
from fuzzyroute.formats.batch.stores import Store, store_at
from fuzzyroute.model.config import Config

_log = logging.getLogger(__name__)


@attrs.define
class Tally:
    """How far a batch has come."""

    total: int
    #: How many plans an earlier run had left.
    kept: int
    #: Of all problems that have a result, the kept ones included.
    verdicts: Counter[Verdict]
    interrupted: bool = False

    @property
    def done(self) -> int:
        return self.verdicts.total()


def run_batch(
    problems: Path,
    output: Path,
    overrides: Mapping[str, Any],
    *,
    columns: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Tally], object] = lambda tally: None,
) -> Tally:
    """Solve each problem that has no current plan in `output`; failures are logged and stored.

    `overrides` go over each problem's own settings. Ctrl-C returns the tally so far.
    """
    config = Config(**overrides)
    default_engine().registry.require(config)
    if workers is not None and workers < 1:
        raise InputError(f"workers must be 1 or more, not {workers}.")

    # Results are known by how they begin, but this one may be torn before that.
    own_file = output.name if output.parent.resolve() == problems.resolve() else None

    def jobs() -> Iterator[Job]:
        entries = entries_of(problems)
        return (Job(entry, overrides, columns or {}) for entry in entries if entry.name != own_file)

    fingerprints = {job.entry.name: job.fingerprint for job in jobs()}
    if not fingerprints:
        raise InputError(f"There are no problems in {problems}. Subfolders are not searched.")
    locks = ExitStack()
    store = store_at(output, problems, locks)
    # Workers come first, so that a wrong address costs no stored result.
    with locks, _workers(workers, scheduler, config) as pool:
        kept = _resume(store, problems, fingerprints)
        tally = Tally(len(fingerprints), len(kept), Counter(kept.values()))
        left = fingerprints.keys() - kept.keys()
        try:
            progress(tally)
            for result in pool.run(job for job in jobs() if job.entry.name in left):
                store.add(result)
                tally.verdicts[result.verdict] += 1
                if result.error is not None:
                    _log.error("%s", result.error)
                progress(tally)
        except KeyboardInterrupt:
            tally.interrupted = True
    return tally


def _workers(
    count: int | None, scheduler: str | None, config: Config
) -> AbstractContextManager[Workers]:
    if scheduler is not None:
        return ClusterWorkers(scheduler, count)
    return LocalWorkers(count or max(usable_cores() // config.threads, 1))


def _resume(
    store: Store, problems: Path, fingerprints: Mapping[str, str | None]
) -> dict[str, Verdict]:
    """Drop stale results before solving, so that none outlasts a run that is cut short."""

    def is_current(result: Result) -> bool:
        if result.error is not None:  # the cause may have been cured: a plugin, more memory
            return False
        if result.name in fingerprints:
            return result.fingerprint == fingerprints[result.name]
        # Lines move up when one is deleted. Any other plan may be another batch's.
        return not is_line_of(problems, result.name)

    kept = store.prune(is_current)
    if foreign := sorted(kept.keys() - fingerprints.keys()):
        names = listing(foreign, 5)
        _log.warning(
            "The output also keeps plans of problems that are not in this batch: %s", names
        )
    return {name: verdict for name, verdict in kept.items() if name in fingerprints}
