"""`qcalc dist`."""

from fractions import Fraction

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError, quote
from qcalc.core.extras import PERCENTILES
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.core.units import Units
from qcalc.models.basics.distribution import AT, SAMPLES
from qcalc.models.basics.distribution_words import describe
from qcalc.models.basics.variates import VARIATES, Congruential, Uniforms
from qcalc.options import workload

_DISTRIBUTION = Option(
    measures.group("distribution", "Distribution"),
    workload.DISTRIBUTION,
    "The distribution, as family:key=value,... or a time alone for an exponential.",
    positional=True,
)
_AT = Option(
    AT,
    kinds.TIME,
    "Also give the cdf, density, hazard, mean residual life and renewals at this time.",
    planner_wants="least",
    label_like=True,
)
_SAMPLE = Option(
    Measure("sample", "Samples", "n", Dimension.COUNT),
    kinds.whole(1, SAMPLES),
    "Draw N samples.",
    solvable=False,
)
_SEED = Option(
    measures.SEED,
    kinds.whole(0),
    "Seed of the samples, 1 unless given: the same seed draws the same samples.",
    solvable=False,
)
_UNIFORM = kinds.real(Dimension.FRACTION, high=1, excluded=(1,))


def _read_uniforms(text: str, units: Units, where: str) -> tuple[Fraction, ...]:
    items = text.split(",")
    VARIATES.check(len(items), f"Shorten {where}.")
    return tuple(_UNIFORM.read(item, units, where) for item in items)


def _read_generator(text: str, units: Units, where: str) -> Congruential:
    pairs = [item.partition("=") for item in text.replace(" ", "").split(",")]
    if sorted(name for name, _, _ in pairs) not in (["a", "c", "m"], ["a", "m"]):
        raise InputError(
            f"{where} takes a, m and perhaps c, as in a=5,c=3,m=16, not {quote(text)}."
        )
    found = {
        name: kinds.whole(2 if name == "m" else 0).read(value, units, f"{where} {name}")
        for name, _, value in pairs
    }
    return Congruential(found["a"], found.get("c", 0), found["m"])


_UNIFORMS = Option(
    measures.text("uniforms", "Uniforms"),
    kinds.CommaList("U,U,...", _read_uniforms),
    "Turn these numbers, from 0 up to 1, into samples by inverse transform.",
    echoed=False,
)
_CONGRUENTIAL = Option(
    measures.text("congruential", "Generator"),
    kinds.Custom("a=A,c=C,m=M", _read_generator),
    "Draw `sample` by inverse transform of x/m, where x becomes (a x + c) mod m from `seed`.",
    aliases=("lcg",),
    echoed=False,
)


def _run(given: Given) -> Result:
    seed, count = given.get(_SEED), given.get(_SAMPLE)
    seed = 1 if seed is None else seed
    uniforms = None
    if _UNIFORMS in given:
        given.refuse(_SAMPLE, _SEED, _CONGRUENTIAL, because="`uniforms` already gives the samples")
        uniforms = Uniforms(given[_UNIFORMS])
    elif count is None:
        given.refuse(_SEED, _CONGRUENTIAL, because="it needs `sample`")
    elif _CONGRUENTIAL in given:
        uniforms, count = Uniforms.generated(given[_CONGRUENTIAL], seed, count), None
    distribution, percentiles = given[_DISTRIBUTION].as_written(), given.get(PERCENTILES) or ()
    if distribution.family == "poisson" and not given.units.unitless:
        raise InputError(f"poisson is a count, so leave the unit out of {given.units.real}.")
    return describe(
        distribution, percentiles, given.get(_AT), count, seed, uniforms, given.aim.fractions
    )


COMMAND = Command(
    name="dist",
    purpose=Purpose.FOUNDATIONS,
    summary="Moments, percentiles, hazard and samples of a distribution",
    description=(
        "Describes a distribution of a time, written as `service` and `arrivals` take it. The "
        "families, each with an example:\n\n"
        "exponential:mean=10ms, deterministic:mean=10ms, uniform:low=5ms,high=15ms, "
        "erlang:k=3,mean=10ms, gamma:mean=10ms,cv=0.5, weibull:mean=10ms,cv=1.5, "
        "lognormal:mean=10ms,cv=2 or lognormal:p50=20ms,p99=300ms, "
        "percentiles:p50=20ms,p95=120ms,p99=300ms (with mean, min or max if known), "
        "pareto:mean=10ms,shape=2.5, "
        "hyperexponential:mean=10ms,cv=2 or hyperexponential:90%@1ms,10%@20ms, "
        "hypoexponential:1ms,2ms, discrete:60%@1ms,40%@12ms, arq:frame=1ms,window=4,error=10%, "
        "normal:mean=10ms,stddev=2ms, binomial:n=10,p=0.3, geometric:p=0.25, "
        "mixture:80%@(DIST),20%@(DIST), empirical:FILE#COLUMN. poisson:mean=3 is a count, so no "
        "other command takes it.\n\n"
        "Wherever cv is a key, scv or stddev may stand in for it. An exponential, an Erlang "
        "or gamma:shape=4 takes a rate in place of its mean."
    ),
    examples=(
        "lognormal:p50=20ms,p99=300ms --at 100ms",
        "erlang:k=2,mean=2 --at 3 --explain",
        "weibull:mean=1h,cv=1.5 --sample 5 --seed 7 --format csv",
        "exponential:rate=2 --congruential a=5,c=3,m=16 --seed 7 --sample 3",
        "gamma:mean=10ms --solve cv --require 'p99 <= 30ms'",
    ),
    options=(_DISTRIBUTION, _AT, _SAMPLE, _SEED, _UNIFORMS, _CONGRUENTIAL, PERCENTILES),
    run=_run,
)
