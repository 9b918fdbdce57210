"""Solving many problems in one call, on any executor."""

import pickle
import sys
import traceback
from collections.abc import Iterable, Mapping
from concurrent import futures
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, TypeAlias

from fuzzyroute.api.planning import default_engine
from fuzzyroute.engine.engine import Engine
from fuzzyroute.errors import FuzzyRouteError, InputError, as_user_error
from fuzzyroute.model.config import Config, config_of
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.problem import Problem

Answer: TypeAlias = Plan | FuzzyRouteError


def solve_many(
    problems: Iterable[Problem],
    config: Config | Mapping[str, Any] | None = None,
    *,
    executor: Executor | None = None,
    engine: Engine | None = None,
    **settings: Any,
) -> list[Plan | FuzzyRouteError]:
    """Return a plan for each problem, in order. A failed problem's error stands in its place.

    With no `executor`, the problems are solved here, one by one. An executor is left running.
    Bad settings raise before any problem is taken. Ctrl-C cancels those not begun, and raises.

    >>> from fuzzyroute import Network
    >>> pair = Problem(Network.from_matrix([[0, 1], [2, 0]]))
    >>> [type(answer).__name__ for answer in solve_many([pair, "no problem"])]
    ['Plan', 'InputError']
    """
    config = config_of(config, settings)
    if not isinstance(problems, Iterable) or isinstance(problems, str | bytes):
        raise InputError(f"Expected several problems, not a {type(problems).__name__}.")
    if not isinstance(engine, Engine | None):
        raise InputError(f"Expected an Engine, not {engine!r:.60}.")
    (engine or default_engine()).registry.require(config)
    if executor is None:
        return [_unless_interrupted(_answer(problem, config, engine)) for problem in problems]
    _require_usable(executor, config, engine)
    pending: list[Future[Answer]] = []
    try:
        for problem in problems:
            pending.append(_submit(executor, problem, config, engine))
        return list(map(_collect, pending))
    except BaseException:
        for future in pending:
            future.cancel()
        raise


def _require_usable(executor: Executor, config: Config, engine: Engine | None) -> None:
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise InputError(f"Expected an executor, such as ThreadPoolExecutor(), not {executor!r}.")
    if isinstance(executor, futures.ProcessPoolExecutor):
        try:
            pickle.dumps((config, engine))
        except Exception as error:
            raise InputError(
                f"The settings or the engine cannot be sent to another process: {error}. "
                "Define components at the top of a module, or use threads."
            ) from error


def _answer(problem: Problem, config: Config, engine: Engine | None) -> Answer:
    """Return errors, not raise them, so that whatever an executor raises is its own."""
    try:
        return (engine or default_engine()).solve(problem, config)
    except Exception as error:
        # Otherwise each error in the list would keep its search's tables alive.
        traceback.clear_frames(error.__traceback__)
        return as_user_error(error, "Solving failed")


class _PickledCall:
    """A call of `_answer` whose arguments, if they travel, are unpickled inside the call.

    What fails to unpickle outside it breaks a whole process pool, and leaves Dask waiting for ever.
    """

    def __init__(self, executor: Executor, *arguments: Any) -> None:
        self._arguments = arguments
        # Clusters send the classes of a script or notebook by value, with cloudpickle.
        is_pool = isinstance(executor, futures.ProcessPoolExecutor)
        self._pickler = pickle if is_pool else sys.modules.get("cloudpickle") or pickle

    def __call__(self) -> Answer:
        return _answer(*self._arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (_answer_pickled, self._pickler.dumps(self._arguments))


def _answer_pickled(arguments: bytes) -> Answer:
    return _answer(*pickle.loads(arguments))


def _unless_interrupted(answer: Answer) -> Answer:
    """A search takes Ctrl-C to be meant for itself alone."""
    if isinstance(answer, Plan) and answer.stats.stopped == "interrupted":
        raise KeyboardInterrupt
    return answer


def _submit(
    executor: Executor, problem: object, config: Config, engine: Engine | None
) -> Future[Answer]:
    refused: Future[Answer] = Future()
    if isinstance(problem, Problem):
        try:
            return executor.submit(_PickledCall(executor, problem, config, engine))
        except Exception as error:  # Dask pickles here, and a broken pool takes no more
            refused.set_exception(error)
    else:  # the engine words the refusal, and the item may be nothing that can be sent
        refused.set_result(_answer(problem, config, engine))  # type: ignore[arg-type]
    return refused


def _collect(future: Future[Answer]) -> Answer:
    try:
        return future.result()
    except Exception as error:
        return as_user_error(error, "The executor could not run this problem")
