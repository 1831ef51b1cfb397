"""A picture of a result, as data that the terminal and image reports both draw."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from qcalc.core.measures import Measure


class Curve(NamedTuple):
    """One set of points. A point whose y is None or infinite is left out."""

    name: str
    x: Sequence[float]
    y: Sequence[float | None]
    style: Literal["line", "dashed", "points", "bars", "steps"] = "line"


class Chart(NamedTuple):
    """Curves on one pair of axes, in base units. The report chooses the units to display.

    `x_labels` puts text, such as clock times, at some positions in place of numbers. `log_y`
    left as None gives a log axis to probabilities that span orders of magnitude. The charts
    `below` are drawn under this one, on the same x axis.
    """

    title: str
    x: Measure
    y: Measure
    curves: Sequence[Curve]
    x_labels: Mapping[float, str] | None = None
    log_x: bool = False
    log_y: bool | None = None
    below: "Sequence[Chart]" = ()
