"""Rows of measures as a grid, with one unit to a column where one will do."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from qcalc.core.figures import SMALLEST_PERCENTAGE, Style
from qcalc.core.measures import Dimension, Measure
from qcalc.core.paths import is_branch
from qcalc.report import wording
from qcalc.report.blocks import Cell

ABSENT = object()
"""In place of a value, for a row that has none in a column."""


def outcome(holds: bool) -> Cell:
    """Pass or fail, as a cell."""
    return Cell("pass", "good") if holds else Cell("FAIL", "bad")


def is_numeric(values: Sequence[object]) -> bool:
    """Whether a column holds figures."""
    return any(type(value) in (int, float) or isinstance(value, float) for value in values)


def column(key: object, values: Sequence[Any], style: Style) -> list[str]:
    """The cells of one column."""
    dimension = key.dimension if isinstance(key, Measure) else Dimension.NUMBER
    sizes = sorted(abs(v) for v in values if isinstance(v, float) and v and math.isfinite(v))
    like = sizes[len(sizes) // 2] if sizes and sizes[-1] < 1000 * sizes[0] else None
    if dimension is Dimension.FRACTION and sizes and sizes[0] < SMALLEST_PERCENTAGE:
        dimension = Dimension.NUMBER  # Percentages beside plain fractions would mislead.

    def cell(value: Any) -> str:
        if value is ABSENT or value is None:
            return "-" if value is None and isinstance(key, Measure) else ""
        if is_branch(value):
            return wording.phrase(value, key, style)
        return style.show(value, dimension, like)

    return [cell(value) for value in values]


def keys_of(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Every key of any row, in the order first met."""
    return list({key: None for row in rows for key in row})
