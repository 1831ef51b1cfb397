"""Closed hours, and the work that waits through them."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.errors import InputError
from qcalc.core.figures import figure
from qcalc.planning.staffing import calendar
from qcalc.planning.staffing.demand import Demand
from qcalc.planning.staffing.forecast import DAY, REPEAT_SHIFT, Forecast, rows_by_queue


class Closures(NamedTuple):
    """The rows in which nobody is at work, and the backlog at each queue's first row."""

    closed: frozenset[int] = frozenset()
    backlogs: Mapping[int, int] = {}
    notes: Sequence[str] = ()


def in_order(forecast: Forecast) -> list[list[int]]:
    """The rows of each queue, in order of time."""
    starts = forecast.timetable.starts
    queues = rows_by_queue(forecast.queues, len(starts))
    return [sorted(rows, key=lambda row: starts[row] % REPEAT_SHIFT) for rows in queues]


def _outside(forecast: Forecast, demand: Demand, hours: tuple[float, float]) -> frozenset[int]:
    clocks, (opens, closes) = calendar.clocks(forecast.timetable), hours
    waiting = [rows for rows in in_order(forecast) if all(map(demand.can_wait, rows))]
    if not clocks:
        raise InputError("`open` needs rows with times of day. Name them with `time_column`.")
    if not waiting or any(
        measures.MEAN_WAIT in demand.terms[rows[0]].targets.limits for rows in waiting
    ):
        raise InputError(
            "`open` is for work that can wait. Give it a service level whose time is at least one "
            "interval, such as `service_level=Email=90%/24h`, and no other target."
        )
    open_for = (closes - opens) % DAY or DAY
    closed = set()
    for rows in waiting:
        own = [row for row in rows if (clocks[row] - opens) % DAY + demand.lengths[row] > open_for]
        if len(own) == len(rows):
            raise InputError(
                f"`open` holds no whole interval, such as {forecast.describe(rows[0])}."
            )
        closed.update(own)
    return frozenset(closed)


def closures(
    forecast: Forecast,
    demand: Demand,
    hours: tuple[float, float] | None,
    backlogs: Mapping[int, int],
) -> Closures:
    """The closures for some opening `hours`. The backlog is by default the last night's work."""
    if hours is None:
        return Closures(backlogs=backlogs)
    closed, backlogs, left = _outside(forecast, demand, hours), dict(backlogs), 0
    for rows in in_order(forecast):
        last = max(place for place, row in enumerate(rows) if row not in closed)
        after = math.fsum(demand.calls[row] for row in rows[last + 1 :]) * (1 + demand.growth)
        if rows[0] not in backlogs:
            backlogs[rows[0]] = round(after)
            left += round(after)
    notes = []
    if any(demand.calls[row] for row in closed):
        notes.append("For work that arrives while closed, the wait counts from opening time.")
    if left:
        notes.append(
            f"{figure(left)} arrive after the last closing, so the same number is assumed to be "
            "waiting at the start. Set `backlog` to change that."
        )
    return Closures(closed, backlogs, notes)


def split_at_closings(rows: Sequence[int], closed: frozenset[int]) -> list[list[int]]:
    """A run of rows, cut at each closing time."""
    parts = [[rows[0]]]
    for before, row in pairwise(rows):
        if row in closed and before not in closed:
            parts.append([])
        parts[-1].append(row)
    return parts
