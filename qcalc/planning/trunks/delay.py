"""The grade of service of trunks that calls queue for."""

from fractions import Fraction
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.measures import Measure, Value, Values
from qcalc.core.result import Result
from qcalc.models.queues import mmc, mmc_words
from qcalc.planning.staffing.targets import Targets


def _performance(load: Fraction, trunks: int) -> Values:
    return mmc.performance(load, Fraction(1), trunks)


class DelaySystem(NamedTuple):
    """Calls that find every trunk busy wait, as in Erlang C."""

    target: Fraction
    measure: Measure = measures.P_WAIT

    def fewest(self, load: Fraction) -> int:
        return Targets({self.measure: self.target}).fewest_servers(_performance, load)

    def most_load(self, trunks: int) -> Fraction:
        return Targets({self.measure: self.target}).most_load(_performance, trunks)

    def achieved(self, load: Fraction, trunks: int) -> Value:
        return self.result(load, Fraction(1), trunks).values[self.measure]

    def result(self, load: Fraction, service_time: Fraction, trunks: int) -> Result:
        return mmc_words.erlang_c(load, service_time, trunks)
