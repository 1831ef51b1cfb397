"""The series in a table: a column for each, or a row for each time and label."""

import re
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcalc.core import quantities
from qcalc.core.errors import InputError, quote
from qcalc.files.cells.numbers import read_amounts, read_numbers
from qcalc.files.cells.timestamps import time_kind
from qcalc.files.logs import columns, roles, times
from qcalc.files.logs.request import LogRequest
from qcalc.files.logs.source import LogFile
from qcalc.files.tables import vocabulary
from qcalc.files.tables.headers import is_value
from qcalc.files.tables.headings import words
from qcalc.files.tables.roles import ColumnFinder
from qcalc.files.tables.table import Column, Table, quote_first, table_of
from qcalc.files.tables.vocabulary import word_set
from qcalc.files.traffic.series import Meaning, Series, meaning_of, without_labels
from qcalc.fitting.log import Stamps

_LABELS = word_set("status code port id no nr index row shard partition")
_OTHER_MEASURES = word_set(
    "error errors failures failed cpu memory replicas pods bytes size users utilization percent "
    "pct % ms millis secs took elapsed p50 p90 p95 p99 5xx"
).union(columns.WAIT_WORDS, vocabulary.RESPONSE, vocabulary.DURATION, vocabulary.HANDLE_TIME)
_TIME_WORDS = vocabulary.TIME | word_set("t hour minute second elapsed")
# Grafana's formatted values: 1.2K req/s, 35 ops/s, 80 reqps.
_THINGS = re.compile(r"(?i)(?:req|ops?|c)(?=/|ps)")
_PER_SECOND = re.compile(r"(?<![a-z])ps$")
_REGULAR = 0.75


class Layout(NamedTuple):
    """A table's column of times, those that label a row's series, and those with its values."""

    time: Column
    labels: list[Column]
    values: list[Column]


def is_other_measure(name: str) -> bool:
    """Whether a name is of something that is not traffic, such as a latency."""
    parts = words(without_labels(name))
    is_histogram_count = "seconds count" in " ".join(parts)
    return bool(_OTHER_MEASURES.intersection(parts)) and not is_histogram_count


def _plain_rate(cell: str) -> str:
    return _PER_SECOND.sub("/s", _THINGS.sub("", cell)).replace(" ", "")


def _holds_amounts(column: Column) -> bool:
    cells = column.sample or [cell for cell in column.cells if cell][:1]
    return 2 * sum(is_value(_plain_rate(cell)) for cell in cells) > len(cells)


def _is_label(column: Column) -> bool:
    is_code = bool(_LABELS.intersection(words(column.name)[-1:]))
    return is_code or not _holds_amounts(column)


def _time_column(table: Table, request: LogRequest) -> Column | None:
    finder = ColumnFinder(table, {"arrival": request.arrival_column})
    found = finder.candidates(
        "arrival",
        columns.arrival_candidates(table, None),
        list(filter(columns.holds_timestamps, table.columns)),
        [column for column in table.columns if column.mentions(_TIME_WORDS)],
    )
    return found[0] if found else None


def of_cloudwatch(source: LogFile) -> Table | None:
    """The table in the CSV of CloudWatch's console, whose header is under several other rows."""
    if not source.head.startswith(("Id,", '"Id",', "Id;")):
        return None
    grid = source.grid
    firsts = [row[0] if row else "" for row in grid.rows[:8]]
    if "Label" not in firsts:
        return None
    top = firsts.index("Label")
    rows = [("time", *grid.rows[top][1:]), *grid.rows[top + 1 :]]
    return table_of(grid._replace(rows=rows, lines=grid.lines[top:]), source.hints)


def layout(table: Table, request: LogRequest) -> Layout | None:
    """The layout of a table that is a series in time; None if it is a log."""
    if (time := _time_column(table, request)) is None:
        return None
    dates = roles.dates_for(time, request)
    others = [
        column
        for column in table.columns
        if column not in (time, dates) and not (time_kind(column) and column.sample)
    ]
    others = [each for each in others if not columns.is_row_number(each)] or others
    values = [column for column in others if not _is_label(column)]
    traffic = [column for column in values if not is_other_measure(column.name)]
    found = Layout(time, [column for column in others if column not in values], values)
    if not traffic:
        return None
    if len(traffic) == len(others) == 1 or any(meaning_of(column.name) for column in traffic):
        return found
    steps = np.diff(np.unique(times.read_stamps(time, request)[0].elapsed()))
    keys = set(zip(time.cells, *(column.cells for column in found.labels), strict=True))
    is_regular = len(steps) and np.mean(steps == steps.min()) >= _REGULAR
    return found if is_regular and len(keys) == len(table.rows) else None


def _values(column: Column) -> tuple[np.ndarray, Meaning | None]:
    """A column's numbers, with NaN for a blank, and what its name or its cells say they are."""
    meaning, scale = meaning_of(column.name), column.heading.scale
    if not any(re.search("[a-df-zA-DF-Z/]", cell) for cell in column.sample):
        counts = not meaning or meaning.kind != "rate"
        return np.array(read_numbers(column, counts=counts), float) * scale, meaning
    plain = column.rewritten([*map(_plain_rate, column.cells)])
    values, unit = read_amounts(plain, quantities.read_rate, None, Fraction(1))
    return np.array(values, float) * scale, Meaning("rate") if unit else meaning


def read(found: Layout, request: LogRequest) -> tuple[list[Series], Stamps]:
    """Every series, and the time of each row."""
    time = found.time
    stamps, in_seconds, _ = times.read_stamps(time, request)
    if not in_seconds:
        raise InputError(
            f"The times in {time.called} have no unit. Give the unit, such as `unit=s`."
        )
    for row in np.flatnonzero(np.isnan(stamps.times))[:1].tolist():
        raise time.error(row, "the time is missing. Fill it in.")
    if stamps.calendar == "clock":
        stamps = stamps._replace(times=_through_midnight(stamps.times))
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row in range(len(time.cells)):
        groups[tuple(column.cells[row] for column in found.labels)].append(row)
    every, names = [], [column.name for column in found.labels]
    for column in found.values:
        values, meaning = _values(column)
        for key, rows in groups.items():
            labels = {"series": column.name, **dict(zip(names, key, strict=True))}
            name = f"{column.name}{{{','.join(key)}}}" if key else column.name
            every.append(Series.of(name, labels, stamps.times[rows], values[rows], meaning))
    return every, stamps


def _through_midnight(seconds: np.ndarray) -> np.ndarray:
    unwrapped = times.across_midnight(seconds)
    return seconds if unwrapped is None else unwrapped


def only_traffic(every: list[Series], table: Table) -> list[Series]:
    """The series to add up, without any latency or the like. Unlike series are an error."""
    named = {without_labels(each.name): each.meaning for each in every}
    traffic = {name: meaning for name, meaning in named.items() if not is_other_measure(name)}
    kinds = {(each and each.kind, "total" in words(name)) for name, each in traffic.items()}
    if len(kinds) > 1 or (len(traffic) < len(named) and None in traffic.values()):
        raise InputError(
            f"{table.name} has the columns {quote_first(list(named), 8)}, and not all look like "
            "parts of the same traffic. Choose with `where=series=NAME`, where * is a wildcard."
        )
    for name in (name for name in named if name not in traffic):
        table.note(f"Left out the column {quote(name)}, which is not traffic.")
    return [each for each in every if without_labels(each.name) in traffic]
