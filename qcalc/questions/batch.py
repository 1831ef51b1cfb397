"""Asking one question of every row of a table whose columns are inputs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, cast

from qcalc.core.errors import InputError, QcalcError
from qcalc.core.kinds import Numeric
from qcalc.core.measures import Values
from qcalc.core.optimum import Objective
from qcalc.core.records import echo
from qcalc.core.requirements import Requirement
from qcalc.core.result import Result
from qcalc.core.series import Row, Series
from qcalc.questions.asking import Question
from qcalc.questions.columns import (
    is_a_label,
    named_input,
    notice_for,
    refuse_repeats,
    variable_of,
    warning_for,
)
from qcalc.questions.problem import Problem, Variable, snake_case
from qcalc.questions.rows import Tracker, freeing_models, without_model
from qcalc.questions.shortcut import Point, by_shortcut

_Line = tuple[int, Mapping[str, str], InputError | None]


class _BatchColumns(NamedTuple):
    """A batch's columns by role. An `unsettled` one may be a path into a row's own model."""

    inputs: Mapping[str, Variable]
    unsettled: Sequence[str]
    questions: Sequence[str]
    keys: Mapping[str, str]
    """What a row's labels call each input's column."""


def _keys(inputs: Mapping[str, Variable]) -> dict[str, str]:
    return {column: variable.measure for column, variable in inputs.items()}


def _layout(problem: Problem, lines: Sequence[_Line], columns: Sequence[str]) -> _BatchColumns:
    columns = [
        column
        for column in columns
        if not is_a_label(problem, column, (cells[column] for _, cells, _ in lines))
    ]
    found = {column: variable for column in columns if (variable := variable_of(problem, column))}
    options = {column: variable for column, variable in found.items() if not variable.path}
    questions = [
        column
        for column in columns
        if column not in found
        if snake_case(column) in ("require", "solve", "minimize", "maximize")
        # A column of plain figures named Cost is the user's own.
        or (snake_case(column) == "cost" and any("=" in cells[column] for _, cells, _ in lines))
    ]
    if all(isinstance(variable.kind, Numeric) for variable in options.values()):
        return _BatchColumns(options | found, (), questions, _keys(found))
    unsettled = [column for column in columns if column not in (*options, *questions)]
    return _BatchColumns(options, unsettled, questions, _keys(options))


def batch(
    problem: Problem,
    question: Question,
    lines: Sequence[_Line],
    columns: Sequence[str],
    track: Tracker,
) -> Series:
    """Answer each numbered line of cells. A blank cell leaves the command line's value in force."""
    refuse_repeats(problem, columns)
    layout = _layout(problem, lines, columns)
    used = {*layout.inputs, *layout.questions}
    rows = []
    if not (layout.unsettled or layout.questions):
        inputs = layout.inputs.values()
        rows = by_shortcut(problem, question, inputs, _points(problem, lines, layout, track))
    rows = rows or [
        _row(partial(_answered, problem, question, line, layout, used))
        for line in freeing_models(track(lines, len(lines)))
    ]
    if not used:
        raise InputError(
            f"No column of the batch is an option of {problem.command.name}. Name the columns in "
            f"the first row, such as {problem.command.options[0].measure}."
        )
    warnings = [warning_for(problem, column) for column in columns if column not in used]
    warnings += [notice_for(*each) for each in layout.inputs.items()]
    return Series(
        problem.command.name, problem.given.units, rows, warnings=[*filter(None, warnings)]
    )


def _points(
    problem: Problem, lines: Sequence[_Line], layout: _BatchColumns, track: Tracker
) -> Iterator[Point]:
    """Each line as a point. It raises an error at a line that is not plainly one."""
    units, keys = problem.given.units.copy(), layout.keys
    readers = [(column, variable.kind.read) for column, variable in layout.inputs.items()]
    for _, cells, fault in track(lines, len(lines)):
        if fault:
            raise fault
        labels: Values = {keys.get(name, name): text or None for name, text in cells.items()}
        point = []
        for column, read in readers:
            point.append(value := read(cells[column], units, column))
            labels[keys[column]] = echo(value)
        yield labels, point


def _filled(
    problem: Problem, line: _Line, inputs: Mapping[str, Variable], values: Values
) -> tuple[Problem, QcalcError | None]:
    """The problem with a line's cells for some inputs. Each value that is read goes in `values`."""
    _, cells, fault = line
    failure, units = fault, problem.given.units
    for column, variable in () if fault else inputs.items():
        if text := cells[column].strip():
            kind = variable.kind
            try:
                value = kind.read(text.split(";") if kind.repeatable else text, units, column)
                problem = problem.with_value(variable, value)
                values[column] = echo(value)
            except InputError as error:
                failure = failure or error
    return problem, failure


def _row(answer: Callable[[], Row]) -> Row:
    def again() -> Result:
        return cast(Result, answer().result)

    row = answer()
    return row._replace(result=without_model(row.result, again)) if row.result else row


def _answered(
    problem: Problem, question: Question, line: _Line, layout: _BatchColumns, used: set[str]
) -> Row:
    number, cells, _ = line
    values: Values = {}
    keys, own = layout.keys, question
    problem, failure = _filled(problem.with_own_units(), line, layout.inputs, values)
    if layout.unsettled:
        found = {column: named_input(problem, column) for column in layout.unsettled}
        paths = {column: variable for column, variable in found.items() if variable}
        problem, later = _filled(problem, line, paths, values)
        failure, keys = failure or later, {**keys, **_keys(paths)}
        used.update(paths)
    labels = {keys.get(name, name): values.get(name, text or None) for name, text in cells.items()}
    if failure is None:
        try:
            for column in layout.questions:
                own = _extended(own, snake_case(column), cells[column].strip())
            if own is not question or own.costs:
                problem = own.prepared(problem)
            return Row(labels, own.answer(problem), None, number)
        except QcalcError as error:
            failure = error
    return Row(labels, None, problem.spelling.applied_to(failure).with_traceback(None), number)


def _extended(question: Question, column: str, text: str) -> Question:
    if not text:
        return question
    if column == "solve":
        return question._replace(solve=text.replace(";", ","))
    if column == "cost":
        return question._replace(costs=_merged(question.costs, text.split(";")))
    if column == "require":
        added = [Requirement(part) for part in text.split(";")]
        return question._replace(requirements=[*question.requirements, *added])
    return question._replace(objective=Objective(text, highest=column == "maximize"))


def _merged(shared: Sequence[str], own: Sequence[str]) -> list[str]:
    """A row's price for a path replaces the command line's."""
    paths = {text.rpartition("=")[0].strip() for text in own}
    return [*(text for text in shared if text.rpartition("=")[0].strip() not in paths), *own]
