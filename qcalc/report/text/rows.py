"""Rows of measures as a grid, with one unit to a column where one will do."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from qcalc.core.figures import SMALLEST_PERCENTAGE, Style
from qcalc.core.measures import CONFIDENCE, Dimension, Measure
from qcalc.core.paths import is_branch
from qcalc.core.result import Result
from qcalc.report.text import wording
from qcalc.report.text.blocks import Cell

ABSENT = object()
"""In place of a value, for a row that has none in a column."""
_FIGURE = r"(-?[\d,]+)(?:\.(\d+))?(%|[ /][a-zA-Z²]+|)"


def outcome(holds: bool, has_caveat: bool = False) -> Cell:
    if has_caveat:
        return Cell("pass, with a caveat") if holds else Cell("FAIL, with a caveat", "bad")
    return Cell("pass", "good") if holds else Cell("FAIL", "bad")


def is_numeric(values: Sequence[object]) -> bool:
    return any(type(value) in (int, float) or isinstance(value, float) for value in values)


def _sizes(values: Sequence[object]) -> list[float]:
    return sorted(abs(v) for v in values if isinstance(v, float) and v and math.isfinite(v))


def typical_size(values: Sequence[object]) -> float | None:
    """The size whose unit suits a whole column, or None if they range too widely for one."""
    sizes = _sizes(values)
    if not sizes or sizes[-1] >= 1000 * sizes[0]:
        return None
    # The median, unless the largest would then run to many thousands of a small unit.
    return next(size for size in sizes[len(sizes) // 2 :] if 5 * size >= sizes[-1])


def column(key: object, values: Sequence[Any], style: Style) -> list[str]:
    dimension = key.dimension if isinstance(key, Measure) else Dimension.NUMBER
    like = typical_size(values)
    if dimension is Dimension.FRACTION and min(_sizes(values), default=1) < SMALLEST_PERCENTAGE:
        dimension = Dimension.NUMBER  # Percentages beside plain fractions would mislead.

    def cell(value: Any) -> str:
        if value is ABSENT or value is None:
            return "-" if value is None and isinstance(key, Measure) else ""
        if is_branch(value):
            return wording.phrase(value, key, style)
        return style.show(value, dimension, like)

    cells = [cell(value) for value in values]
    return _with_equal_decimals(cells, values, style, dimension) if style.fitted else cells


def _with_equal_decimals(
    cells: list[str], values: Sequence[Any], style: Style, dimension: Dimension
) -> list[str]:
    """Figures with their trailing zeros back, as far as others in the column have decimals."""
    parts = [
        re.fullmatch(_FIGURE, cell) if type(value) is float and value else None
        for cell, value in zip(cells, values, strict=True)
    ]
    most = max((len(each[2] or "") for each in parts if each), default=0)

    def padded(figure: re.Match[str], value: float) -> str:
        whole, decimals, unit = figure[1], figure[2] or "", figure[3]
        digits = style.digits_of_share(value) if dimension is Dimension.FRACTION else style.digits
        spare = digits - len((whole + decimals).lstrip("-0").replace(",", ""))
        decimals += "0" * min(spare, most - len(decimals))
        return f"{whole}.{decimals}{unit}" if decimals else whole + unit

    return [
        padded(figure, value) if figure else cell
        for figure, value, cell in zip(parts, values, cells, strict=True)
    ]


def annotated(result: Result, path: str, cell: str, like: float, style: Style) -> str:
    """A cell with its margin of error if it is an estimate, or its mark if it is approximate."""
    if CONFIDENCE in result.values:
        for _, measure, ends in result.search(f"{CONFIDENCE}.{path}"):
            if None not in ends.values():
                half = (ends["high"] - ends["low"]) / 2
                margin = style._replace(digits=2).show(half, measure.dimension, like or None)
                return f"{cell} ± {margin}"
    return wording.mark(result, path) + cell


def keys_of(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Every key of any row, in the order first met."""
    return list({key: None for row in rows for key in row})
