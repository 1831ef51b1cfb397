"""What every model returns, and every question and report works on.

A result has three parts: its numbers, the `Words` that present them, and the `Outcome` of the
question that was asked of them.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from qcalc.core import measures, paths
from qcalc.core.errors import INTERRUPTED, quote, suggestion
from qcalc.core.measures import Measure, Value
from qcalc.core.units import Units
from qcalc.core.working import Working

if TYPE_CHECKING:
    from qcalc.core.chart import Chart
    from qcalc.core.measured_errors import MeasuredError
    from qcalc.core.optimum import Optimum
    from qcalc.core.verdicts import Solution, Verdict


class Document(NamedTuple):
    """Text in another language, such as a diagram in Mermaid."""

    language: str
    text: str


class Words(NamedTuple):
    """The presentation of a result: its title, headline, working and charts."""

    title: str
    """The model's name."""
    headline: Sequence[str] = ()
    """The answer in words, with `{path}` or `{path:noun}` for each figure and for users' text.
    A sentence is left out when a figure in it is."""
    key: Sequence[str] = ()
    """The few measures that a sweep's table and plot show unless others are asked for."""
    working: Callable[[Result], Working] = lambda result: Working((), ())
    charts: Mapping[str, Callable[[], Chart]] = {}
    """What --plot can draw without a sweep, by name; the first is the default."""
    records: Measure | None = None
    """The rows that CSV prints, where one line for the whole result would not serve."""
    hidden: Sequence[str] = ()
    """Names or paths that the table leaves out to save space. The other formats keep them."""
    details: Sequence[str] = ()
    """Names of the tables and groups that the usual table shows only if there is room.
    It never shows those with a path, which are inside the rows of another table."""
    footer: Sequence[str] = ()
    """Lines that end the table, never wrapped, so that they can be pasted."""
    document: Document | None = None
    """It is printed in place of the table."""


class Outcome(NamedTuple):
    """The question's part of a result: verdicts, solution and exit status.

    `stated` names the inputs that the user gave. A result that gathers others, as a plan's does,
    has a line in `failures` for each requirement that fails, in `caveats` for each caveat, and in
    `errors` for each part that could not run.
    """

    command: str = ""
    stated: Sequence[str] = ()
    units: Units = Units()
    verdicts: Sequence[Verdict] = ()
    solution: Solution | None = None
    exit_status: int = 0
    optimum: Optimum | None = None
    failures: Sequence[str] = ()
    errors: Sequence[str] = ()
    caveats: Sequence[str] = ()
    paths: Sequence[str] = ()
    """The measures that the question names."""
    listed_percentiles: Sequence[Fraction] = ()
    """Those that the user typed in --percentiles, which the default ones are not."""

    @property
    def solved(self) -> Mapping[Measure, float]:
        """The inputs that were solved for, with their values."""
        if self.optimum:
            return self.optimum.inputs
        return {self.solution.measure: self.solution.value} if self.solution else {}


_UNASKED = Outcome()


