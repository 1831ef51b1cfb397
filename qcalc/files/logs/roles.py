"""Choosing a log's columns: those that the user named, those of its format, or the likeliest."""

from typing import NamedTuple

from qcalc.core.errors import InputError
from qcalc.files.cells.timestamps import time_kind
from qcalc.files.logs import columns, dashboards
from qcalc.files.logs.format import KnownColumns
from qcalc.files.logs.request import LogRequest
from qcalc.files.logs.server_times import holds_server_times
from qcalc.files.tables.roles import ColumnFinder, likeliest
from qcalc.files.tables.table import Column, Table

_FEW_WORDS = 4
_Named = dict[str, Column | None]


class LogColumns(NamedTuple):
    """The name of the column for each role, or None.

    Without `duration`, durations run from `start` to `end`. Without `arrival`, the arrival time is
    `end` minus `response`.
    """

    duration: str | None = None
    arrival: str | None = None
    start: str | None = None
    end: str | None = None
    response: str | None = None


def _guessed(table: Table, found: list[Column], role: str, optional: bool) -> Column | None:
    """The only candidate, or None. Several are an error, or just a note if `optional`."""
    what = {"duration": "the duration", "arrival": "the arrival time", "end": "the end"}[role]
    try:
        return table.only(found, what, f"`{role}_column`")
    except InputError as error:
        if found and not optional:
            raise
        if found:
            table.note(error.message)
        return None


def _wanted(request: LogRequest, known: KnownColumns) -> dict[str, str | None]:
    wanted = {"duration": request.duration_column or known.duration}
    if request.arrival_column or request.end_column:
        # Naming either column overrides both of the format's own.
        wanted |= {"arrival": request.arrival_column, "end": request.end_column}
    else:
        wanted |= {"arrival": known.arrival, "end": known.end}
    return wanted


def _arrival(table: Table, request: LogRequest, named: _Named) -> Column | None:
    duration, end = named.get("duration"), named.get("end")
    if "arrival" in named or (end and (duration or "duration" in named)):
        return named.get("arrival")
    if request.duration_column and len(table.names) == 1:
        return None if duration else table.columns[0]
    found = [each for each in columns.arrival_candidates(table, duration) if each is not end]
    if len(found) > 1:  # A job is created, and later started.
        found = [column for column in found if column.mentions({"created", "queued"})] or found
    return _guessed(table, found, "arrival", bool(duration))


def _start_and_end(
    table: Table, named: _Named, arrival: Column | None
) -> tuple[Column, Column] | None:
    """The columns of the start and end of service, which leave out any wait after arrival."""
    ends = list(filter(None, [named["end"]])) if "end" in named else columns.end_candidates(table)
    starts = [column for column in columns.start_candidates(table) if column not in ends]
    starts = likeliest(
        [column for column in starts if column is not arrival],
        [arrival] if arrival else [],
        [column for column in columns.arrival_candidates(table, None) if column not in ends],
    )
    if not ends or not starts or columns.holds_gaps(starts[0]):
        return None
    on_a_clock = columns.holds_timestamps(starts[0])
    ends = [end for end in ends if "end" in named or columns.holds_timestamps(end) == on_a_clock]
    end = _guessed(table, ends, "end", bool(arrival))
    return (table.only(starts, "the start", "`duration_column`"), end) if end else None


def _end_stamp(table: Table, named: _Named) -> Column | None:
    """The column of end times, for a log that has no arrival times."""
    if "end" in named:
        return named["end"]
    found = list(filter(columns.holds_timestamps, columns.end_candidates(table)))
    return _guessed(table, found, "end", True)


def _refuse_lines_of_text(table: Table, candidates: list[Column]) -> None:
    """Refuse to pick a word of a program's log as the duration, unless it has a unit of time."""
    is_prose = table.delimiter == " " and not table.has_header and len(table.names) > _FEW_WORDS
    has_words = any(column.sample[0][0].isalpha() for column in table.columns if column.sample)
    is_plain = len(candidates) == 1 and columns.is_plainly_service(candidates[0])
    if is_prose and has_words and candidates and not is_plain:
        raise InputError(
            f"{table.name} is in no format that qcalc knows. Paste the server's format into "
            "`log_format`, or mark the duration in a regular expression, as in "
            "`pattern=took (?P<duration_ms>[0-9.]+)`."
        )


def choose(table: Table, request: LogRequest, known: KnownColumns) -> LogColumns:
    """Choose the columns from a file's first rows. Two that are equally likely are an error."""
    named = ColumnFinder(table, _wanted(request, known)).named
    needs_stamps = not request.durations_only or bool(request.servers)
    arrival = _arrival(table, request, named) if needs_stamps else None
    duration, start, end = named.get("duration"), None, None
    if known.arrival and known.end and not (known.duration or request.duration_column):
        start, end = (table.column(name, "`input_format`") for name in (known.arrival, known.end))
    elif "duration" not in named:
        found = columns.duration_candidates(table, arrival)
        found = [column for column in found if column is not named.get("end")]
        dashboards.refuse_statistics(table, found)
        _refuse_lines_of_text(table, found)
        is_plain = any(map(columns.is_plainly_service, found))
        if not is_plain and (pair := _start_and_end(table, named, arrival)):
            start, end = pair
        else:
            duration = _guessed(table, found, "duration", bool(named.get("arrival")))
    if needs_stamps and not (arrival or end or "arrival" in named):
        end = _end_stamp(table, named)
    if request.end_column and named["end"] and not end and needs_stamps:
        raise InputError(
            "`end_column` cannot be used here: the arrivals and durations are already known. Leave "
            "it out."
        )
    if not (duration or arrival or end):
        what, flags = "durations", "`duration_column`"
        if not request.durations_only:
            what, flags = f"{what} or arrival times", f"{flags} or `arrival_column`"
        raise InputError(
            f"No column of {table.name} looks like {what}. Name one with {flags}. {table.choices()}"
        )
    chosen = {"duration": duration, "arrival": arrival, "start": start, "end": end}
    response = known.response or known.duration
    return LogColumns(
        **{role: column.name for role, column in chosen.items() if column},
        response=response if needs_stamps and response in table.names else None,
    )


def sequence_column(table: Table, request: LogRequest, known: KnownColumns) -> Column | None:
    """The one column of times that says in which order the rows happened, if there is one."""
    if name := request.arrival_column or request.end_column or known.arrival or known.end:
        return ColumnFinder(table, {"arrival": name}).named["arrival"]
    found = columns.arrival_candidates(table, None) or columns.end_candidates(table)
    return found[0] if len(found) == 1 else None


def dates_for(clocks: Column, request: LogRequest) -> Column | None:
    """The separate column of dates that goes with a column of times, if there is one."""
    table = clocks.table
    if request.date_column is not None:
        if time_kind(clocks) == "dated times":
            raise InputError(f"`date_column` cannot be used here: {clocks.called} has dates.")
        return ColumnFinder(table, {"date": request.date_column}).named["date"]
    if holds_server_times(clocks):
        return None
    found = columns.date_candidates(table, clocks) if time_kind(clocks) == "clock times" else []
    return table.only(found, "the date", "`date_column`") if found else None
