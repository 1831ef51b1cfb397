"""Columns that give each row its own value of an option, such as shrinkage or a target."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError, quote
from qcalc.core.measures import Dimension, Measure
from qcalc.core.units import Units
from qcalc.files.cells.numbers import plain_cells, read_durations, shows_time_unit
from qcalc.files.forecasts.amounts import checked_range
from qcalc.files.forecasts.columns import TIME_UNIT, ForecastColumns
from qcalc.files.forecasts.request import ForecastRequest
from qcalc.files.forecasts.timetables import minutes
from qcalc.files.tables.headers import MISSING
from qcalc.files.tables.table import Column, name_key
from qcalc.planning.staffing.forecast import OptionColumn
from qcalc.planning.staffing.targets import CONCURRENCY, SHRINKAGE, share_and_wait

_PERCENT = "(?:in)?(?:%|pct|percent|percentage|rate|factor)?"
_GOAL = "(?:target|goal|objective|required|max|maximum|cap|limit)"
_LEVEL = "(?:sl|sla|svl|servicelevel)"
_USUAL = "(?:avg|average|mean|planned|forecast|total|caller|customer|chat|max)?"


def _target(name: str, unit: str) -> str:
    return f"(?:{_GOAL}{name}|{name}(?:%|pct)?{_GOAL}){unit}"


_NAMES = {
    SHRINKAGE: f"{_USUAL}shrink(?:age)?{_PERCENT}",
    CONCURRENCY: f"{_USUAL}(?:concurrency(?:factor)?|concurrent(?:chats|sessions))",
    measures.PATIENCE: f"{_USUAL}patience(?:time)?{TIME_UNIT}",
    measures.SERVICE_LEVEL: _target(_LEVEL, _PERCENT),
    measures.WITHIN: f"(?:(?:answer)?within|{_LEVEL}?(?:threshold|target(?:answer)?time)"
    f"|{_LEVEL}(?:target)?(?:time|sec|secs|seconds)|answertimetarget){TIME_UNIT}",
    measures.MEAN_WAIT: _target("asa", TIME_UNIT),
    measures.MAX_OCCUPANCY: _target("occupancy", _PERCENT),
    measures.ABANDONMENT: _target("(?:abandon|abandonment)(?:rate)?", _PERCENT),
}
_KINDS = {
    SHRINKAGE: kinds.real(Dimension.FRACTION, high=1, excluded=(1,)),
    CONCURRENCY: kinds.real(Dimension.NUMBER, low=1),
    measures.MAX_OCCUPANCY: kinds.real(Dimension.FRACTION, high=1, excluded=(0,)),
    measures.SERVICE_LEVEL: kinds.OPEN_FRACTION,
    measures.ABANDONMENT: kinds.OPEN_FRACTION,
}
_WARN_IF_UNUSED = re.compile(f"shrink|concurrency|patience|^{_LEVEL}.*(?:target|goal)")
_HINT = re.compile(f"shrink|concurren|patience|within|threshold|{_GOAL}|^{_LEVEL}")
TARGETS = (measures.SERVICE_LEVEL, measures.MEAN_WAIT, measures.MAX_OCCUPANCY, measures.ABANDONMENT)

_LONGEST_IN_MINUTES = 120
_SHORTEST_ON_A_CLOCK = 300
_BARE = re.compile(r"\d*\.?\d+")

_Values = list[Fraction | None]


def _overruled(column: Column, keyword: str) -> str:
    return f"`{keyword}` applies to every row, so the column {quote(column.name)} was not used."


def read_row_terms(
    roles: ForecastColumns, calls: Sequence[float], request: ForecastRequest, warnings: list[str]
) -> dict[Measure, OptionColumn]:
    """Each such column, by the option that it stands for. A given option overrides its column."""
    found: dict[Measure, OptionColumn] = {}
    unread = [each for each, name in roles.names.items() if _HINT.search(name) and each.sample]
    for measure, pattern in _NAMES.items():
        columns = [each for each in unread if re.fullmatch(pattern, name_key(each.heading.name))]
        unread = [each for each in unread if each not in columns]
        if measure in request.given:
            warnings += [_overruled(column, measure) for column in columns]
        elif columns:
            flag = f"`{measure}` and a value, or remove one"
            column = roles.table.only(columns, f"the {measure.label.lower()}", flag)
            found[measure] = OptionColumn(
                column.name, _filled(column, _read(column, measure), calls)
            )
            if measure is measures.SERVICE_LEVEL and any(waits := _waits(column)):
                if measures.WITHIN in request.given:
                    warnings.append(
                        f"`within` is used instead of the times in {quote(column.name)}."
                    )
                else:
                    found[measures.WITHIN] = OptionColumn(
                        column.name, _filled(column, waits, calls)
                    )
    warnings += [
        f"The column {quote(column.name)} was not used. To use it, name it after its option, such "
        "as 'Shrinkage', 'Patience' or 'SL Target'."
        for column in unread
        if _WARN_IF_UNUSED.search(roles.names[column])
    ]
    return found


def _read_cells(column: Column, read: Callable[[str], Fraction | None]) -> _Values:
    """The value of each cell, reading each distinct text once."""
    known: dict[str, Fraction | None] = {}
    cells = plain_cells(column)
    for row, cell in enumerate(cells):
        if isinstance(cell, InputError):
            raise cell
        if cell not in known:
            try:
                known[cell] = None if cell.lower() in MISSING else read(cell)
            except InputError as error:
                raise column.error(row, error.message) from None
    return [known[str(cell)] for cell in cells]


def _waits(column: Column) -> _Values:
    return _read_cells(column, lambda cell: pair[1] if (pair := share_and_wait(cell)) else None)


def _read(column: Column, measure: Measure) -> _Values:
    if measure.dimension is Dimension.TIME:
        seconds = checked_range(column, read_durations(column).values)
        exact = {time: Fraction(repr(time)) for time in set(seconds) if time is not None}
        # Only `within` can be 0; in other columns 0 stands for a blank.
        return [
            exact[time] if time or (time == 0 and measure is measures.WITHIN) else None
            for time in seconds
        ]
    bare = [
        float(cell)
        for cell in set(plain_cells(column))
        if isinstance(cell, str) and _BARE.fullmatch(cell)
    ]
    most = max(bare, default=0)
    percent = measure is not CONCURRENCY and (
        most > 1 or (most == 1 and column.heading.unit == "%")
    )

    def read(cell: str) -> Fraction:
        text = f"{cell}%" if percent and _BARE.fullmatch(cell) else cell
        if measure is measures.SERVICE_LEVEL and (pair := share_and_wait(cell)):
            return _KINDS[measure].accept(pair[0], "it", cell)
        value = _KINDS[measure].read(text, Units(), "it")
        if measure is measures.SERVICE_LEVEL and text != cell and value < 0.5:
            raise InputError(f"{cell} could be {text} or {cell} s. Write it like 80% or 80/20.")
        return value

    values = _read_cells(column, read)
    # A concurrency of 1 is the usual case, so it is often left blank.
    return [value or Fraction(1) for value in values] if measure is CONCURRENCY else values


def _filled(column: Column, values: _Values, calls: Sequence[float]) -> list[Fraction]:
    """A value for every row. A blank row with no calls takes that of the row above."""
    last = next((value for value in values if value is not None), None)
    filled = []
    for row, value in enumerate(values):
        if last is None or (value is None and calls[row]):
            raise column.error(row, "there are calls but no value. Fill it in.")
        filled.append(last := last if value is None else value)
    return filled


def read_lengths(
    roles: ForecastColumns, request: ForecastRequest, warnings: list[str]
) -> list[float] | None:
    """The length of each interval, if a column gives it."""
    if not (columns := roles.lengths()):
        return None
    column = roles.table.only(columns, "the length of an interval", "`interval`, or remove one")
    seconds = read_durations(column).values
    lengths = [length or 0.0 for length in checked_range(column, seconds)]
    if not all(lengths):
        raise column.error(lengths.index(0), "the length is missing. Fill it in.")
    first = column.cells[0]
    # 30 and 00:30 are half an hour, and so are 1800 and 30:00.
    has_unit = column.heading.time or shows_time_unit(first)
    bare = not has_unit and max(lengths) <= _LONGEST_IN_MINUTES
    if bare or (first.count(":") == 1 and max(lengths) < _SHORTEST_ON_A_CLOCK):
        lengths = [length * 60 for length in lengths]
    if request.interval is None:
        roles.table.note(
            f"Read the lengths of the intervals from {quote(column.name)}: "
            f"{minutes(lengths[0])} for the first."
        )
        return lengths
    if set(lengths) != {request.interval}:
        warnings.append(_overruled(column, "interval"))
    return None
