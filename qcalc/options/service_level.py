"""--service-level, which is a share such as 80%, or a share and a wait such as 80/20."""

from fractions import Fraction

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError
from qcalc.core.figures import figure
from qcalc.core.measures import Dimension
from qcalc.core.options import Given, Option
from qcalc.core.units import Units
from qcalc.options import station
from qcalc.planning.staffing.targets import share_and_wait


class _WithWait(Fraction):
    """A service level that was written with its time limit, as in 80/20."""

    within: Fraction
    text: str


class _ServiceLevelKind(kinds.Numeric[Fraction]):
    def parse(self, text: str, units: Units, where: str) -> Fraction:
        pair = share_and_wait(text)
        if pair is None:
            return super().parse(text, units, where)
        level = _WithWait(self.accept(pair[0], where, text))
        level.within, level.text = pair[1], text
        return level


SERVICE_LEVEL = Option(
    measures.SERVICE_LEVEL,
    _ServiceLevelKind(Dimension.FRACTION, lambda share: share, high=1, excluded=(0, 1)),
    "Target: the share of arrivals answered in time, such as 80%. `within` gives the time. 80/20 "
    "means 80% within 20 s.",
)


def has_wait(level: object) -> bool:
    return isinstance(level, _WithWait)


def expand_service_level(given: Given) -> Given:
    """The options, with 80/20 written out as --service-level 80% --within 20s."""
    level, within = given.get(SERVICE_LEVEL), given.get(station.WITHIN)
    if not isinstance(level, _WithWait):
        return given
    if within is None or within == level.within:
        given.units.see_real(f"`service_level` {level.text}")
        return given.changed({SERVICE_LEVEL: Fraction(level), station.WITHIN: level.within})
    if not level.text.endswith("/100"):
        raise InputError(
            f"`service_level` {level.text} is {figure(float(level) * 100)}% in "
            f"{figure(float(level.within))} s, but `within` gives another time. Leave `within` "
            "out, or write the level as a percentage."
        )
    return given.changed({SERVICE_LEVEL: Fraction(level)})
