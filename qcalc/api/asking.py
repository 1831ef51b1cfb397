"""Running any command from Python."""

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, overload

from qcalc import commands
from qcalc.api import frozen, values
from qcalc.api.results import OutputSettings, Result, Results, as_api_result
from qcalc.core import measures
from qcalc.core.command import Command
from qcalc.core.errors import InputError, QcalcWarning
from qcalc.core.kinds import Numeric
from qcalc.core.options import Option
from qcalc.core.spelling import Spelling, keyword
from qcalc.core.units import Units
from qcalc.options import questions, tables, workload
from qcalc.options.keywords import aliases_among, match_keywords, read_request
from qcalc.questions.problem import find_option


def options_of(command: Command) -> tuple[Option[Any], ...]:
    """A command's own options, and the questions that a call can ask of it."""
    asked = (*questions.ASKABLE, questions.BATCH, *tables.UNDATED_OPTIONS)
    return tuple(dict.fromkeys([*command.options, *(asked if command.is_model else ())]))


def takes_a_file(option: Option[Any]) -> bool:
    """Whether an option names a file that is read, and so can take its content instead."""
    return option.kind.is_file and (option.echoed or option.positional)


def takes_a_distribution(option: Option[Any]) -> bool:
    """Whether an option takes a distribution. `patience` takes only a mean in some commands."""
    kind = option.kind
    takes_more = isinstance(kind, Numeric) and type(kind) is not Numeric
    return kind is workload.DISTRIBUTION or (option.measure == measures.PATIENCE and takes_more)


def _holds_times(option: Option[Any], value: object) -> bool:
    return takes_a_distribution(option) and (frozen.is_scipy(value) or values.is_collection(value))


def _written(option: Option[Any], value: object) -> object:
    if _holds_times(option, value):
        return value  # Its unit depends on the other keywords.
    if frozen.is_scipy(value):
        raise InputError(f"{option} does not take a distribution here. Give a number.")
    if takes_a_file(option):
        return values.as_file(value, option.measure)
    return values.as_sweep(value) if option is questions.SWEEP else values.as_written(value)


def _has_bare_numbers(command: Command, written: Mapping[Option[Any], Any]) -> bool:
    """Whether the call's other times and rates have no units, as in a textbook."""
    pairs, units = list(written.items()), Units()
    axes = written.get(questions.SWEEP) or []
    for axis in axes if isinstance(axes, list) else [axes]:
        name, _, listed = str(axis).partition("=")
        if swept := find_option(command.options, name):
            pairs += [(swept, text) for text in re.split(r"[;,]|\.\.", listed)[:2]]
    for option, raw in pairs:
        if isinstance(option.kind, Numeric) and not _holds_times(option, raw):
            with suppress(InputError):  # It is raised again when the request is read.
                option.read(raw, units)
    return units.bare is not None


def _distribution(option: Option[Any], value: object, unit: str) -> str:
    if not frozen.is_scipy(value):
        from qcalc.api.observed import observed

        return observed(value, option.measure, unit)
    try:
        return frozen.notation(value, unit)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def _answer(command: Command, given: Mapping[str, object]) -> Result | Results:
    spelling = Spelling(keyword, aliases_among(options_of(command), given))
    with spelling:
        written = match_keywords(command, options_of(command), given, _written)
        if held := [option for option, raw in written.items() if _holds_times(option, raw)]:
            unit = "" if _has_bare_numbers(command, written) else "s"
            written |= {option: _distribution(option, written[option], unit) for option in held}
        problem, question, asked = read_request(command, written, spelling=spelling)
        form = OutputSettings(asked.get(questions.TIME_UNIT), problem.aim.fractions)
        if not asked.among(questions.SWEEP, questions.BATCH):
            result = question.answer(problem).stop_if_interrupted()
            if result.outcome.errors:  # A check of a plan could not run.
                raise InputError(" ".join(result.outcome.errors))
            return as_api_result(result, form)
        from qcalc.options.series import run_series

        return Results(run_series(problem, question, asked), form)


def answer(command: Command, keywords: Mapping[str, object]) -> Result | Results:
    """One result, or those of a sweep or a batch. A keyword that is None is left out."""
    found = _answer(command, {name: value for name, value in keywords.items() if value is not None})
    for text in dict.fromkeys(found.warnings):
        # Level 2 is `ask` or a command's function, and level 3 is its caller.
        warnings.warn(text, QcalcWarning, stacklevel=3)
    return found


@overload
def ask(
    command: str, /, *, sweep: None = None, batch: None = None, **options: object
) -> Result: ...
@overload
def ask(command: str, /, **options: object) -> Results: ...
def ask(command: str, /, **options: object) -> Result | Results:
    """Run any command. The keywords are its options in snake case, as in a plan.

    >>> ask("erlang-c", load=10, solve="servers", require="p_wait < 20%").servers
    14
    """
    return answer(commands.load(command), options)
