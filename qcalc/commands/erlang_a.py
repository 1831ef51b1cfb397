"""`qcalc erlang-a`."""

from fractions import Fraction
from functools import cache, partial

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError, NoAnswerError, listing
from qcalc.core.figures import counted
from qcalc.core.measures import Values
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.models.queues.erlang_a.performance import SHORT_ABANDON, performance, worst_load
from qcalc.models.queues.erlang_a.words import erlang_a
from qcalc.options import callers, staffing, station, workload
from qcalc.options.service_level import expand_service_level
from qcalc.planning.staffing import one_queue

_LOAD_SEARCH_BOUND = 10**20

_SHORT_ABANDON = Option(
    SHORT_ABANDON,
    kinds.TIME,
    "Callers who give up within this time are left out of service_level_excluding_short. The "
    "default is the value of `within`.",
    planner_wants="least",
)


def _check_lines(given: Given, capacity: int, queue: one_queue.Performance) -> None:
    """Refuse more servers than lines, and targets that a server on every line would miss."""
    if station.SERVERS in given:
        if given[station.SERVERS] > capacity:
            raise InputError(
                "`capacity` is less than `servers`. It counts callers in service as well as "
                "those who wait."
            )
        return
    work = staffing.agent_workload(given).complete()
    targets, within = staffing.targets(given), given.get(station.WITHIN)
    staffing.require_within(targets, within)
    best = queue(work.load, work.service_time, capacity, within)
    if missed := targets.missed(best):
        raise NoAnswerError(
            f"With {counted(capacity, 'line')}, even a server on every line misses the target "
            f"for {listing(missed)}. Raise `capacity`."
        )


def _run(given: Given) -> Result:
    given = expand_service_level(given)
    workload.require_exponential(given, "simulate M/G/c with `patience`")
    patience, capacity = given[callers.PATIENCE], given.get(station.CAPACITY)
    known = staffing.agent_workload(given)
    if known.service_time is None and not known.arrival_rate:
        raise InputError("`patience` needs a service time as well. Add `service_time`.")
    if station.WITHIN not in given:
        given.refuse(
            _SHORT_ABANDON,
            because="it changes how the service level is counted, so it needs `within`",
        )
    queue = partial(performance, patience=patience, capacity=capacity)
    if capacity is not None:
        _check_lines(given, capacity, queue)

    peak = cache(partial(worst_load, patience=patience, capacity=capacity))
    finds_arrivals = known.load is known.arrival_rate is None and staffing.ABANDONMENT in given

    def measured(load: Fraction, time: Fraction, servers: int, within: Fraction | None) -> Values:
        # Erlang A is stable at every load, so the search for the most load needs a bound.
        if load > _LOAD_SEARCH_BOUND:
            raise NoAnswerError(
                "The targets are met at any load, so there is no maximum load. Add a target that "
                "fails in overload, such as `service_level`."
            )
        values = queue(load, time, servers, within)
        # With a capacity, abandonment falls again in overload. Hold it at its peak, so that the
        # search finds the load at which the target first fails.
        if finds_arrivals and load > (worst := peak(time, servers)):
            values[measures.ABANDONMENT] = queue(Fraction(worst), time, servers)["abandonment"]
        return values

    short = given.get(_SHORT_ABANDON)
    model = partial(erlang_a, patience=patience, capacity=capacity, short_abandon=short)
    result = one_queue.answer(staffing.read(given), measured, model)
    if capacity and result.blocking > (given.get(staffing.ABANDONMENT) or 1):
        warning = (
            "The share of blocked callers is above the `abandonment` target, which does not count "
            "them. Raise `capacity`, or use `service_level`, which counts them."
        )
        return result.replace(warnings=[*result.warnings, warning])
    return result


COMMAND = Command(
    name="erlang-a",
    purpose=Purpose.TRUNKS_AND_AGENTS,
    summary="Waits, abandonment or agents needed when callers give up",
    description=(
        "Like erlang-c, but callers leave the queue when their `patience` ends. Patience is "
        "exponential. The queue is stable at any load, so the targets may need fewer agents than "
        "erlangs. With `capacity`, callers are turned away when every line is busy.\n\n"
        "service_level counts all arrivals. mean_wait counts all callers who get a line, whether "
        "or not they are answered. Other common definitions are reported under their own names, "
        "such as service_level_excluding_short."
    ),
    examples=(
        "--arrival-rate 200/h --aht 3min --patience 2min --agents 11 --within 20s",
        "--arrival-rate 6000/h --aht 3min --patience 3min --service-level 80% --within 30s",
        "--arrival-rate 200/h --aht 3min --patience 2min --abandonment 3% --capacity 20",
    ),
    options=(
        *workload.OPTIONS,
        workload.RHO,
        callers.PATIENCE,
        station.SERVERS,
        station.CAPACITY,
        *staffing.TARGET_OPTIONS,
        staffing.ABANDONMENT,
        staffing.SHRINKAGE,
        staffing.CONCURRENCY,
        *station.EXTRA_OPTIONS,
        *station.TAIL_OPTIONS,
        _SHORT_ABANDON,
    ),
    run=_run,
)
