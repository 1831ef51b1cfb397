"""The Poisson distribution of a count."""

import math
from fractions import Fraction

import numpy as np

from qcalc.core.errors import InputError
from qcalc.distributions.base import Distribution
from qcalc.distributions.discrete import Discrete
from qcalc.distributions.keys import POISSON_IS_A_COUNT


class Poisson(Discrete):
    """k with probability m^k × exp(−m) / k!, from k = 0 on.

    The probabilities come from a recurrence outwards from the mode, so that none overflows.

    >>> round(Poisson(Fraction(3)).cdf(2), 10)
    0.4231900811
    """

    family = "poisson"

    def __init__(self, mean: Fraction) -> None:
        mode = math.floor(mean)
        # Further from the mode than this, a float cannot tell a chance from zero.
        reach = int(40 * math.sqrt(mean)) + 200
        up = np.arange(mode + 1, mode + reach + 1)
        down = np.arange(mode - 1, max(0, mode - reach) - 1, -1)
        above, below = float(mean) / up, (down + 1) / float(mean)
        super().__init__(np.r_[down, mode, up], np.r_[below.cumprod(), 1, above.cumprod()], mean)
        self.exact_scv = 1 / mean
        self.scv = float(self.exact_scv)

    @property
    def variance(self) -> float:
        return float(self.mean)

    @property
    def skewness(self) -> float:
        return self.cv

    @property
    def is_time(self) -> bool:
        """Whoever writes poisson for a time almost always means exponential times."""
        return False

    def as_time(self) -> Distribution:
        raise InputError(POISSON_IS_A_COUNT)
