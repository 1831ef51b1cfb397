"""Erlang A (Palm, 1946): several servers sharing one queue, from which callers abandon."""

import math
from fractions import Fraction
from functools import partial

from qcalc.core import measures
from qcalc.core.extras import NO_EXTRAS, Extras
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.models.queues.erlang_a.mmcm import ErlangAQueue
from qcalc.models.queues.markovian import Markovian
from qcalc.models.queues.steady_state import Flow, SteadyState, Times
from qcalc.numerics.search import last_at_most_zero, log_ratio, time_exceeded_by

SHORT_ABANDON = Measure("short_abandon", "Short abandons end at", "ts", Dimension.TIME)
_SHORT_SHARE = Measure("short_share", "Share of short abandons", "Ps", Dimension.FRACTION)
SERVICES = Measure("services_per_patience", "Services in one patience", "x", Dimension.NUMBER)
ARRIVALS = Measure("arrivals_per_patience", "Arrivals in one patience", "y", Dimension.NUMBER)


def _target_measures(
    queue: ErlangAQueue, servers: int, within: Fraction | None, patience: Fraction
) -> Values:
    admitted = queue.at_once + queue.delayed
    values: Values = {}
    if within is not None:
        values[measures.SERVICE_LEVEL] = queue.answered_within(float(within / patience))
    return values | {
        measures.ABANDONMENT: queue.abandoned,
        measures.P_WAIT: queue.delayed / admitted,
        measures.MEAN_WAIT: queue.abandoned / admitted * float(patience),
        measures.UTILIZATION: queue.present.carried() / max(servers, 1),
    }


def performance(
    load: Fraction,
    service_time: Fraction,
    servers: int,
    within: Fraction | None = None,
    *,
    patience: Fraction,
    capacity: int | None = None,
) -> Values:
    """The measures that staffing targets are set on. Servers past the capacity add nothing.

    >>> values = performance(Fraction(10), Fraction(1), 10, patience=Fraction(2))
    >>> round(values["abandonment"], 12)
    0.103913212326
    """
    servers = min(servers, capacity or servers)
    queue = ErlangAQueue(load, servers, patience / service_time, capacity)
    return _target_measures(queue, servers, within, patience)


def worst_load(
    service_time: Fraction, servers: int, *, patience: Fraction, capacity: int | None
) -> float:
    """The load at which abandonment peaks. Above it, more callers are blocked instead.

    >>> round(worst_load(Fraction(1), 1, patience=Fraction(1), capacity=2) ** 2, 4)
    2.0
    """
    if capacity is None or capacity <= servers:
        return math.inf

    def abandoned(load: float) -> float:
        return ErlangAQueue(Fraction(load), servers, patience / service_time, capacity).abandoned

    return last_at_most_zero(
        lambda load: log_ratio(abandoned(load), abandoned(load * (1 + 1e-6))), servers, 1e-6
    )


def steady_state(
    load: Fraction,
    service_time: Fraction,
    servers: int,
    extras: Extras = NO_EXTRAS,
    *,
    patience: Fraction,
    capacity: int | None = None,
    short_abandon: Fraction | None = None,
) -> SteadyState:
    """M/M/c+M or M/M/c/K+M: with n present, the queue is left at the rate c/S + (n − c)/τ.

    An abandon counts as short within `short_abandon`, or failing that within `extras.within`.

    >>> round(steady_state(Fraction(1), Fraction(1), 1, patience=Fraction(1)).flow.p_wait, 9)
    0.632120559
    """
    queue = ErlangAQueue(load, servers, patience / service_time, capacity)
    present, patient, service = queue.present, float(patience), float(service_time)
    admitted = queue.at_once + queue.delayed
    answered = min(1.0, queue.at_once + queue.answered_later)
    if_delayed = queue.abandoned / queue.delayed if queue.delayed else 0.0
    values = _target_measures(queue, servers, None, patience)
    terms: Values = {
        SERVICES: extras.number(queue.services),
        ARRIVALS: extras.number(queue.arrivals),
        measures.ALL_BUSY: present.busy,
    }
    if extras.within is not None:
        on_time = queue.answered_within(float(extras.within / patience))
        short = extras.within if short_abandon is None else short_abandon
        counted = answered + queue.blocked + queue.abandoned_after(float(short / patience))
        values[measures.SERVICE_LEVEL_ANSWERED] = on_time / answered if answered else None
        values[measures.SERVICE_LEVEL_EXCLUDING_SHORT] = (
            min(1.0, on_time / counted) if on_time else 0.0
        )
        terms[_SHORT_SHARE] = max(0.0, 1 - counted)
    if extras.deadline is not None:  # One who gives up has left by then too, but is not on time.
        deadline = float(extras.deadline / patience)
        unfinished = queue.in_service(deadline, service / patient)
        values[measures.ON_TIME] = max(0.0, queue.answered_within(deadline) - unfinished)

    def wait_exceeded_by(share: float) -> float:
        return patient * time_exceeded_by(queue.still_waiting, share * admitted, if_delayed, 1e-12)

    still_present = partial(queue.still_present, service=service / patient)

    def response_exceeded_by(share: float) -> float:
        guess = (queue.abandoned + answered * (service / patient)) / admitted
        return patient * time_exceeded_by(still_present, share * admitted, guess, 1e-12)

    wait_answered = patient * queue.answered_wait() / answered if answered else None
    values |= {
        measures.MEAN_WAIT_ANSWERED: wait_answered,
        measures.MEAN_WAIT_IF_DELAYED: patient * if_delayed if queue.delayed else None,
        measures.MEAN_RESPONSE: (patient * queue.abandoned + service * answered) / admitted,
        measures.MEAN_IN_QUEUE: queue.waiting,
    }
    flow = Flow(
        float(load),
        present.carried(),
        service,
        servers,
        queue.delayed / admitted,
        queue.abandoned / admitted * patient,
        None if capacity is None else queue.blocked,
    )
    times = Times(
        lambda time: queue.answered_within(time / patient),
        wait_exceeded_by,
        response_exceeded_by,
        lambda time: queue.still_waiting(time / patient) / admitted,
        lambda time: still_present(time / patient) / admitted,
    )
    markovian = Markovian(load, service_time, servers, capacity, patience=patience)
    return SteadyState(
        flow, times, present, capacity, terms, values, markovian if servers else None
    )
