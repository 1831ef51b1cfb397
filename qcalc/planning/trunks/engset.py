"""The grade of service of trunks that a limited number of sources share."""

from fractions import Fraction
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.measures import Measure, Value
from qcalc.core.result import Result
from qcalc.models.loss import engset, engset_words


class EngsetSystem(NamedTuple):
    """Blocked calls are lost, as in Engset's model; a load is that of all sources together."""

    target: Fraction
    sources: int
    measure: Measure = measures.BLOCKING

    def fewest(self, load: Fraction) -> int:
        return engset.fewest_trunks(load, self.sources, self.target)

    def most_load(self, trunks: int) -> Fraction:
        return engset.most_load(self.sources, trunks, self.target)

    def achieved(self, load: Fraction, trunks: int) -> Value:
        return self.result(load, Fraction(1), trunks).values[self.measure]

    def result(self, load: Fraction, service_time: Fraction, trunks: int) -> Result:
        idle_load = engset.idle_load_for(load, self.sources, trunks)
        return engset_words.engset(idle_load, service_time, self.sources, trunks)
