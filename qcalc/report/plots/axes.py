"""A chart in the units it is shown in, with its ticks: what both kinds of plot draw."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qcalc.core.chart import Chart, Curve
from qcalc.core.errors import NoAnswerError
from qcalc.core.figures import SMALLEST_PERCENTAGE, Style, figure
from qcalc.core.measures import Dimension, Measure
from qcalc.report.safety import printable
from qcalc.report.text.rows import typical_size

_MOST_DECADES = 12
_LONGEST_TICK, _LONGEST_NAME = 40, 70
_MOST_OF_A_UNIT = 1e5
_Y_TICKS, _Y_TICKS_OF_A_PANEL = 6, 3


class Tabled(Measure):
    """A measure with the figures that the table shows for it, which decide its axis's unit."""

    figures: Sequence[object] = ()

    @classmethod
    def of(cls, measure: Measure, figures: Sequence[object]) -> "Tabled":
        made = cls(measure, measure.label, measure.symbol, measure.dimension)
        made.figures = figures
        return made


class Axis(NamedTuple):
    """A scaled axis. Positions are in its unit, or are their logarithms on a log axis."""

    label: str
    dimension: Dimension
    unit: str
    low: float
    high: float
    ticks: Mapping[float, str]
    divisor: float
    log: bool

    @property
    def title(self) -> str:
        scale = ", ".join(filter(None, [self.unit, "log scale" if self.log else ""]))
        if not (self.label and scale):
            return printable(self.label)
        # A label with brackets of its own gets no second pair.
        opening = f"{self.label[:-1]}, " if self.label.endswith(")") else f"{self.label} ("
        return printable(f"{opening}{scale})")

    def position(self, value: float | None) -> float | None:
        """Where a value lies, or None if it cannot be drawn."""
        if value is None or not math.isfinite(value) or (self.log and value <= 0):
            return None
        position = math.log10(value / self.divisor) if self.log else value / self.divisor
        return position if position >= self.low else None


class Drawing(NamedTuple):
    """Curves whose points are positions on the axes."""

    title: str
    x: Axis
    y: Axis
    curves: Sequence[Curve]


def kind_of(dimension: Dimension) -> str:
    """The label of an axis that shows several measures."""
    return "Share" if dimension is Dimension.FRACTION else dimension.value.capitalize()


def _short(text: str, longest: int) -> str:
    text = printable(text)
    return text if len(text) <= longest else text[: longest - 3] + "..."


def _round_step(span: float, count: int, whole: bool) -> float:
    rough = max(span / count, 1 if whole else 1e-300)
    power: float = 10.0 ** math.floor(math.log10(rough))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= rough)


def _log_axis(measure: Measure, values: Sequence[float], unit: str, divisor: float) -> Axis:
    powers = [math.log10(value / divisor) for value in values if value > 0]
    high = math.ceil(max(powers))
    low = min(high - 1, max(math.floor(min(powers)), high - _MOST_DECADES))
    step = int(_round_step(high - low, 7, whole=True))
    ticks = {float(power): f"{10.0**power:g}" for power in range(high, low - 1, -step)}
    return Axis(measure.label, measure.dimension, unit, low, high, ticks, divisor, log=True)


def _unit(measure: Measure, values: Sequence[float], style: Style) -> tuple[str, float]:
    """The table's unit for a measure, and what to divide by. Its column's rule decides."""
    figures = measure.figures if isinstance(measure, Tabled) else ()
    dimension, largest = measure.dimension, max(map(abs, values))
    if dimension is Dimension.FRACTION:
        is_tiny = any(isinstance(x, float) and 0 < x < SMALLEST_PERCENTAGE for x in figures)
        return ("", 1.0) if is_tiny and len(figures) > 1 else ("%", 0.01)
    suffix, divisor = style.unit_for(typical_size(figures or values) or largest, dimension)
    if largest > _MOST_OF_A_UNIT * divisor:
        suffix, divisor = style.unit_for(largest, dimension)
    unit = "erlangs" if dimension is Dimension.LOAD else suffix.replace("/", "per ").strip()
    return unit, divisor


