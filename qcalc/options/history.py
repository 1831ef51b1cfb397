"""The options that turn weeks of history into the forecast to staff."""

from typing import NamedTuple

from qcalc.core import kinds, measures
from qcalc.core.options import Given, Option
from qcalc.planning.staffing.forecast import Forecast

_TYPICAL_WEEK = Option(
    measures.text("typical_week", "Typical week"),
    kinds.FLAG,
    "Staff one average week. Each weekday and interval is the mean over the weeks in the file.",
    column_needs="typical_week",
)
_EXCLUDE = Option(
    measures.text("exclude", "Exclude"),
    kinds.Repeated(kinds.verbatim("DATE")),
    "Leave out this day, such as 2026-12-25. Repeatable.",
    column_needs="exclude",
)
POOL = Option(
    measures.text("pool", "Pool"),
    kinds.Repeated(kinds.verbatim("QUEUE+QUEUE")),
    "Staff these queues with one team, as in Sales+Support. Repeatable.",
    column_needs="pool",
)
OPTIONS = (_TYPICAL_WEEK, _EXCLUDE, POOL)


class Reshaping(NamedTuple):
    """What to do with the rows of a file. `handle_time` is for those that have none."""

    handle_time: float
    interval: float | None
    excluded: tuple[str, ...]
    typical_week: bool
    pools: tuple[str, ...]

    def applied_to(self, forecast: Forecast) -> Forecast:
        is_finer = bool(self.interval and min(forecast.timetable.lengths) < self.interval)
        forecast = forecast._replace(
            handle_times=[time or self.handle_time for time in forecast.handle_times]
        )
        if not (is_finer or self.excluded or self.typical_week or self.pools):
            return forecast
        from qcalc.planning.staffing import history

        if self.excluded:
            forecast = history.excluding(
                forecast, {_day_named(text, forecast) for text in self.excluded}
            )
        if self.interval and is_finer:
            forecast = history.regrouped(forecast, self.interval)
        if self.typical_week:
            forecast = history.typical_week(forecast)
        for pool in self.pools:
            forecast = history.pooled(forecast, pool)
        return forecast


def _day_named(text: str, forecast: Forecast) -> str:
    """The forecast's own name for a day, if only one of its days fits the text."""
    from qcalc.files.cells.dates import possible_days
    from qcalc.planning.staffing.calendar import day_numbers

    days = dict(zip(day_numbers(forecast.timetable), forecast.timetable.days or (), strict=False))
    fitting = {days[number] for number in possible_days(text).values() if number in days}
    return fitting.pop() if len(fitting) == 1 else text


def reshaping(given: Given, handle_time: float, interval: float | None) -> Reshaping:
    days = (day.strip() for text in given.get(_EXCLUDE) or () for day in text.split(","))
    return Reshaping(
        handle_time, interval, tuple(days), bool(given.get(_TYPICAL_WEEK)), given.get(POOL) or ()
    )
