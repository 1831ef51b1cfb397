"""One distribution, described: its moments and percentiles, and its figures at a time."""

import math
from collections.abc import Sequence
from fractions import Fraction

from qcalc.core import measures
from qcalc.core.exact import Exact
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.distributions.base import Distribution

SAMPLES = Limit("samples from a distribution", 1_000_000)

AT = Measure("at", "Time", "t", Dimension.TIME)
SURVIVAL = Measure("survival", "Chance of taking longer", "P(>t)", Dimension.FRACTION)
CDF = Measure("cdf", "Chance of being done", "F(t)", Dimension.FRACTION)
P_EXACTLY = Measure("p_exactly", "Chance of exactly that", "P(=t)", Dimension.FRACTION)
DENSITY = Measure("density", "Density", "f(t)", Dimension.RATE)
HAZARD = Measure("hazard", "Hazard", "h(t)", Dimension.RATE)
RESIDUAL_AT = Measure("mean_residual_life_at", "Mean left if not done", "e(t)", Dimension.TIME)
RENEWALS = Measure("renewals", "Mean renewals", "m(t)", Dimension.NUMBER)
VARIANCE = Measure("variance", "Variance", "Var", Dimension.TIME_SQUARED)
_SKEWNESS = Measure("skewness", "Skewness", "γ", Dimension.NUMBER)
RESIDUAL = Measure("mean_residual_life", "Mean residual life", "r", Dimension.TIME)
_ENTROPY = Measure("entropy", "Entropy (nats)", "H", Dimension.NUMBER)
DRAWS = Measure("samples", "Samples", "x", Dimension.TIME)

_RENEWAL_TOLERANCE = 1e-6


def distribution_figures(
    distribution: Distribution,
    percentiles: Sequence[Fraction] = (),
    at: Fraction | None = None,
    samples: int | None = None,
    seed: int = 1,
) -> tuple[Values, list[str]]:
    """A distribution's figures, and the names of those that are approximate.

    The figures at a time, and seeded samples, are included if asked for.

    >>> from qcalc.distributions.uniform import Uniform
    >>> distribution_figures(Uniform(Fraction(0), Fraction(6)))[0]["variance"]
    3.0
    """
    values, approximate = ({}, []) if at is None else _values_at(distribution, at)
    shares = {measures.percentile("", percent): percent / 100 for percent in percentiles}
    values |= {
        measures.MEAN: float(distribution.mean),
        measures.STDDEV: math.sqrt(distribution.variance),
        measures.CV: distribution.cv,
        **{name: distribution.quantile(share) for name, share in shares.items()},
        measures.SCV: distribution.scv,
        VARIANCE: distribution.variance,
        measures.SECOND_MOMENT: distribution.second_moment,
        _SKEWNESS: distribution.skewness if 0 < distribution.variance < math.inf else None,
        RESIDUAL: distribution.mean_residual if distribution.is_time else None,
        _ENTROPY: distribution.entropy,
    }
    if samples is not None:
        from numpy.random import default_rng

        values[DRAWS] = distribution.sample(default_rng(seed), samples).tolist()
    return values, approximate


def exact_moments(distribution: Distribution) -> Values:
    """The moments as fractions, where the family's scv is rational in its parameters."""
    if (scv := distribution.exact_scv) is None:
        return {}
    mean = distribution.mean
    return {
        measures.MEAN: Exact(mean),
        measures.SCV: Exact(scv),
        VARIANCE: Exact(scv * mean**2),
        measures.SECOND_MOMENT: Exact((1 + scv) * mean**2),
        RESIDUAL: Exact((1 + scv) * mean / 2) if distribution.is_time else None,
    }


def _values_at(distribution: Distribution, at: Fraction) -> tuple[Values, list[str]]:
    from qcalc.distributions.ageing import ageing
    from qcalc.distributions.renewal import Renewals

    time = float(at)
    density, hazard, remaining = ageing(distribution, time)
    renewals = Renewals(distribution.as_time()).by(at) if distribution.is_time else None
    values: Values = {
        CDF: distribution.cdf(time),
        SURVIVAL: distribution.tail(time),
        **({} if distribution.has_density else {P_EXACTLY: _atom(distribution, time)}),
        DENSITY: density,
        HAZARD: hazard,
        RESIDUAL_AT: remaining,
        RENEWALS: renewals.value if renewals else None,
    }
    inexact = renewals and renewals.error > _RENEWAL_TOLERANCE * renewals.value
    return values, [RENEWALS] if inexact else []


def _atom(distribution: Distribution, time: float) -> float:
    """The jump in the cdf at a time, from the cdf or the tail, whichever is smaller there."""
    if not time:
        return distribution.cdf(time)
    before = math.nextafter(time, 0)
    if (below := distribution.cdf(time)) < 0.5:
        whole, jump = below, below - distribution.cdf(before)
    else:
        whole = distribution.tail(before)
        jump = whole - distribution.tail(time)
    return jump if jump > 1e-12 * whole else 0.0
