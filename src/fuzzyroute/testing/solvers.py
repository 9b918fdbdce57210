"""The check of a solver."""

from collections.abc import Collection, Iterator
from itertools import product, zip_longest

from fuzzyroute.engine.engine import Engine
from fuzzyroute.errors import InputError, listing
from fuzzyroute.evaluation.request import Request
from fuzzyroute.evaluation.solution import Rounds
from fuzzyroute.fuzzy.rankings import TOLERANCE
from fuzzyroute.testing.brute_force import MAX_FLEET_CALLS, MAX_TOUR_CALLS, best_known
from fuzzyroute.testing.harness import Harness, Result
from fuzzyroute.testing.subject import Subject, show
from fuzzyroute.testing.trials import COMPANIONS, DAY_FEATURES, FEATURES, TOUR_FEATURES, Trial

#: How long a search is followed once it has an answer, in seconds: usually, and if it may end in
#: a proof.
_SHORT_RUN, _FULL_RUN = 0.03, 1.0
_STEPS_COMPARED = 30
#: Chance shows on this many stops, where two searches no longer meet at the optimum at once.
_MEDIUM = 40
#: The sizes that are tried, from the largest down, until the solver accepts one.
_LARGE = (300, 60, 18, 10)
#: With all rules at once, the engine's own check of a long route takes longer than a pause may.
_LARGE_WITH_RULES = (18, 10)
_BASIC = frozenset(TOUR_FEATURES + DAY_FEATURES)
#: Under all but the first, the best tour by crisp weights need not be the best.
_CRITERIA = (("standard", "credibility"), ("lattice", "centroid"), ("weakest", "credibility"))


def check_solver(solver: object, *, max_pause: float = 0.5) -> None:
    """Raise `AssertionError` if a solver breaks its contract or declares what is not true.

    The solver is an object, a class or "name:options", and may be one that chooses another. It
    may go `max_pause` seconds without yielding, and longer in proportion on a busy machine.
    """
    if not 0 < max_pause < float("inf"):
        raise InputError(f"max_pause must be a positive number of seconds, not {max_pause}.")
    registry = Engine().registry
    subject = Subject.of(registry.solvers, solver)
    harness, supported = Harness(subject, registry, max_pause), _supported(subject)
    plain = Trial(frozenset(), MAX_TOUR_CALLS)
    results = [_try(harness, plain, _FULL_RUN)]
    proves = any(result and result.proven for result in results)
    for trial in _small_trials(supported):
        results.append(_try(harness, trial, _FULL_RUN if proves else _SHORT_RUN))
    if proves:
        for trial in _hard_trials(supported):
            if result := harness.run(trial, _FULL_RUN):
                _check_proof(subject, result)
    if result := harness.run(Trial(frozenset(), _MEDIUM), _FULL_RUN / 4, _STEPS_COMPARED):
        _check_repeat(harness, result)
    for features in dict.fromkeys([frozenset[str](), supported & _BASIC, supported]):
        results.append(_try_largest(harness, features))
    if not any(results):
        raise subject.fault(
            "refused every problem, so nothing could be checked",
            f"it refused {plain}, and the same with 2 to {_LARGE[0]} stops",
            "return None from refusal for the problems that it can take",
        )


def _supported(subject: Subject) -> frozenset[str]:
    if not hasattr(subject.component, "search"):
        return frozenset(FEATURES)  # a chooser takes whatever any installed solver does
    supports = getattr(subject.component, "supports", ())
    if not isinstance(supports, Collection) or any(name not in FEATURES for name in supports):
        raise subject.fault(
            "must list known features in supports",
            f"supports is {supports!r}",
            f"make it a set with any of {listing(FEATURES, len(FEATURES))}",
        )
    return frozenset(supports)


def _small_trials(supported: frozenset[str]) -> Iterator[Trial]:
    yield Trial(frozenset(), 2)  # the engine settles anything smaller by itself
    yield Trial(frozenset(), MAX_TOUR_CALLS, arithmetic="lattice")
    singles = [supported & {n, COMPANIONS.get(n)} for n in FEATURES if n in supported]
    mixed = [
        supported.intersection(TOUR_FEATURES),
        supported & _BASIC,
        supported - {"fleet"},
        supported,
    ]
    for features in filter(None, dict.fromkeys([*singles, *mixed])):
        calls = MAX_TOUR_CALLS if features.issubset(TOUR_FEATURES) else MAX_FLEET_CALLS
        yield Trial(features, calls)
        if features == {"open"}:
            yield Trial(features, calls, seed=1)  # this one ends anywhere


