"""The average handle time of each interval: in one column or in parts, as an average or a total."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, quote
from qcalc.core.figures import figure
from qcalc.files.cells.numbers import read_durations, shows_time_unit
from qcalc.files.cells.times_of_day import HOUR
from qcalc.files.forecasts.amounts import Amounts, checked_range, row_sums
from qcalc.files.forecasts.columns import ForecastColumns, named_as
from qcalc.files.forecasts.request import ForecastRequest
from qcalc.files.forecasts.volumes import read_counts
from qcalc.files.tables.headers import spreadsheet_error
from qcalc.files.tables.table import Column, lines_named
from qcalc.planning.staffing.forecast import rows_by_queue

_UNIT_NAMES = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
_SAMPLED_ROWS = 1000


class HandleTimes(NamedTuple):
    """Each row's handle time in seconds, or None to use `aht`. `what` describes them in a note."""

    seconds: Amounts
    columns: Sequence[Column] = ()
    what: str = ""


def read_handle_times(
    roles: ForecastColumns,
    calls: Amounts,
    queues: Sequence[str] | None,
    request: ForecastRequest,
    warnings: list[str],
) -> HandleTimes:
    """The handle times in a table, unless `aht` replaces them."""
    table = roles.table
    if request.has_aht and request.choices.aht is None:
        if replaced := roles.handle_time_candidates():
            table.note(f"Used `aht` in place of the column {quote(replaced[0].name)}.")
        return HandleTimes([None] * len(calls))
    if not (columns := roles.handle_times()):
        raise InputError(
            f"No column of {table.name} looks like the handle time. Give one handle time for all "
            "intervals, such as `aht=4min`, or name the column with `aht_column`. "
            f"{table.choices()}"
        )
    parts = [_seconds(column, calls, request.aht_unit) for column in columns]
    totals = [_is_total(*pair, calls, queues, request) for pair in zip(columns, parts, strict=True)]
    what = "handle times"
    if bare := [each for each, part in zip(columns, parts, strict=True) if _has_bare(each, part)]:
        unit = request.aht_unit or bare[0].heading.time or "s"
        what += f" in {_UNIT_NAMES.get(unit, unit)}"
    if any(totals):
        handled = roles.handled()
        counts = read_counts([handled]) if handled else calls
        what += f", as totals over {quote(handled.name) if handled else 'the calls'},"
        parts = [
            _per_call(part, counts, queues) if total else part
            for part, total in zip(parts, totals, strict=True)
        ]
    seconds = row_sums(parts)
    if len(parts) > 1:  # Hold and wrap may be blank for none, but the talk may not.
        seconds = [talk and time for talk, time in zip(parts[0], seconds, strict=True)]
    _check_filled(columns[0], seconds, calls, request.has_aht)
    unit_is_stated = bare and (request.aht_unit or bare[0].heading.time)
    if (times := list(filter(None, seconds))) and not unit_is_stated:
        warnings += _unit_warnings(columns[0], times, bool(bare))
    return HandleTimes(seconds, columns, what)


def _seconds(column: Column, calls: Amounts, unit: str | None) -> Amounts:
    if not all(calls):  # With no calls, a spreadsheet's average is #DIV/0!.
        cells = zip(column.cells, calls, strict=True)
        column = column.rewritten(
            [cell if n or not spreadsheet_error(cell) else "" for cell, n in cells]
        )
    return checked_range(column, read_durations(column, unit).values)


def _has_bare(column: Column, values: Amounts) -> bool:
    pairs = zip(column.cells, values, strict=True)
    return any(time and not shows_time_unit(cell) for cell, time in pairs)


