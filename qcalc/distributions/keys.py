"""The keys of `family:key=value,…`, and what each may hold."""

import re
from fractions import Fraction
from functools import cache

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Option
from qcalc.core.units import Units
from qcalc.distributions import formulas

VARIATION = Limit("as a coefficient of variation", 10**6)
STAGES = Limit("stages of an Erlang distribution, or frames in an ARQ window", 10**12)
MOST_TRIALS = Limit("trials of a binomial distribution", 10**9)
LARGEST_COUNT = Limit("as the mean of a Poisson distribution", 10**9)

POISSON_IS_A_COUNT = (
    "poisson is a count with no unit, not a time. The times between Poisson arrivals are "
    "exponential, so write it like exponential:mean=10ms or exponential:rate=100/s"
)


class _MeanCount(kinds.Numeric[Fraction]):
    """A bare number. With a unit, it was meant for the times of a Poisson process."""

    def parse(self, text: str, units: Units, where: str) -> Fraction:
        if text[:1].isdigit() and (text[-1].isalpha() or ":" in text):
            raise InputError(f"{where}: {POISSON_IS_A_COUNT}.")
        return super().parse(text, units, where)


MEAN = Option(measures.MEAN, kinds.POSITIVE_TIME)
CV = Option(measures.CV, kinds.real(Dimension.NUMBER, limit=VARIATION))
SCV = Option(measures.SCV, kinds.NUMBER)
STDDEV = Option(measures.STDDEV, kinds.TIME)
SPREADS = (CV, SCV, STDDEV)
LOW = Option(formulas.LOW, kinds.TIME, aliases=("min",))
HIGH = Option(formulas.HIGH, kinds.POSITIVE_TIME, aliases=("max",))
MIN = Option(formulas.LOW.renamed("min", "Min"), kinds.TIME)
MAX = Option(formulas.HIGH.renamed("max", "Max"), kinds.POSITIVE_TIME)
K = Option(
    Measure("k", "Stages", "k", Dimension.COUNT), kinds.whole(1, STAGES), planner_wants="least"
)
SHAPE = Option(
    formulas.SHAPE,
    kinds.real(Dimension.NUMBER, low=1, excluded=(1,)),
    planner_wants="least",
)
FRAME = Option(formulas.FRAME, kinds.POSITIVE_TIME)
WINDOW = Option(formulas.WINDOW, kinds.whole(1, STAGES))
ERROR = Option(
    formulas.ERROR,
    kinds.real(Dimension.FRACTION, high=1, excluded=(1,)),
)
RATE = Option(Measure("rate", "Rate", "λ", Dimension.RATE), kinds.POSITIVE_RATE)
GAMMA_SHAPE = Option(formulas.SHAPE, kinds.real(Dimension.NUMBER, excluded=(0,), limit=STAGES))
SCALE = Option(formulas.SCALE, kinds.POSITIVE_TIME)
NORMAL_MEAN = Option(measures.MEAN, kinds.TIME)
MEAN_COUNT = Option(
    Measure("mean", "Mean", "m", Dimension.NUMBER),
    _MeanCount(Dimension.NUMBER, Fraction, excluded=(0,), limit=LARGEST_COUNT),
    aliases=("lambda",),
)
TRIALS = Option(formulas.TRIALS, kinds.whole(1, MOST_TRIALS))
SUCCESS = Option(formulas.SUCCESS, kinds.real(Dimension.FRACTION, high=1, excluded=(0,)))
STEP = Option(formulas.STEP, kinds.POSITIVE_TIME, default="1")


@cache
def percentile_key(name: str) -> Option[Fraction] | None:
    """The key that a name such as p99, p99.9 or median stands for, if any."""
    match = re.fullmatch(r"p([0-9]{1,2}(?:[._][0-9]{1,10})?)", name.replace("median", "p50"))
    if match is None or not (percent := Fraction(match[1].replace("_", "."))):
        return None
    measure = measures.percentile("", percent)
    return Option(measure, kinds.POSITIVE_TIME) if measure == name else percentile_key(str(measure))
