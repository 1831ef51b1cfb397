"""The exponential distribution."""

from fractions import Fraction

from qcalc.distributions.base import Distribution


class Exponential(Distribution):
    """The memoryless time."""

    def __init__(self, mean: Fraction) -> None:
        self._mean = mean

    @property
    def mean(self) -> Fraction:
        return self._mean

    @property
    def scv(self) -> float:
        return 1.0

    @property
    def is_exponential(self) -> bool:
        return True
