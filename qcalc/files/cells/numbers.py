"""Numbers and durations in a column, whichever marks they use for decimals and thousands."""

import math
import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import NamedTuple

from qcalc.core import quantities
from qcalc.core.errors import InputError, quote
from qcalc.core.quantities import SECONDS, TIME_UNITS
from qcalc.files.tables.grid import Stored
from qcalc.files.tables.headers import MISSING, spreadsheet_error
from qcalc.files.tables.hints import DECIMAL_MARKS
from qcalc.files.tables.table import Column

_SAMPLED_CELLS = 20_000
_SPACES = " \u00a0\u202f\u2009'’"
_NUMBER = re.compile(rf"[.,]?\d(?:[\d.,]|[{_SPACES}](?=\d{{3}}(?!\d)))*")
_QUANTITY = re.compile(
    rf"[-+−]?(?:\d*:\d\d:|\d*:)?{_NUMBER.pattern}+(?:[eE][-+]?\d+)?\s?[^\W\d]{{0,12}}%?"
    r"(?:\s?/\s?[\d.,]*+\s?[^\W\d]{0,12})?"
)
_WRITTEN_WITH = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+|[1-9]\d?(?:[{other}]\d\d)+"
        rf"[{other}]\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}
_TO_PLAIN = {
    ".": str.maketrans("", "", "," + _SPACES),
    ",": str.maketrans(",", ".", "." + _SPACES),
}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# 8.30 and 13.01 may be a time and a date, and 50,95 a list.
_NO_EVIDENCE = re.compile(r"[0-3]?\d\.[0-5]\d\.?|\d\d,\d\d")
_TWELVE_HOUR = re.compile(r":\d\d ?[AP]M\b")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-\n]")
_ALREADY_PLAIN = re.compile(r"[0-9]+(?:\.[0-9]+)?(?:%|/?(?:ms|s|min|h))?|")
_SIMPLE_DURATION = re.compile(r"(-?[0-9]{1,15}(?:\.[0-9]{1,20})?) ?([a-zµ]+)")


class Amounts(NamedTuple):
    """A column's values: seconds, rates per second, or bare numbers if `unit` is None.

    `unit` is that of the bare cells, or else the one that the cells state. A missing value is None.
    """

    values: list[float | None]
    unit: str | None


def _mark_evidence(cells: Iterable[str]) -> tuple[set[str], list[str]]:
    """The decimal marks that some cell proves, and the cells that are valid with either mark."""
    proved: set[str] = set()
    doubtful = []
    for cell in cells:
        if ("," in cell or "." in cell) and type(cell) is not Stored and _is_quantity(cell):
            for number in _NUMBER.findall(cell):
                fitting = [mark for mark in ".," if _WRITTEN_WITH[mark].fullmatch(number)]
                if len(fitting) == 1 or ":" in cell:
                    proved.update(set(fitting) & set(cell) if ":" in cell else fitting)
                elif fitting and ("," in number or "." in number):
                    doubtful.append(cell)
    return proved, doubtful


def _is_quantity(cell: str) -> bool:
    return len(cell) <= quantities.LENGTH.most and bool(_QUANTITY.fullmatch(cell))


def shows_time_unit(cell: str) -> bool:
    """As `is_time`, but a decimal comma is allowed."""
    return quantities.is_time(cell.replace(",", "."))


