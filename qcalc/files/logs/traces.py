"""A recorded trace: when each customer arrived and, if the log says, how long its service took."""

from typing import NamedTuple

import numpy as np

from qcalc.core.errors import InputError
from qcalc.files.logs.reader import read_log
from qcalc.files.logs.request import LogRequest
from qcalc.files.logs.source import Progress
from qcalc.files.logs.times import DECIMALS_ON_A_CALENDAR
from qcalc.files.text import display_name
from qcalc.fitting.in_progress import coarse_tick
from qcalc.simulation.model.scenario import Trace


class Recording(NamedTuple):
    """A trace, whether its times are in seconds, and the notes and warnings from reading it."""

    trace: Trace
    in_seconds: bool
    notes: list[str]
    warnings: list[str]


def read_trace(name: str, request: LogRequest, progress: Progress) -> Recording:
    """Customers in order of arrival, and in the file's order where they arrive together.

    Elapsed times count from 0, and clock times or dates from the first arrival.
    """
    log = read_log(name, request._replace(keep_zeros=True), progress)
    if log.stamps is None:
        raise InputError(
            f"No column of {display_name(name)} looks like arrival times. Name it with "
            "`arrival_column`, or draw from the durations alone with `service=empirical:FILE`."
        )
    times, notes = log.stamps.times, list(log.notes)
    if log.stamps.calendar and (tick := coarse_tick(log)):
        times = log.stamps.spread(tick)
        notes.append(
            "The log's clock is coarse, so arrivals with the same timestamp were spread at random "
            "over that tick. Bursts shorter than a tick are not replayed."
        )
    usable = ~np.isnan(times) if log.durations is None else ~np.isnan(times) & (log.durations >= 0)
    rows = np.flatnonzero(usable)
    rows = rows[np.argsort(times[rows], kind="stable")]
    services = None if log.durations is None else log.durations[rows]
    if not len(rows) or (services is not None and not services.any()):
        raise InputError(
            f"{display_name(name)} has no customer with both an arrival time and a service time to "
            "replay. Check `arrival_column` and `duration_column`."
        )
    arrivals = times[rows]
    if log.stamps.calendar or arrivals[0] < 0:
        arrivals = arrivals - arrivals[0]
        arrivals = arrivals.round(DECIMALS_ON_A_CALENDAR) if log.stamps.calendar else arrivals
        notes.append("Time 0 is the first arrival.")
    return Recording(Trace(arrivals, services), log.in_seconds, notes, list(log.warnings))
