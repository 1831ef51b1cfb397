"""One result for people: the answer in words, the figures, then the inputs and the method."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from qcalc.core import measures
from qcalc.core.figures import Style
from qcalc.core.measures import Measure
from qcalc.core.outcomes import Verdict
from qcalc.core.paths import is_branch
from qcalc.core.result import Result
from qcalc.report import rows, wording
from qcalc.report.blocks import Block, Cell, Grid, Paragraph, Section

_Named = list[tuple[str, str, Mapping[str, Any]]]
"""Rows, each with its path and its name."""


def sections(result: Result, style: Style) -> list[Section]:
    """The whole report."""
    answer = wording.solved(result.solution, style) if result.solution else []
    sentences = wording.headline(result, style)
    top: list[Block] = [Paragraph(result.title, "title")]
    top += [Paragraph(" ".join(answer), "answer")] if answer else []
    top += [Paragraph(" ".join(sentences), "" if answer else "answer")] if sentences else []
    return [
        top,
        verdicts(result.verdicts, style, result),
        *_Tree(result, style).group(result.values, "", ""),
        closing(result, style, [result.solution.measure] if result.solution else []),
    ]


def footer(result: Result) -> Section:
    """The lines that come last, after any working or plot."""
    return [Paragraph(line, verbatim=True) for line in result.footer]


def closing(result: Result, style: Style, besides: Sequence[str] = ()) -> Section:
    """The inputs as understood, the method, and any notes."""
    exactness = f"; {wording.APPROXIMATE} marks what is not exact" if result.approximate else ""
    lines = [
        ("Given   ", wording.given(result, style, besides)),
        ("Method  ", result.method and result.method + exactness),
        *(("Note    ", note) for note in result.notes),
    ]
    return [Paragraph(text, lead=lead) for lead, text in lines if text]


def outcome(holds: bool) -> Cell:
    """Pass or fail, as a cell."""
    return Cell("pass", "good") if holds else Cell("FAIL", "bad")


def verdicts(found: Sequence[Verdict], style: Style, result: Result) -> Section:
    """Each requirement with its actual value and margin."""
    body: list[list[str | Cell]] = [
        [
            outcome(verdict.holds),
            verdict.requirement,
            wording.mark(result, verdict.path)
            + wording.actual(verdict, style)
            + (f" ({verdict.path})" if "*" in verdict.requirement else ""),
            wording.margin(verdict, style),
        ]
        for verdict in found
    ]
    actual = "Interval's worse end" if measures.CONFIDENCE in result.values else "Actual"
    return [Grid(["", "Requirement", actual, "Margin"], body, labels=2)] if body else []


def _is_rows(value: object) -> bool:
    if isinstance(value, Mapping):
        if any(isinstance(key, Measure) for key in value):
            return False
        value = list(value.values())
    return isinstance(value, list | tuple) and bool(value) and isinstance(value[0], Mapping)


def _is_single(value: object) -> bool:
    """Whether a value goes on one line: a figure, or a list of them."""
    if isinstance(value, Mapping):
        return not value
    return not is_branch(value) or not _is_rows(value)


class _Tree:
    """Lays out the values of a result, however they nest."""

    def __init__(self, result: Result, style: Style) -> None:
        self.result, self.style = result, style
        self.hidden = {*result.hidden, measures.CONFIDENCE, measures.ANALYTIC}

    def _shows(self, key: str, path: str) -> bool:
        return path not in self.hidden and not (isinstance(key, Measure) and key in self.hidden)

    def _mirror(self, name: Measure, keys: Sequence[str]) -> Any:
        """The confidence interval or analytic value that goes with a value, if any."""
        node: Any = self.result.values.get(name)
        for key in keys:
            if isinstance(node, list) and key.isdigit() and int(key) < len(node):
                node = node[int(key)]
            else:
                node = node.get(key) if isinstance(node, Mapping) else None
        return node

    def group(self, values: Mapping[str, Any], prefix: str, title: str) -> Iterator[Section]:
        """Single values as a list, then each group and each set of rows beneath them."""
        shown = {key: value for key, value in values.items() if self._shows(key, prefix + key)}
        singles = {key: value for key, value in shown.items() if _is_single(value)}
        if singles:
            yield [*([Paragraph(title, "heading")] if title else []), self._pairs(singles, prefix)]
        for key, value in shown.items():
            if key in singles:
                continue
            name = wording.label(key)
            heading = f"{title}: {wording.in_sentence(name)}" if title else name
            if _is_rows(value):
                yield from self._rows(_named(value, prefix + key, ""), heading)
            else:
                yield from self.group(value, f"{prefix}{key}.", heading)

    def _pairs(self, values: Mapping[str, Any], prefix: str) -> Grid:
        style, keys = self.style, prefix.split(".")[:-1]
        owner = next((key for key in self.result.values if keys and key == keys[-1]), None)
        estimated = measures.CONFIDENCE in self.result.values
        body: list[list[str | Cell]] = []
        for key, value in values.items():
            measure = key if isinstance(key, Measure) else owner
            text = wording.mark(self.result, prefix + key) + wording.phrase(value, measure, style)
            row: list[str | Cell] = [wording.label(key), text]
            if estimated and isinstance(measure, Measure):
                interval = self._mirror(measures.CONFIDENCE, [*keys, key])
                exact = self._mirror(measures.ANALYTIC, [*keys, key])
                ends = [interval[end] for end in ("low", "high")] if interval else []
                row += [" to ".join(style.show(end, measure.dimension, value) for end in ends)]
                row += ["" if exact is None else style.show(exact, measure.dimension, value)]
            else:
                row += [Cell(key if isinstance(key, Measure) else "", "quiet")]
            body.append(row)
        if not estimated:
            return Grid(["Measure", "Value", "Name"], body, headless=True)
        count = 4 if any(row[3:] != [""] for row in body) else 3
        header = ["", "Estimate", measures.CONFIDENCE.label, measures.ANALYTIC.label]
        return Grid(header[:count], [row[:count] for row in body])

    def _cells(self, key: str, named: _Named) -> Sequence[str | Cell]:
        values = [row.get(key, rows.ABSENT) for _, _, row in named]
        if key is measures.HOLDS:
            return [outcome(bool(value)) for value in values]
        cells = rows.column(key, values, self.style)
        if not (self.result.approximate or measures.CONFIDENCE in self.result.values):
            return cells
        for place, (path, _, _) in enumerate(named):
            if isinstance(values[place], float) and isinstance(key, Measure):
                interval = self._mirror(measures.CONFIDENCE, [*path.split("."), key])
                if interval and None not in interval.values():
                    half = (interval["high"] - interval["low"]) / 2
                    cells[place] += " ± " + self.style._replace(digits=2).show(half, key.dimension)
                else:
                    cells[place] = wording.mark(self.result, f"{path}.{key}") + cells[place]
        return cells

    def _rows(self, named: _Named, title: str) -> Iterator[Section]:
        """One grid for the rows, then one for each kind of rows inside them."""
        prefix = (
            named[0][0].removesuffix(named[0][1]).rstrip(".")
            if named[0][1]
            else named[0][0].rpartition(".")[0]
        )
        keys = [
            key
            for key in rows.keys_of([row for _, _, row in named])
            if self._shows(key, f"{prefix}.*.{key}")
        ]
        nested = [key for key in keys if any(_is_rows(row.get(key)) for _, _, row in named)]
        flat = [key for key in keys if key not in nested]
        names = [[name for _, name, _ in named]] if named[0][1] else []
        columns: list[Sequence[str | Cell]] = [*names, *(self._cells(key, named) for key in flat)]
        numeric = [
            place + len(names)
            for place, key in enumerate(flat)
            if rows.is_numeric([row.get(key) for _, _, row in named])
        ]
        header = [*("" for _ in names), *map(wording.label, flat)]
        if flat:
            yield [
                Paragraph(title, "heading"),
                Grid(header, list(zip(*columns, strict=True)), numeric),
            ]
        for key in nested:
            inner = [
                each
                for path, name, row in named
                for each in _named(
                    row.get(key) or {}, f"{path}.{key}", name or path.rpartition(".")[2]
                )
            ]
            yield from self._rows(inner, f"{title}: {wording.in_sentence(wording.label(key))}")


def _named(value: Any, path: str, parent: str) -> _Named:
    if isinstance(value, Mapping):
        return [
            (f"{path}.{name}", f"{parent} / {name}" if parent else name, row)
            for name, row in value.items()
        ]
    return [(f"{path}.{place}", parent, row) for place, row in enumerate(value)]
