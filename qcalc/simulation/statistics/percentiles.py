"""Percentiles, with intervals, from the histograms of independent batches.

The interval inverts those of the tail probabilities P(X > t) (Woodruff, 1952), so it needs no
estimate of a density.
"""

import math
from fractions import Fraction

import numpy as np

from qcalc.core.measures import share_beyond
from qcalc.simulation.kernels.layout import Records
from qcalc.simulation.statistics.histogram import Bins
from qcalc.simulation.statistics.intervals import Estimate, Estimator

_ATOM = 2


class PercentileEstimator:
    """The interval of percentile p holds each time t whose interval for P(X > t) holds 1 − p.

    So it has no upper end until the run has sampled beyond the percentile.
    """

    def __init__(self, filled: Records, batches: int, bins: Bins, estimator: Estimator) -> None:
        self._used, column = np.unique(filled["bin"].astype(np.int64), return_inverse=True)
        width = len(self._used)
        cells = filled["batch"].astype(np.int64) * width + column
        counts = np.bincount(cells, filled["count"], batches * width).reshape(batches, width)
        self._counts, totals = counts.sum(axis=0), counts.sum(axis=1)
        self._sums = np.bincount(column, filled["sum"], width)
        self._up_to = self._counts.cumsum()
        self._starts, self._ends = bins.edges(self._used)
        self._beyond = None
        if np.count_nonzero(totals) > 1:
            above = totals[:, None] - counts.cumsum(axis=1)
            self._beyond = estimator.shares(np.column_stack([totals, above]), totals)

    def _is_one_value(self, place: int) -> bool:
        """Whether a bin mostly holds one repeated time, so that its mean is the better estimate."""
        near = slice(max(place - 1, 0), place + 2)
        adjacent = abs(self._used[near] - self._used[place]) == 1
        return bool(self._counts[place] > _ATOM * self._counts[near][adjacent].sum())

    def at(self, percent: Fraction) -> Estimate:
        """The least time that so many percent of the customers did not exceed."""
        if not len(self._used):
            return Estimate(None)
        rank = math.ceil(percent * int(self._up_to[-1]) / 100)
        place = int(self._up_to.searchsorted(rank))
        count, start, end = self._counts[place], self._starts[place], self._ends[place]
        uniform = count == 1 or self._sums[place] == count * start
        if uniform or end == math.inf or self._is_one_value(place):
            # A long sum of equal times is off in its last digits.
            value = float(f"{self._sums[place] / count:.10g}")
        else:
            value = float(end - (end - start) * (self._up_to[place] - rank + 0.5) / count)
        if self._beyond is None:
            return Estimate(value, error=0.0 if uniform else math.inf)
        # Entry n is the chance of lying in bin n or above.
        least, most = self._beyond
        share = share_beyond(percent)
        doubtful = np.flatnonzero(least <= share)[0]
        possible = np.flatnonzero(most > share)[-1]
        low = float(self._starts[doubtful - 1]) if doubtful else 0.0
        high = float(self._ends[possible]) if possible < len(self._used) else math.inf
        return Estimate(value, min(low, value), max(high, value))
