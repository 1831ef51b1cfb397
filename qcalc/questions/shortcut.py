"""The rows of a long table by a command's shortcut, which skips the words and the questions."""

from collections.abc import Iterable, Sequence

from qcalc.core.errors import QcalcError
from qcalc.core.measures import Values
from qcalc.core.options import Given
from qcalc.core.paths import BRANCHES, flatten
from qcalc.core.series import Row
from qcalc.questions.asking import Question
from qcalc.questions.problem import Problem, Variable

Point = tuple[Values, Sequence[object]]
"""A row's labels, and the value of each input that varies."""


def by_shortcut(
    problem: Problem, question: Question, variables: Iterable[Variable], points: Iterable[Point]
) -> list[Row]:
    """A row for each point. There are none if the shortcut will not do, or any has an error."""
    shortcut, wanted = problem.command.shortcut, set(problem.aim.paths)
    if not (shortcut and problem.aim.values_only and question.is_plain):
        return []
    options, inputs = [each.option for each in variables], dict(problem.given.values)
    if not shortcut.needs <= {*inputs, *options} <= shortcut.needs | shortcut.allows:
        return []
    given, rows = Given(inputs, problem.given.units), []
    try:
        for labels, point in points:
            inputs.update(zip(options, point, strict=True))
            values = shortcut.values(given)
            if not BRANCHES.isdisjoint(map(type, values.values())):
                values = flatten(values)  # At once, so that the rows take less memory.
            if wanted and not values.keys() >= wanted:
                return []
            rows.append(Row(labels, None, None, None, values))
    except (QcalcError, OverflowError):
        return []
    return rows