def _is_total(
    column: Column,
    times: Amounts,
    calls: Amounts,
    queues: Sequence[str] | None,
    request: ForecastRequest,
) -> bool:
    """Whether a column holds each interval's total. If it only seems to, an error asks which."""
    named = named_as(column)
    if request.aht_is or named == "total":
        return (request.aht_is or named) == "total"
    pairs = [
        (time, count)
        for time, count in zip(times[:_SAMPLED_ROWS], calls, strict=False)
        if time and count
    ]
    if _rises_with(times[:_SAMPLED_ROWS], calls, queues, is_named_average=named == "average"):
        reason = "rises with the number of calls"
    elif (
        not named
        and pairs
        and all(count > 1 and time > HOUR for time, count in pairs)
        and not request.aht_unit
    ):
        reason = "is over an hour in every row"
    else:
        return False
    raise InputError(
        f"In {column.table.name}, {quote(column.name)} {reason}. Is it the total of each "
        "interval? Give `aht_is=total` if so, or else `aht_is=average`."
    )


def _rises_with(
    times: Amounts, calls: Amounts, queues: Sequence[str] | None, is_named_average: bool
) -> bool:
    """Whether dividing by the calls takes out most of the times' variation, on a log scale."""
    deviations: list[tuple[float, float]] = []
    for rows in rows_by_queue(queues and queues[: len(times)], len(times)):
        pairs = ((times[row], calls[row]) for row in rows)
        if logs := [(math.log(time), math.log(count)) for time, count in pairs if time and count]:
            time, count = (sum(each) / len(logs) for each in zip(*logs, strict=True))
            deviations += [(each[0] - time, each[1] - count) for each in logs]
    rows_used = len(deviations)
    if rows_used < (3 if is_named_average else 2):
        return False
    of_times = math.hypot(*(time for time, _ in deviations))
    of_calls = math.hypot(*(count for _, count in deviations)) / math.sqrt(rows_used)
    of_ratios = math.hypot(*(time - count for time, count in deviations))
    # Require stronger evidence from few rows, or against a name that says it is an average.
    least_spread, most_left = (0.1, 0.7) if rows_used >= 8 else (0.2, 0.4)
    if is_named_average:
        most_left /= 2
    return of_calls > least_spread and of_ratios < most_left * of_times


def _per_call(totals: Amounts, handled: Amounts, queues: Sequence[str] | None) -> Amounts:
    """Each total divided by the calls handled, or the queue's average where none was handled."""
    times: Amounts = [None] * len(totals)
    for rows in rows_by_queue(queues, len(totals)):
        counted = [row for row in rows if handled[row]]
        calls = sum(handled[row] or 0 for row in counted)
        usual = sum(totals[row] or 0 for row in counted) / calls if calls else None
        for row in rows:
            total, count = totals[row], handled[row]
            times[row] = total and total / count if count else usual if count == 0 else None
    return times


def _check_filled(column: Column, times: Amounts, calls: Amounts, has_aht: bool) -> None:
    lacking = [row for row, time in enumerate(times) if not time and calls[row]]
    if lacking and not has_aht:
        raise column.error(
            lacking[0],
            "there are calls but no handle time. Fill it in, or give a default for such rows, as "
            f"in `aht_column` {quote(column.name)} `aht=4min`.",
        )
    if lacking:
        lines = lines_named([column.table.lines[row] for row in lacking])
        column.table.note(f"Used `aht` where the handle time is missing: {lines}.")


def _unit_warnings(column: Column, times: list[float], bare: bool) -> list[str]:
    """A warning if the handle times are implausible in the unit that they were taken in."""
    least, most = min(times), max(times)
    if not bare:
        typed = least >= HOUR and all(":" in cell for cell in column.cells if cell)
        warning = (
            f"Every handle time in {quote(column.name)} is an hour or more. A spreadsheet reads "
            "4:30 as hours and minutes. For minutes and seconds, type 0:04:30."
        )
        return [Caveat(warning)] if typed else []
    # A spreadsheet counts in days.
    unit = "ms" if least > 10_000 else "d" if most < 0.05 else "min" if most < 15 else None
    if unit is None:
        return []
    warning = (
        f"The handle times were taken as seconds, and run from {figure(least)} s to "
        f"{figure(most)} s. If they are {_UNIT_NAMES[unit]}, add `aht_unit={unit}`."
    )
    return [Caveat(warning)]
