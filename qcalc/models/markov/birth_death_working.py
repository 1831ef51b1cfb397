"""The working that birth-death chains share: the sums over their states, and single states."""

from collections.abc import Callable, Iterable

from qcalc.core import measures
from qcalc.core.extras import Count, Extras
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.working import Balance, Line
from qcalc.models.markov.birth_death_exact import exact_chain
from qcalc.models.markov.birth_death_process import Process

_MOST_SUMMED, _MOST_STATES_SHOWN = 24, 12
_MOST_EQUATIONS, _FIRST_EQUATIONS = 6, 3
_LARGEST_WEIGHT = 10**100
_RATIO = Measure("tail_ratio", "Ratio of each further state", "r", Dimension.NUMBER)
FROM_THE_SUMS: tuple[Line, ...] = (
    (measures.MEAN_RESPONSE, "{mean_in_system} / {throughput}", "Little's law"),
    (measures.MEAN_WAIT, "{mean_in_queue} / {throughput}", "Little's law"),
    (measures.UTILIZATION, "({mean_in_system} − {mean_in_queue}) / {servers}"),
)
_UNEXPANDED_SUMS: list[Line] = [
    (measures.P_EMPTY, "", "the P(n) add up to 1, where P(n + 1) = P(n) × λ(n) / μ(n + 1)"),
    (measures.MEAN_IN_SYSTEM, "", "Σ n × P(n)"),
    (measures.THROUGHPUT, "", "Σ λ(n) × P(n)"),
    (measures.MEAN_IN_QUEUE, "", "Σ (n − c) × P(n), over n above c"),
]


def _birth(state: int) -> Measure:
    return Measure(f"birth_{state}", "", f"λ{state}", Dimension.RATE)


def _death(state: int) -> Measure:
    return Measure(f"death_{state}", "", f"μ{state}", Dimension.RATE)


def _weight(state: int) -> Measure:
    return Measure(f"weight_{state}", f"Weight of state {state}", f"w{state}", Dimension.NUMBER)


def _share(state: int) -> Measure:
    name = Measure(f"p_{state}", f"Time with {state} present", f"P{state}", Dimension.FRACTION)
    return name if state else measures.P_EMPTY


def by_rates(state: int) -> str:
    """P(n) / P(n − 1), written as a birth rate over a death rate."""
    return f"{{{_birth(state - 1)}}} / {{{_death(state)}}}"


def _rates(process: Process, states: Iterable[int], extras: Extras) -> Values:
    """The rates between each of these states and the one below it."""
    terms: Values = {}
    for state in states:
        terms[_birth(state - 1)] = extras.number(process.birth(state - 1))
        terms[_death(state)] = extras.number(process.death(state))
    return terms


def _last_reached(process: Process, most: int) -> int:
    """The last state that a chain reaches from empty, or `most` if it goes further."""
    return next((n for n in range(most) if n == process.last or not process.birth(n)), most)


def balance_equations(process: Process, extras: Extras, *about_rates: str) -> Balance | None:
    """Every equation of a short chain; the first few and the general form of a long one."""
    last = _last_reached(process, _MOST_EQUATIONS + 1)
    if not last:
        return None
    states = range(1, (last if last <= _MOST_EQUATIONS else _FIRST_EQUATIONS) + 1)
    equations = [f"{{{_birth(n - 1)}}} × P{n - 1} = {{{_death(n)}}} × P{n}" for n in states]
    shares = [f"P{state}" for state in (0, *states)]
    if last > _MOST_EQUATIONS:
        span = "for every n" if process.last is None else f"for n from 0 to {process.last - 1:,}"
        equations.append(f"λn × Pn = μ(n+1) × P(n+1), {span}")
        shares += ["…"] if process.last is None else ["…", f"P{process.last}"]
    introduction = (
        "Pn is the share of time with n present. λn is the rate from n up to n + 1, and μn is the "
        "rate from n down to n − 1.",
        *about_rates,
        "Between neighbouring states, the flow up equals the flow down:",
    )
    equations.append(f"{' + '.join(shares)} = 1")
    return Balance(introduction, equations, _rates(process, states, extras))


def sums(process: Process, servers: int | None, extras: Extras) -> tuple[Values, list[Line]]:
    """The terms and lines for P0, L, the throughput and Lq; term by term if the states are few."""
    chain = exact_chain(process, servers)
    if chain is None or not 0 < chain.top <= _MOST_SUMMED or max(chain.weights) > _LARGEST_WEIGHT:
        return {}, _UNEXPANDED_SUMS
    top, states = chain.top, range(1, chain.top + 1)
    terms = _rates(process, range(1, top + 2) if chain.ratio else states, extras)
    terms |= {_weight(state): extras.number(chain.weights[state]) for state in states}
    lines: list[Line] = [(_weight(1), by_rates(1), "its probability over that of state 0")]
    lines += [(_weight(n), f"{{{_weight(n - 1)}}} × {by_rates(n)}") for n in states[1:]]
    weights = {state: f"{{{_weight(state)}}}" for state in states}
    further = []
    if chain.ratio:
        terms[_RATIO] = extras.number(chain.ratio)
        lines.append((_RATIO, by_rates(top + 1)))
        further = [f"{weights[top]} × {{tail_ratio}} / (1 − {{tail_ratio}})²"]
        weights[top] += " / (1 − {tail_ratio})"

    def above(level: int) -> str:
        parts = [f"{state - level} × {weights[state]}" for state in states if state > level]
        return f"{{p_empty}} × ({' + '.join([*parts, *further])})" if parts or further else "0"

    flows = [f"{{{_birth(state)}}} × {weights[state]}" for state in states if chain.birth(state)]
    return terms, [
        *lines,
        (measures.P_EMPTY, f"1 / (1 + {' + '.join(weights.values())})"),
        (measures.MEAN_IN_SYSTEM, above(0), "Σ n × P(n)"),
        (
            measures.THROUGHPUT,
            f"{{p_empty}} × ({' + '.join(['{birth_0}', *flows])})",
            "Σ λ(n) × P(n)",
        ),
        (measures.MEAN_IN_QUEUE, above(servers or top), "Σ (n − c) × P(n), over n above c"),
    ]


def single_states(
    process: Process,
    present: Count,
    servers: int | None,
    extras: Extras,
    ratio: Callable[[int], str] = by_rates,
) -> tuple[Values, list[Line]]:
    """The terms and lines for the states that were asked about; `ratio` writes P(n) / P(n − 1)."""
    firsts = {measures.P_AT_LEAST: extras.at_least}
    if servers is not None and extras.more_waiting is not None:
        firsts[measures.P_MORE_WAITING] = servers + extras.more_waiting + 1
    summed = [first - 1 for first in firsts.values() if first and first <= _MOST_STATES_SHOWN]
    wanted = min(max([extras.states or 0, *summed]), _MOST_STATES_SHOWN)
    last = _last_reached(process, wanted)
    states = range(1, last + 1)
    terms = _rates(process, states, extras)
    terms |= {_share(state): present.probability(state) for state in (0, *states)}
    lines: list[Line] = [
        (_share(state), f"{{{_share(state - 1)}}} × {ratio(state)}" if terms[_death(state)] else "")
        for state in states
    ]
    for measure, first in firsts.items():
        if first and first <= _MOST_STATES_SHOWN:
            below = " + ".join(f"{{{_share(state)}}}" for state in range(min(first, last + 1)))
            lines.append((measure, f"1 − ({below})"))
        elif first is not None:
            lines.append((measure, "", f"Σ P(n), over n from {first:,} up"))
    return terms, lines
