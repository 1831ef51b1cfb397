"""The states and waits of a queue whose callers give up after an exponential patience."""

import math
from fractions import Fraction
from functools import cached_property

from qcalc.core.extras import Count
from qcalc.models.queues.erlang_a.offered_wait import OfferedWait
from qcalc.models.queues.number_present import UNBOUNDED, NumberPresent, TruncatedPoisson
from qcalc.numerics import poisson
from qcalc.numerics.counts import Unimodal
from qcalc.numerics.geometric import exp_excess, log_of

# Up to here the series is quicker than integration, and its terms cannot overflow.
_SERIES_ARRIVALS, _SERIES_LOG_PEAK = 1e5, 300


def _series(services: float, arrivals: float) -> tuple[float, float]:
    """Σ t(j) and Σ j·t(j) from j = 1 on, where t(j) = y^j / ((x + 1)···(x + j))."""
    total = moment = count = 0.0
    term = 1.0
    while term > 1e-18 * total:
        count += 1
        term *= arrivals / (services + count)
        total += term
        moment += count * term
    return total, moment


class _UnlimitedLine:
    """The queue length while every server is busy: P(j) is proportional to t(j) of `_series`."""

    def __init__(self, services: Fraction, arrivals: Fraction) -> None:
        self._services, self._arrivals = services, arrivals
        x, y = float(services), float(arrivals)
        log_peak = x * exp_excess(log_of(arrivals / services)) if y >= x else 0.0
        self.uses_series = y < _SERIES_ARRIVALS and log_peak < _SERIES_LOG_PEAK
        if self.uses_series:
            rest, moment = _series(x, y)
            self._area = (1 + rest) * math.exp(-log_peak)
            self._waiting, self._mean = rest / (1 + rest), moment / (1 + rest)
        else:
            self._area = x * self.wait.area
            self._waiting = y / x * self.wait.expected(lambda wait: math.exp(-wait))
            self._mean = self.wait.expected(self.wait.waiting)
        self._empty = math.exp(-log_peak) / self._area

    @cached_property
    def wait(self) -> OfferedWait:
        return OfferedWait(self._services, self._arrivals, None)

    def probability(self, state: int) -> float:
        if not state:
            return self._empty
        x, y = self._services, self._arrivals
        shape = poisson.log_probability(x + state, max(x, y)) - poisson.log_probability(x, x)
        return math.exp(shape + state * min(0.0, log_of(y / x))) / self._area

    def at_least(self, state: int) -> float:
        if state <= 1:
            return min(1.0, self._waiting) if state else 1.0
        x, y = self._services, self._arrivals
        if x + state >= y:
            return self.probability(state) / _UnlimitedLine(x + state, y).probability(0)
        # Both series have the same terms, so the tail is the ratio of their areas on one scale.
        peaks = poisson.log_probability(x + state, x + state) - poisson.log_probability(x, x)
        return min(1.0, math.exp(peaks) * _UnlimitedLine(x + state, y)._area / self._area)

    def mean(self) -> float:
        return self._mean

    def variance(self) -> float:
        # From the balance of flows: E[j·(j + x)] = y·E[j + 1].
        x, y, mean = self._services, self._arrivals, self._mean
        if y >= x:
            return float(y) - float(x) * self._empty * mean
        return mean + self.wait.expected(lambda wait: (self.wait.waiting(wait) - mean) ** 2)

    def answered_after(self, wait: float) -> float:
        """The share of the delayed who are answered, but later than this, by the series."""
        x, y = float(self._services), float(self._arrivals)
        level = float(self._arrivals - self._services - 1) * wait - y * exp_excess(-wait)
        later = 1 + _series(x + 1, y * math.exp(-wait))[0]
        return self._empty * x / (x + 1) * math.exp(level) * later


class ErlangAQueue:
    """M/M/c/K+M. Shares are of all arrivals, and waits are in units of the mean patience."""

    def __init__(
        self, load: Fraction, servers: int, patience: Fraction, capacity: int | None = None
    ) -> None:
        """`patience` is in service times."""
        self.services, self.arrivals = servers * patience, load * patience
        self._waiting_places = places = None if capacity is None else capacity - servers
        x, y = float(self.services), float(self.arrivals)
        line: Count
        if not servers or not load:
            line = TruncatedPoisson(self.arrivals, UNBOUNDED if places is None else places)
        elif places is None:
            line = _UnlimitedLine(self.services, self.arrivals)
        else:
            line = Unimodal(lambda waiting: y / (x + waiting + 1), places)
        self.present = NumberPresent.of(load, servers, line)
        self.at_once, busy = (self.present.free, self.present.busy) if load else (1.0, 0.0)
        self.blocked = 0.0 if places is None else busy * line.probability(places)
        self.waiting = busy * line.mean()
        # Whoever leaves the line does so by giving up or by being answered.
        self.abandoned = min(1.0, self.waiting / y) if load else 0.0
        self.answered_later = busy * line.at_least(1) * x / y if load else 0.0
        self.delayed = min(1.0, self.abandoned + self.answered_later)

    @cached_property
    def offered(self) -> OfferedWait | None:
        """The offered wait of the delayed, if any of them is ever answered."""
        if not self.answered_later:
            return None
        most_ahead = None if self._waiting_places is None else self._waiting_places - 1
        return OfferedWait(self.services, self.arrivals, most_ahead)

    def answered_within(self, wait: float) -> float:
        """The share whose service starts within this wait."""
        line, answered = self.present.line, min(1.0, self.at_once + self.answered_later)
        if isinstance(line, _UnlimitedLine) and line.uses_series:
            share = answered - self.delayed * line.answered_after(wait)
            if share > answered / 20:  # Below that, the subtraction would cost digits.
                return share
        if self.offered is None:
            return self.at_once
        later = self.offered.expected(lambda offered: math.exp(-offered), high=wait)
        return min(answered, self.at_once + self.delayed * later)

    def abandoned_after(self, wait: float) -> float:
        """The share who give up, but only after this wait."""
        if self.offered is None:
            return self.abandoned * math.exp(-wait)
        later = self.offered.expected(
            lambda offered: -math.expm1(min(0.0, wait - offered)),
            low=wait,
            kinks=(wait + 1, wait + 8, wait + 40),
        )
        return self.delayed * math.exp(-wait) * later

    def answered_wait(self) -> float:
        """E[wait; answered]."""
        if self.offered is None:
            return 0.0
        return self.delayed * self.offered.expected(lambda wait: wait * math.exp(-wait))

    def still_waiting(self, wait: float) -> float:
        """The share who are still in the queue after this wait."""
        unanswered = self.offered.expected(lambda _: 1.0, low=wait) if self.offered else 1.0
        return self.delayed * math.exp(-wait) * unanswered

    def still_present(self, time: float, service: float) -> float:
        """The share who are waiting or in service after this time; `service` is the mean."""
        return self.still_waiting(time) + self.in_service(time, service)

    def in_service(self, time: float, service: float) -> float:
        """The share who are in service this long after they came."""
        served = self.at_once * math.exp(-time / service)
        if self.offered:
            served += self.delayed * self.offered.expected(
                lambda wait: math.exp(min(0.0, wait - time) / service - wait),
                high=time,
                kinks=(time - service * back for back in (1, 8, 40)),
            )
        return served
