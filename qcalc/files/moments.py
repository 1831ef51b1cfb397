"""Points in time in a column: clock times, ranges, dates with times, and counts of seconds."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from qcalc.core.errors import quote
from qcalc.core.quantities import SECONDS
from qcalc.files.dates import SERIAL_OF_EPOCH, SERIALS, is_vague, read_days, readings
from qcalc.files.layout import MISSING
from qcalc.files.numbers import read_numbers, unit_in
from qcalc.files.tables import Column

DAY = 86_400

_LONGEST_MOMENT = 100
_SAMPLED_CELLS = 50
_TIME = (
    r"(\d\d?)(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?=\s?[ap]\.?m\b))"
    r"\s?(?:([ap])\.?(?:m\.?)?(?![a-z])|uhr|h\b)?"
)
_ZONE = r"(?:z|utc|gmt)?\s?(?:([+-])(\d\d?):?(\d\d)?)?"
_RANGE = re.compile(rf"{_TIME}\s?(?:[-–—~]|to|bis)\s?{_TIME}")
_CLOCK = re.compile(rf"{_TIME}\s?({_ZONE})\s?([a-z]{{2,4}}t)?")
_CLOCK_START = re.compile(r"(?<![\d:])\d\d?(?:[:h]\d\d|\s?[ap]\.?m\b)|(?<=\d{4}:)\d\d:\d\d:")
_BARE_CLOCK = re.compile(r"(\d\d?)(?:\.?(\d\d)(?:\.?(\d\d))?)??")
_ISO = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d")
_ZONE_HOURS = {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8} | {
    "pdt": -7,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "eet": 2,
    "eest": 3,
}
_EPOCH_UNITS = (("s", 1e9), ("ms", 1e12), ("us", 1e15), ("ns", 1e18))


class Moments(NamedTuple):
    """When each row happened; a missing time is None.

    `seconds` count from 1970 if `dated` (in UTC where the file gives zones), else from midnight
    if `on_clock`, else from any origin, and then in no known unit unless `timed`. Adding a row's
    offset gives its local time. `lengths` are those of ranges such as 08:00-08:30.
    `day_names` has, by days since 1970, the text of each date that does not fix its own day.
    """

    seconds: Sequence[float | None]
    dated: bool
    on_clock: bool = True
    timed: bool = True
    offsets: Sequence[float] | None = None
    lengths: Sequence[float | None] | None = None
    day_names: Mapping[int, str] = {}


class _Clock(NamedTuple):
    seconds: float
    offset: float | None = None
    length: float | None = None


def _since_midnight(hour: str, minute: str | None, second: str | None, half: str | None) -> float:
    hours, minutes, seconds = int(hour), int(minute or 0), float((second or "0").replace(",", "."))
    total = (hours % 12 + 12 * (half == "p") if half else hours) * 3600 + minutes * 60 + seconds
    if minutes > 59 or seconds >= 61 or total > DAY or (half and hours > 12):
        raise ValueError
    return total


def range_length(start: float, end: float) -> float:
    """The seconds between two times of day. An end of 08:29 or 08:29:59 lies inside the range."""
    length = round(end - start) % DAY
    return float(length + (1 if length % 60 == 59 else 60 if length % 300 == 240 else 0) or DAY)


def _read_clock(text: str, ranges: bool = True) -> _Clock | None:
    """A time of day, or a range of them."""
    text = " ".join(text.lower().split())
    try:
        if ranges and (span := _RANGE.fullmatch(text)):
            end = _since_midnight(*span.groups()[4:])
            start = _since_midnight(span[1], span[2], span[3], span[4] or span[8])
            if span[8] and not span[4] and (end - start) % DAY > DAY / 2:
                start = (start + DAY / 2) % DAY  # 11:30-12:00 PM
            return _Clock(start, None, range_length(start, end))
        if match := _CLOCK.fullmatch(text):
            offset = 0 if match[5].strip() else None
            if match[6]:
                offset = int(f"{match[6]}1") * (int(match[7]) * 3600 + int(match[8] or 0) * 60)
            elif match[9] in _ZONE_HOURS:
                offset = _ZONE_HOURS[match[9]] * 3600
            return _Clock(_since_midnight(match[1], match[2], match[3], match[4]), offset)
        if bare := _BARE_CLOCK.fullmatch(text):
            return _Clock(_since_midnight(bare[1], bare[2], bare[3], None))
    except ValueError:
        pass
    return None


def _parts(cell: str) -> tuple[str, str]:
    """The date and the time of day in a cell; either may be empty."""
    cell = cell.strip("[]")
    found = _CLOCK_START.search(cell.lower()) if len(cell) <= _LONGEST_MOMENT else None
    if found is None:
        return ("", cell) if re.fullmatch(r"\d\d?\.\d\d", cell) else (cell, "")
    day, clock = cell[: found.start()].rstrip(" ,:T_-@"), cell[found.start() :]
    if year := re.fullmatch(r"(.*:\d\d(?: [A-Z]+)?) ((?:19|20)\d\d)", clock):
        return f"{day} {year[2]}", year[1]  # As the Unix date command writes it.
    return day, clock


def holds(column: Column) -> str | None:
    """Whether a column's first cells are "dates", "clock times", "dated times" or none of these.

    Bare numbers are none of these, though `read_moments` can read them.
    """
    cells = [row[column.index].strip() for row in column.table.rows[:_SAMPLED_CELLS]]
    kinds = []
    for cell in cells:
        day, clock = _parts(cell)
        if cell.lower() in MISSING:
            continue
        if re.fullmatch(r"[\d,]*\.?\d*", cell) or (day and not readings(day)):
            kinds.append("")
        elif clock:
            kinds.append(("dated times" if day else "clock times") * bool(_read_clock(clock)))
        else:
            kinds.append("dates")
    if 2 * kinds.count("") >= len(kinds):
        return None
    return next(kind for kind in ("dated times", "clock times", "dates") if kind in kinds)


def read_moments(
    column: Column, dates: Column | None = None, unit: str | None = None, *, calendar: bool = False
) -> Moments:
    """The times in a column, on the days in `dates` if those are apart.

    Bare numbers are times of day beside dates or if `calendar`. Otherwise they are counted in
    `unit`, or the unit in the column's name. Unix times are known by their size.
    """
    first = next((cell for cell in column.cells if cell.lower() not in MISSING), "")
    ranges = _has_ranges(column.cells)
    if dates is None and not ranges and _ISO.match(first) and (moments := _read_iso(column.cells)):
        return moments
    counted = dates is None and re.fullmatch(r"[-+]?[\d,]*\.?\d*(?:[eE][-+]?\d+)?", first)
    if (counted or re.fullmatch(r"0(?:[.,]\d+)?", first)) and (
        moments := _read_counts(column, dates, unit, calendar)
    ):
        return moments
    return _read_written(column, dates, ranges)


def _has_ranges(cells: list[str]) -> bool:
    """After a date, 08:00-08:30 has an end and 08:00-05:00 a zone; only an end keeps moving."""
    parts = [_parts(cell) for cell in cells[:_SAMPLED_CELLS]]
    spans = [(day, span) for day, clock in parts if (span := _read_clock(clock)) and span.length]
    if not any(day for day, _ in spans):
        return bool(spans)
    lengths = sorted(span.length or 0 for _, span in spans)
    usual = lengths[len(lengths) // 2]
    ends = {round(span.seconds + (span.length or 0), -2) % DAY for _, span in spans}
    return usual <= 7200 and usual % 300 == 0 and (len(ends) > 2 or lengths[0] == lengths[-1])


def _read_iso(cells: list[str]) -> Moments | None:
    """The quick reading, of a column that is all ISO 8601."""
    try:
        stamps = list(map(datetime.fromisoformat, cells))
        zoned = stamps[0].tzinfo is not None
        origin = datetime.fromisoformat("1970-01-01T00:00" + "Z" * zoned)
        seconds = [(stamp - origin).total_seconds() for stamp in stamps]
    except (ValueError, TypeError):
        return None
    if not zoned:
        return Moments(seconds, True)
    offsets = [(stamp.utcoffset() or timedelta()).total_seconds() for stamp in stamps]
    return Moments(seconds, True, offsets=offsets)


def _read_counts(
    column: Column, dates: Column | None, unit: str | None, calendar: bool
) -> Moments | None:
    if (calendar or dates) and any(":" in cell for cell in column.cells):
        return None
    values = read_numbers(column)
    present = [value for value in values if value is not None] or [0.0]
    low, high = min(present), max(present)
    unit = unit or (unit_in(column.name) if column.table.has_header else None)
    if dates is not None or (calendar and high < 1):
        # A spreadsheet keeps a time of day as a share of the day.
        shares = [None if value is None else round(value * DAY, 1) for value in values]
        return _on_days(shares, dates) if low >= 0 and high < 1 else None
    for name, size in _EPOCH_UNITS:
        if size * 0.3 <= low and high < size * 4.2:
            per_second = int(1 / SECONDS[name])
            return Moments([value and value / per_second for value in values], True)
    if 1.9e13 < low <= high < 2.1e13 or 1.9e11 < low <= high < 2.1e11:
        return _read_iso([f"{cell[:8]}T{cell[8:]}" for cell in column.cells])
    named = calendar or "date" in column.name.lower()
    if named and unit is None and int(low) in SERIALS and int(high) in SERIALS:
        digits = 0 if calendar else 3
        days = [value and round((value - SERIAL_OF_EPOCH) * DAY, digits) for value in values]
        return Moments(days, True)
    if calendar or named:
        return None
    top, bottom = SECONDS[unit or "s"].as_integer_ratio()
    return Moments([value and value * top / bottom for value in values], False, False, bool(unit))


def _on_days(seconds: Sequence[float | None], dates: Column | None) -> Moments:
    """Times of day on their dates. A blank date is the one above, as in merged cells."""
    if dates is None:
        return Moments(seconds, False)
    texts = {cell: _date_of(cell) for cell in set(dates.cells)}
    return _add_days(seconds, dates, [texts[cell] for cell in dates.cells])


def _date_of(cell: str) -> str:
    return (_parts(cell)[0] or cell) if ":" in cell else cell


def _add_days(seconds: Sequence[float | None], column: Column, texts: Sequence[str]) -> Moments:
    firsts: dict[str, int] = {}
    for row, text in enumerate(texts):
        if text not in firsts and text.lower() not in MISSING:
            firsts[text] = row
    days = read_days(column, firsts)
    total: list[float | None] = []
    day = None
    for row, (second, text) in enumerate(zip(seconds, texts, strict=True)):
        day = days.get(text, day)
        if day is None and second is not None:
            raise column.error(row, "the date is missing. Fill it in.")
        total.append(None if second is None or day is None else day * DAY + second)
    vague = {day: text for text, day in days.items() if is_vague(text, len(days) == 1)}
    return Moments(total, True, day_names=vague)


def _read_written(column: Column, dates: Column | None, ranges: bool) -> Moments:
    # Digits alone are H, HHMM or HHMMSS, whose leading zeros a spreadsheet drops.
    digits = max((len(cell) for cell in column.cells if cell.isdigit()), default=0)
    known: dict[str, _Clock | None] = {"": _Clock(0.0)}
    seen: dict[str, tuple[str, _Clock | None]] = {}
    for row, cell in enumerate(column.cells):
        if cell in seen:
            continue
        bare = cell.isdigit() and (dates is not None or digits <= 4)
        day, clock = ("", cell.zfill(digits + digits % 2)) if bare else _parts(cell)
        if clock not in known:
            known[clock] = _read_clock(clock, ranges)
        if known[clock] is None or (
            not clock and cell.lower() not in MISSING and not readings(day)
        ):
            raise column.error(
                row, f"{quote(cell)} is not a time. Write it like 08:30 or 2026-01-13 08:30."
            )
        seen[cell] = ("", None) if cell.lower() in MISSING else (day, known[clock])
    texts, clocks = zip(*map(seen.__getitem__, column.cells), strict=True)
    seconds = [clock and clock.seconds - (clock.offset or 0) for clock in clocks]
    if dates is None and any(texts):
        moments = _add_days(seconds, column, texts)
    else:
        moments = _on_days(seconds, dates)
    distinct = [clock for text, clock in known.items() if clock and text]
    if any(clock.offset is not None for clock in distinct):
        _refuse_mixed_zones(column, clocks)
        moments = moments._replace(offsets=[(clock and clock.offset) or 0 for clock in clocks])
    if any(clock.length for clock in distinct):
        moments = moments._replace(lengths=[clock and clock.length for clock in clocks])
    return moments


def _refuse_mixed_zones(column: Column, clocks: Sequence[_Clock | None]) -> None:
    for row, clock in enumerate(clocks):
        if clock and clock.offset is None:
            raise column.error(
                row,
                f"{quote(column.cells[row])} has no time zone, but other rows do. "
                "Give every row one, or none.",
            )
