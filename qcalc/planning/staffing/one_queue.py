"""Running a staffing model for one queue: for its measures, its fewest servers or its most load."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.errors import UnstableError
from qcalc.core.extras import Extras
from qcalc.core.measures import Values
from qcalc.core.result import Result, scope_of
from qcalc.core.working import Working, steps
from qcalc.planning.staffing import targets
from qcalc.planning.staffing.targets import Targets
from qcalc.planning.workload import PartialWorkload, Workload, implied_headline

_IN_SYSTEM_MEASURES = (
    measures.MEAN_RESPONSE,
    measures.P_RESPONSE_LONGER,
    measures.MEAN_IN_SYSTEM,
    measures.VARIANCE_IN_SYSTEM,
    measures.P_EMPTY,
)
"""Concurrency shortens an agent's time on a chat but not the customer's, so these are left out."""
_WAIT_MEASURES = (
    measures.SERVICE_LEVEL,
    measures.SERVICE_LEVEL_ANSWERED,
    measures.SERVICE_LEVEL_EXCLUDING_SHORT,
    measures.ABANDONMENT,
    measures.P_WAIT,
    measures.P_WAIT_LONGER,
    measures.P_MORE_WAITING,
    measures.MEAN_WAIT,
    measures.MEAN_WAIT_IF_DELAYED,
    measures.MEAN_WAIT_ANSWERED,
)

Performance = Callable[[Fraction, Fraction, int, Fraction | None], Values]
"""The targeted measures, from the load, service time, servers and --within."""
Model = Callable[[Fraction, Fraction, int, Extras], Result]
"""The whole result, from the load, service time, servers and extras."""


class QueueToStaff(NamedTuple):
    """A queue and its targets. The servers or the load, if None, is what is to be found."""

    known: PartialWorkload
    servers: int | None
    goals: Targets
    extras: Extras
    concurrency: Fraction
    shrinkage: Fraction | None


def answer(queue: QueueToStaff, performance: Performance, model: Model) -> Result:
    """Run a staffing model, first finding the servers or the load if that is what is unknown."""
    known, servers, goals, extras, factor, shrinkage = queue

    def measured(load: Fraction, servers: int) -> Values:
        return performance(load, known.at(load).service_time, servers, extras.within)

    values: Values = {}
    headline, key, hidden = list[str](), list[str](), [targets.SERVERS_FRACTIONAL]
    if servers is not None and known.load is None:
        # A load found by search is not an exact fraction.
        work = known.at(goals.most_load(measured, servers))._replace(exact=False)
        extras = extras._replace(exact=False)
        implied = known.implied(work._replace(service_time=work.service_time * factor))
        values |= {measures.MAX_LOAD: float(work.load), **implied}
        headline += ["The maximum load for {servers:server} is {max_load:erlang}."]
        headline += implied_headline(implied)
        key.append(measures.MAX_LOAD)
    else:
        work = known.complete()
    values[measures.SERVERS] = servers
    if servers is None:
        values[measures.SERVERS] = servers = goals.fewest_servers(measured, work.load)
        values[targets.SERVERS_FRACTIONAL] = goals.fractional_servers(measured, work.load, servers)
        headline += ["{load:erlang} of work needs {servers:server}."]
        key.append(measures.SERVERS)
    inner = model(work.load, work.service_time, servers, extras)
    if factor != 1:
        inner = _with_concurrency(inner, work, factor)
    if shrinkage is None:
        hidden += [targets.SCHEDULED, targets.SCHEDULED_FRACTIONAL]
    else:
        headline += ["Schedule {scheduled} to cover {shrinkage} shrinkage."]
        key.append(targets.SCHEDULED)
    values |= targets.scheduled(servers, shrinkage or Fraction(0))
    within = {} if extras.within is None else {measures.WITHIN: extras.number(extras.within)}
    result = inner.replace(
        values=values | dict(inner.values),
        warnings=[*inner.warnings, *_missed_warnings(goals, inner)],
        inputs={**inner.inputs, **within},
    ).reworded(
        headline=[*headline, *inner.words.headline],
        key=[*key, *inner.words.key],
        hidden=[*inner.words.hidden, *hidden],
        working=lambda final: _working(
            final, inner, goals, lambda count: measured(work.load, count), queue.servers is None
        ),
    )
    return work._replace(service_time=work.service_time * factor).annotate(result)


def _with_concurrency(result: Result, work: Workload, factor: Fraction) -> Result:
    """Adjust a result that modelled an agent with `factor` chats as one server that much faster."""
    dropped = {*_IN_SYSTEM_MEASURES, *measures.percentiles_among(result.values, "response")}
    values = {name: value for name, value in result.values.items() if name not in dropped}
    waiting = {*_WAIT_MEASURES, *measures.percentiles_among(values, "wait")}

    def working(final: Result) -> Working:
        if not work.timed:
            return result.words.working(final)
        time: Values = {measures.SERVICE_TIME: float(work.service_time)}
        scope = scope_of(final, {targets.HANDLE_TIME: float(work.service_time * factor), **time})
        inner = result.words.working(
            final.replace(inputs={**final.inputs, **time}, values={**final.values, **time})
        )
        first = steps(scope, (measures.SERVICE_TIME, "{handle_time} / {concurrency}"))
        return inner._replace(steps=[*first, *inner.steps])

    return result.replace(
        method=f"{result.method}, with the handle time divided by the concurrency",
        values=values,
        approximate=[name for name in values if name in waiting],
    ).reworded(working=working)


def _missed_warnings(goals: Targets, result: Result) -> list[str]:
    return [
        f"These servers miss the target for {measure}. Leave out `servers` to find the number "
        "needed, or use `require` to make this a failure."
        for measure in goals.missed(result.values)
    ]


def _working(
    final: Result, inner: Result, goals: Targets, measured: Callable[[int], Values], sized: bool
) -> Working:
    working = inner.words.working(final)
    scope = scope_of(final)
    found = steps(scope, (measures.MAX_LOAD, "", "found by search: a target is met exactly there"))
    if sized:
        found += steps(scope, (measures.SERVERS, "", "the fewest that meet every target"))
    found += working.steps
    if targets.SHRINKAGE in scope:
        found += steps(
            scope,
            (targets.SCHEDULED_FRACTIONAL, "{servers} / (1 − {shrinkage})"),
            (targets.SCHEDULED, "", "rounded up"),
        )
    if sized and final.servers > 1:
        with suppress(UnstableError):  # If one server fewer is unstable, no step is needed.
            fewer = measured(int(final.servers) - 1)
            missed = ((measure, "", "misses its target") for measure in goals.missed(fewer))
            found += steps(fewer, *missed, subject="With one server fewer")
    return working._replace(steps=found)
