"""The working of a result: each formula in symbols, with the numbers put in, and its value."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple, cast

from qcalc.core import exact
from qcalc.core.figures import SMALLEST_PERCENTAGE, Style, figure, is_ratio, percentage
from qcalc.core.measures import TIME_POWERS, Dimension, Measure, share_beyond
from qcalc.core.result import Result
from qcalc.core.verdicts import Solution, Verdict
from qcalc.core.working import Balance, Step
from qcalc.report.text import optimum, wording
from qcalc.report.text.blocks import Block, Paragraph, Section

_TERM = re.compile(r"\{(?:(sum|max|min):)?([\w.]+)\}")
_PLAIN = (Dimension.FRACTION, Dimension.LOAD, Dimension.NUMBER)
_MOST_TERMS = 12
_MOST_STEPS = 400
_ONE_LINE = 76


class WrittenStep(NamedTuple):
    """One step, written out."""

    step: Step
    symbols: str
    numbers: str
    value: str


class WrittenWorking(NamedTuple):
    """A working, written out. Each balance equation is in symbols, then with its rates put in."""

    assumptions: Sequence[str]
    steps: list[WrittenStep]
    introduction: Sequence[str]
    equations: list[tuple[str, str]]


def _terms(step: Step) -> list[str]:
    return [step.measure, *(match[2] for match in _TERM.finditer(step.formula))]


def _times(steps: Sequence[Step]) -> Iterator[tuple[Measure, float]]:
    """The times that the steps use, with their values."""
    for step in steps:
        terms = _terms(step)
        for key, value in step.scope.items():
            is_time = isinstance(key, Measure) and key.dimension is Dimension.TIME and key in terms
            if is_time and isinstance(value, float) and 0 < value < math.inf:
                yield cast("Measure", key), value


def _working_style(steps: Sequence[Step], style: Style) -> Style:
    """One unit of time throughout, so that the arithmetic can be checked as it is written.

    It is the unit of the question's rate, or else of its first time.
    """
    units = style.units
    if style.time_unit or units.unitless:
        return style
    first = next((time for _, time in _times(steps)), 1.0)
    natural = style.unit_for(first, Dimension.TIME)[0].strip()
    return style._replace(time_unit=units.rate_unit or units.unit_written(first) or natural)


def _asked_for(steps: Sequence[Step], result: Result) -> list[Step]:
    """The steps, without the percentiles that neither the question nor another step names."""
    listed = {share_beyond(percent) for percent in result.outcome.listed_percentiles}
    found = (each for path in result.outcome.paths for each in result.search(path))
    named = {name for each in found for name in each.path.split(".")}
    named.update(term for step in steps for term in _terms(step)[1:])
    return [
        step
        for step in steps
        if step.measure.share_beyond in (None, *listed) or step.measure in named
    ]


def _conversions(steps: Sequence[Step], result: Result, style: Style, usual: Style) -> list[Step]:
    """A step for each given time that the working uses in another unit."""
    given = {key: time for key, time in _times(steps) if result.inputs.get(key) == time}
    worked = {step.measure for step in steps}
    return [
        Step(key, "", "given", {key: time})
        for key, time in given.items()
        if key in result.outcome.stated and key not in worked and _in_own_unit(time, style, usual)
    ]


def _in_own_unit(time: float, style: Style, usual: Style) -> str:
    """A time as it was written, or as the table shows it; empty if the working has that unit."""
    own = usual._replace(time_unit=usual.time_unit or usual.units.unit_written(time))
    same = own.unit_for(time, Dimension.TIME) == style.unit_for(time, Dimension.TIME)
    return "" if same or not 0 < time < math.inf else own.show(float(time), Dimension.TIME)


def _shared_digits(one: float, other: float) -> int:
    """How many leading digits two close numbers have in common; none unless it is two or more."""
    gap = abs(one - other) / max(abs(one), abs(other), 5e-324)
    return int(-math.log10(gap)) if 1e-13 < gap < 0.01 else 0


def _number(value: Any, measure: Measure, style: Style, more_digits: int = 0) -> str:
    plain = measure.dimension in _PLAIN and isinstance(value, float)
    if plain:
        # Near 1 it is the distance from 1 that the next formula will use.
        more_digits = max(more_digits, _shared_digits(value, 1))
    style = style._replace(digits=max(style.digits, min(15, style.digits + more_digits)))
    if plain:
        return exact.written(value) or figure(value, style.digits)
    if measure.dimension in (Dimension.SIZE, Dimension.SPEED) and not style.units.unitless:
        unit = " bit" if measure.dimension is Dimension.SIZE else f" bit/{style.time_unit}"
        scale = 1 if measure.dimension is Dimension.SIZE else style.unit_for(1, Dimension.RATE)[1]
        return figure(value / scale, style.digits) + unit
    return style.show(value, measure.dimension)


def _in_formula(text: str, before: str, after: str) -> str:
    """A figure, in brackets where it would run into what stands beside it."""
    if before.endswith(("(", ", ")) and after.startswith((")", ",")):
        return text
    if after.startswith(("^", "²", "³")):
        return text if re.fullmatch(r"[\d.,]+", text) else f"({text})"
    divided = before.rstrip().endswith(("/", "^")) or after.lstrip().startswith("/")
    # 5 / 2/min reads as (5/2)/min, and 1 / 3/4 as (1/3)/4.
    return f"({text})" if "/" in text and divided else text


def _more_digits(step: Step, keys: Mapping[str, Measure]) -> int:
    """The extra digits that the terms need for the value to follow from them.

    That is where the value has extra digits itself, and where near equals are subtracted.
    """
    value, *terms = (
        (step.scope[name], TIME_POWERS.get(keys.get(name, step.measure).dimension))
        for name in _terms(step)
    )
    pairs: list[Any] = [(value, (1.0, None))] if step.measure.dimension in _PLAIN else []
    if "−" in step.formula:
        pairs += combinations(terms, 2)
    shared = (
        _shared_digits(one, other)
        for (one, power), (other, other_power) in pairs
        if power == other_power and isinstance(one, int | float) and isinstance(other, int | float)
    )
    return max(shared, default=0)


def _line(step: Step, style: Style, usual: Style) -> WrittenStep:
    """A step in the working's `style`. Its time is repeated in the `usual` style of the table."""
    keys: dict[str, Measure] = {key: key for key in step.scope if isinstance(key, Measure)}
    more = _more_digits(step, keys)

    def symbol(match: re.Match[str]) -> str:
        own = keys[match[2]].symbol
        return {"sum": f"Σ {own}", "max": f"max {own}", "min": f"min {own}", None: own}[match[1]]

    def number(match: re.Match[str]) -> str:
        measure, value = keys[match[2]], step.scope[match[2]]
        items = value if isinstance(value, list) else [value]
        texts = [_number(item, measure, style, more) for item in items[:_MOST_TERMS]]
        if len(items) > _MOST_TERMS:
            texts.append("…")
        if len(texts) == 1:
            return _in_formula(texts[0], step.formula[: match.start()], step.formula[match.end() :])
        if match[1] != "sum":
            return f"{match[1]}({', '.join(texts)})"
        return " + ".join(texts) if match[0] == step.formula else f"({' + '.join(texts)})"

    value = step.scope[step.measure]
    shown = _number(value, step.measure, style)
    is_share = step.measure.dimension is Dimension.FRACTION
    is_time = step.measure.dimension is Dimension.TIME and isinstance(value, float)
    if is_share and isinstance(value, float) and value >= SMALLEST_PERCENTAGE:
        shown += f" ({percentage(value, style.digits)})"
    elif step.measure.dimension is Dimension.LOAD:
        shown += " E"
    elif own := is_time and _in_own_unit(cast("float", value), style, usual):
        shown += f" ({own})"
    elif isinstance(value, exact.Exact) and is_ratio(shown):
        shown += f" ({_number(float(value), step.measure, style)})"
    return WrittenStep(
        step, _TERM.sub(symbol, step.formula), _TERM.sub(number, step.formula), shown
    )


