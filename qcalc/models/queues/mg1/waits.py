"""The whole distribution of the wait and the response in M/G/1, first come, first served.

By Pollaczek and Khinchine the wait is a sum of N residual service times, with P(N = n) =
(1 − ρ) × ρ^n. Vacations add a residual vacation. The first terms hold every jump and the sharpest
kinks, and are known exactly; only the smoother rest is found by inverting its transform.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.extras import Extras
from qcalc.core.measures import Measure
from qcalc.distributions.base import Continuous, Distribution
from qcalc.distributions.spectrum import Transform, spectrum
from qcalc.numerics.inversion import TERMS, Band, Complexes, Inverse, InvertedValue
from qcalc.numerics.search import last_at_most_zero, log_ratio, shrink_bracket

PROMISED_ERROR = 1e-5
LONGEST = 1e60  # in mean service times; the tail of the service time underflows soon after

_TOLERANCE = 1e-7
_SHORTEST = 1e-30
_ALIASING = 1e-9  # the relative error that later periods can leave in a function that grows


class Computed(NamedTuple):
    """A value, and whether its estimated relative error is within PROMISED_ERROR."""

    value: float
    accurate: bool = True


class ClosedFormPart(NamedTuple):
    """The part of a distribution known in closed form: its mass above and at or below a time."""

    above: Callable[[float], float]
    below: Callable[[float], float]


def without_waiting(service: Distribution, chance: float) -> ClosedFormPart:
    """The part of the response time that belongs to arrivals who start service at once."""
    return ClosedFormPart(lambda t: chance * service.tail(t), lambda t: chance * service.cdf(t))


class DelayTransform:
    """A delay's distribution: a closed-form part, plus `weight` times the inverse of `rest`."""

    def __init__(
        self,
        known: ClosedFormPart,
        weight: float,
        rest: Callable[[Band], Transform],
        parts: list[Distribution],
        typical: float,
    ) -> None:
        def below(band: Band) -> Complexes:
            return rest(band).density / band.points

        self._known, self._weight, self._typical = known, weight, typical
        self._above, self._below = Inverse(lambda band: rest(band).tail), Inverse(below)
        means = [float(part.mean) for part in parts]
        self._shortest, self._longest = min(means) * _SHORTEST, max(means) * LONGEST
        # Atoms cause fine ripples, which two short series could both miss and so still agree.
        self._first_level = 1 if all(isinstance(part, Continuous) for part in parts) else 2

    def _share(self, time: float, above: bool, level: int) -> InvertedValue:
        known = self._known.above(time) if above else self._known.below(time)
        if time < self._shortest or not self._weight:
            return InvertedValue(known + self._weight if above else known)
        rest = (self._above if above else self._below).at(min(time, self._longest), level)
        value, truncation, noise = (self._weight * part for part in rest)
        noise += _ALIASING * value
        return InvertedValue(known + min(value, self._weight), truncation, noise)

    def roughly_above(self, time: float) -> float:
        """P(T > time), accurate enough for a chart; 0 where it is below its error."""
        found = self._share(time, True, 1)
        return min(1.0, found.value) if found.value > found.error else 0.0

    def share(self, time: float, above: bool) -> Computed:
        """P(T > time) or P(T ≤ time)."""
        for level in range(self._first_level, len(TERMS)):
            found = self._share(time, above, level)
            if found.value > 0.5:  # The other side has the smaller error.
                other = self._share(time, not above, level)
                found = other._replace(value=1 - other.value)
            if found.truncation <= max(_TOLERANCE / 10 * found.value, 4 * found.noise):
                break
        accurate = found.error <= PROMISED_ERROR * found.value and time <= self._longest
        return Computed(min(1.0, max(0.0, found.value)), accurate)

    def quantile(self, share: Fraction) -> Computed:
        """The least time with P(T ≤ time) ≥ share; infinity when that is past LONGEST."""
        above = share > 0.5
        target, sign = (float(1 - share), -1) if above else (float(share), 1)
        if sign * (self._share(0, above, 1).value - target) >= -1e-15 * target:
            return Computed(0.0)

        def overshoot(time: float, level: int) -> float:
            return sign * log_ratio(self._share(time, above, level).value, target)

        def is_within(time: float, level: int, error: float) -> bool:
            """Whether the quantile is within a relative `error`, allowing for series error."""
            early, late = (self._share(time * (1 + side * error), above, level) for side in (-1, 1))
            return sign * (early.value - target) < -early.error and (
                sign * (late.value - target) > late.error
            )

        time = last_at_most_zero(lambda time: overshoot(time, 1), self._typical)
        if not self._shortest * _SHORTEST < time < math.inf:
            return Computed(time, time < math.inf)
        for level in range(self._first_level, len(TERMS)):
            if level > 1:
                time = _root_near(partial(overshoot, level=level), time)
            found = self._share(time, above, level)
            if found.truncation <= 4 * found.noise or is_within(time, level, _TOLERANCE):
                break
        return Computed(time, is_within(time, level, PROMISED_ERROR))


