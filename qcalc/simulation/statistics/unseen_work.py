"""The work of a whole model that a run of a given length is likely not to have drawn.

A station is judged by its whole mix of classes and routes: a job that is ordinary in its own class
may be rare and long among the others. A class or a route may also be too rare to have come at all.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from qcalc.core.disciplines import Discipline
from qcalc.distributions.base import Distribution
from qcalc.distributions.exponential import Exponential
from qcalc.distributions.mixture import Mixture
from qcalc.networks.model import ONE, Service
from qcalc.networks.replicas import Balancer
from qcalc.networks.routing import traffic
from qcalc.simulation.model.run_sizing import RunSizing
from qcalc.simulation.statistics.rare_events import (
    ENOUGH_DRAWS,
    LONG,
    MOST_MISSED_WORK,
    QueueLoad,
    RareEventAllowance,
    allowance_for,
)

_UNBOUNDED = RareEventAllowance(bounds=False)
_LEAST_SPARE = 0.01  # Of a station's servers, in the rough stay of a rare visit.


class _Use(NamedTuple):
    """One class at one station: its `visits` and the `customers` who make any, per unit time."""

    service: Service
    visits: float
    customers: float
    is_open: bool

    @property
    def load(self) -> float:
        return self.visits * float(self.service.mean)


def _mix(uses: Sequence[_Use]) -> Distribution | None:
    """The service time of a visit of any class."""
    parts = [use.service.distribution or Exponential(use.service.mean) for use in uses]
    if len(parts) < 2:
        return next(iter(parts), None)
    total = sum(Fraction(use.visits) for use in uses)
    return Mixture([Fraction(use.visits) / total for use in uses], parts)


def _can_be_long(service: Service) -> bool:
    """Whether a visit is work, and is not cancelled before any time is long."""
    client = service.client
    return bool(service.mean) and not (
        client.cancel and (client.timeout or math.inf) <= LONG * service.mean
    )


def _awaited(sizing: RunSizing, name: str) -> tuple[list[tuple[Distribution, float]], float]:
    """The times at other stations that hold a station's servers, with their rates; and its load."""
    times, load = [], 0.0
    for group, jobs in enumerate(sizing.classes if name in sizing.holders else ()):
        if rate := sizing.rates[group] * float(sizing.visits[group].get(name, 0)):
            load += rate * float(sizing.graphs[group].least_work(name))
            for at, count in sizing.graphs[group].visits({name: ONE}).items():
                if at != name and count and (time := jobs.services[at].distribution):
                    times.append((time, rate * float(count)))
    return times, load


