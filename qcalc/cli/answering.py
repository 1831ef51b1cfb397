"""Running one command: parse its options, answer the question and print the result."""

from collections.abc import Mapping
from typing import Any

from qcalc.cli.printing import Printer
from qcalc.core.command import Command
from qcalc.core.errors import InputError
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.core.series import Series
from qcalc.core.spelling import Spelling
from qcalc.options import questions
from qcalc.options.keywords import read_request
from qcalc.questions.asking import Question
from qcalc.questions.problem import Problem

_SERVERS = ("servers", "trunks", "replicas")


def respond(command: Command, written: Mapping[Option[Any], object], spelling: Spelling) -> int:
    """Print the answer and return the exit status."""
    problem, question, asked = read_request(command, written, spelling=spelling)
    printer = Printer(asked, [*(option.measure for option in written), *problem.aim.paths])
    problem = problem.naming(printer.paths)
    drawn = asked.among(questions.PLOT, questions.PLOT_FILE, questions.WORKBOOK)
    if (printer.names or printer.format == "csv") and not drawn:
        problem = problem.wanting_only(printer.names)
    try:
        return _printed(problem, question, asked, printer)
    except InputError as error:
        servers = _servers_left_out(problem, error)
        if not (servers and question.requirements) or question.solve or questions.BATCH in asked:
            raise
    return _printed(problem, question._replace(solve=servers), asked, printer)


def _servers_left_out(problem: Problem, error: InputError) -> str | None:
    """The name of the servers or the replicas, if the error is that they were not given."""
    missing = (each for each in problem.command.options if each not in problem.given)
    names = [each.measure for each in missing if each.solvable and each.measure in _SERVERS]
    return next((name for name in names if name in error.inputs), None)


def _printed(problem: Problem, question: Question, asked: Given, printer: Printer) -> int:
    if not asked.among(questions.SWEEP, questions.BATCH):
        result = _solved(problem, question) if question.solve else question.answer(problem)
        printer.print_result(result)
        return result.outcome.exit_status or int(not result.passed)
    from qcalc.options.series import run_series

    series = run_series(problem, question, asked)
    printer.print_series(series)
    return _status(series, question)


def _solved(problem: Problem, question: Question) -> Result:
    from qcalc.report.progress import status

    with status() as announce:
        return question.answer(problem._replace(aim=problem.aim._replace(announce=announce)))


def _status(series: Series, question: Question) -> int:
    errors = [row.error for row in series.rows if row.error]
    if errors and (not series.axes or len(errors) == len(series.rows)):
        bad_input = not series.axes and any(isinstance(error, InputError) for error in errors)
        return 2 if bad_input else 3
    # With --solve the requirements define the search, so a point with no answer is no failure.
    gated = bool(question.requirements) and question.solve is None
    failed = any(row.result and not row.result.passed for row in series.rows)
    return int(failed or (gated and bool(errors)))
