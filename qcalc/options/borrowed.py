"""An option that a command gained from another command after a release."""

from typing import Any

from qcalc.core.options import Option
from qcalc.options import tables


class Borrowed(Option[Any]):
    """The same option, except that older batches and plans do not give it by accident.

    A column gives it only if the command line does too, and a plan's defaults never do. It equals
    the original, so the code that reads the original finds its value.
    """

    def __init__(self, original: Option[Any]) -> None:
        vars(self).update(vars(original))
        self.column_needs = original.column_needs or str(original.measure)
        # The table options may describe only a batch, and are then no input of the model.
        self.echoed = original.echoed and original not in tables.UNDATED_OPTIONS
        self._original = original

    def __eq__(self, other: object) -> bool:
        return other is self or other is self._original

    def __hash__(self) -> int:
        return hash(self._original)
