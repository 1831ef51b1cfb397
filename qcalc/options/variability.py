"""The variability of service and arrivals, given as a distribution or as two moments."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError, quote
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.quantities import SECONDS, TIME_UNITS, Quantity
from qcalc.core.units import Units
from qcalc.distributions.base import Distribution
from qcalc.distributions.deterministic import Deterministic
from qcalc.distributions.exponential import Exponential
from qcalc.distributions.gamma import Gamma
from qcalc.distributions.keys import VARIATION
from qcalc.options import workload
from qcalc.planning.workload import Workload

_CV_KIND = kinds.real(Dimension.NUMBER, limit=VARIATION)


class _SquaredTime(kinds.Numeric[Fraction]):
    """The square of a time, such as 4min^2, or a bare number in a problem without units."""

    def parse(self, text: str, units: Units, where: str) -> Fraction:
        match = re.fullmatch(r"(.*[\d.]) ?([^\W\d²]+)(\^2|²|2)?", text)
        if not (match and match[2].lower() in TIME_UNITS):
            value = super().parse(text, units, where)
            if value and units.real:
                raise InputError(f"{where} {text} needs a unit, such as {text}s^2 or {text}min^2.")
            units.see(Quantity(value), Dimension.TIME, where, text)
            return value
        if not match[3]:
            raise InputError(f"{where} is the square of a time. Write {quote(f'{text}^2')}.")
        units.see_real(f"{where} {text}")
        square = SECONDS[TIME_UNITS[match[2].lower()]] ** 2
        return self.accept(super().parse(match[1], units, where) * square, where, text)


_SQUARED_TIME = _SquaredTime(Dimension.TIME_SQUARED, Fraction)
_SQUARED_TIME.metavar = "TIME^2"

CV = Option(
    measures.CV,
    _CV_KIND,
    "Coefficient of variation of the service time. It is the standard deviation divided by the "
    "mean: 0 for a constant time, and 1 for an exponential time.",
)
SCV = Option(measures.SCV, kinds.NUMBER, "The square of `cv`.")
STDDEV = Option(measures.STDDEV, kinds.TIME, "Standard deviation of the service time.")
VARIANCE = Option(
    Measure("variance", "Variance", "σ²", Dimension.TIME_SQUARED),
    _SQUARED_TIME,
    "Variance of the service time, such as 4min^2.",
)
SECOND_MOMENT = Option(
    measures.SECOND_MOMENT, _SQUARED_TIME, "Mean of the square of the service time."
)
ARRIVAL_STDDEV = Option(
    Measure("arrival_stddev", "Arrivals' standard deviation", "σa", Dimension.TIME),
    kinds.TIME,
    "Standard deviation of the time between arrivals.",
)
ARRIVAL_CV = Option(
    Measure("arrival_cv", "Arrival variation", "ca", Dimension.NUMBER),
    _CV_KIND,
    "Coefficient of variation of the time between arrivals. It is the standard deviation divided "
    "by the mean, and is 1 for Poisson arrivals.",
)
VACATION = Option(
    measures.VACATION,
    workload.DISTRIBUTION,
    "Distribution of the server's vacation time. The server takes a vacation whenever it finds "
    "nobody waiting.",
)

SERVICE_OPTIONS = (CV, SCV, STDDEV, VARIANCE, SECOND_MOMENT)
ARRIVAL_OPTIONS = (workload.ARRIVALS, ARRIVAL_CV, ARRIVAL_STDDEV)


class GivenDistribution(NamedTuple):
    """A distribution, and how much of it the user gave.

    When only two moments were given, `complete` is false and a gamma distribution stands in:
    whatever depends on more than its mean and scv is then approximate. `warnings` says so when
    nothing was given and an exponential was assumed.
    """

    distribution: Distribution
    complete: bool = True
    warnings: tuple[str, ...] = ()


def _two_moments(mean: Fraction, scv: Fraction) -> GivenDistribution:
    VARIATION.check(math.sqrt(scv), "Check the variability and its unit.")
    if not scv:
        return GivenDistribution(Deterministic(mean))
    return GivenDistribution(Gamma(mean, 1 / scv), complete=False)


def service(given: Given, work: Workload) -> GivenDistribution:
    """The service time's distribution; its mean is `work.service_time`."""
    mean = work.service_time
    if workload.SERVICE in given:
        given.refuse(*SERVICE_OPTIONS, because="`service` already says how variable the service is")
        return GivenDistribution(given[workload.SERVICE].build().with_mean(mean))
    spreads = given.among(*SERVICE_OPTIONS)
    if not spreads:
        warning = (
            "The service time is assumed to be exponential (cv 1). Give `cv`, or a distribution "
            "with `service`."
        )
        return GivenDistribution(Exponential(mean), warnings=(warning,))
    given.refuse(*spreads[1:], because=f"{spreads[0]} already gives the variability")
    (spread,) = spreads
    value = given[spread]
    if spread in (CV, SCV):
        return _two_moments(mean, value**2 if spread is CV else value)
    work.require_times(spread)
    variance = {STDDEV: value**2, VARIANCE: value, SECOND_MOMENT: value - mean**2}[spread]
    if variance < 0:
        raise InputError(
            "`second_moment` is below the square of the mean service time, {second_moment}, which "
            "no distribution allows. If it is the variance, give `variance`.",
            {measures.SECOND_MOMENT: float(mean**2)},
        )
    return _two_moments(mean, variance / mean**2)


def arrivals(given: Given, work: Workload) -> GivenDistribution:
    """The distribution of the time between arrivals. With no arrivals at all its mean is 1."""
    mean = 1 / (work.arrival_rate or Fraction(1))
    if workload.ARRIVALS in given:
        because = "`arrivals` already says how variable the arrivals are"
        given.refuse(ARRIVAL_CV, ARRIVAL_STDDEV, because=because)
        return GivenDistribution(given[workload.ARRIVALS].build().with_mean(mean))
    if ARRIVAL_STDDEV in given:
        given.refuse(ARRIVAL_CV, because="`arrival_stddev` already gives the variability")
        work.require_times(ARRIVAL_STDDEV)
        return _two_moments(mean, (given[ARRIVAL_STDDEV] / work.growth_factor / mean) ** 2)
    if ARRIVAL_CV in given:
        return _two_moments(mean, given[ARRIVAL_CV] ** 2)
    warning = (
        "The arrivals are assumed to be Poisson (cv 1). Give `arrival_cv`, or a distribution with "
        "`arrivals`."
    )
    return GivenDistribution(Exponential(mean), warnings=(warning,))
