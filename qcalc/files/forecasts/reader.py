"""A forecast of calls by interval, from a spreadsheet, a contact centre's export or a call log."""

import re
from collections.abc import Sequence
from itertools import chain

from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, LimitError, listing, quote
from qcalc.core.kinds import FileName
from qcalc.core.limits import Limit
from qcalc.files.cells.numbers import read_numbers
from qcalc.files.forecasts.amounts import checked_range
from qcalc.files.forecasts.columns import ForecastColumns, holds_shares, names_volume
from qcalc.files.forecasts.days_across import has_days_on_top, unpivot_days
from qcalc.files.forecasts.handle_times import read_handle_times
from qcalc.files.forecasts.queues_across import (
    adds_up_averages,
    queue_of_volume,
    unpivot_queues,
    unused_volumes,
)
from qcalc.files.forecasts.request import ForecastRequest
from qcalc.files.forecasts.row_terms import TARGETS, read_lengths, read_row_terms
from qcalc.files.forecasts.timetables import ROWS, numbered_timetable, read_timetable
from qcalc.files.forecasts.volumes import in_each_interval, read_counts, without_blanks
from qcalc.files.tables.grid import SIZE, TableLimits
from qcalc.files.tables.headers import is_total
from qcalc.files.tables.reader import grid_of
from qcalc.files.tables.table import Column, Table, lines_named, table_of
from qcalc.files.text import read_bytes
from qcalc.planning.staffing.forecast import Forecast, IntervalTimes

CELLS = Limit("cells in a forecast", 5_000_000)

_ROUNDED_SUM = 0.005
_ALL = re.compile(r"(?i)all(?: (?:queues|skills|splits|teams|sites|channels|day))?|sum|summary")
# Gzip, or a first line with no header and the start, answer and end that a switch writes.
_SURELY_A_LOG = re.compile(rb'\x1f\x8b|[^\n]{0,2000}\d:\d\d:\d\d"?,[^,\n]*,"?[\d-]{10} [\d:]{8}"?,')
_ADDS_AVERAGES = (
    "`aht_column` adds up the average handle times of different queues, so the result is too long. "
    "Leave out `calls_column` and `aht_column`, and give `pool=A+B`."
)
_A_LOG_NEEDS = "If it is a log with a row for each call, add `interval=30min`."


def read_forecast(name: str, request: ForecastRequest) -> Forecast:
    """The forecast in a file. A handle time is None where `aht` is to be used."""
    data = read_bytes(name, SIZE)
    file, roles = FileName(name, data), None
    warnings: list[str] = []
    has_counts = request.choices.calls not in (None, "none")
    if has_counts or not (request.log.names_a_format or _SURELY_A_LOG.match(data)):
        try:
            roles = ForecastColumns(_table(data, name, request, warnings), request.choices)
        except LimitError:  # A log may have more rows than a forecast.
            if request.interval is None or has_counts or _names_a_volume(data):
                raise
        if roles and roles.counts_calls():
            if request.log.names_a_format:
                raise InputError(
                    "A log format cannot be used here: the file has counts of calls, not a row for "
                    "each call."
                )
            return _forecast(roles, request, warnings)
    if request.interval is None:
        choices = roles.table.choices() if roles else ""
        raise InputError(
            f"No column of {roles.table.name if roles else name} looks like the number of calls. "
            f"Name it with `calls_column`. {_A_LOG_NEEDS} {choices}".strip()
        )
    from qcalc.files.forecasts.call_logs import read_call_log

    return read_call_log(file, roles, request)


def _names_a_volume(data: bytes) -> bool:
    first_line = data[:2000].partition(b"\n")[0].decode(errors="ignore")
    return any(map(names_volume, re.split("[,;\t]", first_line)))


def _table(data: bytes, name: str, request: ForecastRequest, warnings: list[str]) -> Table:
    """The file's table, with a row for each interval or call."""
    grid = grid_of(data, name, request.hints, TableLimits(ROWS, CELLS))
    if request.choices.calls:
        return table_of(grid, request.hints)
    table = table_of(grid, request.hints, expected=names_volume)
    if not table.has_header and has_days_on_top(table):
        table = table_of(grid, request.hints, header=True)
    if not table.has_header:
        raise InputError(
            f"{table.name} has no header. Name its columns in the first row, such as "
            "time,calls,aht, or number them: `time_column=1` `calls_column=2` `aht_column=3`."
        )
    table = unpivot_days(table)
    by_queue = unpivot_queues(table, request, warnings)
    if by_queue is not table and request.choices.aht not in (None, *by_queue.names):
        raise InputError(
            f"{table.name} has columns for each queue, with their own handle times. Leave out "
            "`aht_column`, and staff them with one team by `pool=A+B`."
        )
    return by_queue


def _chosen_rows(roles: ForecastColumns, request: ForecastRequest) -> ForecastColumns:
    table = _without_subtotals(roles)
    if request.log.conditions:
        from qcalc.files.logs.conditions import select

        table = select(table, request.log.conditions)
    return roles if table is roles.table else ForecastColumns(table, request.choices)