class Result:
    """An answer. `api.results.Result` extends it with the methods that Python callers use.

    It is not a dataclass, because that module is slow to import.
    """

    method: str
    values: Mapping[str, Value]
    """Plain floats, ints and text by Measure, the answer first. None is undefined."""
    words: Words
    approximate: Sequence[str]
    warnings: Sequence[str]
    notes: Sequence[str]
    """Sentences on how the input was read or what the answer means."""
    inputs: Mapping[str, Value]
    """A model lists here what it derived from the options; the options are added for it."""
    outcome: Outcome
    measured_error: MeasuredError | None
    """What the approximate values rest on and how far out that has been, for a verdict to quote."""
    at_worst: Mapping[str, Measure]
    """For a figure that leaves out chance, the measure on which an upper limit is judged."""

    def __init__(
        self,
        method: str,
        values: Mapping[str, Value],
        words: Words,
        approximate: Sequence[str] = (),
        warnings: Sequence[str] = (),
        notes: Sequence[str] = (),
        inputs: Mapping[str, Value] | None = None,
        outcome: Outcome = _UNASKED,
        measured_error: MeasuredError | None = None,
        at_worst: Mapping[str, Measure] | None = None,
    ) -> None:
        own = vars(self)
        own.update(method=method, values=values, words=words, approximate=approximate)
        own.update(warnings=warnings, notes=notes, inputs=inputs or {}, outcome=outcome)
        own.update(measured_error=measured_error, at_worst=at_worst or {})

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a result cannot be changed")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a result cannot be changed")

    def replace(self, **changes: Any) -> Result:
        """A changed copy."""
        twin = object.__new__(Result)
        object.__setattr__(twin, "__dict__", self.__dict__ | changes)
        return twin

    def reworded(self, **changes: Any) -> Result:
        return self.replace(words=self.words._replace(**changes))

    def with_outcome(self, **changes: Any) -> Result:
        return self.replace(outcome=self.outcome._replace(**changes))

    @property
    def passed(self) -> bool:
        """Whether every requirement holds."""
        outcome = self.outcome
        if outcome.failures or outcome.errors:
            return False
        return not outcome.verdicts or all(verdict.holds for verdict in outcome.verdicts)

    @property
    def caveats(self) -> list[str]:
        """The distinct caveats on its requirements, or on those of the results that it gathers."""
        own = (caveat for verdict in self.outcome.verdicts for caveat in verdict.caveats)
        return list(dict.fromkeys([*self.outcome.caveats, *own]))

    def stop_if_interrupted(self) -> Result:
        """Raise KeyboardInterrupt if Ctrl-C ended this run, so that a loop of runs ends too."""
        if self.outcome.exit_status == INTERRUPTED:
            raise KeyboardInterrupt
        return self

    def is_approximate(self, path: str) -> bool:
        """Whether the value at a full path is listed as not exact, by that path or by its name."""
        by_name = not path.startswith(f"{measures.ANALYTIC}.")  # The name there is an estimate's.
        return path in self.approximate or (by_name and path.rpartition(".")[2] in self.approximate)

    def approximate_among(self, paths: Sequence[str]) -> list[str]:
        """The paths that address any value that is not exact."""
        return [p for p in paths if any(self.is_approximate(at.path) for at in self.search(p))]

    def search(self, path: str) -> list[paths.Found]:
        """What a path addresses, if anything: among measures, then what was solved, then inputs."""
        if path in self.values:  # The usual case, which decides the speed of a long sweep.
            for key in self.values:
                if key == path and isinstance(key, Measure):
                    return [paths.Found(path, key, self.values[key])]
        solution = self.outcome.solution
        solved: dict[str, object] = dict(self.outcome.solved.items())
        others: dict[str, object] = {measures.SOLVED: solved, measures.INPUTS: self.inputs}
        others |= {"method": self.method, "approximate": [*self.approximate]}
        others |= {"warnings": [*self.warnings]}
        if optimum := self.outcome.optimum:
            value = optimum.objective.renamed("value")
            others["optimum"] = {value: optimum.value, "proved": optimum.proved}
        if solution and solution.other_end is not None:
            others["other_end"] = {solution.measure: solution.other_end}
        return paths.search((self.values, solved, self.inputs, others), path)

    def find(self, path: str) -> list[paths.Found]:
        """What a path addresses; a `*` in it stands for every row."""
        if matches := self.search(path):
            return matches
        hint = _why_absent(self, paths.full_name(path)) or suggestion(
            path, paths.known_paths(self.values)
        )
        raise paths.MissingPathError(f"This result has no {quote(path)}. {hint}")

    def find_one(self, path: str) -> paths.Found:
        """What a path addresses, with the matches of a `*` gathered into a list."""
        matches = self.find(path)
        if "*" not in path.split("."):
            return matches[0]
        return paths.Found(path, matches[0].measure, [match.value for match in matches])

    def __getitem__(self, path: str) -> Any:
        return self.find_one(path).value

    def __getattr__(self, name: str) -> float:
        if name not in self.__dict__.get("values", ()):
            raise AttributeError(f"this result has no measure {name!r}")
        return self.values[name]  # type: ignore[return-value]

    def __repr__(self) -> str:
        return f"<Result of {self.words.title}: {dict(self.values)!r}>"


def _why_absent(result: Result, path: str) -> str:
    if (solved := result.outcome.solved) and path.startswith(f"{measures.SOLVED}."):
        return f"It has the name given to `solve`: {measures.SOLVED}.{next(iter(solved))}."
    untimed = measures.LOAD in result.inputs and measures.SERVICE_TIME not in result.inputs
    if untimed and re.match(r"mean_wait|mean_response|wait_p|response_p|throughput", path):
        return "A load alone gives no times or rates. Add `service_time`."
    needs = {"service_level": "`within`", "on_time": "`deadline`", "p_at_least": "`at_least`"}
    if path == "cost":
        return "Give some prices, as in `cost=servers=10`."
    return f"It needs {needs[path]}, if the command has that option." if path in needs else ""


def scope_of(result: Result, terms: Mapping[str, Value] | None = None) -> dict[str, Value]:
    """The inputs and measures of a result, with any further terms that its working uses."""
    return {**result.inputs, **result.values, **(terms or {})}
