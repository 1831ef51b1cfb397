"""One question of one problem: its requirements judged, after solving for inputs if asked."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from qcalc.core.errors import InputError
from qcalc.core.result import Result
from qcalc.questions.problem import Problem

if TYPE_CHECKING:
    from qcalc.core.optimum import Objective
    from qcalc.core.requirements import Requirement


class Question(NamedTuple):
    """Requirements, inputs to solve for and an objective. `costs` are per `time_unit`."""

    requirements: "Sequence[Requirement]" = ()
    solve: str | None = None
    objective: "Objective | None" = None
    costs: Sequence[str] = ()
    time_unit: str | None = None
    fractions: bool = False
    strict: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether it asks for nothing but the model's values."""
        return self.solve is None and not (
            self.requirements or self.objective or self.costs or self.fractions
        )

    def prepared(self, problem: Problem, settings: Iterable[str] = ()) -> Problem:
        """The problem with each --set applied, computing whatever the question names."""
        for setting in settings:
            problem = problem.with_setting(setting)
        for name in self.solve.split(",") if self.solve else ():
            problem = problem.freeing(name)
        paths = [requirement.path for requirement in self.requirements]
        paths += [self.objective.path] if self.objective else []
        aim = problem.aim._replace(
            requirements=self.requirements, fractions=self.fractions, strict=self.strict
        )
        problem = problem._replace(aim=aim).naming(paths)
        return problem.with_prices(self.costs, self.time_unit) if self.costs else problem

    def answer(self, problem: Problem) -> Result:
        if self.objective:
            return self._optimised(problem, self.objective)
        solution = None
        if self.solve is not None:
            from qcalc.questions.solve import solve

            problem, solution = solve(problem, self._one_input(problem), self.requirements)
            problem = problem.searched_to([solution.value])
        result = (solution and solution.result) or problem.answer()
        if not self.requirements:
            return result
        from qcalc.questions.judging import judged

        verdicts = judged(problem, result, self.requirements)
        return result.with_outcome(verdicts=verdicts, solution=solution)

    def _one_input(self, problem: Problem) -> str:
        if not self.requirements:
            raise InputError(
                "`solve` needs a goal. Add a requirement, such as `require=utilization < 80%`, or "
                "an objective, such as `minimize=cost`."
            )
        first, *others = problem.variables(self.solve or "", "`solve`")
        if others:
            raise InputError(
                "`solve` needs an objective to choose among several inputs. Price them with "
                "`cost` and add `minimize=cost`, or solve for one input."
            )
        return first.name

    def _optimised(self, problem: Problem, objective: "Objective") -> Result:
        if self.solve is None:
            raise InputError(
                f"{'`maximize`' if objective.highest else '`minimize`'} needs an input to vary. "
                "Add one, such as `solve=servers`."
            )
        from qcalc.questions.optimise.search import optimise

        return optimise(problem, self.solve, objective, self.requirements)
