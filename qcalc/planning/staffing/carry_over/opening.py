"""The queue from opening to closing time, and the service that a roster gives each interval.

It opens empty, or with a backlog. A wait belongs to the interval in which the call arrived, and
after closing time the last agents stay until the queue is gone.
"""

import math
from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, compress, pairwise
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.limits import Limit
from qcalc.core.measures import Measure
from qcalc.planning.staffing.carry_over.present import CallRates, StateDistribution, WorkMeter
from qcalc.planning.staffing.carry_over.service_times import Mix, ServiceTimeMix
from qcalc.planning.staffing.demand import Demand
from qcalc.planning.staffing.targets import BACKLOG

QUEUE = Limit("calls waiting at one time, with carry-over", 50_000)

_MOST_SLICES = 24
_ROUNDED: set[str] = {measures.SERVICE_LEVEL, measures.P_WAIT, measures.UTILIZATION, BACKLOG}
_DECIMALS = 6
"""Further digits would be only the error of dropping unlikely states."""
_TAIL_TOLERANCE = 1e-7
"""The share of an interval's calls that may be left out of its mean wait."""


class _Slice(NamedTuple):
    """A part of an interval, short enough to treat all its arrivals as coming at its middle."""

    middle: float
    length: float
    mean: StateDistribution
    rates: CallRates
    rates_ahead: CallRates


class _Interval(NamedTuple):
    """The queue through one interval. `mix` is of the calls under way at its end."""

    start: StateDistribution
    slices: list[_Slice]
    end: StateDistribution
    mix: Mix


