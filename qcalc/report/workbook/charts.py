"""A chart that the spreadsheet draws itself, from data on a hidden sheet."""

from typing import Any

from qcalc.core.chart import Chart
from qcalc.report.safety import printable
from qcalc.report.workbook.book import Book

_DATA = "Chart data"
_MOST_CURVES, _MOST_POINTS = 12, 5000
_COLOURS = ("#1F5FA8", "#D9822B", "#3A8F5C", "#8A8F98", "#B04A5A", "#7A5CA8")


def _text(text: str) -> str:
    """A name that XlsxWriter will not take for a reference to cells."""
    return printable(text).replace("!", "\uff01").lstrip("=")


def _axis(label: str, unit: str, numbers: str) -> dict[str, Any]:
    title = _text(f"{label} ({unit})" if unit else label)
    return {"name": title, "name_font": {"bold": False}, "num_format": numbers}


def add_chart(book: Book, sheet: Any, row: int, chart: Chart) -> None:
    """Draw a chart from a row down. Labelled places, such as times of day, become categories."""
    curves = [curve for curve in chart.curves[:_MOST_CURVES] if 0 < len(curve.x) <= _MOST_POINTS]
    if not curves:
        return
    data, labels = book.sheet(_DATA), chart.x_labels
    data.hide()
    kind = {"type": "scatter", "subtype": "straight"}
    if labels or curves[0].style == "bars":
        kind = {"type": "column" if curves[0].style == "bars" else "line"}
    drawn = book.workbook.add_chart(kind)
    x_unit, every_x, _ = book.scaled(chart.x, [float(x) for curve in curves for x in curve.x])
    y_unit, every_y, numbers = book.scaled(chart.y, [y for curve in curves for y in curve.y])
    if labels:
        edges = next((curve.x for curve in curves if curve.style == "steps"), curves[0].x)
        every_x = [labels.get(x, " ") for curve in curves for x in edges[: len(curve.x)]]
    for place, values in enumerate((every_x, every_y)):
        for at, value in enumerate(values):
            book.write(data, at, place, value)
    first = 0
    for place, curve in enumerate(curves):
        last = first + len(curve.x) - 1 - bool(labels and curve.style == "steps")
        colour = {"color": _COLOURS[(len(curves) - 1 - place) % len(_COLOURS)]}
        dashes = "dash" if curve.style == "dashed" else "solid"
        drawn.add_series(
            {
                "name": _text(curve.name or chart.y.label),
                "categories": [_DATA, first, 0, last, 0],
                "values": [_DATA, first, 1, last, 1],
                "line": {**colour, "width": 2, "dash_type": dashes},
                "fill": colour,
            }
        )
        first += len(curve.x)
    drawn.set_title({"name": _text(chart.title), "name_font": {"size": 12}})
    drawn.set_x_axis(_axis(chart.x.label, x_unit, "General") | {"interval_unit": 1})
    grid = {"major_gridlines": {"visible": True, "line": {"color": "#E0E0E0"}}}
    drawn.set_y_axis(_axis(chart.y.label, y_unit, "0.0%" if "%" in numbers else "General") | grid)
    drawn.set_legend({"position": "bottom", "none": len(curves) == 1})
    drawn.set_size({"width": 760, "height": 340})
    sheet.insert_chart(row, 0, drawn)
