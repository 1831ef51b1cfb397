"""The distribution of a set of observed times."""

from fractions import Fraction

import numpy as np

from qcalc.distributions.atoms import Floats
from qcalc.distributions.base import RowOrder
from qcalc.distributions.discrete import Discrete

_MOST_SUMMED_EXACTLY = 10_000


class Empirical(Discrete):
    """A distribution in which each observation is equally likely.

    The mean of short decimals is exact, so that a load of exactly 1 is seen as such.

    >>> Empirical(np.array([0.1, 0.1, 0.2, 0.6])).mean
    Fraction(1, 4)
    """

    family = "empirical"

    def __init__(self, observed: Floats, order: RowOrder | None = None) -> None:
        self.order = order
        times, counts = np.unique(observed, return_counts=True)
        mean = None
        if len(times) <= _MOST_SUMMED_EXACTLY:
            pairs = zip(times.tolist(), counts.tolist(), strict=True)
            mean = Fraction(sum(Fraction(f"{time:.15g}") * count for time, count in pairs))
            mean /= len(observed)
        super().__init__(times, counts, mean)

    def run_from(self, share: float) -> Floats:
        assert self.order is not None
        places, run, _ = self.order
        first = int(share * len(places))
        return self.times[places.take(np.arange(first, first + run), mode="wrap")]
