"""A histogram or some percentiles as a result: no tests, since those need the single durations."""

from collections.abc import Sequence
from fractions import Fraction

from qcalc.core import measures
from qcalc.core.figures import figure
from qcalc.core.measures import Values
from qcalc.core.result import Result, Words
from qcalc.core.working import Working, steps
from qcalc.distributions.base import Distribution
from qcalc.fitting import charts, groups, mean_interval, suggestion
from qcalc.fitting import measures as names
from qcalc.fitting.summary import Summarised, Summary
from qcalc.fitting.writing import written_time

_WRITTEN_PERCENTS = ("10", "25", "50", "75", "90", "95", "99", "99.9")


def _written(distribution: Distribution, in_seconds: bool) -> str:
    """The notation for a summary that is in no file."""
    times = {each: distribution.quantile(Fraction(each) / 100) for each in _WRITTEN_PERCENTS}
    keys = (f"p{each}={written_time(time, in_seconds)}" for each, time in times.items() if time)
    return f"percentiles:{','.join(keys)}"


def _service(summary: Summary, level: float, percents: Sequence[Fraction]) -> Values:
    distribution, size = summary.distribution(), summary.size or 0
    mean = summary.mean or float(distribution.mean)
    stddev = distribution.variance**0.5 if summary.stddev is None else summary.stddev
    stated = dict(reversed(summary.points))
    least = summary.points[0][1] if summary.counts else stated.get(Fraction(0))
    half = mean_interval.half_width(stddev, size, level) if size > 1 and summary.mean else None
    return {
        names.COUNT: summary.size,
        measures.MEAN: mean,
        **mean_interval.ends(mean, half),
        measures.CV: stddev / mean,
        measures.STDDEV: stddev,
        names.MINIMUM: least or None,
        **{measures.percentile("", each): distribution.quantile(each / 100) for each in percents},
        names.MAXIMUM: stated.get(Fraction(1)),
    }


def _estimates(summary: Summary, percents: Sequence[Fraction]) -> list[str]:
    """The figures that the summary does not state, and which come from between its points."""
    if summary.counts:
        return []
    stated = {share for share, _ in summary.points}
    unstated = (each for each in percents if each / 100 not in stated)
    found: list[str] = [measures.percentile("", each) for each in unstated]
    if summary.mean is None:
        found.append(measures.MEAN)
    if summary.stddev is None:
        found += [measures.CV, measures.STDDEV, names.MEAN_LOW, names.MEAN_HIGH]
    return found


def _working(result: Result) -> Working:
    return Working(
        ["Between the points of the summary, ln t is a straight line in the normal score."],
        steps(
            result[names.SERVICE],
            (
                measures.MEAN,
                "",
                "as stated, or else the mean of the distribution through the points",
            ),
            (measures.CV, "{stddev} / {mean}"),
        ),
    )


def summary_result(
    read: Summarised,
    empirical: str | None,
    significance: Fraction,
    occupancy: Fraction,
    percents: Sequence[Fraction],
) -> Result:
    """A summary's result. `empirical` is its notation, if it is in a file that can be named."""
    summary, level = read.whole, float(significance)
    distribution, service = summary.distribution(), _service(summary, level, percents)
    notation = empirical or _written(distribution, summary.in_seconds)
    service[names.DISTRIBUTION] = notation
    suggested = suggestion.SuggestedService(notation, float(distribution.mean))
    model = suggestion.suggest(suggested, None, occupancy, summary.in_seconds)
    values: Values = {names.SERVICE: service, measures.ARRIVALS: None}
    if read.groups:
        rows = {name: _service(each, level, percents) for name, each in read.groups.items()}
        values[names.GROUPS] = {name: groups.row_of(row, percents) for name, row in rows.items()}
    warnings = list(read.warnings)
    if summary.misses_mean(distribution):
        warnings.append(
            "The stated mean does not fit the percentiles. The command follows the percentiles, "
            f"whose mean is {figure(float(distribution.mean) / (summary.mean or 1), 3)} times the "
            "stated mean."
        )
    notes = [*read.notes, *distribution.notes]
    if not summary.in_seconds:
        notes.append("The times have no unit. Give it with `unit`.")
    notes.append("If the durations include queueing, they overstate the service time.")
    empty = [f"{names.SERVICE}.{key}" for key, value in service.items() if value is None]
    counted = "{service.count:duration}" if summary.size else "the durations"
    return Result(
        "The summary's own figures, and a distribution through its points",
        values | {names.SUGGESTION: model.values},
        Words(
            "Summary of durations",
            headline=[
                f"The mean of {counted} is {{service.mean}}.",
                "A summary has no individual durations, so nothing is fitted or tested.",
            ],
            key=["service.mean", "service.cv"],
            working=_working,
            charts={"tail": lambda: charts.summary_tail(summary.points)},
            records=names.GROUPS if read.groups else None,
            hidden=[*empty, measures.ARRIVALS, names.SUGGESTION, names.DISTRIBUTION],
            footer=[str(model.values[names.COMMAND])],
        ),
        approximate=_estimates(summary, percents),
        warnings=warnings,
        notes=[*notes, *model.notes],
    )
