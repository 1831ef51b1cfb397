"""--growth, which scales the arrivals of any command that has them."""

from fractions import Fraction

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError
from qcalc.core.measures import Dimension
from qcalc.core.options import Given, Option
from qcalc.core.units import Units

_ONE = Fraction(1)


class _Growth(kinds.Numeric[Fraction]):
    """A share more, or a multiple: 2x is 100% more."""

    def parse(self, text: str, units: Units, where: str) -> Fraction:
        if (factor := text.strip("xX×")) == text:
            if text.replace(".", "", 1).isdecimal() and float(text) > 1:
                raise InputError(f"{where} {text} could be {text}% or {text}x. Add % or x.")
            return super().parse(text, units, where)
        multiple = kinds.read_quantity(factor, Dimension.NUMBER, where).value
        if multiple < 1:
            raise InputError(f"{where} must be 1x or more, not {text}. Lower the arrivals instead.")
        return self.accept(multiple - 1, where, text)


GROWTH = Option(
    measures.GROWTH,
    _Growth(Dimension.FRACTION, Fraction),
    "Growth in traffic, such as 20% or 2x. `solve=growth` gives the headroom.",
)


def growth_factor(given: Given) -> Fraction:
    """What every arrival rate is multiplied by."""
    return 1 + given[GROWTH] if GROWTH in given else _ONE
