"""The runs of a model that a search makes. Solving and optimising both build on this."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Generic, TypeVar

from qcalc.core.errors import QcalcError
from qcalc.core.figures import Style
from qcalc.core.paths import MissingPathError
from qcalc.core.result import Result
from qcalc.questions.problem import Problem
from qcalc.questions.search_range import SearchRange

Point = tuple[float, ...]
Trial = TypeVar("Trial")


class Trials(Generic[Trial]):
    """Runs a problem at most once at each point. A subclass says what to keep of a run."""

    def __init__(
        self, problem: Problem, ranges: Sequence[SearchRange], searching: bool = True
    ) -> None:
        self.problem, self.ranges, self.searching = problem, ranges, searching
        self.tried: dict[Point, Trial] = {}

    def problem_at(self, point: Point) -> Problem:
        """The problem at the decimals that the values print as, so an answer can be run again."""
        problem = self.problem
        for (variable, kind), value in zip(self.ranges, point, strict=True):
            exact = kind.accept(Fraction(repr(value)), variable.name)
            problem = problem.with_value(variable, exact)
        return problem

    def at(self, point: Point) -> Trial:
        if point not in self.tried:
            self.announce(point, "trying")
            try:
                problem = self.problem_at(point)
                result = problem.answer(self.searching).stop_if_interrupted()
            except MissingPathError:
                raise
            except QcalcError as error:
                self.tried[point] = self._failed(point, error.with_traceback(None))
            else:
                self.tried[point] = self._answered(point, problem, result)
        return self.tried[point]

    def shown(self, value: float, axis: int = 0) -> str:
        return Style(self.problem.given.units).show(value, self.ranges[axis].kind.dimension)

    def announce(self, point: Point, doing: str) -> None:
        """Say what is being run, if anyone is watching."""
        if self.problem.aim.announce:
            names = ", ".join(each.variable.name for each in self.ranges)
            values = ", ".join(self.shown(value, axis) for axis, value in enumerate(point))
            self.problem.aim.announce(f"Solving for {names}: {doing} {values}{self._left(point)}")

    def _left(self, point: Point) -> str:
        """The range that is left to search, in words."""
        return ""

    def _failed(self, point: Point, error: QcalcError) -> Trial:
        raise NotImplementedError

    def _answered(self, point: Point, problem: Problem, result: Result) -> Trial:
        raise NotImplementedError
