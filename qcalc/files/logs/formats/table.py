"""Any other table, with a row for each arrival. Its columns are found by name and contents."""

from dataclasses import replace

from qcalc.files.logs import columns
from qcalc.files.logs.format import Contents, Format, KnownColumns, Precedence
from qcalc.files.logs.server_times import read_moment
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.headers import is_value
from qcalc.files.tables.table import Table

_MOST_CUT = 100


def _is_cut_short(table: Table, row: int) -> bool:
    """Whether a row with too few cells ends in one that its column cannot hold."""
    column = table.columns[table.ragged[table.lines[row]] - 1]
    cell = column.cells[row]
    if columns.holds_timestamps(column):
        return bool(cell) and not read_moment(cell, table.hints)
    return bool(cell) and columns.is_timelike(column) and not is_value(cell)


def _read(source: LogFile) -> Contents:
    table = source.table
    if 0 < len(table.ragged) <= _MOST_CUT:
        short = (row for row, line in enumerate(table.lines) if line in table.ragged)
        if cut := {row for row in short if _is_cut_short(table, row)}:
            for row in sorted(cut):
                source.skip(table.lines[row], table.delimiter.join(table.rows[row]))
            kept = table.select(row for row in range(len(table.rows)) if row not in cut)
            table = replace(kept, selected_from=None)
    return Contents("", [table], KnownColumns(counts_zeros=False))


FORMAT = Format(lambda source: True, _read, Precedence.LAST)
