"""A duration that is the sum of several columns, such as a call's talk, hold and wrap."""

import numpy as np

from qcalc.files.logs import columns, parts, times
from qcalc.files.logs.format import KnownColumns
from qcalc.files.logs.request import LogRequest
from qcalc.files.tables import vocabulary
from qcalc.files.tables.table import Column, Table, name_key


def handling_parts(table: Table) -> list[Column]:
    """The talk time and then any hold and wrap, if talk is the only other duration."""
    others = vocabulary.HOLD | vocabulary.WRAP
    if not any(column.mentions(others) for column in table.columns):
        return []
    rest = [each for each in table.columns if each.mentions(others) and columns.is_a_time(each)]
    talk = [each for each in columns.duration_candidates(table, None) if each not in rest]
    is_talk = len(talk) == 1 and talk[0].mentions(vocabulary.TALK | vocabulary.CONVERSATION)
    return [*talk, *rest] if is_talk and rest else []


def _added(table: Table, request: LogRequest, known: KnownColumns) -> list[Column]:
    wanted = request.duration_column
    if wanted is None:
        return [] if known.duration else handling_parts(table)
    if "+" not in wanted or name_key(wanted) in map(name_key, table.names):
        return []
    return [table.column(name.strip(), "`duration_column`") for name in wanted.split("+")]


def with_total(table: Table, request: LogRequest, known: KnownColumns) -> Table:
    """The table with a column A+B, if the user named that sum or the table has such parts.

    A blank or negative part is none. The sum is blank where every part is.
    """
    if not table.rows or not (added := _added(table, request, known)):
        return table
    read = [
        times.read_times(each, request.unit or each.heading.time or known.unit) for each in added
    ]
    values = np.array([durations for durations, _ in read])
    unit = "ns" if any(unit for _, unit in read) else "e-9"  # Neither needs a decimal mark.
    totals = np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values.clip(0), 0))
    cells = ["" if np.isnan(each) else f"{each * 1e9:.0f}{unit}" for each in totals.tolist()]
    name = request.duration_column or "+".join(each.name for each in added)
    return parts.extended(table, **{name: cells})
