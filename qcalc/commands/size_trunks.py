"""`qcalc size-trunks`."""

from fractions import Fraction

from qcalc.core import kinds, limits, measures
from qcalc.core.command import Command, Purpose, Shortcut
from qcalc.core.errors import InputError, quote
from qcalc.core.extras import Extras
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.options import Given, Option
from qcalc.core.result import Result, scope_of
from qcalc.core.units import Units
from qcalc.core.working import Working, steps
from qcalc.models.loss.erlang_b import NO_RETRY, mgcc
from qcalc.options import call_log, callers, loss, station, tables, trunk_routes, workload
from qcalc.options.growth import GROWTH, growth_factor
from qcalc.planning.trunks.sizing import MODULE, Grade, LossSystem, size_trunks, sized_values
from qcalc.planning.workload import ONE, Workload, without_times
from qcalc.planning.workload_working import PRESENT_LOAD

_DEFAULT_BLOCKING = Fraction(1, 100)
_CARRIERS = {"T1": 24, "E1": 30}


def _read_module(text: str, units: Units, where: str) -> int:
    if text[:1].isalpha() and text.upper() not in _CARRIERS:
        raise InputError(f"{where} cannot be {quote(text)}. Give T1 (24), E1 (30) or a number.")
    return _CARRIERS.get(text.upper()) or kinds.whole(1, limits.SERVERS).read(text, units, where)


_DAILY_MINUTES = Option(
    Measure("daily_minutes", "Call minutes a day", "M", Dimension.NUMBER),
    kinds.NUMBER,
    "Call minutes in a day, instead of a load. Needs `busy_hour_share`.",
)
_BUSY_HOUR_SHARE = Option(
    Measure("busy_hour_share", "Busy hour's share", "f", Dimension.FRACTION),
    kinds.real(Dimension.FRACTION, high=1, excluded=(0,)),
    "Share of the day's call minutes in the busiest hour. 17% is typical for an office.",
)
_P_WAIT = Option(
    measures.P_WAIT,
    kinds.OPEN_FRACTION,
    "Target: the maximum share of calls that wait. Use it instead of `blocking` when calls queue.",
    planner_wants="least",
)
_MODULE = Option(
    MODULE,
    kinds.Custom("N|T1|E1", _read_module),
    "Number of trunks in one module. T1 is 24, and E1 is 30.",
)
_MEASURED_ON = Option(
    measures.TRUNKS,
    station.TRUNKS.kind,
    "Number of trunks on which `carried_load` or the log was measured. The calls that they "
    "blocked are added to the load.",
    solvable=False,
)


def _before_growth(given: Given) -> Workload:
    known = workload.known(given.changed({GROWTH: Fraction(0)}))
    if not given.among(_DAILY_MINUTES, _BUSY_HOUR_SHARE):
        return known.complete()
    given.refuse(
        loss.CARRIED_LOAD,
        *workload.ARRIVAL_OPTIONS,
        because="`daily_minutes` already gives the load",
    )
    return known.at(given[_DAILY_MINUTES] * given[_BUSY_HOUR_SHARE] / 60)


def _grade(given: Given) -> Grade:
    if _P_WAIT in given:
        from qcalc.planning.trunks.delay import DelaySystem

        given.refuse(loss.BLOCKING, loss.RETRY, because="with `p_wait` no call is turned away")
        given.refuse(
            callers.SOURCES,
            because="for sources that wait, use queue M/M/c//N with `solve=servers`",
        )
        workload.require_exponential(given, "queue M/G/c with `solve=servers`")
        return DelaySystem(given[_P_WAIT])
    target = given.get(loss.BLOCKING) or _DEFAULT_BLOCKING
    if callers.SOURCES in given:
        from qcalc.planning.trunks.engset import EngsetSystem

        given.refuse(loss.RETRY, because="with `sources`, a blocked caller does not retry")
        return EngsetSystem(target, given[callers.SOURCES])
    return LossSystem(target, given.get(loss.RETRY) or NO_RETRY, Extras(exact=given.aim.fractions))


def _run(given: Given) -> Result:
    if call_log.FILE not in given:
        given.refuse(*call_log.OPTIONS, because="it is for a log of calls")
        if loss.USERS not in given:
            given.refuse(loss.PER_USER, because="it needs `users`, or `solve=users`")
        return _from_traffic(loss.with_users_load(given))
    given.refuse(
        *workload.ARRIVAL_OPTIONS,
        *workload.SERVICE_OPTIONS,
        *(loss.CARRIED_LOAD, loss.USERS, loss.PER_USER, _DAILY_MINUTES, _BUSY_HOUR_SHARE),
        because="the log already gives the traffic",
    )
    measured = loss.CARRIED_LOAD if _MEASURED_ON in given else workload.LOAD

    def size(load: Fraction, holding_time: Fraction) -> Result:
        return _from_traffic(given.changed({measured: load, workload.SERVICE_TIME: holding_time}))

    return call_log.size_log(given, size, given.get(_MEASURED_ON))


