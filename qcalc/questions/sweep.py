"""Asking one question at every point of a list, a range or a grid."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from qcalc.core.errors import InputError, QcalcError, quote
from qcalc.core.kinds import Numeric, read_quantity
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Values
from qcalc.core.paths import MissingPathError
from qcalc.core.quantities import SECONDS
from qcalc.core.records import echo
from qcalc.core.result import Result
from qcalc.core.series import Row, Series
from qcalc.core.units import Units
from qcalc.questions.asking import Question
from qcalc.questions.problem import Problem, Variable
from qcalc.questions.rows import Tracker, freeing_models, without_model
from qcalc.questions.shortcut import Point, by_shortcut

POINTS = Limit("points in a sweep", 250_000)
_FEWER = "Use a larger step, or several sweeps."


class SweptInput(NamedTuple):
    """One swept input and its values."""

    variable: Variable
    values: Sequence[object]


def read_axis(problem: Problem, text: str) -> SweptInput:
    """Read INPUT=6,12,18 or INPUT=10..20 or INPUT=100/h..500/h:50/h or INPUT=1..1024:x2."""
    name, equals, listed = problem.assignment(text)
    if not equals or not listed.strip():
        raise InputError(
            f"`sweep` cannot read {quote(text)}. Write it like load=6,12,18 or servers=10..20 or "
            "arrival-rate=100/h..500/h:50/h."
        )
    variable = problem.variable(name, "`sweep`")
    kind, units, where = variable.kind, problem.given.units, f"`sweep` {variable.name}"
    # A distribution has commas of its own, so a list of those is separated by semicolons.
    own_commas = not isinstance(kind, Numeric) and ":" in listed
    values: list[object] = []
    for item in listed.split(";" if ";" in listed or own_commas else ","):
        if isinstance(kind, Numeric) and ".." in item:
            values += _read_range(item.strip(), kind, units, where)
        else:
            values.append(kind.read(item, units, where))
        POINTS.check(len(values), _FEWER)
    return SweptInput(variable, values)


def _read_range(text: str, kind: Numeric[Any], units: Units, where: str) -> list[object]:
    first, _, rest = text.partition("..")
    # The end has as many colons as the start (4:30..5:00:10s); the step is what follows.
    pieces = rest.split(":", first.count(":") + 1)
    last = ":".join(pieces[: first.count(":") + 1])
    step_text = "".join(pieces[first.count(":") + 1 :]).strip()
    ends = [kind.read(end, units, where) for end in (first, last)]
    if any(isinstance(end, str) for end in ends):
        raise InputError(f"{where} cannot take a range of such values. List them, with commas.")
    start, stop = map(Fraction, ends)
    if step_text.startswith(("x", "*")):
        exact = _geometric(
            start, stop, read_quantity(step_text[1:], Dimension.NUMBER, where).value, where
        )
        return [kind.accept(value, where) for value in exact]
    if step_text:
        quantity = read_quantity(step_text, kind.dimension, where)
        units.see(quantity, kind.dimension, f"the step of {where}", step_text)
        step = abs(quantity.value)
    else:
        step = _unit_step(first, kind)
        if (stop - start) % step:
            raise InputError(f"{where} needs a step: write it like {first}..{last}:STEP.")
    if not step or (kind.whole and step.denominator > 1):
        wanted = "a whole number above zero" if kind.whole else "above zero"
        raise InputError(f"The step of {where} must be {wanted}.")
    count = abs(stop - start) // step + 1
    POINTS.check(count, _FEWER)
    step = step if stop >= start else -step
    # One common denominator keeps the steps exact and quick.
    bottom = math.lcm(start.denominator, step.denominator)
    top, stride = int(start * bottom), int(step * bottom)
    return [kind.convert(Fraction(top + index * stride, bottom)) for index in range(count)]


def _unit_step(start: str, kind: Numeric[Any]) -> Fraction:
    """One of whatever unit the range starts in."""
    unit = read_quantity(start, kind.dimension, "").unit
    if unit and kind.dimension in (Dimension.TIME, Dimension.RATE):
        return SECONDS[unit] ** (1 if kind.dimension is Dimension.TIME else -1)
    if unit and kind.dimension in (Dimension.SIZE, Dimension.SPEED):
        return read_quantity(f"1{unit}", kind.dimension, "").value
    return Fraction(1, 100) if kind.dimension is Dimension.FRACTION else Fraction(1)


def _geometric(start: Fraction, stop: Fraction, factor: Fraction, where: str) -> list[Fraction]:
    if factor < Fraction(101, 100) or not 0 < start <= stop:
        raise InputError(
            f"{where}: a step like x2 needs a rising range above zero, and x1.01 or more."
        )
    values = []
    while start <= stop:
        values.append(start)
        start *= factor
        if start.denominator > 10**60:  # Exact powers would grow without bound.
            start = Fraction(f"{float(start):.15g}")
    return values


def sweep(problem: Problem, question: Question, texts: Sequence[str], track: Tracker) -> Series:
    """Answer at every point; the last input varies fastest. A point with no answer is a row too."""
    axes = [read_axis(problem, text) for text in texts]
    varied = [axis.variable for axis in axes]
    if question.solve is not None:
        varied += problem.variables(question.solve, "`solve`")
    problem.refuse_repeats(varied)
    shape = [len(axis.values) for axis in axes]
    total = math.prod(shape)
    POINTS.check(total, _FEWER)
    keys = [axis.variable.measure for axis in axes]

    def answer_at(point: Sequence[object]) -> Result:
        there = problem
        for axis, value in zip(axes, point, strict=True):
            there = there.with_value(axis.variable, value)
        return question.answer(there)

    def row_at(labels: Values, point: Sequence[object]) -> Row:
        try:
            return Row(labels, without_model(answer_at(point), partial(answer_at, point)))
        except MissingPathError:
            raise
        except QcalcError as error:
            return Row(labels, None, problem.spelling.applied_to(error).with_traceback(None))

    def points() -> Iterator[Point]:
        for point in track(product(*(axis.values for axis in axes)), total):
            yield dict(zip(keys, map(echo, point), strict=True)), point

    rows = by_shortcut(problem, question, varied, points())
    rows = rows or [row_at(*point) for point in freeing_models(points())]
    if all(isinstance(row.error, InputError) for row in rows) and rows[0].error:
        raise rows[0].error
    return Series(problem.command.name, problem.given.units, rows, keys, shape)
