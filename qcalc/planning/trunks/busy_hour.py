"""The busy hour of a log: its worst 60 minutes, or the time of day that is busiest on average."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcalc.core.limits import Limit
from qcalc.distributions.atoms import Floats

HOUR, DAY = 3600, 86_400
DAYS = Limit("days with calls, for a time-consistent busy hour", 20_000)

_QUARTER = 900
_LEAST_SPAN = 0.85 * HOUR
_QUIET = 0.5


class BusyHour(NamedTuple):
    """A busy hour, with its `load` in erlangs.

    A time-consistent one starts at a time of day, and its load is a mean over `days`. `quiet` are
    those with under half the usual load then, which lower the mean.
    """

    start: float
    load: float
    days: Sequence[int] = ()
    quiet: Sequence[int] = ()


class Occupancy:
    """The calls under way through a log."""

    def __init__(self, starts: Floats, durations: Floats) -> None:
        self._origin = float(starts.min())
        self._starts = starts - self._origin
        self._ends = self._starts + durations
        # Ends come first, so that a trunk that is freed can be taken in the same second.
        times = np.concatenate([self._ends, self._starts])
        order = np.argsort(times, kind="stable")
        self._times, under_way = times[order], np.where(order < len(starts), -1, 1).cumsum()
        self._carried = np.append(0.0, (under_way[:-1] * np.diff(self._times)).cumsum())
        self.peak, self.span = int(under_way.max()), float(self._times[-1])

    @property
    def is_short(self) -> bool:
        return self.span < _LEAST_SPAN

    def _loads(self, hours: Floats) -> Floats:
        """The time that calls spend within the hour from each of these times, over its length."""
        before, after = (np.interp(at, self._times, self._carried) for at in (hours, hours + HOUR))
        return np.asarray((after - before) / HOUR)

    def worst_hour(self) -> BusyHour:
        """The load is piecewise linear in the start, so the worst hour starts or ends with a call.

        >>> Occupancy(np.array([0.0, 4000, 4500]), np.array([600.0, 1800, 900])).worst_hour()[:2]
        (4000.0, 0.75)
        """
        hours = np.concatenate([np.sort(self._starts), self._ends - HOUR])
        loads = self._loads(hours)
        best = int((loads * HOUR).round(6).argmax())
        return BusyHour(self._origin + float(hours[best]), float(loads[best]))

    def time_consistent_hour(self, whole_log: "Occupancy") -> BusyHour:
        """The hour from the same quarter of each day with the most mean load (ITU-T E.500).

        The days are those with calls in the `whole_log`, but for any hour that it does not cover.
        """
        days = np.unique((whole_log._starts + whole_log._origin) // DAY)
        DAYS.check(len(days), "Split the log.")
        hours = days[:, None] * DAY + np.arange(0, DAY, _QUARTER)
        first, last = whole_log._origin, whole_log._origin + whole_log.span
        covered = np.minimum(hours + HOUR, last) - np.maximum(hours, first) >= _LEAST_SPAN
        covered |= ~covered.any(axis=0)
        loads = self._loads(hours - self._origin)
        means = (loads * covered).sum(axis=0) / covered.sum(axis=0)
        best = int((means * HOUR).round(6).argmax())
        used, each = days[covered[:, best]].astype(int), loads[covered[:, best], best]
        # A sparse day is quiet only if chance cannot explain it.
        usual = float(np.median(each))
        quiet = used[each < min(_QUIET * usual, usual - 1.5 * np.sqrt(usual))]
        return BusyHour(float(best * _QUARTER), float(means[best]), used.tolist(), quiet.tolist())
