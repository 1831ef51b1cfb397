"""The values of one input that a search may try: its start, steps outward, and bisection."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from qcalc.core.errors import InputError
from qcalc.core.kinds import Numeric
from qcalc.core.measures import GROWTH
from qcalc.questions.problem import Problem, Variable

LARGEST, SMALLEST = 1e24, 1e-24
_FIRST_GROWTH = 0.25


class SearchRange(NamedTuple):
    """A numeric input that is solved for."""

    variable: Variable
    kind: Numeric[Any]

    @classmethod
    def of(cls, variable: Variable) -> "SearchRange":
        """The range of an input, or the reason why it cannot be solved for."""
        if not isinstance(variable.kind, Numeric):
            raise InputError(
                f"`solve` needs a numeric input, and {variable.name} is not one. For a number "
                "inside it give the path, such as service.mean or db.servers."
            )
        if not variable.parameter.solvable:
            raise InputError(
                f"{variable.option} only controls how the answer is found or shown, so `solve` "
                "cannot vary it. Solve for an input of the model, or use `sweep`."
            )
        return cls(variable, variable.kind)

    @property
    def is_growth(self) -> bool:
        """A growth of 0 is the present load, so its steps are factors of that load."""
        return self.variable.parameter.measure == GROWTH

    @property
    def top(self) -> float:
        kind = self.kind
        return kind.high if kind.high is not None else kind.limit.most if kind.limit else LARGEST

    def start(self, problem: Problem, default: float | None = None) -> float | Fraction:
        """The value that the input was given, or else a default."""
        current, kind = problem.current(self.variable), self.kind
        if isinstance(current, int | Fraction) and current > 0:
            return current
        if default is not None:
            return default
        return max(kind.low, 1) if kind.high is None else kind.high / 2

    def outward(self, value: float, upward: bool, repeats: int = 2) -> Iterator[float]:
        """Values ever further from one, to the end of the range.

        The first steps double or halve the value. That factor doubles after each `repeats` steps.
        """
        kind, top = self.kind, self.top
        for turn in range(repeats, 200):
            factor = 2 ** min(turn // repeats, 4 if kind.whole else 10)
            if self.is_growth:
                grown = (1 + value) * (factor if value else 1 + _FIRST_GROWTH)
                moved = min(grown - 1, top) if upward else max((1 + value) / factor - 1, kind.low)
            elif upward and kind.high is not None:
                gap = (kind.high - value) / factor
                moved = (
                    min(kind.high - gap, max(value, 1e-6) * factor) if gap > 1e-13 else kind.high
                )
            elif upward:
                moved = min(max(value * factor, 1 if kind.whole else SMALLEST), top)
            else:
                moved = value / factor if value / factor > max(kind.low, SMALLEST) else kind.low
            moved = int(moved) if kind.whole else float(moved)
            if moved == value or moved in kind.excluded:
                return
            yield (value := moved)

    def middle(self, one: float, other: float, precision: float) -> float | None:
        """A value between two, or None when they are as close as matters."""
        low, high = sorted((one, other))
        if self.is_growth:
            return None if high - low <= precision * (1 + high) else (low + high) / 2
        if high - low <= (1 if self.kind.whole else max(precision * high, 2**-50 * high)):
            return None
        if self.kind.whole:
            return math.isqrt(int(low * high)) if 0 < 4 * low < high else (low + high) // 2
        if low == 0:
            return high / 1024 if high > SMALLEST else None
        return math.sqrt(low * high) if 4 * low < high else (low + high) / 2
