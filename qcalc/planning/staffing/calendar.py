"""Where a forecast's intervals fall on the local calendar and clock."""

import re
from datetime import date

from qcalc.planning.staffing.forecast import DAY, REPEAT_SHIFT, IntervalTimes, rows_by

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
FIRST_MONDAY = 4
"""Days are numbered from 1 January 1970, a Thursday."""

_EPOCH = date(1970, 1, 1).toordinal()
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_CLOCK = re.compile(r"(\d\d):(\d\d)(?::(\d\d))?")


def clock_text(seconds: float) -> str:
    """A time of day.

    >>> clock_text(9.5 * 3600), clock_text(DAY + 5)
    ('09:30', '00:00:05')
    """
    minutes, second = divmod(round(seconds) % DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def clocks(timetable: IntervalTimes) -> list[int] | None:
    """Each interval's start in seconds from local midnight, or None if they are only numbered."""
    texts = [label.rpartition(" ")[2] for label in timetable.labels]
    seconds = {}
    for text in set(texts):
        if not (found := _CLOCK.fullmatch(text)):
            return None
        seconds[text] = int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)
    return [seconds[text] for text in texts]


def is_dated(timetable: IntervalTimes) -> bool:
    return bool(timetable.days and _DATE.fullmatch(timetable.days[0]))


def day_numbers(timetable: IntervalTimes) -> list[int]:
    if not (timetable.days and is_dated(timetable)):
        return [int(start % REPEAT_SHIFT) // DAY for start in timetable.starts]
    numbers = {day: date.fromisoformat(day).toordinal() - _EPOCH for day in set(timetable.days)}
    return [numbers[day] for day in timetable.days]


def weekday(number: int) -> int:
    """The day of the week, with Monday as 0."""
    return (number - FIRST_MONDAY) % 7


def days_in_each_week(timetable: IntervalTimes) -> list[int]:
    """How many days have rows in each week. Weeks start on Sunday if that makes fewer of them."""
    days = set(day_numbers(timetable))
    firsts = (FIRST_MONDAY, FIRST_MONDAY - 1) if is_dated(timetable) else (min(days),)
    ways = ([(day - first) // 7 for day in days] for first in firsts)
    weeks = min(ways, key=lambda each: len(set(each)))
    return [len(rows) for rows in rows_by(weeks).values()]
