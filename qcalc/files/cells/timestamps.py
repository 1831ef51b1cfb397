"""Points in time in a column: clock times, ranges, dates with times, and counts of seconds."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from qcalc.core.errors import quote
from qcalc.core.quantities import SECONDS
from qcalc.files.cells.dates import SERIAL_OF_EPOCH, SERIALS, is_ambiguous, possible_days, read_days
from qcalc.files.cells.numbers import read_durations, read_numbers, scaled, shows_time_unit
from qcalc.files.cells.times_of_day import DAY, TimeOfDay, date_and_clock, read_clock
from qcalc.files.tables.headers import MISSING, spreadsheet_error
from qcalc.files.tables.table import Column

_SAMPLED_CELLS = 50
_BARE_NUMBER = re.compile(r"[-+]?[\d,]*+\.?\d*+(?:[eE][-+]?\d+)?")
_HOURS = re.compile(r"(\d{1,6}):\d\d:[\d.]+")
_ISO = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d")
_EPOCH_UNITS = (("s", 1e9), ("ms", 1e12), ("us", 1e15), ("ns", 1e18))


class Timestamps(NamedTuple):
    """When each row happened; a missing time is None.

    `seconds` count from 1970 if `dated` (in UTC where the file gives zones), else from midnight
    if `on_clock`, else from any origin, and then in no known unit unless `timed`. Adding a row's
    offset gives its local time. `lengths` are those of ranges such as 08:00-08:30.
    `day_names` has, by days since 1970, the text of each date that is ambiguous or has no year.
    """

    seconds: Sequence[float | None]
    dated: bool
    on_clock: bool = True
    timed: bool = True
    offsets: Sequence[float] | None = None
    lengths: Sequence[float | None] | None = None
    day_names: Mapping[int, str] = {}


def time_kind(column: Column) -> str | None:
    """What a column's first cells are: "dates", "clock times", "dated times" or None.

    Bare numbers give None, though `read_timestamps` can read them.
    """
    kinds = []
    for cell in column.sample[:_SAMPLED_CELLS]:
        day, clock = date_and_clock(cell)
        if _BARE_NUMBER.fullmatch(cell) or (day and not possible_days(day)):
            kinds.append("")
        elif clock:
            kind = "dated times" if day else "clock times"
            kinds.append(kind if read_clock(clock) else "")
        else:
            kinds.append("dates")
    if 2 * kinds.count("") >= len(kinds) or _are_long_durations(column.sample):
        return None
    return next(kind for kind in ("dated times", "clock times", "dates") if kind in kinds)


def _are_long_durations(cells: list[str]) -> bool:
    """Whether cells such as 25:30:00 are durations: times of day past 24:00 would be in order."""
    hours = [int(match[1]) for match in map(_HOURS.fullmatch, cells) if match]
    return max(hours, default=0) > 24 and hours != sorted(hours)


def read_timestamps(
    column: Column, dates: Column | None = None, unit: str | None = None, *, calendar: bool = False
) -> Timestamps:
    """The times in a column, combined with `dates` if those are in a separate column.

    Bare numbers are times of day beside dates or if `calendar`. Otherwise they are counted in
    `unit`, or the unit in the column's name. Unix times are known by their size.
    Durations such as 1.5s are times since any origin.
    """
    first = next((cell for cell in column.cells if cell.lower() not in MISSING), "")
    ranges = _has_ranges(column.cells)
    if dates is None and not ranges and _ISO.match(first) and (stamps := _read_iso(column.cells)):
        return stamps
    if dates is None and not calendar and any(map(_is_elapsed, column.cells[:2])):
        return Timestamps(read_durations(column, unit).values, False, False)
    counted = dates is None and _BARE_NUMBER.fullmatch(first)
    if (counted or re.fullmatch(r"0(?:[.,]\d+)?", first)) and (
        stamps := _read_numeric(column, dates, unit, calendar)
    ):
        return stamps
    return _read_text(column, dates, ranges)


def _is_elapsed(cell: str) -> bool:
    return ":" not in cell and shows_time_unit(cell)


def _has_ranges(cells: list[str]) -> bool:
    """Whether cells are ranges. After a date, -08:30 could be a zone, but only an end varies."""
    parts = [date_and_clock(cell) for cell in cells[:_SAMPLED_CELLS]]
    spans = [(day, span) for day, clock in parts if (span := read_clock(clock)) and span.length]
    if not any(day for day, _ in spans):
        return bool(spans)
    lengths = sorted(span.length or 0 for _, span in spans)
    usual = lengths[len(lengths) // 2]
    ends = {round(span.seconds + (span.length or 0), -2) % DAY for _, span in spans}
    return usual <= 7200 and usual % 300 == 0 and (len(ends) > 2 or lengths[0] == lengths[-1])


def _read_iso(cells: list[str]) -> Timestamps | None:
    """The fast path, for a column that is all ISO 8601; None for any other."""
    try:
        stamps = list(map(datetime.fromisoformat, cells))
        zoned = stamps[0].tzinfo is not None
        origin = datetime(1970, 1, 1, tzinfo=UTC if zoned else None)
        seconds = [(stamp - origin).total_seconds() for stamp in stamps]
    except (ValueError, TypeError):
        return None
    if not zoned:
        return Timestamps(seconds, True)
    offsets = [(stamp.utcoffset() or timedelta()).total_seconds() for stamp in stamps]
    return Timestamps(seconds, True, offsets=offsets)


def _read_numeric(
    column: Column, dates: Column | None, unit: str | None, calendar: bool
) -> Timestamps | None:
    if (calendar or dates) and any(":" in cell for cell in column.cells):
        return None
    values = read_numbers(column)
    present = [value for value in values if value is not None] or [0.0]
    low, high = min(present), max(present)
    unit = unit or column.heading.time
    if dates is not None or (calendar and high < 1):
        # A spreadsheet keeps a time of day as a share of the day.
        shares = [None if value is None else round(value * DAY, 1) for value in values]
        return _on_days(shares, dates) if low >= 0 and high < 1 else None
    for name, size in _EPOCH_UNITS:
        if size * 0.3 <= low and high < size * 4.2:
            return Timestamps(scaled(values, SECONDS[name]), True)
    if 1.9e13 < low <= high < 2.1e13 or 1.9e11 < low <= high < 2.1e11:
        return _read_iso([f"{cell[:8]}T{cell[8:]}" for cell in column.cells])
    named = calendar or "date" in column.name.lower()
    if named and unit is None and int(low) in SERIALS and int(high) in SERIALS:
        digits = 0 if calendar else 3
        days = [value and round((value - SERIAL_OF_EPOCH) * DAY, digits) for value in values]
        return Timestamps(days, True)
    if named:
        return None
    return Timestamps(scaled(values, SECONDS[unit or "s"]), False, False, bool(unit))


def _on_days(seconds: Sequence[float | None], dates: Column | None) -> Timestamps:
    """Times of day on their dates. A blank date is the one above, as in merged cells."""
    if dates is None:
        return Timestamps(seconds, False)
    texts = {cell: _date_of(cell) for cell in set(dates.cells)}
    return _add_days(seconds, dates, [texts[cell] for cell in dates.cells])


def _date_of(cell: str) -> str:
    return (date_and_clock(cell)[0] or cell) if ":" in cell else cell


def _add_days(seconds: Sequence[float | None], column: Column, texts: Sequence[str]) -> Timestamps:
    firsts: dict[str, int] = {}
    for row, text in enumerate(texts):
        if text not in firsts and (text.lower() not in MISSING or spreadsheet_error(text)):
            firsts[text] = row
    days = read_days(column, firsts)
    total: list[float | None] = []
    day = None
    for row, (second, text) in enumerate(zip(seconds, texts, strict=True)):
        day = days.get(text, day)
        if day is None and second is not None:
            written = column.cells[row]
            problem = f"{quote(written)} has no date" if written else "the date is missing"
            raise column.error(row, f"{problem}. Give every row a date, or write times like 08:30.")
        total.append(None if second is None or day is None else day * DAY + second)
    vague = {day: text for text, day in days.items() if is_ambiguous(text, len(days) == 1)}
    return Timestamps(total, True, day_names=vague)


def _split(column: Column, beside_dates: bool) -> tuple[list[str], list[str]]:
    """The date and the time of day of each cell. Where both are empty, the cell is missing."""
    # Digits alone are H, HHMM or HHMMSS, whose leading zeros a spreadsheet drops.
    digits = max(map(len, filter(str.isdigit, column.cells)), default=0)
    padded = digits + digits % 2 if beside_dates or digits <= 4 else 0
    days, clocks = [], []
    day, clock, prefix = "", "", "\n"
    known: dict[str, tuple[str, str]] = {}
    for cell in column.cells:
        # A row usually has the date of the row above, which saves searching it.
        if cell.startswith(prefix) and (rest := cell[len(prefix) :])[:1].isdigit():
            clock = rest
        elif cell in known:
            day, clock, prefix = *known[cell], "\n"
        elif cell.lower() in MISSING or (padded and cell.isdigit()):
            day, clock, prefix = "", cell.zfill(padded) if cell.isdigit() else "", "\n"
        else:
            day, clock = known[cell] = date_and_clock(cell)
            prefix = cell.removesuffix(clock) if day and clock and cell.endswith(clock) else "\n"
        days.append(day)
        clocks.append(clock)
    return days, clocks


def _read_text(column: Column, dates: Column | None, ranges: bool) -> Timestamps:
    texts, times = _split(column, dates is not None)
    known = {time: read_clock(time, ranges) for time in set(times)} | {"": TimeOfDay(0.0)}
    clocks = [
        known[time] if time or text else None for text, time in zip(texts, times, strict=True)
    ]
    if "" in times or None in known.values():
        dated = {text for text in set(texts) if not text or possible_days(text)}
        for row, (text, time) in enumerate(zip(texts, times, strict=True)):
            if known[time] is None or not (time or text in dated):
                raise column.error(
                    row,
                    f"{quote(column.cells[row])} is not a time. "
                    "Write it like 08:30 or 2026-01-13 08:30.",
                )
    distinct = [clock for text, clock in known.items() if clock and text]
    zoned = any(clock.offset is not None for clock in distinct)
    if zoned or len({clock.unknown_zone for clock in distinct}) > 1:
        _refuse_mixed_zones(column, clocks)
    seconds = [clock and clock.seconds - (clock.offset or 0) for clock in clocks]
    if dates is not None and any(clock.seconds >= DAY for clock in distinct):
        seconds = _from_own_date(seconds, dates)
    if dates is None and any(texts):
        stamps = _add_days(seconds, column, texts)
    else:
        stamps = _on_days(seconds, dates)
    if zoned:
        stamps = stamps._replace(offsets=[(clock and clock.offset) or 0 for clock in clocks])
    if any(clock.length for clock in distinct):
        stamps = stamps._replace(lengths=[clock and clock.length for clock in clocks])
    return stamps


def _from_own_date(seconds: Sequence[float | None], dates: Column) -> list[float | None]:
    """Times that count on past 24:00 over several dates, made relative to each row's own date."""
    counted: dict[str, float] = {}
    date = ""
    own: list[float | None] = []
    for second, cell in zip(seconds, dates.cells, strict=True):
        date = cell or date
        own.append(second and second - counted.get(date, second // DAY * DAY))
        if second is not None:
            counted.setdefault(date, second // DAY * DAY)
    return own


def _refuse_mixed_zones(column: Column, clocks: Sequence[TimeOfDay | None]) -> None:
    for row, clock in enumerate(clocks):
        if clock and clock.unknown_zone:
            raise column.error(
                row,
                f"the time zone {clock.unknown_zone} is unknown or has several meanings, and "
                "other rows have a different zone. Write each zone as an offset, such as +05:30.",
            )
    for row, clock in enumerate(clocks):
        if clock and clock.offset is None:
            raise column.error(
                row,
                f"{quote(column.cells[row])} has no time zone, but other rows do. Give a zone in "
                "all rows or in none.",
            )
