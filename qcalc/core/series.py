"""Many results together: a sweep, a batch, or the checks of a plan."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qcalc.core.errors import InputError, QcalcError
from qcalc.core.measures import Measure, Value
from qcalc.core.result import Result
from qcalc.core.units import Units


class Row(NamedTuple):
    """One point of a sweep or one line of a batch. `labels` are its varied inputs and columns.

    One that a command's shortcut answered has `values`, by path, in place of a result.
    """

    labels: Mapping[str, Value]
    result: Result | None
    error: QcalcError | None = None
    line: int | None = None
    values: Mapping[str, Value] = {}


class Series(NamedTuple):
    """The rows of a sweep over `axes`, or of a batch, which has none."""

    command: str
    units: Units
    rows: Sequence[Row]
    axes: Sequence[Measure] = ()
    shape: Sequence[int] = ()
    warnings: Sequence[str] = ()


class Checked(NamedTuple):
    """One check of a plan, with the row that decides it: the only one, or its sweep's worst.

    `grown` says whether the plan's growth reached it, and is None where there is no growth.
    """

    name: str
    command: str
    units: Units
    row: Row
    warnings: Sequence[str] = ()
    grown: bool | None = None
    time_unit: str | None = None

    @property
    def ran(self) -> bool:
        """Whether the check could be understood and run."""
        return not isinstance(self.row.error, InputError)

    @property
    def passed(self) -> bool:
        return self.row.result is not None and self.row.result.passed

    @property
    def failed(self) -> bool:
        """A check with no answer, such as an unstable one, fails too."""
        return self.ran and not self.passed
