"""The work of each interval, and the terms on which it is to be served."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.measures import Values
from qcalc.models.queues import mmc
from qcalc.planning.staffing.forecast import rows_by
from qcalc.planning.staffing.targets import Targets


def exact(number: float) -> Fraction:
    """The fraction of the shortest decimal that reads back as this float."""
    return Fraction(repr(number))


class Terms(NamedTuple):
    """The targets and parameters of an interval's service, from the options or its own columns."""

    targets: Targets = Targets({})
    within: Fraction | None = None
    patience: Fraction | None = None
    concurrency: Fraction = Fraction(1)
    shrinkage: Fraction = Fraction(0)
    min_agents: int = 0

    def performance(self, load: Fraction, service_time: Fraction, servers: int) -> Values:
        """The steady state of one queue. It may raise UnstableError."""
        if self.patience is None:
            return mmc.performance(load, service_time, servers, self.within)
        from qcalc.models.queues.erlang_a import performance

        return performance.performance(
            load, service_time, servers, self.within, patience=self.patience
        )

    def allowed_wait(self) -> float:
        """How long the targets let work wait; 0 if any of them needs agents to be free."""
        limits = self.targets.limits
        if self.patience is not None or measures.P_WAIT in limits or measures.UTILIZATION in limits:
            return 0.0
        waits = [self.within, limits.get(measures.MEAN_WAIT)]
        return float(min((wait for wait in waits if wait is not None), default=0))


class Demand(NamedTuple):
    """The workload, as parallel sequences by interval. Equal terms share one object.

    Either all the terms have a target or none has, and so for `within`.
    """

    calls: Sequence[float]
    handle_times: Sequence[float]
    lengths: Sequence[float]
    terms: Sequence[Terms]
    growth: Fraction = Fraction(0)

    def by_terms(self) -> list[tuple[Terms, Sequence[int]]]:
        if self.terms.count(self.terms[0]) == len(self.terms):
            return [(self.terms[0], range(len(self.terms)))]
        return [(self.terms[rows[0]], rows) for rows in rows_by(map(id, self.terms)).values()]

    @property
    def has_patience(self) -> bool:
        return any(terms.patience is not None for terms, _ in self.by_terms())

    def loads(self) -> list[float]:
        calls, times, lengths = self.calls, self.handle_times, self.lengths
        loads = [0.0] * len(calls)
        for terms, rows in self.by_terms():
            top, bottom = map(float, ((1 + self.growth) / terms.concurrency).as_integer_ratio())
            for row in rows:
                loads[row] = calls[row] * times[row] * top / (lengths[row] * bottom)
        return loads

    def service_time(self, row: int) -> float:
        """The time for which a call of one interval occupies an agent."""
        return self.handle_times[row] / float(self.terms[row].concurrency)

    def can_wait(self, row: int) -> bool:
        """Whether the work of an interval may be left for the next, as email may."""
        return self.terms[row].allowed_wait() >= self.lengths[row]

    def outlasts_closing(self, row: int) -> bool:
        """Whether work that is left at closing time is still there later, whatever the targets."""
        terms = self.terms[row]
        return terms.patience is None and (
            self.can_wait(row) or (terms.within or 0) >= self.lengths[row]
        )

    def workload(self, row: int) -> tuple[Fraction, Fraction]:
        """The exact load and service time of one interval."""
        service_time = exact(self.handle_times[row]) / self.terms[row].concurrency
        rate = exact(self.calls[row]) * (1 + self.growth) / exact(self.lengths[row])
        return rate * service_time, service_time
