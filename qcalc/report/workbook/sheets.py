"""The sheets of a workbook: a summary with a chart, each set of rows, and the assumptions."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from qcalc.core import measures, paths
from qcalc.core.chart import Chart
from qcalc.core.errors import QcalcError
from qcalc.core.figures import Style
from qcalc.core.measures import Measure
from qcalc.core.result import Result
from qcalc.core.series import Series
from qcalc.report.formats.export import typed
from qcalc.report.plots import charts
from qcalc.report.text import rows, series_layout, table, wording
from qcalc.report.text.blocks import Paragraph
from qcalc.report.text.tree import is_rows
from qcalc.report.workbook.book import COLUMNS, LESS, Book
from qcalc.report.workbook.charts import add_chart

_LABEL_WIDTH, _VALUE_WIDTH, _REST_WIDTH = 30, 18, 60
_MOST_WARNINGS = 20
_INPUT = "inputs."
_NAME = measures.text("name", "Name")
_ERROR = measures.text("no_answer", "Error")
_PASSES = measures.text("requirements_hold", "Requirements hold")


class _Page:
    """A sheet with a label and a value, or a sentence, in each row."""

    def __init__(self, book: Book, name: str, title: str) -> None:
        self.book, self.sheet, self.row = book, book.sheet(name), 2
        for place, width in enumerate((_LABEL_WIDTH, _VALUE_WIDTH, _REST_WIDTH)):
            self.sheet.set_column(place, place, width)
        self.sheet.hide_gridlines(2)
        self.sheet.set_portrait()
        book.write(self.sheet, 0, 0, title, book.format(bold=True, font_size=15))

    def sentence(self, text: str, label: str = "", bold: bool = False) -> None:
        first, format = int(bool(label)), self.book.format(text_wrap=True, valign="top", bold=bold)
        self.book.write(
            self.sheet, self.row, 0, label or None, self.book.format(valign="top", bold=True)
        )
        self.sheet.merge_range(self.row, first, self.row, 2, "", format)
        self.book.write(self.sheet, self.row, first, text, format)
        width = _VALUE_WIDTH + _REST_WIDTH + _LABEL_WIDTH * (not label)
        self.sheet.set_row(self.row, min(400, 15 * math.ceil(len(text) / width) + 2))
        self.row += 1

    def figure(self, key: str, value: Any, mark: str = "") -> None:
        unit, (shown,), numbers = self.book.scaled(key, [value])
        self.book.write(self.sheet, self.row, 0, wording.label(key))
        self.book.write(
            self.sheet, self.row, 1, shown, self.book.format(num_format=numbers, align="right")
        )
        remark = ", ".join(filter(None, [unit, "approximate" * bool(mark)]))
        self.book.write(self.sheet, self.row, 2, remark or None, self.book.format(indent=1))
        self.row += 1

    def warnings(self, results: Sequence[Result], more: Iterable[str] = ()) -> None:
        own = (text for result in results for text in (*result.warnings, *result.caveats))
        for text in [*dict.fromkeys([*more, *own])][:_MOST_WARNINGS]:
            self.sentence(text, "Warning")

    def chart(self, chart: Callable[[], Chart]) -> None:
        with suppress(QcalcError):  # Not every answer has a picture.
            add_chart(self.book, self.sheet, self.row + 1, chart())


def _columns(
    records: Sequence[Mapping[str, Any]], hidden: Sequence[str] = ()
) -> dict[str, list[Any]]:
    """The single values of some rows, by column."""
    keys = [
        key for key in rows.keys_of(records) if not (isinstance(key, Measure) and key in hidden)
    ]
    found = {key: [record.get(key) for record in records] for key in keys}
    kept = (key for key, values in found.items() if not any(map(paths.is_branch, values)))
    return {key: found[key] if isinstance(key, Measure) else typed(found[key]) for key in kept}


def _values(result: Result) -> dict[str, Any]:
    return dict(chain(result.outcome.solved.items(), result.values.items()))


def _titles(columns: Iterable[str], result: Result) -> dict[str, str]:
    return {key: wording.mark(result, key) + wording.label(key) for key in columns}


def _assumptions(book: Book, result: Result, varied: Sequence[str] = ()) -> None:
    page = _Page(book, "Assumptions", "What was given and assumed")
    for line in table.closing(result, book.style, varied):
        assert isinstance(line, Paragraph)
        page.sentence(line.text, line.lead.strip())
    page.row += 1
    for text in result.words.working(result).assumptions:
        page.sentence(text, "Assumption")


def of_result(result: Result, style: Style) -> bytes:
    book, hidden = Book(style), result.words.hidden
    summary, solution = _Page(book, "Summary", result.words.title), result.outcome.solution
    sentences = [
        *(wording.solved(solution, style) if solution else ()),
        *wording.headline(result, style),
    ]
    summary.sentence(" ".join(sentences) or result.method, bold=True)
    for verdict in result.outcome.verdicts:
        found = f"{verdict.requirement}: {wording.finding(result, verdict, style)}"
        summary.sentence(found, "Passes" if verdict.holds else "FAILS")
    summary.warnings([result])
    summary.row += 1
    for key, value in _values(result).items():
        if not paths.is_branch(value) and key not in hidden:
            summary.figure(key, value, wording.mark(result, key))
        elif is_rows(value) and key not in (measures.CONFIDENCE, measures.ANALYTIC):
            each: Any = value
            named = isinstance(each, Mapping)
            records = [{_NAME: name, **row} for name, row in each.items()] if named else each
            if columns := _columns(records, hidden):
                book.table(book.sheet(wording.label(key)), columns, _titles(columns, result))
    _assumptions(book, result)
    summary.chart(lambda: charts.of_result(result, None))
    return book.finished()


def _grid(book: Book, series: Series, path: str, measure: Measure) -> None:
    (down, across), width = series.axes, series.shape[1]
    COLUMNS.check(width, LESS)
    sheet = book.sheet("Grid")
    unit, values, numbers = book.scaled(
        measure, [series_layout.value_at(row, path) for row in series.rows]
    )
    what = measure.label + f" ({unit})" * bool(unit)
    by = " (down) and ".join(wording.in_sentence(axis.label) for axis in series.axes)
    book.write(sheet, 0, 0, f"{what} by {by} (across)", book.format(bold=True, font_size=13))
    for axis, line in ((down, series.rows[::width]), (across, series.rows[:width])):
        unit, labels, kind = book.scaled(axis, [row.labels[axis] for row in line])
        format = book.format(
            bold=True,
            bg_color="#E7ECF2",
            align="right",
            num_format=kind + f'" {unit}"' * bool(unit),
        )
        for place, label in enumerate(labels, 1):
            book.write(sheet, *((2 + place, 0) if axis is down else (2, place)), label, format)
    for place, value in enumerate(values):
        book.write(
            sheet, 3 + place // width, 1 + place % width, value, book.format(num_format=numbers)
        )
    sheet.set_column(0, width, 14)
    sheet.freeze_panes(3, 1)


def of_series(series: Series, style: Style) -> bytes:
    book, results = Book(style), series_layout.answered(series)
    if len(series.axes) == 2 and (shown := series_layout.shown(series)):
        _grid(book, series, *next(iter(shown.items())))
    records = []
    for row in series.rows:
        result = row.result
        own: dict[str, Any] = _values(result) if result else {_ERROR: str(row.error)}
        own |= {_PASSES: result.passed} if result and result.outcome.verdicts else {}
        # A target, such as blocking, can share its name with the figure that is reached.
        labels = {_given(key): _label(key, value, style) for key, value in row.labels.items()}
        records.append(labels | own)
    columns = _columns(records, results[0].words.hidden if results else ())
    titles = {key: wording.label(key).removeprefix(_INPUT) for key in columns}
    book.table(book.sheet("Results"), columns, titles)
    summary = _Page(book, "Summary", series_layout.title(series))
    summary.sentence(f"{len(results):,} of {len(series.rows):,} rows have an answer.")
    summary.warnings(results, series.warnings)
    if results:
        _assumptions(book, results[0], list(series.rows[0].labels))
        summary.chart(lambda: charts.of_series(series, None, style))
    return book.finished()


def _label(key: str, value: Any, style: Style) -> Any:
    """A varied input as one cell. A distribution or a state is written as in the table."""
    return wording.phrase(value, key, style) if paths.is_branch(value) else value


def _given(key: str) -> str:
    return (
        key.renamed(_INPUT + key, f"{key.label}, given")
        if isinstance(key, Measure)
        else _INPUT + key
    )
