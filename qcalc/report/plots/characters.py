"""A chart in characters."""

from itertools import cycle

import plotext

from qcalc.core.chart import Chart, Curve
from qcalc.core.figures import Style
from qcalc.report.plots.axes import Drawing, drawings
from qcalc.report.screen import Screen

_HEIGHT, _WIDEST, _MOST_POINTS = 20, 120, 2000
_PANEL_HEIGHT, _X_AXIS_HEIGHT = 7, 2
_COLOURS = ("blue+", "orange", "green", "red+", "magenta", "cyan")
_MARKS = "*o+x#@%&=sabcdefghkmnpqr"
_ASCII_FRAME = str.maketrans("─│┌┐└┘├┤┬┴┼", "-|+++++++++")


def _thinned(curve: Curve) -> tuple[list[float], list[float | None]]:
    stride = len(curve.x) // _MOST_POINTS + 1
    xs, ys = list(curve.x[::stride]), list(curve.y[::stride])
    if curve.style == "steps":
        return [x for x in xs for _ in range(2)][1:], [y for y in ys for _ in range(2)][:-1]
    return xs, ys


def render(chart: Chart, style: Style, screen: Screen) -> str:
    """The plot, with its legend beneath, where it cannot cover a curve."""
    width = min(screen.width, _WIDEST)
    *upper, last = pictures = drawings(chart, style, width - 10)
    margin = max(len(text) for each in pictures for text in each.y.ticks.values())
    height = _PANEL_HEIGHT if upper else _HEIGHT - _X_AXIS_HEIGHT
    texts = [_panel(each, width, height, margin, screen) for each in upper]
    return "".join([*texts, _panel(last, width, height + _X_AXIS_HEIGHT, margin, screen)])


def _panel(picture: Drawing, width: int, height: int, margin: int, screen: Screen) -> str:
    """One pair of axes. Its y labels fill the `margin`, so that the panels line up."""
    plotext.clear_figure()
    plotext.limit_size(False, False)
    plotext.plot_size(width, height)
    plotext.theme("clear")
    legend = []
    for curve, colour, mark in zip(picture.curves, cycle(_COLOURS), cycle(_MARKS), strict=False):
        # Without colour only different marks can tell curves apart.
        fine = screen.unicode and (
            len(picture.curves) == 1 or (screen.colour and len(picture.curves) <= len(_COLOURS))
        )
        if curve.style == "bars":
            marker = sample = "█" if screen.unicode else mark
        else:
            marker, sample = ("braille", "⠤⠤") if fine and curve.style != "points" else (mark, mark)
        draw = plotext.scatter if curve.style in ("points", "bars") else plotext.plot
        draw(*_thinned(curve), marker=marker, color=colour, fillx=curve.style == "bars")
        if curve.name:
            legend.append(f"  {plotext.colorize(sample, colour)} {screen.spell(curve.name)}\n")
    for axis, limit, ticks, size in (
        (picture.x, plotext.xlim, plotext.xticks, 0),
        (picture.y, plotext.ylim, plotext.yticks, margin),
    ):
        limit(axis.low, axis.high)
        ticks(list(axis.ticks), [screen.spell(text).rjust(size) for text in axis.ticks.values()])
    plotext.xlabel(screen.spell(picture.x.title))
    text = f"{screen.spell(picture.y.title)}\n{plotext.build().rstrip()}\n{''.join(legend)}"
    if not screen.colour:
        text = "".join(
            line.rstrip() + "\n" for line in plotext.uncolorize(text).rstrip().splitlines()
        )
    return text if screen.unicode else text.translate(_ASCII_FRAME)
