"""A chart in matplotlib: as a figure, in a caller's own axes, or as a PNG or SVG image."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary, WeakSet

from qcalc.core.chart import Chart, Curve
from qcalc.core.errors import InputError
from qcalc.core.figures import Style, counted
from qcalc.core.measures import Dimension
from qcalc.report.plots.axes import Axis, Drawing, drawings, kind_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg")
_MOST_MARKED, _CHARACTERS_AN_INCH = 40, 12
_SETTINGS: Any = {
    "text.parse_math": False,  # A $ in a user's name is just a $.
    "svg.hashsalt": "qcalc",  # The same chart gives the same file.
    "svg.fonttype": "none",  # Text stays text, which keeps the file small.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
}
_SHOWN: WeakKeyDictionary[Any, Drawing] = WeakKeyDictionary()
"""What was last drawn on each pair of axes, so that a further plot there keeps their units."""
_FIXED: WeakSet[Any] = WeakSet()


def _draw(axes: Any, curve: Curve, colour: str) -> Any:
    if curve.style == "bars":
        gap = min((right - left for left, right in pairwise(curve.x)), default=1)
        return axes.bar(curve.x, curve.y, width=0.85 * gap, color=colour, alpha=0.75)
    marked = curve.style == "points" or (curve.style == "line" and len(curve.x) <= _MOST_MARKED)
    (line,) = axes.plot(
        curve.x,
        curve.y,
        color=colour,
        linestyle={"points": "none", "dashed": "--"}.get(curve.style, "-"),
        drawstyle="steps-post" if curve.style == "steps" else "default",
        marker="o" if marked else "",
        markersize=3.5,
        clip_on=False,
    )
    return line


@contextmanager
def _settings() -> Iterator[None]:
    try:
        from matplotlib import rc_context
    except ImportError:
        raise InputError(
            "An image needs matplotlib. Install it beside qcalc: pip install matplotlib."
        ) from None
    with rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _values(positions: Iterable[Any], axis: Axis, onto: Axis | None = None) -> list[float]:
    """Positions as matplotlib takes them: plain values in the unit of `onto`, or the axis's own."""
    factor = axis.divisor / (onto or axis).divisor
    return [(10**position if axis.log else position) * factor for position in positions]


def _curves(axes: Any, picture: Drawing, x: Axis, y: Axis) -> list[Any]:
    """Draw a picture's curves in the units of `x` and `y`, and return what stands for each."""
    first = len(axes.lines) + len(axes.containers)
    drawn = []
    for place, curve in enumerate(picture.curves, first):
        placed = curve._replace(x=_values(curve.x, picture.x, x), y=_values(curve.y, picture.y, y))
        drawn.append(_draw(axes, placed, f"C{place}"))
        drawn[-1].set_label(curve.name or picture.y.label)
    for axis, set_scale in ((x, axes.set_xscale), (y, axes.set_yscale)):
        if axis.log:
            set_scale("log")
    axes.set(xlabel=x.title, ylabel=y.title)
    _SHOWN[axes] = picture._replace(x=x, y=y)
    return drawn


def _panel(axes: Any, picture: Drawing) -> list[tuple[Any, str]]:
    """Draw on one pair of a new figure's axes, and return the curves that have names."""
    x, y = picture.x, picture.y
    drawn = _curves(axes, picture, x, y)
    axes.set_xticks(_values(x.ticks, x), list(x.ticks.values()))
    axes.set_yticks(_values(y.ticks, y), list(y.ticks.values()))
    axes.minorticks_off()
    axes.set(xlim=_values([x.low, x.high], x), ylim=_values([y.low, y.high], y))
    axes.set(title=picture.title)
    axes.grid(color="0.9")
    _FIXED.add(axes)
    named = zip(drawn, picture.curves, strict=True)
    return [(handle, curve.name) for handle, curve in named if curve.name]


