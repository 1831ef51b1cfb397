"""From history to a forecast: leaving out days, longer intervals, a typical week, pooled queues."""

import math
from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from itertools import pairwise
from statistics import fmean, median

from qcalc.core import measures
from qcalc.core.errors import InputError, abridged, quote, suggestion
from qcalc.core.figures import counted, figure
from qcalc.core.measures import Measure
from qcalc.planning.staffing import calendar
from qcalc.planning.staffing.forecast import DAY, Forecast, IntervalTimes, OptionColumn, rows_by
from qcalc.planning.staffing.targets import SHRINKAGE

_Groups = Sequence[Sequence[int]]
_Combine = Callable[[list[float]], float]

_AVERAGED = (SHRINKAGE, measures.PATIENCE)
_ODD_DAY = 2  # A day with this many times the usual calls of its weekday, or that fraction.


def _stated(forecast: Forecast, measure: Measure, groups: _Groups) -> OptionColumn:
    name, values = forecast.stated[measure]
    merged = []
    for rows in groups:
        own = [values[row] for row in rows]
        if len(set(own)) > 1 and measure not in _AVERAGED:
            raise InputError(
                f"The rows that are merged at {forecast.describe(rows[0])} differ in "
                f"{quote(name)}. Give one value for them all with `{measure}`."
            )
        merged.append(sum(own, Fraction()) / len(own))
    return OptionColumn(name, merged)


def _merged(
    forecast: Forecast, groups: _Groups, timetable: IntervalTimes, calls: _Combine, agents: _Combine
) -> Forecast:
    """A forecast with a row for each group of rows. Handle times are weighted by calls."""

    def handle_time(rows: Sequence[int]) -> float | None:
        weights = [forecast.calls[row] for row in rows]
        times = [forecast.handle_times[row] or 0.0 for row in rows]
        return fmean(times, weights) if len(set(times)) > 1 and any(weights) else times[0] or None

    queues, planned, channels = forecast.queues, forecast.planned, forecast.channels
    return forecast._replace(
        timetable=timetable,
        calls=[calls([forecast.calls[row] for row in rows]) for rows in groups],
        handle_times=list(map(handle_time, groups)),
        queues=queues and [queues[rows[0]] for rows in groups],
        planned=planned and [agents([planned[row] for row in rows]) for rows in groups],
        stated={measure: _stated(forecast, measure, groups) for measure in forecast.stated},
        channels=channels and [channels[rows[0]] for rows in groups],
    )


def _times_of(timetable: IntervalTimes, rows: Sequence[int]) -> IntervalTimes:
    starts, lengths, labels, days = timetable
    return IntervalTimes(
        [starts[row] for row in rows],
        [lengths[row] for row in rows],
        [labels[row] for row in rows],
        days and [days[row] for row in rows],
    )


def _noted(forecast: Forecast, note: str, *warnings: str) -> Forecast:
    return forecast._replace(
        notes=[*forecast.notes, note], warnings=[*forecast.warnings, *warnings]
    )


def _queue_of(forecast: Forecast) -> Sequence[str]:
    return forecast.queues or [""] * len(forecast.calls)


def excluding(forecast: Forecast, days: Collection[str]) -> Forecast:
    """The forecast without some days, which are named as in its timetable."""
    names = forecast.timetable.days or ()
    if unknown := [day for day in days if day not in names]:
        known = list(dict.fromkeys(names))
        hint = f"Its days run from {known[0]} to {known[-1]}." if known else "It has no dates."
        raise InputError(f"`exclude`: the file has no day {quote(unknown[0])}. {hint}")
    if not (rows := [row for row, day in enumerate(names) if day not in days]):
        raise InputError("`exclude` leaves no day to staff. Keep at least one.")
    timetable = _times_of(forecast.timetable, rows)
    kept = _merged(forecast, [[row] for row in rows], timetable, sum, sum)._replace(
        lines=forecast.lines and [forecast.lines[row] for row in rows],
        carried={name: [cells[row] for row in rows] for name, cells in forecast.carried.items()},
    )
    return _noted(kept, f"Left out {abridged(sorted(days), 5)}.")


def regrouped(forecast: Forecast, length: float) -> Forecast:
    """The forecast in longer intervals, which start on the clock's multiples of `length`."""
    starts, lengths = forecast.timetable[:2]
    clocks = calendar.clocks(forecast.timetable) or starts
    each = (start - clock % length for start, clock in zip(starts, clocks, strict=True))
    found = rows_by(zip(_queue_of(forecast), each, strict=True)).values()
    groups = [sorted(rows, key=starts.__getitem__) for rows in found]
    # An interval with rows missing is shorter, so that its calls come at their true rate.
    covered = [math.fsum(lengths[row] for row in rows) for rows in groups]
    timetable = _times_of(forecast.timetable, [rows[0] for rows in groups])._replace(
        lengths=covered
    )
    note = f"Regrouped the rows into intervals of {figure(length / 60)} min."
    if short := sum(each < length for each in covered):
        note += f" Rows are missing from {short:,} of them, which are treated as shorter intervals."
    return _noted(_merged(forecast, groups, timetable, math.fsum, fmean).with_own_columns(), note)


