"""Staffing targets, and the fewest servers or the most load that meet them all."""

import math
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from qcalc.core import measures
from qcalc.core.comparison import ROUNDING
from qcalc.core.errors import NoAnswerError, UnstableError
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.quantities import read_time
from qcalc.numerics.search import first_integer, last_at_most_zero, tidy

SHRINKAGE = Measure("shrinkage", "Shrinkage", "s", Dimension.FRACTION)
SCHEDULED = Measure("scheduled", "Scheduled", "n", Dimension.COUNT)
SCHEDULED_FRACTIONAL = Measure(
    "scheduled_fractional", "Scheduled, unrounded", "n*", Dimension.NUMBER
)
CONCURRENCY = Measure("concurrency", "Concurrency", "f", Dimension.NUMBER)
HANDLE_TIME = Measure("handle_time", "Handle time", "AHT", Dimension.TIME)
BACKLOG = Measure("backlog", "Waiting at the end", "Q", Dimension.NUMBER)
SERVERS_FRACTIONAL = Measure("servers_fractional", "Servers, unrounded", "c*", Dimension.NUMBER)

_PAIR = r"(\d\d?(?:\.\d{1,9})?) ?(%?) ?(?:/|in|within) ?(\d[\w.: ]{0,20})"
_LEAST_USUAL_PERCENT = 50

Performance = Callable[[Fraction, int], Mapping[str, Any]]
"""The measures that a load gives on so many servers. It may raise UnstableError."""


class Targets(NamedTuple):
    """Limits by measure: a lower bound on the service level, and upper bounds on the rest."""

    limits: Mapping[Measure, Fraction]

    def shortfalls(self, values: Mapping[str, Any]) -> dict[Measure, float]:
        """How far each target is missed, relative to it; at most zero when it is met."""
        return {
            measure: (values[measure] / float(limit) - 1)
            * (-1 if measure is measures.SERVICE_LEVEL else 1)
            for measure, limit in self.limits.items()
        }

    def missed(self, values: Mapping[str, Any]) -> list[Measure]:
        return [measure for measure, gap in self.shortfalls(values).items() if gap > ROUNDING]

    def _worst(self, performance: Performance, load: Fraction, servers: int) -> float:
        try:
            return max(self.shortfalls(performance(load, servers)).values())
        except UnstableError:
            return 1.0

    def fewest_servers(self, performance: Performance, load: Fraction) -> int:
        """The fewest servers that meet every target. Zero load needs zero servers."""
        if not load:
            return 0
        return first_integer(
            lambda servers: self._worst(performance, load, servers) <= ROUNDING,
            guess=float(load) + math.sqrt(load),
            lowest=1,
            stride=math.sqrt(load) / 4,
        )

    def fractional_servers(self, performance: Performance, load: Fraction, fewest: int) -> float:
        """The servers that just meet the targets, interpolated linearly from `fewest` − 1."""
        if not fewest:
            return 0.0
        try:
            before = performance(load, fewest - 1)
        except UnstableError:
            before = {
                measures.SERVICE_LEVEL: 0.0,
                measures.P_WAIT: 1.0,
                measures.MEAN_WAIT: math.inf,
                measures.UTILIZATION: float(load / (fewest - 1)) if fewest > 1 else math.inf,
            }
        missed, met = self.shortfalls(before), self.shortfalls(performance(load, fewest))
        spare = (met[name] / (met[name] - missed[name]) for name in self.missed(before))
        return fewest - max(0.0, min(spare, default=0.0))

    def most_load(self, performance: Performance, servers: int) -> Fraction:
        if not servers:
            raise NoAnswerError("Zero servers cannot take any load. Give at least one server.")
        load = last_at_most_zero(
            lambda load: self._worst(performance, Fraction(repr(load)), servers), servers / 2
        )
        if not 0 < load < math.inf:
            every = "every" if load else "no"
            raise NoAnswerError(
                f"The targets are met at {every} load, so there is no maximum load."
            )
        return Fraction(repr(tidy(load) if tidy(load) < servers else load))


def share_and_wait(text: str) -> tuple[Fraction, Fraction] | None:
    """A service level as planners write it: a percentage, and a wait that is in seconds if bare.

    >>> share_and_wait("80/120"), share_and_wait("90% in 4h"), share_and_wait("5/6")
    ((Fraction(4, 5), Fraction(120, 1)), (Fraction(9, 10), Fraction(14400, 1)), None)
    """
    if not (pair := re.fullmatch(_PAIR, text)):
        return None
    percent, wait = Fraction(pair[1]), read_time(pair[3], "s").value
    bare = not pair[2] and pair[3].replace(".", "").isdigit()
    is_fraction = bare and percent < _LEAST_USUAL_PERCENT and percent <= wait
    return None if is_fraction else (percent / 100, wait)


def scheduled(servers: int, shrinkage: Fraction) -> Values:
    """People to put on the roster so that `servers` are at work.

    >>> scheduled(21, Fraction(3, 10))
    {'scheduled': 30, 'scheduled_fractional': 30.0}
    """
    exact = servers / (1 - shrinkage)
    return {SCHEDULED: math.ceil(exact), SCHEDULED_FRACTIONAL: float(exact)}
