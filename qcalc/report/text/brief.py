"""The usual table, which fits one screen: the answer, the main measures and the assumptions."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from qcalc.core import measures
from qcalc.core.errors import listing
from qcalc.core.figures import Style, counted
from qcalc.core.measures import Measure
from qcalc.core.result import Result
from qcalc.report.text import optimum, table, wording
from qcalc.report.text.blocks import Paragraph, Section
from qcalc.report.text.tree import Tree, is_rows

LINES = 23
"""With the shell's next prompt, that fills a terminal of 24 lines."""

_MOST_MEASURES = 9
_LEAST_MEASURES = 2
_USUAL_PERCENTILES = ("wait_p99", "response_p99")
_SELDOM_NEEDED = {
    measures.MEAN_WAIT_IF_DELAYED,
    measures.VARIANCE_IN_SYSTEM,
    measures.MEAN_BUSY_PERIOD,
    measures.MEAN_SERVED_IN_BUSY_PERIOD,
    measures.MEAN_RESIDUAL,
}
# A result has these only if an option asked for them.
_ASKED_FOR = {
    measures.ON_TIME,
    measures.SERVICE_LEVEL,
    measures.P_AT_LEAST,
    measures.P_MORE_WAITING,
    measures.P_WAIT_LONGER,
    measures.P_RESPONSE_LONGER,
}
_ALWAYS, _KEY, _USEFUL, _DETAIL, _NEVER = range(5)


class _Item(NamedTuple):
    """A value, a group or a table. Those of a lower `rank` get the room first."""

    rank: int
    keys: tuple[str, ...]
    value: Any

    @property
    def is_single(self) -> bool:
        return not (is_rows(self.value) or (isinstance(self.value, Mapping) and self.value))


def _rank(item: _Item, result: Result, named: Collection[str]) -> int:
    name, words = item.keys[0], result.words
    if name in named or name in _ASKED_FOR:
        return _ALWAYS
    if name in words.key and item.is_single:
        return _KEY
    if name in words.details:
        return _DETAIL
    if not item.is_single:
        return _ALWAYS
    if isinstance(name, Measure) and name.percentile_of and name not in _USUAL_PERCENTILES:
        return _ALWAYS if "percentiles" in named else _NEVER
    return _NEVER if name in _SELDOM_NEEDED else _USEFUL


def _items(result: Result, named: Collection[str]) -> Iterator[_Item]:
    hidden = {*result.words.hidden, measures.CONFIDENCE, measures.ANALYTIC}
    said = " ".join(result.words.headline)
    unsaid = [path for path in result.words.key if f"{{{path}}}" not in said]
    for name, value in result.values.items():
        if name not in hidden or not isinstance(name, Measure):
            item = _Item(_ALWAYS, (name,), value)
            yield (item := item._replace(rank=_rank(item, result, named)))
            if item.rank == _DETAIL and isinstance(value, Mapping):
                inside = (key for key in value if f"{name}.{key}" in unsaid)
                yield from (_Item(_KEY, (name, key), value[key]) for key in inside)


def _values(items: Sequence[_Item], chosen: Collection[tuple[str, ...]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for _, keys, value in items:
        if keys in chosen and len(keys) == 1:
            values[keys[0]] = value
        elif keys in chosen and keys[:1] not in chosen:
            values.setdefault(keys[0], {})[keys[1]] = value
    return values


def _hint(left_out: Sequence[_Item]) -> Section:
    singles = sum(item.is_single for item in left_out)
    parts = [counted(singles, "more measure")] * bool(singles)
    tables = [wording.label(item.keys[0]) for item in left_out if not item.is_single]
    if len(text := listing([*(f"the {wording.in_sentence(x)}" for x in tables), *parts])) > 60:
        text = listing([counted(len(tables), "more table"), *parts])
    return [Paragraph(f"Add --all for {text}.", "quiet")] if text else []


def _is_long(item: _Item) -> bool:
    return not item.is_single and len(item.value) > LINES


def _method(result: Result) -> str:
    """The method, after the model's name if that adds anything."""
    title, method = result.words.title, result.method
    is_said = any(len(word) > 4 and word in method.lower() for word in title.lower().split())
    return method if is_said or result.approximate else f"{title}: {method}".removesuffix(": ")


def answer(result: Result, style: Style) -> Section:
    """The sentence that answers the question, and then the rest of the headline."""
    first, *rest = [*table.solution(result, style), *wording.headline(result, style)] or [""]
    lead = Paragraph(first or result.words.title, "answer")
    return [lead, Paragraph(" ".join(rest))] if rest else [lead]


def sections(
    result: Result, style: Style, named: Collection[str], fits: Callable[[list[Section]], bool]
) -> list[Section]:
    """What follows the answer: as much as `fits`, and always the measures that are `named`."""
    items, best = list(_items(result, named)), result.outcome.optimum
    top = [optimum.inputs(best, style) if best else [], table.verdicts(result, style)]
    solved = list(result.outcome.solved)
    closing = table.closing(result.replace(method=_method(result)), style, solved)
    inside_rows = [path for path in result.words.details if "." in path]
    tree = Tree(result.reworded(hidden=[*result.words.hidden, *inside_rows]), style)

    def laid_out(shown: Sequence[_Item]) -> list[Section]:
        chosen = {item.keys for item in shown}
        values = _values(items, chosen)
        left_out = [item for item in items if len(item.keys) == 1 and item.keys not in chosen]
        return [*top, *tree.sections(values), [*closing, *_hint(left_out)]]

    ranked = sorted((item for item in items if item.rank < _NEVER), key=lambda item: item.rank)
    # A result with no key measures, such as a list of laws, has none that matter less.
    most = _MOST_MEASURES if result.words.key else len(ranked)
    spare = {item.keys for item in [each for each in ranked if each.is_single][most:]}
    ranked = [item for item in ranked if item.rank < _USEFUL or item.keys not in spare]
    ranked = [item for item in ranked if item.rank < _DETAIL or not _is_long(item)]
    whole = laid_out(ranked)
    if any(map(_is_long, ranked)) or fits(whole):  # With a long table, no choice would fit.
        return whole
    shown: list[_Item] = []
    # A table says more than the same lines of lesser measures.
    for item in sorted(ranked, key=lambda item: item.rank == _USEFUL):
        is_first = item.rank < _DETAIL and len(item.keys) == 1 and len(shown) < _LEAST_MEASURES
        if item.rank == _ALWAYS or is_first or fits(laid_out([*shown, item])):
            shown.append(item)
    return laid_out(shown)
