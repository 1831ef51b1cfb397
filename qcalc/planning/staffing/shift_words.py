"""The words for a roster of shifts."""

from qcalc.core import measures
from qcalc.core.figures import figure
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.planning.staffing.calendar import clock_text
from qcalc.planning.staffing.forecast import Forecast
from qcalc.planning.staffing.shifts import Roster, Worked
from qcalc.planning.staffing.totals import HOUR

SHIFTS = measures.group("shifts", "Shifts")
SHIFT_HOURS = Measure("shift_hours", "Shift hours", "Hr", Dimension.NUMBER)
SHIFT_COST = Measure("shift_cost", "Shift cost", "Cr", Dimension.NUMBER)
SHIFTS_PROVED = measures.text("shifts_proved", "Proved cheapest")

_PEOPLE = Measure("people", "People", "n", Dimension.COUNT)


def _row(forecast: Forecast, worked: Worked) -> Values:
    shift, days, queues = worked.shift, forecast.timetable.days, forecast.queues
    day = days and ("before " if worked.start < 0 else "") + days[worked.row]
    names = {"day": day, "queue": queues and queues[worked.row], "name": shift.name}
    names |= {"start": clock_text(worked.start), "end": clock_text(worked.start + shift.length)}
    return {
        **{measures.text(key, key.capitalize()): text for key, text in names.items() if text},
        _PEOPLE: worked.people,
        SHIFT_HOURS: worked.people * shift.length / HOUR,
        SHIFT_COST: worked.people * shift.cost,
    }


def values(forecast: Forecast, roster: Roster) -> Values:
    worked = roster.worked
    return {
        SHIFT_HOURS: sum(each.people * each.shift.length for each in worked) / HOUR,
        SHIFT_COST: float(sum(each.people * each.shift.cost for each in worked)),
        SHIFTS_PROVED: roster.is_proved,
        SHIFTS: [_row(forecast, each) for each in worked],
    }


def has_costs(roster: Roster) -> bool:
    """Whether a shift's cost is anything but its hours."""
    return any(each.shift.cost != each.shift.length / HOUR for each in roster.worked)


def headline(roster: Roster) -> str:
    cost = ", at a cost of {shift_cost}" if has_costs(roster) else ""
    return (
        f"The {'cheapest' if roster.is_proved else 'best'} shifts take {{shift_hours:hour}}{cost}."
    )


def warnings(roster: Roster) -> list[str]:
    text = (
        "The shifts are not proved to be the cheapest. The minimum cost is at least "
        f"{figure(roster.bound)}."
    )
    return [] if roster.is_proved else [text]
