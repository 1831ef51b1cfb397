"""The working of a staffed forecast: its busiest interval in full, then the totals."""

from contextlib import suppress

from qcalc.core import measures
from qcalc.core.errors import UnstableError
from qcalc.core.extras import Extras
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Result, scope_of
from qcalc.core.working import Step, Working, steps
from qcalc.planning.staffing import totals
from qcalc.planning.staffing.demand import Demand
from qcalc.planning.staffing.plan import Staffing
from qcalc.planning.staffing.targets import (
    BACKLOG,
    CONCURRENCY,
    HANDLE_TIME,
    SCHEDULED,
    SCHEDULED_FRACTIONAL,
    SHRINKAGE,
)
from qcalc.planning.staffing.totals import HOUR, StaffedIntervals

INTERVAL = Measure("interval", "Interval", "T", Dimension.TIME)

_HOURS_EACH = Measure("hours_each", "Agent hours of an interval", "(c·T)", Dimension.NUMBER)
_PAID_EACH = Measure("paid_each", "Scheduled hours of an interval", "(n·T)", Dimension.NUMBER)
_PAID_HOURS_EACH = Measure("paid_hours_each", "Paid hours of one person", "P", Dimension.NUMBER)
_ON_TIME = Measure("calls_on_time", "Calls answered in time", "Nt", Dimension.NUMBER)
_BUSY_HOURS = Measure("busy_hours", "Hours spent on calls", "Hb", Dimension.NUMBER)
_WORKED: set[str] = {measures.UTILIZATION, *totals.WAITING}
_SHOWN = "The interval with the most load is worked through; the others go the same way."
_SIPP_ASSUMPTION = (
    "Each interval settles at once to its own steady state: no call or backlog spills into the "
    "next. Agents serve one queue only."
)
_CARRY_OVER_ASSUMPTIONS = (
    "Calls arrive at random (Poisson) at each interval's rate, and handle times are exponential.",
    "The queue opens empty after each closure, and is served in order of arrival. Agents serve one "
    "queue only, finish the call that they are on, and stay after closing until it is empty.",
    "p(t), the chances of each number of calls present and of agents past their time, follows the "
    "forward equations dp/dt = p·Q(t). A wait belongs to the interval in which the call came.",
)
_FROM_THE_CHAIN = (
    (measures.P_WAIT, "", "the chance in p(t) that no agent is free, averaged over the interval"),
    (
        measures.SERVICE_LEVEL,
        "",
        "the chance that an arrival to p(t) is answered in time, averaged",
    ),
    (measures.MEAN_WAIT, "", "the area under the queue of this interval's calls, for each call"),
    (measures.ABANDONMENT, "{mean_wait} / {patience}"),
    (measures.UTILIZATION, "", "busy agents over agents at work, with those past their time"),
    (BACKLOG, "", "the mean queue in p(t) at the end, which the next interval takes over"),
)


