"""The assumptions, working and headline that single stations share."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.chart import Chart
from qcalc.core.extras import Count, Extras, states_chart, with_fractions
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Result, Words, scope_of
from qcalc.core.working import Line, Working, steps
from qcalc.models.markov.birth_death_exact import PartlyExactCount, exact_chain
from qcalc.models.markov.birth_death_working import balance_equations, by_rates, single_states, sums
from qcalc.models.queues.markovian import Markovian
from qcalc.models.queues.steady_state import Flow, SteadyState, station_values

POISSON = "Arrivals are random and independent (Poisson), at a steady rate."
RENEWAL = "The times between arrivals are independent, with one distribution."
ONE_QUEUE = "Identical servers share one queue, first come, first served."
ONE_SERVER = "One server works first come, first served."
EXPONENTIAL_SERVERS = f"{ONE_QUEUE[:-1]}; service times are exponential."
INDEPENDENT = "Service times are independent, with one distribution."
UNLIMITED_CAPACITY = "There is unlimited room to wait, and nobody gives up."
FINITE_CAPACITY = "An arrival that finds K present is turned away and does not return."

EXACTLY_FULL = Measure("p_servers", "Time with exactly c present", "Pc", Dimension.FRACTION)
ERLANG_B_FORMULA = "({load}^{servers} / {servers}!) / Σ({load}^k / k!, k = 0…{servers})"
OFFERED: Line = (measures.LOAD, "{arrival_rate} × {service_time}")
STABLE: Line = (measures.UTILIZATION, "{load} / {servers}", "below 1, so it is stable")
EXPONENTIAL_WAIT: tuple[Line, ...] = (
    (measures.SERVICE_LEVEL, "1 − {p_wait} × exp(−{within} / {mean_wait_if_delayed})"),
    (measures.P_WAIT_LONGER, "{p_wait} × exp(−{longer_than} / {mean_wait_if_delayed})"),
)
IN_SYSTEM: Line = (measures.MEAN_IN_SYSTEM, "{mean_in_queue} + {carried_load}")
FROM_MEAN_WAIT: tuple[Line, ...] = (
    (measures.MEAN_RESPONSE, "{mean_wait} + {service_time}"),
    (measures.MEAN_IN_QUEUE, "{mean_wait} × {throughput}", "Little's law"),
    IN_SYSTEM,
)
FROM_THE_RESPONSE: Line = (
    measures.ON_TIME,
    "",
    "the response's distribution at the deadline, with any who are lost counted as late",
)
TURNED_AWAY = "{blocking} of arrivals are turned away."
ON_TIME = "{on_time} of arrivals are finished within {deadline}."
ASKED = (
    ON_TIME,
    "{p_wait_longer} wait longer than {longer_than}, and {p_response_longer} take longer in all.",
    "More than {more_waiting} are waiting {p_more_waiting} of the time.",
)
"""Sentences of a headline, which appear only when their figures were asked for."""
ASKED_KEY = (
    measures.ON_TIME,
    measures.P_WAIT_LONGER,
    measures.P_RESPONSE_LONGER,
    measures.P_MORE_WAITING,
)


class Derivation(NamedTuple):
    """A method's name, assumptions and working. `summed` puts the sums over the states first.

    An `insensitive` station shares a birth-death queue's probabilities, but not its equations.
    """

    name: str
    assumptions: Sequence[str]
    lines: Sequence[Line]
    summed: bool = False
    insensitive: bool = False


def title_of(queue: Markovian) -> str:
    """The title of a birth-death queue, in Kendall's notation."""
    servers = {None: "inf", 1: "1"}.get(queue.servers, "c")
    sizes = ["M/M", servers, "K" if queue.capacity else "", "N" if queue.population else ""]
    name = "/".join(sizes).rstrip("/") + ("+M" if queue.patience else "")
    return f"{name} queue with balking" if queue.join else f"{name} queue"


def assumptions_of(queue: Markovian) -> tuple[str, ...]:
    sentences = {
        POISSON: not queue.population,
        "Each idle source arrives at random, at one steady rate.": queue.population,
        EXPONENTIAL_SERVERS: True,
        "One who finds n present joins with the given chance; λn is the rate of those who do.": (
            queue.join
        ),
        "One who waits gives up after an exponential patience.": queue.patience,
        FINITE_CAPACITY: queue.capacity,
    }
    return tuple(sentence for sentence, holds in sentences.items() if holds)


def _charts(present: Count | None, most: int | None) -> dict[str, Callable[[], Chart]]:
    """The chart of the number present, where its distribution is known."""
    if present is None:
        return {}
    return {
        "states": lambda: states_chart(
            present.probability, present.mean(), max(0.0, present.variance()), most
        )
    }


