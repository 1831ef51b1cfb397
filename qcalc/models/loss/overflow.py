"""An overflow route: trunks that take the calls which other trunk groups have blocked.

Such traffic comes in bursts, so Erlang B is too low for it. Behind one primary group of n trunks,
c more block exactly B(n + c, A) / B(n, A). Several groups are replaced by the one group whose
overflow has the same mean and variance (the equivalent random method; Wilkinson, 1956).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from qcalc.core.limits import Limit
from qcalc.models.loss.erlang_b import blocking
from qcalc.numerics.search import last_at_most_zero, log_ratio

LOAD = Limit("erlangs or trunks in the groups that overflow to a route", 10**6)

_NEGLIGIBLE = 1e-17
_SMALLEST_GAMMA = 1e-250


class Primary(NamedTuple):
    """A trunk group that is tried first. Traffic offered directly is a group with no trunks."""

    load: float
    trunks: float


class Overflow(NamedTuple):
    """The traffic that reaches a route, and the one group whose overflow is like it."""

    load: float
    peakedness: float
    equivalent: Primary

    def blocking(self, trunks: int) -> float:
        """The share of this traffic that the route's trunks block."""
        load, before = self.equivalent
        return min(1.0, load * _blocking(load, before + trunks) / self.load) if self.load else 0.0


def _weights_by_idle_trunks(load: float, trunks: float) -> list[float]:
    """P(k trunks are idle) / P(none is), for k from 0. The load must be above the trunks."""
    weights = [1.0]
    while weights[-1] > _NEGLIGIBLE:
        weights.append(weights[-1] * max(0.0, trunks - len(weights) + 1) / load)
    return weights


def _blocking(load: float, trunks: float) -> float:
    """Erlang B for any real number of trunks: A^x e^−A / Γ(x + 1, A)."""
    if trunks == int(trunks):
        return blocking(load, int(trunks))
    from scipy.special import gammaincc

    if (tail := float(gammaincc(trunks + 1, load))) < _SMALLEST_GAMMA:
        return 1 / math.fsum(_weights_by_idle_trunks(load, trunks))
    return math.exp(trunks * math.log(load) - load - math.lgamma(trunks + 1) - math.log(tail))


def _of_one(group: Primary) -> Overflow:
    """Riordan's formula: the peakedness is 1 − M + A / (1 + idle trunks)."""
    load, trunks = group
    mean = load * _blocking(load, trunks)
    if load <= trunks:
        return Overflow(mean, 1 - mean + load / (1 + trunks - load + mean), group)
    weights = _weights_by_idle_trunks(load, trunks)  # In overload, the subtraction loses digits.
    idle = math.fsum(count * weight for count, weight in enumerate(weights)) / math.fsum(weights)
    return Overflow(mean, 1 + (trunks - idle - mean * idle) / (1 + idle), group)


def overflow(groups: Sequence[Primary]) -> Overflow:
    """The traffic that some groups pass on together.

    >>> [round(each, 4) for each in overflow([Primary(20, 20)])[:2]]
    [3.1778, 2.6093]
    """
    LOAD.check(max(map(sum, zip(*groups, strict=True))))
    parts = [part for part in map(_of_one, groups) if part.load]
    if len(parts) < 2:
        return parts[0] if parts else Overflow(0.0, 1.0, groups[0])
    mean = math.fsum(part.load for part in parts)
    burst = math.fsum(part.load * (part.peakedness - 1) for part in parts) / mean

    def trunks_for(load: float) -> float:
        """Riordan's formula, solved for the trunks."""
        return max(0.0, load - mean - 1 + load / (mean + burst))

    def shortfall(load: float) -> float:
        return log_ratio(mean, load * _blocking(load, trunks_for(load)))

    least = (mean + 1) * (mean + burst) / (mean + burst + 1)  # The load that goes with no trunks.
    load = least + last_at_most_zero(lambda more: shortfall(least + more), 1 + mean * burst, 1e-12)
    return Overflow(mean, 1 + burst, Primary(load, trunks_for(load)))
