"""The call detail records of Cisco's Unified Communications Manager.

Times are seconds since 1970, in UTC. `duration` is the talk, and a trunk is held from origination
to disconnect. The records of a transferred or forwarded call share the id of the caller's leg.
"""

from collections.abc import Iterator

from qcalc.files.logs import parts
from qcalc.files.logs.format import Contents, Format, KnownColumns
from qcalc.files.logs.legs import Links, Records, join_legs
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table

_START, _END, _TALK = "dateTimeOrigination", "dateTimeDisconnect", "duration"
_BETWEEN_LEGS = 60  # Seconds. The ids start again when a server restarts.


def _with_holding_times(source: LogFile, table: Table) -> Table:
    """The table with a column `held`. The row of types under the header is left out."""
    held = {}
    for row, (start, end) in enumerate(
        zip(*(parts.cells(table, name) for name in (_START, _END)), strict=True)
    ):
        if all(cell.isdecimal() and len(cell) == 10 for cell in (start, end)) and start <= end:
            held[row] = str(int(end) - int(start))
        elif start != "INTEGER":
            source.skip(table.lines[row], ",".join(table.rows[row]))
    kept = parts.part(
        source, table.names, [table.rows[row] for row in held], [table.lines[row] for row in held]
    )
    return parts.extended(kept, held=held.values())


def _links(table: Table) -> Iterator[Links]:
    for leg in parts.cells(table, "origLegCallIdentifier"):
        yield {leg: _BETWEEN_LEGS} if leg.strip("0") else {}


def _read(source: LogFile) -> Contents:
    tables = (
        _with_holding_times(source, each)
        for each in parts.with_columns(source, _START, _END, _TALK)
    )
    return Contents(
        f"Cisco's call records, in UTC: '{_TALK}' is the talk time, and a call lasts until "
        f"'{_END}'",
        [join_legs(source, tables, Records(_START, "", _links, times=("held", _TALK)))],
        KnownColumns(_TALK, _START, response="held", unit="s", counts_zeros=False),
    )


FORMAT = Format(lambda source: parts.has_columns(source, _START, _END, _TALK), _read)