def _forecast(roles: ForecastColumns, request: ForecastRequest, warnings: list[str]) -> Forecast:
    roles = _chosen_rows(roles, request)
    table = roles.table
    volume, doubts = roles.calls()
    warnings += doubts
    time, date, _ = roles.times
    queue_columns, queues = _queues(roles, time)
    counts = read_counts(volume)
    handle = read_handle_times(roles, counts, queues, request, warnings)
    calls = without_blanks(volume[0], counts, handle.seconds if handle.columns else None, warnings)
    stated = read_row_terms(roles, calls, request, warnings)
    agents, planned = _planned(roles, request.has_target or any(name in stated for name in TARGETS))
    timetable = _timetable(roles, queues, request, warnings)
    sources = {
        "queues": queue_columns,
        "times": [column for column in (date, time) if column],
        "calls": volume,
        handle.what: handle.columns,
        "planned agents": [agents] if agents else [],
    }
    names = {what: [column.name for column in columns] for what, columns in sources.items()}
    names |= {measure.label.lower(): [each.column] for measure, each in stated.items()}
    parts = [f"{what} from {listing(map(quote, each))}" for what, each in names.items() if each]
    one_date = date.name if date and len(set(timetable.days or ())) < 2 else None
    if "calls" not in roles.joined:
        used = {*chain(*names.values())}
        unused = [column for column in table.columns if column.name not in used]
        is_unpivoted = bool(queues) and len(set(table.lines)) < len(table.lines)
        warnings += unused_volumes(unused, is_unpivoted or bool(queue_of_volume(volume[0])))
    if adds_up_averages(handle.columns):
        warnings.append(Caveat(_ADDS_AVERAGES))
    channels = [_filled_down(column) for column in roles.channels()]
    return Forecast(
        timetable,
        in_each_interval(volume[0], calls, timetable),
        handle.seconds,
        table.lines,
        {column.name: list(map(str, column.cells)) for column in table.columns},
        [name for name in chain(*names.values()) if name != one_date],
        queues,
        planned,
        [f"Read {', '.join(parts)}.", *table.notes],
        warnings,
        stated,
        list(zip(*channels, strict=True)),
        holds_shares(volume[0]),
    )


def _timetable(
    roles: ForecastColumns,
    queues: Sequence[str] | None,
    request: ForecastRequest,
    warnings: list[str],
) -> IntervalTimes:
    table, (time, date, end) = roles.table, roles.times
    lengths = read_lengths(roles, request, warnings)
    if time is not None:
        return read_timetable(time, date, end, queues, request.interval, lengths)
    if request.interval is not None:
        lengths = [request.interval] * len(table.rows)
    if lengths is None:
        raise InputError(
            f"No column of {table.name} looks like the time. Name it with `time_column`, or give "
            f"the length of a row, such as `interval=30min`. {table.choices()}"
        )
    return numbered_timetable([f"line {line}" for line in table.lines], queues, lengths)


def _without_subtotals(roles: ForecastColumns) -> Table:
    """Drop the rows whose time or queue is a total, as in "Monday, Total, 1250"."""
    table, time = roles.table, roles.times[0]
    dropped: set[int] = set()
    for column in [*([time] if time else []), *roles.queues()]:
        names = {cell for cell in column.cells if cell[-1:] not in "0123456789"}
        totals = {cell for cell in names if is_total(cell) or _ALL.fullmatch(cell)}
        if totals and set(column.cells) != totals:
            dropped.update(row for row, cell in enumerate(column.cells) if cell in totals)
    if _ends_in_unlabelled_total(roles.calls()[0][0], time):
        dropped.add(len(table.rows) - 1)
    if not dropped or len(dropped) == len(table.rows):
        return table
    table.note(
        f"Left out the totals: {lines_named([table.lines[row] for row in sorted(dropped)])}."
    )
    return table.select(row for row in range(len(table.rows)) if row not in dropped)


def _ends_in_unlabelled_total(volume: Column, time: Column | None) -> bool:
    """Whether the last row is the sum of the others' calls, and has no time or follows a gap."""
    lines = volume.table.lines
    if len(lines) < 3 or (time.cells[-1] if time else lines[-2] + 1 == lines[-1]):
        return False
    *others, last = (value or 0.0 for value in read_counts([volume]))
    return abs(sum(others) - last) < _ROUNDED_SUM * last


def _queues(roles: ForecastColumns, time: Column | None) -> tuple[list[Column], list[str] | None]:
    """The columns that name queues, and each row's queue."""
    columns = [column for column in roles.queues() if len(set(column.cells) - {""}) > 1]
    if "queue" not in roles.joined and (time is None or len(set(time.cells)) == len(time.cells)):
        # With no time repeated, a "queue" of numbers is more likely its length than its name.
        columns = [column for column in columns if not "".join(column.cells).isdigit()]
    if not columns:
        return [], None
    for column in columns:
        if not column.cells[0]:
            raise column.error(0, "the queue is missing. Fill it in.")
    return columns, [" / ".join(names) for names in zip(*map(_filled_down, columns), strict=True)]


def _filled_down(column: Column) -> list[str]:
    """The cells, each in the letter case first seen. A blank takes the name above it."""
    name, spellings = "", {cell.casefold(): cell for cell in reversed(column.cells)}
    return [name := spellings[cell.casefold()] or name for cell in column.cells]


def _planned(roles: ForecastColumns, has_target: bool) -> tuple[Column | None, list[float] | None]:
    """The planned agents. An unusable column is skipped if it was not named and a target is set."""
    candidates = roles.agents()
    if not candidates:
        return None, None
    try:
        column = roles.table.only(candidates, "the planned agents", "`agents_column`")
        values = checked_range(column, read_numbers(column, counts=True))
        if None in values:
            raise column.error(values.index(None), "it is blank. Fill it in, with 0 for nobody.")
    except InputError as error:
        if not has_target or "agents" in roles.named:
            raise
        roles.table.note(f"The planned agents were not assessed. {error}")
        return None, None
    return column, [value or 0.0 for value in values]
