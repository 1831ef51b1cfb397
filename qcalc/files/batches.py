"""The rows of a --batch table, as the text that options are read from."""

from collections.abc import Callable, Mapping

from qcalc.core.errors import InputError
from qcalc.files.grids import read_grid
from qcalc.files.hints import Hints
from qcalc.files.numbers import plain_cells
from qcalc.files.tables import Column, table_of

Line = tuple[int, Mapping[str, str] | InputError]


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
    table = table_of(read_grid(name, hints), hints, header=True, keep_ragged=True)
    columns = [_cells(column, is_numeric(column.name)) for column in table.columns]
    lines: list[Line] = []
    for line, cells in zip(table.lines, zip(*columns, strict=True), strict=True):
        faults = [cell for cell in cells if isinstance(cell, InputError)]
        fault = table.ragged.get(line) or next(iter(faults), None)
        lines.append((line, fault or dict(zip(table.names, map(str, cells), strict=True))))
    for note in table.notes:
        tell(note)
    return table.names, lines


def _cells(column: Column, numeric: bool) -> list[str | InputError]:
    return plain_cells(column) if numeric else list(column.cells)