def working(result: Result, staffing: Staffing, staffed: StaffedIntervals) -> Working:
    """The interval with the most load, by its model's own working, and the sums."""
    forecast, demand = staffing.forecast, staffing.demand
    columns = staffed.columns
    row = max(range(len(demand.calls)), key=columns[measures.LOAD].__getitem__)
    load, service_time = demand.workload(row)
    servers = columns[measures.SERVERS][row]
    subject, terms = forecast.describe(row), demand.terms[row]
    targets = terms.targets
    own = {
        measures.WITHIN: terms.within,
        measures.PATIENCE: terms.patience,
        CONCURRENCY: terms.concurrency if terms.concurrency != 1 else None,
        SHRINKAGE: terms.shrinkage if staffing.has_shrinkage else None,
    }
    scope: Values = {
        **{name: value for name, value in result.inputs.items() if name not in own},
        **{name: float(value) for name, value in own.items() if value is not None},
        **{measure: column[row] for measure, column in columns.items()},
        totals.CALLS: staffed.calls[row],
        INTERVAL: demand.lengths[row],
        HANDLE_TIME: demand.handle_times[row],
        measures.SERVICE_TIME: float(service_time),
        measures.ARRIVAL_RATE: staffed.calls[row] / demand.lengths[row],
    }
    chosen = "the fewest that meet every target" + " and the minimum" * bool(terms.min_agents)
    if staffing.carry_over:
        chosen = "found by a search, so that this interval and the others meet every target"
    found = steps(
        scope,
        (measures.ARRIVAL_RATE, "{calls} / {interval}"),
        (measures.SERVICE_TIME, "{handle_time} / {concurrency}"),
        (measures.LOAD, "{arrival_rate} × {service_time}"),
        (measures.SERVERS, "", chosen if targets.limits else "as planned"),
        subject=subject,
    )
    if staffing.carry_over:
        inner = Working(_CARRY_OVER_ASSUMPTIONS, steps(scope, *_FROM_THE_CHAIN))
    else:
        inner = _model_working(demand, row, servers, scope)
    found += [step._replace(subject=subject) for step in inner.steps]
    if targets.limits and SHRINKAGE in scope:
        found += steps(
            scope,
            (SCHEDULED_FRACTIONAL, "{servers} / (1 − {shrinkage})"),
            (SCHEDULED, "", "rounded up"),
            subject=subject,
        )
    if targets.limits and servers > 1 and not staffing.carry_over:
        with suppress(UnstableError):  # One fewer that is unstable plainly misses.
            fewer = terms.performance(load, service_time, servers - 1)
            missed = ((measure, "", "misses its target") for measure in targets.missed(fewer))
            found += steps(fewer, *missed, subject="With one agent fewer")
    separate = [] if staffing.carry_over else [_SIPP_ASSUMPTION]
    assumptions = [*inner.assumptions, *separate, _SHOWN]
    return Working(assumptions, found + _sums(result, staffed, staffing))


def _model_working(demand: Demand, row: int, servers: int, scope: Values) -> Working:
    from qcalc.models.queues.erlang_a.words import erlang_a
    from qcalc.models.queues.mmc_words import ASSUMPTIONS, erlang_c

    load, service_time = demand.workload(row)
    patience, extras = demand.terms[row].patience, Extras(demand.terms[row].within)
    if not load or (patience is None and load >= servers):
        return Working(ASSUMPTIONS, ())
    if patience is None:
        inner = erlang_c(load, service_time, servers, extras)
    else:
        inner = erlang_a(load, service_time, servers, extras, patience=patience)
    whole = inner.words.working(inner.replace(inputs=scope))
    # Keep the steps that lead to the figures that a staffing shows.
    wanted, kept = set(_WORKED), []
    for step in reversed(whole.steps):
        if step.measure in wanted and step.measure != measures.LOAD:
            wanted.update(name for name in step.scope if f"{{{name}}}" in step.formula)
            kept.append(step)
    return Working(whole.assumptions, kept[::-1])


def _sums(result: Result, staffed: StaffedIntervals, staffing: Staffing) -> list[Step]:
    columns, lengths = staffed.columns, staffed.timetable.lengths

    def hours(measure: Measure) -> list[float]:
        return [
            count * length / HOUR for count, length in zip(columns[measure], lengths, strict=True)
        ]

    each = hours(measures.SERVERS)
    terms: Values = {
        _HOURS_EACH: each,
        _BUSY_HOURS: totals.dot(columns[measures.UTILIZATION], each),
    }
    if staffing.paid_time:
        terms[_PAID_HOURS_EACH] = float(staffing.paid_time) / HOUR
    if staffing.has_shrinkage:
        terms[_PAID_EACH] = hours(SCHEDULED)
    if measures.SERVICE_LEVEL in columns and result.calls:
        terms[_ON_TIME] = totals.dot(columns[measures.SERVICE_LEVEL], staffed.calls)
    return steps(
        scope_of(result, terms),
        (totals.SERVER_HOURS, "{sum:hours_each}"),
        (totals.SCHEDULED_HOURS, "{sum:paid_each}"),
        (totals.FTE, "{scheduled_hours} / {paid_hours_each}"),
        (_ON_TIME, "", "each interval's calls times its service level, added up"),
        (measures.SERVICE_LEVEL, "{calls_on_time} / {calls}"),
        (_BUSY_HOURS, "", "each interval's agent hours times its occupancy, added up"),
        (measures.UTILIZATION, "{busy_hours} / {server_hours}" if any(each) else "0"),
        subject="All intervals",
    )
