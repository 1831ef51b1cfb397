"""What the columns of a batch mean, by their names."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from qcalc.core.errors import InputError, quote
from qcalc.core.kinds import Numeric
from qcalc.core.measures import MEAN_WAIT, MORE_WAITING, Dimension
from qcalc.core.units import Units
from qcalc.questions.problem import Problem, Variable, find_option, snake_case

_SYNONYMS = {
    "gos": "blocking",
    "grade_of_service": "blocking",
    "blocking_probability": "blocking",
    "sl": "service_level",
}
_NEWER_INPUTS = ("growth", "concurrency", "customers", "precision", "total", "variance")
_WAITS = (MEAN_WAIT, MORE_WAITING)
_TARGET = re.compile(r"^(?:target|goal)_|_(?:target|goal|objective)$")
# Words that, in a column's name, suggest that it was meant to bear on the answer.
_INPUT_WORDS = (
    "aht asa blocking calls channels circuits concurrency erlang erlangs gos growth lines "
    "occupancy patience retry shrinkage sl sla target traffic"
)


def named_input(problem: Problem, column: str) -> Variable | None:
    """The input that has a column's name or path, if a column may give it."""
    variable = problem.find_variable(column)
    if variable and (needs := variable.option.column_needs):
        other = find_option(problem.command.options, needs)
        named = not other and any(path.endswith(needs) for path in problem.aim.paths)
        is_given = variable.option in problem.given or (other and other in problem.given)
        return variable if named or is_given else None
    return variable


def variable_of(problem: Problem, column: str) -> Variable | None:
    """The input that a column gives. A target may go by its trade name, as `GoS` does."""
    if variable := named_input(problem, column):
        return variable
    name = _TARGET.sub("", snake_case(column))
    option = find_option(problem.command.options, _SYNONYMS.get(name, name))
    if option and (option.measure.dimension is Dimension.FRACTION or option.measure in _WAITS):
        return problem.find_variable(option.measure)
    return None


def is_a_label(problem: Problem, column: str, cells: Iterable[str]) -> bool:
    """Whether a column only shares an option's name, as Group does over Sales and Support."""
    variable = variable_of(problem, column)
    is_one_word = "_" not in snake_case(column)  # Unit may be a label, but AHT Unit is not.
    if not (variable and variable.option.label_like and is_one_word) or variable.path:
        return False
    filled = set(filter(None, map(str.strip, cells)))
    if variable.measure == "where":
        return not any(re.search("[<=>]", text) for text in filled)
    for text in filled:
        with suppress(InputError):
            variable.kind.read(text, Units(), column)
            return False
    return bool(filled)


def holds_numbers(problem: Problem, column: str) -> bool:
    """Whether a comma in a column's cells would be part of a number."""
    variable = variable_of(problem, column)
    return "." in column if variable is None else isinstance(variable.kind, Numeric)


def refuse_repeats(problem: Problem, columns: Sequence[str]) -> None:
    seen: dict[str, int] = {}
    for place, column in enumerate(columns):
        variable = variable_of(problem, column)
        if variable and not variable.path and seen.setdefault(variable.measure, place) != place:
            raise InputError(
                f"Two columns of the batch both give {variable.option}: "
                f"{quote(columns[seen[variable.measure]])} and {quote(column)}. Keep one."
            )


def notice_for(column: str, variable: Variable) -> str:
    """The notice for a column that was applied, if 0.1.0 would have carried it as a label."""
    name, option = snake_case(column), variable.option
    is_newer = name in _NEWER_INPUTS or (name == "workers" and option.measure != name)
    if variable.path or not (is_newer or (option.label_like and "_" not in name)):
        return ""
    return f"Applied the column {quote(column)} as {option}. If it is only a label, rename it."


def warning_for(problem: Problem, column: str) -> str:
    """The warning for a column that gave nothing, if it looks as if it was meant to."""
    from difflib import get_close_matches

    if variable := variable_of(problem, column):
        option = variable.option
        return (
            f"No cell of {quote(column)} is a value of {option}, so the column is only copied to "
            "the output."
        )
    if (unused := problem.find_variable(column)) and (needs := unused.option.column_needs):
        other = find_option(problem.command.options, needs)
        named = "" if other else f"name {needs} in `require` or `get`, or "
        return (
            f"The column {quote(column)} is only copied to the output. To use it, {named}give "
            f"{other or unused.option} too."
        )
    name = re.sub(r"[\W_]+", "_", column.lower()).strip("_")
    names = [each for option in problem.command.options for each in option.names if len(each) > 2]
    near = get_close_matches(name[:60], names, n=1, cutoff=0.7)
    near += [each for each in names if f"_{each}_" in f"_{name}_"]
    if not near and set(name.split("_")).isdisjoint(_INPUT_WORDS.split()):
        return ""
    hint = f"Did you mean {near[0]}?" if near else "To use it, rename it to an option."
    return (
        f"The column {quote(column)} is not an option, so it is only copied to the output. {hint}"
    )
