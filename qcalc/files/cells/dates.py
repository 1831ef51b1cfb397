"""Calendar dates as people write them, with the order of day and month settled by the column."""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from itertools import pairwise

from qcalc.core.errors import quote
from qcalc.files.tables.table import Column

EPOCH = date(1970, 1, 1)
SERIAL_OF_EPOCH = 25_569
"""Spreadsheets count days from the end of 1899."""
SERIALS = range(20_000, 80_000)

_MONTH_NAMES = (
    "january januar janvier janv enero ene",
    "february februar février févr febrero",
    "march märz mär mrz mars marzo",
    "april avril avr abril abr",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet juil julio",
    "august août agosto ago",
    "september sept septembre septiembre",
    "october oktober okt octobre octubre",
    "november novembre noviembre",
    "december dezember dez décembre déc diciembre dic",
)
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in (*names.split(), names[:3])
}
_WEEKDAY_NAMES = (
    "monday mon mo montag",
    "tuesday tue tues tu dienstag di",
    "wednesday wed we mittwoch mi",
    "thursday thu thur thurs th donnerstag do",
    "friday fri fr freitag",
    "saturday sat sa samstag",
    "sunday sun su sonntag so",
)
_WEEKDAYS = {name: day for day, names in enumerate(_WEEKDAY_NAMES) for name in names.split()}
_FILLERS = ("st", "nd", "rd", "th", "of", "de", "at", "t", "年", "月", "日")
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_LEAP_YEAR = 2000
_LONGEST_DATE = 60


def _day(year: int, month: int, day: int) -> int | None:
    if year < 100:
        year += 2000 if year < 69 else 1900
    try:
        return (date(year, month, day) - EPOCH).days
    except (ValueError, OverflowError):
        return None


def _in_order(fields: list[str], order: str) -> int | None:
    if len(fields) == 2:
        fields = [str(_LEAP_YEAR), *fields] if order == "ymd" else [*fields, str(_LEAP_YEAR)]
    if len(fields) != 3 or len(fields[order.index("y")]) not in (2, 4):
        return None
    return _day(*(int(fields[order.index(letter)]) for letter in "ymd"))


def possible_days(text: str, stated: str | None = None) -> dict[str, int]:
    """The days since 1970 that a text may mean, keyed by date order; "" stands for any order.

    >>> possible_days("13/01/1970"), possible_days("Tue 2 Jun 1970"), possible_days("700102")
    ({'dmy': 12}, {'': 152}, {'ymd': 1})
    """
    if len(text) > _LONGEST_DATE:
        return {}
    fields = re.findall(r"[0-9]+", text)
    names = re.findall(r"[^\W\d_]+", text.lower())
    if not fields and len(names) == 1 and names[0] in _WEEKDAYS:
        return {"": _WEEKDAYS[names[0]] + 4}  # 1970 began on a Thursday.
    names = [name for name in names if name not in _WEEKDAYS and name not in _FILLERS]
    found: Mapping[str, int | None]
    if names:
        if len(names) > 1 or names[0] not in _MONTHS or not fields:
            return {}
        order = "ymd" if len(fields[0]) == 4 or stated == "ymd" else "dmy"
        found = {"": _in_order([fields[0], str(_MONTHS[names[0]]), *fields[1:]], order)}
    elif len(fields) == 1:
        found = _compact(fields[0], stated)
    elif fields and len(fields[0]) == 4:
        found = {"": _in_order(fields, "ymd") if len(fields) == 3 else None}
    else:
        found = {
            order: _in_order(fields, order) for order in ([stated] if stated else ["dmy", "mdy"])
        }
    return {order: day for order, day in found.items() if day is not None}


def _compact(digits: str, stated: str | None) -> Mapping[str, int | None]:
    if len(digits) == 5:
        return {"": int(digits) - SERIAL_OF_EPOCH if int(digits) in SERIALS else None}
    if len(digits) not in (6, 8):
        return {}
    order = stated or "ymd"
    if order == "ymd":
        return {order: _in_order([digits[:-4], digits[-4:-2], digits[-2:]], order)}
    return {order: _in_order([digits[:2], digits[2:4], digits[4:]], order)}


def is_ambiguous(text: str, alone: bool) -> bool:
    """Whether a date lacks its year, or could be two days with no other date to settle which."""
    days = set(possible_days(text).values())
    yearless = any(
        (EPOCH + timedelta(day)).year in (EPOCH.year, _LEAP_YEAR) for day in days
    ) and not re.search(r"\d{4}", text)
    return yearless or (alone and len(days) > 1)


def read_days(column: Column, texts: Mapping[str, int]) -> dict[str, int]:
    """The days since 1970 for each date of a column; `texts` gives the first row that has each."""
    stated = column.table.hints.date_order
    options = {text: possible_days(text, stated) for text in texts}
    orders = list(_ORDER_NAMES)
    for text, found in options.items():
        orders = [order for order in orders if "" in found or order in found]
        if not orders:
            problem = "is not in the same order as the dates above" if found else "is not a date"
            raise column.error(
                texts[text],
                f"{quote(text)} {problem}. Write it like 2026-01-13, or set `date_order`.",
            )
    days = {
        order: {text: found.get("", found.get(order, 0)) for text, found in options.items()}
        for order in orders
    }
    first = days[orders[0]]
    doubtful = [text for text in texts if first[text] != days[orders[-1]][text]]
    if not doubtful or len(texts) == 1:
        return first
    # Dates with dots have the day first. Otherwise take the order that puts some dates within a
    # week of each other: consecutive days in one order are a month apart in the other.
    steps = {order: _shortest_step(days[order]) for order in orders}
    likely = ["dmy"] if "." in doubtful[0] else [order for order in orders if steps[order] <= 7]
    if len(likely) != 1:
        raise column.error(
            texts[doubtful[0]],
            f"{quote(doubtful[0])} could have the day or the month first. "
            "Give `date_order=dmy` or `date_order=mdy`.",
        )
    column.table.note(
        f"Read dates such as {quote(doubtful[0])} {_ORDER_NAMES[likely[0]]}. To change that, set "
        "`date_order`."
    )
    return days[likely[0]]


def _shortest_step(days: Mapping[str, int]) -> int:
    ordered = sorted(set(days.values()))
    return min((later - day for day, later in pairwise(ordered)), default=0)
