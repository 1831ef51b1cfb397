"""The requests in progress at once, and service times recovered from logged response times."""

import math
from typing import NamedTuple

import numpy as np

from qcalc.core import measures
from qcalc.core.errors import InputError
from qcalc.core.figures import counted
from qcalc.core.measures import Values
from qcalc.distributions.atoms import Floats
from qcalc.fitting import measures as names
from qcalc.fitting.log import Log

_COARSE_TICK = 0.5  # As a share of the mean duration.
_DISTINCT_SHARE = 0.5  # With a smaller share of distinct arrival times, the clock is coarse.
_FEWEST_COMPARED = 30
_CRITICAL_Z = 3.1  # One-sided p = 0.001.
_LEAST_SLOWDOWN = 1.15
_FCFS_TOLERANCE = 0.01


class InProgress(NamedTuple):
    """The mean and peak number in progress, and whether durations rise with that number.

    `slowdown` is the mean duration of the quarter of arrivals that saw the most in progress, over
    that of the quarter that saw the fewest. `rises` says that it is large and significant.
    """

    mean: float
    peak: int
    is_estimate: bool
    slowdown: float | None
    rises: bool
    servers: int | None = None
    mean_wait: float = 0.0
    utilization: float = 0.0

    def values(self) -> Values:
        values: Values = {names.MEAN_IN_PROGRESS: self.mean, names.PEAK_IN_PROGRESS: self.peak}
        if self.servers is None:
            return values | {names.SLOWDOWN: self.slowdown}
        return values | {measures.UTILIZATION: self.utilization, measures.MEAN_WAIT: self.mean_wait}


def coarse_tick(log: Log) -> float:
    """The clock's tick, if it is too long to tell which requests overlapped; otherwise 0."""
    if log.stamps is None or not log.stamps.calendar:
        return 0.0
    tick = log.stamps.tick()
    if log.durations is not None and np.any(log.durations > 0):
        is_coarse = tick > _COARSE_TICK * float(np.mean(log.durations[log.durations > 0]))
    else:
        is_coarse = len(np.unique(log.stamps.times)) < _DISTINCT_SHARE * len(log.stamps.times)
    return tick if is_coarse else 0.0


class _Sojourns(NamedTuple):
    """The rows with an arrival and an end, in order of arrival."""

    rows: np.ndarray
    arrivals: Floats
    lengths: Floats
    tick: float

    @property
    def ends(self) -> Floats:
        return self.arrivals + self.lengths

    def seen_on_arrival(self) -> np.ndarray:
        """How many earlier ones each arrival found in progress."""
        ends = np.sort(self.ends, kind="stable") - 4 * np.spacing(self.arrivals[-1])
        gone = np.searchsorted(ends, self.arrivals, side="right")
        return (np.arange(len(ends)) - gone).clip(0)


def _sojourns(log: Log) -> _Sojourns | None:
    lengths = log.durations if log.responses is None else log.responses
    if log.stamps is None or lengths is None:
        return None
    tick = coarse_tick(log)
    times = log.stamps.spread(tick) if tick else log.stamps.elapsed()
    rows = np.flatnonzero(~np.isnan(times) & (lengths > 0))
    rows = rows[np.argsort(times[rows], kind="stable")]
    return _Sojourns(rows, times[rows], lengths[rows], tick) if len(rows) > 1 else None


def _slowdown(seen: np.ndarray, durations: Floats) -> tuple[float | None, bool]:
    """The slowdown, and whether it is large and significant by Welch's test (1947) on the logs.

    Without queueing, a duration is independent of the number seen, however bursty the arrivals.
    """
    running = np.cumsum(np.bincount(seen)) / len(seen)
    low, high = np.searchsorted(running, [0.25, 0.75])
    known = durations > 0
    quiet = durations[known & (seen <= low)]
    busy = durations[known & (seen >= max(high, low + 1))]
    if min(len(quiet), len(busy)) < _FEWEST_COMPARED:
        return None, False
    ratio, logs = float(busy.mean() / quiet.mean()), (np.log(quiet), np.log(busy))
    error = math.sqrt(sum(float(each.var()) / len(each) for each in logs))
    difference = float(logs[1].mean() - logs[0].mean())
    return ratio, ratio > _LEAST_SLOWDOWN and difference > _CRITICAL_Z * error


