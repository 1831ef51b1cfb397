"""Trying a pass again with the uncertain inputs, such as a short log, at their bounds."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from qcalc.core import measures
from qcalc.core.caveats import Caveat
from qcalc.core.errors import QcalcError, UnstableError
from qcalc.core.figures import Style
from qcalc.core.options import Adjustable, Option, Uncertainty
from qcalc.core.requirements import Requirement
from qcalc.core.result import Result
from qcalc.core.verdicts import Verdict
from qcalc.questions.problem import Problem

_WORSE_WHEN_SHORTER = (measures.ARRIVALS, measures.PATIENCE)
_SHARES_MET = (measures.ON_TIME, measures.SERVICE_LEVEL)
_SHARES_MISSED = (measures.P_RESPONSE_LONGER, measures.P_WAIT_LONGER)
# With no answer there is no figure. These stand for one far past the limit.
_NO_ANSWER_EXCESS, _NO_ANSWER_OVERSHOOT = 1e6, 3.0


class _Input(NamedTuple):
    """An uncertain value at a path inside an option."""

    option: Option[Any]
    path: str
    uncertainty: Uncertainty
    longer_is_worse: bool


def _inside(
    top: Option[Any], path: str, option: Option[Any], value: object, longer_is_worse: bool = True
) -> Iterator[_Input]:
    if isinstance(value, Adjustable):
        longer_is_worse &= option.measure not in _WORSE_WHEN_SHORTER
        yield from (_Input(top, path, each, longer_is_worse) for each in value.uncertainties())
        for name, own, part in value.parts():
            yield from _inside(top, f"{path}.{name}" if path else name, own, part, longer_is_worse)


def _stressed(problem: Problem, inputs: Iterable[_Input], heavier: bool) -> Problem | None:
    """The problem with a heavier or a lighter workload; None if that changes nothing."""
    given = problem.given
    for option, path, uncertainty, longer_is_worse in inputs:
        if value := uncertainty.stressed(heavier == longer_is_worse):
            given = given.changed({option: given[option].adjusted(path, value) if path else value})
    return None if given is problem.given else problem._replace(given=given)


def _share_beyond(verdict: Verdict) -> float | None:
    """The share of the slowest requests that a requirement turns on, if it is about a tail."""
    upper = verdict.operator.startswith("<")
    if verdict.measure in _SHARES_MET and not upper:
        return 1 - verdict.limit
    if verdict.measure in _SHARES_MISSED and upper:
        return verdict.limit
    return verdict.measure.share_beyond if upper else None


def _toward_failure(verdict: Verdict, value: float) -> float:
    """How far past its limit a value is; negative while the requirement holds."""
    return value - verdict.limit if verdict.operator.startswith("<") else verdict.limit - value


class _Trial:
    """The runs of a problem with one kind of input at its bounds, made when first needed."""

    def __init__(self, problem: Problem, result: Result, inputs: Sequence[_Input]) -> None:
        self._problem, self._result, self._inputs = problem, result, inputs
        self._weakest = max((each.uncertainty for each in inputs), key=lambda each: each.finest)
        self._runs: dict[bool, Result | QcalcError] = {}

    def _run(self, heavier: bool) -> Result | QcalcError:
        if heavier not in self._runs:
            problem = _stressed(self._problem, self._inputs, heavier)
            try:
                found = problem.answer(searching=True) if problem else self._result
                self._runs[heavier] = found.stop_if_interrupted()
            except QcalcError as error:
                self._runs[heavier] = error.with_traceback(None)
        return self._runs[heavier]

    def caveat(self, requirement: Requirement, verdict: Verdict) -> Caveat | None:
        share = _share_beyond(verdict)
        if share is not None and share < self._weakest.finest * (1 - 1e-9):
            return Caveat(self._weakest.too_fine(share))
        before = _worst(self._result, requirement, verdict)
        for heavier in (True, False):
            run = self._run(heavier)
            if isinstance(run, QcalcError):
                return self._without_answer(run)
            after = _worst(run, requirement, verdict)
            if not requirement.is_met_by(after, verdict.limit):
                return self._overturned(verdict, before, after)
            if _toward_failure(verdict, after) >= _toward_failure(verdict, before):
                break  # The other bound could only help.
        return None

    def _without_answer(self, error: QcalcError) -> Caveat:
        overload = error.utilization if isinstance(error, UnstableError) else None
        outcome = "the system could be overloaded" if overload else "there could be no answer"
        text = self._weakest.overturned(outcome, _NO_ANSWER_OVERSHOOT)
        return Caveat(text, _NO_ANSWER_EXCESS * (overload or 1))

    def _overturned(self, verdict: Verdict, before: float, after: float) -> Caveat:
        margin, past = -_toward_failure(verdict, before), _toward_failure(verdict, after)
        overshoot = 1 + past / margin if margin > 0 else math.inf
        if min(before, after, verdict.limit) > 0 and margin > 0:
            overshoot = math.log(after / before) / math.log(verdict.limit / before)
        shown = Style(self._problem.given.units, 3).show(after, verdict.measure.dimension)
        text = self._weakest.overturned(f"{verdict.subject} could be {shown}", overshoot)
        return Caveat(text, min(past / (abs(verdict.limit) or 1), _NO_ANSWER_EXCESS))


def _worst(result: Result, requirement: Requirement, verdict: Verdict) -> float:
    """The value, and not the end of its interval, of the row that fares worst."""
    failing = math.inf if verdict.operator.startswith("<") else -math.inf
    values = [failing if at.value is None else at.value for at in requirement.figures(result)]
    return float(max(values, key=lambda value: _toward_failure(verdict, value)))


def stress_caveats(
    problem: Problem,
    result: Result,
    requirements: Sequence[Requirement],
    verdicts: Sequence[Verdict],
) -> list[list[Caveat]]:
    """For each verdict that holds, a caveat for each kind of input that could overturn it."""
    kinds: dict[type, list[_Input]] = defaultdict(list)
    for option, value in problem.given.values.items():
        for each in _inside(option, "", option, value):
            kinds[type(each.uncertainty)].append(each)
    trials = [_Trial(problem, result, inputs) for inputs in kinds.values()]
    return [
        [
            found
            for trial in trials
            if verdict.holds and (found := trial.caveat(requirement, verdict))
        ]
        for requirement, verdict in zip(requirements, verdicts, strict=True)
    ]
