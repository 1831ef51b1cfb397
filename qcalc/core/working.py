"""The working behind a result, as a model declares it for --explain."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qcalc.core.measures import Measure, Value

Line = tuple[Measure, str] | tuple[Measure, str, str]


class Step(NamedTuple):
    """One line of working: `measure = formula`.

    The formula names its terms as `{name}`, or `{sum:name}` and `{max:name}` over a list. The
    report looks each up in `scope` and prints the formula in symbols, then with the numbers put
    in, then the measure's own value from the same scope. So a step computes nothing, and cannot
    disagree with the answer. Write × − / ^ ² √( ) ln( ) exp( ) min( , ) and max( , ): the tests
    evaluate every formula made of those. An empty formula states a value; `note` says whence.
    """

    measure: Measure
    formula: str
    note: str
    scope: Mapping[str, Value]
    subject: str = ""


class Balance(NamedTuple):
    """A chain's balance equations, after the sentences that introduce them.

    An equation names its known terms as a step's formula does, and its unknowns in plain text.
    """

    introduction: Sequence[str]
    equations: Sequence[str]
    scope: Mapping[str, Value]


class Working(NamedTuple):
    """What is assumed, and each step from the inputs to the answer."""

    assumptions: Sequence[str]
    steps: Sequence[Step]
    balance: Balance | None = None


def steps(scope: Mapping[str, Value], *lines: Line, subject: str = "") -> list[Step]:
    """Steps from (measure, formula) or (measure, formula, note), about a station or class if any.

    The report leaves out a step whose measure or terms the scope lacks, so one list serves
    whichever options were given.
    """
    return [Step(line[0], line[1], "".join(line[2:]), scope, subject) for line in lines]
