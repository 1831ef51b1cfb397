"""A time that takes one of a list of values."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from qcalc.distributions.base import Atoms, Distribution, Floats

# Shares are summed in floating point, and 60% of the draws must still reach the 60th percentile.
_ROUNDING = 1e-13


class Discrete(Distribution):
    """Distinct `times` in increasing order, each with its probability in `shares`.

    It is built from times in any order, such as the rows of a log, with weights in any unit
    (equal, if none are given). Pass the `mean` when it is known exactly.

    >>> Discrete([1, 6, 1, 2]).quantile(0.75)
    2.0
    """

    family = "discrete"

    def __init__(
        self, times: ArrayLike, weights: ArrayLike | None = None, mean: Fraction | None = None
    ) -> None:
        self.times: Floats
        self.times, places = np.unique(np.asarray(times, dtype=float), return_inverse=True)
        totals = np.bincount(places, None if weights is None else np.asarray(weights, dtype=float))
        self.times, totals = self.times[totals > 0], totals[totals > 0]
        total = float(totals.sum())
        self.shares: Floats = totals / total
        self.mean = mean or Fraction(float(totals @ self.times)) / Fraction(total)
        spread = float(self.shares @ (self.times / float(self.mean) - 1) ** 2)
        self.scv = spread if len(self.times) > 1 else 0.0
        # Entry i is for a time that the first i atoms are at or below.
        self._below = np.minimum(1, np.append(0, totals.cumsum() / total))
        self._above = np.minimum(1, np.append(totals[::-1].cumsum()[::-1] / total, 0))
        self._below[-1] = self._above[0] = 1

    @classmethod
    def exactly(cls, shares: Sequence[Fraction], times: Sequence[Fraction]) -> Self:
        """From exact shares that add up to 1, keeping the mean exact."""
        mean = sum((share * time for share, time in zip(shares, times, strict=True)), Fraction())
        return cls([float(time) for time in times], [float(share) for share in shares], mean)

    @property
    def third_moment(self) -> float:
        return float(self.shares @ self.times**3)

    @property
    def support(self) -> tuple[float, float]:
        return float(self.times[0]), float(self.times[-1])

    @property
    def entropy(self) -> float:
        return abs(float(self.shares @ np.log(self.shares)))

    def _reached(self, time: float) -> int:
        return int(self.times.searchsorted(time, "right"))

    def tail(self, time: float) -> float:
        return float(self._above[self._reached(time)])

    def cdf(self, time: float) -> float:
        return float(self._below[self._reached(time)])

    def excess(self, time: float) -> float:
        first = self._reached(time)
        return float(self.shares[first:] @ (self.times[first:] - time))

    def quantile(self, share: float | Fraction) -> float:
        if share < 0.5:
            place = self._below[1:].searchsorted(float(share) * (1 - _ROUNDING))
        else:
            place = (-self._above[1:]).searchsorted(-float(1 - share) * (1 + _ROUNDING))
        return float(self.times[place])

    def scaled(self, factor: Fraction) -> Self:
        twin = copy(self)
        twin.times, twin.mean = self.times * float(factor), self.mean * factor
        return twin

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return self.times[self._below[1:].searchsorted(generator.random(count), "right")]

    def atoms(self, marks: Floats) -> Atoms:
        return Atoms(self.times, self.shares)