def _shared_axis(axes: Any, name: str, axis: Axis) -> Axis:
    """An axis in the unit that earlier plots gave it, here or on axes that share it."""
    sharing = getattr(axes, f"get_shared_{name}_axes")().get_siblings(axes)
    earlier = [each for each in [axes, *sharing] if each in _SHOWN and each.has_data()]
    if not earlier:
        return axis
    shown: Axis = getattr(_SHOWN[earlier[0]], name)
    has_other_names = axis.dimension is Dimension.TEXT and axis.ticks != shown.ticks
    if shown.dimension is not axis.dimension or has_other_names:
        raise InputError(
            f"The {name} axis of `ax` already shows {shown.title or 'another measure'}, which does "
            f"not match this plot's {axis.title or 'axis'}. Give other axes."
        )
    is_mixed = earlier[0] is axes and shown.label != axis.label
    label = kind_of(axis.dimension) if is_mixed else axis.label
    return axis._replace(label=label, unit=shown.unit, divisor=shown.divisor, log=shown.log)


def _release(axes: Any) -> None:
    """Undo the fixed ticks, limits and legend of a figure from `figure`, to add to it."""
    _FIXED.discard(axes)
    axes.set(xscale=axes.get_xscale(), yscale=axes.get_yscale())  # This resets the ticks.
    axes.autoscale()
    axes.figure.legends.clear()


def _panel_of_caller(axes: Any, picture: Drawing) -> None:
    """Draw on a caller's axes. Matplotlib picks the limits and ticks, so that more can be added."""
    from matplotlib.ticker import MaxNLocator

    x, y = _shared_axis(axes, "x", picture.x), _shared_axis(axes, "y", picture.y)
    is_added = axes in _SHOWN and axes.has_data()
    if axes in _FIXED:
        _release(axes)
    _curves(axes, picture, x, y)
    for line in axes.lines:
        line.set_clip_on(True)
    if x.dimension is Dimension.TEXT:
        axes.set_xticks(list(x.ticks), list(x.ticks.values()))
    for axis, drawn in ((x, axes.xaxis), (y, axes.yaxis)):
        if axis.dimension is Dimension.COUNT and not axis.log:
            drawn.set_major_locator(MaxNLocator("auto", integer=True))
    if not axes.get_title():
        axes.set_title(picture.title)
    if is_added or any(curve.name for curve in picture.curves):
        axes.legend(frameon=False)


def draw_into(ax: Any, chart: Chart, style: Style) -> "Figure":
    """Draw on a caller's axes, one for each panel of the chart, and return their figure."""
    with _settings():
        from matplotlib.axes import Axes

        panels = list(ax) if isinstance(ax, Iterable) else [ax]
        if not panels or not all(isinstance(each, Axes) for each in panels):
            raise InputError("`ax` takes matplotlib axes, such as those from pyplot.subplots().")
        if len(panels) != (needed := 1 + len(chart.below)):
            raise InputError(
                f"This chart has {counted(needed, 'panel')}. "
                f"Give `ax` the axes from pyplot.subplots({needed})."
            )
        inches = panels[0].bbox.width / panels[0].figure.dpi
        pictures = drawings(chart, style, max(20, int(inches * _CHARACTERS_AN_INCH)))
        for axes, picture in zip(panels, pictures, strict=True):
            x = picture.x._replace(ticks=pictures[-1].x.ticks)
            _panel_of_caller(axes, picture._replace(x=x))
    root: Figure = panels[0].figure.figure  # The axes may be in a subfigure.
    return root


def figure(chart: Chart, style: Style) -> "Figure":
    """A matplotlib figure, made without pyplot, so that it needs no screen."""
    pictures = drawings(chart, style, 90)
    with _settings():
        from matplotlib.figure import Figure

        figure = Figure(figsize=(8, 6.4 if chart.below else 4.8), dpi=130, layout="constrained")
        panels = figure.subplots(len(pictures), sharex=True, squeeze=False)[:, 0]
        if named := [curve for each in map(_panel, panels, pictures) for curve in each]:
            figure.legend(*zip(*named, strict=True), loc="outside right center", frameon=False)
    # A notebook that has not loaded pyplot knows no other way to show a figure.
    figure._repr_png_ = partial(_saved, figure, "png")  # type: ignore[attr-defined]
    return figure


def render(chart: Chart, style: Style, image_format: str) -> bytes:
    return _saved(figure(chart, style), image_format)


def _saved(figure: "Figure", image_format: str) -> bytes:
    image = io.BytesIO()
    with _settings():
        undated = {"Date": None} if image_format == "svg" else {}
        figure.savefig(image, format=image_format, metadata=undated)
    return image.getvalue()