def _equations(balance: Balance, style: Style) -> list[tuple[str, str]]:
    keys = {str(key): key for key in balance.scope if isinstance(key, Measure)}

    def symbol(match: re.Match[str]) -> str:
        return keys[match[2]].symbol

    def number(match: re.Match[str]) -> str:
        return _number(balance.scope[match[2]], keys[match[2]], style)

    return [(_TERM.sub(symbol, each), _TERM.sub(number, each)) for each in balance.equations]


def work_out(result: Result, style: Style) -> WrittenWorking:
    """The assumptions, any balance equations, and each step that has its terms and is wanted."""
    working = result.words.working(result)
    steps = [
        step
        for step in working.steps
        if all(step.scope.get(term) is not None for term in _terms(step))
    ]
    steps = _asked_for(steps, result)
    usual, style = style, _working_style(steps, style)
    steps = [*_conversions(steps, result, style, usual), *steps]
    lines = [_line(step, style, usual) for step in steps]
    balance = working.balance or Balance((), (), {})
    equations = _equations(balance, style)
    return WrittenWorking(working.assumptions, lines, balance.introduction, equations)


def _balance_section(working: WrittenWorking) -> Section:
    if not working.equations:
        return []
    blocks = [
        Paragraph(symbols if symbols == numbers else f"{symbols}, so {numbers}", "formula", "    ")
        for symbols, numbers in working.equations
    ]
    introduction = [Paragraph(text, lead="  ") for text in working.introduction]
    return [Paragraph("Balance equations", "heading"), *introduction, *blocks]


