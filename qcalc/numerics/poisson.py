"""Poisson probabilities to nearly full precision at any size, with no powers or factorials."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache

_NEGLIGIBLE = 5e-17  # A term this much of a sum no longer changes it.
# Quadrature on a fixed grid costs as much as a series of about a thousand terms, and a series
# is longer than that only for a large count that is close to the mean.
_QUADRATURE_FROM, _QUADRATURE_WITHIN = 12_000, 0.04
_QUADRATURE_STEP = 0.1


def _log_shortfall(u: float) -> float:
    """u − ln(1 + u), without the cancellation near zero."""
    v = u / (2 + u)
    if abs(v) > 0.5:
        return u - math.log1p(u)
    total, power, odd = u * v, 2 * v, 1
    while True:
        power *= v * v
        odd += 2
        if total == (total := total - power / odd):
            return total


@lru_cache(maxsize=64)
def _stirling_error(n: float) -> float:
    """ln n! less Stirling's approximation to it."""
    if n < 16:
        return math.log(math.gamma(n + 1) / (n**n * math.sqrt(math.tau * n))) + n
    s = 1 / (n * n)
    return (1 / 12 - (1 / 360 - (1 / 1260 - (1 / 1680 - s / 1188) * s) * s) * s) / n


def _excess(mean: float | Fraction, count: int | Fraction) -> float:
    """mean − count, rounded only after the subtraction: far tails are sensitive to it."""
    top, bottom = mean.as_integer_ratio()
    return float((top - count * bottom) / bottom)


def log_probability(count: int | Fraction, mean: float | Fraction) -> float:
    """ln P(N = count), in saddle-point form (Loader, 2000). The count need not be whole."""
    if count == 0:
        return -float(mean)
    if count < 0 or not mean:
        return -math.inf
    excess, size = _excess(mean, count), float(count)
    if excess > -0.6 * size:
        deviance = size * _log_shortfall(excess / size)
    elif ratio := float(mean) / size:
        deviance = excess - size * math.log(ratio)
    else:
        return -math.inf
    return -deviance - _stirling_error(size) - math.log(math.tau * size) / 2


def probability(count: int, mean: float | Fraction) -> float:
    """P(N = count).

    >>> round(probability(2, 3.0), 12)
    0.224041807655
    """
    return math.exp(log_probability(count, mean))


@cache
def _quadrature_nodes() -> list[tuple[float, float]]:
    """A double-exponential rule (Takahasi and Mori, 1974) for O(e^−x) integrands on (0, ∞)."""
    grid = [step * _QUADRATURE_STEP for step in range(-39, 46)]
    nodes = [math.exp(s - math.exp(-s)) for s in grid]
    return [
        (x, x * (1 + math.exp(-s)) * _QUADRATURE_STEP) for s, x in zip(grid, nodes, strict=True)
    ]


def _integral(count: int, gap: float, sign: int) -> float:
    """∫ exp(−gap·u − count·(±u − ln(1 ± u))) du from zero, to which both series below are equal."""
    scale = 1 / (gap + math.sqrt(count))
    return scale * math.fsum(
        weight * math.exp(-gap * scale * x - count * _log_shortfall(sign * scale * x))
        for x, weight in _quadrature_nodes()
        if sign * scale * x > -1
    )


def odds_below(count: int, mean: float | Fraction) -> float:
    """P(N < count) / P(N = count), for a count at or below a positive mean."""
    size = float(mean)
    if count >= _QUADRATURE_FROM and size - count < _QUADRATURE_WITHIN * count:
        return count * _integral(count - 1, _excess(mean, count - 1), 1)
    total, term, k = 0.0, 1.0, float(count)
    while k > 0.0 and term >= _NEGLIGIBLE * total:
        term *= k / size
        total += term
        k -= 1.0
    return total


def odds_above(count: int, mean: float | Fraction) -> float:
    """P(N > count) / P(N = count), for a count at or above the mean."""
    size = float(mean)
    if count >= _QUADRATURE_FROM and count - size < _QUADRATURE_WITHIN * count:
        return size * _integral(count, -_excess(mean, count), -1)
    # Most of a long table's time is spent here, so each turn takes four terms, in floats alone.
    total, term, k = 0.0, 1.0, float(count)
    while term > _NEGLIGIBLE * total:
        total += (term := term * (size / (k + 1.0)))
        total += (term := term * (size / (k + 2.0)))
        total += (term := term * (size / (k + 3.0)))
        total += (term := term * (size / (k := k + 4.0)))
    return total


def split(count: int, mean: float | Fraction) -> tuple[float, float]:
    """P(N ≤ count) and P(N > count), each accurate even when it is tiny."""
    if count < 0:
        return 0.0, 1.0
    here = probability(count, mean)
    if _excess(mean, count) >= 1:
        at_most = here * (1 + odds_below(count, mean))
        return at_most, 1 - at_most
    if count < mean:
        above = probability(count + 1, mean) * (1 + odds_above(count + 1, mean))
    else:
        above = here and here * odds_above(count, mean)
    return 1 - above, above


def expectation(function: Callable[[int], float], mean: float) -> float:
    """E[f(N)] for 0 ≤ f ≤ 1, summed outwards from the mode, to about 1e-24."""
    mode = int(mean)
    peak = probability(mode, mean)
    total = peak * function(mode)
    weight, count = peak, mode
    while weight > 1e-25:
        count += 1
        weight *= mean / count
        total += weight * function(count)
    weight, count = peak, mode
    while count and weight > 1e-25:
        weight *= count / mean
        count -= 1
        total += weight * function(count)
    return total
