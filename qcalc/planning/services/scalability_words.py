"""The words for the universal scalability law: its headline, warnings, working and charts."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from qcalc.core import measures
from qcalc.core.chart import Chart, Curve
from qcalc.core.figures import figure
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Result, Words, scope_of
from qcalc.core.working import Working, steps
from qcalc.distributions.atoms import Floats
from qcalc.planning.services.scalability import UslCurves, UslFit

CONTENTION = Measure("contention", "Contention", "σ", Dimension.NUMBER)
COHERENCY = Measure("coherency", "Coherency", "κ", Dimension.NUMBER)
SINGLE_THROUGHPUT = Measure(
    "single_throughput", "Throughput at concurrency 1", "X1", Dimension.RATE
)
PEAK_CONCURRENCY = Measure("peak_concurrency", "Peak concurrency", "Np", Dimension.NUMBER)
R_SQUARED = Measure("r_squared", "Variance explained", "R²", Dimension.FRACTION)

_POINTS = Measure("points", "Points", "n", Dimension.COUNT)
_CONCURRENCY = Measure("concurrency", "Concurrency", "N", Dimension.NUMBER)
_FAR_EXTRAPOLATION = 1.5  # Times the highest concurrency tested.
_POOR_FIT = 0.1  # The typical error, as a share of the mean throughput.
_CURVE_POINTS = 200


def _figures(curves: UslCurves, at: float | None, think_time: float) -> dict[Measure, Floats]:
    figures = {
        PEAK_CONCURRENCY: curves.peak_concurrency,
        measures.MAX_THROUGHPUT: curves.max_throughput,
        CONTENTION: curves.contention,
        COHERENCY: curves.coherency,
        SINGLE_THROUGHPUT: curves.single_throughput,
    }
    if at is None:
        return figures
    throughput = curves.throughput(at)
    return {
        measures.THROUGHPUT: throughput,
        measures.MEAN_RESPONSE: _response(at, throughput, think_time),
        **figures,
    }


def _response(concurrency: float | Floats, throughput: Floats, think_time: float) -> Floats:
    """The interactive response time law, R = N/X − Z, from Little's law."""
    return np.maximum(concurrency / throughput - think_time, 0)


def scalability_result(fit: UslFit, level: float, at: float | None, think_time: float) -> Result:
    """The result of a fit, with the prediction at a concurrency if one is given."""
    best = {key: float(value) for key, value in _figures(fit.best, at, think_time).items()}
    intervals: Values = {key: {"low": 0.0, "high": math.inf} for key in best}
    if fit.freedom:
        ranges = _figures(fit.plausible(level), at, think_time).items()
        intervals = {
            key: {"low": float(ends.min()), "high": float(ends.max())} for key, ends in ranges
        }
    if math.isfinite(best[PEAK_CONCURRENCY]):
        shape = "Throughput peaks at {max_throughput}, at a concurrency of {peak_concurrency}."
    elif best[CONTENTION]:
        shape = "Throughput has no peak, and levels off towards {max_throughput}."
    else:
        shape = "Throughput rises linearly, by {single_throughput} for each unit of concurrency."
    prediction = "A concurrency of {at} gives {throughput}, with a response of {mean_response}."
    predicted = () if at is None else (measures.THROUGHPUT, measures.MEAN_RESPONSE)
    return Result(
        f"least squares on the throughput, {100 * level:g}% profile-likelihood intervals",
        best
        | {R_SQUARED: fit.r_squared, _POINTS: len(fit.throughput), measures.CONFIDENCE: intervals},
        Words(
            "Universal scalability law",
            headline=(prediction, shape),
            key=predicted or (PEAK_CONCURRENCY, measures.MAX_THROUGHPUT, CONTENTION, COHERENCY),
            working=lambda result: _working(result, at),
            charts={
                "throughput": lambda: _chart(fit, at, measures.THROUGHPUT, lambda n, x: x),
                "mean_response": lambda: _chart(
                    fit, at, measures.MEAN_RESPONSE, lambda n, x: _response(n, x, think_time)
                ),
            },
        ),
        warnings=list(_warnings(fit, at)),
    )


def _warnings(fit: UslFit, at: float | None) -> Iterator[str]:
    highest, peak = float(fit.concurrency.max()), float(fit.best.peak_concurrency)
    tested = f"the highest concurrency tested, {figure(highest)}"
    if math.isinf(peak):
        yield f"Any peak lies far beyond {tested}, so the maximum throughput may be much lower."
    elif peak > _FAR_EXTRAPOLATION * highest:
        yield f"The peak lies far beyond {tested}, so it is an extrapolation. Test nearer to it."
    if at is not None and at > _FAR_EXTRAPOLATION * highest:
        yield (
            f"`at` lies far beyond {tested}. The interval is valid only if the law still applies "
            "there."
        )
    if not fit.freedom:
        yield (
            "Three points always fit this curve exactly, so there are no confidence intervals. "
            "Test at more concurrencies."
        )
    elif (error := math.sqrt(fit.squares / fit.freedom) / fit.throughput.mean()) > _POOR_FIT:
        yield (
            f"The curve misses the points by about {error:.0%} of the mean throughput, so the "
            "test is noisy or the law does not describe it. Look at --plot throughput."
        )


def _chart(
    fit: UslFit, at: float | None, measure: Measure, shown: Callable[[Floats, Floats], Floats]
) -> Chart:
    highest, peak = float(fit.concurrency.max()), float(fit.best.peak_concurrency)
    reach = max(highest, at or 0, 1.2 * peak if peak < 4 * highest else 0)
    levels = np.linspace(1, reach, _CURVE_POINTS)
    fitted = shown(levels, fit.best.throughput(levels))
    measured = shown(fit.concurrency, fit.throughput)
    curves = [
        Curve("fitted", levels.tolist(), fitted.tolist()),
        Curve("measured", fit.concurrency.tolist(), measured.tolist(), "points"),
    ]
    return Chart("Universal scalability law", _CONCURRENCY, measure, curves)


def _law(level: str) -> str:
    slowdown = "1 + {contention} × (N − 1) + {coherency} × N × (N − 1)"
    return f"{{single_throughput}} × N / ({slowdown})".replace("N", level)


def _working(result: Result, at: float | None) -> Working:
    if math.isinf(result.peak_concurrency):
        limit = "{single_throughput} / {contention}" if result.contention else ""
        peak = [(measures.MAX_THROUGHPUT, limit, "the limit, with no κ")]
    else:
        if result.peak_concurrency > 1:
            root, note = "√((1 − {contention}) / {coherency})", "where the slope is zero"
        else:
            root, note = "", "it falls from the start"
        peak = [
            (PEAK_CONCURRENCY, root, note),
            (measures.MAX_THROUGHPUT, _law("{peak_concurrency}"), ""),
        ]
    thinking = " − {think_time}" if measures.THINK_TIME in result.inputs else ""
    return Working(
        (
            "Throughput follows X(N) = X1 × N / (1 + σ × (N − 1) + κ × N × (N − 1)): σ is the "
            "share of the work that is serial, and κ the cost of keeping each pair in step.",
            "Each point is a steady state of one workload, with independent errors.",
        ),
        steps(
            scope_of(result, {_CONCURRENCY: at}),
            (SINGLE_THROUGHPUT, "", "by least squares"),
            (CONTENTION, "", "by least squares"),
            (COHERENCY, "", "by least squares"),
            *peak,
            (measures.THROUGHPUT, _law("{concurrency}")),
            (measures.MEAN_RESPONSE, "{concurrency} / {throughput}" + thinking, "Little's law"),
        ),
    )
