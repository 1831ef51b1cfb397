"""A forecast from a log with a row for each call: its calls counted by their start."""

import math

import numpy as np

from qcalc.core.errors import InputError
from qcalc.core.figures import counted
from qcalc.files.cells.timestamps import Timestamps
from qcalc.files.forecasts.columns import ForecastColumns
from qcalc.files.forecasts.request import ForecastRequest
from qcalc.files.forecasts.timetables import MAX_GAP, ROWS, minutes, named_timetable
from qcalc.files.logs.reader import read_log
from qcalc.fitting.log import Log, Stamps
from qcalc.planning.staffing.forecast import Forecast

_MOST_QUEUES = 50
_GRID = 300


def _queue_columns(roles: ForecastColumns | None, request: ForecastRequest) -> tuple[str, ...]:
    """The columns that name queues: not a switch's per-call "channel", nor a "queue" of waits."""
    if roles is None:
        return tuple(request.choices.queue.split("+")) if request.choices.queue else ()
    columns = roles.queues()
    if request.choices.queue is None:
        most = min(_MOST_QUEUES, len(roles.table.rows) / 2)
        columns = [each for each in columns if 1 < len(set(each.cells)) <= most]
        columns = [each for each in columns if any(map(str.isalpha, "".join(each.sample)))]
    return tuple(column.name for column in columns)


def _read(name: str, roles: ForecastColumns | None, request: ForecastRequest) -> Log:
    """The log. If talk, hold and wrap are separate columns, its durations are their sum."""
    choices = request.choices
    parts = "+".join(column.name for column in roles.handle_times()) if roles else ""
    wanted = request.log._replace(
        duration_column="none" if request.has_aht and not choices.aht else parts or choices.aht,
        arrival_column=choices.time,
        date_column=choices.date,
        unit=request.aht_unit,
        by=_queue_columns(roles, request),
        keep_zeros=True,
    )
    return read_log(name, wanted)


def _intervals(
    log: Log, stamps: Stamps, length: float
) -> list[tuple[float, float, int, float | None]]:
    """The start, the offset of its zone, the calls and their mean duration, for each interval.

    A call with no duration, such as an abandoned one, counts but is left out of the mean.
    """
    offsets = np.zeros(len(stamps.times)) if stamps.offsets is None else stamps.offsets
    each = (stamps.times + offsets) // length * length - offsets
    starts, firsts, places, calls = np.unique(
        each, return_index=True, return_inverse=True, return_counts=True
    )
    durations = (
        np.zeros(len(each)) if log.durations is None else np.nan_to_num(log.durations).clip(0)
    )
    work, handled = np.bincount(places, durations), np.bincount(places, durations > 0)
    usual = float(work.sum() / handled.sum()) if handled.any() else None
    found: list[tuple[float, float, int, float | None]] = []
    for place, start in enumerate(starts.tolist()):
        offset, gap = float(offsets[firsts[place]]), start - found[-1][0] if found else math.inf
        empty = round(gap / length) - 1 if gap <= MAX_GAP else 0
        ROWS.check(len(found) + empty, "Lengthen `interval`.")
        found += [(start - step * length, offset, 0, None) for step in range(empty, 0, -1)]
        mean = float(work[place] / handled[place]) if handled[place] else usual
        found.append((start, offset, int(calls[place]), mean))
    return found


def read_call_log(name: str, roles: ForecastColumns | None, request: ForecastRequest) -> Forecast:
    """Count a log's calls by interval. `roles` has its columns, if it is a plain table."""
    length = request.interval
    assert length is not None
    if length % 1 or request.choices.agents or request.aht_is:
        raise InputError(
            "A log of calls needs an `interval` of whole seconds, and cannot be used with "
            "`agents_column` or `aht_is`."
        )
    log = _read(name, roles, request)
    if log.stamps is None or np.isnan(log.stamps.times).all():
        raise InputError(
            "The log has no start times of calls. Name their column with `time_column`."
        )
    log = log.select(~np.isnan(log.stamps.times))
    assert log.stamps is not None
    if log.stamps.calendar and len(log.stamps.times) > 1 and not (log.stamps.times % _GRID).any():
        raise InputError(
            "Every row starts on a round minute, so the rows look like intervals, not single "
            "calls. Name the column that counts the calls with `calls_column`."
        )
    rows = []
    for queue, members in list(log.by_group()) or [("", np.arange(len(log.stamps.times)))]:
        own = log.select(members)
        assert own.stamps is not None
        rows += [(*interval, queue) for interval in _intervals(own, own.stamps, length)]
    starts, offsets, calls, times, queues = map(
        list, zip(*sorted(rows, key=lambda row: row[0]), strict=True)
    )
    if not request.has_aht and any(
        count and not time for count, time in zip(calls, times, strict=True)
    ):
        raise InputError(
            "The log has calls with no handle times. Name their column with `aht_column`, or give "
            "one handle time for all calls, such as `aht=4min`."
        )
    stamps = Timestamps(starts, log.stamps.calendar == "dates", offsets=offsets)
    timetable = named_timetable(stamps, list(map(round, starts)), starts, [length] * len(starts))
    note = (
        f"Counted {counted(sum(calls), 'call')} by start time, in intervals of {minutes(length)}."
    )
    if log.durations is not None and (unhandled := int((~(log.durations > 0)).sum())):
        note += f" The {unhandled:,} with no handle time count as calls of average length."
    return Forecast(
        timetable,
        calls,
        times,
        (),
        {},
        (),
        queues if log.groups else None,
        notes=[*log.notes, note],
        warnings=log.warnings,
        channels=[tuple(queue.split(" / ")) for queue in queues] if log.groups else (),
    ).with_own_columns()
