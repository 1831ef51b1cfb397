"""M/G/1 by the Pollaczek-Khinchine formula (Pollaczek, 1930; Khinchine, 1932)."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from qcalc.core import measures
from qcalc.core.extras import NO_EXTRAS, Extras
from qcalc.core.measures import Measure, Values
from qcalc.distributions.base import Distribution
from qcalc.models.queues.mm1 import mm1
from qcalc.models.queues.station import NoFormulaError
from qcalc.models.queues.steady_state import Flow, SteadyState, station_values

if TYPE_CHECKING:
    from qcalc.models.queues.mg1.waits import Delays

_SHARES = (
    measures.ON_TIME,
    measures.SERVICE_LEVEL,
    measures.P_WAIT_LONGER,
    measures.P_RESPONSE_LONGER,
)


class MG1Queue:
    """A stable, non-preemptive queue with Poisson arrivals and independent service times.

    Wq = λ × E[S²] / (2 × (1 − ρ)) + E[V²] / (2 × E[V]). The last term is for a server that takes
    vacations V whenever nobody is present.
    """

    def __init__(
        self, load: Fraction, service: Distribution, vacation: Distribution | None
    ) -> None:
        self.load, self.service, self.vacation = load, service, vacation
        self.is_markovian = service.is_exponential and vacation is None

    @cached_property
    def delays(self) -> Delays:
        from qcalc.models.queues.mg1.waits import Delays

        return Delays(self.load, self.service, self.vacation)

    @cached_property
    def empty_share(self) -> float:
        """(1 − E[exp(−λV)]) / (λ × E[V]): the share of the idle time with nobody present."""
        if self.vacation is None or not self.load:
            return 1.0
        from qcalc.distributions.laplace import transform

        rate = float(self.load / self.service.mean)
        return min(1.0, transform(self.vacation, rate)[1] / (rate * float(self.vacation.mean)))

    def means(self) -> Values:
        load, service, vacation = self.load, self.service, self.vacation
        rate, time = float(load / service.mean), float(service.mean)
        busy, idle, odds = float(load), float(1 - load), float(load / (1 - load))
        queued = odds * service.mean_residual if load else 0.0
        away = vacation.mean_residual if vacation else 0.0
        wait, waiting = queued + away, rate * (queued + away) if load else 0.0
        if_delayed = wait if vacation else service.mean_residual / idle
        own: Values = {
            measures.MEAN_WAIT_IF_DELAYED: if_delayed,
            measures.MEAN_IN_SYSTEM: waiting + busy,
            measures.MEAN_IN_QUEUE: waiting,
            measures.VARIANCE_IN_SYSTEM: self._variance(rate, queued, waiting + busy),
            measures.P_EMPTY: idle * self.empty_share,
            measures.MEAN_BUSY_PERIOD: float(service.mean / (1 - load)) / self.empty_share,
            measures.MEAN_SERVED_IN_BUSY_PERIOD: float(1 / (1 - load)) / self.empty_share,
            measures.MEAN_RESIDUAL: idle * wait,
            measures.THROUGHPUT: rate,
        }
        flow = Flow(busy, busy, time, 1, 1.0 if vacation else busy, wait)
        return station_values(SteadyState(flow, own=own), NO_EXTRAS)

    def fractions(self) -> dict[Measure, Fraction]:
        """The means that are rational in the load and the moments."""
        load, time, scv = self.load, self.service.mean, self.service.exact_scv
        vacation, rate = self.vacation, load / time
        found = dict.fromkeys((measures.UTILIZATION, measures.LOAD, measures.CARRIED_LOAD), load)
        found[measures.THROUGHPUT] = rate
        away = Fraction()
        if vacation is None:
            found[measures.P_WAIT], found[measures.P_EMPTY] = load, 1 - load
            found[measures.MEAN_BUSY_PERIOD] = time / (1 - load)
            found[measures.MEAN_SERVED_IN_BUSY_PERIOD] = 1 / (1 - load)
        elif vacation.exact_scv is None:
            return found
        else:
            away = vacation.mean * (1 + vacation.exact_scv) / 2
        if scv is None:
            return found
        if_busy = time * (1 + scv) / (2 * (1 - load))
        wait = load * if_busy + away
        return found | {
            measures.MEAN_WAIT: wait,
            measures.MEAN_WAIT_IF_DELAYED: wait if vacation else if_busy,
            measures.MEAN_RESPONSE: wait + time,
            measures.MEAN_IN_QUEUE: rate * wait,
            measures.MEAN_IN_SYSTEM: rate * wait + load,
            measures.MEAN_RESIDUAL: (1 - load) * wait,
        }

    def _variance(self, rate: float, queued: float, present: float) -> float:
        """Var[N] = E[N] + λ² × Var[response], as N is the arrivals during one response."""
        if not rate or math.isinf(present):
            return present
        service, vacation = self.service, self.vacation
        spread = queued**2 + rate * service.third_moment / (3 * float(1 - self.load))
        if vacation:
            spread += vacation.third_moment / (3 * float(vacation.mean)) - vacation.mean_residual**2
        return present + rate * rate * (spread + service.variance)

    def _as_mm1(self, extras: Extras, *names: Measure) -> Values:
        closed = station_values(mm1(self.load, self.service.mean), extras)
        return {name: closed[name] for name in names if name in closed}

    def tails(self, extras: Extras) -> tuple[Values, list[Measure]]:
        """The service level and percentiles, and the names of those that may be inaccurate."""
        waits = {measures.percentile("wait", each): each / 100 for each in extras.percentiles}
        totals = {measures.percentile("response", each): each / 100 for each in extras.percentiles}
        if self.is_markovian:
            return self._as_mm1(extras, *_SHARES, *waits, *totals), []
        from qcalc.models.queues.mg1.waits import shares_asked

        found = shares_asked(self.service, self.delays.wait, self.delays.response, extras)
        found |= {name: self.delays.wait.quantile(share) for name, share in waits.items()}
        found |= {name: self.delays.response_quantile(share) for name, share in totals.items()}
        finite = {name: each for name, each in found.items() if each.value < math.inf}
        values: Values = {name: finite[name].value if name in finite else None for name in found}
        return values, [name for name, each in finite.items() if not each.accurate]

    def present(self, most: int) -> tuple[Callable[[int], float], Callable[[int], float]]:
        from qcalc.models.queues.mg1.states import number_present

        exactly, at_least = number_present(self.load, self.service, self.vacation, most)
        return exactly.item, at_least.item

    def states(self, extras: Extras) -> Values:
        if not extras.of_states:
            return {}
        if self.vacation and extras.more_waiting is not None:
            raise NoFormulaError("No formula here gives `more_waiting` with vacations")
        if self.is_markovian:
            return self._as_mm1(
                extras, measures.P_MORE_WAITING, measures.P_AT_LEAST, measures.STATES
            )
        crowded = 0 if extras.more_waiting is None else extras.more_waiting + 2
        exactly, at_least = self.present(max(extras.at_least or 0, extras.states or 0, crowded))
        values: Values = {measures.P_MORE_WAITING: at_least(crowded)} if crowded else {}
        return values | extras.state_values(exactly, at_least)
