"""What the questions add to a result, for the reports to show."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qcalc.core.errors import QcalcError
from qcalc.core.measures import Measure
from qcalc.core.result import Result, Value
from qcalc.core.units import Units


class Verdict(NamedTuple):
    """How one requirement fared. `margin` is the room to spare, negative when it fails."""

    requirement: str
    path: str
    measure: Measure
    operator: str
    limit: float
    actual: float | None
    margin: float | None
    holds: bool


class Neighbour(NamedTuple):
    """The nearest value past a solution that fails: by its verdicts, or for a `reason`."""

    value: float
    verdicts: Sequence[Verdict]
    reason: str = ""


class Solution(NamedTuple):
    """The value of an input at the edge of where all requirements hold."""

    measure: Measure
    value: float
    highest: bool
    neighbour: Neighbour | None
    other_end: float | None


class Row(NamedTuple):
    """One point of a sweep or one line of a batch. `labels` are what set it apart."""

    labels: Mapping[str, Value]
    result: Result | None
    error: QcalcError | None = None
    line: int | None = None


class Series(NamedTuple):
    """The rows of a sweep over `axes`, or of a batch, which has none."""

    command: str
    units: Units
    rows: Sequence[Row]
    axes: Sequence[Measure] = ()
    shape: Sequence[int] = ()
    warnings: Sequence[str] = ()


class Checked(NamedTuple):
    """One check of a plan, with the row that decides it: the only one, or its sweep's worst."""

    name: str
    command: str
    units: Units
    row: Row

    @property
    def passed(self) -> bool:
        """A check with no answer, such as an unstable one, fails."""
        return self.row.result is not None and self.row.result.passed
