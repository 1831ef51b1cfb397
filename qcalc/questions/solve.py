"""Running a model backwards: the value of one input at the edge of where all requirements hold."""

import math
from collections.abc import Sequence
from itertools import takewhile
from typing import Literal, NamedTuple

from qcalc.core.comparison import ROUNDING
from qcalc.core.errors import InputError, LimitError, NoAnswerError, QcalcError, listing
from qcalc.core.figures import Style, input_name, is_plural
from qcalc.core.measures import Measure
from qcalc.core.requirements import Requirement, slack
from qcalc.core.result import Result
from qcalc.core.verdicts import Neighbour, Solution, Verdict
from qcalc.questions.bracketing import BracketingSearch
from qcalc.questions.judging import refusal_by_caveat
from qcalc.questions.probes import Probe
from qcalc.questions.problem import Problem
from qcalc.questions.search_range import SearchRange

# A step, as a share of a real input, that is well clear of any rounding.
_CLEAR = 0.05
# The first step back from an answer that a full simulation does not confirm; each is doubled.
_STEP, _MOST_STEPS = 0.01, 6
_MOST_STEPS_OF_A_GUESS = 2  # After these, the search is made again with longer trials.
_WIDE = 0.1  # An interval this much of its limit is what set the edge, more than the model did.


class _End(NamedTuple):
    """One end of the range of values that meet the requirements.

    An "edge" has a failing value beside it. A "bound" is the end of the input's own range. An
    "open" end goes on without limit, or up to an unstable value.
    """

    inside: Probe
    outside: Probe | None
    highest: bool
    nature: Literal["edge", "bound", "open"]


def solve(
    problem: Problem, name: str, requirements: Sequence[Requirement]
) -> tuple[Problem, Solution]:
    """The problem at the solution, and the solution."""
    searched = SearchRange.of(problem.variable(name, "`solve`"))

    def search(rough: bool) -> BracketingSearch:
        aim = problem.aim._replace(solving=True, rough=rough)
        return BracketingSearch(problem._replace(aim=aim), searched, requirements)

    first = search(rough=not problem.aim.strict)
    try:
        solution = _solution(first)
    except NoAnswerError:
        if not first.has_guessed:
            raise
        solution = _solution(search(rough=False))
    return first.problem_at((solution.value,))._replace(aim=problem.aim), solution


def _solution(search: BracketingSearch) -> Solution:
    search.explore()
    if not search.feasible():
        raise _why_none(search)
    wanted = _end(search, search.wants_most)
    other = _end(search, not search.wants_most, to_limit=wanted.nature != "edge")
    _refuse_a_fixed_input(wanted, other)
    if wanted.nature == "open" and other.nature != "edge":
        search.keep_first_range(search.wants_most)
        wanted = _end(search, search.wants_most)
    chosen, other = _choose(search, wanted, other)
    _refuse_an_asymptote(search, chosen)
    inside, outside = chosen.inside, chosen.outside
    result = None
    if inside.is_estimate:
        inside, outside = _confirmed(search, inside, outside, chosen.highest)
        result = inside.result and _with_doubt(search, inside.result, outside, chosen.highest)
    neighbour = None
    if outside:
        neighbour = Neighbour(outside.value, outside.verdicts, str(outside.error or ""))
    limited = other.nature == "edge" and other.outside is not None and other.outside.error is None
    return Solution(
        search.variable.measure.renamed(search.variable.name),
        inside.value,
        chosen.highest,
        neighbour,
        other.inside.value if limited else None,
        result,
    )


def _full_run(search: BracketingSearch, value: float) -> Probe:
    problem = search.problem_at((value,))
    search.announce((value,), "confirming")
    return search.judged(value, problem, problem.answer())


def _confirmed(
    search: BracketingSearch, inside: Probe, outside: Probe | None, highest: bool
) -> tuple[Probe, Probe | None]:
    """The last value that passes in a full simulation, and the first past it that fails.

    The runs of a search stop early, so its answer must be confirmed.
    """
    outward, whole = 1 if highest else -1, search.kind.whole
    best = None
    # One server fewer is worth a long run that is likely to pass it. One in a thousand is not.
    while whole and outside and outside.value * _STEP < 1 and outside.is_promising:
        outside = _full_run(search, outside.value)
        if not outside.meets(search.every):
            break
        best, past = outside, outside.value + outward
        outside = search.probe(past) if past >= search.kind.low else None
    if best:
        return best, outside
    value = inside.value
    for turn in range(_MOST_STEPS_OF_A_GUESS if search.has_guessed else _MOST_STEPS):
        probe = _full_run(search, value)
        if probe.meets(search.every):
            return probe, outside
        step = _STEP * 2**turn * (1 + value if search.range.is_growth else value)
        outside, value = probe, value - outward * (max(1, round(step)) if whole else step)
        if not search.kind.low <= value <= (search.kind.high or value):
            break
    failing = next(verdict for verdict in probe.verdicts if not verdict.holds)
    if failing.is_withheld:
        raise refusal_by_caveat(failing)
    raise NoAnswerError(
        f"A full simulation does not confirm {failing.requirement} where the search ended. Relax "
        "the requirement, or raise `customers`."
    )


