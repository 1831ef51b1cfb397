"""A chart as a PNG or SVG image."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from qcalc.core.chart import Chart, Curve
from qcalc.core.errors import InputError
from qcalc.core.figures import Style
from qcalc.report.plots.axes import Drawing, drawings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg")
_MOST_MARKED = 40
_SETTINGS: Any = {
    "text.parse_math": False,  # A $ in a user's name is just a $.
    "svg.hashsalt": "qcalc",  # The same chart gives the same file.
    "svg.fonttype": "none",  # Text stays text, which keeps the file small.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
}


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


def _panel(axes: Any, picture: Drawing) -> list[tuple[Any, str]]:
    """Draw on one pair of axes, and return the curves that have names."""
    drawn = [
        (_draw(axes, curve, f"C{place}"), curve.name) for place, curve in enumerate(picture.curves)
    ]
    axes.set_xticks(list(picture.x.ticks), list(picture.x.ticks.values()))
    axes.set_yticks(list(picture.y.ticks), list(picture.y.ticks.values()))
    axes.set(xlim=(picture.x.low, picture.x.high), ylim=(picture.y.low, picture.y.high))
    axes.set(title=picture.title, xlabel=picture.x.title, ylabel=picture.y.title)
    axes.grid(color="0.9")
    return [(handle, name) for handle, name in drawn if name]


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
