"""How variable the service and the arrivals are: a whole distribution, or just two moments."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.distributions.base import Distribution
from qcalc.distributions.deterministic import Deterministic
from qcalc.distributions.exponential import Exponential
from qcalc.distributions.families import VARIATION
from qcalc.distributions.gamma import Gamma
from qcalc.options import workload
from qcalc.options.workload import Workload

_CV_KIND = kinds.real(Dimension.NUMBER, limit=VARIATION)

CV = Option(
    measures.CV,
    _CV_KIND,
    "Standard deviation of the service time over its mean: 0 is constant, 1 like exponential.",
)
SCV = Option(measures.SCV, kinds.NUMBER, "The square of --cv.")
STDDEV = Option(measures.STDDEV, kinds.TIME, "Standard deviation of the service time.")
ARRIVAL_CV = Option(
    Measure("arrival_cv", "Arrival variation", "ca", Dimension.NUMBER),
    _CV_KIND,
    "Standard deviation of the time between arrivals over its mean: 1 is like Poisson.",
)
VACATION = Option(
    measures.VACATION,
    workload.DISTRIBUTION,
    "Distribution of the time the server goes away for whenever it finds nobody waiting.",
)

SERVICE_OPTIONS = (CV, SCV, STDDEV)
ARRIVAL_OPTIONS = (workload.ARRIVALS, ARRIVAL_CV)


class Shape(NamedTuple):
    """A distribution, and how much of it the user gave.

    When only two moments were given, `complete` is false and a gamma distribution stands in:
    whatever depends on more than its mean and scv is then approximate. `warnings` says so when
    nothing was given and an exponential was assumed.
    """

    distribution: Distribution
    complete: bool = True
    warnings: tuple[str, ...] = ()


def _two_moments(mean: Fraction, scv: Fraction) -> Shape:
    VARIATION.check(math.sqrt(scv), "Check the variability and its unit.")
    return Shape(Gamma(mean, float(1 / scv)), False) if scv else Shape(Deterministic(mean))


def service(given: Given, work: Workload) -> Shape:
    """The service time's distribution; its mean is `work.service_time`."""
    mean = work.service_time
    if workload.SERVICE in given:
        given.refuse(*SERVICE_OPTIONS, because="--service already says how variable the service is")
        return Shape(given[workload.SERVICE].build().with_mean(mean))
    spreads = given.among(*SERVICE_OPTIONS)
    if not spreads:
        warning = (
            "No variability was given, so the service time is taken to be exponential (cv 1). "
            "Give --cv, or a distribution with --service."
        )
        return Shape(Exponential(mean), warnings=(warning,))
    given.refuse(*spreads[1:], because=f"{spreads[0].flag} already gives the variability")
    if STDDEV in given:
        if not work.timed:
            raise InputError("--stddev needs a service time as well. Add --service-time.")
        return _two_moments(mean, (given[STDDEV] / mean) ** 2)
    return _two_moments(mean, given[CV] ** 2 if CV in given else given[SCV])


def arrivals(given: Given, work: Workload) -> Shape:
    """The distribution of the time between arrivals. With no arrivals at all its mean is 1."""
    mean = 1 / (work.arrival_rate or Fraction(1))
    if workload.ARRIVALS in given:
        given.refuse(ARRIVAL_CV, because="--arrivals already says how variable the arrivals are")
        return Shape(given[workload.ARRIVALS].build().with_mean(mean))
    if ARRIVAL_CV in given:
        return _two_moments(mean, given[ARRIVAL_CV] ** 2)
    warning = (
        "No variability was given for the arrivals, so they are taken to be Poisson (cv 1). "
        "Give --arrival-cv, or a distribution with --arrivals."
    )
    return Shape(Exponential(mean), warnings=(warning,))
