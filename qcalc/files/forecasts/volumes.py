"""The calls of each interval: counted in one column or several, as a rate, or as shares."""

from collections.abc import Sequence

from qcalc.core.errors import InputError, quote
from qcalc.files.cells.numbers import read_numbers
from qcalc.files.forecasts.amounts import Amounts, checked_range, row_sums
from qcalc.files.forecasts.timetables import minutes
from qcalc.files.tables.table import Column, lines_named
from qcalc.planning.staffing.forecast import IntervalTimes


def read_counts(columns: Sequence[Column]) -> Amounts:
    """The sum of some columns of counts, or of shares in whatever scale they are written."""
    parts = []
    for column in columns:
        plain = column
        if any(cell.endswith("%") for cell in column.sample):
            plain = column.rewritten([cell.rstrip("% \u00a0") for cell in column.cells])
        values = checked_range(column, read_numbers(plain, counts=plain is column))
        if (scale := column.heading.scale) != 1:
            multiple = "thousands" if scale == 1000 else "millions"
            column.table.note(f"Took {quote(column.name)} to be in {multiple}.")
            values = [value and value * scale for value in values]
        parts.append(values)
    return row_sums(parts)


def without_blanks(
    column: Column, values: Amounts, handle_times: Amounts | None, warnings: list[str]
) -> list[float]:
    """The calls, with 0 for a row that has neither calls nor a handle time."""
    blank = [row for row, value in enumerate(values) if value is None]
    for row in blank:
        if (handle_times and handle_times[row]) or len(blank) == len(values):
            raise column.error(row, "the number of calls is missing. Fill it in, with 0 for none.")
    if blank:
        lines = lines_named([column.table.lines[row] for row in blank])
        warnings.append(f"Took the blank call counts on {lines} as 0.")
    return [value or 0.0 for value in values]


def in_each_interval(column: Column, values: list[float], timetable: IntervalTimes) -> list[float]:
    """The calls in each interval, converted from a rate if the column's name says it is one."""
    if column.heading.period is None and column.mentions({"rate"}):
        raise InputError(
            f"{quote(column.name)} is named like a rate, but has no unit. Rename it, as in 'Calls "
            "per hour' or 'Calls per second', or 'Calls' if it counts the calls of each interval."
        )
    if column.heading.period is None or set(timetable.lengths) == {column.heading.period}:
        return values
    period = float(column.heading.period)
    column.table.note(
        f"Took {quote(column.name)} as a rate, in calls per {minutes(period)}. If it counts the "
        "calls of each interval, rename it."
    )
    pairs = zip(values, timetable.lengths, strict=True)
    return [value * length / period for value, length in pairs]
