"""A distribution through given percentiles, as a dashboard or a histogram has them.

Between neighbouring points ln t is a straight line in the normal score of the share (log-probit
interpolation), so the percentiles of a lognormal give that lognormal back. The same line runs on
past the first and the last point. A given mean is met by exponential tilting: every piece keeps its
share, and each piece's μ moves by the same multiple of its σ.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from qcalc.core.errors import InputError
from qcalc.core.figures import figure
from qcalc.core.limits import Limit
from qcalc.distributions.atoms import Floats
from qcalc.distributions.base import AssumedTail, Distribution
from qcalc.distributions.deterministic import Deterministic
from qcalc.distributions.mixture import Mixture
from qcalc.distributions.truncated_lognormal import TruncatedLognormal
from qcalc.numerics.normal import normal_score
from qcalc.numerics.search import shrink_bracket

POINTS = Limit("percentiles or buckets that one distribution passes through", 2000)

_LEAST_SPAN = 0.3  # In normal scores. Closer points tell too little of the slope beyond them.
_MOST_SIGMA = 20.0  # A piece with a larger σ is as good as uniform in ln t.
_MOST_TILT = 256.0
_SAME_TIME = 1e-7
_SLOWER = 10


class PercentilePoint(NamedTuple):
    """A point of the cdf: P(X ≤ time) = share. Share 0 is the minimum, and 1 the maximum."""

    share: Fraction
    time: Fraction | float

    @property
    def name(self) -> str:
        """The key of the point, such as p99.9."""
        if self.share in (0, 1):
            return "max" if self.share else "min"
        return f"p{100 * float(self.share):.12g}"


class Percentiles(Mixture):
    """A mixture of pieces on consecutive intervals of time, built by `through`."""

    family = "percentiles"

    def quantile(self, share: float | Fraction) -> float:
        tops = list(accumulate(self.shares))
        place = bisect_left(tops, share)
        beyond = (tops[place] - Fraction(share)) / self.shares[place]
        part = self.parts[place]
        return part.quantile(1 - beyond) if beyond else part.support[1]

    def quantiles(self, shares: Floats) -> Floats:
        import numpy as np

        bottoms = np.cumsum([0, *self._chances[:-1]])
        places, times = bottoms.searchsorted(shares, "right") - 1, np.empty_like(shares)
        for place in np.flatnonzero(np.bincount(places)):
            own = places == place
            within = (shares[own] - bottoms[place]) / self._chances[place]
            times[own] = self.parts[place].quantiles(np.clip(within, 1e-16, 1 - 1e-16))
        return times


def through(
    points: Iterable[tuple[Fraction, Fraction | float]], mean: Fraction | None = None
) -> Percentiles:
    """The distribution through pairs of a share and a time, in any order, with this mean if given.

    Equal times make an atom, and equal shares an empty bucket.

    >>> through([(Fraction(1, 2), 20), (Fraction(99, 100), 300)]).quantile(Fraction(99, 100))
    300.0
    """
    known = sorted({PercentilePoint(*pair) for pair in points})
    POINTS.check(len(known), "Give fewer.")
    check_order(known)
    if not any(point.time for point in known if point.share):
        raise InputError("it needs a time above zero")
    edges = [PercentilePoint(Fraction(0), 0), *known, PercentilePoint(Fraction(1), math.inf)]
    spans = [(low, high) for low, high in pairwise(edges) if low.share < high.share]
    shares = [high.share - low.share for low, high in spans]
    inner = [point for point in known if 0 < point.share < 1 and point.time]
    pieces = [_piece(low, high, inner) for low, high in spans]
    made = Percentiles(shares, pieces if mean is None else _with_mean(shares, pieces, mean))
    made.mean = mean or made.mean
    made.notes = (_assumption(*spans[-1], mean),)
    last, end = spans[-1]
    if last.share and end.time > last.time * (1 + _SAME_TIME):
        has_max = math.isfinite(end.time)
        made.assumed_tail = AssumedTail(last.name, 1 - last.share, mean is not None, has_max)
    return made


def with_slower_tail(made: Distribution) -> Distribution:
    """A distribution through the same percentiles, with far longer times past the last.

    Half of those take ten times as long as the last percentile, or the max if that is less. Where
    the mean is known it is kept: fewer are that slow, and the rest are at the last percentile.
    """
    assert isinstance(made, Percentiles)
    assert made.assumed_tail is not None
    *body, tail = made.parts
    start = Fraction(tail.support[0])
    far = max(_SLOWER * start, 2 * tail.mean)
    if made.assumed_tail.has_max:
        far = min(far, Fraction(tail.support[1]))
    slow, rest = Fraction(1, 2), tail
    if made.assumed_tail.has_mean and 0 < start < tail.mean < far:
        slow, rest = (tail.mean - start) / (far - start), Deterministic(start)
    *shares, past = made.shares
    return Mixture([*shares, past * (1 - slow), past * slow], [*body, rest, Deterministic(far)])


def check_order(points: Sequence[PercentilePoint]) -> None:
    """Refuse points, sorted by share, whose times decrease."""
    for before, after in pairwise(points):
        if after.time < before.time:
            raise InputError(f"{after.name} must not be shorter than {before.name}")


def _slope(first: PercentilePoint, second: PercentilePoint) -> float:
    """The σ of the lognormal through two points."""
    scores = normal_score(second.share) - normal_score(first.share)
    return min(math.log(second.time / first.time) / scores, _MOST_SIGMA) if scores else _MOST_SIGMA


def _end_slope(inward: Sequence[PercentilePoint]) -> float | None:
    """The slope from the first of these points to the nearest that is clearly apart from it."""
    apart = [p for p in inward if p.time != inward[0].time and p.share != inward[0].share]
    for point in apart:
        span = abs(normal_score(point.share) - normal_score(inward[0].share))
        if span >= _LEAST_SPAN or point is apart[-1]:
            return _slope(inward[0], point)
    return None


def _piece(
    low: PercentilePoint, high: PercentilePoint, inner: Sequence[PercentilePoint]
) -> Distribution:
    """The distribution between two points. `inner` are the points with finite z and ln t."""
    if high.time <= low.time * (1 + _SAME_TIME):
        return Deterministic(Fraction(high.time))
    if low.share and low.time:
        anchor, sigma = low, _slope(low, high) if high.share < 1 else _end_slope(inner[::-1])
    elif high.share < 1:
        anchor, sigma = high, _end_slope(inner)
    else:
        anchor, sigma = PercentilePoint(Fraction(1, 2), (low.time + high.time) / 2), None
    if sigma is None and inner[:1] != inner[-1:] and (not low.time or math.isinf(high.time)):
        return Deterministic(Fraction(anchor.time))  # Every percentile is the same time.
    sigma = sigma or 1.0
    mu = math.log(anchor.time) - sigma * normal_score(anchor.share)
    return TruncatedLognormal(mu, sigma, float(low.time), float(high.time))


def _with_mean(
    shares: Sequence[Fraction], pieces: Sequence[Distribution], mean: Fraction
) -> list[Distribution]:
    def tilted(tilt: float) -> list[Distribution]:
        return [
            TruncatedLognormal(piece.mu + tilt * piece.sigma, piece.sigma, piece.low, piece.high)
            if isinstance(piece, TruncatedLognormal)
            else piece
            for piece in pieces
        ]

    def error(tilt: float) -> float:
        means = (p * float(piece.mean) for p, piece in zip(shares, tilted(tilt), strict=True))
        return math.log(math.fsum(means) / mean)

    if abs(untilted := error(0.0)) < 1e-12:
        return list(pieces)
    far = -math.copysign(1.0, untilted)
    while (left := error(far)) * untilted > 0:
        if abs(far) >= _MOST_TILT:
            way, bound = ("low", "more") if left > 0 else ("high", "less")
            raise InputError(
                f"its mean is too {way} for its percentiles, which need about "
                f"{figure(math.exp(left), 3)} times that or {bound}"
            )
        far *= 2
    return (
        tilted(shrink_bracket(error, min(0.0, far), max(0.0, far), 1e-13)[0])
        if left
        else tilted(far)
    )


def _assumption(last: PercentilePoint, end: PercentilePoint, mean: Fraction | None) -> str:
    if end.time <= last.time * (1 + _SAME_TIME) or not last.share:
        return "Between the percentiles, the times are taken to be lognormal."
    shifted = "" if mean is None else ", shifted to meet the mean"
    return (
        f"Past {last.name}, the times are assumed to go on as the lognormal through the last "
        f"percentiles does{shifted}, "
        f"{'without end' if math.isinf(end.time) else 'up to the max'}. Rarer, slower ones would "
        f"lengthen waits; to allow for them, give "
        f"{'the mean or ' if mean is None else ''}a higher percentile."
    )
