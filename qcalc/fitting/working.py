"""The working of a fit, for --explain."""

from qcalc.core import measures
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Result
from qcalc.core.working import Step, Working, steps
from qcalc.fitting import measures as names
from qcalc.fitting.arrivals import BLOCK, Arrivals
from qcalc.fitting.durations import Durations
from qcalc.fitting.goodness import RESAMPLES
from qcalc.fitting.likelihood import AIC_TIE

_TOTAL = Measure("total_time", "Sum of the durations", "Σt", Dimension.TIME)
_SQUARES = Measure("squares", "Sum of squared deviations", "Σ(t−m)²", Dimension.TIME_SQUARED)
_HALF_WIDTH = Measure("half_width", "Half the interval for the mean", "h", Dimension.TIME)
_GAPS = Measure("gaps", "Arrivals counted", "G", Dimension.COUNT)
_PERIOD = Measure("period", "Time they took", "T", Dimension.TIME)

_ESTIMATES = {
    "exponential": "the mean is the sample's",
    "gamma": "the mean is the sample's, and the shape k solves ln k − ψ(k) = ln m − mean(ln t)",
    "lognormal": "μ and σ are the mean and standard deviation of ln t",
    "weibull": "the shape k solves Σ t^k·ln t / Σ t^k − 1/k = mean(ln t)",
    "uniform": "the ends are the shortest and longest durations",
    "pareto": "the minimum s is the shortest duration, and the shape is 1 / mean(ln(t/s))",
}
_DURATION_ASSUMPTIONS = (
    "The durations above zero are independent draws from one distribution; the runs and "
    "autocorrelation tests check that.",
    f"The best family is the simplest whose AIC is within {AIC_TIE} of the lowest. It fits if "
    "neither of its two tests rejects it at half the significance level.",
)
_ROUNDED = (
    "Each duration was rounded to the nearest tick δ, and zeros are durations under δ/2. If "
    "rounding down, rounding up or leaving out the zeros fits far better, the fit does that and "
    "counts one more parameter."
)
_BATCHED = "by batch means instead, if the durations are dependent and that is wider"
_ARRIVAL_ASSUMPTIONS = (
    "The log holds every arrival from its first to its last.",
    "Arrivals that share a tick of the clock came at random times within it.",
)


def _duration_steps(durations: Durations, service: Values, level: float) -> list[Step]:
    terms = {
        _TOTAL: durations.mean * durations.size,
        _SQUARES: (durations.raw_cv * durations.mean) ** 2 * durations.size,
        _HALF_WIDTH: durations.half_width(level),
    }
    return steps(
        service | terms,
        (measures.MEAN, "{total_time} / {count}"),
        (measures.STDDEV, "√({squares} / ({count} − 1))"),
        (measures.CV, "{stddev} / {mean}"),
        (_HALF_WIDTH, "", f"Student's t, with n − 1 degrees of freedom, times σ/√n; {_BATCHED}"),
        (names.MEAN_LOW, "max(0, {mean} − {half_width})"),
        (names.MEAN_HIGH, "{mean} + {half_width}"),
        (
            names.AUTOCORRELATION_P,
            "",
            "Ljung-Box: n(n + 2)·Σ r_k² / (n − k) on the ranks, against chi-squared",
        ),
        (
            names.RUNS_P,
            "",
            "runs about the median, against their mean of 1 + 2a(n − a)/n with a above it",
        ),
        subject="Durations",
    )


def _candidate_steps(name: str, row: Values, rounded: bool, is_best: bool) -> list[Step]:
    criterion = (names.AIC, "2 × {parameters} − 2 × ({log_likelihood})")
    if not is_best:
        return steps(row, criterion, subject=name.capitalize())
    terms = "Σ ln(F(t + δ/2) − F(t − δ/2))" if rounded else "Σ ln f(t)"
    how = "found by search" if rounded else _ESTIMATES.get(name, "found by search")
    return steps(
        row,
        (names.LOG_LIKELIHOOD, "", f"the greatest {terms}; {how}"),
        criterion,
        (names.KS_DISTANCE, "", "the largest gap between the fitted and observed P(X ≤ t)"),
        (
            names.KS_P,
            "",
            f"the share of {RESAMPLES:,} refitted resamples with a gap at least this large",
        ),
        (
            names.CHI_SQUARED,
            "",
            "Σ (observed − expected)² / expected, minus a correction for the fitted parameters",
        ),
        (names.DEGREES, "", "cells − 1 − parameters"),
        (names.CHI_SQUARED_P, "", "the probability of a χ² at least this large"),
        subject=name.capitalize(),
    )


def _arrival_steps(arrivals: Arrivals, values: Values) -> list[Step]:
    whole = arrivals.period == arrivals.span
    counted = (
        "all but the first" if whole else "the arrivals after the first tick and before the last"
    )
    return steps(
        values | {_GAPS: arrivals.counted, _PERIOD: arrivals.period},
        (_GAPS, "", counted),
        (names.RATE, "{gaps} / {period}"),
        (names.PEAK_RATE, "{peak_count} / {peak_window}", "in the busiest window"),
        (names.PEAK_TO_MEAN, "{peak_rate} / {rate}"),
        (
            names.POISSON_P,
            "",
            f"Kolmogorov-Smirnov: in blocks of {BLOCK} gaps, the jth's share s of the first j "
            "makes 1 − (1 − s)^(j−1) uniform",
        ),
        (
            names.DISPERSION,
            "",
            f"variance over mean of the counts in J = {arrivals.intervals:,} equal intervals",
        ),
        (
            names.STEADY_P,
            "",
            "(J − 1)·I against chi-squared; I is first divided by about cv² if not Poisson",
        ),
        subject="Arrivals",
    )


def working(result: Result, durations: Durations | None, arrivals: Arrivals | None) -> Working:
    assumptions: list[str] = []
    found: list[Step] = []
    if durations:
        service, rounded = result[names.SERVICE], durations.sample.is_coarse
        assumptions += _DURATION_ASSUMPTIONS
        if rounded:
            assumptions.append(_ROUNDED)
        found += _duration_steps(durations, service, float(result[names.SIGNIFICANCE]))
        for name, row in service[names.CANDIDATES].items():
            found += _candidate_steps(name, row, rounded, name == service[names.BEST])
    if arrivals:
        assumptions += _ARRIVAL_ASSUMPTIONS
        found += _arrival_steps(arrivals, result[measures.ARRIVALS])
    if names.AGAINST in result.values:
        found += steps(
            result[names.AGAINST],
            (names.KS_DISTANCE, "", "the largest gap between the stated and observed P(X ≤ t)"),
            (
                names.KS_P,
                "",
                "the probability of a gap at least this large, by Kolmogorov's distribution for n",
            ),
            (names.CHI_SQUARED, "", "Σ (observed − expected)² / expected, in equally likely cells"),
            (names.DEGREES, "", "cells − 1, since nothing is estimated"),
            (names.CHI_SQUARED_P, "", "the probability of a χ² at least this large"),
            subject="Stated distribution",
        )
    if durations and arrivals:
        found += steps(
            {**result.inputs, **result[names.SUGGESTION]},
            (measures.LOAD, "{arrival_rate} × {service_time}"),
            (
                measures.SERVERS,
                "",
                "the fewest servers that keep the utilization within --max-occupancy",
            ),
            (measures.UTILIZATION, "{load} / {servers}"),
            subject="Model",
        )
    return Working(assumptions, found)
