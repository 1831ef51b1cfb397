"""Reading `family:key=value,…`."""

from qcalc.core import kinds, measures
from qcalc.core.options import Given, Option
from qcalc.core.records import Record
from qcalc.core.units import Units
from qcalc.distributions.base import Distribution
from qcalc.distributions.exponential import Exponential

_MEAN = Option(measures.MEAN, kinds.POSITIVE_TIME)


class Specification(Record):
    """A distribution as it was written. It is built late, so a solve can supply a parameter."""

    def build(self) -> Distribution:
        """The distribution itself."""
        return Exponential(self.given[_MEAN])


def read_distribution(text: str, units: Units, where: str) -> Specification:
    """A time alone stands for an exponential with that mean."""
    mean = _MEAN.kind.read(text.removeprefix("exponential:mean="), units, where)
    return Specification((_MEAN,), Given({_MEAN: mean}, units))
