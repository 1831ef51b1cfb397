"""The words for M/M/1 and M/M/1/K: their assumptions and working."""

from fractions import Fraction

from qcalc.core import measures
from qcalc.core.extras import NO_EXTRAS, Extras
from qcalc.core.result import Result
from qcalc.core.working import Line
from qcalc.models.queues import station_words as shared
from qcalc.models.queues.mm1 import mm1, mm1k
from qcalc.models.queues.station_words import Derivation, station_result

_ASSUMPTIONS = (shared.POISSON, f"{shared.ONE_SERVER[:-1]}; service times are exponential.")
_LEADING = (
    measures.ON_TIME,
    measures.MEAN_RESPONSE,
    measures.MEAN_WAIT,
    measures.SERVICE_LEVEL,
    measures.P_WAIT,
)

KEY = (
    *shared.ASKED_KEY,
    measures.MEAN_RESPONSE,
    measures.UTILIZATION,
    measures.MEAN_IN_SYSTEM,
    measures.MEAN_WAIT,
)
HIDDEN = (measures.LOAD, measures.CARRIED_LOAD, measures.THROUGHPUT)


def mm1_result(load: Fraction, service_time: Fraction, extras: Extras = NO_EXTRAS) -> Result:
    method = Derivation(
        "closed form", (*_ASSUMPTIONS, shared.UNLIMITED_CAPACITY), _lines(load, extras)
    )
    result = station_result("M/M/1 queue", method, mm1(load, service_time), extras, _LEADING)
    return result.reworded(key=KEY, hidden=HIDDEN)


def _lines(load: Fraction, extras: Extras) -> tuple[Line, ...]:
    tails = []
    for percent in extras.percentiles:
        share = f"{measures.share_beyond(percent):.12g}"
        wait = f"max(0, {{mean_response}} × ln({{utilization}} / {share}))" if load else "0"
        tails += [
            (measures.percentile("wait", percent), wait),
            (measures.percentile("response", percent), f"{{mean_response}} × ln(1 / {share})"),
        ]
    return (
        (measures.UTILIZATION, "{arrival_rate} × {service_time}", "below 1, so it is stable"),
        (measures.P_EMPTY, "1 − {utilization}"),
        (measures.MEAN_IN_SYSTEM, "{utilization} / (1 − {utilization})"),
        (measures.MEAN_IN_QUEUE, "{mean_in_system} − {utilization}"),
        (measures.VARIANCE_IN_SYSTEM, "{utilization} / (1 − {utilization})²"),
        (measures.MEAN_RESPONSE, "{service_time} / (1 − {utilization})"),
        (measures.MEAN_WAIT, "{mean_response} − {service_time}"),
        (measures.MEAN_BUSY_PERIOD, "{service_time} / (1 − {utilization})"),
        (measures.MEAN_SERVED_IN_BUSY_PERIOD, "1 / (1 − {utilization})"),
        (measures.P_AT_LEAST, "{utilization}^{at_least}"),
        (measures.P_MORE_WAITING, "{utilization}^({more_waiting} + 2)", "one more is in service"),
        (measures.P_WAIT_LONGER, "{utilization} × exp(−{longer_than} / {mean_response})"),
        (measures.P_RESPONSE_LONGER, "exp(−{longer_than} / {mean_response})"),
        (measures.ON_TIME, "1 − exp(−{deadline} / {mean_response})"),
        (measures.SERVICE_LEVEL, "1 − {utilization} × exp(−{within} / {mean_response})"),
        *tails,
    )


def mm1k_result(
    load: Fraction, service_time: Fraction, capacity: int, extras: Extras = NO_EXTRAS
) -> Result:
    method = Derivation("closed form", (*_ASSUMPTIONS, shared.FINITE_CAPACITY), _finite_lines(load))
    result = station_result("M/M/1/K queue", method, mm1k(load, service_time, capacity), extras)
    return result.reworded(key=(measures.BLOCKING, *KEY), hidden=(measures.CARRIED_LOAD,))


def _finite_lines(load: Fraction) -> tuple[Line, ...]:
    whole = "(1 − {load}^({capacity} + 1))"
    empty = f"(1 − {{load}}) / {whole}"
    present = (
        f"{{load}} / (1 − {{load}}) − ({{capacity}} + 1) × {{load}}^({{capacity}} + 1) / {whole}"
    )
    if load == 1:
        empty, present = "1 / ({capacity} + 1)", "{capacity} / 2"
    return (
        shared.OFFERED,
        (measures.P_EMPTY, empty),
        (measures.BLOCKING, "{p_empty} × {load}^{capacity}", "the chance that it is full"),
        (measures.UTILIZATION, "1 − {p_empty}"),
        (measures.THROUGHPUT, "{arrival_rate} × (1 − {blocking})"),
        (measures.MEAN_IN_SYSTEM, present),
        (measures.MEAN_IN_QUEUE, "{mean_in_system} − {utilization}"),
        (
            measures.MEAN_RESPONSE,
            "{mean_in_system} / {throughput}" if load else "{service_time}",
            "Little's law",
        ),
        (measures.MEAN_WAIT, "{mean_response} − {service_time}"),
    )