def _root_near(increasing: Callable[[float], float], guess: float) -> float:
    """A root near `guess`. Narrow brackets go first, since each new octave costs a transform."""
    for margin in (1e-5, 1e-3, 3e-2):
        low, high = guess * (1 - margin), guess * (1 + margin)
        if increasing(low) <= 0 < increasing(high):
            return shrink_bracket(increasing, low, high)[0]
    return last_at_most_zero(increasing, guess)


class Delays:
    """The distributions of the wait and the response of one stable queue."""

    def __init__(
        self, load: Fraction, service: Distribution, vacation: Distribution | None
    ) -> None:
        self._service, self._vacation = service, vacation
        self._busy = busy = float(load)
        idle = float(1 - load)
        parts = [service, vacation] if vacation else [service]
        typical = sum(float(part.mean) for part in parts) / idle
        away = vacation or service

        def left(time: float) -> float:
            return min(1.0, away.excess(time) / float(away.mean)) if time else 1.0

        # These must not refer to self: a cycle would keep megabytes alive in each row of a sweep.
        def delayed(band: Band) -> Transform:
            """The wait of an arrival that finds the server busy, with no vacations."""
            residual = spectrum(service, band).residual
            divisor = idle + busy * band.points * residual.tail
            return Transform(idle * residual.density / divisor, residual.tail / divisor)

        def before_service(band: Band) -> Transform:
            wait = delayed(band)
            if vacation is None:
                return wait
            queued = Transform(idle + busy * wait.density, busy * wait.tail)
            return queued.plus(spectrum(vacation, band).residual)

        at_zero, once = (0.0, idle) if vacation else (idle, idle * busy)
        self.wait = DelayTransform(
            ClosedFormPart(
                lambda time: once * left(time), lambda time: at_zero + once * (1 - left(time))
            ),
            busy if vacation else busy * busy,
            lambda band: delayed(band).plus(spectrum(away, band).residual),
            parts,
            typical,
        )
        self.response = DelayTransform(
            without_waiting(service, at_zero),
            1.0 if vacation else busy,
            lambda band: before_service(band).plus(spectrum(service, band).whole),
            parts,
            typical,
        )

    def response_quantile(self, share: Fraction) -> Computed:
        if not self._busy and self._vacation is None:
            return Computed(self._service.quantile(share))
        return response_quantile(self._service, self.wait, self.response, share)


def shares_asked(
    service: Distribution, wait: DelayTransform, response: DelayTransform, extras: Extras
) -> dict[Measure, Computed]:
    """Of those admitted, the shares that `within`, `deadline` and `longer_than` ask for."""

    def in_all(time: Fraction, above: bool) -> Computed:
        if not service.is_deterministic:
            return response.share(float(time), above)
        if time < service.mean:
            return Computed(float(above))
        return wait.share(float(time - service.mean), above)

    found = {}
    if extras.deadline is not None:
        found[measures.ON_TIME] = in_all(extras.deadline, False)
    if extras.within is not None:
        found[measures.SERVICE_LEVEL] = wait.share(float(extras.within), False)
    if extras.longer_than is not None:
        found[measures.P_WAIT_LONGER] = wait.share(float(extras.longer_than), True)
        found[measures.P_RESPONSE_LONGER] = in_all(extras.longer_than, True)
    return found


def response_quantile(
    service: Distribution, wait: DelayTransform, response: DelayTransform, share: Fraction
) -> Computed:
    """A percentile of the response, which is exact when it falls on a service time's atom."""
    if service.is_deterministic:
        waited = wait.quantile(share)
        return waited._replace(value=waited.value + float(service.mean))
    found = response.quantile(share)
    if not isinstance(service, Continuous) and 0 < found.value < math.inf:
        before, after = (service.tail(found.value * (1 + side)) for side in (-1e-12, 1e-12))
        if before > after:
            atom = service.quantile(1 - Fraction((before + after) / 2))
            return found._replace(value=atom)
    return found