def _written(line: WrittenStep) -> Iterator[Block]:
    step = line.step
    title = step.measure.label
    if step.subject:
        title = f"{step.subject}: {wording.in_sentence(title)}"
    yield Paragraph(title + (f" ({step.note})" if step.note else ""), lead="  ")
    parts = [part for part in dict.fromkeys([line.symbols, line.numbers]) if part]
    parts = [*(part for part in parts if part != line.value.partition(" (")[0]), line.value]
    lead = f"    {step.measure.symbol} = " if step.measure.symbol else "    "
    if len(lead + " = ".join(parts)) <= _ONE_LINE:
        parts = [" = ".join(parts)]
    for place, part in enumerate(parts):
        yield Paragraph(part, "formula", lead if not place else "= ".rjust(len(lead)))


def _solution_section(solution: Solution, verdicts: Sequence[Verdict], style: Style) -> Section:
    """The last value that fails and the first that holds."""
    measure, neighbour = solution.measure, solution.neighbour

    def point(value: float, found: Sequence[Verdict], reason: str = "") -> Paragraph:
        exact = style._replace(digits=15)  # A continuous solution is very close to its neighbour.
        facts = [
            f"{verdict.described} is {wording.actual(verdict, style)}, so {verdict.requirement} "
            + ("holds" if verdict.holds else "fails")
            for verdict in found
        ]
        text = reason or "; ".join(facts) + "."
        return Paragraph(
            f"At {measure} = {exact.show(value, measure.dimension)}: {text}", lead="  - "
        )

    lines = [point(neighbour.value, neighbour.verdicts, neighbour.reason)] if neighbour else []
    return [Paragraph(f"Solving for {measure}", "heading"), *lines, point(solution.value, verdicts)]


def sections(result: Result, style: Style) -> list[Section]:
    """The assumptions, the working and, after a solve, the values on each side of the solution."""
    style = style._replace(fitted=False)  # The arithmetic needs every digit.
    working = work_out(result, style)
    lines = working.steps
    assumed = [Paragraph(sentence, lead="  - ") for sentence in working.assumptions]
    written = [block for line in lines[:_MOST_STEPS] for block in _written(line)]
    if len(lines) > _MOST_STEPS:
        written.append(
            Paragraph(f"… and {len(lines) - _MOST_STEPS:,} more steps, which --json holds.")
        )
    return [
        [Paragraph("Assumptions", "heading"), *assumed] if assumed else [],
        _balance_section(working),
        [Paragraph("Working", "heading"), *written] if written else [],
        _solution_section(result.outcome.solution, result.outcome.verdicts, style)
        if result.outcome.solution
        else [],
        optimum.neighbours(result.outcome.optimum, style) if result.outcome.optimum else [],
    ]


def as_data(result: Result, style: Style) -> dict[str, object]:
    """The working as JSON holds it."""
    style = style._replace(fitted=False)  # The arithmetic needs every digit.
    working = work_out(result, style)
    steps = [
        {
            "measure": line.step.measure,
            "subject": line.step.subject or None,
            "symbol": line.step.measure.symbol,
            "formula": line.symbols or None,
            "numbers": line.numbers or None,
            "value": line.value,
            "note": line.step.note or None,
        }
        for line in working.steps
    ]
    data: dict[str, object] = {"assumptions": list(working.assumptions), "steps": steps}
    equations = [{"formula": symbols, "numbers": numbers} for symbols, numbers in working.equations]
    return data | {"balance_equations": equations} if equations else data
