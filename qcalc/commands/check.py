"""`qcalc check`."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from qcalc import commands
from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError, NoAnswerError, QcalcError, listing, quote, suggestion
from qcalc.core.options import Given, Option
from qcalc.core.requirements import slack
from qcalc.core.result import Result
from qcalc.core.series import Checked, Row
from qcalc.core.spelling import Spelling, plan_key
from qcalc.core.units import Units
from qcalc.files.output import write_file
from qcalc.files.plans import Check, Plan, read_plan
from qcalc.options import growth, questions
from qcalc.options.keywords import ParsedCall, aliases_among, match_keywords, read_request
from qcalc.options.plan_defaults import defaults_for, option_for
from qcalc.questions.problem import find_option, snake_case
from qcalc.questions.rows import freeing_models, without_model
from qcalc.questions.sweep import sweep
from qcalc.report.formats import checks, junit
from qcalc.report.progress import track

_PLAN = Option(
    measures.text("plan", "Plan"), kinds.FILE, "A TOML or JSON file of checks.", positional=True
)
_GROWTH = Option(
    measures.GROWTH,
    growth.GROWTH.kind,
    "Growth in traffic for every check, such as 20%. It applies on top of a check's own growth.",
)
_JUNIT = Option(
    measures.text("junit", "JUnit report"),
    kinds.FILE,
    "Also write a JUnit XML report to this file.",
    echoed=False,
)


def _command(check: Check) -> Command:
    if not check.command:
        raise InputError('it names no command. Add one, such as command = "erlang-b".')
    command = commands.load(check.command)
    if not command.is_model:
        raise InputError(f"a plan cannot run {command.name}. Name a model, such as erlang-c.")
    return command


def _with_growth(command: Command, option: Option[Fraction], extra: Fraction) -> Command:
    """The command with `extra` growth, compounded with any that is given, swept or solved for."""

    def run(given: Given) -> Result:
        own = given.get(option) or 0
        return command.run(given.changed({option: (1 + own) * (1 + extra) - 1}))

    return command._replace(run=run)


def _slack(row: Row) -> tuple[bool, bool, float]:
    """Orders a sweep's rows: failures first, then passes with a caveat, then by margin."""
    if row.result is None:
        return False, True, -math.inf
    least = min(
        slack(verdict) / (abs(verdict.limit) or 1) for verdict in row.result.outcome.verdicts
    )
    is_clean = not any(verdict.caveats for verdict in row.result.outcome.verdicts)
    return row.result.passed, is_clean or not row.result.passed, least


def _rows(request: ParsedCall) -> Sequence[Row]:
    problem, question, asked = request
    if not question.requirements:
        raise InputError(
            'it has no requirement, so it cannot fail. Add require = ["blocking <= 1%"].'
        )
    if asked.get(questions.SWEEP):
        rows = sweep(problem, question, asked[questions.SWEEP], track).rows
        for row in rows:
            if isinstance(row.error, InputError):
                raise row.error
        return rows
    try:
        return [Row({}, question.answer(problem).stop_if_interrupted())]
    except NoAnswerError as error:
        return [Row({}, None, error.with_traceback(None))]


def _run_check(check: Check, defaults: Mapping[str, object], folder: Path, given: Given) -> Checked:
    """Run one check. If it cannot run, its row holds the error."""
    taken: dict[str, str] = {}
    option, spelling, extra = None, Spelling(plan_key), given.get(_GROWTH)
    try:
        command = _command(check)
        options = (*command.options, *questions.ASKABLE)
        shared = defaults_for(command, check.keys, defaults)
        keys, taken = shared | check.keys, aliases_among(options, shared)
        if given.get(questions.STRICT):
            keys["strict"] = True
        spelling = Spelling(plan_key, aliases_among(options, keys))
        if extra and check.grows and (option := find_option(command.options, measures.GROWTH)):
            command = _with_growth(command, option, extra)
        request = read_request(command, match_keywords(command, options, keys), folder, spelling)
        rows = _rows(request)
    except QcalcError as error:
        message = f"{check.place}: {spelling.applied_to(error)}"
        if named := [key for name, key in taken.items() if name in error.inputs]:
            message += f" It takes {listing(named)} from [defaults]."
        if option and measures.GROWTH in error.inputs:
            message += " To run this check without growth, give it grows = false."
        return Checked(check.name, check.command, Units(), Row({}, None, InputError(message)))
    warnings = [warning for row in rows if row.result for warning in row.result.warnings]
    if extra and check.grows and not option:
        warnings.append(f"{command.name} has no arrivals to grow, so the check ran without growth.")
    worst = min(rows, key=_slack)
    return Checked(
        check.name,
        check.command,
        request.problem.given.units,
        worst._replace(result=worst.result and without_model(worst.result)),
        list(dict.fromkeys(warnings)),
        grown=bool(option) if extra else None,
        time_unit=request.asked.get(questions.TIME_UNIT),
    )


def _unused_defaults(plan: Plan, name: str) -> list[str]:
    """A warning for each default that no check takes. One that no command has is an error."""
    used: list[Command] = []
    for check in plan.checks if plan.defaults else ():
        with suppress(InputError):  # The check reports this itself.
            used.append(_command(check))
    unused = [key for key in plan.defaults if not any(option_for(each, key) for each in used)]
    for key in unused:
        if not any(option_for(command, key) for command in commands.load_all()):
            options = [*questions.ASKABLE, *(option for each in used for option in each.options)]
            hint = suggestion(snake_case(key), (name for each in options for name in each.names))
            raise InputError(f"{name}: [defaults] has an unknown key {quote(key)}. {hint}")
    return [f"No check takes the default {quote(key)}." for key in unused]


def _run(given: Given) -> Result:
    path, report = Path(given[_PLAN]), given.get(_JUNIT)
    if report and junit.is_report(report):
        # A run that is killed must not leave the last run's passes behind.
        write_file(report, junit.of_error("The run did not finish.", path.name))
    try:
        plan = read_plan(given[_PLAN])
        warnings = _unused_defaults(plan, path.name)
        done = [
            _run_check(check, plan.defaults, path.parent, given)
            for check in freeing_models(track(plan.checks, len(plan.checks)))
        ]
        if all(check.grown is False for check in done):
            given.refuse(_GROWTH, because=f"no check of {path.name} has arrivals to grow")
    except QcalcError as error:
        if report:
            write_file(report, junit.of_error(str(error), path.name))
        raise
    if report:
        write_file(report, junit.of_checks(done, path.name, warnings))
    return checks.as_result(done, path.name, warnings)


COMMAND = Command(
    name="check",
    purpose=Purpose.EVIDENCE,
    summary="Run a plan of capacity checks, as a gate in CI",
    description=(
        "A plan is a list of [[check]] tables. Each check has a name, a command, that command's "
        "options in snake_case, and a list of requirements called require. It may also have set, "
        "solve, sweep, cost, minimize, maximize and strict. An option in [defaults] applies to "
        "every check that accepts it. File paths are relative to the plan.\n\n"
        "The exit status is 1 if any check fails or is unstable. It is 2 if a check cannot run, "
        "for example because of an unknown key, a missing file or no requirement. The other "
        "checks still run."
    ),
    examples=(
        "examples/plan.toml",
        "examples/plan.toml --strict",
        "examples/plan.toml --growth 1% --format markdown --junit capacity.xml",
    ),
    options=(_PLAN, _GROWTH, questions.STRICT, _JUNIT),
    run=_run,
    is_model=False,
)
