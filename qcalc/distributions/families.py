"""The families that are written as `family:key=value,…`, and how each is built."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from qcalc.core.errors import InputError, listing
from qcalc.core.options import Given, Option
from qcalc.distributions import keys, lognormal_points
from qcalc.distributions.arq import Arq, Geometric
from qcalc.distributions.base import Distribution
from qcalc.distributions.deterministic import Deterministic
from qcalc.distributions.exponential import Exponential, Hyperexponential
from qcalc.distributions.gamma import Erlang, Gamma
from qcalc.distributions.keys import CV, MEAN, SCV, SPREADS, STDDEV, VARIATION, percentile_key
from qcalc.distributions.lognormal import Lognormal
from qcalc.distributions.normal import Normal
from qcalc.distributions.pareto import Pareto
from qcalc.distributions.percentiles import PercentilePoint, through
from qcalc.distributions.uniform import Uniform
from qcalc.distributions.weibull import Weibull

_HIGHEST_CHANCE = 1 - Fraction(1, 10**30)


class MissingParameterError(InputError):
    """A distribution is not yet fully described."""


class Family(NamedTuple):
    """A family's keys, an example of its notation, and the function that builds it."""

    keys: tuple[Option[Any], ...]
    example: str
    build: Callable[[Given], Distribution]
    takes_percentiles: bool = False


def _need(given: Given, *needed: Option[Any]) -> None:
    if missing := [key.measure for key in needed if key not in given]:
        raise MissingParameterError(f"it needs {listing(missing)} as well")


def _scv(given: Given) -> Fraction:
    """The scv, from whichever one of cv, scv and stddev is there."""
    spreads = given.among(*SPREADS)
    if len(spreads) > 1:
        raise InputError(f"it takes only one of {listing(key.measure for key in spreads)}")
    if SCV in given:
        scv = given[SCV]
    elif STDDEV in given:
        _need(given, MEAN)
        scv = (given[STDDEV] / given[MEAN]) ** 2
    else:
        _need(given, CV)
        scv = given[CV] ** 2
    VARIATION.check(math.sqrt(scv))
    return scv


def _by_moments(
    make: Callable[[Fraction, Fraction], Distribution],
) -> Callable[[Given], Distribution]:
    def build(given: Given) -> Distribution:
        _need(given, MEAN)
        scv = _scv(given)
        return _with_scv(make(given[MEAN], scv), scv) if scv else Deterministic(given[MEAN])

    return build


def _with_scv(made: Distribution, scv: Fraction) -> Distribution:
    made.exact_scv = scv
    return made


def _mean(given: Given, shape: Fraction | int = 1) -> Fraction:
    """The mean, from whichever one of mean, rate and scale is there."""
    if len(sizes := given.among(MEAN, keys.RATE, keys.SCALE)) > 1:
        raise InputError(f"it takes only one of {listing(key.measure for key in sizes)}")
    if keys.RATE in given:
        return shape / given[keys.RATE]
    if keys.SCALE in given:
        return shape * given[keys.SCALE]
    _need(given, MEAN)
    return given[MEAN]


def _gamma(given: Given) -> Distribution:
    if keys.GAMMA_SHAPE not in given and not given.among(keys.RATE, keys.SCALE):
        return _by_moments(lambda mean, scv: Gamma(mean, 1 / scv))(given)
    if spreads := given.among(*SPREADS):
        raise InputError(f"{spreads[0].measure} goes with mean alone")
    _need(given, keys.GAMMA_SHAPE)
    VARIATION.check(1 / math.sqrt(shape := given[keys.GAMMA_SHAPE]), "Raise the shape.")
    return Gamma(_mean(given, shape), shape)


def _normal(given: Given) -> Distribution:
    _need(given, keys.NORMAL_MEAN, STDDEV)
    mean, stddev = given[keys.NORMAL_MEAN], given[STDDEV]
    if not mean and not stddev:
        raise InputError("it is always zero")
    return Normal(mean, stddev) if stddev else Deterministic(mean)


def _binomial(given: Given) -> Distribution:
    _need(given, keys.TRIALS, keys.SUCCESS)
    trials, chance, step = given[keys.TRIALS], given[keys.SUCCESS], given[keys.STEP]
    if trials * chance * VARIATION.most**2 < 1:
        raise VARIATION.error("Raise n or p.")
    if 1 - chance < 1 - _HIGHEST_CHANCE:
        return Deterministic(trials * step)
    from qcalc.distributions.binomial import Binomial

    return Binomial(trials, chance, step)


def _poisson(given: Given) -> Distribution:
    _need(given, keys.MEAN_COUNT)
    if given[keys.MEAN_COUNT] * VARIATION.most**2 < 1:
        raise VARIATION.error("Raise the mean.")
    from qcalc.distributions.poisson import Poisson

    return Poisson(given[keys.MEAN_COUNT])


def _geometric(given: Given) -> Distribution:
    _need(given, keys.SUCCESS)
    if (failure := 1 - given[keys.SUCCESS]) > _HIGHEST_CHANCE:
        raise InputError("its p is so near 0 that no trial succeeds")
    return Geometric(given[keys.STEP], 1, failure) if failure else Deterministic(given[keys.STEP])


def _uniform(given: Given) -> Distribution:
    _need(given, keys.LOW, keys.HIGH)
    low, high = given[keys.LOW], given[keys.HIGH]
    if low > high:
        raise InputError("low must not be above high")
    return Uniform(low, high) if low < high else Deterministic(low)


