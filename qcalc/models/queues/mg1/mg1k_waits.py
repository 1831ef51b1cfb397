"""The whole distribution of the wait and the response in M/G/1/K, from their transforms.

An admitted arrival that finds j present waits for one residual service and j − 1 whole ones. With
R(j) = E[exp(−s × the residual); it finds j], B = E[exp(−s × a service)], z = 1 − s/λ, and a(j) the
share of services that start with j present,

    z·R(j) = R(j − 1) + a(j)·B − π(j − 1),    R(0) = 0.

Errors grow by 1/|z| a step, so where |z| is well below 1 the recursion is run down from the top:
R(K − 1) = Σ z^m × P(a service would end with K + m present, if the capacity were unlimited).
"""

from fractions import Fraction
from functools import cache, cached_property, partial

import numpy as np

from qcalc.core import measures
from qcalc.core.extras import Extras
from qcalc.core.measures import Measure
from qcalc.distributions.atoms import Floats
from qcalc.distributions.base import Distribution
from qcalc.distributions.events import events_during
from qcalc.distributions.spectrum import Transform, spectrum
from qcalc.models.queues.mg1.waits import (
    ClosedFormPart,
    Computed,
    DelayTransform,
    response_quantile,
    shares_asked,
    without_waiting,
)
from qcalc.numerics.inversion import Band, Complexes

_GROWTH = 100  # The most by which the upward recursion may magnify an error.
_TERMS_A_PLACE = 9  # 100^−9 is below the last digit of a float.
_PERIODS = 1.5  # B must agree with π to the last digit, so its far tail is resolved too.
_LEAST_SHARE = 1e-6  # The error is absolute, so a smaller share may not have five digits.


class _Delayed:
    """The transform of the wait of those who find the server busy."""

    def __init__(self, rate: float, service: Distribution, found: Floats) -> None:
        self._rate, self._service, self._found = rate, service, found
        self._starts = np.r_[0.0, found[0] + found[1], found[2:]]

    @cached_property
    def _overflows(self) -> Floats:
        """The chance that a service would end with K, K + 1, … present."""
        capacity = len(self._found)
        count = (_TERMS_A_PLACE + 1) * capacity
        arrivals = events_during(self._service, self._rate, count).exactly
        return np.convolve(self._starts, arrivals)[capacity:count]

    def _upward(self, z: Complexes, whole: Complexes) -> Complexes:
        residual, total, power = np.zeros_like(z), np.zeros_like(z), np.ones_like(z)
        for present in range(1, len(self._found)):
            residual = (residual + self._starts[present] * whole - self._found[present - 1]) / z
            total += residual * power
            power *= whole
        return total

    def _downward(self, z: Complexes, whole: Complexes) -> Complexes:
        residual, total = np.polyval(self._overflows[::-1], z), np.zeros_like(z)
        for present in range(len(self._found) - 1, 0, -1):
            total = total * whole + residual
            residual = z * residual - self._starts[present] * whole + self._found[present - 1]
        return total

    def transform(self, band: Band) -> Transform:
        whole = spectrum(self._service, band, _PERIODS).whole.density
        z = 1 - band.points / (self._rate * band.period)
        inside = abs(z) < _GROWTH ** (-1 / len(self._found))
        density = np.empty_like(z)
        for where, recursion in ((inside, self._downward), (~inside, self._upward)):
            if where.any():
                density[where] = recursion(z[where], whole[where]) / self._found[1:].sum()
        return Transform(density, (1 - density) / band.points)


def tails(
    rate: float, service: Distribution, found: Floats, extras: Extras
) -> dict[Measure, Computed]:
    """The percentiles and service level of admitted arrivals; `found` is π."""
    delayed, at_once = cache(_Delayed(rate, service, found).transform), float(found[0])
    weight = float(found[1:].sum())
    typical = float(service.mean) * (1 + float(np.arange(len(found)) @ found))
    wait = DelayTransform(
        ClosedFormPart(lambda _: 0.0, lambda _: at_once), weight, delayed, [service], typical
    )
    response = DelayTransform(
        without_waiting(service, at_once),
        weight,
        lambda band: delayed(band).plus(spectrum(service, band, _PERIODS).whole),
        [service],
        typical,
    )

    def flagged(value: Computed, share: float | Fraction) -> Computed:
        return value._replace(accurate=value.accurate and share >= _LEAST_SHARE * weight)

    values = shares_asked(service, wait, response, extras)
    for name, each in values.items():
        is_closed_form = name is measures.SERVICE_LEVEL and not extras.within
        values[name] = flagged(each, 1 if is_closed_form else each.value)
    in_all = partial(response_quantile, service, wait, response)
    for of, quantile in (("wait", wait.quantile), ("response", in_all)):
        for percent in extras.percentiles:
            share = percent / 100
            value = flagged(quantile(share), min(share, 1 - share))
            values[measures.percentile(of, percent)] = value
    return values
