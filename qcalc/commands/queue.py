"""`qcalc queue`."""

from fractions import Fraction

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.disciplines import Discipline
from qcalc.core.errors import InputError
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.options import (
    callers,
    kendall,
    markovian,
    run_control,
    scheduling,
    simulated_options,
    station,
    tables,
)
from qcalc.options.borrowed import Borrowed
from qcalc.options.kendall_notation import Notation, read_notation
from qcalc.options.simulated_options import PATIENCE
from qcalc.planning.method import stations
from qcalc.planning.method.choice import Method

_KENDALL = Option(
    measures.text("kendall", "Queue"),
    kinds.TEXT,
    "The queue as arrivals/service/servers[/capacity[/population]], such as M/M/3 or M/G/1/10.",
    positional=True,
)
_FROM_SIMULATE = (*simulated_options.OPTIONS, run_control.DURATION, run_control.REPORT_EVERY)
_BEYOND_THE_NOTATION = [each for each in _FROM_SIMULATE if each not in tables.UNDATED_OPTIONS]


def _run(given: Given) -> Result:
    beyond = [str(option) for option in given.among(*_BEYOND_THE_NOTATION)]
    patience = given.get(PATIENCE)
    if patience is not None and not isinstance(patience, Fraction):
        if not patience.build().is_exponential:
            if _notation(given)[0].impatient:
                raise InputError(
                    "+M in the notation means an exponential patience, which `patience` "
                    "contradicts. Leave +M out."
                )
            beyond.append("a patience that is not exponential")
        patience = patience.build().mean
    if beyond:
        return _run_beyond_the_notation(given, beyond[0])
    return _run_notation(given.changed({callers.PATIENCE: patience}) if patience else given)


def _notation(given: Given) -> tuple[Notation, Discipline]:
    text, order = scheduling.read_discipline(given[_KENDALL], given)
    return read_notation(text), order


def _run_beyond_the_notation(given: Given, cause: str) -> Result:
    from qcalc.options import simulated_station

    given.refuse(*markovian.OPTIONS, because=f"its formulas do not allow for {cause}")
    parsed = simulated_station.read(given[_KENDALL], given)
    timed, title = parsed.kendall.work.timed, f"{parsed.notation} queue"
    extras = station.extras(given, timed)
    with run_control.requested(given) as request:
        result = stations.answer_single(parsed.station, extras, request, title, timed)
    return parsed.annotate(result)


def _run_notation(given: Given) -> Result:
    notation, order = _notation(given)
    parsed = kendall.read(notation, given)
    extras = station.extras(given, parsed.work.timed)
    if parsed.warnings and notation.arrivals.letter != "G" and not parsed.station.can_wait:
        # With no waiting, only the response percentiles depend on the assumed distribution.
        parsed, extras = parsed._replace(warnings=()), extras._replace(percentiles=())
    title = f"{kendall.name(given[_KENDALL], notation, given)} queue"
    with run_control.requested(given) as request:
        if order != Discipline.FIFO or request.method == Method.SIMULATE:
            because = "only the formulas for first come, first served answer it"
            given.refuse(*markovian.OPTIONS, because=because)
        if given.among(*markovian.OPTIONS):
            result = stations.birth_death(*markovian.read(parsed.station, given), extras)
            return parsed.annotate(request.unsimulated(result))
        result = stations.answer(parsed.station, order, extras, request, title, parsed.work.timed)
        return parsed.annotate(result)


COMMAND = Command(
    name="queue",
    purpose=Purpose.QUEUES,
    summary="Any one station in Kendall's notation, such as M/M/3/10",
    description=(
        "Picks the best method for the queue, and names it. A distribution is M (exponential), "
        "D (fixed), U (uniform), E2, E3... (Erlang), H2 (hyperexponential; give `cv`) or G (give "
        "`service` or `cv`, and `arrivals` or `arrival_cv`). A size is a number, inf, or a letter, "
        "which is taken from `servers`, `capacity` or `population`.\n\n"
        "Exact: M/M/c, M/M/c/K, M/M/c/K/N, M/G/inf, M/G/c/c, M/G/1, M/G/1/K, M/D/c, G/M/c, "
        "D/D/c, and PH/PH/c and PH/PH/c/K (Erlang, hyper- and hypoexponential times) up to a "
        "size. Any other queue is simulated, with confidence intervals, or approximated if only a "
        "cv is given.\n\n"
        "`group`, `server_rates`, `join` and `at` give arrivals in groups, unequal servers, "
        "balking, and the state at a time.\n\n"
        "It also takes the station options of 'qcalc simulate'. A `patience` that is not "
        "exponential, `class`, a schedule, `trace` and `duration` are simulated. So is `vacation`, "
        "except in M/G/1, where it is exact."
    ),
    examples=(
        "M/M/2/5 --arrival-rate 240/h --service-time 30s",
        "M/M/1//20 --think-time 25s --service-time 1s",
        "M/D/c --arrival-rate 400/s --service-time 10ms --solve servers --require 'wait_p99 < 5ms'",
        "G/G/4 --arrival-rate 3/s --arrival-cv 1.5 --service-time 1s --cv 2",
        "M/G/4 --arrival-rate 30/s --service lognormal:p50=50ms,p99=400ms",
        "M/M/2 --arrival-rate 2/min --service-time 1min --patience deterministic:mean=30s",
    ),
    options=(
        _KENDALL,
        *(PATIENCE if option is callers.PATIENCE else option for option in kendall.OPTIONS),
        *kendall.SPECIAL_OPTIONS,
        *markovian.OPTIONS,
        scheduling.DISCIPLINE,
        *station.EXTRA_OPTIONS,
        *station.TAIL_OPTIONS,
        *run_control.METHOD_OPTIONS,
        *map(Borrowed, _FROM_SIMULATE),
    ),
    run=_run,
)