def station_result(
    title: str,
    method: Derivation,
    state: SteadyState,
    extras: Extras,
    leading: Sequence[Measure] = (),
) -> Result:
    """The Result for any station's steady state; the `leading` measures come first."""
    flow, queue, fractions = state.flow, state.markovian, {}
    chain = exact_chain(queue.process, flow.servers) if extras.exact and queue else None
    if chain and queue and state.present:
        fractions = queue.exact_means(chain)
        state = state._replace(present=PartlyExactCount(chain, state.present))
    values = with_fractions(station_values(state, extras), fractions)
    return Result(
        method.name,
        {name: values[name] for name in leading if name in values} | values,
        Words(
            title,
            headline=_headline(flow),
            key=(
                *ASKED_KEY,
                *([measures.BLOCKING] if flow.blocking is not None else []),
                measures.MEAN_RESPONSE,
                measures.MEAN_WAIT,
                *([measures.UTILIZATION] if flow.servers else []),
                measures.MEAN_IN_SYSTEM,
            ),
            working=lambda result: _working(result, method, state, extras),
            charts=_charts(state.present, state.most_present),
            hidden=(measures.CARRIED_LOAD, measures.VARIANCE_IN_SYSTEM),
        ),
    )


def _ratio(queue: Markovian) -> Callable[[int], str]:
    """The formula for P(n) / P(n − 1): by the load for a plain queue, else by the rates."""
    if queue.population or queue.patience or queue.join:
        return by_rates
    return lambda state: f"{{load}} / {queue.serving(state)}".removesuffix(" / 1")


def _about_rates(queue: Markovian, scope: Values) -> list[str]:
    """Sentences that say how the rates of a queue's chain follow from its inputs."""
    up = "(N − n) × λ" if queue.population else "λ"
    up += " × the chance of joining" if queue.join else ""
    busy = {None: "n × μ", 1: "μ"}.get(queue.servers, "min(n, c) × μ")
    down = busy + (" + max(0, n − c) / τ" if queue.patience else "")
    rates = [] if scope.get(measures.THINK_TIME) is None else ["λ = 1 / Z"]
    rates += [] if measures.SERVICE_RATE in scope else ["μ = 1 / S"]
    where = f", where {' and '.join(rates)}" if rates else ""
    sentences = [f"Here λn = {up} and μn = {down}{where}."]
    if scope.get(measures.SERVICE_TIME) is None:
        sentences.append("The unit of time is the mean service time, S.")
    return sentences


def _working(result: Result, method: Derivation, state: SteadyState, extras: Extras) -> Working:
    servers, queue, present = state.flow.servers, state.markovian, state.present
    terms: Values = {measures.SERVERS: servers, **(state.terms or {})}
    lines = list(method.lines)
    if queue and present:
        terms[EXACTLY_FULL] = present.probability(servers or 0)
        if method.summed:
            summed, first = sums(queue.process, servers, extras)
            terms, lines = terms | summed, [*first, *lines]
        worked = {line[0] for line in lines}
        if measures.P_AT_LEAST in worked:
            extras = extras._replace(at_least=None)
        if measures.P_MORE_WAITING in worked:
            extras = extras._replace(more_waiting=None)
        shares, last = single_states(queue.process, present, servers, extras, _ratio(queue))
        terms, lines = terms | shares, [*lines, *last]
    if measures.ON_TIME not in {line[0] for line in lines}:
        lines.append(FROM_THE_RESPONSE)
    scope, balance = scope_of(result, terms), None
    if queue and not method.insensitive:
        balance = balance_equations(queue.process, extras, *_about_rates(queue, scope))
    return Working(method.assumptions, steps(scope, *lines), balance)


def _headline(flow: Flow) -> list[str]:
    busy = "The server is" if flow.servers == 1 else "The servers are"
    return [
        *ASKED,
        *([TURNED_AWAY] if flow.blocking else []),
        "The mean response is {mean_response}, of which {mean_wait} is waiting."
        if flow.p_wait
        else "Nobody waits.",
        f"{busy} busy {{utilization}} of the time, with {{mean_in_system}} present on average."
        if flow.servers
        else "On average {mean_in_system} are present.",
    ]


def with_blocking(result: Result) -> Result:
    """The result with a hidden `blocking` of 0 added, if it has none."""
    if measures.BLOCKING in result.values:
        return result
    values = {**result.values, measures.BLOCKING: 0.0}
    return result.replace(values=values).reworded(hidden=[*result.words.hidden, measures.BLOCKING])