def _from_traffic(given: Given) -> Result:
    trunks = given.get(_MEASURED_ON)
    if loss.CARRIED_LOAD not in given:
        result = _sized(given)
        if trunks is None:
            return result
        unused = "`trunks` was not used. It applies only to `carried_load` or a log."
        return result.replace(warnings=[*result.warnings, unused])
    given.refuse(
        callers.SOURCES,
        because="`carried_load` is converted with Erlang B, which has no sources. Give `load`",
    )
    if _P_WAIT in given and trunks is None:  # Calls that queue are all carried in the end.
        given.refuse(*workload.ARRIVAL_OPTIONS, because="`carried_load` already gives the traffic")
        return _sized(given.changed({workload.LOAD: given[loss.CARRIED_LOAD]}))
    offered = loss.with_offered_load(given, trunks, given.get(loss.BLOCKING) or _DEFAULT_BLOCKING)
    return loss.with_carried_note(given, trunks, _sized(offered))


def _sized(given: Given) -> Result:
    sized = _overflow_route(given) if trunk_routes.OVERFLOW_FROM in given else _first_route(given)
    return trunk_routes.with_bandwidth(given, sized)


def _overflow_route(given: Given) -> Result:
    given.refuse(_P_WAIT, callers.SOURCES, loss.RETRY, because="`overflow_from` is for lost calls")
    workload.require_exponential(given, "its mean, as `service_time`")
    has_direct = given.among(*workload.ARRIVAL_OPTIONS, _DAILY_MINUTES, _BUSY_HOUR_SHARE)
    direct = _before_growth(given).load if has_direct else Fraction(0)
    target = given.get(loss.BLOCKING) or _DEFAULT_BLOCKING
    sized = trunk_routes.size_route(given, direct, target, given.get(_MODULE))
    return sized.replace(inputs={measures.BLOCKING: float(target)})


def _first_route(given: Given) -> Result:
    present = _before_growth(given)
    load = present.load * growth_factor(given)
    limits.LOAD.check(load)
    sized = size_trunks(load, present.service_time, _grade(given), given.get(_MODULE))
    target = {} if _P_WAIT in given else {measures.BLOCKING: float(_DEFAULT_BLOCKING)}
    return present.annotate(
        sized.replace(inputs=target).reworded(
            working=lambda result: _working(result, sized, present.load)
        )
    )


def _values(given: Given) -> Values:
    load, grade = given[workload.LOAD], LossSystem(given.get(loss.BLOCKING) or _DEFAULT_BLOCKING)
    trunks = grade.fewest(load)
    model = without_times(mgcc(load, ONE, trunks)[0])
    return sized_values(load, trunks, grade, model, given.get(_MODULE))


def _working(result: Result, sized: Result, present: Fraction) -> Working:
    inner = sized.words.working(result)
    grown = GROWTH.measure in result.inputs
    formula = "{arrival_rate} × {service_time}"
    if _DAILY_MINUTES.measure in result.inputs:
        formula = "{daily_minutes} × {busy_hour_share} / 60"
    elif loss.USERS.measure in result.inputs:
        formula = "{users} × {per_user}"
    load = steps(
        scope_of(result, {PRESENT_LOAD: float(present)}),
        (PRESENT_LOAD if grown else measures.LOAD, formula),
        (measures.LOAD, "{present_load} × (1 + {growth})"),
    )
    rest = [step for step in inner.steps if step.measure != measures.LOAD]
    return Working(inner.assumptions, [*load, *rest])


COMMAND = Command(
    name="size-trunks",
    purpose=Purpose.TRUNKS_AND_AGENTS,
    summary="Trunks needed for a load, with headroom and modules",
    description=(
        "Finds the minimum number of trunks for a blocking target (1% by default) or a delay "
        "target. It also gives the maximum load on those trunks, and the result with one trunk "
        "fewer or more. With `sources`, it uses Engset's model, and the load is the total of all "
        "sources.\n\n"
        "Given a log of calls, it sizes for the busy hour. A call holds its trunk while it rings, "
        "and the legs of one call count once."
    ),
    examples=(
        "--load 12 --blocking 1%",
        "--daily-minutes 10000 --busy-hour-share 17% --growth 20% --module T1",
        "--arrival-rate 10/min --holding-time 3min --p-wait 1%",
        "--users 500 --per-user 25mE --codec g711",
        "--overflow-from 20@20",
        "--load 12 --sources 40",
        "--carried-load 18 --trunks 20",
        "examples/Master.csv",
    ),
    options=(
        call_log.FILE,
        *workload.ARRIVAL_OPTIONS,
        *workload.SERVICE_OPTIONS,
        loss.USERS,
        loss.PER_USER,
        trunk_routes.OVERFLOW_FROM,
        loss.CARRIED_LOAD,
        _MEASURED_ON,
        _DAILY_MINUTES,
        _BUSY_HOUR_SHARE,
        loss.BLOCKING,
        _P_WAIT,
        callers.SOURCES,
        loss.RETRY,
        GROWTH,
        _MODULE,
        trunk_routes.CODEC,
        trunk_routes.PACKET_TIME,
        *call_log.OPTIONS,
        *tables.OPTIONS,
    ),
    run=_run,
    shortcut=Shortcut(_values, {workload.LOAD}, {loss.BLOCKING, _MODULE}),
)
