"""The result of one problem of a batch: one line of JSON, with a plan or an error."""

import json
from typing import Any, Literal, TypeAlias

import attrs

from fuzzyroute.errors import FuzzyRouteError, NoRouteError
from fuzzyroute.formats.problems.json_parts import FORMAT, dump_json
from fuzzyroute.text.documents import require_format

#: How every result begins, which tells one, even torn, from a file of the user's.
MARK = b'{"batch": {'

#: "partial" is a plan that leaves required stops out.
Verdict: TypeAlias = Literal["solved", "partial", "no-route", "failed"]


@attrs.frozen
class Result:
    name: str
    #: A digest of the problem and the settings that this answers.
    fingerprint: str | None
    verdict: Verdict
    #: The error's message, or None for a plan.
    error: str | None
    #: The document as it is stored, with its line end.
    line: bytes = attrs.field(repr=False)


def plan_result(name: str, fingerprint: str | None, plan: dict[str, Any]) -> Result:
    return _written({"batch": {"problem": name, "fingerprint": fingerprint}} | plan)


def error_result(name: str, fingerprint: str | None, error: FuzzyRouteError) -> Result:
    told: dict[str, object] = {"kind": type(error).__name__, "message": str(error)}
    if isinstance(error, NoRouteError):
        told["proven"] = error.proven
    origin = {"problem": name, "fingerprint": fingerprint}
    return _written({"batch": origin, "format": FORMAT, "error": told})


def read_result(data: bytes) -> Result | None:
    """Return a stored result, or None if this is not a whole one."""
    try:
        document = json.loads(data)
        name, version = document["batch"]["problem"], document["format"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    require_format(version, FORMAT, "result")
    try:
        return _described(document, data.rstrip() + b"\n") if isinstance(name, str) else None
    except (LookupError, TypeError):
        return None


def is_result(data: bytes) -> bool:
    return data.startswith(MARK)


def _written(document: dict[str, Any]) -> Result:
    return _described(document, f"{dump_json(document)}\n".encode())


def _described(document: dict[str, Any], line: bytes) -> Result:
    name, fingerprint = document["batch"]["problem"], document["batch"]["fingerprint"]
    if "error" not in document:
        is_partial = any("penalty" not in left for left in document["unserved"])
        return Result(name, fingerprint, "partial" if is_partial else "solved", None, line)
    error = document["error"]
    verdict: Verdict = "no-route" if error["kind"] == NoRouteError.__name__ else "failed"
    return Result(name, fingerprint, verdict, error["message"], line)
