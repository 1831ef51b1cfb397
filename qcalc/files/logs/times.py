"""The durations and the points in time in the columns of a log, as arrays."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from qcalc.core.errors import InputError, LimitError, listing
from qcalc.core.figures import counted
from qcalc.core.kinds import MAGNITUDE
from qcalc.core.quantities import SECONDS
from qcalc.distributions.atoms import Floats
from qcalc.files.cells.numbers import read_durations
from qcalc.files.cells.times_of_day import DAY, HOUR
from qcalc.files.cells.timestamps import Timestamps, time_kind
from qcalc.files.logs import columns
from qcalc.files.logs.request import LogRequest
from qcalc.files.logs.roles import dates_for
from qcalc.files.logs.server_times import holds_server_times, read_timestamps
from qcalc.files.tables.table import Column, lines_named
from qcalc.fitting.log import Stamps

DECIMALS_ON_A_CALENDAR = 6  # The precision of a float that counts seconds since 1970.
_CLOCK_DIGITS = re.compile(r"(?:[01]?\d|2[0-3])[0-5]\d")
_LISTED = re.compile(", | : ")
_Rows = np.ndarray | slice


def _checked(values: Sequence[float | None], column: Column) -> Floats:
    """The values as an array, with NaN for a missing one. Extreme magnitudes are refused."""
    array = np.array(values, dtype=float)
    sizes, largest = np.abs(array), 10.0**MAGNITUDE.most
    if np.any(extreme := (sizes > largest) | ((sizes > 0) & (sizes < 1 / largest))):
        raise LimitError(column.error(int(np.argmax(extreme)), str(MAGNITUDE.error())).message)
    return array


class _Repeats(NamedTuple):
    """A column of the distinct cells of another, and each row's index in it."""

    distinct: Column
    places: np.ndarray


def _repeats(column: Column) -> _Repeats | None:
    """A column's distinct cells. A long log repeats most values, and each is parsed only once."""
    if not column.table.delimiter:  # A workbook's numbers and its text are read differently.
        return None
    places: dict[str, int] = defaultdict(count().__next__)
    cells = map(itemgetter(column.index), column.table.rows)
    rows = np.fromiter(map(places.__getitem__, cells), np.intp, len(column.table.rows))
    return _Repeats(column.rewritten([cell.strip() for cell in places]), rows)


def _timestamps(column: Column, dates: Column | None, unit: str | None) -> tuple[Timestamps, _Rows]:
    """The timestamps in a column, and the index of each row's timestamp among them."""
    if holds_server_times(column) and (repeats := _repeats(column)):
        with suppress(InputError):
            return read_timestamps(repeats.distinct), repeats.places
    return read_timestamps(column, dates, unit), slice(None)


def read_times(column: Column, unit: str | None) -> tuple[Floats, str | None]:
    """The durations of a column, in seconds if they have a unit, with NaN for a missing one."""
    if column.table.hints.decimal and (repeats := _repeats(column)):
        with suppress(InputError):  # Reading every row gives the error its line.
            values, unit = read_durations(repeats.distinct, unit)
            return _checked(values, column)[repeats.places], unit
    values, unit = read_durations(_summed(column) if column.table.hints.decimal else column, unit)
    return _checked(values, column), unit


def _summed(column: Column) -> Column:
    """The column with a sum for each list of nginx's, of a request that tried several servers."""

    def summed(cell: str) -> str:
        times = [time for time in _LISTED.split(cell) if time != "-"]
        try:
            return cell if times == [cell] else f"{sum(map(float, times)):.6f}" if times else "-"
        except ValueError:
            return cell

    return column.rewritten([*map(summed, column.cells)]) if column.table.delimiter else column


def in_unit(unit: str | None) -> str:
    """The phrase that gives a column's unit in a note."""
    return f"in {unit}" if unit in SECONDS else "which states no unit"


def _placeholders(times: Floats) -> np.ndarray:
    """The rows at 0:00:00, if they are too many, compared with nearby times, to be real."""
    clock = times % DAY
    midnight = clock == 0
    near = np.count_nonzero((np.minimum(clock, DAY - clock) <= HOUR) & ~midnight)
    tick = next((tick for tick in (HOUR, 900, 300, 60) if not np.any(clock % tick > 0)), 1)
    expected = (near + 1) * tick / HOUR
    placeholder = np.count_nonzero(midnight) > (3 + 5 * expected if near or tick > 1 else 0)
    return np.where(placeholder, midnight, False)


