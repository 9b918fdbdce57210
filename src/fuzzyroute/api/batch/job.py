"""One problem of a batch with its settings: all that a worker needs, since it may share no disk."""

import hashlib
import io
import json
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any, Protocol

import attrs

from fuzzyroute.api.planning import default_engine
from fuzzyroute.errors import FuzzyRouteError, as_user_error
from fuzzyroute.formats.batch.problems import Entry
from fuzzyroute.formats.batch.results import Result, error_result, plan_result
from fuzzyroute.formats.plans.plan_json import plan_document


@attrs.frozen
class Job:
    entry: Entry
    #: Settings that override the problem's own, as plain values.
    overrides: Mapping[str, Any]
    #: The user's names for the columns of tables.
    columns: Mapping[str, Any] = attrs.field(factory=dict)

    @property
    def fingerprint(self) -> str | None:
        """A digest of all that decides the plan. Stored results hold it, so it must not change."""
        if not isinstance(self.entry.data, bytes):
            return None
        # A file says 2 where a flag says 2.0.
        plain = {
            name: int(value) if isinstance(value, float) and value.is_integer() else value
            for name, value in self.overrides.items()
        }
        plain |= {"columns": dict(self.columns)} if self.columns else {}
        kind = self.entry.format or PurePath(self.entry.name).suffix.lower()
        digest = hashlib.sha256(json.dumps([kind, plain], sort_keys=True).encode())
        digest.update(self.entry.data)
        return digest.hexdigest()

    def failure(self, error: FuzzyRouteError) -> Result:
        return error_result(self.entry.name, self.fingerprint, error)


class Workers(Protocol):
    def run(self, jobs: Iterator[Job]) -> Iterator[Result]:
        """Yield exactly one result for each job, taking jobs only as there is room for them."""


def work(job: Job) -> Result:
    """Read and solve. Nothing is written here, so a job can safely run twice."""
    entry, engine = job.entry, default_engine()
    if not isinstance(entry.data, bytes):
        return job.failure(entry.data)
    file = io.BytesIO(entry.data)
    file.name = entry.label
    try:
        problem, own = engine.read_problem(file, format=entry.format, columns=job.columns)
        plan = engine.solve(problem, own, **job.overrides)
        document = plan_document(plan, engine.registry, problem.network)
        return plan_result(entry.name, job.fingerprint, document)
    except Exception as raised:
        error = as_user_error(raised, "Solving failed")
    if entry.format is not None:  # the label of a line has the number that counts
        error.args = (str(error).replace(f"{entry.label}, line 1,", f"{entry.label},"),)
    if not str(error).startswith(entry.label):
        error.args = (f"{entry.label}: {error}",)
    return job.failure(error)
