"""The designs that an optimisation tries, each with its score and its verdicts."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from qcalc.core.command import PRECISION_OF_ESTIMATES
from qcalc.core.cost import COST, Price, Term
from qcalc.core.errors import InputError, NoAnswerError, QcalcError, listing, quote
from qcalc.core.kinds import READERS
from qcalc.core.measures import CONFIDENCE, Measure
from qcalc.core.optimum import Objective
from qcalc.core.paths import is_branch
from qcalc.core.requirements import Requirement, slack
from qcalc.core.result import Result
from qcalc.core.verdicts import Verdict
from qcalc.questions.judging import judged
from qcalc.questions.problem import Problem, Variable
from qcalc.questions.search_range import SearchRange
from qcalc.questions.trials import Point, Trials

TIE = 1e-12
"""Scores that differ by less than this share are equal but for rounding."""
_WORST_EXCESS = 1e12


class Design(NamedTuple):
    """One value for each input. `terms` sum to the objective, signed so that less is better."""

    point: Point
    terms: Sequence[float] = ()
    verdicts: Sequence[Verdict] = ()
    error: QcalcError | None = None

    @property
    def score(self) -> float:
        """The objective, to be minimised."""
        total = math.inf if self.error else sum(self.terms)
        return math.inf if math.isnan(total) else total

    @property
    def feasible(self) -> bool:
        """Whether it has an answer that meets every requirement."""
        return self.error is None and all(verdict.holds for verdict in self.verdicts)

    @property
    def excesses(self) -> list[float]:
        """How far each requirement is past its limit, as a share of that limit."""
        return [
            max(-_WORST_EXCESS, min(_WORST_EXCESS, -slack(verdict) / (abs(verdict.limit) or 1)))
            for verdict in self.verdicts
        ]

    @property
    def violation(self) -> float:
        """How far it is from meeting the requirements; zero if it does."""
        pairs = zip(self.verdicts, self.excesses, strict=True)
        failing = (max(excess, 5e-324) for verdict, excess in pairs if not verdict.holds)
        return math.inf if self.error else sum(failing)

    def beats(self, other: "Design") -> bool:
        """Whether it is clearly nearer to the requirements, or as near with a better score."""
        mine, theirs = self.violation, other.violation
        if mine < theirs * (1 - 1e-9):
            return True
        return mine <= theirs and self.score + TIE * abs(self.score) < other.score


def moved(point: Point, axis: int, value: float) -> Point:
    return (*point[:axis], value, *point[axis + 1 :])


class Designs(Trials[Design]):
    """Every design tried so far. Each variable is an axis."""

    def __init__(
        self,
        problem: Problem,
        variables: Sequence[Variable],
        objective: Objective,
        requirements: Sequence[Requirement],
        searching: bool = True,
    ) -> None:
        super().__init__(problem, [*map(SearchRange.of, variables)], searching)
        self.variables, self.objective = variables, objective
        self.kinds = [each.kind for each in self.ranges]
        self.axes = range(len(variables))
        self.wants_least = [variable.parameter.planner_wants == "least" for variable in variables]
        self.measure: Measure = COST
        self.terms: Sequence[Term] = ()
        self.estimated = False
        self._asked = self._requirements = requirements
        self._priced = problem.priced
        if objective.path != COST:
            own = problem.find_variable(objective.path)
            self._priced = {objective.path: own} if own else {}

    @property
    def precision(self) -> float:
        """The relative tolerance for a real input."""
        noise = PRECISION_OF_ESTIMATES if self.estimated else 1e-14
        return max(noise, self.problem.command.precision)

    def of(self, problem: Problem) -> "Designs":
        """The same search of another problem, with nothing tried yet."""
        return Designs(problem, self.variables, self.objective, self._asked)

    def along(self, design: Design, axis: int, value: float) -> Design:
        """The design that differs from another in one input."""
        return self.at(moved(design.point, axis, value))

    def _failed(self, point: Point, error: QcalcError) -> Design:
        return Design(point, error=error)

    def _answered(self, point: Point, problem: Problem, result: Result) -> Design:
        if not self.terms:
            # One requirement for each row of a `*`, so that each follows one smooth measure.
            self._requirements = [
                Requirement(f"{found.path} {each.operator} {each.limit_text}")
                if "*" in each.path
                else each
                for each in self._requirements
                for found in result.find(each.path)
            ]
        self.estimated |= CONFIDENCE in result.values
        prices = problem.prices if self.objective.path == COST else None
        self.terms = prices.terms(result) if prices else [self._term(result)]
        sign = -1 if self.objective.highest else 1
        terms = [math.inf if term.found.value is None else sign * term.cost for term in self.terms]
        return Design(point, terms, judged(problem, result, self._requirements, searching=True))

    def _term(self, result: Result) -> Term:
        path = self.objective.path
        found = result.find_one(path)
        if is_branch(found.value) or found.measure.dimension not in READERS:
            raise InputError(
                f"An objective is a single number, and {quote(path)} is not one. To add several "
                "values, price them with `cost` and use cost."
            )
        self.measure = found.measure.renamed(found.path)
        return Term(found, Fraction(1), Price(path, Fraction(1)))

    def weight(self, index: int) -> float:
        """What one more of a term's amount adds to the score."""
        return float(self.terms[index].weight) * (-1 if self.objective.highest else 1)

    def priced_axes(self, design: Design) -> dict[int, int]:
        """The axis of each term that is just a price times an input, and so needs no run."""
        places = [self.problem.place(variable) for variable in self.variables]
        found = {}
        for index, term in enumerate(self.terms):
            variable = self._priced.get(term.price.path)
            if variable and (place := self.problem.place(variable)) in places:
                axis = places.index(place)
                if design.terms[index] == self.weight(index) * design.point[axis]:
                    found[index] = axis
        return found

    def start(self) -> Design:
        """A design with an answer: the given one, or one with ever more or less of everything."""
        values = [each.start(self.problem) for each in self.ranges]
        first = self.at(self._scaled(values, [1] * len(values)))
        for power in range(1, 81) if first.error else ():
            easier = [2.0 ** (power if least else -power) for least in self.wants_least]
            for factors in (easier, [1 / factor for factor in easier]):
                if not (design := self.at(self._scaled(values, factors))).error:
                    return design
        if isinstance(first.error, NoAnswerError):
            raise NoAnswerError(f"No value of {self.names} gives an answer. {first.error}")
        if first.error:
            raise first.error
        return first

    def _scaled(self, values: Sequence[float | Fraction], factors: Sequence[float]) -> Point:
        point = (
            min(self.ranges[axis].top, max(self.kinds[axis].low, values[axis] * factors[axis]))
            for axis in self.axes
        )
        return tuple(map(int if self.kinds[0].whole else float, point))

    @property
    def names(self) -> str:
        """The inputs, for a message."""
        names = [variable.name for variable in self.variables]
        return listing(names) if len(names) < 5 else f"the {len(names)} inputs"

    def unbounded(self, axis: int, upward: bool) -> NoAnswerError:
        """The refusal where an input can always move further without harm."""
        return NoAnswerError(
            f"{self.objective.path} has no {'highest' if self.objective.highest else 'lowest'} "
            f"value: it gets no worse as {self.variables[axis].name} "
            f"{'rises' if upward else 'falls'}. Limit that input with `require`, or give it a "
            "price with `cost`."
        )
