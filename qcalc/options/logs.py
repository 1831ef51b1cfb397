"""The options that say how to read a log of durations and arrival times."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qcalc.core import kinds, limits, measures
from qcalc.core.errors import listing
from qcalc.core.options import Given, Option
from qcalc.files.logs import formats
from qcalc.options import tables
from qcalc.options.questions import TIME_UNIT_KIND

if TYPE_CHECKING:
    from qcalc.files.logs.request import LogRequest

_FORMAT = kinds.Choice(*formats.NAMES)
_FORMAT.metavar = "NAME"

DURATION_COLUMN = Option(
    measures.text("duration_column", "Duration column"),
    tables.COLUMN,
    "The column of service times, by name or number. A+B adds two columns. Write none if there is "
    "no such column.",
)
ARRIVAL_COLUMN = Option(
    measures.text("arrival_column", "Arrival column"),
    tables.COLUMN,
    "The column of arrival times, by name or number. Write none if there is no such column.",
)
END_COLUMN = Option(
    measures.text("end_column", "End column"),
    tables.COLUMN,
    "The column of end times. It is used if the log has no arrival times or no durations.",
)
DATE_COLUMN = Option(
    measures.text("date_column", "Date column"),
    tables.COLUMN,
    "The column of dates, if dates and times are in separate columns. Write none to use no date "
    "column.",
)
UNIT = Option(
    measures.text("unit", "Unit"),
    TIME_UNIT_KIND,
    "Unit of the log's numbers, such as s or ms, if the header gives no unit.",
    label_like=True,
)
ARRIVAL_UNIT = Option(
    measures.text("arrival_unit", "Arrival unit"),
    TIME_UNIT_KIND,
    "Unit of numeric arrival times, if it differs from `unit`.",
)
WHERE = Option(
    measures.text("where", "Where"),
    kinds.Repeated(kinds.verbatim("CONDITION")),
    "Keep only the rows that meet a condition, such as outcome=AGENT or 'took>0'.",
    label_like=True,
)
INPUT_FORMAT = Option(
    measures.text("input_format", "Input format"),
    _FORMAT,
    f"The kind of log, if it is not detected. Choose from {listing(formats.NAMES, 'or')}.",
)
LOG_FORMAT = Option(
    measures.text("log_format", "Log format"),
    kinds.verbatim("STRING"),
    "The log's format, pasted from the configuration of nginx, Apache, Tomcat, gunicorn or Envoy.",
    column_needs="log_format",
)
PATTERN = Option(
    measures.text("pattern", "Pattern"),
    kinds.verbatim("REGEX"),
    "A regular expression for the log's lines. Its named groups are columns, such as duration, "
    "time, end, status and endpoint.",
    column_needs="pattern",
)
SERVERS = Option(
    measures.SERVERS,
    kinds.whole(1, limits.SERVERS),
    "Number of workers that served the logged requests. The wait for a worker is then subtracted "
    "from each duration.",
    aliases=("workers",),
    solvable=False,
)
"""Only for `fit` and `empirical:`. In other commands, --servers belongs to the model."""

FORMAT_OPTIONS = (LOG_FORMAT, PATTERN, INPUT_FORMAT)
OPTIONS = (
    *(*FORMAT_OPTIONS, WHERE, UNIT, DURATION_COLUMN),
    *(ARRIVAL_COLUMN, END_COLUMN, DATE_COLUMN, ARRIVAL_UNIT),
)


def arguments(given: Given) -> list[str]:
    """The log options that were given, as command-line arguments for a suggested command."""
    found = []
    for option in given.among(*OPTIONS, *tables.OPTIONS):
        if option is DURATION_COLUMN and SERVERS in given:
            continue  # Those durations include the wait, so they are not service times.
        for value in given[option] if option.kind.repeatable else [given[option]]:
            found += [option.flag, value]
    return found


def request(given: Given) -> LogRequest:
    """The request for reading a log, from the log options and the table options."""
    from qcalc.files.logs.request import LogRequest

    return LogRequest(
        duration_column=given.get(DURATION_COLUMN),
        arrival_column=given.get(ARRIVAL_COLUMN),
        end_column=given.get(END_COLUMN),
        date_column=given.get(DATE_COLUMN),
        unit=given.get(UNIT),
        arrival_unit=given.get(ARRIVAL_UNIT),
        input_format=given.get(INPUT_FORMAT),
        log_format=given.get(LOG_FORMAT),
        pattern=given.get(PATTERN),
        conditions=given.get(WHERE) or (),
        hints=tables.hints(given),
    )
