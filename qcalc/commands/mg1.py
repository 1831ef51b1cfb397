"""`qcalc mg1`."""

from qcalc.core import kinds, measured_errors, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.disciplines import Discipline
from qcalc.core.extras import Extras
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.distributions.exponential import Exponential
from qcalc.models.queues.mg1.words import mg1, mg1_lcfs, mg1_ps
from qcalc.models.queues.station import KendallStation
from qcalc.options import groups, station, variability, workload
from qcalc.options.variability import VACATION, GivenDistribution
from qcalc.planning.workload import Workload

_SJF, _SRPT = "sjf", "srpt"
_DISCIPLINE = Option(
    measures.DISCIPLINE,
    kinds.Choice(*Discipline, _SJF, _SRPT),
    "Order of service. fifo is first come, first served (the default). ps is processor sharing. "
    "lifo is last come, first served, without preemption. sjf is shortest job first, and srpt is "
    "its preemptive form.",
)


def _answer(given: Given, work: Workload, shape: GivenDistribution, extras: Extras) -> Result:
    discipline, service = given.get(_DISCIPLINE) or Discipline.FIFO, shape.distribution
    if group := groups.group(given):
        from qcalc.models.queues.groups_words import groups_result

        given.refuse(VACATION, because="with `group` as well, use simulate")
        if discipline != Discipline.FIFO:
            given.refuse(groups.GROUP, because="it needs `discipline=fifo`")
        gap = Exponential(1 / work.arrival_rate) if work.arrival_rate else None
        queue = KendallStation(gap, service, 1, service_assumed=not shape.complete, group=group)
        return groups_result(queue, group, extras)
    if discipline not in (Discipline.FIFO, Discipline.LIFO):
        given.refuse(VACATION, because="vacations need `discipline=fifo` or lifo")
    if discipline != Discipline.FIFO:
        known = "means" if discipline in (_SJF, _SRPT) else "means and states"
        because = f"with `discipline={discipline}` only {known} are computed"
        station.refuse_times(given, because)
    if discipline == Discipline.PS:
        given.refuse(station.MORE_WAITING, because="under processor sharing nobody queues")
        return mg1_ps(work.load, work.service_time, extras)
    if discipline in (_SJF, _SRPT):
        from qcalc.models.queues.mg1.shortest_first_words import shortest_first

        given.refuse(*station.STATE_OPTIONS, station.MORE_WAITING, because=because)
        return shortest_first(
            work.load, service, extras, preemptive=discipline == _SRPT, complete=shape.complete
        )
    vacation = None
    if VACATION in given:
        work.require_times(VACATION)
        vacation = given[VACATION].build()
    model = mg1 if discipline == Discipline.FIFO else mg1_lcfs
    return model(work.load, service, extras, complete=shape.complete, vacation=vacation)


def _run(given: Given) -> Result:
    work = workload.read(given)
    shape = variability.service(given, work)
    result = _answer(given, work, shape, station.extras(given, work.timed))
    if given.get(_DISCIPLINE) != Discipline.PS:  # Under PS only the mean matters.
        result = result.replace(warnings=[*shape.warnings, *result.warnings])
        if not shape.complete:
            result = result.replace(
                measured_error=measured_errors.gamma_assumed(shape.distribution.cv)
            )
    return work.annotate(result)


COMMAND = Command(
    name="mg1",
    purpose=Purpose.QUEUES,
    summary="One server with any service time (M/G/1)",
    description=(
        "Gives the waits and queue lengths for one server with Poisson arrivals and any "
        "distribution of service time. With `service`, the percentiles and the service level are "
        "exact. For example, give the p50 and p99 of the service time to get the p99 under load. "
        "With only `cv`, `variance` or a similar option, the means are still exact, and the "
        "percentiles are marked as approximate.\n\n"
        "'qcalc help dist' lists the distributions."
    ),
    examples=(
        "--arrival-rate 15/s --service lognormal:p50=20ms,p99=300ms",
        "--arrival-rate 50/s --service-time 10ms --cv 2 --explain",
        "--lambda 0.5 --service deterministic:mean=1 --vacation deterministic:mean=1",
        "--service discrete:90%@2ms,10%@30ms --solve arrival-rate --require 'response_p99 <= 80ms'",
    ),
    options=(
        *workload.OPTIONS,
        workload.RHO,
        *variability.SERVICE_OPTIONS,
        VACATION,
        _DISCIPLINE,
        groups.GROUP,
        *station.EXTRA_OPTIONS,
        *station.TAIL_OPTIONS,
    ),
    run=_run,
)
