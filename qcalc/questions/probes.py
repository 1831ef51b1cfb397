"""One run of a model in a search, and how the verdicts of two runs compare."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from qcalc.core.comparison import ROUNDING
from qcalc.core.errors import QcalcError
from qcalc.core.measures import THROUGHPUT, UTILIZATION
from qcalc.core.requirements import INDIFFERENCE, SAFE_LEAD, lead, slack
from qcalc.core.result import Result
from qcalc.core.verdicts import Verdict

# A margin that gains less than this share in one stride has all but levelled off.
_SLIGHT = 0.01
_LEVEL = 0.05


class Probe(NamedTuple):
    """The model at one value: the verdicts there, or the error that left it without any."""

    value: float
    verdicts: Sequence[Verdict] = ()
    error: QcalcError | None = None
    result: Result | None = None

    def meets(self, which: Sequence[int]) -> bool:
        """Whether the requirements with these positions all hold."""
        return self.error is None and all(self.verdicts[index].holds for index in which)

    @property
    def is_estimate(self) -> bool:
        """Whether any of its verdicts rests on a simulation."""
        return any(verdict.interval or verdict.undecided for verdict in self.verdicts)

    @property
    def is_unknown(self) -> bool:
        """Whether a simulation put no bound on some measure."""
        return any(verdict.undecided and not verdict.is_bounded for verdict in self.verdicts)

    @property
    def is_in_doubt(self) -> bool:
        """Whether a longer simulation might yet show every requirement to hold."""
        return self.error is None and all(each.holds or each.undecided for each in self.verdicts)

    @property
    def is_promising(self) -> bool:
        """Whether a longer simulation is likely to."""
        if not (self.is_in_doubt and self.result):
            return False
        return all(each.holds or lead(self.result, each) > INDIFFERENCE for each in self.verdicts)


def by_estimate(result: Result, verdict: Verdict) -> Verdict:
    """A pass for an undecided verdict whose estimate is far inside the limit."""
    if not (verdict.undecided and lead(result, verdict) > SAFE_LEAD):
        return verdict
    estimate = result[verdict.subject]
    margin, interval = abs(verdict.limit - estimate), (estimate, estimate)
    return verdict._replace(
        actual=estimate, margin=margin, interval=interval, holds=True, undecided=False
    )


def _distance(one: Verdict, other: Verdict) -> float:
    """How far a measure has moved; between two estimates, the gap between their intervals."""
    if one.interval and other.interval:
        return max(0, one.interval[0] - other.interval[1], other.interval[0] - one.interval[1])
    return abs(slack(one) - slack(other))


def has_settled(trail: Sequence[Probe]) -> bool:
    """Whether the model has saturated, and every measure has converged far from its limit.

    Each step must move a measure at most half as far as the last. A percentile can also be constant
    at a light load, so the utilization or throughput must be constant too.
    """
    if len(trail) < 4:
        return False
    before, after = (probe.result.values if probe.result else {} for probe in trail[-2:])
    name = UTILIZATION if UTILIZATION in after else THROUGHPUT
    old, new = before.get(name), after.get(name)
    if not (isinstance(old, float) and isinstance(new, float)):
        return False

    def settled(verdicts: Sequence[Verdict]) -> bool:
        first, second, last = (_distance(*pair) for pair in pairwise(verdicts))
        far = abs(slack(verdicts[-1])) * _SLIGHT > second + last
        return far and first >= 2 * second >= 4 * last

    histories = zip(*(probe.verdicts for probe in trail[-4:]), strict=True)
    return math.isclose(old, new, rel_tol=_LEVEL) and all(map(settled, histories))


def gains_little(before: Probe, after: Probe) -> bool:
    """Whether each margin barely grew, or its measure is already near zero."""
    return all(
        slack(old) >= (1 - _SLIGHT) * slack(new) or abs(new.actual or 0) < _SLIGHT * new.limit
        for old, new in zip(before.verdicts, after.verdicts, strict=True)
    )


def shortfall(verdict: Verdict) -> float:
    """Positive when a requirement fails, and roughly in proportion to by how much."""
    scale = abs(verdict.limit) or 1.0
    strict = not verdict.operator.endswith("=")
    excess = math.asinh(-slack(verdict) / scale) + (2 * ROUNDING if strict and verdict.limit else 0)
    return max(-1e3, min(1e3, excess if verdict.holds else max(excess, 5e-324)))
