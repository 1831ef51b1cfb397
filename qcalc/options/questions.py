"""The options that every model command has: the questions, and the form of the output."""

from typing import Any

from qcalc.core import kinds, measures
from qcalc.core.command import Command
from qcalc.core.errors import InputError
from qcalc.core.kinds import Custom, Kind, Repeated, verbatim
from qcalc.core.limits import Limit
from qcalc.core.options import Given, Option, T
from qcalc.core.quantities import time_unit
from qcalc.core.units import Units
from qcalc.options import tables
from qcalc.questions.asking import Question

DIGITS_LIMIT = Limit("significant digits", 17)


def _option(name: str, kind: Kind[T], help: str, default: str | None = None) -> Option[T]:
    return Option(measures.text(name, name), kind, help, default=default)


def _read_time_unit(text: str, units: Units, where: str) -> str:
    try:
        return time_unit(text)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


class _Inputs(Kind[str]):
    """One name or several, which may be given one by one or with commas."""

    metavar = "INPUT"
    repeatable = True

    def read(self, raw: object, units: Units, where: str) -> str:
        return ",".join(dict.fromkeys(Repeated(kinds.TEXT).read(raw, units, where)))


TIME_UNIT_KIND = Custom("UNIT", _read_time_unit)
TIME_UNIT_KIND.choices = ("ns", "us", "ms", "s", "min", "h", "d")

REQUIRE = _option(
    "require",
    Repeated(verbatim("CONDITION")),
    "Exit with status 1 unless this condition holds, such as 'response_p99 < 200ms'. Repeatable.",
)
STRICT = _option(
    "strict", kinds.FLAG, "Fail any requirement that has a caveat, such as a log that is too short."
)
SOLVE = _option(
    "solve",
    _Inputs(),
    "Find the lowest or highest value of this input that meets the requirements. With `minimize` "
    "or `maximize`, find its best value.",
)
COST = _option(
    "cost",
    Repeated(verbatim("PATH=PRICE")),
    "Put a price on an input or a measure. For example, servers=10 adds 10 per server to the "
    "measure cost. Repeatable.",
)
MINIMIZE = _option(
    "minimize",
    verbatim("PATH"),
    "Minimize this measure, such as cost. `solve` may then name several inputs, such as "
    "'*.servers'.",
)
MAXIMIZE = _option("maximize", verbatim("PATH"), "Maximize this measure.")
SWEEP = _option(
    "sweep",
    Repeated(verbatim("INPUT=VALUES")),
    "Answer for each value in a list (6,12,18) or a range (10..20, 1s..9s:2s). Use the option "
    "twice for a grid.",
)
BATCH = _option(
    "batch",
    kinds.FILE,
    "Answer each row of a table whose columns are options. Use - for standard input.",
)
SET = _option(
    "set",
    Repeated(verbatim("PATH=VALUE")),
    "Change a value inside a model file or a distribution. Repeatable.",
)
EXPLAIN = _option("explain", kinds.FLAG, "Show the calculation, formula by formula.")
FRACTIONS = _option("fractions", kinds.FLAG, "Show exact fractions, such as 27/14, where possible.")
PLOT = _option(
    "plot", verbatim("MEASURE"), "Draw a measure over a sweep, or one of the model's own charts."
)
PLOT_FILE = _option("plot_file", kinds.FILE, "Write the plot to a PNG or SVG image instead.")
WORKBOOK = _option("output", kinds.FILE, "Also write the answer as a workbook, such as plan.xlsx.")

FORMAT = _option(
    "format", kinds.Choice("table", "json", "csv", "markdown"), "How to print the answer."
)
JSON = _option("json", kinds.FLAG, "Short for `format=json`.")
GET = _option(
    "get", Repeated(verbatim("NAME[,NAME]")), "Print only these values, on one line, tab-separated."
)
ALL = _option("all", kinds.FLAG, "Show the whole report instead of one screen.")
DIGITS = _option("digits", kinds.whole(1, DIGITS_LIMIT), "Significant digits in the table.", "4")
TIME_UNIT = _option(
    "time_unit",
    TIME_UNIT_KIND,
    "The unit of every time and rate. JSON and CSV use seconds by default.",
)

ASKABLE = (REQUIRE, STRICT, SOLVE, SET, SWEEP, COST, MINIMIZE, MAXIMIZE, FRACTIONS, TIME_UNIT)
"""The questions that a plan and a Python call can ask too."""
QUESTIONS = (
    REQUIRE,
    STRICT,
    SOLVE,
    SWEEP,
    BATCH,
    SET,
    COST,
    MINIMIZE,
    MAXIMIZE,
    EXPLAIN,
    FRACTIONS,
    PLOT,
    PLOT_FILE,
    WORKBOOK,
)
OUTPUT = (FORMAT, JSON, GET, ALL, DIGITS, TIME_UNIT)


def all_options(command: Command) -> tuple[Option[Any], ...]:
    """A command's own options, followed by the shared ones."""
    asked = (*QUESTIONS, *tables.UNDATED_OPTIONS) if command.is_model else ()
    return tuple(dict.fromkeys([*command.options, *asked, *OUTPUT]))


def question_of(asked: Given) -> Question:
    objective = None
    for option in asked.among(MINIMIZE, MAXIMIZE):
        if objective:
            raise InputError(
                "`minimize` and `maximize` are both given. Replace one of them with a requirement."
            )
        from qcalc.core.optimum import Objective

        objective = Objective(asked[option], highest=option is MAXIMIZE)
    requirements = []
    if REQUIRE in asked:
        from qcalc.core.requirements import Requirement

        requirements = [Requirement(text) for text in asked[REQUIRE]]
    return Question(
        requirements,
        asked.get(SOLVE),
        objective,
        asked.get(COST) or (),
        asked.get(TIME_UNIT),
        bool(asked.get(FRACTIONS)),
        bool(asked.get(STRICT)),
    )
