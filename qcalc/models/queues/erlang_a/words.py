"""The words for Erlang A: its headline, working and charts."""

from fractions import Fraction

from qcalc.core import measures
from qcalc.core.extras import NO_EXTRAS, Extras
from qcalc.core.result import Result
from qcalc.core.working import Line
from qcalc.models.queues import station_words as shared
from qcalc.models.queues.erlang_a.performance import (
    ARRIVALS,
    SERVICES,
    steady_state,
)
from qcalc.models.queues.station_words import Derivation, station_result

_LEADING = (
    measures.ON_TIME,
    measures.SERVICE_LEVEL,
    measures.ABANDONMENT,
    measures.P_WAIT,
    measures.MEAN_WAIT,
    measures.UTILIZATION,
    measures.BLOCKING,
    measures.SERVICE_LEVEL_ANSWERED,
    measures.SERVICE_LEVEL_EXCLUDING_SHORT,
    measures.MEAN_WAIT_ANSWERED,
    measures.MEAN_WAIT_IF_DELAYED,
)
_ASSUMPTIONS = (
    shared.POISSON,
    shared.EXPONENTIAL_SERVERS,
    "A caller who is still waiting when an exponential patience runs out leaves, and does not "
    "call again. Waits and responses count those callers too, up to the moment they leave.",
)


def erlang_a(
    load: Fraction,
    service_time: Fraction,
    servers: int,
    extras: Extras = NO_EXTRAS,
    *,
    patience: Fraction,
    capacity: int | None = None,
    short_abandon: Fraction | None = None,
) -> Result:
    state = steady_state(
        load,
        service_time,
        servers,
        extras,
        patience=patience,
        capacity=capacity,
        short_abandon=short_abandon,
    )
    admission = "There is unlimited room to wait." if capacity is None else shared.FINITE_CAPACITY
    method = Derivation(
        "birth-death balance, with waits by integration",
        (*_ASSUMPTIONS, admission),
        _lines(load, servers, capacity),
    )
    title = "Erlang A (M/M/c+M)" if capacity is None else "Erlang A (M/M/c/K+M)"
    return station_result(title, method, state, extras, _LEADING).reworded(
        headline=(
            *shared.ASKED,
            "{service_level} of arrivals are answered within {within}.",
            "{abandonment} give up, and the servers are busy {utilization} of the time.",
            "{blocking} find every line taken.",
        ),
        key=(
            *shared.ASKED_KEY,
            *_LEADING[:2],
            measures.BLOCKING,
            measures.MEAN_WAIT,
            measures.UTILIZATION,
        ),
        hidden=(measures.VARIANCE_IN_SYSTEM, measures.P_EMPTY, measures.CARRIED_LOAD),
    )


def _lines(load: Fraction, servers: int, capacity: int | None) -> tuple[Line, ...]:
    last = "∞" if capacity is None else "{capacity}"
    admitted = "" if capacity is None else " / (1 − {blocking})"
    answered = "(1 − {abandonment})" if capacity is None else "(1 − {abandonment} − {blocking})"
    density = "f(u), the density of the offered wait in patiences, ∝ exp(y·(1 − e^−u) − x·u)"
    if capacity is not None:
        density += " × P(room to wait)"
    return (
        shared.OFFERED,
        (SERVICES, "{servers} × {patience} / {service_time}"),
        (ARRIVALS, "{arrival_rate} × {patience}"),
        (
            measures.ALL_BUSY,
            f"Σ(P(n), n = {{servers}}…{last})",
            "P(n) = P(n − 1) × A / n up to c, and P(n − 1) × y / (x + n − c) above",
        ),
        (measures.BLOCKING, "P({capacity})"),
        (
            measures.P_WAIT,
            "{p_all_busy}" if capacity is None else f"({{p_all_busy}} − {{blocking}}){admitted}",
        ),
        (measures.MEAN_IN_QUEUE, f"Σ((n − {{servers}}) × P(n), n = {{servers}}…{last})"),
        (
            measures.ABANDONMENT,
            "{mean_in_queue} / {arrivals_per_patience}" if load else "0",
            "each caller in the queue gives up at the rate 1/τ",
        ),
        (measures.MEAN_WAIT, f"{{abandonment}} × {{patience}}{admitted}", "Little's law"),
        (measures.CARRIED_LOAD, f"{{load}} × {answered}"),
        (measures.UTILIZATION, "{carried_load} / {servers}" if servers else "0"),
        shared.IN_SYSTEM,
        (measures.SERVICE_LEVEL, "", f"answered at once, or ∫ e^−u·f(u) up to t/τ; {density}"),
        (measures.SERVICE_LEVEL_ANSWERED, f"{{service_level}} / {answered}"),
        (measures.SERVICE_LEVEL_EXCLUDING_SHORT, "{service_level} / (1 − {short_share})"),
        (measures.MEAN_WAIT_ANSWERED, "", "τ·∫ u·e^−u·f(u), over the share answered"),
    )
