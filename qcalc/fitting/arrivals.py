"""What arrival times show: their rate, its peak, and whether they are Poisson and steady.

These are two questions. A call centre's arrivals are Poisson from minute to minute at a rate that
is far from steady; a batch job's are steady and far from Poisson.
"""

import copy
import math
from datetime import timedelta
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from qcalc.core.errors import InputError
from qcalc.core.measures import Values
from qcalc.distributions.atoms import Floats
from qcalc.fitting import measures
from qcalc.fitting.independence import FEWEST_TESTED, independence, thinned
from qcalc.fitting.log import Stamps
from qcalc.fitting.p_values import none_rejects, reported
from qcalc.fitting.sample import resolution, seeded_by

HOUR = 3600.0
BLOCK = 10
"""The Poisson test takes the rate as constant over only this many arrivals."""

MOSTLY_TIED = 0.5
"""Above this share of arrivals with the same time as the one before, the clock is coarse."""

_CLOSURE_GAPS = 30  # Median gaps. A Poisson stream pauses so long once in 2^30 gaps.
_FEWEST_PER_INTERVAL = 10
_WINDOWS_IN_LOG = 10


class Peak(NamedTuple):
    """The window with the most arrivals. `start` counts from the log's first arrival."""

    start: float
    length: float
    arrivals: int
    cv: float | None


def busiest_window(times: Floats, length: float, tick: float) -> tuple[float, int]:
    """The start of the window that holds the most of some sorted times, and how many that is."""
    firsts = np.flatnonzero(np.diff(times, prepend=-np.inf))
    counts = np.searchsorted(times, times[firsts] + (length - tick / 2)) - firsts
    return float(times[firsts[np.argmax(counts)]]), int(counts.max())


def _cv(gaps: Floats) -> float | None:
    if len(gaps) < 2 or not gaps.any():
        return None
    return round(float(np.std(gaps / np.mean(gaps), ddof=1)), 12)


