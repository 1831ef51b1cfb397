"""The figures of a result in words: its headline, its inputs, its verdicts and its solution."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qcalc.core import paths
from qcalc.core.comparison import ties
from qcalc.core.errors import listing
from qcalc.core.figures import Style, counted, input_name, is_plural
from qcalc.core.measures import Dimension, Measure
from qcalc.core.result import Result
from qcalc.core.verdicts import Solution, Verdict

APPROXIMATE = "≈"
_INPUT_DIGITS = 6
_MOST_LISTED = 12


def label(key: object) -> str:
    """A measure's label, or the user's own name as it is."""
    return key.label if isinstance(key, Measure) else str(key)


def in_sentence(text: str) -> str:
    """A label as it is written in the middle of a sentence."""
    return text[:1].lower() + text[1:] if text[1:2].islower() else text


def mark(result: Result, path: str) -> str:
    """The sign that goes before a value that is not exact."""
    return APPROXIMATE if result.is_approximate(path) else ""


def phrase(value: Any, key: object, style: Style) -> str:
    """Any value on one line."""
    dimension = key.dimension if isinstance(key, Measure) else Dimension.NUMBER
    if not paths.is_branch(value):
        return style.show(value, dimension)
    if isinstance(value, Mapping):
        items = [named(name, item, style, key) for name, item in list(value.items())[:_MOST_LISTED]]
    else:
        items = [phrase(item, key, style) for item in value[:_MOST_LISTED]]
    if len(value) > _MOST_LISTED:
        items.append(f"and {len(value) - _MOST_LISTED:,} more")
    return ", ".join(items) or "none"


def named(name: object, value: Any, style: Style, parent: object = None) -> str:
    """A name and its value on one line. A user's name takes its dimension from its parent."""
    key = name if isinstance(name, Measure) else parent
    words = name.replace("_", " ") if isinstance(name, Measure) and "." not in name else str(name)
    if value is True:
        return words
    if isinstance(value, Mapping) and len(value) == 1:
        (inner,) = value
        if isinstance(inner, Measure):
            return f"{words} {phrase(value[inner], inner, style)}"
    text = phrase(value, key, style)
    if name == "family":
        return text
    return f"{words} ({text})" if paths.is_branch(value) and len(value) > 1 else f"{words} {text}"


def input_style(style: Style) -> Style:
    """Inputs get more digits than answers, so that they read as they were written."""
    return style._replace(digits=max(style.digits, _INPUT_DIGITS), fitted=False)


def given(result: Result, style: Style, besides: Sequence[str]) -> str:
    """The inputs as they were understood, and what follows from them."""
    shown = [
        named(key, value, input_style(style) if key in result.outcome.stated else style)
        for key, value in result.inputs.items()
        if value is not False
        and key not in besides
        and (key in result.outcome.stated or result.values.get(key) != value)
    ]
    return ", ".join(shown)


def headline(result: Result, style: Style) -> list[str]:
    """The sentences of the headline whose figures the result has."""

    def filled(match: re.Match[str]) -> str:
        found = next(iter(result.search(match[1])), None)
        if found is None or found.value is None:
            raise LookupError
        if match[2]:
            return mark(result, found.path) + counted(found.value, match[2], style.digits)
        return mark(result, found.path) + phrase(found.value, found.measure, style)

    sentences = []
    for template in result.words.headline:
        try:
            sentences.append(re.sub(r"\{([\w.]+)(?::([\w -]+))?\}", filled, template))
        except LookupError:
            continue
    return sentences


def actual(verdict: Verdict, style: Style) -> str:
    """A verdict's actual value, with enough digits to tell a failing one from the limit."""
    value, limit, dimension = verdict.actual, verdict.limit, verdict.measure.dimension
    if value is not None and not verdict.holds and not ties(value, limit):
        style = style._replace(fitted=False)
        while style.digits < 15 and style.show(value, dimension) == style.show(limit, dimension):
            style = style._replace(digits=style.digits + 1)
    return style.show(value, dimension)


def finding(result: Result, verdict: Verdict, style: Style) -> str:
    """The actual value, marked if approximate, with its path if the requirement has a `*`."""
    text = mark(result, verdict.path) + actual(verdict, style)
    return f"{text} ({verdict.subject})" if "*" in verdict.requirement else text


def margin(verdict: Verdict, style: Style) -> str:
    """The margin by which a requirement holds or fails, in words."""
    caveat = ("but a caveat" if verdict.is_withheld else "with a caveat") if verdict.caveats else ""
    return ", ".join(filter(None, [_distance(verdict, style), caveat]))


def _distance(verdict: Verdict, style: Style) -> str:
    if verdict.undecided:
        return "too close to call" if verdict.is_bounded else "not known from this run"
    if verdict.margin is None or math.isinf(verdict.margin) or isinstance(verdict.actual, bool):
        return ""
    if abs(verdict.margin) <= 1e-11 * abs(verdict.limit):
        return "at the limit"
    style = style._replace(digits=3) if style.fitted else style
    size = style.show(abs(verdict.margin), verdict.measure.dimension)
    if size.endswith("%"):
        size = f"{size.removesuffix('%')} points"
    if verdict.margin > 0:
        return f"{size} to spare"
    return f"{size} {'over' if verdict.operator.startswith('<') else 'short'}"


def caveats(verdicts: Iterable[Verdict]) -> list[str]:
    """Each distinct caveat, after the requirements that have it."""
    requirements: dict[str, dict[str, None]] = {}
    for verdict in verdicts:
        for caveat in verdict.caveats:
            requirements.setdefault(caveat, {})[verdict.requirement] = None
    return [f"{listing(those)}: {caveat}" for caveat, those in requirements.items()]


def basis(verdict: Verdict, style: Style) -> str:
    """What a verdict rests on, if that is not simply an exact figure; otherwise empty."""
    sentences = []
    if verdict.judged_on:
        sentences.append(f"{verdict.requirement} is judged on {verdict.judged_on}.")
    if verdict.undecided and verdict.interval and verdict.is_bounded:
        low, high = (style.show(end, verdict.measure.dimension) for end in verdict.interval)
        sentences.append(
            f"{verdict.requirement} is too close to call, so it fails: the interval is {low} to "
            f"{high}."
        )
    elif verdict.undecided:
        sentences.append(f"{verdict.requirement} fails because this run puts no bound on it.")
    if verdict.approximation:
        sentences.append(
            f"{verdict.requirement} rests on an approximation: {verdict.approximation}."
        )
    return " ".join(sentences)


def solved(solution: Solution, style: Style) -> list[str]:
    name, dimension = solution.measure, solution.measure.dimension
    words, style = input_name(name), style._replace(fitted=False)
    if dimension is Dimension.COUNT and is_plural(words):
        extreme = f"The {'most' if solution.highest else 'fewest'} {words} that meet"
    else:
        extreme = f"The {'highest' if solution.highest else 'lowest'} {words} that meets"
    sentences = [f"{extreme} the requirements: {style.show(solution.value, dimension)}."]
    if solution.other_end is not None:
        other = style.show(solution.other_end, dimension)
        sentences.append(f"They hold {'down' if solution.highest else 'up'} to {other}.")
    return sentences
