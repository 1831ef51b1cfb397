"""M/G/1 percentiles: error and time

Percentiles of the wait and the response, from p50 to p99.99, are checked against independent
formulas for the tail: mpmath's inversion at 50 digits, Erlang's alternating sum, or Panjer's
recursion. Utilizations reach 1 − 1e-9 for gamma and phase-type service, 1 − 1e-6 for Weibull and
Pareto, and 0.8 for the rest.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import log

from scipy import stats

from benchmarks.harness import QCALC, Figure, across, race
from qcalc.core.extras import Extras
from qcalc.core.measures import percentile
from qcalc.core.units import Units
from qcalc.distributions.notation import read_distribution
from qcalc.models.queues.mg1.words import mg1
from tests.models.queues import general_reference as reference

_PERCENTS = [Fraction(each) for each in ("50", "90", "99", "99.99")]
_RETRIES = {1 + 4 * k: Fraction(9, 10 ** (k + 1)) for k in range(80)}
_GROUPS = {
    "gamma and phase-type service": (
        1e-5,
        ("0.01", "0.5", "0.9", "0.999", "0.999999999"),
        {
            "erlang:k=2,mean=1": reference.gamma(1, 2),
            "erlang:k=5,mean=1": reference.gamma(1, 5),
            "gamma:mean=1,cv=3": reference.gamma(1, Fraction(1, 9)),
            "hyperexponential:90%@1,10%@20": reference.mixture(("0.9", 1), ("0.1", 20)),
            "hyperexponential:99.9%@1,0.1%@1e4": reference.mixture(("0.999", 1), ("0.001", 10**4)),
            "hypoexponential:1,1,0.001": reference.stages(1, 1, "0.001"),
        },
    ),
    "deterministic, discrete and ARQ service": (
        1e-5,
        ("0.05", "0.5", "0.8"),
        {
            "deterministic:mean=1": reference.lattice({1: 1}),
            "discrete:60%@1,40%@4": reference.lattice({1: "0.6", 4: "0.4"}),
            "discrete:95%@1,5%@12": reference.lattice({1: "0.95", 12: "0.05"}),
            "arq:frame=1,window=4,error=10%": reference.Convolution(_RETRIES, Fraction(13, 9)),
        },
    ),
    "Weibull and Pareto service": (
        1e-3,
        ("0.8", "0.99", "0.999999"),
        {
            "weibull:mean=2,scv=5": reference.squared_exponential(),
            "pareto:mean=5/3,shape=2.5": reference.Pareto(Fraction("2.5")),
            "pareto:mean=3,shape=1.5": reference.Pareto(Fraction("1.5")),
        },
    ),
    "lognormal service": (
        1e-3,
        ("0.3", "0.8"),
        {"lognormal:p50=1,cv=2": reference.Stepped(stats.lognorm(log(5) ** 0.5), 16_000)},
    ),
}
_TIMED = (
    "--arrival-rate 15/s --service lognormal:p50=20ms,p99=300ms",
    "--lambda 0.8 --service deterministic:mean=1",
    "--lambda 0.999999 --service pareto:mean=1,shape=1.5",
    "--lambda 0.5 --service-time 1 --cv 3",
    "--service lognormal:p50=20ms,p99=300ms --solve arrival-rate --require response_p99<=1s",
)


def _errors(text: str, truth: object, load: Fraction) -> Iterator[float]:
    service = read_distribution(text, Units(), "--service").build()
    result = mg1(load, service, Extras(percentiles=_PERCENTS))
    for of, percent in product(("wait", "response"), _PERCENTS):
        time = result[percentile(of, percent)]
        yield reference.percentile_error(truth, of, load, percent / 100, time)


def measure() -> Iterator[Figure]:
    """The worst error in each group of distributions, then the times."""
    for name, (target, loads, cases) in _GROUPS.items():
        errors = [
            error
            for (text, truth), load in product(cases.items(), loads)
            for error in _errors(text, truth, Fraction(load))
        ]
        what = f"Worst error, {name}"
        yield Figure(what, f"{max(errors):.1e}", f"{target:.0e}", max(errors) <= target)
    runs = race(*([*QCALC, "mg1", *line.split()] for line in _TIMED))
    yield across(
        f"Slowest of {len(runs)} `mg1` commands, including a solve",
        f"{max(run.seconds for run in runs):.2f} s",
        "under 1 s",
        {line: run.seconds < 1 for line, run in zip(_TIMED, runs, strict=True)},
    )
