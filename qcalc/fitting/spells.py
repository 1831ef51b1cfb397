"""Whether the long or the short times of a log come in spells, which lengthens the queues.

The index of dispersion for intervals (Sriram and Whitt, 1986) is the variance of the sum of L
consecutive times, over what it would be if they were independent. In heavy traffic it multiplies
their squared cv in the mean wait.
"""

import math

import numpy as np

from qcalc.distributions.atoms import Floats
from qcalc.distributions.base import RowOrder
from qcalc.numerics import poisson

_SIGNIFICANCE = 0.001
_LEAST_DISPERSION, _STANDARD_ERRORS = 1.2, 3
_FEWEST_WINDOWS, _MOST_SUMS = 10, 200_000
_LONG_SHARES, _NEAR = (0.02, 0.002), 4
# A run cuts the spells at its two ends, so it must be far longer than they are.
_LEAST_RUN, _SPELLS_A_RUN = 2000, 50


def dispersion(times: Floats) -> float:
    """The highest index of dispersion, for any window, that is well beyond chance; else 1."""
    sums, highest, window = np.append(0, (times / times.mean() - 1).cumsum()), 1.0, 2
    variance = float(np.var(times / times.mean()))
    while variance and window * _FEWEST_WINDOWS <= len(times):
        step = len(times) // _MOST_SUMS + 1
        index = float(np.mean((sums[window::step] - sums[:-window:step]) ** 2)) / window / variance
        if index > 1 + _STANDARD_ERRORS * math.sqrt(4 * window / (3 * len(times))):
            highest = max(highest, index)
        window *= 2
    return highest


def _longest_cluster(times: Floats, share: float) -> bool:
    """Whether the longest times follow one another more often than chance allows."""
    rows = np.flatnonzero(times > np.quantile(times, 1 - share))
    close = int(np.count_nonzero(np.diff(rows) <= _NEAR))
    expected = len(rows) ** 2 * _NEAR / len(times)
    return close > 1 and poisson.split(close - 1, expected)[1] < _SIGNIFICANCE


def _is_dependent(times: Floats) -> bool:
    """The tests of `fit`. They use ranks, which can miss a few spells of rare long times."""
    if any(_longest_cluster(times, share) for share in _LONG_SHARES):
        return True
    from qcalc.fitting.independence import independence  # It imports SciPy.

    return independence(times).passes(_SIGNIFICANCE) is False


def is_sorted(times: Floats) -> bool:
    """Whether the times only rise or only fall, so that their order says nothing of the system."""
    steps = np.diff(times)
    return bool((steps >= 0).all() or (steps <= 0).all())


def order_to_keep(times: Floats) -> RowOrder | None:
    """How to draw times so that their spells are kept; None if they have none that matter.

    >>> slow = np.arange(8000) % 400 < 20
    >>> order_to_keep(1 + 9.0 * slow).run
    2000
    >>> order_to_keep(1 + 9.0 * np.random.default_rng(1).permutation(slow)) is None
    True
    """
    index = dispersion(times)
    if index < _LEAST_DISPERSION or not _is_dependent(times):
        return None
    run = min(len(times) // 2, max(_LEAST_RUN, round(_SPELLS_A_RUN * index)))
    return RowOrder(np.unique(times, return_inverse=True)[1].astype(np.int32), run, index)
