"""Durations known only through a histogram or some percentiles."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from qcalc.core.errors import InputError
from qcalc.core.kinds import MAGNITUDE
from qcalc.distributions.base import Distribution
from qcalc.distributions.discrete import Discrete
from qcalc.distributions.percentiles import POINTS, through

_NOTHING = "it holds no durations"


class SummaryError(InputError):
    """Figures that make no distribution. The message is a clause, for the caller to finish."""


class Summary(NamedTuple):
    """A histogram or percentiles. Each of the `points` is a pair (F(t), t).

    `counts` has how many took each time, where that is known and nothing lies between the times.
    """

    points: Sequence[tuple[Fraction, float]]
    in_seconds: bool
    size: int | None = None
    mean: float | None = None
    stddev: float | None = None
    counts: Mapping[float, float] | None = None

    def distribution(self) -> Distribution:
        """The counted times, or else a distribution through the points, with any stated mean."""
        _check_sizes([self.mean or 0, *(time for _, time in self.points)])
        if self.counts is not None:
            return Discrete(list(self.counts), list(self.counts.values()))
        if self.mean:
            try:
                return through(self.points, Fraction(self.mean))
            except InputError:
                pass  # Rounded percentiles can leave the mean out of reach; `misses_mean` tells.
        try:
            return through(self.points)
        except InputError as error:
            raise SummaryError(error.message.rstrip(".")) from None

    def misses_mean(self, distribution: Distribution) -> bool:
        """Whether the stated mean and the points contradict each other."""
        return bool(self.mean) and not math.isclose(distribution.mean, self.mean or 0, rel_tol=0.01)


class Summarised(NamedTuple):
    """A summary of all that was read, and one for each group."""

    whole: Summary
    groups: Mapping[str, Summary]
    notes: Sequence[str]
    warnings: Sequence[str]


def _check_sizes(numbers: Iterable[float]) -> None:
    largest = 10.0**MAGNITUDE.most
    if not all(number == 0 or 1 / largest <= number <= largest for number in numbers):
        raise SummaryError("a figure in it is negative, or far too large or small")


def of_counts(counts: Mapping[float, float], in_seconds: bool) -> Summary:
    """A summary from the number of durations at each time.

    >>> of_counts({1: 3, 5: 1}, True)[2:5]
    (4, 2.0, 2.0)
    """
    _check_sizes([*counts, *counts.values()])
    times = sorted(time for time in counts if counts[time])
    if not any(times):
        raise SummaryError(f"{_NOTHING} above zero")
    running = list(accumulate(int(counts[time]) for time in times))
    size = running[-1]
    mean = math.fsum(time * counts[time] for time in times) / size
    squares = math.fsum((time - mean) ** 2 * counts[time] for time in times)
    points = [(Fraction(n, size), time) for n, time in zip(running, times, strict=True)]
    stddev = math.sqrt(squares / (size - 1)) if size > 1 else None
    return Summary(points, in_seconds, size, mean, stddev, counts)


def of_buckets(running: Mapping[float, float], total: float, in_seconds: bool) -> Summary:
    """A summary from cumulative counts by bound, and the sum of the durations (NaN if unknown)."""
    bounds = sorted(running)
    counts = [running[bound] for bound in bounds]
    if counts != sorted(counts) or not all(each >= 0 for each in (*bounds, *counts)):
        raise SummaryError(
            "its buckets must count all the durations up to each bound, and never fall"
        )
    if not any(counts):
        return Summary([], in_seconds, 0)
    size = Fraction(counts[-1])
    points = [(Fraction(running[bound]) / size, bound) for bound in bounds if bound < math.inf]
    if not any(share for share, _ in points):
        raise SummaryError("every duration is past its last bucket")
    mean = total / counts[-1] if total > 0 else None
    return Summary(points, in_seconds, max(1, round(size)), mean)


def merged(summaries: Sequence[Summary]) -> Summary:
    """The mixture F(t) = Σ nᵢ·Fᵢ(t) / Σ nᵢ of summaries, at every time that any of them has."""
    summaries = [summary for summary in summaries if summary.size != 0]
    if not summaries:
        raise SummaryError(_NOTHING)
    if len(summaries) == 1:
        return summaries[0]
    sizes = [summary.size or 0 for summary in summaries]
    if not all(sizes):
        raise SummaryError("percentiles cannot be combined without their counts")
    if len({summary.in_seconds for summary in summaries}) > 1:
        raise SummaryError("only some of its parts state a unit")
    size, in_seconds = sum(sizes), summaries[0].in_seconds
    if all(summary.counts for summary in summaries):
        return of_counts(sum((Counter(each.counts) for each in summaries), Counter()), in_seconds)
    weighted = [(n / size, each.distribution()) for n, each in zip(sizes, summaries, strict=True)]
    times = sorted({time for summary in summaries for _, time in summary.points})
    times = times[:: -math.ceil(len(times) / POINTS.most)][::-1]
    shares = (math.fsum(share * each.cdf(time) for share, each in weighted) for time in times)
    rising = accumulate((Fraction(f"{share:.12f}") for share in shares), max)
    mean = None
    if all(summary.mean for summary in summaries):
        mean = sum(n * (each.mean or 0) for n, each in zip(sizes, summaries, strict=True)) / size
    return Summary(list(zip(rising, times, strict=True)), in_seconds, size, mean)
