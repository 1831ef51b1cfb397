"""The optional measures that any single-station model can be asked for."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from qcalc.core import kinds, limits, measures
from qcalc.core.chart import Chart, Curve
from qcalc.core.errors import InputError
from qcalc.core.exact import Exact
from qcalc.core.measures import Dimension, Measure, Value, Values
from qcalc.core.options import Option
from qcalc.core.units import Units

_MOST_BARS = 200
_FINEST_PERCENT = Fraction(1, 10**10)


def read_percentiles(text: str, units: Units, where: str) -> tuple[Fraction, ...]:
    words = [word.strip().removeprefix("p").removesuffix("%") for word in text.split(",")]
    limits.PERCENTILES.check(len(words))
    percents = [kinds.read_quantity(word, Dimension.NUMBER, where).value for word in words]
    for word, percent in zip(words, percents, strict=True):
        if not _FINEST_PERCENT <= percent <= 100 - _FINEST_PERCENT:
            raise InputError(
                f"{where}: a percentile must be between 0 and 100, with at most ten decimals, not "
                f"{word}. Write it like 99.9, or p99_9 in a name."
            )
    return tuple(sorted(set(percents)))


# Declared here because the questions add to it every percentile that a path names.
PERCENTILES = Option(
    measures.text("percentiles", "Percentiles"),
    kinds.CommaList("LIST", read_percentiles),
    "Percentiles to report.",
    default="50,95,99",
    echoed=False,
)


class Count(Protocol):
    """The distribution of a whole number from zero up."""

    def probability(self, state: int, /) -> float:
        """P(N = state)."""

    def at_least(self, state: int, /) -> float:
        """P(N ≥ state)."""

    def mean(self) -> float:
        """E[N]."""

    def variance(self) -> float:
        """Var[N]."""


class Extras(NamedTuple):
    """The optional measures asked for, named as their options are. `exact` asks for fractions."""

    within: Fraction | None = None
    at_least: int | None = None
    states: int | None = None
    percentiles: Sequence[Fraction] = ()
    longer_than: Fraction | None = None
    more_waiting: int | None = None
    exact: bool = False
    deadline: Fraction | None = None

    @property
    def of_times(self) -> list[str]:
        """The options given that need the distribution of the wait or the response time."""
        names = ("within", "deadline", "longer_than")
        return [f"`{name}`" for name in names if getattr(self, name) is not None]

    def without_times(self) -> "Extras":
        return self._replace(within=None, deadline=None, longer_than=None)

    @property
    def of_states(self) -> bool:
        """Whether anything asked for needs the distribution of the number present."""
        return (self.at_least, self.states, self.more_waiting) != (None, None, None)

    def number(self, value: Fraction | float) -> float:
        """A value for a result. A fraction is kept along with it, if fractions were asked for."""
        return Exact(value) if self.exact and not isinstance(value, float) else float(value)

    def percentile_values(self, of: str, exceeded_by: Callable[[float], float]) -> Values:
        """Percentiles of the "wait" or "response", from its inverse survival function.

        The share is passed, not its complement, so that p99.9999 loses no digits.
        """
        return {
            measures.percentile(of, percent): exceeded_by(measures.share_beyond(percent))
            for percent in self.percentiles
        }

    def state_values(
        self,
        probability: Callable[[int], float],
        at_least: Callable[[int], float],
    ) -> Values:
        """`p_at_least` and `states`, from the distribution of the number present."""
        values: Values = {}
        if self.at_least is not None:
            values[measures.P_AT_LEAST] = at_least(self.at_least)
        if self.states is not None:
            values[measures.STATES] = [
                {measures.STATE: state, measures.PROBABILITY: probability(state)}
                for state in range(self.states + 1)
            ]
        return values


NO_EXTRAS = Extras()


def with_fractions(values: Mapping[str, Value], exact: Mapping[Measure, Fraction]) -> Values:
    """The same measures, exact wherever a fraction is known for them."""
    known: Values = {
        name: Exact(each) for name, each in exact.items() if values.get(name) is not None
    }
    return {**values, **known}


def states_chart(
    probability: Callable[[int], float], mean: float, variance: float, most: int | None = None
) -> Chart:
    """The distribution of the number present, over the states that hold nearly all of it."""
    spread = 4.5 * variance**0.5 + 2
    first, last = max(0, int(mean - spread)), int(mean + spread)
    last = last if most is None else min(last, most)
    states = range(first, last + 1, (last - first) // _MOST_BARS + 1)
    bars = Curve("", states, [probability(state) for state in states], "bars")
    return Chart("Number present", measures.STATE, measures.PROBABILITY, [bars], log_y=False)
