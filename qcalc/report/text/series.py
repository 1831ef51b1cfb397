"""A sweep or a batch for people: a table of rows, or a matrix for a grid of two inputs."""

from collections.abc import Sequence

from qcalc.core.figures import Style
from qcalc.core.measures import Measure
from qcalc.core.series import Row, Series
from qcalc.report.text import rows, table, wording
from qcalc.report.text.blocks import Cell, Grid, Paragraph, Section
from qcalc.report.text.series_layout import answered, shown, title, value_at

_MOST_METHODS = 5
_MOST_CAVEATS = 10


def sections(series: Series, style: Style, plotted: Sequence[str] = ()) -> list[Section]:
    """The whole report, with a column for whatever is plotted beside it."""
    results, columns = answered(series), shown(series, plotted)
    top = [Paragraph(title(series), "title")]
    keys = rows.keys_of([row.labels for row in series.rows])
    if len(series.axes) == 2 and columns:
        body = _matrix(series, *next(iter(columns.items())), style)
    else:
        body = [_listing(series, keys, columns, style)]
    if not results:
        return [top, body]
    first = results[0]
    varying = [
        key
        for key, value in first.inputs.items()
        if key in keys or any(result.inputs.get(key) != value for result in results)
    ]
    marked = next((result for result in results if result.approximate), first)
    clauses = dict.fromkeys(part for result in results for part in result.method.split("; "))
    methods = "; ".join(list(clauses)[:_MOST_METHODS])
    summary = first.replace(approximate=marked.approximate, method=methods)
    optima = [result.outcome.optimum for result in results if result.outcome.optimum]
    summary = summary.with_outcome(optimum=min(optima, key=lambda each: each.proved, default=None))
    required = ", ".join(dict.fromkeys(verdict.requirement for verdict in first.outcome.verdicts))
    require = [Paragraph(required, lead="Require ")] if required and series.axes else []
    remarks = [Paragraph(text) for text in table.bases(results, style)[:_MOST_CAVEATS]]
    remarks += [Paragraph(text, lead="Caveat  ") for text in table.caveats(results)[:_MOST_CAVEATS]]
    return [top, body, remarks, [*require, *table.closing(summary, style, varying)]]


def _cells(series: Series, path: str, measure: Measure, style: Style) -> list[str]:
    values = [value_at(row, path) for row in series.rows]
    like = rows.typical_size(values)
    return [
        rows.annotated(row.result, path, cell, like or value, style)
        if row.result and isinstance(value, int | float)
        else cell
        for row, value, cell in zip(
            series.rows, values, rows.column(measure, values, style), strict=True
        )
    ]


def _labels(series: Sequence[Row], key: str, style: Style) -> list[str]:
    values = [row.labels.get(key, rows.ABSENT) for row in series]
    return rows.column(key, values, wording.input_style(style))


def _listing(
    series: Series, keys: Sequence[str], columns: dict[str, Measure], style: Style
) -> Grid:
    labels = [_labels(series.rows, key, style) for key in keys]
    figures = [_cells(series, path, measure, style) for path, measure in columns.items()]
    judged = any(
        result.caveats or (result.outcome.verdicts and not result.outcome.solved)
        for result in answered(series)
    )
    header = [wording.label(key) + (" given" if key in columns else "") for key in keys]
    header += [measure.label for measure in columns.values()]
    if judged:
        header.append("Result")
    header += [""] * (len(keys) + 2 - len(header))  # Room for an error to span.
    body: list[list[str | Cell]] = []
    for place, row in enumerate(series.rows):
        cells: list[str | Cell] = [column[place] for column in labels]
        if row.result is None:
            cells.append(Cell(str(row.error), "quiet"))
        else:
            cells += [column[place] for column in figures]
            if judged:
                cells.append(rows.outcome(row.result.passed, bool(row.result.caveats)))
            cells += [""] * (len(header) - len(cells))
        body.append(cells)
    values = [[row.labels.get(key) for row in series.rows] for key in keys]
    values += [[value_at(row, path) for row in series.rows[:100]] for path in columns]
    numeric = [place for place, column in enumerate(values) if rows.is_numeric(column)]
    return Grid(header, body, numeric, labels=max(1, len(series.axes)))


def _matrix(series: Series, path: str, measure: Measure, style: Style) -> Section:
    down, across = series.axes
    width = series.shape[1]
    cells = [
        Cell(f"{text} caveat" if row.result.caveats else text, "")
        if row.result and row.result.passed
        else Cell(f"{text} FAIL", "bad")
        if row.result
        else Cell("-", "quiet")
        for row, text in zip(series.rows, _cells(series, path, measure, style), strict=True)
    ]
    names = _labels(series.rows[::width], down, style)
    body: list[list[str | Cell]] = [
        [name, *cells[place * width : (place + 1) * width]] for place, name in enumerate(names)
    ]
    header = [down.label, *_labels(series.rows[:width], across, style)]
    by_row, by_column = (wording.in_sentence(axis.label) for axis in series.axes)
    heading = f"{measure.label} by {by_row} (down) and {by_column} (across)"
    gaps = [row.error for row in series.rows if row.error]
    note = [Paragraph(f"A dash has no answer. The first: {gaps[0]}", "quiet")] if gaps else []
    return [Paragraph(heading, "heading"), Grid(header, body, range(width + 1)), *note]
