"""The words for M/G/1/K: its assumptions and working."""

from fractions import Fraction
from itertools import takewhile

from qcalc.core import measures
from qcalc.core.errors import listing
from qcalc.core.extras import NO_EXTRAS, Extras
from qcalc.core.measured_errors import FAR_TAIL, INVERSION
from qcalc.core.measures import Measure, Values
from qcalc.core.result import Result
from qcalc.distributions.base import Distribution
from qcalc.models.queues import station_words as shared
from qcalc.models.queues.mg1.mg1k import LEFT_EMPTY, WAITS, mg1k, rare_blocking
from qcalc.models.queues.mg1.mg1k_waits import tails
from qcalc.models.queues.mg1.waits import Computed
from qcalc.models.queues.mg1.words import mg1
from qcalc.models.queues.station import NoFormulaError
from qcalc.models.queues.station_words import Derivation, station_result


def _as_unlimited(load: Fraction, service: Distribution, capacity: int, extras: Extras) -> Result:
    blocking = rare_blocking(load, service, capacity)
    unlimited = mg1(load, service, extras)
    note = "The room is all but never full, so this is M/G/1; blocking is a rough estimate."
    return unlimited.replace(
        values={**unlimited.values, measures.BLOCKING: blocking},
        approximate=[*unlimited.approximate, measures.BLOCKING],
        notes=[note],
        measured_error=unlimited.measured_error or FAR_TAIL,
    )


def mg1k_result(
    load: Fraction, service: Distribution, capacity: int, extras: Extras = NO_EXTRAS
) -> Result:
    solved = mg1k(load, service, capacity)
    if solved is None:
        return _as_unlimited(load, service, capacity, extras)
    state, found = solved
    lines = (
        shared.OFFERED,
        (
            LEFT_EMPTY,
            "",
            "from π(n + 1)·P(X = 0) = π(0)·P(X > n) + Σ π(i)·P(X > n + 1 − i), where X is the "
            "number of arrivals in one service",
        ),
        (measures.P_EMPTY, "{p_left_empty} / ({p_left_empty} + {load})"),
        (measures.BLOCKING, "1 − 1 / ({p_left_empty} + {load})"),
        (measures.UTILIZATION, "1 − {p_empty}"),
        (measures.THROUGHPUT, "{arrival_rate} × (1 − {blocking})"),
        (measures.MEAN_IN_SYSTEM, "", "Σ n × π(n) / (π0 + A) below K, plus K × B"),
        (measures.MEAN_RESPONSE, "{mean_in_system} / {throughput}", "Little's law"),
        (measures.MEAN_WAIT, "{mean_response} − {service_time}"),
        (
            measures.SERVICE_LEVEL,
            "",
            "one who finds j present waits for the rest of one service and j − 1 whole ones",
        ),
    )
    assumptions = (shared.POISSON, shared.ONE_SERVER, shared.INDEPENDENT, shared.FINITE_CAPACITY)
    method = Derivation("embedded chain at departures", assumptions, lines)
    untimed = extras.without_times()
    result = station_result("M/G/1/K queue", method, state, untimed)
    if capacity > WAITS.most and extras == untimed:
        note = f"Percentiles are left out above {WAITS.most:,} places; simulate has them."
        return result.replace(notes=[note])
    if extras == untimed and not extras.percentiles:
        return result
    if capacity > WAITS.most:
        raise NoFormulaError(WAITS.exceeded, f"Leave out {listing(extras.of_times)}, or use mg1.")
    admitted = state.flow.carried / state.flow.load
    return _with_tails(result, tails(float(load / service.mean), service, found, extras), admitted)


def _with_tails(result: Result, found: dict[Measure, Computed], admitted: float) -> Result:
    values: Values = dict.fromkeys(takewhile(measures.MEAN_IN_SYSTEM.__ne__, result.values))
    for name, (value, _) in found.items():
        of_all_arrivals = name in (measures.SERVICE_LEVEL, measures.ON_TIME)
        values[name] = value * admitted if of_all_arrivals else value
    inaccurate = [name for name, each in found.items() if not each.accurate]
    return result.replace(
        method=f"{result.method}, and the wait's transform inverted numerically",
        values=values | dict(result.values),
        approximate=inaccurate,
        measured_error=INVERSION if inaccurate else None,
    )