def _axis(
    measure: Measure, values: Sequence[float], style: Style, log: bool, count: int, vertical: bool
) -> Axis:
    unit, divisor = _unit(measure, values, style)
    if log and max(values) > 0:
        return _log_axis(measure, values, unit, divisor)
    low, high = min(values) / divisor, max(values) / divisor
    if vertical and 0 < low <= 0.6 * high:
        low = 0
    if high - low <= 1e-9 * abs(high):
        low, high = min(low, 0), max(2 * high, 0) or 1
    step = _round_step(high - low, count, measure.dimension is Dimension.COUNT)
    if vertical:
        low, high = math.floor(low / step) * step, math.ceil(high / step - 1e-9) * step
    marks = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ticks = {mark * step: figure(mark * step, 10) for mark in marks}
    low, high = low - 1e-9 * step, high + 1e-9 * step
    return Axis(measure.label, measure.dimension, unit, low, high, ticks, divisor, log=False)


def drawings(chart: Chart, style: Style, available: int) -> list[Drawing]:
    """Scale a chart and any below it, for a plot about `available` characters wide."""
    ticks = _Y_TICKS_OF_A_PANEL if chart.below else _Y_TICKS
    *upper, last = (_drawing(each, style, available, ticks) for each in (chart, *chart.below))
    unlabelled = last.x._replace(label="", ticks={})
    return [*(each._replace(x=unlabelled) for each in upper), last]


def _drawing(chart: Chart, style: Style, available: int, y_ticks: int) -> Drawing:
    points = [
        (x, y)
        for curve in chart.curves
        for x, y in zip(curve.x, curve.y, strict=True)
        if y is not None and math.isfinite(y) and math.isfinite(x)
    ]
    if not points:
        raise NoAnswerError(f"There is no finite value of {chart.y} to plot.")
    xs, ys = [x for x, _ in points], [y for _, y in points]
    if y_ticks == _Y_TICKS_OF_A_PANEL:  # Panels share an axis, whatever values each one lacks.
        xs = [x for curve in chart.curves for x in curve.x]
    log_y = chart.log_y
    bars = any(curve.style == "bars" for curve in chart.curves)
    if log_y is None:
        least = min((y for y in ys if y > 0), default=1)
        small = chart.y.dimension is Dimension.FRACTION and least < 0.01 and max(ys) > 300 * least
        log_y = small and not bars and sorted(ys)[len(ys) // 2] < max(ys) / 4
    x_axis = _axis(chart.x, xs, style, chart.log_x, available // 10, vertical=False)
    y_axis = _axis(chart.y, [*ys, 0] if bars else ys, style, log_y, y_ticks, vertical=True)
    if chart.x_labels:
        labels = [
            (x_axis.position(x), _short(text, _LONGEST_TICK)) for x, text in chart.x_labels.items()
        ]
        stride = math.ceil(len(labels) * (max(len(text) for _, text in labels) + 3) / available)
        ticks = {x: text for x, text in labels[::stride] if x is not None}
        x_axis = x_axis._replace(dimension=Dimension.TEXT, unit="", ticks=ticks)
    curves = []
    for curve in chart.curves:
        placed = zip(map(x_axis.position, curve.x), map(y_axis.position, curve.y), strict=True)
        if kept := [(x, y) for x, y in placed if x is not None and y is not None]:
            name = _short(curve.name, _LONGEST_NAME)
            curves.append(Curve(name, [x for x, _ in kept], [y for _, y in kept], curve.style))
    if bars or chart.x_labels:
        half = (x_axis.high - x_axis.low) / max(1, len(set(xs)) - 1) * 0.6
        x_axis = x_axis._replace(low=x_axis.low - half, high=x_axis.high + half)
    return Drawing(printable(chart.title), x_axis, y_axis, curves)
