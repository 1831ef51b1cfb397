"""The backlog and the wait that chance may add to the fluid model's, with Poisson arrivals.

By the diffusion approximation, each arrival adds 1 to the variance of the backlog, and each service
adds its squared cv. The bound is the fluid figure plus √(2·ln(1 / risk)) standard deviations. At
its highest, that is the level which a drifting Brownian motion passes with that risk. While the
servers keep up, queues come and go, and the bound is the highest of them. With a long tail, the
highest may be behind a few very long jobs instead.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from qcalc.models.queues.mmc import wait_probability
from qcalc.numerics.search import last_at_most_zero
from qcalc.planning.services.drain import Incident, Phase, phases, wait_breakpoints
from qcalc.planning.services.partitions import Topic

if TYPE_CHECKING:
    from qcalc.distributions.base import Distribution

RISK = 0.05


def score(risk: float) -> float:
    """The standard deviations that go with a risk."""
    return math.sqrt(-2 * math.log(risk))


class Peaks(NamedTuple):
    backlog: float
    wait: float


def variability(service: "Distribution | None") -> float:
    """The squared cv, as a long sum of service times feels it. None is exponential."""
    return service.scv * (service.order.dispersion if service.order else 1) if service else 1.0


def _behind_long_jobs(service: "Distribution", phase: Phase, risk: float) -> Peaks:
    """The queue while long jobs hold so many servers at once that the others cannot keep up.

    The jobs that will last a time more are Poisson in number, as in M/G/∞.
    """
    rate, mean, time = float(phase.arrival_rate), float(service.mean), phase.end - phase.start
    held = math.floor((phase.capacity - phase.arrival_rate) * service.mean) + 1

    def rarity(length: float) -> float:
        starts, others = rate * float(time) * service.tail(length), rate * service.excess(length)
        if not (starts and others):
            return 1.0
        return math.log(risk / starts) + math.lgamma(held) - (held - 1) * math.log(others)

    if rarity(mean) > 0:
        return Peaks(0, 0)
    length, left = last_at_most_zero(rarity, mean), float(phase.capacity) - held / mean
    backlog = (rate - left) * min(length, float(time))
    return Peaks(backlog, min(length, backlog / left) if left > 0 else length)


def _highest(
    first: float, last: float, first_variance: float, last_variance: float, score: float
) -> float:
    """The most of a level plus `score` standard deviations, as both change in a straight line."""
    fall, growth, share = first - last, last_variance - first_variance, 1.0
    if fall > 0:
        turn = (score * growth / (2 * fall)) ** 2
        share = min(max((turn - first_variance) / growth, 0), 1) if growth > 0 else 0
    return first - share * fall + score * math.sqrt(first_variance + share * growth)


def _gained(phase: Phase, scv: float) -> float:
    """The variance that the backlog gains in a phase in which every server is busy."""
    rate = float(phase.arrival_rate) + (scv * float(phase.capacity) if phase.capacity else 0)
    return rate * float(phase.end - phase.start)


def _keeps_up(phase: Phase) -> bool:
    is_idle = not phase.arrival_rate
    return not phase.before and (is_idle or phase.arrival_rate < phase.capacity)


class _Chance:
    """Follows the variance of the backlog through an incident."""

    def __init__(self, incident: Incident, service: "Distribution | None", risk: float) -> None:
        self._risk, self._score = risk, score(risk)
        self._incident, self._service, self._scv = incident, service, variability(service)
        self._variance = 0.0
        rate, capacity = incident.arrival_rate, incident.servers / incident.service_time
        if 0 < rate < capacity and not incident.backlog:  # It starts in its steady state.
            self._variance = (self._usual_queue(rate, capacity, 0) / self._score) ** 2

    def _spread(self, rate: Fraction, capacity: Fraction) -> float:
        """The variance that the backlog gains in unit time, while the servers keep up."""
        return (1 + self._scv) * float(rate + capacity) / 2

    def _usual_queue(self, rate: Fraction, capacity: Fraction, time: float) -> float:
        """The bound on a steady queue over a time. The queue's tail is geometric."""
        service, spare = self._incident.service_time, float(capacity - rate)
        decay = 2 * spare / self._spread(rate, capacity)
        servers = math.ceil(capacity * service)
        queues = wait_probability(rate / capacity * servers, servers)
        queues *= 1 + decay * spare * time
        return math.log(max(1, queues / self._risk)) / decay

    def while_keeping_up(self, phase: Phase) -> Peaks:
        start, end, rate, capacity, *_ = phase
        if not rate:
            return Peaks(0, 0)
        time, left = float(end - start), self._score * math.sqrt(self._variance)
        undrained = self._score * math.sqrt(self._variance + self._spread(rate, capacity) * time)
        backlog = min(undrained, math.hypot(left, self._usual_queue(rate, capacity, time)))
        at_end = max(
            self._usual_queue(rate, capacity, 0), undrained - float(capacity - rate) * time
        )
        self._variance = (min(backlog, at_end) / self._score) ** 2
        usual = Peaks(backlog, 2 * backlog / float(rate + capacity))
        if self._service is None or self._scv <= 1:
            return usual
        return Peaks(*map(math.hypot, usual, _behind_long_jobs(self._service, phase, self._risk)))

    def _waits(self, run: Sequence[Phase]) -> Iterator[float]:
        def variance(job: Fraction) -> float:
            return self._variance + max(float(job - run[0].before), 0.0) + self._scv * float(job)

        # After an outage every server takes a job at once. If their times are alike, they then
        # finish together, and the jobs just behind gain nothing.
        is_outage = run[0].start < self._incident.outage
        head_start = float(self._incident.service_time) * min(self._scv, 1) if is_outage else 0
        jobs = wait_breakpoints(run)
        for first, last in zip(jobs, jobs, strict=True):
            gap = float((last.served - first.served) / (last.number - first.number))
            early, late = (variance(job.number) * gap**2 for job in (first, last))
            yield (
                _highest(float(first.wait), float(last.wait), early, late, self._score) - head_start
            )

    def while_behind(self, run: Sequence[Phase]) -> Peaks:
        wait, backlog = max(self._waits(run), default=0.0), 0.0
        for phase in run:
            before, self._variance = self._variance, self._variance + _gained(phase, self._scv)
            peak = _highest(
                float(phase.before), float(phase.after), before, self._variance, self._score
            )
            backlog = max(backlog, peak)
        return Peaks(backlog, wait)