def _erlang(given: Given) -> Distribution:
    _need(given, keys.K)
    return Erlang(_mean(given, given[keys.K]), given[keys.K])


def _pareto(given: Given) -> Distribution:
    _need(given, MEAN, keys.SHAPE)
    return Pareto(given[MEAN], given[keys.SHAPE])


def _hyperexponential(given: Given) -> Distribution:
    _need(given, MEAN)
    if (scv := _scv(given)) < 1:
        raise InputError("its cv is at least 1; for less, use gamma or erlang")
    return _with_scv(Hyperexponential.balanced(given[MEAN], float(scv)), scv)


def _arq(given: Given) -> Distribution:
    _need(given, keys.FRAME, keys.WINDOW, keys.ERROR)
    frame, error = given[keys.FRAME], given[keys.ERROR]
    if error > _HIGHEST_CHANCE:
        raise InputError("its error rate is so near 100% that no frame gets through")
    return Arq(frame, given[keys.WINDOW], error) if error else Deterministic(frame)


def _points(given: Given) -> list[PercentilePoint]:
    """The percentiles among the keys, lowest first."""
    named = [key for key in given.values if key is percentile_key(str(key.measure))]
    return sorted(
        PercentilePoint(Fraction(key.measure[1:].replace("_", ".")) / 100, given[key])
        for key in named
    )


def _percentiles(given: Given) -> Distribution:
    if len(points := _points(given)) < 2:
        raise MissingParameterError("it needs two percentiles or more")
    points += [
        PercentilePoint(Fraction(key is keys.MAX), given[key])
        for key in given.among(keys.MIN, keys.MAX)
    ]
    made = through(points, given.get(MEAN))
    VARIATION.check(made.cv, "Check the percentiles and their units, or give max.")
    return made


def _lognormal(given: Given) -> Distribution:
    points = _points(given)
    if len(given.values) < 2:
        raise MissingParameterError("it takes exactly two of mean, cv and percentiles")
    if len(given.values) > max(2, len(points)):
        raise InputError(
            "it takes exactly two of mean, cv and percentiles, or percentiles alone; to pass "
            "through them all, write percentiles: in place of lognormal:"
        )
    if not points:
        return _by_moments(lambda mean, scv: Lognormal(mean, float(scv)))(given)
    if len(points) > 1:
        shape = lognormal_points.nearest(points)
    elif MEAN in given:
        shape = lognormal_points.with_mean(points[0], given[MEAN])
    elif STDDEV in given:
        raise InputError("stddev goes with mean; with a percentile, give cv")
    else:
        shape = lognormal_points.with_sigma(points[0], math.sqrt(math.log1p(_scv(given))))
    if shape.sigma <= 0:
        return Deterministic(Fraction(points[0].time))
    scv = math.expm1(min(shape.sigma**2, 100))
    VARIATION.check(math.sqrt(scv), "Check the percentiles and their units.")
    made = Lognormal(given.get(MEAN) or Fraction(math.exp(shape.mu + shape.sigma**2 / 2)), scv)
    made.notes = shape.notes
    return made


_MOMENTS = (MEAN, *SPREADS)
FAMILIES = {
    "exponential": Family((MEAN, keys.RATE), "mean=10ms", lambda given: Exponential(_mean(given))),
    "deterministic": Family((MEAN,), "mean=10ms", lambda given: Deterministic(_mean(given))),
    "uniform": Family((keys.LOW, keys.HIGH), "low=5ms,high=15ms", _uniform),
    "erlang": Family((keys.K, MEAN, keys.RATE), "k=3,mean=10ms", _erlang),
    "gamma": Family(
        (*_MOMENTS, keys.GAMMA_SHAPE, keys.RATE, keys.SCALE),
        "mean=10ms,cv=0.5 or gamma:shape=4,rate=400/s",
        _gamma,
    ),
    "weibull": Family(
        _MOMENTS,
        "mean=10ms,cv=1.5",
        _by_moments(lambda mean, scv: Weibull.with_scv(mean, float(scv))),
    ),
    "lognormal": Family(
        _MOMENTS, "mean=10ms,cv=2 or lognormal:p50=20ms,p99=300ms", _lognormal, True
    ),
    "percentiles": Family(
        (MEAN, keys.MIN, keys.MAX), "p50=20ms,p95=120ms,p99=300ms", _percentiles, True
    ),
    "pareto": Family((MEAN, keys.SHAPE), "mean=10ms,shape=2.5", _pareto),
    "hyperexponential": Family(
        _MOMENTS, "mean=10ms,cv=2 or hyperexponential:90%@1ms,10%@20ms", _hyperexponential
    ),
    "normal": Family((keys.NORMAL_MEAN, STDDEV), "mean=10ms,stddev=2ms", _normal),
    "binomial": Family((keys.TRIALS, keys.SUCCESS, keys.STEP), "n=10,p=0.3", _binomial),
    "poisson": Family(
        (keys.MEAN_COUNT,),
        "mean=3 for a count, or exponential:mean=10ms for the times between Poisson arrivals",
        _poisson,
    ),
    "geometric": Family((keys.SUCCESS, keys.STEP), "p=0.25", _geometric),
    "arq": Family((keys.FRAME, keys.WINDOW, keys.ERROR), "frame=1ms,window=4,error=10%", _arq),
}
