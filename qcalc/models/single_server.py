"""One exponential server: M/M/1, and M/M/1/K, which stays finite at any load."""

import math
from fractions import Fraction

from qcalc.core import measures
from qcalc.core.extras import NO_EXTRAS, Extras, states_chart
from qcalc.core.result import Result, Values
from qcalc.core.working import Working, scope_of, steps
from qcalc.models.erlang_c import erlang_c
from qcalc.models.stability import require_stable
from qcalc.numerics import poisson
from qcalc.numerics.geometric import TruncatedGeometric
from qcalc.numerics.search import time_exceeded_by

_ASSUMPTIONS = (
    "Arrivals are random and independent (Poisson), at a steady rate.",
    "One server works first come, first served; service times are exponential.",
)
_KEY = (measures.UTILIZATION, measures.MEAN_IN_SYSTEM, measures.MEAN_WAIT)
_HEADLINE = (
    "The mean response is {mean_response}, of which {mean_wait} is waiting.",
    "The server is busy {utilization} of the time, with {mean_in_system} present on average.",
)


def mm1(load: Fraction, service_time: Fraction, extras: Extras = NO_EXTRAS) -> Result:
    """M/M/1: the mean response is S / (1 − ρ), and the number present is geometric.

    >>> mm1(Fraction(5, 6), Fraction(30)).mean_response
    180.0
    """
    require_stable(
        load, 1, "Speed up the service, limit the queue with --capacity, or add servers (erlang-c)."
    )
    general = erlang_c(load, service_time, 1, extras)
    values: Values = dict.fromkeys([measures.MEAN_RESPONSE, measures.MEAN_WAIT])
    values |= general.values
    values[measures.MEAN_BUSY_PERIOD] = float(service_time / (1 - load))
    return general.replace(
        title="M/M/1 queue",
        method="closed form",
        values=values,
        headline=_HEADLINE,
        key=(measures.MEAN_RESPONSE, *_KEY),
        working=lambda result: _working(result, extras),
        hidden=(measures.LOAD, measures.CARRIED_LOAD, measures.THROUGHPUT),
    )


def _working(result: Result, extras: Extras) -> Working:
    tails = []
    for percent in extras.percentiles:
        share = f"{float(1 - percent / 100):.12g}"
        wait = f"max(0, {{mean_response}} × ln({{utilization}} / {share}))" if result.load else "0"
        tails += [
            (measures.percentile("wait", percent), wait),
            (measures.percentile("response", percent), f"{{mean_response}} × ln(1 / {share})"),
        ]
    return Working(
        [*_ASSUMPTIONS, "There is unlimited room to wait, and nobody gives up."],
        steps(
            scope_of(result),
            (measures.UTILIZATION, "{arrival_rate} × {service_time}", "below 1, so it is stable"),
            (measures.P_EMPTY, "1 − {utilization}"),
            (measures.MEAN_IN_SYSTEM, "{utilization} / (1 − {utilization})"),
            (measures.MEAN_IN_QUEUE, "{mean_in_system} − {utilization}"),
            (measures.VARIANCE_IN_SYSTEM, "{utilization} / (1 − {utilization})²"),
            (measures.MEAN_RESPONSE, "{service_time} / (1 − {utilization})"),
            (measures.MEAN_WAIT, "{mean_response} − {service_time}"),
            (measures.MEAN_BUSY_PERIOD, "{service_time} / (1 − {utilization})"),
            (measures.P_AT_LEAST, "{utilization}^{at_least}"),
            (measures.SERVICE_LEVEL, "1 − {utilization} × exp(−{within} / {mean_response})"),
            *tails,
        ),
    )


