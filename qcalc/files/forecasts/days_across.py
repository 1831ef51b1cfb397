"""A table with a column for each weekday or date, turned into one with a row for each interval."""

import re
from collections import defaultdict
from dataclasses import replace

from qcalc.core.errors import InputError, listing, quote
from qcalc.files.cells.dates import possible_days
from qcalc.files.cells.times_of_day import date_and_clock
from qcalc.files.forecasts.columns import names_volume
from qcalc.files.tables.grid import Row
from qcalc.files.tables.headings import words
from qcalc.files.tables.table import Column, Table, lines_named

_DAY, _CALLS = "Day", "Calls"
_OVER_THE_DAYS = re.compile(r"grand|totals?|sum|all|days|week|weekly|avg|average|mean|daily")
_CLOSED = ("", "-", "–", "closed")
_WRITTEN_DAY = re.compile(r"[^\W\d]{2}|\d[/-]\d|\d\.\d+\.")


def _day_in(text: str) -> str | None:
    """The date or weekday in a text, or None. A time of midnight, as workbooks add, is ignored."""
    day, clock = date_and_clock(text.strip())
    is_day = not clock.strip("0:") and _WRITTEN_DAY.search(day) and possible_days(day)
    return day if is_day else None


def _day_and_rest(name: str) -> tuple[str, str] | None:
    """A column's day, and what it holds for that day, as in "Mon" or "Mon AHT".

    >>> [_day_and_rest(name) for name in ("Tue", "2 Mar AHT (s)", "calls_wed", "Total Calls")]
    [('Tue', 'Calls'), ('2 Mar', 'AHT (s)'), ('wed', 'calls'), None]
    """
    parts = name.replace("_", " ").split()[:8]
    for size in range(len(parts), 0, -1):
        for day, rest in ((parts[:size], parts[size:]), (parts[-size:], parts[:-size])):
            if found := _day_in(" ".join(day)):
                return found, " ".join(rest) or _CALLS
    return None


def has_days_on_top(table: Table) -> bool:
    """Whether a table's first row is a header of dates, which were taken for data."""
    tops = (column.cells[:2] for column in table.columns if len(table.rows) > 1)
    return sum(bool(_day_in(first)) and not _day_in(second) for first, second in tops) > 1


def _sums_the_days(column: Column) -> bool:
    rest = [word for word in words(column.name) if not _OVER_THE_DAYS.fullmatch(word)]
    return rest != words(column.name) and (not rest or names_volume(" ".join(rest)))


def unpivot_days(table: Table) -> Table:
    """The same forecast with the days one below another, if they stand side by side."""
    days: dict[str, dict[str, Column]] = defaultdict(dict)
    others = []
    for column in table.columns:
        if found := _day_and_rest(column.name):
            days[found[0]][found[1]] = column
        else:
            others.append(column)
    if len(days) < 2:
        return table
    kinds = list(next(iter(days.values())))
    if unlike := [day for day, columns in days.items() if set(columns) != set(kinds)]:
        raise InputError(
            f"In {table.name}, {quote(unlike[0])} does not have the columns of the first day. Give "
            "every day the same columns, once each."
        )
    sums = list(filter(_sums_the_days, others))
    others = [column for column in others if column not in sums]
    if rivals := [column for column in others if names_volume(column.name)]:
        raise InputError(
            f"In {table.name}, the calls could be {quote(rivals[0].name)} or the columns of the "
            "days. Choose one with `calls_column`, or remove that column to staff every day."
        )
    rows: list[Row] = []
    lines, closed = [], set()
    for day, columns in days.items():
        kept = zip(*(column.cells for column in others), [day] * len(table.rows), strict=True)
        own = zip(*(columns[kind].cells for kind in kinds), strict=True)
        for line, shared, cells in zip(table.lines, kept, own, strict=True):
            if all(cell.lower() in _CLOSED for cell in cells):
                closed.add(line)
            else:
                rows.append((*shared, *cells))
                lines.append(line)
    if not rows:
        raise InputError(f"The days of {table.name} are all blank. Fill in their calls.")
    left = f", and left out {listing(quote(column.name) for column in sums)}" if sums else ""
    table.note(
        f"Took {len(days):,} days from the columns {quote(next(iter(days)))} to {quote(day)}{left}."
    )
    if closed:
        table.note(f"Took each blank day on {lines_named(sorted(closed))} as closed at that time.")
    names = [*(column.name for column in others), _DAY, *kinds]
    return replace(table, names=names, rows=rows, lines=lines, selected_from=None)
