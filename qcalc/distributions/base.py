"""The base classes of all distributions.

Moments, and most tails, need `math` alone; NumPy is imported only by what works on arrays.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

from qcalc.distributions.atoms import Atoms, Floats
from qcalc.numerics.search import last_at_most_zero, log_ratio

if TYPE_CHECKING:
    import numpy as np
    from numpy.random import Generator
    from numpy.typing import NDArray

_LARGEST_EXPONENT = 709.0
_NEGLIGIBLE = 1e-17


class RowOrder(NamedTuple):
    """The order of a log's rows, where it matters to a queue.

    `places` has each row's index among the distinct times. A simulation draws `run` consecutive
    rows at a time. `dispersion` is how much the order multiplies the variance of a long sum.
    """

    places: NDArray[np.int32]
    run: int
    dispersion: float


class AssumedTail(NamedTuple):
    """The `share` of the times that lie past the last percentile given, such as p99."""

    name: str
    share: Fraction
    has_mean: bool
    has_max: bool


class Distribution:
    """A distribution of a non-negative time with a positive mean, in seconds (or bare units).

    `mean` is exact where the parameters allow, so that a load of exactly 1 is seen as such. `scv`
    is the squared coefficient of variation, Var[X] / E[X]²; it may be infinite. `notes` list the
    assumptions made in building it from the user's input. Draws are independent, unless it is a
    log whose `order` is kept.
    """

    family: str
    mean: Fraction
    scv: float
    notes: tuple[str, ...] = ()
    order: RowOrder | None = None
    assumed_tail: AssumedTail | None = None

    @cached_property
    def exact_scv(self) -> Fraction | None:
        """The scv as a fraction, where it is rational in the parameters."""
        return None

    @property
    def is_time(self) -> bool:
        """Whether it can model a time. A normal that is often negative cannot."""
        return True

    def as_time(self) -> Distribution:
        """The form that a queue can use, in which no draw is negative."""
        return self

    @property
    def has_density(self) -> bool:
        """Whether it is continuous, with no atoms."""
        return False

    @property
    def is_exponential(self) -> bool:
        """Whether the Markovian formulas hold for it exactly."""
        return False

    @property
    def is_deterministic(self) -> bool:
        return self.scv == 0

    @property
    def cv(self) -> float:
        """The standard deviation over the mean."""
        return math.sqrt(self.scv)

    @property
    def variance(self) -> float:
        return self.scv * float(self.mean) ** 2

    @property
    def second_moment(self) -> float:
        return self.variance + float(self.mean) ** 2

    @property
    def third_moment(self) -> float:
        central = self.skewness * self.scv * self.cv
        return float(self.mean) ** 3 * (1 + 3 * self.scv + central)

    @property
    def skewness(self) -> float:
        """E[(X − mean)³] / σ³; 0 when nothing varies, and infinite when E[X³] is."""
        raise NotImplementedError

    @property
    def mean_residual(self) -> float:
        """E[X²] / (2 E[X]): the mean residual life seen at a random instant."""
        return (1 + self.scv) * float(self.mean) / 2

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest time."""
        return 0.0, math.inf

    @property
    def entropy(self) -> float | None:
        """In nats: differential for a density, with time in seconds, and Shannon's for atoms.

        A mixture of the two has none.
        """
        import numpy as np

        if not self.has_density:
            return None
        times, weights = self.atoms(np.array([self.quantile(1 - Fraction(1, 10**18))]))
        significant = (times > 0) & (weights > _NEGLIGIBLE)
        return -float(weights[significant] @ self.log_density(times[significant]))

    def log_density(self, times: Floats) -> Floats:
        """ln f at positive times within the support, where there is a density."""
        raise NotImplementedError

    def tail(self, time: float) -> float:
        """P(X > time), accurate even when it is tiny."""
        raise NotImplementedError

    def cdf(self, time: float) -> float:
        """P(X ≤ time), accurate even when it is tiny."""
        raise NotImplementedError

    def tails(self, times: Floats) -> tuple[Floats, Floats]:
        """The cdf and the tail at many times."""
        import numpy as np

        return np.array([*map(self.cdf, times)]), np.array([*map(self.tail, times)])

    def excess(self, time: float) -> float:
        """E[max(X − time, 0)], which is the integral of the tail from `time` on."""
        raise NotImplementedError

    def quantile(self, share: float | Fraction) -> float:
        """The least time with P(X ≤ time) ≥ share. A Fraction keeps the digits of 1 − share."""
        below, above = float(share), float(1 - share)

        def overshoot(time: float) -> float:
            if below < above:
                return log_ratio(self.cdf(time), below)
            return log_ratio(above, self.tail(time))

        return last_at_most_zero(overshoot, float(self.mean))

    def quantiles(self, shares: Floats) -> Floats:
        """The quantiles at an array of probabilities, accurate enough for sampling."""
        import numpy as np

        odds, log_times = self._odds_table
        return np.exp(np.interp(np.log(shares / (1 - shares)), odds, log_times))

    @cached_property
    def _odds_table(self) -> tuple[Floats, Floats]:
        """ln(cdf / tail) and ln t on a fine grid, for a family whose quantiles have no formula."""
        raise NotImplementedError

    def scaled(self, factor: Fraction) -> Self:
        """The distribution of factor × X."""
        raise NotImplementedError

    def with_mean(self, mean: Fraction) -> Self:
        """The same shape with another mean."""
        if mean == self.mean:
            return self
        result = self.scaled(mean / self.mean)
        result.exact_scv, result.notes = self.exact_scv, self.notes
        return result

    def sample(self, generator: Generator, count: int) -> Floats:
        return self.quantiles(generator.random(count))

    def run_from(self, share: float) -> Floats:
        """With an `order`, the run of rows that starts a share of the way in, wrapping round."""
        raise NotImplementedError

    def atoms(self, marks: Floats) -> Atoms:
        """Weighted times that give E[f(X)] to full precision, as a sum.

        Between neighbouring `marks`, which increase, f must be smooth and oscillate at most once.
        Beyond the last mark it must be linear.
        """
        raise NotImplementedError


class Continuous(Distribution):
    """A distribution with a density."""

    @property
    def has_density(self) -> bool:
        return True

    @cached_property
    def _odds_table(self) -> tuple[Floats, Floats]:
        from qcalc.distributions.quadrature import odds_table

        return odds_table(self)

    def atoms(self, marks: Floats) -> Atoms:
        from qcalc.distributions.quadrature import atoms_of

        return atoms_of(self, marks)


def exp_or_infinity(exponent: float) -> float:
    """e^x, or infinity where that would overflow."""
    return math.exp(exponent) if exponent < _LARGEST_EXPONENT else math.inf


def expm1_or_infinity(exponent: float) -> float:
    """e^x − 1, or infinity where that would overflow."""
    return math.expm1(exponent) if exponent < _LARGEST_EXPONENT else math.inf