def _hard_trials(supported: frozenset[str]) -> Iterator[Trial]:
    """A heuristic is often right on a small problem, so a proof has to stand on many."""
    for seed, criterion in product(range(1, 9), _CRITERIA):
        yield Trial(
            supported & {"one-way"} if seed % 2 else set(), MAX_TOUR_CALLS, seed, *criterion
        )


def _try(harness: Harness, trial: Trial, seconds: float) -> Result | None:
    if result := harness.run(trial, seconds):
        _check_answer(harness.subject, result)
        _check_proof(harness.subject, result)
        _check_repeat(harness, result)
    return result


def _try_largest(harness: Harness, features: frozenset[str]) -> Result | None:
    """Pauses grow with the problem, and so does the temptation to cut a proof short."""
    # The limit is longer than a pause may be, or one step that uses it all up would pass.
    limit = 1.5 * harness.max_pause
    for calls in _LARGE if features <= _BASIC else _LARGE_WITH_RULES:
        if result := harness.run(Trial(features, calls, time_limit=limit), limit):
            _check_proof(harness.subject, result)
            return result
    return None


def _check_answer(subject: Subject, result: Result) -> None:
    if result.request.best_rounds is not None or result.proven:
        return
    steps, features = result.watchdog.steps, sorted(result.trial.features)
    yielded = f"its last step, {steps[-1]!r:.200}, is not allowed" if steps else "it gave no route"
    claim, cure = "must yield an allowed route", "yield an order that holds every node"
    if features:
        claim = f"lists {listing(features)} in supports, but yields nothing that is allowed there"
        cure = (
            "test with request.score or request.fits, and yield rounds that leave calls out if "
            "not all of them fit; or take the feature out of supports"
        )
    raise subject.fault(claim, f"on {result.trial}, {yielded}", cure)


def _check_proof(subject: Subject, result: Result) -> None:
    request = result.request
    if not result.proven:
        return
    found, best = request.best_rounds or {}, best_known(request)
    claimed, true = (request.evaluator.solution(rounds).cost for rounds in (found, best))
    lower = true.scores.score < claimed.scores.score * (1 - 1_000 * TOLERANCE)
    if true[:2] < claimed[:2] or (true[:2] == claimed[:2] and lower):
        raise subject.fault(
            "yields PROVEN, but a better answer exists",
            f"on {result.trial} it stopped at {_describe(request, found)}, "
            f"and there is {_describe(request, best)}",
            "yield PROVEN only when every other answer is ruled out by its exact score, which "
            "weights only approximate if request.weights_vary; otherwise just return",
        )


def _describe(request: Request, rounds: Rounds) -> str:
    if not rounds:
        return "no route"
    solution = request.evaluator.solution(rounds)
    calls = {vehicle: list(nodes) for vehicle, nodes in rounds.items()}
    score = show(solution.cost.scores.score)
    return f"{calls!r:.100} (score {score}, {len(solution.unserved)} left out)"


def _check_repeat(harness: Harness, first: Result) -> None:
    """Compare steps and not just the best, as an iteration limit can make any of them the plan."""
    wanted = min(len(first.watchdog.steps), _STEPS_COMPARED)
    if not wanted or (second := harness.run(first.trial, _FULL_RUN, wanted)) is None:
        return
    pairs = zip_longest(first.watchdog.steps[:wanted], second.watchdog.steps, fillvalue="missing")
    for number, (before, after) in enumerate(pairs, 1):
        if number > len(second.watchdog.steps) and second.watchdog.cut_short:
            return
        if before != after:
            raise harness.subject.fault(
                "must give the same result for the same seed",
                f"on {first.trial}, step {number} was {before!r:.100} in one run "
                f"and {after!r:.100} in the next",
                "draw from request.rng alone, keep nothing between searches, and let the clock "
                "decide nothing but when to yield None",
            )