class _StationWork:
    """What the classes bring to one station."""

    def __init__(self, sizing: RunSizing, name: str, uses: Sequence[_Use], steady: bool) -> None:
        self._sizing, self._station, self.uses = sizing, sizing.network.stations[name], uses
        self.load = sum(use.load for use in uses)
        self._drawn = [use for use in uses if _can_be_long(use.service)]
        # However long, a job of a fixed population takes only one share of a shared server.
        is_shared = self._station.discipline == Discipline.PS
        self._mixed = [use for use in self._drawn if use.is_open or not is_shared]
        self._mix = _mix(self._mixed)
        self._awaited, held = _awaited(sizing, name)
        self.load = max(self.load, held)
        self._queue, self._queues = self._as_queues() if steady else (None, 1)

    def _as_queues(self) -> tuple[QueueLoad | None, int]:
        """The station as a number of identical queues: a fleet has one for each replica."""
        sizing, station = self._sizing, self._station
        if not station.servers or station.discipline == Discipline.PS:
            return None, 1
        if not sizing.can_wait(station):
            return None, 1
        # The other balancers steer round a replica that is held up.
        blind = (Balancer.RANDOM, Balancer.ROUND_ROBIN)
        queues = station.replicas if station.balancer in blind else 1
        leaves = any(use.service.patience or use.service.client.cancel for use in self.uses)
        is_unbounded = not leaves and sizing.most_present(station) == math.inf
        return QueueLoad(station.servers / queues, self.load / queues, is_unbounded), queues

    def long_times(self, span: float) -> Iterator[RareEventAllowance]:
        """The allowance for each kind of long time here, in a run of this length."""
        sizing, queue, load = self._sizing, self._queue, self.load
        if self._mix:
            rate = sum(use.visits for use in self._mixed)
            yield allowance_for(self._mix, rate * span, rate / self._queues, queue)
        for use in self._drawn:
            if (own := use.service.distribution) and own is not self._mix:
                yield allowance_for(own, use.visits * span, use.visits, None)
        for time, rate in self._awaited:
            yield allowance_for(time, rate * span, rate / self._queues, queue)._replace(bounds=True)
        if (sizes := sizing.arrays.group_sizes) and load:
            # A group is one long job for the whole station.
            servers, rate = queue.servers if queue else 1, sizing.rate / float(sizes.mean)
            work = sizes.scaled(Fraction(load / sizing.rate / servers))
            whole = queue and QueueLoad(1, load / servers, queue.is_unbounded)
            yield allowance_for(work, rate * span, rate, whole)
        if vacation := self._station.vacation:
            idle = max(0.0, (self._station.servers or 0) - load)
            if rate := idle / float(vacation.mean):
                yield allowance_for(vacation, rate * span, rate / self._queues, queue)

    def present(self, use: _Use) -> float:
        """Roughly the mean number of a class that are here, waiting included."""
        spare = max(1 - self.load / (self._station.servers or math.inf), _LEAST_SPARE)
        return use.load / spare + use.visits * float(self._station.propagation)


class UnseenWork:
    """Gives the allowances of a model for a run of any length."""

    def __init__(self, sizing: RunSizing, steady: bool) -> None:
        self._sizing = sizing
        uses: dict[str, list[_Use]] = {name: [] for name in sizing.network.stations}
        for group, jobs in enumerate(sizing.classes):
            rate, visits = sizing.rates[group], sizing.visits[group]
            entering = traffic.most_who_visit(jobs, sizing.entering[group])
            chances = sizing.graphs[group].visitors({at: Fraction(p) for at, p in entering.items()})
            for name, count in visits.items():
                if rate * float(count):
                    flows = rate * float(count), rate * float(chances[name])
                    uses[name].append(_Use(jobs.services[name], *flows, jobs.is_open))
        self._stations = {name: _StationWork(sizing, name, uses[name], steady) for name in uses}
        self._present = sum(
            use.load + use.visits * float(sizing.network.stations[name].propagation)
            for name in uses
            for use in uses[name]
        )

    def allowances(
        self, customers: float
    ) -> tuple[RareEventAllowance, dict[str, RareEventAllowance]]:
        """The allowance for a run of so many customers: end to end, and at each station."""
        sizing, trace = self._sizing, self._sizing.arrays.scenario.trace
        span, whole, stations = customers / sizing.rate, RareEventAllowance(), {}
        if trace and trace.services is not None:
            return whole, {}
        for source in (source for jobs in sizing.classes for source in jobs.sources):
            if source.distribution and not trace:
                rate = float(source.rate)
                whole = whole.plus(allowance_for(source.distribution, rate * span, rate, None))
        rare_under, unseen = min(ENOUGH_DRAWS / (span or math.inf), sizing.rate / LONG), 0.0
        for name, work in self._stations.items():
            own = RareEventAllowance()
            for part in work.long_times(span):
                own = own.plus(part)
            rare = [use for use in work.uses if use.customers < rare_under]
            if sum(use.load for use in rare) > MOST_MISSED_WORK * work.load:
                own = own.plus(_UNBOUNDED)
            stations[name] = own
            unseen += sum(map(work.present, rare))
            if len(rare) < len(work.uses):  # Otherwise it holds up none but the rare ones.
                whole = whole.plus(own, sum(use.visits for use in work.uses) / sizing.rate)
        bounds = unseen <= MOST_MISSED_WORK * self._present
        return whole.plus(RareEventAllowance(unseen / sizing.rate, bounds=bounds)), stations
