"""The rows of a --batch table, as the text that options are read from."""

import re
from collections.abc import Callable, Mapping

from qcalc.core.errors import InputError
from qcalc.core.limits import Limit
from qcalc.files.grids import Bounds, read_grid
from qcalc.files.hints import Hints
from qcalc.files.numbers import plain_cells
from qcalc.files.tables import Column, table_of

ROWS = Limit("lines in a batch, with its header and blank lines", 500_000)
CELLS = Limit("cells in a batch", 5_000_000)

Line = tuple[int, Mapping[str, str] | InputError]

_NAME_WITH_UNIT = re.compile(r"([\w. -]{0,80}\w) ?[(\[]([^\d()\[\]]{1,20})[)\]]")
_BARE = re.compile(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?")


def read_batch(
    name: str,
    hints: Hints,
    is_numeric: Callable[[str], bool],
    tell: Callable[[str], object],
) -> tuple[list[str], list[Line]]:
    """The column names, and each row's line number with its cells or what is wrong with it.

    Decimal commas and thousands separators are resolved in the columns that `is_numeric` picks;
    the others stay as written. `tell` hears what was left out or assumed.
    """
    grid = read_grid(name, hints, Bounds(ROWS, CELLS))
    table = table_of(grid, hints, header=True, keep_ragged=True)
    names, columns = zip(*(_read(column, is_numeric) for column in table.columns), strict=True)
    lines: list[Line] = []
    for line, cells in zip(table.lines, zip(*columns, strict=True), strict=True):
        faults = [cell for cell in cells if isinstance(cell, InputError)]
        fault = table.ragged.get(line) or next(iter(faults), None)
        lines.append((line, fault or dict(zip(names, map(str, cells), strict=True))))
    for note in table.notes:
        tell(note)
    return list(names), lines


def _read(column: Column, is_numeric: Callable[[str], bool]) -> tuple[str, list[str | InputError]]:
    """A column's name and cells. The unit of a name such as "Blocking (%)" moves to the cells."""
    match = _NAME_WITH_UNIT.fullmatch(column.name)
    if match and match[1] not in column.table.names and is_numeric(match[1]):
        unit = re.sub(r"^(?:in |[a-z]*(?=/))", "", re.sub(r"^\w* ?per ", "/", match[2]))
        return match[1], [
            cell + unit if isinstance(cell, str) and _BARE.fullmatch(cell) else cell
            for cell in plain_cells(column)
        ]
    return column.name, plain_cells(column) if is_numeric(column.name) else list(column.cells)
