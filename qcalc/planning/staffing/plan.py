"""Staffing a forecast: the figures of every interval, then the totals."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.comparison import at_most
from qcalc.planning.staffing import intervals, totals
from qcalc.planning.staffing.closures import Closures
from qcalc.planning.staffing.demand import Demand, exact
from qcalc.planning.staffing.forecast import Forecast
from qcalc.planning.staffing.intervals import Columns
from qcalc.planning.staffing.targets import BACKLOG, SCHEDULED, SCHEDULED_FRACTIONAL, scheduled
from qcalc.planning.staffing.totals import StaffedIntervals

AS_PLANNED = {
    measures.SERVICE_LEVEL: totals.PLANNED_SERVICE_LEVEL,
    measures.ABANDONMENT: totals.PLANNED_ABANDONMENT,
    measures.MEAN_WAIT: totals.PLANNED_MEAN_WAIT,
    BACKLOG: totals.PLANNED_BACKLOG,
}


class Staffing(NamedTuple):
    """A staffing problem. `paid_time` is one person's paid time over the whole forecast."""

    forecast: Forecast
    demand: Demand
    carry_over: bool = False
    paid_time: Fraction | None = None
    closures: Closures = Closures()

    @property
    def has_targets(self) -> bool:
        """Whether there are targets to staff for, and not only a roster to check."""
        return bool(self.demand.terms[0].targets.limits)

    @property
    def has_shrinkage(self) -> bool:
        return any(terms.shrinkage for terms, _ in self.demand.by_terms())

    def openings(self, agents: Sequence[int] | None = None) -> list[list[int]]:
        """The rows from each closure to the next.

        A row with no calls and no agents is closed too, unless work can wait through it.
        """
        demand = self.demand
        closed = {
            row
            for row, calls in enumerate(demand.calls)
            if not (calls or (agents and agents[row]) or demand.can_wait(row))
            if not self.closures.backlogs.get(row)
        }
        return self.forecast.openings(closed)

    def at_work(self) -> list[int]:
        """The planned agents who take calls: the roster less shrinkage, rounded down."""
        planned = self.forecast.planned or ()
        present = [0] * len(planned)
        for terms, rows in self.demand.by_terms() if planned else ():
            counts = {planned[row] for row in rows}
            left = {count: math.floor(exact(count) * (1 - terms.shrinkage)) for count in counts}
            for row in rows:
                present[row] = left[planned[row]]
        return present

    def _serve(self, agents: Sequence[int] | None) -> Columns:
        if not self.carry_over:
            return intervals.serve(self.demand, agents)
        from qcalc.planning.staffing.carry_over.staffing import serve

        names, openings = self.forecast.queues, self.openings(agents)
        queues = [list(own) for _, own in groupby(openings, lambda rows: names and names[rows[0]])]
        return serve(self.demand, self.forecast.timetable.starts, queues, self.closures, agents)

    def _scheduled(self, servers: Sequence[int]) -> Columns:
        whole: list[object] = list(servers)
        unrounded = whole.copy()
        for terms, rows in self.demand.by_terms():
            counts = {servers[row] for row in rows}
            people = {count: tuple(scheduled(count, terms.shrinkage).values()) for count in counts}
            for row in rows:
                whole[row], unrounded[row] = people[servers[row]]
        return {SCHEDULED: whole, SCHEDULED_FRACTIONAL: unrounded}

    def _needed(self) -> Columns:
        """The fewest agents that meet the targets, and are no fewer than any minimum."""
        served = self._serve(None)
        floored = served[measures.SERVERS].copy()
        for terms, rows in self.demand.by_terms():
            for row in set(rows) - self.closures.closed if terms.min_agents else ():
                floored[row] = max(floored[row], terms.min_agents)
        return served if floored == served[measures.SERVERS] else self._serve(floored)

    def served(self) -> Columns:
        """The figures of the agents that meet the targets, or else of those planned."""
        if self.has_targets:
            served = self._needed()
            people = self._scheduled(served[measures.SERVERS])
        else:
            served, planned = self._serve(self.at_work()), self.forecast.planned or ()
            people = {SCHEDULED: list(map(math.ceil, planned)), SCHEDULED_FRACTIONAL: list(planned)}
        return {measures.SERVERS: served[measures.SERVERS]} | people | served

    def _with_planned(self, served: Columns) -> Columns:
        planned, present, columns = self.forecast.planned or (), self.at_work(), served.copy()
        if planned and self.has_targets:
            achieved = self._serve(present)
            columns[totals.PLANNED] = [int(count) if count % 1 == 0 else count for count in planned]
            pairs = zip(planned, columns[SCHEDULED], strict=True)
            columns[totals.SURPLUS] = [math.floor(count) - needed for count, needed in pairs]
            columns |= {AS_PLANNED[name]: achieved[name] for name in AS_PLANNED if name in achieved}
        if planned:
            pairs = zip(served[measures.LOAD], present, strict=True)
            columns[totals.OVERLOADED] = [
                load > 0 and at_most(count, load) and row not in self.closures.closed
                for row, (load, count) in enumerate(pairs)
            ]
        return columns

    def staffed(self, served: Columns) -> StaffedIntervals:
        """The intervals with the figures of `served`, and the service of any planned agents."""
        forecast, grown = self.forecast, float(1 + self.demand.growth)
        calls = [count * grown for count in forecast.calls] if grown != 1 else forecast.calls
        return StaffedIntervals(
            forecast.timetable, calls, self._with_planned(served), forecast.queues is not None
        )
