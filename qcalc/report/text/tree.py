"""The values of a result for people, however they nest: lists of figures and grids of rows."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from qcalc.core import measures
from qcalc.core.figures import Style
from qcalc.core.measures import Measure
from qcalc.core.result import Result
from qcalc.report.text import rows, wording
from qcalc.report.text.blocks import Cell, Grid, Paragraph, Section

_Keys = tuple[str | int, ...]


class _TreeRow(NamedTuple):
    """A row, with the keys that lead to it and its name; a numbered row has none."""

    keys: _Keys
    name: str
    values: Mapping[str, Any]


def _path(keys: _Keys) -> str:
    return ".".join(map(str, keys))


def _is_group(value: object) -> bool:
    return isinstance(value, Mapping) and any(isinstance(key, Measure) for key in value)


def is_rows(value: object) -> bool:
    if isinstance(value, Mapping) and not _is_group(value):
        value = list(value.values())
    return isinstance(value, list | tuple) and bool(value) and isinstance(value[0], Mapping)


def _is_nested(value: object) -> bool:
    return isinstance(value, dict | list) and (_is_group(value) or is_rows(value))


def _rows_of(value: Any, keys: _Keys, parent: str = "") -> list[_TreeRow]:
    if _is_group(value):
        return [_TreeRow(keys, parent, value)]
    if isinstance(value, Mapping):
        return [
            _TreeRow((*keys, name), f"{parent} / {name}" if parent else name, row)
            for name, row in value.items()
        ]
    return [_TreeRow((*keys, place), parent, row) for place, row in enumerate(value or ())]


def _heading(title: str, key: str) -> str:
    name = wording.label(key)
    return f"{title}: {wording.in_sentence(name)}" if title else name


def _grid(
    title: str, header: list[str], columns: Sequence[Sequence[str | Cell]], numeric: list[int]
) -> Section:
    return [Paragraph(title, "heading"), Grid(header, list(zip(*columns, strict=True)), numeric)]


class Tree:
    """Lays out one result's values, with confidence intervals beside any estimates."""

    def __init__(self, result: Result, style: Style) -> None:
        self.result, self.style = result, style
        self.hidden = {*result.words.hidden, measures.CONFIDENCE, measures.ANALYTIC}
        self.estimated = measures.CONFIDENCE in result.values

    def _shows(self, keys: _Keys, key: str) -> bool:
        by_name = isinstance(key, Measure) and key in self.hidden
        return not by_name and _path((*keys, key)) not in self.hidden

    def _companion(self, name: Measure, keys: _Keys) -> Any:
        """The confidence interval or analytic value that goes with a value, if any."""
        node: Any = self.result.values
        try:
            for key in (name, *keys):
                node = node[key]
        except (LookupError, TypeError):
            return None
        return node

    def sections(
        self, values: Mapping[str, Any], keys: _Keys = (), title: str = ""
    ) -> Iterator[Section]:
        """Single values as a list, then each group and each set of rows beneath them."""
        shown = {key: value for key, value in values.items() if self._shows(keys, key)}
        singles = {
            key: value
            for key, value in shown.items()
            if not is_rows(value) and not (isinstance(value, Mapping) and value)
        }
        if singles:
            yield [*([Paragraph(title, "heading")] if title else []), self._pairs(singles, keys)]
        for key, value in shown.items():
            if is_rows(value):
                yield from self._grids(_rows_of(value, (*keys, key)), _heading(title, key))
            elif key not in singles:
                yield from self.sections(value, (*keys, key), _heading(title, key))

    def _pairs(self, values: Mapping[str, Any], keys: _Keys) -> Grid:
        body: list[list[str | Cell]] = []
        for key, value in values.items():
            # A user's name takes its dimension from the measure that holds it.
            measure = key if isinstance(key, Measure) or not keys else keys[-1]
            text = wording.mark(self.result, _path((*keys, key)))
            if isinstance(value, float) and isinstance(measure, Measure):
                text += self.style.with_decimal(value, measure.dimension)
            else:
                text += wording.phrase(value, measure, self.style)
            beside = self._comparisons((*keys, key), value) if self.estimated else []
            name = Cell(key if isinstance(key, Measure) else "", "quiet")
            body.append([wording.label(key), text, *beside, name])
        if not self.estimated:
            return Grid(["Measure", "Value", "Name"], body, headless=True)
        header = ["", "Estimate", measures.CONFIDENCE.label, measures.ANALYTIC.label, "Name"]
        used = [place for place in range(5) if any(row[place] for row in body)]
        kept = [[row[place] for place in used] for row in body]
        return Grid([header[place] for place in used], kept, headless=len(used) == 3)

    def _comparisons(self, keys: _Keys, estimate: Any) -> list[str]:
        """An estimate's interval and its analytic value, in the estimate's own unit."""
        measure, like = keys[-1], estimate if isinstance(estimate, float) else None
        if not isinstance(measure, Measure):
            return ["", ""]
        interval = self._companion(measures.CONFIDENCE, keys)
        exact = self._companion(measures.ANALYTIC, keys)
        ends = [interval["low"], interval["high"]] if interval else []
        texts = [self.style.show(end, measure.dimension, like) for end in ends]
        if texts and " " in texts[1]:  # One unit serves both ends.
            texts[0] = texts[0].removesuffix(texts[1][texts[1].index(" ") :])
        return [
            " to ".join(texts),
            "" if exact is None else self.style.show(exact, measure.dimension, like),
        ]

    def _cells(self, key: str, named: Sequence[_TreeRow]) -> Sequence[str | Cell]:
        values = [row.values.get(key, rows.ABSENT) for row in named]
        if key is measures.HOLDS:
            return [rows.outcome(bool(value)) for value in values]
        cells = rows.column(key, values, self.style)
        if not (self.result.approximate or self.estimated):
            return cells
        like = rows.typical_size(values)
        return [
            rows.annotated(self.result, _path((*row.keys, key)), cell, like or value, self.style)
            if isinstance(value, float)
            else cell
            for row, value, cell in zip(named, values, cells, strict=True)
        ]

    def _analytic(self, named: Sequence[_TreeRow], keys: Sequence[str]) -> dict[str, Sequence[str]]:
        """The cells of each column of estimates that has analytic values."""
        found = {
            key: [self._companion(measures.ANALYTIC, (*row.keys, key)) for row in named]
            for key in (keys if self.estimated else ())
        }
        return {
            key: rows.column(key, values, self.style)
            for key, values in found.items()
            if any(value is not None for value in values)
        }

    def _grids(self, named: Sequence[_TreeRow], title: str) -> Iterator[Section]:
        """One grid for the rows, then one for each group or kind of rows inside them."""
        every_row = (*named[0].keys[:-1], "*")
        columns = {
            key: [row.values.get(key) for row in named]
            for key in rows.keys_of([row.values for row in named])
            if self._shows(every_row, key)
        }
        nested = [key for key, values in columns.items() if any(map(_is_nested, values))]
        if flat := [key for key in columns if key not in nested]:
            names = [[row.name for row in named]] if named[0].name else []
            cells: list[Sequence[str | Cell]] = [*names, *(self._cells(key, named) for key in flat)]
            header = [*("" for _ in names), *map(wording.label, flat)]
            numeric = [
                len(names) + flat.index(key) for key in flat if rows.is_numeric(columns[key])
            ]
            exact = self._analytic(named, flat)
            if len(exact) == 1 and flat[-1] in exact:
                numeric.append(len(cells))
                header.append(measures.ANALYTIC.label)
                cells.append(exact.pop(flat[-1]))
            yield _grid(title, header, cells, numeric)
            if exact:
                header = [*("" for _ in names), *map(wording.label, exact)]
                numeric = list(range(len(names), len(header)))
                cells = [*names, *exact.values()]
                yield _grid(_heading(title, measures.ANALYTIC), header, cells, numeric)
        for key in nested:
            inner = [
                each
                for row, value in zip(named, columns[key], strict=True)
                for each in _rows_of(value, (*row.keys, key), row.name or str(row.keys[-1]))
            ]
            yield from self._grids(inner, _heading(title, key))
