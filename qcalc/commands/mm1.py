"""`qcalc mm1`."""

from qcalc.core import kinds
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError
from qcalc.core.extras import Extras
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.models.markov.birth_death_transient_words import at_time
from qcalc.models.queues import slotted
from qcalc.models.queues.markovian import Markovian
from qcalc.models.queues.mm1_words import mm1_result, mm1k_result
from qcalc.models.queues.station import KendallStation
from qcalc.models.queues.station_words import with_blocking
from qcalc.options import groups, markovian, station, workload
from qcalc.planning.workload import Workload

_STEP = Option(
    slotted.STEP,
    kinds.POSITIVE_TIME,
    "Use discrete time, with slots of this length. In each slot, an arrival has probability λ × "
    "step and a departure has probability μ × step.",
    label_like=True,
)


def _slotted(queue: Markovian, given: Given, extras: Extras) -> Result:
    from qcalc.models.queues import slotted_words

    given.refuse(groups.GROUP, markovian.JOIN, because="`step` models only the basic M/M/1 queue")
    station.refuse_times(given, because="with `step` only means and states are computed")
    step = given[_STEP]
    slotted.chances(queue, step)  # A slot that is too long is refused before any work.
    if at := markovian.transient(given, queue.process):
        if at.time % step:
            raise InputError("`at` must be a whole number of slots. Give a multiple of `step`.")
        assumptions = slotted_words.assumptions_of(queue)
        result = at_time(slotted_words.TITLE, assumptions, queue.process, 1, extras, at, step)
    else:
        result = with_blocking(slotted_words.long_run(queue, extras))
    return slotted_words.with_chances(result, queue, step, extras)


def _variant(given: Given, work: Workload, extras: Extras) -> Result:
    """The result with slots, groups, balking or --at."""
    from qcalc.distributions.exponential import Exponential

    gap = Exponential(1 / work.arrival_rate) if work.arrival_rate else None
    capacity, group = given.get(station.CAPACITY), groups.group(given)
    queue = KendallStation(gap, Exponential(work.service_time), 1, capacity, group=group)
    if _STEP in given:
        work.require_times(_STEP)
        return _slotted(queue.markovian, given, extras)
    if group is None or given.among(*markovian.OPTIONS):
        from qcalc.planning.method.stations import birth_death

        return birth_death(*markovian.read(queue, given), extras)
    from qcalc.models.queues.groups_words import groups_result

    return with_blocking(groups_result(queue, group, extras))


def _run(given: Given) -> Result:
    workload.require_exponential(given, "mg1, or queue M/G/1/K with a capacity")
    work = workload.read(given)
    extras, capacity = station.extras(given, work.timed), given.get(station.CAPACITY)
    if groups.group(given) or given.among(*markovian.OPTIONS, _STEP):
        return work.annotate(_variant(given, work, extras))
    if capacity is None:
        result = mm1_result(work.load, work.service_time, extras)
    else:
        result = mm1k_result(work.load, work.service_time, capacity, extras)
    return work.annotate(with_blocking(result))


COMMAND = Command(
    name="mm1",
    purpose=Purpose.QUEUES,
    summary="One server with random arrivals and service (M/M/1)",
    description=(
        "Gives the waits, queue lengths and exact percentiles for one server with Poisson "
        "arrivals and exponential service. With `capacity`, arrivals that find the system full "
        "are turned away, and the queue is stable at any load."
    ),
    examples=(
        "--arrival-rate 100/h --service-time 30s",
        "--lambda 5 --mu 6 --at-least 5 --longer-than 2 --explain",
        "--service-time 10ms --solve arrival-rate --require 'response_p99 <= 200ms'",
    ),
    options=(
        *workload.OPTIONS,
        workload.RHO,
        station.CAPACITY,
        *station.EXTRA_OPTIONS,
        *station.TAIL_OPTIONS,
        groups.GROUP,
        *markovian.OPTIONS,
        _STEP,
    ),
    run=_run,
)
