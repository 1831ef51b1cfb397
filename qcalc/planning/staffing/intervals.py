"""Each interval as a separate queue in its steady state: the agents it needs, or the service that
given agents achieve. This is SIPP (stationary independent period by period; Green, Kolesar and
Soares, 2001)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from qcalc.core import limits, measures
from qcalc.core.errors import UnstableError
from qcalc.core.limits import Limit
from qcalc.core.measures import Measure, Values
from qcalc.planning.staffing.demand import Demand, Terms

LOAD = Limit("erlangs in one interval of a forecast", 1_000_000)
WORK = Limit("operations (√erlangs, summed over the intervals) to staff a forecast", 30_000_000)
ARRIVALS_PER_PATIENCE = Limit("calls that arrive in one patience, in a forecast", 10**12)

Columns = dict[Measure, list[Any]]

# Below this many intervals and calls, importing NumPy takes longer than it saves.
_SCALAR_ROWS = 200
_SCALAR_WORK = 100_000


def idle_columns(demand: Demand, agents: Sequence[int] | None) -> Columns:
    """Every interval as if it had no calls: nobody waits, so every target is met."""
    count, terms = len(demand.calls), demand.terms[0]
    figures = {measures.SERVICE_LEVEL: 1.0} if terms.within is not None else {}
    figures |= {measures.ABANDONMENT: 0.0} if demand.has_patience else {}
    figures |= {measures.UTILIZATION: 0.0, measures.MEAN_WAIT: 0.0, measures.P_WAIT: 0.0}
    return {
        measures.SERVERS: [0] * count if agents is None else list(agents),
        **{measure: [value] * count for measure, value in figures.items()},
    }


def steady_state(
    terms: Terms, load: Fraction, service_time: Fraction, servers: int | None = None
) -> Values:
    """The servers of one queue, given or the fewest that meet the targets, and their figures."""

    def performance(load: Fraction, servers: int) -> Values:
        return terms.performance(load, service_time, servers)

    if servers is None:
        servers = terms.targets.fewest_servers(performance, load)
    try:
        return {measures.SERVERS: servers, **performance(load, servers)}
    except UnstableError:
        return {
            measures.SERVERS: servers,
            measures.SERVICE_LEVEL: 0.0,
            measures.UTILIZATION: float(servers > 0),
            measures.MEAN_WAIT: math.inf,
            measures.P_WAIT: 1.0,
        }


def _by_arrays(
    demand: Demand,
    loads: list[float],
    rows: list[int],
    agents: Sequence[int] | None,
    columns: Columns,
) -> None:
    """Fill the columns for some rows that have calls and share their terms."""
    import numpy as np

    from qcalc.planning.staffing.erlang_arrays import Queues, solve

    terms = demand.terms[rows[0]]
    queues = Queues(
        np.array([loads[row] for row in rows]),
        np.array([demand.handle_times[row] for row in rows]) / float(terms.concurrency),
        None if terms.within is None else float(terms.within),
        None if terms.patience is None else float(terms.patience),
    )
    staff = terms.targets if agents is None else np.array([agents[row] for row in rows], float)
    for measure, array in solve(queues, staff).items():
        values = (array.astype(int) if measure is measures.SERVERS else array).tolist()
        if len(rows) == len(loads):
            columns[measure] = values
        else:
            column = columns[measure]
            for row, value in zip(rows, values, strict=True):
                column[row] = value


def _per_patience(demand: Demand, loads: list[float], rows: list[int]) -> list[float]:
    """The calls that arrive in one patience, which set the length of Erlang A's sums."""
    terms = demand.terms[rows[0]]
    if terms.patience is None:
        return [0.0]
    patience = float(terms.patience * terms.concurrency)
    return [loads[row] * patience / demand.handle_times[row] for row in rows]


def _rows_by_terms(demand: Demand, loads: list[float]) -> list[list[int]]:
    """The rows with calls, grouped by their terms. Shrinkage is applied later, and is ignored."""
    groups: dict[object, list[int]] = defaultdict(list)
    for terms, rows in demand.by_terms():
        key = (*terms.targets.limits.items(), terms.within, terms.patience, terms.concurrency)
        groups[key] += [row for row in rows if loads[row]]
    return [sorted(rows) for rows in groups.values() if rows]


def serve(demand: Demand, agents: Sequence[int] | None = None) -> Columns:
    """The servers of each interval, given or the fewest that meet targets, and their figures."""
    loads = demand.loads()
    LOAD.check(max(loads), "Check the units of the calls and the handle time.")
    WORK.check(sum(map(math.sqrt, loads)), "Split the forecast.")
    if agents is None:
        caps = (terms.targets.limits.get(measures.UTILIZATION, 1) for terms, _ in demand.by_terms())
        busiest = min(caps)
        limits.SERVERS.check(Fraction(max(loads)) / busiest, "Raise `max_occupancy`.")
    columns = idle_columns(demand, agents)
    for rows in _rows_by_terms(demand, loads):
        arrivals = _per_patience(demand, loads, rows)
        ARRIVALS_PER_PATIENCE.check(max(arrivals), "Check `patience`, or leave it out.")
        work = sum(loads[row] for row in rows) + sum(arrivals)
        if len(rows) > _SCALAR_ROWS or work > _SCALAR_WORK:
            _by_arrays(demand, loads, rows, agents, columns)
            continue
        for row in rows:
            given = None if agents is None else agents[row]
            figures = steady_state(demand.terms[row], *demand.workload(row), given)
            for measure, column in columns.items():
                column[row] = figures.get(measure, column[row])
    return columns | {measures.LOAD: loads}
