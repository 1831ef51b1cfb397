"""Writing cells with XlsxWriter. Text is only ever written as text, and numbers as numbers."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

from qcalc.core.figures import Style
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure
from qcalc.report.safety import printable
from qcalc.report.text import rows

CELLS = Limit("cells in a workbook", 3_000_000)
COLUMNS = Limit("columns in a sheet of a workbook", 16_000)
LESS = "Use `format=csv`."

_WIDEST, _SAMPLED = 40, 200
_HEADER = {"bold": True, "bg_color": "#E7ECF2", "bottom": 1, "text_wrap": True, "valign": "top"}


def number_format(values: Sequence[Any], dimension: Dimension, scale: float) -> str:
    """A format that shows about three digits of a typical value."""
    numbers = [
        each / scale for each in values if type(each) is not bool and isinstance(each, int | float)
    ]
    sizes = sorted(abs(each) for each in numbers if each and math.isfinite(each))
    is_share = dimension is Dimension.FRACTION
    if not is_share and all(each % 1 == 0 for each in sizes):
        return "#,##0"
    typical = (sizes[len(sizes) // 2] if sizes else 1) * (100 if is_share else 1)
    decimals = max(1 + (dimension is Dimension.LOAD), 2 - math.floor(math.log10(typical)))
    return "0.00E+00" if decimals > 6 else f"#,##0.{'0' * decimals}{'%' * is_share}"


class Book:
    """A workbook in memory."""

    def __init__(self, style: Style) -> None:
        self.style, self._bytes, self._cells = style, io.BytesIO(), 0
        self.workbook = xlsxwriter.Workbook(self._bytes, {"in_memory": True})
        self._formats: dict[object, Any] = {}

    def sheet(self, name: str) -> Any:
        sheet = self.workbook.add_worksheet(name[:31])
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def format(self, **properties: object) -> Any:
        if (key := tuple(properties.items())) not in self._formats:
            self._formats[key] = self.workbook.add_format(properties)
        return self._formats[key]

    def write(self, sheet: Any, row: int, column: int, value: Any, format: Any = None) -> None:
        if isinstance(value, bool):
            value = "yes" if value else "no"
        elif isinstance(value, float) and not math.isfinite(value):
            value = "infinite" if math.isinf(value) else None
        if isinstance(value, int | float):
            sheet.write_number(row, column, value, format)
        elif isinstance(value, str):
            sheet.write_string(row, column, printable(value), format)

    def scaled(self, key: str, values: Sequence[Any]) -> tuple[str, list[Any], str]:
        """A column's unit, its values in that unit, and their number format."""
        if not isinstance(key, Measure):
            return "", list(values), "General"
        like = rows.typical_size(values) or 1
        unit, scale = self.style.unit_for(like, key.dimension)
        shown = [each / scale if isinstance(each, float) else each for each in values]
        unit = {"E": "erlangs"}.get(unit.strip(), unit.strip().replace("/", "per "))
        return unit, shown, number_format(values, key.dimension, scale)

    def table(
        self, sheet: Any, columns: Mapping[str, Sequence[Any]], titles: Mapping[str, str]
    ) -> None:
        """Columns under their titles and units, with a header that stays in view and filters."""
        COLUMNS.check(len(columns), LESS)
        self._cells += sum(map(len, columns.values()))
        CELLS.check(self._cells, LESS)
        for place, (key, values) in enumerate(columns.items()):
            unit, shown, numbers = self.scaled(key, values)
            title = f"{titles[key]} ({unit})" if unit else titles[key]
            side = "right" if rows.is_numeric(values[:_SAMPLED]) else "left"
            self.write(sheet, 0, place, title, self.format(**_HEADER, align=side, indent=2))
            format = self.format(num_format=numbers, align=side, indent=2)
            for row, value in enumerate(shown, 1):
                self.write(sheet, row, place, value, format)
            texts = [each for each in shown[:_SAMPLED] if isinstance(each, str)]
            width = max(9, len(title) // 2 + 2, *map(len, (*title.split(), *texts)))
            sheet.set_column(place, place, min(width + 4, _WIDEST))
        sheet.set_row(0, 32)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, max(map(len, columns.values())), len(columns) - 1)

    def finished(self) -> bytes:
        self.workbook.close()
        return self._bytes.getvalue()