def _decimal_mark(column: Column, counts: bool) -> str | None:
    """The column's decimal mark, or None if it matters and cannot be determined."""
    table = column.table.selected_from or column.table
    if table.hints.decimal:
        return DECIMAL_MARKS[table.hints.decimal]
    cells = table.columns[column.index].cells
    marked = (cell for cell in cells if "," in cell or "." in cell)
    proved, doubtful = _mark_evidence(islice(marked, _SAMPLED_CELLS))
    if proved or not doubtful:
        return None if len(proved) > 1 else next(iter(proved), ".")
    others = (cell.strip() for row in table.rows for cell in row if type(cell) is not Stored)
    sample = list(islice(others, _SAMPLED_CELLS))
    proved = _mark_evidence(cell for cell in sample if not _NO_EVIDENCE.fullmatch(cell))[0]
    hundreds = any(len(cell) == 3 and cell.isdigit() for cell in cells)
    if proved:
        mark = proved.pop()
        # Beside a count of 980, 1,200 is a whole number, whatever the other columns use.
        padded = counts and hundreds and any(mark in cell and cell[-1] == "0" for cell in doubtful)
        return None if proved or padded else mark
    if not any("," in cell for cell in doubtful):
        usual = table.delimiter == "," or (table.delimiter != ";" and not hundreds)
        if not counts:
            return "." if usual else None
        # A forecast rounded to three places, unless 1.250 stands for 1,250.
        if table.delimiter != "," or hundreds or all(cell[-1] == "0" for cell in doubtful):
            return None
        table.note(f"Took the point in {quote(doubtful[0])} as a decimal point.")
        return "."
    if hundreds and (table.delimiter == "," or any(map(_TWELVE_HOUR.search, sample))):
        table.note(f"Took the comma in {quote(doubtful[0])} as a thousands separator.")
        return "."
    return None


def _plain(cell: str, mark: str | None) -> str:
    if problem := spreadsheet_error(cell):
        raise InputError(problem)
    if cell.startswith(("'", '="')):  # Quoted to keep a spreadsheet from changing it.
        cell = cell.strip("='\"") or cell
    if not cell.isascii() and _is_quantity(narrow := cell.translate(_FULL_WIDTH)):
        cell = narrow
    if type(cell) is Stored or not _is_quantity(cell):
        return cell

    def rewritten(match: re.Match[str]) -> str:
        readings = {
            match[0].translate(_TO_PLAIN[each])
            for each in mark or ".,"
            if _WRITTEN_WITH[each].fullmatch(match[0])
        }
        if len(readings) > 1:
            small, large = sorted(readings, key=float)
            raise InputError(
                f"{quote(cell)} could be {large} or {float(small):g}. "
                "Give `decimal=point` or `decimal=comma`."
            )
        if not readings:
            using = f" with a decimal {'point' if mark == '.' else 'comma'}" if mark else ""
            raise InputError(f"{quote(cell)} is not a number{using}. Correct it, or set `decimal`.")
        return readings.pop()

    return _NUMBER.sub(rewritten, cell).replace("−", "-")


def plain_cells(column: Column) -> list[str | InputError]:
    """Each cell rewritten in the number syntax of core.quantities, or the error that stops it.

    A cell that is not a quantity is left as it is.
    """
    # No plain cell can prove a decimal comma, so one near the top that proves a point settles it.
    unhinted = not (column.table.selected_from or column.table.hints.decimal)
    all_plain = unhinted and all(map(_ALREADY_PLAIN.fullmatch, column.cells))
    if all_plain and _mark_evidence(column.cells[:100])[0] == {"."}:
        return list(column.cells)
    mark = _decimal_mark(column, counts=False)
    plain: list[str | InputError] = []
    for row, cell in enumerate(column.cells):
        try:
            plain.append(cell if cell.isascii() and cell.isdigit() else _plain(cell, mark))
        except InputError as error:
            plain.append(column.error(row, error.message))
    return plain


def _plain_floats(column: Column, counts: bool) -> list[float | None] | None:
    """The fast path, for a column of only plain numbers and blanks; None for any other."""
    cells, joined = column.cells, "\n".join(column.cells)
    mark = _decimal_mark(column, counts) if "." in joined or "," in joined else "."
    if mark == "," and "." not in joined and joined.count("\n") == len(cells) - 1:
        joined = joined.replace(",", ".")
        cells = joined.split("\n")
    elif mark != ".":
        return None
    if _NOT_PLAIN.search(joined):
        return None
    try:
        values = [float(cell) if cell else None for cell in cells]
    except ValueError:
        return None
    return values if math.isfinite(sum(filter(None, values))) else None


