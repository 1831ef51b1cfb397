"""How far the real times may be from those of a log, given its length.

In a resample of n rows, the share of the log above the k-th longest has a beta distribution, so
the bootstrap's bound on each row needs no random draws. Every row is moved to its bound, and keeps
its place in the log. A resample holds nothing longer than the log does, so the few bounds past the
longest row come from a lognormal fitted to the tail.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from qcalc.core.errors import quote
from qcalc.core.figures import counted, percentage
from qcalc.core.options import Adjustable, Uncertainty
from qcalc.distributions.atoms import Floats
from qcalc.distributions.base import Distribution
from qcalc.distributions.empirical import Empirical
from qcalc.distributions.specification import BuiltForm
from qcalc.numerics.normal import normal_score

_FEWEST_BEYOND = 3  # The rule of three: n rows may well hold none of a share of 3 / n.
_MOST_MOVED = 1_000_000  # A longer log is stood for by this many of its quantiles.
_LONG_LOG, _RISK_WHEN_LONG, _RISK_POWER = 20_000, 0.2, 0.35
_LEAST_RANK = 0.02
_TOP_ROWS, _MOST_STEEPER = 10, 4
_MOST_TIMES_LONGER = 1000


def _risk(rows: int) -> float:
    """The chance that a row's bound is passed. Resampling understates the error of a short log.

    The bounds are all applied at once, so the risk to a whole answer is much smaller.
    """
    return float(_RISK_WHEN_LONG * min(1, rows / _LONG_LOG) ** _RISK_POWER)


def _tail_line(ordered: Floats, count: int) -> tuple[float, float]:
    """The σ and μ of the lognormal through the longest rows; flat if too few are above zero."""
    top = ordered[-count:][ordered[-count:] > 0]
    if len(top) < 2:
        return 0.0, math.log(ordered[-1])
    scores = [-normal_score(rank / (len(ordered) + 1)) for rank in range(len(top), 0, -1)]
    sigma, mu = np.polyfit(scores, np.log(top), 1)
    return float(sigma), float(mu)


def _past_the_longest(ordered: Floats, ranks: Floats) -> Floats:
    """The times at ranks under 1, along the lognormal of the tail.

    The very longest rows keep that line in check. Under a timeout they are alike, and the tail has
    an end; with a few slow requests among many fast ones, the line is too flat or too steep.
    """
    size = len(ordered)
    scores = -np.array([normal_score(rank / (size + 1)) for rank in [1, *ranks.tolist()]])
    sigma, mu = _tail_line(ordered, min(size // 2 + 1, int(3 * math.sqrt(size))))
    local = min(1.0, _tail_line(ordered, _TOP_ROWS)[0])
    steps = np.minimum(scores[1:] - scores[0], 1)
    least, most = local * steps, local * np.maximum(steps, _MOST_STEEPER * steps**2)
    found: Floats = np.exp(np.clip(mu + sigma * scores[1:] - math.log(ordered[-1]), least, most))
    return found * float(ordered[-1])


def bounds(ordered: Floats, rows: int, dispersion: float, upper: bool) -> Floats:
    """The upper or lower bound on each of some sorted times, from a log of so many rows."""
    size = len(ordered)
    ranks = np.arange(size, 0, -1.0)
    # The Wilson-Hilferty cube for the beta's quantile. Rows in spells count for less.
    spread = np.sqrt((1 - ranks / (size + 1)) * dispersion * size / rows / ranks) / 3
    score = normal_score(_risk(rows)) * (1 if upper else -1)
    moved = ranks * np.maximum((1 - spread**2 + score * spread) ** 3, _LEAST_RANK if upper else 1)
    found: Floats = np.interp(-moved, -ranks, ordered)
    beyond = np.flatnonzero(moved < 1)
    found[beyond] = _past_the_longest(ordered, moved[beyond])
    found.sort()
    return found


def _rounded(count: float) -> str:
    return f"{int(float(f'{count:.1g}' if count > 1000 else f'{count:.2g}')):,}"


class ShortLog(Uncertainty):
    """A log is a sample. With a `mean`, the user has set that, and only the shape is in doubt."""

    def __init__(self, name: str, rows: int, distribution: Distribution) -> None:
        self.form: Callable[[Distribution], Adjustable] = BuiltForm
        """Makes an input of the times at a bound."""
        self._name, self._rows, self._distribution = name, rows, distribution
        self.finest = _FEWEST_BEYOND / rows
        self.mean: Fraction | None = None
        self._bounded: dict[bool, Distribution] = {}

    def _bound(self, upper: bool) -> Distribution:
        order = self._distribution.order
        size = self._rows if order else min(self._rows, _MOST_MOVED)
        ordered = self._distribution.quantiles((np.arange(size) + 0.5) / size)
        if not ordered[-1]:
            return self._distribution
        moved = bounds(ordered, self._rows, order.dispersion if order else 1.0, upper)
        if not moved[-1]:
            return self._distribution
        if order is None:
            return Empirical(moved)
        places = np.empty_like(order.places)
        places[order.places.argsort(kind="stable")] = np.unique(moved, return_inverse=True)[1]
        return Empirical(moved, order._replace(places=places))

    def stressed(self, longer: bool) -> Adjustable:
        if longer not in self._bounded:
            self._bounded[longer] = self._bound(longer)
        found = self._bounded[longer]
        return self.form(found.with_mean(self.mean) if self.mean else found)

    def _opening(self) -> str:
        return (
            f"The log is too short to decide: {quote(self._name)} has {counted(self._rows, 'row')}"
        )

    def too_fine(self, share: float) -> str:
        return (
            f"{self._opening()}, and the answer depends on the slowest {percentage(share)} of "
            f"requests. About {_rounded(10 * _FEWEST_BEYOND / share)} rows would be enough."
        )

    def overturned(self, outcome: str, overshoot: float) -> str:
        # An error falls as the square root of the rows, and more slowly in a long tail.
        times = 2 * overshoot**2
        remedy = (
            "The margin is too narrow even for a much longer log. Widen the margin, or solve with "
            "`strict`."
        )
        if times <= _MOST_TIMES_LONGER:
            remedy = (
                f"About {_rounded(times * self._rows)} rows would be enough, or widen the margin."
            )
        return f"{self._opening()}, and with another sample of the same size, {outcome}. {remedy}"
