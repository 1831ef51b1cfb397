"""The steady state of one station, and the measures that follow by Little's law (1961)."""

from collections.abc import Callable
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.errors import listing
from qcalc.core.extras import Count, Extras
from qcalc.core.measures import Values
from qcalc.models.queues.markovian import Markovian
from qcalc.models.queues.station import NoFormulaError


class Flow(NamedTuple):
    """The basic means that determine the others. `blocking` is None if nobody can be blocked."""

    load: float
    carried: float
    service_time: float
    servers: int | None
    p_wait: float
    mean_wait: float
    blocking: float | None = None


class Times(NamedTuple):
    """The distributions of the wait and the response time, as functions.

    `start_within` is the share of all arrivals that start within a time. Among those admitted,
    `*_longer` is P(T > time) and `*_exceeded_by` is its inverse.
    """

    start_within: Callable[[float], float]
    wait_exceeded_by: Callable[[float], float]
    response_exceeded_by: Callable[[float], float]
    wait_longer: Callable[[float], float]
    response_longer: Callable[[float], float]


class SteadyState(NamedTuple):
    """The solution of a single-station model.

    `terms` are intermediate values for the working. `own` are measures that the model computes
    itself, which add to or replace the general ones. `markovian` is the birth-death queue with the
    same state probabilities, if there is one.
    """

    flow: Flow
    times: Times | None = None
    present: Count | None = None
    most_present: int | None = None
    terms: Values | None = None
    own: Values | None = None
    markovian: Markovian | None = None


def _refuse_unavailable(extras: Extras, times: Times | None, present: Count | None) -> None:
    unknown = {
        **dict.fromkeys(extras.of_times, times is None),
        "`at_least`": present is None and extras.at_least is not None,
        "`more_waiting`": present is None and extras.more_waiting is not None,
        "`states`": present is None and extras.states is not None,
    }
    if flags := [flag for flag, asked in unknown.items() if asked]:
        raise NoFormulaError(
            f"No formula here gives {listing(flags)} for this queue",
            "Leave that out, or use simulate.",
        )


def station_values(state: SteadyState, extras: Extras) -> Values:
    """All the measures that follow from a steady state, with those that `extras` asks for."""
    flow, times, present = state.flow, state.times, state.present
    _refuse_unavailable(extras, times, present)
    throughput, p_wait = flow.carried / flow.service_time, min(1.0, flow.p_wait)
    values: Values = {}
    if times and extras.deadline is not None:
        admitted = 1.0 if flow.blocking is None or not flow.load else flow.carried / flow.load
        late = times.response_longer(float(extras.deadline))
        values[measures.ON_TIME] = min(1.0, max(0.0, admitted * (1 - late)))
    if flow.blocking is not None:
        values[measures.BLOCKING] = flow.blocking
    values[measures.MEAN_RESPONSE] = flow.mean_wait + flow.service_time
    values[measures.MEAN_WAIT] = flow.mean_wait
    if times and extras.within is not None:
        values[measures.SERVICE_LEVEL] = min(
            1.0, max(0.0, times.start_within(float(extras.within)))
        )
    if times and extras.longer_than is not None:
        time = float(extras.longer_than)
        values[measures.P_WAIT_LONGER] = min(1.0, times.wait_longer(time))
        values[measures.P_RESPONSE_LONGER] = min(1.0, times.response_longer(time))
    values |= {
        measures.UTILIZATION: min(1.0, flow.carried / flow.servers) if flow.servers else None,
        measures.P_WAIT: p_wait,
        measures.MEAN_WAIT_IF_DELAYED: flow.mean_wait / p_wait if p_wait > 1e-280 else None,
    }
    if times:
        values |= extras.percentile_values("wait", times.wait_exceeded_by)
        values |= extras.percentile_values("response", times.response_exceeded_by)
    values[measures.MEAN_IN_SYSTEM] = flow.carried + throughput * flow.mean_wait
    values[measures.MEAN_IN_QUEUE] = throughput * flow.mean_wait
    if present is not None:
        values[measures.MEAN_IN_SYSTEM] = present.mean()
        values[measures.VARIANCE_IN_SYSTEM] = max(0.0, present.variance())
        values[measures.P_EMPTY] = present.probability(0)
    values |= {
        measures.LOAD: flow.load,
        measures.CARRIED_LOAD: flow.carried,
        measures.THROUGHPUT: throughput,
        **(state.own or {}),
    }
    if present is not None:
        if extras.more_waiting is not None:
            values[measures.P_MORE_WAITING] = (
                0.0
                if flow.servers is None
                else present.at_least(flow.servers + extras.more_waiting + 1)
            )
        values |= extras.state_values(present.probability, present.at_least)
    return values
