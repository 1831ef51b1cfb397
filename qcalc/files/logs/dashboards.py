"""Refusing a series of counts, rates or averages, each of whose rows stands for many requests."""

import numpy as np

from qcalc.core.errors import InputError
from qcalc.files.logs import columns
from qcalc.files.tables.table import Column, Table
from qcalc.fitting.log import Stamps

_REGULAR = 0.75  # Of the steps between rows; the rest are closed hours.
_FEWEST_STEPS, _SHORTEST_STEP = 10, 5
_INSTEAD = (
    "Give a log with a row for each request or call, or a histogram. If you have only a dashboard, "
    "give its figures to a model: qcalc queue M/G/4 --arrival-rate 90/s --service "
    "percentiles:p50=20ms,p99=300ms. For requests over time, use `qcalc autoscale`, and for calls "
    "by interval `qcalc staff`."
)


def refuse_statistics(table: Table, candidates: list[Column]) -> None:
    """Refuse a table whose only durations are averages, percentiles or totals."""
    statistics = [column for column in table.columns if columns.is_statistic(column)]
    statistics = [column for column in statistics if columns.is_timelike(column)]
    plain = [column for column in candidates if column not in statistics]
    if statistics and (len(table.rows) == 1 or not any(map(columns.is_plainly_service, plain))):
        shown = next((column for column in candidates if column in statistics), statistics[0])
        raise InputError(
            f"{table.name} looks like averages or percentiles, in {shown.called}, and not a row "
            f"for each request. {_INSTEAD}"
        )
    if many := None if columns.has_ids(table) else columns.per_run_column(table):
        raise _many_in_a_row(table, many)
    volume = None if columns.has_ids(table) else columns.volume_column(table)
    is_total = volume and candidates and not columns.is_row_number(volume) and volume not in plain
    if volume and is_total and not columns.arrival_candidates(table, None):
        raise _many_in_a_row(table, volume)


def _many_in_a_row(table: Table, column: Column) -> InputError:
    return InputError(
        f"Each row of {table.name} looks like many arrivals, counted in {column.called}. "
        f"{_INSTEAD} To take each row as one arrival, give `duration_column`."
    )


def refuse_intervals(table: Table, stamps: Stamps, durations_are_named: bool) -> None:
    """Refuse rows at a regular step, beside a count or a rate or with no column of durations."""
    steps = np.diff(np.unique(stamps.elapsed()[~np.isnan(stamps.times)]))
    dense = len(stamps.times) > 2 * len(steps) and steps.min(initial=np.inf) <= 1
    if len(steps) < 2 or dense or np.mean(steps == steps.min()) < _REGULAR:
        return
    rate = columns.rate_column(table)
    volume, what = rate or columns.volume_column(table), "rates" if rate else "counts"
    if not (volume or durations_are_named) and stamps.calendar and steps.min() >= 1:
        numbers = [each for each in table.columns if columns.is_timelike(each)]
        numbers = [each for each in numbers if not columns.is_row_number(each)]
        is_log = any(map(columns.is_plainly_service, numbers)) or columns.end_candidates(table)
        volume, what = (
            None if is_log or columns.has_ids(table) else next(iter(numbers), None),
            "values",
        )
    if volume:
        raise InputError(
            f"{table.name} looks like {what} by interval, in {volume.called}, and not a row for "
            f"each arrival. {_INSTEAD} To take each row as one arrival, give `arrival_column`."
        )


def series_warning(table: Table, stamps: Stamps) -> str | None:
    """A warning if rows come at a fixed step: they may be a dashboard's series, or a timed job."""
    steps = np.unique(np.diff(stamps.elapsed()))
    regular = len(table.rows) >= _FEWEST_STEPS and len(steps) == 1 and steps[0] >= _SHORTEST_STEP
    if stamps.calendar and regular and sum(map(columns.is_timelike, table.columns)):
        return (
            f"The rows of {table.name} are equally spaced in time, like a dashboard's, but each "
            "was taken as one request. If each row is an average of many requests, the answer is "
            "wrong."
        )
    return None