def _odd_days(forecast: Forecast, weekdays: Sequence[int]) -> list[str]:
    """A warning for days that are far from the median of their weekday, as a holiday is."""
    days = rows_by(forecast.timetable.days or ())
    calls = {day: math.fsum(forecast.calls[row] for row in rows) for day, rows in days.items()}
    odd = []
    for weekday in range(7):
        alike = [day for day, rows in days.items() if weekdays[rows[0]] == weekday]
        usual = median(calls[day] for day in alike) if len(alike) > 2 else 0
        far = (day for day in alike if not usual / _ODD_DAY <= calls[day] <= usual * _ODD_DAY)
        odd += [day for day in far if usual and abs(calls[day] - usual) > 4 * math.sqrt(usual)]
    text = (
        "The calls on {} are below half or above twice the usual number for that weekday. Use "
        "`exclude` to leave out a day."
    )
    return [text.format(abridged(sorted(odd), 4))] if odd else []


def typical_week(forecast: Forecast) -> Forecast:
    """The mean of each weekday's intervals, over the weeks that have a row for them."""
    clocks = calendar.clocks(forecast.timetable)
    if not (clocks and calendar.is_dated(forecast.timetable)):
        raise InputError("`typical_week` needs rows with full dates and times. Add the dates.")
    weekdays = list(map(calendar.weekday, calendar.day_numbers(forecast.timetable)))
    found = rows_by(zip(weekdays, clocks, _queue_of(forecast), strict=True))
    slots = sorted(found, key=lambda slot: slot[:2])
    groups, lengths = [found[slot] for slot in slots], forecast.timetable.lengths
    longest = [max(lengths[row] for row in rows) for rows in groups]
    calls = list(forecast.calls)
    for rows, length in zip(groups, longest, strict=True):
        for row in rows:
            calls[row] *= length / lengths[row]
    names = [calendar.WEEKDAYS[day] for day, _, _ in slots]
    timetable = IntervalTimes(
        [(calendar.FIRST_MONDAY + day) * DAY + clock for day, clock, _ in slots],
        longest,
        [f"{name} {calendar.clock_text(slot[1])}" for name, slot in zip(names, slots, strict=True)],
        names,
    )
    week = _merged(forecast._replace(calls=calls), groups, timetable, fmean, fmean)
    _refuse_overlaps(week, "`typical_week`")
    fewest, most = min(map(len, groups)), max(map(len, groups))
    weeks = f"{fewest:,} to " * (fewest < most) + counted(most, "week")
    note = f"Each interval is the mean of {weeks}. Busier weeks will miss the target."
    return _noted(week.with_own_columns(), note, *_odd_days(forecast, weekdays))


def _refuse_overlaps(forecast: Forecast, where: str) -> None:
    starts, lengths = forecast.timetable[:2]
    for rows in rows_by(_queue_of(forecast)).values():
        ordered = sorted(rows, key=starts.__getitem__)
        for row, following in pairwise(ordered):
            if starts[row] + lengths[row] > starts[following]:
                raise InputError(
                    f"{where}: the intervals at {forecast.describe(following)} do not line up. "
                    "Regroup them with `interval`."
                )


def pooled(forecast: Forecast, pool: str) -> Forecast:
    """The forecast with the queues in Sales+Support as one. Each site keeps its own team."""
    queues = _queue_of(forecast)
    known = {part.casefold(): part for name in set(queues) for part in (name, *name.split(" / "))}
    members = {name.strip().casefold(): name.strip() for name in pool.split("+")}
    if unknown := [written for name, written in members.items() if not known.get(name)]:
        hint = suggestion(unknown[0], sorted(known.values())) if forecast.queues else "It has none."
        raise InputError(f"`pool`: the file has no queue {quote(unknown[0])}. {hint}")
    if len(members) < 2:
        raise InputError("`pool` needs two queues or more, as in Sales+Support.")
    team = "+".join(known[name] for name in members)

    def renamed(parts: Sequence[str]) -> tuple[str, ...]:
        if " / ".join(parts).casefold() in members:
            return (team,)
        return tuple(team if part.casefold() in members else part for part in parts)

    names = {name: " / ".join(renamed(name.split(" / "))) for name in set(queues)}
    channels = {each: renamed(each) for each in set(forecast.channels)}
    teams, (starts, lengths) = [names[name] for name in queues], forecast.timetable[:2]
    groups = list(rows_by(zip(teams, starts, lengths, strict=True)).values())
    forecast = forecast._replace(queues=teams, channels=[channels[x] for x in forecast.channels])
    timetable = _times_of(forecast.timetable, [rows[0] for rows in groups])
    merged = _merged(forecast, groups, timetable, math.fsum, math.fsum)
    _refuse_overlaps(merged, "`pool`")
    return merged.with_own_columns()