class Opening:
    """One queue's consecutive intervals, numbered from 0. A roster lists their agents.

    Work waits through the intervals that are `closed`. `opens` has the time from which each is
    open.
    """

    def __init__(
        self, demand: Demand, closed: Sequence[bool], waiting: int, meter: WorkMeter
    ) -> None:
        QUEUE.check(waiting, "Lower `backlog`.")
        self.terms, self.lengths, self.closed, self.waiting = (
            demand.terms,
            demand.lengths,
            closed,
            waiting,
        )
        self.calls = [count * float(1 + demand.growth) for count in demand.calls]
        self.service_times = list(map(demand.service_time, range(len(closed))))
        self.edges = [0.0, *accumulate(self.lengths)]
        self.opens = self.edges.copy()
        for index in reversed([*compress(range(len(closed)), closed)]):
            self.opens[index] = self.opens[index + 1]
        self._times = ServiceTimeMix(self.calls, self.service_times)
        self._meter = meter
        self._solved: list[_Interval] = []
        self._tried: dict[tuple[int, int], tuple[StateDistribution, _Interval]] = {}
        self._first = StateDistribution.all_waiting(waiting)

    def _slice_edges(self, index: int) -> list[float]:
        """Slice edges, closer where deadlines fall in a later interval or service times vary."""
        start, end = self.edges[index : index + 2]
        within = float(self.terms[index].within or 0) if self.calls[index] else 0.0
        reached = slice(*(bisect_right(self.edges, time + within) for time in (start, end)))
        cuts = {edge - within for edge in self.edges[reached]}
        edges = [start]
        for left, right in pairwise(sorted({start, end, *(at for at in cuts if start < at < end)})):
            count = 1.0
            if (left + right) / 2 + within > end:
                count = max(3, math.sqrt(self.calls[index] * (right - left) / (end - start)))
            if self._times.vary:
                count = max(count, min(12, 3 * (right - left) / (self.service_times[index] or 1)))
            count = min(math.ceil(count), _MOST_SLICES)
            edges += [left + (right - left) * (step + 1) / count for step in range(count)]
        return edges

    def _solve(self, index: int, before: StateDistribution, mix: Mix, servers: int) -> _Interval:
        rate, patience = self.calls[index] / self.lengths[index], self.terms[index].patience
        abandonment = float(1 / patience) if patience else 0.0
        start = present = before.staffed(servers)
        slices = []
        for left, right in pairwise(self._slice_edges(index)):
            length = right - left
            arrived = self._times.places[index] + rate * (left - self.edges[index])
            service_time, mix = self._times.over(length, mix, present, arrived, rate * length)
            rates = CallRates(rate, 1 / service_time, abandonment)
            present, mean = present.after(length, rates, self._meter)
            ahead = self._times.ahead(service_time, mean, arrived + rate * length / 2)
            slices.append(
                _Slice(left + length / 2, length, mean, rates, rates._replace(service=1 / ahead))
            )
        QUEUE.check(present.queue(), "Add agents, or check the units of the handle time.")
        return _Interval(start, slices, present, mix)

    def _interval(self, index: int, roster: Sequence[int]) -> _Interval:
        """One interval's solution, recomputed only from where the roster has changed."""
        solved = self._solved
        known = min(len(solved), index + 1)
        same = next((at for at in range(known) if solved[at].end.servers != roster[at]), known)
        for at in range(same, index + 1):
            del solved[at:]
            before, mix = solved[-1][2:] if at else (self._first, {})
            # A search ends on a number of agents that it has already tried.
            self._tried = {key: tried for key, tried in self._tried.items() if tried[0] is before}
            if (key := (at, roster[at])) not in self._tried:
                self._tried[key] = before, self._solve(at, before, mix, roster[at])
            solved.append(self._tried[key][1])
        return solved[index]

    def _shifts(self, roster: Sequence[int], time: float) -> Iterator[tuple[int, float]]:
        """Each staffing level from `time` on, with its end time. The last ends at infinity."""
        for index in range(bisect_right(self.edges, time) - 1, len(roster) - 1):
            if roster[index] != roster[index + 1]:
                yield roster[index], self.edges[index + 1]
        yield roster[-1], math.inf

    def _waits(
        self,
        calls: StateDistribution,
        rates: CallRates,
        roster: Sequence[int],
        time: float,
        until: float,
    ) -> tuple[float, float]:
        """The mean number of tagged calls still waiting at `until`, and the total wait by then."""
        waited, tolerance = 0.0, _TAIL_TOLERANCE * calls.total()
        for servers, shift_end in self._shifts(roster, time):
            calls, end = calls.staffed(servers), min(shift_end, until)
            while time < end and calls.total() > tolerance:
                leaving = servers * rates.service + rates.abandonment
                if not leaving and end == math.inf:
                    return calls.total(), math.inf
                if end < math.inf:
                    length = end - time
                else:
                    length = (2 * calls.queue() / calls.total() + 200) / leaving
                calls, mean = calls.after(length, rates, self._meter)
                waited += mean.total() * length
                time = end if end < math.inf else time + length
            if shift_end > until or calls.total() <= tolerance:
                break
        return calls.total(), waited

    def _service_level(self, index: int, roster: Sequence[int], within: float) -> float:
        late = 0.0
        for part in self._interval(index, roster).slices:
            rates, deadline = part.rates_ahead, max(part.middle, self.opens[index]) + within
            left, waited = self._waits(
                part.mean.delayed_arrival(), rates, roster, part.middle, deadline
            )
            late += (left + waited * rates.abandonment) * part.length
        return max(0.0, 1 - late / self.lengths[index])

    def _mean_wait(self, index: int, roster: Sequence[int]) -> float:
        """Per call: the area under the queue, less earlier calls' part, plus waits past the end."""
        interval = self._interval(index, roster)
        earlier, waited = interval.start.waiting_calls(), 0.0
        for part in interval.slices:
            earlier, mean = earlier.after(part.length, part.rates, self._meter)
            waited += (part.mean.queue() - mean.total()) * part.length
        own = interval.end.waiting_calls().without(earlier)
        rates = interval.slices[-1].rates_ahead
        waited += self._waits(own, rates, roster, self.edges[index + 1], math.inf)[1]
        return max(0.0, waited) / self.calls[index]

    def backlog(self, index: int, roster: Sequence[int]) -> float:
        """The mean number waiting at the end of an interval."""
        return self._interval(index, roster).end.queue()

    def figures(
        self, index: int, roster: Sequence[int], wanted: Collection[Measure]
    ) -> dict[str, float]:
        """One interval's measures. The most expensive are computed only if `wanted`."""
        interval = self._interval(index, roster)
        busy = sum(part.mean.busy() * part.length for part in interval.slices)
        staffed = sum(
            (roster[index] + part.mean.excess()) * part.length for part in interval.slices
        )
        figures: dict[str, float] = {
            measures.UTILIZATION: min(1.0, busy / staffed) if staffed else 0.0,
            BACKLOG: interval.end.queue(),
        }
        if self.calls[index]:
            figures |= self._waiting(index, roster, wanted)
        return figures | {name: round(figures[name], _DECIMALS) for name in _ROUNDED & set(figures)}

    def _waiting(
        self, index: int, roster: Sequence[int], wanted: Collection[Measure]
    ) -> dict[str, float]:
        interval, terms = self._interval(index, roster), self.terms[index]
        delayed = sum(part.mean.delayed_arrival().total() * part.length for part in interval.slices)
        figures: dict[str, float] = {measures.P_WAIT: min(1.0, delayed / self.lengths[index])}
        if terms.within is not None and measures.SERVICE_LEVEL in wanted:
            figures[measures.SERVICE_LEVEL] = self._service_level(
                index, roster, float(terms.within)
            )
        if measures.MEAN_WAIT in wanted or measures.ABANDONMENT in wanted:
            figures[measures.MEAN_WAIT] = wait = self._mean_wait(index, roster)
            if terms.patience:
                figures[measures.ABANDONMENT] = min(1.0, wait / float(terms.patience))
        return figures
