"""How long a backlog lasts, by the fluid approximation of a queue.

Work flows in and out at steady rates, so the backlog Q obeys dQ/dt = λ(t) − c(t)/S, and stays at
zero while the servers keep up. The rates change at a few moments, so Q is piecewise linear and is
found exactly. The queue is first come, first served, has unlimited room, and nobody gives up.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from qcalc.core.errors import UnstableError
from qcalc.core.figures import counted

_ZERO = Fraction()


class Incident(NamedTuple):
    """A steady service, and what upsets it. Everything starts at time 0.

    Arrivals come at `spike` until `spike_time`, nothing is served until `outage`, and there are
    `scale_to` servers from `scale_delay` on. A server that is shared can be a fraction of one.
    """

    arrival_rate: Fraction
    service_time: Fraction
    servers: int | Fraction
    backlog: int | Fraction = 0
    outage: Fraction = _ZERO
    spike: Fraction = _ZERO
    spike_time: Fraction = _ZERO
    scale_to: int | Fraction | None = None
    scale_delay: Fraction = _ZERO

    @property
    def final_servers(self) -> int | Fraction:
        return self.servers if self.scale_to is None else self.scale_to

    def part(self, share: Fraction) -> "Incident":
        """A share of the work, with that share of the servers."""
        return self._replace(
            arrival_rate=self.arrival_rate * share,
            servers=self.servers * share,
            backlog=self.backlog * share,
            spike=self.spike * share,
            scale_to=self.scale_to and self.scale_to * share,
        )

    def rates_at(self, time: Fraction) -> tuple[Fraction, Fraction]:
        """The arrival rate and the service capacity just after `time`."""
        servers = self.servers if time < self.scale_delay else self.final_servers
        return (
            self.spike if time < self.spike_time else self.arrival_rate,
            _ZERO if time < self.outage else servers / self.service_time,
        )


class Phase(NamedTuple):
    """A period in which the backlog changes linearly, from `before` to `after`."""

    start: Fraction
    end: Fraction
    arrival_rate: Fraction
    capacity: Fraction
    before: Fraction
    after: Fraction

    def backlog_at(self, time: Fraction) -> Fraction:
        return self.before + (self.after - self.before) * (time - self.start) / (
            self.end - self.start
        )


def phases(incident: Incident) -> list[Phase]:
    """The backlog's course from time 0, until it is gone and the rates no longer change."""
    found: list[Phase] = []
    backlog = Fraction(incident.backlog)
    changes = sorted({_ZERO, incident.outage, incident.spike_time, incident.scale_delay})
    for start, end in pairwise(changes):
        rate, capacity = incident.rates_at(start)
        after = backlog + (rate - capacity) * (end - start)
        if after < 0 < backlog:
            empty = start + backlog / (capacity - rate)
            found.append(Phase(start, empty, rate, capacity, backlog, _ZERO))
            start, backlog = empty, _ZERO
        found.append(Phase(start, end, rate, capacity, backlog, max(after, _ZERO)))
        backlog = found[-1].after
    start = changes[-1]
    rate, capacity = incident.rates_at(start)
    if rate > capacity or (backlog and rate == capacity):
        raise _never_clears(incident)
    if backlog:
        end = start + backlog / (capacity - rate)
        found.append(Phase(start, end, rate, capacity, backlog, _ZERO))
    return found


def until_gone(course: Sequence[Phase]) -> list[Phase]:
    """The phases until the backlog is gone for good; none if it never builds."""
    found = list(course)
    while found and not (found[-1].before or found[-1].after):
        found.pop()
    return found


def _never_clears(incident: Incident) -> UnstableError:
    load, servers = incident.arrival_rate * incident.service_time, incident.final_servers
    keyword = "servers" if incident.scale_to is None else "scale_to"
    return UnstableError(
        f"The backlog never clears: {counted(servers, 'server')} cannot work faster than the "
        f"arrivals of {counted(load, 'erlang')}. At least "
        f"{counted(math.floor(load) + 1, 'server')} would clear it; raise `{keyword}`.",
        max(float(load) / max(servers, 1), 1.0),
    )


class JobTimes(NamedTuple):
    """A job's place in the order of arrival, when it arrives, and when the servers reach it."""

    number: Fraction
    arrives: Fraction
    served: Fraction

    @property
    def wait(self) -> Fraction:
        return self.served - self.arrives


class _Segment(NamedTuple):
    """Jobs `first` to `last`, in order of arrival, that pass at an even pace between two times."""

    first: Fraction
    last: Fraction
    start: Fraction
    end: Fraction

    def time_of(self, job: Fraction) -> Fraction:
        return self.start + (self.end - self.start) * (job - self.first) / (self.last - self.first)


def wait_breakpoints(trajectory: Sequence[Phase]) -> Iterator[JobTimes]:
    """The jobs at the breakpoints of the piecewise linear wait, in order, the longest included.

    A wait is the horizontal distance between the curves of cumulative arrivals and departures.
    The backlog at time 0 counts as having arrived then. The jobs come in pairs, one for each line.
    """
    arrived = trajectory[0].before if trajectory else _ZERO
    arrivals, departures = [_Segment(_ZERO, arrived, _ZERO, _ZERO)], []
    for start, end, rate, _, before, after in trajectory:
        total = arrived + rate * (end - start)
        arrivals.append(_Segment(arrived, total, start, end))
        departures.append(_Segment(arrived - before, total - after, start, end))
        arrived = total
    for inflow in arrivals:
        for outflow in departures:
            first, last = max(inflow.first, outflow.first), min(inflow.last, outflow.last)
            if first < last:
                for job in (first, last):
                    yield JobTimes(job, inflow.time_of(job), outflow.time_of(job))
