"""The verdict on a requirement, and the solution of a solve."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from qcalc.core.caveats import Caveat
from qcalc.core.measures import CONFIDENCE, Dimension, Measure

if TYPE_CHECKING:
    from qcalc.core.measured_errors import MeasuredError


class Verdict(NamedTuple):
    """The outcome of one requirement. `margin` is the distance to the limit, negative on failure.

    For an estimate, `actual` is the end of its `interval` that is worse for the requirement.
    """

    requirement: str
    path: str
    measure: Measure
    operator: str
    limit: float
    actual: float | None
    margin: float | None
    holds: bool
    interval: tuple[float, float] | None = None
    undecided: bool = False
    """Whether it fails only because the interval lies on both sides of the limit."""
    approximation: "MeasuredError | None" = None
    """The approximation that the figure rests on, if any, and that method's measured error."""
    caveats: Sequence[Caveat] = ()
    """Why it may not hold for the real system, although the figure meets the limit."""
    judged_on: Measure | None = None
    """The measure that `actual` is of, if that is a bound on the one that was named."""

    @property
    def subject(self) -> str:
        """The path of the measure itself, where `path` is that of an end of its interval."""
        is_end = self.path.startswith(f"{CONFIDENCE}.")
        return self.path.partition(".")[2].rpartition(".")[0] if is_end else self.path

    @property
    def described(self) -> str:
        """What `actual` is the value of, for a sentence."""
        end = {"low": "lower", "high": "upper"}.get(self.path.rpartition(".")[2])
        if end and self.subject != self.path:
            return f"the {end} confidence limit of {self.subject}"
        return self.path

    @property
    def is_withheld(self) -> bool:
        """Whether it fails only because it has a caveat, and the question is strict."""
        return bool(self.caveats) and not self.holds

    @property
    def excess(self) -> float:
        """How far the model is from being rid of every caveat."""
        return max((each.excess for each in self.caveats), default=0.0)

    @property
    def is_bounded(self) -> bool:
        """Whether it has a finite interval that is narrower than the measure's whole range."""
        whole_range = (0, 1) if self.measure.dimension is Dimension.FRACTION else None
        return self.interval not in (None, whole_range) and self.actual != math.inf


class Neighbour(NamedTuple):
    """The nearest value past a solution that fails: by its verdicts, or for a `reason`."""

    value: float
    verdicts: Sequence[Verdict]
    reason: str = ""


class Solution(NamedTuple):
    """The value of an input at the boundary of the range where all requirements hold."""

    measure: Measure
    value: float
    highest: bool
    neighbour: Neighbour | None
    other_end: float | None
    result: Any = None
    """The full simulation that confirmed it, if one did, which need not be run again."""