def peaks_with_chance(
    incident: Incident, service: "Distribution | None", risk: float = RISK
) -> Peaks:
    """The backlog and the wait that are passed in at most about `risk` of such incidents."""
    if variability(service) == math.inf:
        return Peaks(math.inf, math.inf)
    chance, found = _Chance(incident, service, risk), [Peaks(float(incident.backlog), 0.0)]
    for keeps_up, group in groupby(phases(incident), _keeps_up):
        run = list(group)
        found += map(chance.while_keeping_up, run) if keeps_up else [chance.while_behind(run)]
    return Peaks(*map(max, zip(*found, strict=True)))


def peaks_of_partitions(topic: Topic, peak: float, service: "Distribution | None") -> Peaks:
    """As `peaks_with_chance`, given the fluid `peak`. Each consumer has its own luck.

    Any of the busiest may have the longest wait. For the backlog, all are taken to be as unlucky.
    """
    one = topic.busiest_consumer
    wait = peaks_with_chance(one, service, RISK / topic.busiest_consumers).wait
    own_peak = max([one.backlog, *(phase.after for phase in phases(one))])
    excess = peaks_with_chance(one, service).backlog - float(own_peak)
    return Peaks(peak + excess * topic.most_at_work, wait)


def drain_time_stddev(trajectory: Sequence[Phase], scv: float) -> float:
    """The standard deviation of the backlog, as the time that the last phase takes to clear it."""
    variance = 0.0
    for phase in trajectory:
        variance = _gained(phase, scv) + (variance if phase.before else 0)
    return math.sqrt(variance) / float(trajectory[-1].capacity - trajectory[-1].arrival_rate)