def across_midnight(times: Floats) -> Floats | None:
    """Undated times with a day added at each midnight, or None unless they cross it in order."""
    rows = np.flatnonzero(~np.isnan(times))
    for order in (rows, rows[::-1]):
        steps = np.diff(times[order], prepend=times[order[:1]])
        wraps = steps < -DAY + 2 * HOUR
        if wraps.any() and np.all(wraps | ((steps > -HOUR) & (steps < DAY / 2))):
            unwrapped = times.copy()
            unwrapped[order] += DAY * np.cumsum(wraps)
            return unwrapped
    return None


def _gaps(column: Column, unit: str | None) -> tuple[Stamps, bool, str]:
    gaps, unit = read_times(column, unit)
    if np.any(gaps < 0):
        raise column.error(int(np.argmax(gaps < 0)), "a time between arrivals is negative.")
    if column.table.selected_from:
        raise InputError(
            f"`where` cannot be used with the times between arrivals in {column.called}. "
            "Add `arrival_column=none`."
        )
    return Stamps(gaps), bool(unit), f"the times between them in {column.called}, {in_unit(unit)}"


def _refuse_clock_digits(column: Column) -> None:
    """Refuse numbers such as 1445, which may be a quarter to three."""
    cells = column.sample
    is_long = any(len(cell) == 4 and not cell.endswith("00") for cell in cells)
    if is_long and all(map(_CLOCK_DIGITS.fullmatch, cells)):
        shown = sorted(dict.fromkeys(cells), key=lambda cell: cell[-2:])[-3:]
        raise InputError(
            f"In {column.called}, {listing(shown)} could be clock times. If they are, write them "
            f"like {shown[-1][:-2]}:{shown[-1][-2:]}. If they are elapsed times, give "
            "`arrival_unit`."
        )


def read_stamps(
    column: Column, request: LogRequest, usual_unit: str | None = None
) -> tuple[Stamps, bool, str]:
    """The times in a column, whether they are in seconds, and a phrase naming their source.

    The times between arrivals are left as they are, for the reader to add up.
    """
    table, dates = column.table, dates_for(column, request)
    unit = request.arrival_unit or column.heading.time or request.unit or usual_unit
    if columns.holds_gaps(column):
        return _gaps(column, unit)
    if not (dates or request.arrival_unit or column.heading.time):
        _refuse_clock_digits(column)
    parsed, rows = _timestamps(column, dates, unit)
    times = _checked(parsed.seconds, column)[rows]
    if not parsed.on_clock:
        return Stamps(times), parsed.timed, f"{column.called}, {in_unit(unit)}"
    if request.arrival_unit:
        raise InputError(f"`arrival_unit` cannot be used here: {column.called} holds clock times.")
    if (
        not parsed.offsets
        and time_kind(column) == "clock times"
        and (placeholder := _placeholders(times)).any()
    ):
        times[placeholder] = np.nan
        lines = [table.lines[row] for row in np.flatnonzero(placeholder).tolist()]
        table.note(
            f"Took {counted(len(lines), 'time')} of 0:00:00 in {column.called} as missing: "
            f"{lines_named(lines)}."
        )
    source = column.called + (f", on the dates in {dates.called}" if dates else "")
    is_unix_time = dates is None and table.rows[0][column.index].strip()[:9].isdigit()
    offsets = None if parsed.offsets is None else np.array(parsed.offsets, dtype=float)[rows]
    stamps = Stamps(times, "dates" if parsed.dated else "clock", offsets)
    return stamps, True, f"{source}, as Unix times (UTC)" if is_unix_time else source


def between(start: Column, end: Column, request: LogRequest) -> tuple[Floats, bool]:
    """The time from one column to another, and whether it is in seconds."""
    (first, timed, _), (last, also_timed, _) = (read_stamps(each, request) for each in (start, end))
    zoned = {first.offsets is None, last.offsets is None}
    if timed != also_timed or first.calendar != last.calendar or len(zoned) > 1:
        raise InputError(
            f"In {start.table.name}, {start.called} and {end.called} have different formats, so "
            "the time between them is uncertain. Give both the same unit, date and time zone."
        )
    lengths = last.times - first.times
    if time_kind(end) == "clock times":
        lengths[lengths < -DAY / 2] += DAY  # It ended after midnight.
    if first.calendar:
        return lengths.round(DECIMALS_ON_A_CALENDAR), timed
    largest = np.max(np.abs(np.nan_to_num(last.times)), initial=1e-30)
    return lengths.round(14 - int(np.ceil(np.log10(largest)))), timed