def mm1_finite(
    load: Fraction, service_time: Fraction, capacity: int, extras: Extras = NO_EXTRAS
) -> Result:
    """M/M/1/K: P(n) is proportional to A^n for n up to K.

    >>> mm1_finite(Fraction(1), Fraction(1), 9).blocking
    0.1
    """
    present = TruncatedGeometric(load, capacity)
    ahead = TruncatedGeometric(load, capacity - 1)  # what an admitted arrival finds
    service, busy, empty = float(service_time), present.at_least(1), present.probability(0)
    admitted, delayed = present.between(0, capacity - 1), ahead.at_least(1)
    busy_period = service / ahead.probability(0) if ahead.probability(0) > 1e-270 else None

    def unfinished(time: float, own: int) -> float:
        """P(the services ahead, and `own` more, outlast `time`): fewer than that many fit in it."""
        return poisson.expectation(lambda done: ahead.at_least(done + 1 - own), time / service)

    def exceeded_by(share: float, own: int) -> float:
        guess = service * (ahead.mean() + 1)
        return time_exceeded_by(lambda time: unfinished(time, own), share, guess, 1e-14)

    values: Values = {
        measures.BLOCKING: present.probability(capacity),
        measures.MEAN_RESPONSE: service * (ahead.mean() + 1),
        measures.MEAN_WAIT: service * ahead.mean(),
    }
    if extras.within is not None:
        longest = service * (capacity + 50 * math.sqrt(capacity) + 50)
        late = unfinished(min(float(extras.within), longest), 0)
        values[measures.SERVICE_LEVEL] = admitted * max(0.0, 1 - late)
    values |= {
        measures.UTILIZATION: busy,
        measures.P_WAIT: delayed,
        measures.MEAN_WAIT_IF_DELAYED: service * ahead.mean() / delayed if delayed else None,
        **extras.percentile_values("wait", lambda share: exceeded_by(share, 0)),
        **extras.percentile_values("response", lambda share: exceeded_by(share, 1)),
        measures.MEAN_IN_SYSTEM: present.mean(),
        measures.MEAN_IN_QUEUE: busy * ahead.mean(),
        measures.VARIANCE_IN_SYSTEM: present.variance(),
        measures.P_EMPTY: empty,
        measures.MEAN_BUSY_PERIOD: busy_period,
        measures.LOAD: float(load),
        measures.CARRIED_LOAD: busy,
        measures.THROUGHPUT: busy / service,
        **extras.state_values(present.probability, present.at_least),
    }
    return Result(
        "M/M/1/K queue",
        "closed form",
        values,
        headline=("{blocking} of arrivals are turned away.", *_HEADLINE),
        key=(measures.BLOCKING, measures.MEAN_RESPONSE, *_KEY),
        working=lambda result: _finite_working(result, balanced=load == 1),
        charts={
            "states": lambda: states_chart(
                present.probability, present.mean(), present.variance(), capacity
            )
        },
        hidden=(measures.CARRIED_LOAD,),
    )


def _finite_working(result: Result, balanced: bool) -> Working:
    whole = "(1 − {load}^({capacity} + 1))"
    empty = f"(1 − {{load}}) / {whole}"
    present = (
        f"{{load}} / (1 − {{load}}) − ({{capacity}} + 1) × {{load}}^({{capacity}} + 1) / {whole}"
    )
    if balanced:
        empty, present = "1 / ({capacity} + 1)", "{capacity} / 2"
    return Working(
        [*_ASSUMPTIONS, "An arrival that finds K present is turned away and does not return."],
        steps(
            scope_of(result),
            (measures.LOAD, "{arrival_rate} × {service_time}"),
            (measures.P_EMPTY, empty),
            (measures.BLOCKING, "{p_empty} × {load}^{capacity}", "the chance that it is full"),
            (measures.UTILIZATION, "1 − {p_empty}"),
            (measures.THROUGHPUT, "{arrival_rate} × (1 − {blocking})"),
            (measures.MEAN_IN_SYSTEM, present),
            (measures.MEAN_IN_QUEUE, "{mean_in_system} − {utilization}"),
            (
                measures.MEAN_RESPONSE,
                "{mean_in_system} / {throughput}" if result.load else "{service_time}",
                "Little's law",
            ),
            (measures.MEAN_WAIT, "{mean_response} − {service_time}"),
        ),
    )
