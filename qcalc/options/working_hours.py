"""The options for when people work: opening hours, shifts and paid time."""

import re
from fractions import Fraction
from typing import Any

from qcalc.core import kinds, measures
from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, quote
from qcalc.core.figures import counted, figure
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.units import Units
from qcalc.files.cells.times_of_day import DAY, HOUR, read_clock
from qcalc.files.tables.hints import Hints
from qcalc.options import by_queue
from qcalc.planning.staffing import calendar, closures, totals
from qcalc.planning.staffing.demand import Demand
from qcalc.planning.staffing.forecast import Forecast
from qcalc.planning.staffing.shifts import Shift

_PER_WEEK = re.compile(r"(?i) ?(?:/|per |a ) ?(?:weeks?|wk|w)$")
_LONGEST_WEEK = 60 * HOUR


class _PaidTime(kinds.Numeric[Any]):
    """A time, or a time for each week. A plain time stays a number, for solves and sweeps."""

    def parse(self, text: str, units: Units, where: str) -> Any:
        time = super().parse(_PER_WEEK.sub("", text), units, where)
        return kinds.Written(text, time) if _PER_WEEK.search(text) else time


def _read_hours(text: str, units: Units, where: str) -> kinds.Written[tuple[float, float]]:
    ends = [end.strip() for end in re.split("[-–]", text)]
    clocks = [read_clock(f"{end}:00" if end.isdecimal() and len(end) < 3 else end) for end in ends]
    if len(clocks) != 2 or not (clocks[0] and clocks[1]):
        raise InputError(f"{where} takes two times of day, as in 08:00-18:00, not {quote(text)}.")
    return kinds.Written(text, (clocks[0].seconds, clocks[1].seconds))


_PAID_HOURS = Option(
    totals.PAID_HOURS,
    _PaidTime(Dimension.TIME, Fraction, excluded=(0,)),
    "One person's paid time, as 37.5h/week or as a time for the whole file; gives fte.",
)
OPEN = Option(
    measures.text("open", "Open"),
    kinds.Custom("HH:MM-HH:MM", _read_hours),
    "The hours in which work that can wait is done. It implies `carry_over`.",
    column_needs="open",
)
BACKLOG = by_queue.by_queue(
    Option(
        Measure("backlog", "Backlog", "Q0", Dimension.COUNT),
        kinds.whole(),
        "The work that waits at the start. It implies `carry_over`.",
        column_needs="backlog",
    )
)
_SHIFT = Option(
    Measure("shift", "Shift", "Ts", Dimension.TIME),
    kinds.Repeated(kinds.POSITIVE_TIME),
    "Find the cheapest shifts of this length, such as 8h, at any start. Repeatable.",
    column_needs="shift",
)
_SHIFTS = Option(
    measures.text("shifts", "Shifts"),
    kinds.FILE,
    "Find the cheapest shifts among those in a table of name,start,end and perhaps cost.",
    column_needs="shifts",
)
OPTIONS = (OPEN, BACKLOG, _SHIFT, _SHIFTS, _PAID_HOURS)


def paid_time(given: Given, forecast: Forecast) -> tuple[Fraction | None, list[str]]:
    """One person's paid time over the whole forecast, and any warning."""
    if (paid := given.get(_PAID_HOURS)) is None:
        return None, []
    weeks = calendar.days_in_each_week(forecast.timetable)
    if not isinstance(paid, kinds.Written):
        days = calendar.day_numbers(forecast.timetable)
        text = (
            f"`paid_hours` is one person's time over all {counted(len(weeks), 'week')} of the "
            f"file. If it is for each week, give `paid_hours={figure(paid / HOUR)}h/week`."
        )
        return paid, [Caveat(text)] * (max(days) - min(days) >= 7 and paid <= _LONGEST_WEEK)
    text = (
        f"A week of the file has only {counted(min(weeks), 'day')}, and counts as a whole week, so "
        "fte is too low. Use whole weeks, or give `paid_hours` for the whole file."
    )
    return paid.meaning * len(weeks), [Caveat(text)] * (min(weeks) < max(2, max(weeks) - 1))


def closures_of(given: Given, forecast: Forecast, demand: Demand) -> closures.Closures:
    if not given.among(OPEN, BACKLOG):
        return closures.Closures()
    firsts = [rows[0] for rows in closures.in_order(forecast)]
    named, usual = by_queue.named(given, BACKLOG, forecast), by_queue.usual(given, BACKLOG)
    backlogs = {
        row: named[forecast.channels[row]]
        for row in firsts
        if named and forecast.channels[row] in named
    }
    if usual is not None:
        others = [row for row in firsts if row not in backlogs]
        waiting = list(filter(demand.can_wait, others)) or others
        if usual and len(waiting) > 1:
            raise InputError(
                "`backlog` could be of several queues. Name one, as in `backlog=Email=200`."
            )
        backlogs |= dict.fromkeys(waiting, usual)
    hours = given.get(OPEN)
    return closures.closures(forecast, demand, hours.meaning if hours else None, backlogs)


def shifts(given: Given) -> list[Shift]:
    """The shifts that may be worked."""
    lengths = dict.fromkeys(map(float, given.get(_SHIFT) or ()))
    if max(lengths, default=0) > DAY:
        raise InputError("`shift` must be at most 24h.")
    found = [Shift(length, length / HOUR) for length in lengths]
    if _SHIFTS in given:
        from qcalc.files.forecasts.shifts import read_shifts

        listed, has_costs = given[_SHIFTS].read_once(read_shifts, Hints())
        if has_costs:
            given.refuse(_SHIFT, because="it has no cost, and those in `shifts` have")
        found += listed
    return found
