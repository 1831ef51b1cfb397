"""The words for a station at which nobody waits: its assumptions and working."""

from qcalc.core import measures
from qcalc.core.extras import Extras, with_fractions
from qcalc.core.result import Result
from qcalc.core.working import Line
from qcalc.models.loss import engset_words, erlang_b_words
from qcalc.models.queues import station_words as shared
from qcalc.models.queues.finite_sources_words import SOURCE_LINES
from qcalc.models.queues.no_waiting import DDcCount, fixed_by_the_means, loss, never_full, sources
from qcalc.models.queues.station import KendallStation
from qcalc.models.queues.station_words import Derivation, station_result
from qcalc.models.queues.steady_state import SteadyState

_INSENSITIVE = "Only the mean service time matters to the number present, not its distribution."
_LITTLE: tuple[Line, ...] = (
    (measures.UTILIZATION, "{carried_load} / {servers}"),
    (measures.MEAN_IN_SYSTEM, "{throughput} × {service_time}", "Little's law"),
    (measures.MEAN_RESPONSE, "{service_time}", "nobody waits"),
)


def _result(
    title: str, method: Derivation, station: KendallStation, state: SteadyState, extras: Extras
) -> Result:
    exponential = station.has_poisson_arrivals and station.has_exponential_service
    result = station_result(title, method._replace(insensitive=not exponential), state, extras)
    waits = [measures.percentile("wait", percent) for percent in extras.percentiles]
    responses = [measures.percentile("response", percent) for percent in extras.percentiles]
    tails = (measures.P_RESPONSE_LONGER, measures.ON_TIME)
    responses += [name for name in tails if name in result.values]
    waits += [measures.P_WAIT, measures.MEAN_WAIT_IF_DELAYED, measures.MEAN_IN_QUEUE]
    return result.replace(approximate=responses if station.service_assumed else ()).reworded(
        hidden=[*result.words.hidden, *waits, *([] if station.servers else [measures.UTILIZATION])],
        key=result.words.key if station.servers else (measures.MEAN_IN_SYSTEM, measures.THROUGHPUT),
    )


def loss_result(station: KendallStation, extras: Extras) -> Result:
    lines = (
        shared.OFFERED,
        (measures.BLOCKING, shared.ERLANG_B_FORMULA, "the Erlang B formula"),
        (measures.CARRIED_LOAD, "{load} × (1 − {blocking})"),
        *_LITTLE,
    )
    method = Derivation("Erlang B formula", erlang_b_words.ASSUMPTIONS, lines)
    return _result("Loss system (M/G/c/c)", method, station, loss(station), extras)


def sources_result(station: KendallStation, extras: Extras) -> Result:
    assumptions = (engset_words.SOURCES_ASSUMPTION, "Nobody waits.", _INSENSITIVE)
    method = Derivation("Engset formula", assumptions, SOURCE_LINES, summed=True)
    title = (
        "A server for every source"
        if station.most_present == station.population
        else "Engset (M/G/c/c/N)"
    )
    return _result(title, method, station, sources(station), extras)


def never_full_result(station: KendallStation, extras: Extras) -> Result:
    load, state = station.load, never_full(station)
    lines: list[Line] = [shared.OFFERED, *_LITTLE]
    title, assumptions = "G/G/inf queue", [shared.RENEWAL, "Every arrival finds a server free."]
    if station.has_poisson_arrivals:
        title = "M/G/inf queue"
        assumptions = [shared.POISSON, assumptions[1], _INSENSITIVE]
        lines.append((measures.P_EMPTY, "exp(−{load})", "the number present is Poisson"))
    if station.servers is not None:
        title = (
            "D/D/c queue" if isinstance(state.present, DDcCount) else "Queue at which nobody waits"
        )
        assumptions.append("No service outlasts the next c gaps between arrivals.")
    method = Derivation("Little's law", assumptions, lines)
    result = _result(title, method, station, state, extras)
    if extras.exact:
        result = result.replace(values=with_fractions(result.values, fixed_by_the_means(station)))
    brittle = "The servers are never idle, so the least variation would make this queue unstable."
    return result.replace(warnings=[brittle] if load and load == station.servers else ())