def in_progress(log: Log) -> InProgress | None:
    """The number in progress. Its mean is the total sojourn time over the span (Little, 1961)."""
    sojourns = _sojourns(log)
    if sojourns is None or log.durations is None:
        return None
    span = float(sojourns.ends.max() - sojourns.arrivals[0])
    if not span:
        return None
    seen, durations = sojourns.seen_on_arrival(), log.durations[sojourns.rows]
    mean, peak = float(sojourns.lengths.sum()) / span, int(seen.max()) + 1
    if log.servers is None:
        return InProgress(mean, peak, bool(sojourns.tick), *_slowdown(seen, durations))
    wait = float(np.mean((sojourns.lengths - durations)[~np.isnan(durations)]))
    utilization = float(np.nansum(durations)) / span / log.servers
    return InProgress(mean, peak, bool(sojourns.tick), None, False, log.servers, wait, utilization)


def _service_times(log: Log, servers: int) -> Floats:
    """Service times under FCFS with c servers: the ith request starts at the later of its arrival
    and the (i − c)th departure, which is when a server came free for it."""
    assert log.durations is not None
    sojourns, services = _sojourns(log), log.durations.copy()
    if sojourns is None or servers >= len(sojourns.rows):
        return services
    if sojourns.tick:
        if np.mean(sojourns.seen_on_arrival() >= servers) <= _FCFS_TOLERANCE:
            return services
        raise InputError(
            f"With {counted(servers, 'server')} some requests waited, but the log's clock is too "
            "coarse to tell which. Log the time to the millisecond (in nginx, add $msec), or leave "
            "out `servers`."
        )
    ends = sojourns.ends
    since_free = ends[servers:] - np.sort(ends)[:-servers]
    since_free = since_free.round(14 - math.ceil(math.log10(ends.max())))
    # Rounded stamps can swap two requests that all but tied.
    slack = 2 * (log.stamps.tick() if log.stamps and log.stamps.calendar else 0)
    if np.mean(since_free <= -slack) > _FCFS_TOLERANCE:
        overtaken = np.arange(len(ends)) - np.argsort(np.argsort(ends, kind="stable"))
        raise InputError(
            f"{counted(servers, 'server')} taking requests in order of arrival cannot have "
            f"produced this log: it needs at least {int(overtaken.max()) + 1:,}. Check `servers`. "
            "If each machine has its own queue, choose a machine with `where`, or give `by`."
        )
    later = sojourns.rows[servers:]
    services[later] = np.minimum(services[later], since_free.clip(0))
    return services


def with_service_times(log: Log, servers: int) -> Log:
    """The log, with the time that each request waited for one of so many workers taken out.

    All rows are assumed to share the workers. If the log rules that out, each group has its own.
    """
    if log.durations is None or log.stamps is None:
        raise InputError("`servers` needs both arrival times and durations. Check the columns.")
    try:
        services, whose = _service_times(log, servers), "served every row"
    except InputError:
        groups = [rows for _, rows in log.by_group()]
        if all(len(rows) == len(log.durations) for rows in groups):
            raise
        services = log.durations.copy()
        whose = "served each group" if len(groups) > 1 else "served only the chosen rows"
        for rows in groups:
            services[rows] = _service_times(log.select(rows), servers)
    note = (
        "The durations are service times: the wait for a free worker was subtracted, assuming that "
        f"{counted(servers, 'worker')} {whose}, in order of arrival."
    )
    responses = log.durations if log.responses is None else log.responses
    notes = [*log.notes, note]
    return log._replace(durations=services, responses=responses, servers=servers, notes=notes)
