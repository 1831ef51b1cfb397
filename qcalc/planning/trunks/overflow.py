"""The grade of service of an overflow route, and the words for its size."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.comparison import at_most
from qcalc.core.errors import NoAnswerError
from qcalc.core.measured_errors import EQUIVALENT_RANDOM
from qcalc.core.measures import Dimension, Measure, Value, Values
from qcalc.core.result import Result, Words, scope_of
from qcalc.core.working import Working, steps
from qcalc.models.loss.overflow import LOAD, Overflow, Primary, overflow
from qcalc.numerics.search import first_integer, last_at_most_zero, log_ratio
from qcalc.planning.trunks import sizing

PEAKEDNESS = Measure("peakedness", "Peakedness", "z", Dimension.NUMBER)

_FIRST_LOAD = Measure("primary_load", "Load of the primary group", "A*", Dimension.LOAD)
_FIRST_TRUNKS = Measure("primary_trunks", "Trunks of the primary group", "n*", Dimension.NUMBER)
_LEAST_LOAD = 1e-100
_ASSUMPTIONS = (
    "Calls arrive at random (Poisson) at each primary group, and holding times are exponential.",
    "A call that its group blocks tries this route, and is lost if that is full too.",
    "The busy hours of all the groups coincide.",
)


class _Route(NamedTuple):
    """A load here is all the traffic that is first offered. Each group keeps its share of it."""

    target: Fraction
    groups: tuple[Primary, ...]
    measure: Measure = measures.BLOCKING

    @property
    def offered(self) -> Fraction:
        return sum((Fraction(group.load) for group in self.groups), Fraction())

    def _traffic(self, load: Fraction | float) -> Overflow:
        scale = float(load / self.offered)
        return overflow([group._replace(load=group.load * scale) for group in self.groups])

    def fewest(self, load: Fraction) -> int:
        traffic = self._traffic(load)
        return first_integer(
            lambda trunks: at_most(traffic.blocking(trunks), float(self.target)), traffic.load
        )

    def most_load(self, trunks: int) -> Fraction:
        def excess(load: float) -> float:
            is_huge = load > LOAD.most / 2
            return is_huge or log_ratio(self._traffic(load).blocking(trunks), float(self.target))

        if not (most := last_at_most_zero(excess, float(self.offered), 1e-12)):
            raise NoAnswerError("The route misses the target at every load.")
        return Fraction(most)

    def achieved(self, load: Fraction, trunks: int) -> Value:
        return self._traffic(load).blocking(trunks)

    def result(self, load: Fraction, service_time: Fraction, trunks: int) -> Result:
        traffic = self._traffic(load)
        lost, is_exact = traffic.blocking(trunks), len(self.groups) == 1
        values: Values = {
            measures.BLOCKING: lost,
            measures.LOAD: traffic.load,
            PEAKEDNESS: traffic.peakedness,
            measures.CARRIED_LOAD: traffic.load * (1 - lost),
            measures.UTILIZATION: traffic.load * (1 - lost) / trunks if trunks else None,
        }
        inexact = (measures.TRUNKS, measures.BLOCKING, sizing.HEADROOM, measures.UTILIZATION)
        return Result(
            "Erlang B on both groups together"
            if is_exact
            else "Wilkinson's equivalent random method",
            values,
            Words("overflow", working=lambda result: _working(result, traffic, is_exact)),
            approximate=() if is_exact else (*inexact, measures.CARRIED_LOAD),
            measured_error=None if is_exact else EQUIVALENT_RANDOM,
        )


def _working(result: Result, traffic: Overflow, is_exact: bool) -> Working:
    load, trunks = traffic.equivalent
    source = "as given" if is_exact else "of one group whose overflow has that mean and peakedness"
    lines = steps(
        scope_of(result, {_FIRST_LOAD: load, _FIRST_TRUNKS: trunks}),
        (_FIRST_LOAD, "", source),
        (_FIRST_TRUNKS, "", source),
        (measures.LOAD, "", "what the groups block by Erlang B, and any direct load"),
        (
            PEAKEDNESS,
            "1 − {load} + {primary_load} / ({primary_trunks} + 1 + {load} − {primary_load})",
        ),
        (measures.BLOCKING, "", "B(n* + c, A*) / B(n*, A*), with Erlang's B"),
    )
    return Working(_ASSUMPTIONS, lines)


def size_route(groups: Sequence[Primary], target: Fraction, module: int | None) -> Result:
    """The fewest trunks for the calls that some groups block. Headroom is growth in them all."""
    if overflow(groups).load < _LEAST_LOAD:
        raise NoAnswerError("No call overflows from so many trunks. Check `overflow_from`.")
    route = _Route(target, tuple(groups))
    sized = sizing.size_trunks(route.offered, Fraction(1), route, module)
    # The search's loads are of first attempts, which would mislead beside the route's own.
    unlike = (measures.MAX_LOAD, sizing.INSTALLED_MAX_LOAD)
    values = {name: value for name, value in sized.values.items() if name not in unlike}
    values[sizing.NEIGHBOURS] = [
        {name: value for name, value in row.items() if name not in unlike}
        for row in sized[sizing.NEIGHBOURS]
    ]
    direct = "Blocking is over all calls. Overflow calls are blocked more often than direct calls."
    low = "Where the groups differ much, this method can be 1 to 3 trunks short. Allow a margin."
    return sized.replace(
        values=values,
        notes=[direct] * any(not group.trunks for group in groups[1:]),
        warnings=[low] * (len(groups) > 1),
    ).reworded(
        title="Sizing an overflow route",
        headline=(
            "The route needs {trunks:trunk} for {load:erlang} with a peakedness of {peakedness}.",
            "It blocks {blocking} of the calls that reach it.",
            *sized.words.headline[1:],
        ),
        key=(measures.TRUNKS, sizing.MODULES, measures.BLOCKING, measures.LOAD, PEAKEDNESS),
        hidden=[measures.CARRIED_LOAD],
    )
