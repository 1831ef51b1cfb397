"""The words for M/M/c: its headline, working and charts."""

from fractions import Fraction

from qcalc.core import measures
from qcalc.core.extras import NO_EXTRAS, Extras
from qcalc.core.result import Result
from qcalc.core.working import Line
from qcalc.models.loss.erlang_b import blocking
from qcalc.models.queues import station_words as shared
from qcalc.models.queues.mmc import mmc_state
from qcalc.models.queues.station_words import Derivation, station_result

_ERLANG_B = measures.BLOCKING.renamed("erlang_b", "Blocking if nobody could wait")

_MOST_WRITTEN_OUT = 10
_KEY = (measures.SERVICE_LEVEL, measures.P_WAIT, measures.MEAN_WAIT, measures.UTILIZATION)

ASSUMPTIONS = (shared.POISSON, shared.EXPONENTIAL_SERVERS, shared.UNLIMITED_CAPACITY)


def erlang_c(
    load: Fraction, service_time: Fraction, servers: int, extras: Extras = NO_EXTRAS
) -> Result:
    state = mmc_state(load, service_time, servers)
    if servers > _MOST_WRITTEN_OUT:
        state = state._replace(terms={_ERLANG_B: blocking(load, servers)})
    method = Derivation("Erlang C formula", ASSUMPTIONS, _lines(load, max(servers, 1), extras))
    leading = (measures.ON_TIME, *_KEY, measures.MEAN_WAIT_IF_DELAYED)
    return station_result("Erlang C (M/M/c)", method, state, extras, leading).reworded(
        headline=(
            *shared.ASKED,
            "{service_level} of arrivals start within {within}.",
            "{p_wait} have to wait, and the servers are busy {utilization} of the time.",
        ),
        key=(*shared.ASKED_KEY, *_KEY),
        hidden=(measures.CARRIED_LOAD, measures.THROUGHPUT, measures.VARIANCE_IN_SYSTEM),
    )


def _chance_of_waiting(servers: int) -> tuple[Line, ...]:
    """The steps to P(wait): through P0 as in textbooks for few servers, else through Erlang B."""
    if servers > _MOST_WRITTEN_OUT:
        return (
            (_ERLANG_B, shared.ERLANG_B_FORMULA, "the Erlang B formula"),
            (
                measures.P_WAIT,
                "{erlang_b} / (1 − {utilization} × (1 − {erlang_b}))",
                "the Erlang C formula",
            ),
        )
    free = ["1", "{load}", *(f"{{load}}^{busy} / {busy}!" for busy in range(2, servers))]
    all_busy = "{load}^{servers} / ({servers}! × (1 − {utilization}))"
    return (
        (measures.P_EMPTY, f"1 / ({' + '.join(free[:servers])} + {all_busy})"),
        (measures.P_WAIT, f"{{p_empty}} × {all_busy}", "the Erlang C formula"),
    )


def _lines(load: Fraction, servers: int, extras: Extras) -> tuple[Line, ...]:
    served = "exp(−{longer_than} / {service_time})"
    if servers - load == 1:  # A wait and a service then end at one rate.
        longer = f"{served} × (1 + {{p_wait}} × {{longer_than}} / {{service_time}})"
        tail = "e^(−t/S)·(1 + Pw·t/S)"
    else:
        longer = (
            f"{served} + {{p_wait}} × ({served} − exp(−{{longer_than}} / {{mean_wait_if_delayed}}))"
            " / ({servers} − {load} − 1)"
        )
        tail = "e^(−t/S) + Pw·(e^(−t/S) − e^(−t/Wd)) / (c − A − 1)"
    tails: list[Line] = []
    for percent in extras.percentiles:
        share = f"{measures.share_beyond(percent):.12g}"
        wait = f"{{mean_wait_if_delayed}} × ln(max(1, {{p_wait}} / {share}))"
        tails += [
            (measures.percentile("wait", percent), wait),
            (measures.percentile("response", percent), "", f"the t where {tail} is {share}"),
        ]
    return (
        shared.OFFERED,
        shared.STABLE,
        *_chance_of_waiting(servers),
        (measures.MEAN_IN_QUEUE, "{p_wait} × {load} / ({servers} − {load})"),
        (measures.MEAN_IN_SYSTEM, "{mean_in_queue} + {load}"),
        (measures.MEAN_WAIT_IF_DELAYED, "{service_time} / ({servers} − {load})"),
        (measures.MEAN_WAIT, "{p_wait} × {mean_wait_if_delayed}"),
        (measures.MEAN_RESPONSE, "{mean_wait} + {service_time}"),
        *shared.EXPONENTIAL_WAIT,
        (measures.P_RESPONSE_LONGER, longer),
        (measures.P_MORE_WAITING, "{p_wait} × {utilization}^({more_waiting} + 1)"),
        *tails,
    )