def _poisson_p(gaps: Floats) -> float | None:
    """The KS p-value for exponential gaps, where each block of gaps may have its own rate.

    Of m independent exponential gaps, the first's share s of their sum makes 1 − (1 − s)^(m−1)
    uniform, whatever the rate; so does the second's share of the rest, independently, and so on.
    """
    if len(gaps) < FEWEST_TESTED:
        return None
    blocks = gaps[: len(gaps) // BLOCK * BLOCK].reshape(-1, BLOCK)
    shares = (blocks / np.maximum(np.cumsum(blocks, axis=1), 1e-300))[:, 1:]
    uniform = np.sort(1 - (1 - shares) ** np.arange(1, BLOCK), axis=None)
    size = len(uniform)
    distance = np.max(np.abs(uniform - (np.arange(size) + 0.5) / size)) + 0.5 / size
    root = math.sqrt(size)
    return float(special.kolmogorov(distance * (root + 0.12 + 0.11 / root)))  # Stephens, 1970.


class Arrivals:
    """The analysis of arrival times, in any order, of which at least two differ.

    `in_seconds` is false for bare numbers, which have no hours.
    """

    def __init__(self, stamps: Stamps, in_seconds: bool) -> None:
        self.stamps, self.in_seconds = stamps, in_seconds
        # A log is nearly in order already, which the stable sort makes use of.
        self.times = np.sort(stamps.elapsed()[~np.isnan(stamps.times)], kind="stable")
        self.first, self.size = float(np.nanmin(stamps.times)), len(self.times)
        self.span = float(self.times[-1])
        is_new = np.diff(self.times, prepend=-1) > 0
        self.resolution = resolution(self.times[is_new])
        self.hourly = in_seconds and self.span >= HOUR

        # The log covers only part of its first and last ticks, which matters if many times tie.
        inner = self.times[(self.times > 0) & (self.times < self.span)]
        self.tied_share = float(np.mean(~is_new[1:]))
        self.counted, self.period = self.size - 1, self.span
        if self.tied_share > MOSTLY_TIED and len(inner) and self.resolution:
            self.counted, self.period = len(inner), self.span - self.resolution
        self.rate = self.counted / self.period

        # Uniform jitter within each tick turns a rounded Poisson stream back into an exact one.
        self._jittered = inner
        if self.resolution:
            generator = seeded_by(inner / self.resolution)
            self._jittered = inner + generator.random(len(inner)) * self.resolution
            self._jittered.sort(kind="stable")
        self._gap_times = self._jittered if self.tied_share > 0.01 else self.times
        recorded = np.diff(self._gap_times)
        self._longest = math.inf
        if self.hourly and len(recorded):
            self._longest = float(max(HOUR, _CLOSURE_GAPS * np.median(recorded)))
        self.closures = int(np.count_nonzero(recorded > self._longest))
        del recorded, inner
        self.cv = _cv(self.gaps())
        self.poisson_p = _poisson_p(thinned(self._open_gaps(self._jittered)))
        self.independence = independence(self.gaps())
        self._counts = self._interval_counts()
        self._peaks: dict[float, Peak] = {}
        self.peak = self.peak_over(HOUR if self.hourly else self.span / _WINDOWS_IN_LOG)
        self.window_is_stated = False

    def with_window(self, length: float) -> Self:
        """The same arrivals, with their peak taken over a window of the user's choosing."""
        if not min(self.resolution, 1) <= length <= self.span + self.resolution:
            raise InputError(
                "`peak_window` must be at least the resolution of the log's clock, {resolution}, "
                "and at most the length of the log, {span}.",
                {measures.RESOLUTION: min(self.resolution, 1), measures.SPAN: self.span},
            )
        twin = copy.copy(self)
        twin.peak, twin.window_is_stated = self.peak_over(length), True
        return twin

    def gaps(self) -> Floats:
        """The times between arrivals, apart from closed hours."""
        return self._open_gaps(self._gap_times)

    def _open_gaps(self, times: Floats) -> Floats:
        gaps = np.diff(times)
        return gaps[gaps <= self._longest]

    def _interval_counts(self) -> Floats:
        size = len(self._jittered)
        # Intervals of two hours at most, where the arrivals allow, so that a daily cycle shows.
        wanted = max(math.sqrt(size) / 2, self.span / (2 * HOUR) if self.hourly else 0)
        intervals = max(1, int(min(wanted, size / _FEWEST_PER_INTERVAL)))
        edges = np.linspace(self.resolution, self.span, intervals + 1)
        return np.diff(np.searchsorted(self._jittered, edges)).astype(np.float64)

    @property
    def intervals(self) -> int:
        """How many equal intervals the test of steadiness counts arrivals in."""
        return len(self._counts)

    @property
    def dispersion(self) -> float | None:
        """The variance of those counts over their mean: 1 for steady Poisson arrivals."""
        if self.intervals < 2:
            return None
        return float(np.var(self._counts, ddof=1) / np.mean(self._counts))

    def steady_p(self, poisson: bool | None) -> float | None:
        """The p-value of a chi-squared dispersion test. A steady stream that is not Poisson has a
        dispersion of cv², and the intervals' edges add up to 1/4 to the variance of a count."""
        if self.dispersion is None:
            return None
        expected = 1.0
        if poisson is False:
            expected = (self.cv or 0.0) ** 2 + 0.25 / float(np.mean(self._counts))
        degrees = self.intervals - 1
        return float(special.chdtrc(degrees, degrees * self.dispersion / expected))

    def verdicts(self, significance: float) -> tuple[bool | None, bool | None]:
        """Whether the arrivals look Poisson, and whether they look steady."""
        poisson = none_rejects((self.poisson_p,), significance)
        return poisson, none_rejects((self.steady_p(poisson),), significance)

    def values(self, significance: float) -> Values:
        poisson, steady = self.verdicts(significance)
        peak_rate = self.peak.arrivals / self.peak.length
        return {
            measures.COUNT: self.size,
            measures.RATE: self.rate,
            measures.SPAN: self.span,
            measures.RESOLUTION: self.resolution or None,
            measures.BUSY_HOUR: self.clock(self.peak_over(HOUR).start) if self.hourly else None,
            measures.PEAK_START: self.clock(self.peak.start),
            measures.PEAK_WINDOW: self.peak.length,
            measures.PEAK_COUNT: self.peak.arrivals,
            measures.PEAK_RATE: peak_rate,
            measures.PEAK_TO_MEAN: peak_rate / self.rate,
            measures.GAP_CV: self.cv,
            measures.DISPERSION: self.dispersion,
            measures.POISSON: poisson,
            measures.POISSON_P: reported(self.poisson_p),
            measures.STEADY: steady,
            measures.STEADY_P: reported(self.steady_p(poisson)),
            **self.independence.values(significance),
        }

    def clock(self, time: float) -> str:
        """A time after the first arrival, as the log's clock showed it, or else as time elapsed."""
        if self.stamps.calendar is None:
            elapsed = timedelta(seconds=round(min(time, 1e13))) if self.in_seconds else f"{time:g}"
            return f"{elapsed} after the first arrival"
        moment = self.stamps.local(self.first + time)
        return moment.isoformat(" ", "seconds")[0 if self.stamps.calendar == "dates" else 11 :]

    def peak_over(self, length: float) -> Peak:
        """The busiest window of the given length, rounded to whole ticks."""
        if self.resolution:  # A whole number of ticks, or the count would cover more than it says.
            length = float(f"{max(1, round(length / self.resolution)) * self.resolution:.15g}")
        if length not in self._peaks:
            start, count = busiest_window(self.times, length, self.resolution)
            first, last = np.searchsorted(self._gap_times, [start, start + length])
            gaps = np.diff(self._gap_times[first:last])
            self._peaks[length] = Peak(start, length, count, _cv(gaps))
        return self._peaks[length]
