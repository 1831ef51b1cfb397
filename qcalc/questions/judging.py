"""Judging a result: each requirement's verdict, with the caveats on those that pass."""

import math
from collections.abc import Iterator, Sequence

from qcalc.core import measures
from qcalc.core.caveats import Caveat
from qcalc.core.errors import NoAnswerError, listing
from qcalc.core.figures import figure, percentage
from qcalc.core.measures import ABANDONMENT, BLOCKING, FAILURE, Dimension
from qcalc.core.requirements import Requirement
from qcalc.core.result import Result
from qcalc.core.verdicts import Verdict
from qcalc.questions.problem import Problem
from qcalc.questions.stress import stress_caveats

_MOST_LOST = 0.01
_MEASURED_TO = 0.01  # The errors of percentiles were measured at p99.
_LOSSES = {BLOCKING: "are turned away", ABANDONMENT: "give up", FAILURE: "fail"}
# These count a lost request against the system, so a limit on one of them covers any loss.
_OF_ALL_ARRIVALS = {measures.ON_TIME, measures.SERVICE_LEVEL, measures.GOODPUT, FAILURE}
_WORST_OF_CLASSES = {"max_blocking": BLOCKING}


def _scope(verdict: Verdict) -> str:
    """The start of the path: empty for the whole system, or the row of a class or a period."""
    return verdict.subject.removesuffix(verdict.measure)


def _covered(result: Result, verdicts: Sequence[Verdict], scope: str) -> set[str]:
    """The measures that are limited for a scope, by a requirement or by a target."""
    names = {
        _WORST_OF_CLASSES.get(each.measure, str(each.measure))
        for each in verdicts
        if _scope(each) in ("", scope) or "*" in each.requirement
    }
    return names | set(result.outcome.stated)


def _unlimited_loss(result: Result, verdict: Verdict, verdicts: Sequence[Verdict]) -> list[Caveat]:
    """A caveat if requests are lost and nothing limits that, since losing them eases any limit."""
    present = [name for name in _LOSSES if name in result.values]
    if not present:
        return []
    scope = _scope(verdict) if verdict.subject.startswith(f"{measures.CLASSES}.") else ""
    covered = _covered(result, verdicts, scope)
    if covered & _OF_ALL_ARRIVALS:
        return []
    lost = {name: at.value or 0.0 for name in present for at in result.search(scope + name)}
    if FAILURE in lost:  # It includes the others.
        lost = {FAILURE: lost[FAILURE] - sum(lost[name] for name in lost.keys() & covered)}
    lost = {name: share for name, share in lost.items() if share and name not in covered}
    if (total := sum(lost.values())) <= _MOST_LOST * (1 + 1e-12):
        return []
    fates = listing((_LOSSES[name] for name in lost), "or")
    remedy = listing(f"`require={scope}{name} < 1%`" for name in lost)
    text = (
        f"{percentage(total, 3)} of arrivals {fates}, and no requirement limits that. Add {remedy}."
    )
    return [Caveat(text, total / _MOST_LOST - 1)]


def _approximation(verdict: Verdict) -> list[Caveat]:
    """A caveat if the approximation behind a figure has been out by enough to overturn it."""
    error, actual, limit = verdict.approximation, verdict.actual, verdict.limit
    if not error or actual is None:
        return []
    measure, factor = verdict.measure, error.factor
    is_share = measure.dimension is Dimension.FRACTION and measure != measures.UTILIZATION
    is_far_out = (measure.share_beyond or 1) < _MEASURED_TO
    if factor == math.inf or (not error.numerical and (is_share or is_far_out)):
        text = f"It uses an approximation whose error is not known here. {error.remedy}"
        return [Caveat(text.strip())]
    low, high = (actual, limit) if verdict.operator.startswith("<") else (limit, actual)
    if is_share and min(actual, limit) > 0.5:
        low, high = 1 - high, 1 - low  # The error is relative to the smaller side.
    if low * factor <= high:
        return []
    text = (
        f"It uses an approximation that can be off by a factor of {figure(factor, 3)}, which is "
        f"more than the margin. {error.remedy}"
    )
    return [Caveat(text.strip(), low * factor / high - 1 if high > 0 else math.inf)]


def _stated(result: Result) -> Iterator[Caveat]:
    return (each for each in (*result.warnings, *result.notes) if isinstance(each, Caveat))


def judged(
    problem: Problem, result: Result, requirements: Sequence[Requirement], searching: bool = False
) -> list[Verdict]:
    """The verdicts on a problem's result. A search needs the caveats only if they can fail it."""
    verdicts = [requirement.judge(result) for requirement in requirements]
    strict = problem.aim.strict
    if (searching and not strict) or result.outcome.exit_status:
        return verdicts
    stressed = stress_caveats(problem, result, requirements, verdicts)

    def with_caveats(verdict: Verdict, own: Sequence[Caveat]) -> Verdict:
        if not verdict.holds:
            return verdict
        found = [*_unlimited_loss(result, verdict, verdicts), *own, *_approximation(verdict)]
        spelled = [Caveat(problem.spelling.of(each), each.excess) for each in found]
        caveats = [*_stated(result), *spelled]
        return verdict._replace(caveats=caveats, holds=not strict) if caveats else verdict

    return [*map(with_caveats, verdicts, stressed)]


def refusal_by_caveat(verdict: Verdict) -> NoAnswerError:
    """The error of a strict search that can meet a requirement only with a caveat."""
    worst = max(verdict.caveats, key=lambda each: each.excess)
    return NoAnswerError(f"No value gives {verdict.requirement} without a caveat. {worst}")
