"""Every interval of a forecast, with the calls and the queue of each passed on to the next."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain

from qcalc.core import measures
from qcalc.core.errors import InputError
from qcalc.core.limits import Limit
from qcalc.planning.staffing import intervals
from qcalc.planning.staffing.carry_over.present import TOO_MUCH, WORK, WorkMeter
from qcalc.planning.staffing.carry_over.search import plan
from qcalc.planning.staffing.carry_over.stretches import Stretch, Stretches
from qcalc.planning.staffing.closures import Closures, split_at_closings
from qcalc.planning.staffing.demand import Demand
from qcalc.planning.staffing.intervals import Columns
from qcalc.planning.staffing.lag import lagged_loads
from qcalc.planning.staffing.targets import BACKLOG

AGENTS = Limit("agents or erlangs in one interval, with carry-over", 10_000)
OPEN = Limit("intervals in a row with no closure, with carry-over", 5_000)

_FINEST_SHARE = Fraction(1, 10_000)
_SHARES = (measures.SERVICE_LEVEL, measures.P_WAIT, measures.ABANDONMENT)
# The work of one interval, apart from its states, and the states for each √erlang; both measured.
_FIXED_WORK = 3_000_000
_WORK_A_JUMP = 100


def _check_size(demand: Demand, loads: Sequence[float], agents: Sequence[int]) -> None:
    """Refuse at once what would only reach the limit after minutes."""
    AGENTS.check(max(*loads, *agents), "Leave out `carry_over`.")
    work = 0.0
    for row, load in enumerate(loads):
        if load:
            patience = demand.terms[row].patience
            abandoning = 30 / patience if patience else 0
            rate = (load + agents[row]) / demand.service_time(row) + abandoning
            work += _FIXED_WORK + _WORK_A_JUMP * rate * demand.lengths[row] * math.sqrt(load + 1)
    WORK.check(work, TOO_MUCH)


def _check_targets(demand: Demand) -> None:
    for terms, _ in demand.by_terms():
        for measure, limit in terms.targets.limits.items():
            share = 1 - limit if measure is measures.SERVICE_LEVEL else limit
            if measure in _SHARES and share < _FINEST_SHARE:
                raise InputError(
                    f"`carry_over` cannot resolve less than 0.01% of calls. Relax `{measure}`."
                )


def _guess(demand: Demand, loads: list[float], openings: Sequence[Sequence[int]]) -> list[int]:
    """The steady-state agents for the lagged load (the modified offered load approximation)."""
    calls = [0.0] * len(loads)
    for rows in openings:
        for row, lagged in zip(rows, lagged_loads(demand, loads, rows), strict=True):
            calls[row] = loads[row] and demand.calls[row] * lagged / loads[row]
    return intervals.serve(demand._replace(calls=calls))[measures.SERVERS]


def _planned(stretches: Stretches, openings: Sequence[Sequence[int]]) -> Iterator[Stretch]:
    """One queue's stretches, with rosters that meet the targets.

    Each opening does its own work, unless the user gave opening hours or a backlog.
    """
    demand, closures, rows = stretches.demand, stretches.closures, [*chain(*openings)]
    if rows[0] in closures.backlogs and all(map(demand.can_wait, rows)):
        while rows[-1] in closures.closed:
            rows.pop()
        OPEN.check(len(rows), "Split the forecast.")
        openings = [rows]
    for each in openings:
        stretch, spread = stretches.joined(each), all(map(demand.can_wait, each))
        guess = None if spread else [max(1, count) for count in stretch.roster]
        yield stretch._replace(roster=plan(stretch.opening, guess))


def _as_rostered(stretches: Stretches, openings: Sequence[Sequence[int]]) -> Iterator[Stretch]:
    if not all(map(stretches.demand.outlasts_closing, chain(*openings))):
        return map(stretches.joined, openings)
    closed = stretches.closures.closed
    return stretches.of_queue(
        [part for rows in openings for part in split_at_closings(rows, closed)]
    )


def serve(
    demand: Demand,
    starts: Sequence[float],
    queues: Sequence[Sequence[Sequence[int]]],
    closures: Closures,
    agents: Sequence[int] | None = None,
) -> Columns:
    """The servers of each interval, given or planned for the targets, and their figures.

    Each of the `queues` has its openings: the rows, in order, from one closure to the next.
    """
    loads, openings = demand.loads(), [*chain(*queues)]
    OPEN.check(max(map(len, openings), default=0), "Split the forecast.")
    if agents is None:
        _check_targets(demand)
    first = _guess(demand, loads, openings) if agents is None else agents
    _check_size(demand, loads, first)
    columns = intervals.idle_columns(demand, agents) | {BACKLOG: [0.0] * len(loads)}
    stretches = Stretches(demand, starts, closures, first, WorkMeter())
    for own in queues:
        found = (_planned if agents is None else _as_rostered)(stretches, own)
        if agents is None and closures.closed.intersection(chain(*own)):
            # The work of the last night is not in the plan, so the plan is followed again with it.
            (stretch,) = found
            planned = [0] * len(loads)
            for index, row in stretch.rows.items():
                planned[row] = stretch.roster[index]
            found = _as_rostered(stretches._replace(agents=planned), own)
        for opening, roster, rows in found:
            for index, row in rows.items():
                figures = {
                    measures.SERVERS: roster[index],
                    **opening.figures(index, roster, columns),
                }
                for measure, column in columns.items():
                    column[row] = figures.get(measure, column[row])
    return columns | {measures.LOAD: loads}
