"""Locust's NAME_stats.csv: a row for each endpoint and one for all, with times in ms."""

import re
from fractions import Fraction
from functools import partial

from qcalc.core.errors import InputError
from qcalc.files.cells.numbers import read_durations, read_numbers
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.parts import cells, extended, has_columns, warn_of_failures, with_columns
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table, name_key
from qcalc.fitting.summary import Summary, merged

_COLUMNS = ("Name", "Request Count", "50%", "95%", "99%")
_PERCENT = re.compile(r"\d{1,3}(?:\.\d{1,9})?%")
_ROUNDED = 1.05
_TOTALS = ("Aggregated", "Total")


def _in_order(points: list[tuple[Fraction, float]]) -> list[tuple[Fraction, float]]:
    """Locust rounds a percentile to two digits, which can put it above the exact maximum."""
    last = points[-1][1] if points else 0
    return [(share, last if last < time <= _ROUNDED * last + 1 else time) for share, time in points]


def _summarise(source: LogFile, table: Table, unit: str | None) -> Summary:
    counts = read_numbers(table.columns[table.names.index("Request Count")])
    times = {
        column.name: read_durations(column, unit or "ms").values
        for column in table.columns
        if _PERCENT.fullmatch(column.name)
    }
    means: list[float | None] = [None] * len(counts)
    for column in table.columns:
        if name_key(column.name) == "averageresponsetime":
            means = read_durations(column, unit or "ms").values
    rows = [row for row, count in enumerate(counts) if count]
    totals = [row for row in rows if cells(table, "Name")[row] in _TOTALS]
    endpoints = [row for row in rows if row not in totals]
    # After conditions select rows, the total still includes the endpoints left out.
    used, summaries = (endpoints or totals) if table.selected_from else (totals or endpoints), []
    if not source.warnings and not (table.selected_from and source.request.by):
        failed = cells(table, "Failure Count")
        warn_of_failures(
            source,
            sum(int(failed[row]) for row in used if failed[row].isdecimal()),
            int(sum(counts[row] or 0 for row in used)),
            "Leave out the endpoints that had failures with `where=Failure Count=0`.",
        )
    for row in used:
        known = {name: time for name, column in times.items() if (time := column[row]) is not None}
        points = sorted((Fraction(name[:-1]) / 100, time) for name, time in known.items())
        summaries.append(Summary(_in_order(points), True, int(counts[row] or 0), means[row]))
    return merged(summaries)


def _read(source: LogFile) -> Contents:
    if has_columns(source, "Timestamp", "Name"):
        raise InputError(
            f"{source.name} is Locust's history, a series of averages over time. Give the file "
            "whose name ends in _stats.csv, or give this one to `qcalc scalability`."
        )
    table, *more = with_columns(source, *_COLUMNS)
    if more:
        raise InputError(f"{source.name} has too many endpoints. Keep only its last row.")
    table = extended(table, method=cells(table, "Type"), endpoint=cells(table, "Name"))
    return Contents("Locust's statistics, in ms", [table], summarise=partial(_summarise, source))


FORMAT = Format(lambda source: has_columns(source, "Type", "Name", "50%", "99%"), _read)
