"""Reading a question given as keys and values, as in a plan or a Python call."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

from qcalc.core.command import Command
from qcalc.core.errors import InputError, quote, suggestion
from qcalc.core.kinds import Flag, Repeated
from qcalc.core.options import Given, Option
from qcalc.core.spelling import FLAGS, Spelling
from qcalc.core.units import Units
from qcalc.options import questions, tables
from qcalc.questions.asking import Question
from qcalc.questions.problem import Problem, find_option, snake_case


class ParsedCall(NamedTuple):
    """A problem, its question, and the values of the question and output options (`asked`)."""

    problem: Problem
    question: Question
    asked: Given


def read_request(
    command: Command,
    written: Mapping[Option[Any], object],
    folder: Path = Path(),
    spelling: Spelling = FLAGS,
) -> ParsedCall:
    """Parse the raw values of a command's own options and of the shared ones."""
    own = {option: raw for option, raw in written.items() if option in command.options}
    units = Units()
    others = {
        option: option.read(raw, units) for option, raw in written.items() if option not in own
    }
    asked = Given(others, units)
    if questions.BATCH not in asked:
        asked.refuse(*tables.OPTIONS, because="it applies only to a `batch` table")
    question = questions.question_of(asked)
    problem = Problem.read(command, own, folder)._replace(spelling=spelling)
    return ParsedCall(question.prepared(problem, asked.get(questions.SET) or ()), question, asked)


def _settings(table: Mapping[str, object], prefix: str = "") -> list[str]:
    """PATH=VALUE for each entry. TOML reads `db.servers = 4` as a table inside a table."""
    found = []
    for key, value in table.items():
        if isinstance(value, dict):
            found += _settings(value, f"{prefix}{key}.")
        else:
            text = ",".join(map(str, value)) if isinstance(value, list | tuple) else value
            found.append(f"{prefix}{key}={text}")
    return found


def match_keywords(
    command: Command,
    options: Sequence[Option[Any]],
    keys: Mapping[str, object],
    converted: Callable[[Option[Any], object], object] = lambda option, raw: raw,
) -> dict[Option[Any], object]:
    """The raw value of each option that a key names. `file` is any command's file argument."""
    written: dict[Option[Any], object] = {}
    for key, value in keys.items():
        option = find_option(options, key.removesuffix("_"))  # As Python must write `from_`.
        if option is None and key == "file":
            option = next((option for option in options if option.positional), None)
        if option is None:
            hint = suggestion(snake_case(key), (name for each in options for name in each.names))
            raise InputError(f"{command.name} has no option {quote(key)}. {hint}")
        if option in written:
            raise InputError(f"{option.measure} is given twice, once as {quote(key)}. Keep one.")
        raw = converted(option, value)
        is_table = isinstance(raw, dict) and isinstance(option.kind, Repeated)
        written[option] = _settings(cast("dict[str, object]", raw)) if is_table else raw
    # A flag that is false is the same as one left out.
    return {
        option: raw
        for option, raw in written.items()
        if raw is not False or not isinstance(option.kind, Flag)
    }


def aliases_among(options: Sequence[Option[Any]], keys: Iterable[str]) -> dict[str, str]:
    """The name or alias that the user wrote for each option, for a `Spelling`."""
    names = (snake_case(key).removesuffix("_") for key in keys)
    return {each.measure: name for name in names if (each := find_option(options, name))}
