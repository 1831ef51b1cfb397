"""From the inputs named in --solve and an objective, to the result at the optimum."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from qcalc.core.cost import COST, COST_SENTENCE
from qcalc.core.errors import InputError, NoAnswerError, QcalcError, listing
from qcalc.core.figures import Style
from qcalc.core.limits import Limit
from qcalc.core.measures import Measure
from qcalc.core.optimum import Alternative, Objective, Optimum
from qcalc.core.requirements import Requirement
from qcalc.core.result import Result
from qcalc.questions.judging import judged, refusal_by_caveat
from qcalc.questions.optimise import real, whole
from qcalc.questions.optimise.designs import Design, Designs
from qcalc.questions.problem import Problem, Variable
from qcalc.questions.search_range import SearchRange

INPUTS = Limit("inputs optimised together", 100)
_NEARBY = 0.01


def _check(problem: Problem, variables: Sequence[Variable]) -> None:
    INPUTS.check(len(variables), "Name fewer inputs in `solve`.")
    if len({SearchRange.of(variable).kind.whole for variable in variables}) > 1:
        raise InputError(
            "`solve` cannot mix integer and continuous inputs. Sweep the integer inputs, and "
            "solve for the others."
        )
    problem.refuse_repeats(variables)


def _measure(variable: Variable) -> Measure:
    return variable.measure.renamed(variable.name)


def _value(designs: Designs, design: Design) -> float:
    return -design.score if designs.objective.highest else design.score


def _neighbours(designs: Designs, best: Design) -> Iterator[Alternative]:
    for axis, (here, kind) in enumerate(zip(best.point, designs.kinds, strict=True)):
        for side in (-1, 1):
            value = here + side if kind.whole else float(f"{here * (1 + side * _NEARBY):.4g}")
            if value == here or not kind.low <= value <= designs.ranges[axis].top:
                continue
            design, measure = designs.along(best, axis, value), _measure(designs.variables[axis])
            if design.error:
                yield Alternative(measure, value, None, str(design.error))
            else:
                failing = listing(each.requirement for each in design.verdicts if not each.holds)
                obstacle = failing and f"It fails {failing}."
                yield Alternative(measure, value, _value(designs, design), obstacle)


def _none_feasible(designs: Designs, nearest: Design) -> NoAnswerError:
    failed = [verdict for verdict in nearest.verdicts if not verdict.holds]
    if failed and all(each.is_withheld for each in failed):
        return refusal_by_caveat(failed[0])
    style = Style(designs.problem.given.units)
    misses = listing(
        f"{each.described} at {style.show(each.actual, each.measure.dimension)}, "
        f"against {each.requirement}"
        for each in failed[:3]
    )
    return NoAnswerError(
        f"No value of {designs.names} was found that meets the requirements. The nearest has "
        f"{misses}. Relax a requirement, or change another input."
    )


def _unpriced(designs: Designs) -> list[str]:
    """A warning where some inputs have a price and others none, which is most often a slip."""
    place = designs.problem.place
    priced = [place(variable) for variable in designs.problem.priced.values()]
    free = [variable.name for variable in designs.variables if place(variable) not in priced]
    warning = f"There is no price for {listing(free)}, so any amount of it is free."
    return [warning] if 0 < len(free) < len(designs.variables) else []


def _start(designs: Designs) -> Design:
    """Where to search from. A simulated model starts at its formula's optimum, if it has one."""
    start, problem = designs.start(), designs.problem
    method = problem.find_variable("method")
    if designs.estimated and method and "approximate" in method.kind.choices:
        with suppress(QcalcError):  # The formula may lack a measure, or have no optimum.
            rough = designs.of(problem.with_value(method, "approximate"))
            guess = designs.at(_search(rough, rough.start())[0].point)
            return start if guess.error else guess
    return start


def _search(designs: Designs, start: Design) -> tuple[Design, Optimum]:
    if designs.kinds[0].whole:
        best, grounds = whole.optimise(designs, start)
        doubt = "no design one step away is better, but there were too many other designs to check"
    else:
        best, grounds = real.optimise(designs, start), ""
        doubt = "a numerical search found it, and no design nearby is better"
    if not best.feasible:
        raise _none_feasible(designs, best)
    if designs.estimated:
        doubt = (
            "the designs were compared by simulation, so a design with a similar result may be "
            "better"
        )
    return best, Optimum(
        designs.measure,
        _value(designs, best),
        designs.objective.highest,
        dict(zip(map(_measure, designs.variables), best.point, strict=True)),
        bool(grounds),
        grounds or doubt,
        list(_neighbours(designs, best)),
    )


def optimise(
    problem: Problem,
    names: str,
    objective: Objective,
    requirements: Sequence[Requirement],
) -> Result:
    """The judged result at the best design."""
    variables = problem.variables(names, "`solve`")
    _check(problem, variables)
    # Trial runs may be rougher than the one that is reported. If it overturns them, use full runs.
    for searching in (True, False):
        designs = Designs(problem, variables, objective, requirements, searching)
        best, optimum = _search(designs, _start(designs))
        there = designs.problem_at(best.point).searched_to(best.point)
        result = there.answer().stop_if_interrupted()
        verdicts = judged(there, result, requirements)
        if all(verdict.holds for verdict in verdicts):
            break
    else:
        raise _none_feasible(designs, best._replace(verdicts=verdicts))
    compared = [optimum.objective, *(each.path for each in verdicts)]
    if optimum.proved and any(map(result.is_approximate, compared)):
        optimum = optimum._replace(grounds=f"for the approximate figures, {optimum.grounds}")
    if objective.path == COST:  # The optimum's own sentence says it.
        result = result.reworded(headline=[s for s in result.words.headline if s != COST_SENTENCE])
        result = result.replace(warnings=[*result.warnings, *_unpriced(designs)])
    optimum = optimum._replace(value=result[objective.path])
    return result.with_outcome(verdicts=verdicts, optimum=optimum)
