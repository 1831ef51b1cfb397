"""A table of percentiles and their durations, such as `ab -e` writes.

A percentile is written 99, 99%, p99 or 0.99. Rows named min, median, mean and max count too.
"""

import re
from dataclasses import replace
from fractions import Fraction

from qcalc.core.errors import InputError, quote
from qcalc.files.cells.numbers import plain_cells, read_durations
from qcalc.files.logs import columns
from qcalc.files.logs.format import Contents, Format, Precedence
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.roles import likeliest
from qcalc.files.tables.table import Column, Table, name_key
from qcalc.fitting.summary import Summary, SummaryError

_NAME = re.compile(r"(?:percentiles?|quantiles?|pctl|pctile|%ile|percentageserved)%?")
_VAGUE_NAME = re.compile(r"p|q|%|pct|percent|percentage")
_LEVEL = re.compile(r"(?i)(p)?(\d{1,3}(?:\.\d{1,12})?) ?(%|th)?")
_WORDS = {"min": "p0", "minimum": "p0", "median": "p50", "max": "p100", "maximum": "p100"}
_MEANS = ("mean", "avg", "average")


def _holds_levels(column: Column) -> bool:
    found = [_LEVEL.fullmatch(cell) for cell in column.sample if not cell.isalpha()]
    if not found or not all(found):
        return False
    levels = [float(each[2]) for each in found if each]
    if _NAME.fullmatch(name_key(column.name)):
        return True
    marked = all(each and (each[1] or each[3]) for each in found) and max(levels) >= 90
    alone = len(column.table.names) == 2 and levels == sorted(set(levels)) and levels[-1] <= 100
    return alone and (marked or bool(_VAGUE_NAME.fullmatch(name_key(column.name))))


def _recognises(source: LogFile) -> bool:
    table = source.table
    named = (column for column in table.columns if _NAME.fullmatch(name_key(column.name)))
    return (any(named) or any(map(_holds_levels, table.columns))) and not any(
        map(columns.holds_timestamps, table.columns)
    )


def _shares(column: Column) -> list[Fraction | None]:
    """Each row's percentile as a fraction, or None for the mean."""
    found = []
    for row, cell in enumerate(plain_cells(column)):
        text = str(cell).lower()
        found.append(_LEVEL.fullmatch(_WORDS.get(text, text)))
        if text not in _MEANS and not (found[-1] and float(found[-1][2]) <= 100):
            written = quote(column.cells[row])
            raise column.error(row, f"{written} is not a percentile. Write it like 99 or p99.")
    bare = [float(each[2]) for each in found if each and not (each[1] or each[3])]
    whole = 100 if max(bare, default=0) > 1 else 1
    return [each and Fraction(each[2]) / (100 if each[1] or each[3] else whole) for each in found]


def _summarise(table: Table, unit: str | None) -> Summary:
    named = [column for column in table.columns if _NAME.fullmatch(name_key(column.name))]
    levels = likeliest(named, list(filter(_holds_levels, table.columns)), table.columns)[0]
    others = [column for column in table.columns if column is not levels]
    timed = [column for column in columns.duration_candidates(table, levels) if column in others]
    valued = table.only(timed or others, "the duration", "a clearer header")
    times, unit = read_durations(valued, unit)
    rows = [pair for pair in zip(_shares(levels), times, strict=True) if pair[1] is not None]
    if len({share for share, _ in rows}) < len(rows):
        raise InputError(f"{table.name} gives a percentile twice. Choose one set with `where`.")
    if len(rows) < 2:
        raise SummaryError("a single percentile does not show how the durations vary")
    points = [(share, time or 0) for share, time in rows if share is not None]
    return Summary(points, bool(unit), mean=dict(rows).get(None))


def _read(source: LogFile) -> Contents:
    """Read the table, restoring last rows such as mean or max that were dropped as totals."""
    table, grid = source.table, source.grid
    last = table.lines[-1] if table.rows else 0
    after = {line: row for line, row in zip(grid.lines, grid.rows, strict=True) if line > last}
    figures = {
        line: row
        for line, row in after.items()
        if len(row) == len(table.names) and row[0].strip().lower() in (*_WORDS, *_MEANS)
    }
    if figures:
        source.notes[:] = [note for note in source.notes if not note.startswith("Left out")]
        table = replace(
            table, rows=[*table.rows, *figures.values()], lines=[*table.lines, *figures]
        )
    return Contents("a table of percentiles", [table], summarise=_summarise)


FORMAT = Format(_recognises, _read, Precedence.TABLE)
