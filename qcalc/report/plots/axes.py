"""A chart in the units it is shown in, with its ticks: what both kinds of plot draw."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qcalc.core.chart import Chart, Curve
from qcalc.core.errors import NoAnswerError
from qcalc.core.figures import Style, figure
from qcalc.core.measures import Dimension, Measure
from qcalc.report.safety import printable

_MOST_DECADES = 12
_LONGEST_NAME = 40
_Y_TICKS, _Y_TICKS_OF_A_PANEL = 6, 3


class Axis(NamedTuple):
    """A scaled axis. Positions are in the title's unit, or are their logarithms on a log axis."""

    title: str
    low: float
    high: float
    ticks: Mapping[float, str]
    divisor: float
    log: bool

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


def _short(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 3] + "..."


def _round_step(span: float, count: int, whole: bool) -> float:
    rough = max(span / count, 1 if whole else 1e-300)
    power: float = 10.0 ** math.floor(math.log10(rough))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= rough)


def _log_axis(measure: Measure, values: Sequence[float], suffix: str, divisor: float) -> Axis:
    powers = [math.log10(value / divisor) for value in values if value > 0]
    high = math.ceil(max(powers))
    low = min(high - 1, max(math.floor(min(powers)), high - _MOST_DECADES))
    step = int(_round_step(high - low, 7, whole=True))
    ticks = {float(power): f"{10.0**power:g}" for power in range(high, low - 1, -step)}
    title = f"{measure.label} ({', '.join(filter(None, [suffix, 'log scale']))})"
    return Axis(printable(title), low, high, ticks, divisor, log=True)


def _axis(
    measure: Measure, values: Sequence[float], style: Style, log: bool, count: int, vertical: bool
) -> Axis:
    suffix, divisor = style.unit_for(max(map(abs, values)), measure.dimension)
    suffix = (
        "erlangs" if measure.dimension is Dimension.LOAD else suffix.replace("/", "per ").strip()
    )
    if log and max(values) > 0:
        return _log_axis(measure, values, suffix, divisor)
    if measure.dimension is Dimension.FRACTION:
        suffix, divisor = "%", 0.01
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
    title = f"{measure.label} ({suffix})" if suffix else measure.label
    return Axis(printable(title), low - 1e-9 * step, high + 1e-9 * step, ticks, divisor, log=False)


def drawings(chart: Chart, style: Style, available: int) -> list[Drawing]:
    """Scale a chart and any below it, for a plot about `available` characters wide."""
    ticks = _Y_TICKS_OF_A_PANEL if chart.below else _Y_TICKS
    *upper, last = (_drawing(each, style, available, ticks) for each in (chart, *chart.below))
    unlabelled = last.x._replace(title="", ticks={})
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
        labels = [(x_axis.position(x), _short(text)) for x, text in chart.x_labels.items()]
        stride = math.ceil(len(labels) * (max(len(text) for _, text in labels) + 3) / available)
        ticks = {x: text for x, text in labels[::stride] if x is not None}
        x_axis = x_axis._replace(title=printable(chart.x.label), ticks=ticks)
    curves = []
    for curve in chart.curves:
        placed = zip(map(x_axis.position, curve.x), map(y_axis.position, curve.y), strict=True)
        if kept := [(x, y) for x, y in placed if x is not None and y is not None]:
            curves.append(
                Curve(_short(curve.name), [x for x, _ in kept], [y for _, y in kept], curve.style)
            )
    if bars or chart.x_labels:
        half = (x_axis.high - x_axis.low) / max(1, len(set(xs)) - 1) * 0.6
        x_axis = x_axis._replace(low=x_axis.low - half, high=x_axis.high + half)
    return Drawing(printable(chart.title), x_axis, y_axis, curves)
