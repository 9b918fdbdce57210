"""VROOM's request in, and its answer out."""

import io
import json
from collections.abc import Callable, Mapping
from typing import Any

from fuzzyroute.api.planning import solve
from fuzzyroute.errors import InputError
from fuzzyroute.model.config import Config
from fuzzyroute.network.network import Network
from fuzzyroute.text.source import File, Source


def solve_vroom(
    request: Mapping[str, Any] | File,
    config: Config | Mapping[str, Any] | None = None,
    *,
    network: Network | Callable[[list[tuple[float, float]]], Network] | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """Answer a VROOM request, given as a file or as its parsed JSON. Other arguments are `solve`'s.

    A request without matrices needs a `network`: one to find its locations on, or a function that
    makes one of (latitude, longitude) points.
    """
    from fuzzyroute.formats.vroom.answer import answer_document
    from fuzzyroute.formats.vroom.request import read_request

    if isinstance(request, Mapping):
        try:
            request = io.StringIO(json.dumps(dict(request), default=_listed))
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"A request holds only what JSON can: {error}.") from None
    read = read_request(Source.open(request, network=network))
    settings.setdefault("initial", read.start_for(read.problem))
    return answer_document(solve(read.problem, config, **settings), read)


def _listed(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"not a {type(value).__name__}")
    return value.tolist()