def _last_in_doubt(search: BracketingSearch, first: Probe, highest: bool) -> float:
    """The end of the run of tried values, from the first outward, that are all undecided."""
    outward = search.probes() if highest else search.probes()[::-1]
    beyond = [each for each in outward if (each.value - first.value) * (1 if highest else -1) > 0]
    return [first, *takewhile(lambda each: each.is_in_doubt, beyond)][-1].value


def _with_doubt(
    search: BracketingSearch, result: Result, outside: Probe | None, highest: bool
) -> Result:
    """The result, with a warning if the next value failed only because its run was undecided."""
    if outside is None or not outside.is_in_doubt:
        return result
    doubts = [(each.interval or (0, math.inf), each) for each in outside.verdicts if each.undecided]
    if not search.kind.whole and all(b - a <= _WIDE * each.limit for (a, b), each in doubts):
        return result
    values = search.shown(outside.value)
    if search.kind.whole and (last := _last_in_doubt(search, outside, highest)) != outside.value:
        values = " to ".join(map(search.shown, sorted([last, outside.value])))
    text = (
        f"{values} might also pass, but the simulation could not tell. To search with longer "
        "runs, give `customers`."
    )
    return result.replace(warnings=[*result.warnings, search.problem.spelling.of(text)])


def _end(search: BracketingSearch, highest: bool, *, to_limit: bool = True) -> _End:
    inside, outside = search.edge(search.every, highest, to_limit=to_limit)
    if outside is None:
        at_bound = inside.value == (search.kind.high if highest else search.kind.low)
        return _End(inside, None, highest, "bound" if at_bound else "open")
    if outside.error is None:
        failing = [index for index in search.every if not outside.verdicts[index].holds]
        if all(_fails_by_rounding(search, index, inside, highest) for index in failing):
            return _End(inside, None, highest, "open")
        return _End(inside, outside, highest, "edge")
    if isinstance(outside.error, LimitError) or not search.kind.whole:
        return _End(inside, outside, highest, "open")
    return _End(
        inside, outside, highest, "bound" if isinstance(outside.error, InputError) else "edge"
    )


def _refuse_a_fixed_input(one: _End, other: _End) -> None:
    """Refuse to vary an input that the others fix, so that any other value contradicts them."""
    errors = [end.outside.error if end.outside else None for end in (one, other)]
    faults = [error for error in errors if isinstance(error, InputError)]
    if len(faults) == 2 and math.isclose(one.inside.value, other.inside.value, rel_tol=1e-2):
        raise faults[0]


def _choose(search: BracketingSearch, wanted: _End, other: _End) -> tuple[_End, _End]:
    """The wanted end and then the other; swapped if the requirements bind only at the other."""
    if wanted.nature == "bound" and other.nature == "edge":
        gains = (search.change(wanted.inside, other.inside, index) > 0 for index in search.every)
        return (wanted, other) if any(gains) else (other, wanted)
    if wanted.nature != "open":
        return wanted, other
    if other.nature == "edge":
        return other, wanted
    stop = wanted.outside.error if wanted.outside else None
    reach = f"every {_label(search)}"
    if stop:
        reach += f" {'below' if wanted.highest else 'above'} {search.shown(wanted.inside.value)}"
        reach += ", beyond which the model has no answer"
    raise NoAnswerError(
        f"The requirements hold at {reach}, so there is no "
        f"{'highest' if wanted.highest else 'lowest'} value. Add a requirement that limits it."
    )


def _is_at_its_limit(search: BracketingSearch, index: int, probe: Probe, side: int) -> bool:
    """Whether a measure is at its limit here, and no probe is past it on one side (1 passes)."""
    if probe.error is not None or probe.verdicts[index].is_withheld:
        return False
    noise = abs(probe.verdicts[index].limit) * ROUNDING
    slacks = (slack(each.verdicts[index]) for each in search.probes() if each.error is None)
    near = abs(slack(probe.verdicts[index])) <= max(1e4 * noise, 1e-200)
    return near and not any(side * each > noise for each in slacks)


