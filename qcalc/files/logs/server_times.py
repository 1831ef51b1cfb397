"""Points in time in a log, which may be in the web servers' style: 09/Mar/2026:10:00:00 +0000."""

import re
from datetime import UTC, datetime
from functools import lru_cache

from qcalc.core.errors import InputError, quote
from qcalc.files.cells import timestamps
from qcalc.files.cells.timestamps import Timestamps
from qcalc.files.tables.headers import MISSING
from qcalc.files.tables.hints import Hints
from qcalc.files.tables.table import Column, Table

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SERVER_TIME = re.compile(
    r"\[?(\d\d/[A-Z][a-z][a-z]/\d{4}:\d\d:\d\d):(\d\d(?:\.\d{1,9})?)( [-+]\d{4})?\]?"
)


def holds_server_times(column: Column) -> bool:
    """Whether a column is in the style of the Common Log Format."""
    cells = (row[column.index].strip() for row in column.table.rows)
    first = next((cell for cell in cells if cell.lower() not in MISSING), "")
    return bool(_SERVER_TIME.fullmatch(first))


@lru_cache(maxsize=4096)
def _minute(text: str, zone: str | None) -> tuple[float, float]:
    """The seconds since 1970 at which a minute begins, and its zone's offset."""
    day, month, year, hour, minute = re.split("[/:]", text)
    date = int(year), _MONTHS.index(month) + 1, int(day)
    offset = (int(zone[2:4]) * 3600 + int(zone[4:]) * 60) * int(f"{zone[1]}1") if zone else 0
    return datetime(*date, int(hour), int(minute), tzinfo=UTC).timestamp() - offset, offset


def read_timestamps(
    column: Column, dates: Column | None = None, unit: str | None = None
) -> Timestamps:
    """The times in a column, in the Common Log Format or any style that a table may have."""
    if not holds_server_times(column):
        return timestamps.read_timestamps(column, dates, unit)
    seconds: dict[str, float | None] = dict.fromkeys(column.cells)
    offsets = dict.fromkeys(seconds, 0.0)
    zoned = False
    for cell in offsets:
        try:
            if found := _SERVER_TIME.fullmatch(cell):
                start, offsets[cell] = _minute(found[1], found[3])
                seconds[cell], zoned = start + float(found[2]), zoned or bool(found[3])
            elif cell.lower() not in MISSING:
                raise ValueError
        except ValueError:
            problem = f"{quote(cell)} is not a time. Write it like 09/Mar/2026:10:00:00 +0000."
            raise column.error(column.cells.index(cell), problem) from None
    zones = list(map(offsets.__getitem__, column.cells)) if zoned else None
    return Timestamps(list(map(seconds.__getitem__, column.cells)), True, offsets=zones)


def read_moment(text: str, hints: Hints) -> Timestamps | None:
    """One date or time of day that the user typed; None if it is neither."""
    hints = Hints(date_order=hints.date_order)
    try:
        moment = read_timestamps(Table("", ["1"], [(text,)], [1], False, ",", hints, []).columns[0])
    except InputError:
        return None
    return moment if moment.on_clock and moment.seconds[0] is not None else None
