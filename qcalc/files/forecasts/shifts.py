"""A table of the shifts that can be worked: name, start, end and perhaps cost."""

import re

from qcalc.core.errors import InputError, quote
from qcalc.core.limits import Limit
from qcalc.files.cells.numbers import read_numbers
from qcalc.files.cells.times_of_day import DAY, HOUR
from qcalc.files.cells.timestamps import read_timestamps
from qcalc.files.forecasts.amounts import checked_range
from qcalc.files.tables.hints import Hints
from qcalc.files.tables.table import Column, name_key, read_table
from qcalc.planning.staffing.shifts import Shift

SHIFTS = Limit("shifts in a file", 5000)

_NAMES = {
    "name": "(?:shift)?(?:name|id|code)?",
    "start": "(?:shift)?(?:starts?|begins?|from)(?:time)?",
    "end": "(?:shift)?(?:ends?|finish|to|until)(?:time)?",
    "cost": r"(?:shift)?(?:cost|price|pay)(?:pershift)?",
    "remarks": "remarks?|notes?|comments?|description",
}


def _clocks(column: Column) -> list[float]:
    cells = ["0:00" if cell in ("24:00", "24:00:00") else cell for cell in column.cells]
    stamps = read_timestamps(column.rewritten(cells), calendar=True)
    if None in stamps.seconds or stamps.dated or not stamps.on_clock:
        row = stamps.seconds.index(None) if None in stamps.seconds else 0
        raise column.error(row, "a shift needs a time of day, such as 08:00, with no date.")
    return [(second or 0) % DAY for second in stamps.seconds]


def read_shifts(name: str, hints: Hints) -> tuple[list[Shift], bool]:
    """The shifts, and whether they have costs. With none, a shift costs its hours."""
    table, found = read_table(name, hints), dict[str, Column]()
    SHIFTS.check(len(table.rows))
    for column in table.columns:
        key = name_key(column.heading.name)
        role = next((role for role, names in _NAMES.items() if re.fullmatch(names, key)), None)
        # Any other column, such as the days or a limit on people, could change the answer.
        if role is None or found.setdefault(role, column) is not column:
            raise InputError(
                f"qcalc cannot use the column {quote(column.name)} of {table.name}. The header "
                "should be name,start,end and perhaps cost. Remove any other column."
            )
    if not {"start", "end"} <= set(found):
        raise InputError(
            f"{table.name} lacks a start or an end. Its header should be name,start,end."
        )
    starts, ends = _clocks(found["start"]), _clocks(found["end"])
    lengths = [(end - start) % DAY or DAY for start, end in zip(starts, ends, strict=True)]
    costs: list[float] = [length / HOUR for length in lengths]
    if priced := found.get("cost"):
        plain = priced.rewritten([cell.strip("$€£ ") for cell in priced.cells])
        costs = [cost or 0.0 for cost in checked_range(priced, read_numbers(plain))]
        if not all(costs):
            raise priced.error(costs.index(0), "a shift needs a cost above zero. Fill it in.")
    names = found["name"].cells if "name" in found else [""] * len(starts)
    return list(map(Shift, lengths, costs, starts, names)), bool(priced)
