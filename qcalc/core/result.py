"""What every model returns, and every question and report works on."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from qcalc.core.errors import INTERRUPTED
from qcalc.core.measures import ANALYTIC, Measure
from qcalc.core.paths import find_one
from qcalc.core.units import Units

if TYPE_CHECKING:
    from qcalc.core.chart import Chart
    from qcalc.core.outcomes import Solution, Verdict
    from qcalc.core.working import Working

Value: TypeAlias = float | str | Mapping[str, "Value"] | Sequence["Value"] | None
Values: TypeAlias = dict[str, "Value"]

_NO_UNITS = Units()


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """An answer.

    Read a number as an attribute, `result.blocking`, and anything by its path,
    `result["stations.db.utilization"]`. Times are in seconds and rates are per second.
    """

    title: str
    """The model's name."""
    method: str
    values: Mapping[str, Value]
    """Plain floats, ints and text by Measure, the answer first. None is undefined."""
    headline: Sequence[str] = ()
    """The answer in words, with `{path}` or `{path:noun}` for each figure and for users' text.
    A sentence is left out when a figure in it is."""
    key: Sequence[str] = ()
    """The few measures that a sweep's table and plot show unless others are asked for."""
    approximate: Sequence[str] = ()
    warnings: Sequence[str] = ()
    working: Callable[[Result], Working] | None = None
    charts: Mapping[str, Callable[[], Chart]] = field(default_factory=dict)
    """What --plot can draw without a sweep, by name; the first is the default."""
    records: Measure | None = None
    """The rows that CSV prints, where one line for the whole result would not serve."""
    hidden: Sequence[str] = ()
    """Names or paths that the table leaves out for room. The other formats keep them."""
    notes: Sequence[str] = ()
    """Sentences on how the input was read or what the answer means."""
    footer: Sequence[str] = ()
    """Lines that end the table, never wrapped, so that they can be pasted."""
    document: str | None = None
    """Text in another language, such as a diagram, that is printed in place of the table."""
    exit_status: int = 0
    inputs: Mapping[str, Value] = field(default_factory=dict)
    """A model lists here what it derived from the options; the options are added for it."""

    # Filled in by the questions, never by a model.
    command: str = ""
    stated: Sequence[str] = ()
    units: Units = _NO_UNITS
    verdicts: Sequence[Verdict] = ()
    solution: Solution | None = None

    def replace(self, **changes: Any) -> Result:
        """A changed copy, several times faster than dataclasses.replace, for long sweeps."""
        twin = object.__new__(Result)
        twin.__dict__.update(self.__dict__, **changes)
        return twin

    @property
    def passed(self) -> bool:
        """Whether every requirement holds."""
        return all(verdict.holds for verdict in self.verdicts)

    def stop_if_interrupted(self) -> Result:
        """For whoever runs a model many times: Ctrl-C ends them all, not only the current run."""
        if self.exit_status == INTERRUPTED:
            raise KeyboardInterrupt
        return self

    def is_approximate(self, path: str) -> bool:
        """Whether the value at a full path is listed as not exact, by that path or by its name."""
        by_name = not path.startswith(f"{ANALYTIC}.")  # The name there is an estimate's.
        return path in self.approximate or (by_name and path.rpartition(".")[2] in self.approximate)

    def __getitem__(self, path: str) -> Any:
        return find_one(self, path).value

    def __getattr__(self, name: str) -> float:
        if name not in self.__dict__.get("values", ()):
            raise AttributeError(f"this result has no measure {name!r}")
        return self.values[name]  # type: ignore[return-value]

    def __repr__(self) -> str:
        return f"<Result of {self.title}: {dict(self.values)!r}>"