def _fails_by_rounding(search: BracketingSearch, index: int, inside: Probe, highest: bool) -> bool:
    """Whether an edge is only where a measure rounds to its limit, as a utilization to 100%."""
    if inside.is_estimate and not _is_at_its_limit(search, index, inside, -1):
        return False
    if not search.kind.whole:
        inside = search.probe(inside.value * (1 - _CLEAR if highest else 1 + _CLEAR))
    return inside.meets([index]) and _is_at_its_limit(search, index, inside, -1)


def _refuse_an_asymptote(search: BracketingSearch, end: _End) -> None:
    """Refuse an answer owed to rounding, such as the trunks at which blocking underflows to 0."""
    if end.outside is None or end.outside.error is not None:
        return
    for index, verdict in enumerate(end.outside.verdicts):
        if verdict.holds or not _is_at_its_limit(search, index, end.inside, 1):
            continue
        beyond = end.outside
        if not search.kind.whole and end.inside.value:
            beyond = search.probe(end.inside.value * (1 + _CLEAR if end.highest else 1 - _CLEAR))
        if _is_at_its_limit(search, index, beyond, 1):
            raise NoAnswerError(
                f"No {_label(search)} gives {verdict.requirement}: {verdict.described} approaches "
                f"{_figure(search, verdict, verdict.limit)} but never reaches it. Relax the "
                "requirement a little."
            )


def _why_none(search: BracketingSearch) -> QcalcError:
    if all(probe.error for probe in search.probes()):
        first = next(iter(search.tried.values())).error
        if isinstance(first, InputError):
            return first
        return NoAnswerError(f"No {_label(search)} gives the model an answer. {first}")
    spans = []
    for alone in map(search.alone, search.every):
        if not alone.feasible():
            return _out_of_reach(alone)
        spans.append(_span(alone))
    return NoAnswerError(
        f"No {_label(search)} meets every requirement: {listing(filter(None, spans))}. Relax a "
        "requirement, or change another input."
    )


def _out_of_reach(search: BracketingSearch) -> NoAnswerError:
    """The error for a single requirement that no value meets."""
    answered = [probe for probe in search.probes() if probe.error is None]
    best = max(answered, key=lambda probe: slack(probe.verdicts[0]))
    verdict, label = best.verdicts[0], _label(search)
    start = f"No {label} gives {verdict.requirement}: {verdict.described}"
    if verdict.is_withheld:
        return refusal_by_caveat(verdict)
    if verdict.undecided:
        return NoAnswerError(
            f"No {label} can be shown to give {verdict.requirement}: at best the simulation "
            f"{'finds it too close to call' if verdict.is_bounded else 'puts no bound on it'}. "
            "Relax the requirement, or raise `customers`."
        )
    if verdict.actual is None or math.isinf(verdict.actual):
        return NoAnswerError(
            f"{start} is {_figure(search, verdict, verdict.actual)} at every value."
        )
    figure = _figure(search, verdict, verdict.actual)
    if len(answered) > 2 and not any(search.change(probe, best, 0) for probe in answered):
        return NoAnswerError(f"{start} is {figure} whatever the {label}. Solve for another input.")
    for key, value in (best.result.inputs if best.result else {}).items():
        alike = isinstance(key, Measure) and key.dimension is verdict.measure.dimension
        same = isinstance(value, float) and math.isclose(value, verdict.actual, rel_tol=1e-9)
        if alike and same and key != search.variable.measure:
            figure = f"the {figure} {key.replace('_', ' ')}"
            break
    side = "under" if verdict.operator.startswith("<") else "over"
    stop = next(
        (probe.error for probe in search.probes() if isinstance(probe.error, LimitError)), None
    )
    if stop and best is answered[-1] and search.change(answered[-2:][0], best, 0):
        return NoAnswerError(
            f"{start} only reaches {figure}, at {search.shown(best.value)}. {stop}"
        )
    return NoAnswerError(
        f"{start} can never be {side} {figure}. Relax the requirement, or change another input."
    )


def _span(search: BracketingSearch) -> str:
    """The range in which a single requirement holds, in words."""
    needs = []
    for highest, words in ((False, "at least"), (True, "at most")):
        inside, outside = search.edge([0], highest, to_limit=False)
        if outside is not None and outside.error is None:
            needs.append(f"{words} {search.shown(inside.value)}")
    return f"{search.requirements[0].text} needs {listing(needs)}" if needs else ""


def _label(search: BracketingSearch) -> str:
    name = input_name(search.variable.name)
    if search.variable.path:
        return f"value of {name}"
    return f"number of {name}" if search.kind.whole and is_plural(name) else name


def _figure(search: BracketingSearch, verdict: Verdict, value: float | None) -> str:
    return Style(search.problem.given.units).show(value, verdict.measure.dimension)