def _read_cells(column: Column, counts: bool, read: Callable[[str], float]) -> list[float | None]:
    """The general path, which parses each distinct text once."""
    mark = _decimal_mark(column, counts)
    known: dict[str, float | None] = {}
    values = []
    for row, cell in enumerate(column.cells):
        if cell not in known or type(cell) is Stored:
            try:
                # In a column of counts, #N/A is a failed lookup and must not pass as missing.
                missing = cell.lower() in MISSING and not (counts and spreadsheet_error(cell))
                known[cell] = None if missing else read(_plain(cell, mark))
            except InputError as error:
                raise column.error(row, error.message) from None
        values.append(known[cell])
    return values


def read_numbers(column: Column, *, counts: bool = False) -> list[float | None]:
    """The numbers of a column, of any sign. A blank, or a mark such as NA, is None."""
    return _plain_floats(column, counts) or _read_cells(
        column, counts, lambda text: float(quantities.read_number(text).value)
    )


def scaled(values: list[float | None], factor: Fraction) -> list[float | None]:
    """Each value times a factor. Dividing by 1000 is exact more often than multiplying by 0.001."""
    top, bottom = factor.as_integer_ratio()
    return values if top == bottom else [value and value * top / bottom for value in values]


def read_amounts(
    column: Column,
    read: Callable[[str], tuple[float | Fraction, str]],
    unit: str | None,
    factor: Fraction,
    usual: str = "",
) -> Amounts:
    """Values whose cells may each state a unit; `read` returns a cell's value and unit.

    A bare number is in `unit`, and is multiplied by `factor`. With no `unit`, bare cells may be
    mixed only with cells in the `usual` unit.
    """
    if (values := _plain_floats(column, False)) is not None:
        return Amounts(scaled(values, factor), unit)
    stated: list[str] = []
    bare: list[str] = []

    def value_of(text: str) -> float:
        value, written = read(text)
        if written:
            stated.append(written)
        elif value:
            bare.append(text)
        return float(value if written else value * factor)

    values = _read_cells(column, False, value_of)
    if bare and unit is None and set(stated) - {usual}:
        raise column.error(
            next((row for row, cell in enumerate(column.cells) if cell == bare[0]), 0),
            f"{quote(bare[0])} has no unit, but other cells do. Give every cell a unit.",
        )
    return Amounts(values, stated[0] if stated and not (bare and unit) else unit)


def read_durations(column: Column, unit: str | None = None) -> Amounts:
    """Durations of any sign. A bare number is in `unit`, or else in that of the column's name."""
    unit = unit or column.heading.time
    return read_amounts(column, partial(_duration, unit=unit), unit, SECONDS[unit or "s"], "s")


def read_rates(
    column: Column, read: Callable[[str], quantities.Quantity] = quantities.read_rate
) -> Amounts:
    """Rates. A bare number is per the period in the column's name."""
    return read_amounts(column, read, *rate_unit(column))


def rate_unit(column: Column) -> tuple[str | None, Fraction]:
    """The unit of a column named "per hour", or just "(h)", and the rate that a 1 in it means."""
    heading = column.heading
    period = heading.period or SECONDS.get(heading.time or "")
    if period is None:
        return None, Fraction(heading.scale)
    return quantities.read_rate(f"1/{period}s").unit, heading.scale / period


def _duration(text: str, unit: str | None) -> tuple[float | Fraction, str]:
    """As `read_time`, with a fast path in floats for cells such as 250ms, which fill long logs."""
    if (simple := _SIMPLE_DURATION.fullmatch(text)) and (written := TIME_UNITS.get(simple[2])):
        top, bottom = SECONDS[written].as_integer_ratio()
        return float(simple[1]) * top / bottom, written
    return quantities.read_time(text, unit)
