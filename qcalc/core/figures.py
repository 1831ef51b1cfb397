"""Numbers as people read them: a few significant digits, in a sensible unit."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from qcalc.core import exact
from qcalc.core.measures import TIME_POWERS, Dimension, Measure
from qcalc.core.quantities import SECONDS
from qcalc.core.units import Units

SMALLEST_PERCENTAGE = 1e-6  # Smaller fractions are written as they are.
_MOST_DIGITS = 17
_TIME_UNIT_BELOW = (("ns", 1e-6), ("us", 1e-3), ("ms", 1), ("s", 120), ("min", 7200), ("h", 172800))
_DATA_PREFIXES = (("T", 1e12), ("G", 1e9), ("M", 1e6), ("k", 1e3))


def figure(value: float | Fraction, digits: int = 4) -> str:
    """A number to so many significant digits, though never fewer than its whole part has.

    >>> [figure(value) for value in (0.83333, 999202.54, 5.93e-05, 20)]
    ['0.8333', '999,203', '5.93e-05', '20']
    """
    number = float(value) + 0.0  # Adding zero turns -0.0 into 0.0.
    if not math.isfinite(number):
        return "infinite" if math.isinf(number) else "undefined"
    if 10 ** (digits - 1) <= abs(number) < 1e15:
        return f"{round(value):,}"
    return f"{number:,.{digits}g}"


def counted(number: float | Fraction, noun: str, digits: int = 4) -> str:
    """A number with its noun.

    >>> counted(1, "trunk"), counted(15.913, "erlang")
    ('1 trunk', '15.91 erlangs')
    """
    shown = exact.written(number) or figure(number, digits)
    return f"{shown} {noun}{'' if shown == '1' else 'es' if noun.endswith('s') else 's'}"


def input_name(name: str) -> str:
    """An input as a noun in a sentence.

    >>> [input_name(name) for name in ("arrival_rate", "db.servers", "at_least")]
    ['arrival rate', 'db.servers', 'value of --at-least']
    """
    starts = ("at", "within", "over", "longer", "more", "lose", "scale")
    if name.partition("_")[0] in starts or name in ("min_replicas", "max_replicas", "min_agents"):
        return f"value of --{name.replace('_', '-')}"
    return name if "." in name else name.replace("_", " ")


def is_plural(noun: str) -> bool:
    """Whether a noun from `input_name` is a plural.

    >>> [is_plural(input_name(name)) for name in ("servers", "capacity", "min_replicas")]
    [True, False, False]
    """
    return noun.endswith("s") and not noun.startswith("value of ")


def percentage(value: float, digits: int = 4) -> str:
    """A fraction as a percentage, with more digits where fewer would round it up to 100%."""
    if 0 < abs(value) < SMALLEST_PERCENTAGE:
        return figure(value, digits)
    while digits < _MOST_DIGITS - 4 and value < 1 and figure(value * 100, digits) == "100":
        digits += 1
    return f"{figure(value * 100, digits)}%"


def is_ratio(text: str) -> bool:
    """Whether a figure is written as one number over another, as 3/4 is and 3/min is not."""
    return text.partition("/")[2][:1].isdigit()


class Style(NamedTuple):
    """How figures are written for people. `time_unit` fixes the unit of every time and rate.

    With `fitted`, a percentage has at most two decimals, or two significant digits if it is small.
    """

    units: Units
    digits: int = 4
    time_unit: str | None = None
    fitted: bool = False

    def unit_for(self, size: float, dimension: Dimension) -> tuple[str, float]:
        """The suffix for a value of about this size, and the number to divide the value by."""
        size = abs(size)
        if dimension in TIME_POWERS and not self.units.unitless:
            unit = self.time_unit or self._natural_time_unit(size, dimension)
            suffix = {1: f" {unit}", 2: f" {unit}²", -1: f"/{unit}"}[TIME_POWERS[dimension]]
            return suffix, float(SECONDS[unit] ** TIME_POWERS[dimension])
        if dimension is Dimension.SIZE and not self.units.unitless:
            return (" B", 8.0) if size % 8 == 0 else (" bit", 1.0)
        if dimension is Dimension.SPEED and not self.units.unitless:
            prefix, scale = next((pair for pair in _DATA_PREFIXES if size >= pair[1]), ("", 1.0))
            return f" {prefix}bps", scale
        return " E" if dimension is Dimension.LOAD else "", 1.0

    def _natural_time_unit(self, size: float, dimension: Dimension) -> str:
        if dimension is Dimension.RATE:
            fitting = (unit for unit in ("s", "min") if size * SECONDS[unit] >= 1 or not size)
            return self.units.rate_unit or next(fitting, "h")
        size = size ** (1 / TIME_POWERS[dimension]) or 1
        return next((unit for unit, bound in _TIME_UNIT_BELOW if size < bound * 0.99995), "d")

    def show(self, value: Any, dimension: Dimension, like: float | None = None) -> str:
        """One value with its unit: the unit that suits `like`, if given, so that columns agree."""
        if value is None:
            return "undefined"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, str):
            return value
        if not math.isfinite(value):
            return figure(value)
        if fraction := self.fraction(value, dimension, like):
            return fraction
        if dimension is Dimension.FRACTION:
            return percentage(value, self.digits_of_share(value))
        if dimension is Dimension.COUNT and value == int(value):
            return f"{int(value):,}"
        suffix, scale = self.unit_for(value if like is None else like, dimension)
        return figure(value / scale, self.digits) + suffix

    def digits_of_share(self, share: float) -> int:
        if not self.fitted or abs(share) >= 0.1:
            return self.digits
        return min(self.digits, 3 if abs(share) >= 0.01 else 2)

    def fraction(self, value: Any, dimension: Dimension, like: float | None = None) -> str | None:
        """An exact value as a fraction with its unit, if it is one and is short enough."""
        if not isinstance(value, exact.Exact):
            return None
        suffix, scale = self.unit_for(value if like is None else like, dimension)
        unit = Fraction(scale)
        if suffix and dimension in TIME_POWERS:
            unit = Fraction(SECONDS[suffix.strip(" /²")]) ** TIME_POWERS[dimension]
        rate_unit = self.units.rate_unit if like is None and not self.time_unit else None
        if dimension is Dimension.TIME and rate_unit and value.fraction % unit:
            suffix, unit = f" {rate_unit}", Fraction(SECONDS[rate_unit])  # As a textbook has it.
        text = exact.written(value, unit)
        return text and text + (suffix.replace("/", " per ") if "/" in text else suffix)

    def with_decimal(self, value: Any, dimension: Dimension) -> str:
        """One value, with its decimal beside it if it is shown as a fraction."""
        text = self.show(value, dimension)
        if isinstance(value, exact.Exact) and is_ratio(text):
            return f"{text} ({self.show(float(value), dimension)})"
        return text

    def fill(self, message: str, figures: Mapping[str, object]) -> str:
        """A message with each `{measure}` replaced by its figure."""
        for key, value in figures.items():
            dimension = key.dimension if isinstance(key, Measure) else Dimension.NUMBER
            message = message.replace(f"{{{key}}}", self.show(value, dimension))
        return message
