"""The words for a birth-death chain: its headline, working and charts."""

from qcalc.core import measures
from qcalc.core.extras import NO_EXTRAS, Count, Extras, states_chart, with_fractions
from qcalc.core.result import Result, Words, scope_of
from qcalc.core.working import Working, steps
from qcalc.models.markov.birth_death import P_FULL, BirthDeathChain, balance, default_states
from qcalc.models.markov.birth_death_exact import PartlyExactCount, exact_chain
from qcalc.models.markov.birth_death_process import Listing, Process
from qcalc.models.markov.birth_death_working import (
    FROM_THE_SUMS,
    balance_equations,
    single_states,
    sums,
)

TITLE = "Birth-death chain"
ONE_AT_A_TIME = (
    "The number present moves by one at a time, at rates that depend only on that number."
)

_ZERO_DEATH_WARNING = (
    "The first death rate is that of state 1, and it is 0, so the chain never empties again. If "
    "it was meant for state 0, leave it out."
)


def birth_death(
    process: Process, rates: Listing, servers: int | None = None, extras: Extras = NO_EXTRAS
) -> Result:
    """The result for a birth-death chain. `rates` is the listing of `process`."""
    values, chain = balance(rates.births, rates.deaths, rates.repeat, servers)
    if process.last is not None or rates.cut:
        values[P_FULL] = None if process.last is None else chain.probability(process.last)
    present: Count = chain
    if extras.exact and (exact := exact_chain(process, servers)):
        present = PartlyExactCount(exact, chain)
        values = with_fractions(values, exact.means(servers))
        if values[P_FULL] is not None:
            values[P_FULL] = present.probability(process.last or chain.last)
    if rates.cut:
        extras = default_states(extras, chain.at_least, None)
    elif extras.states is None:
        extras = extras._replace(states=len(rates.births))
    values |= extras.state_values(present.probability, present.at_least)
    most = None if chain.ratio else chain.last
    return Result(
        "balance of the flows between neighbouring states",
        values,
        Words(
            TITLE,
            headline=(
                "On average {mean_in_system} are present, and none for {p_empty} of the time.",
                "Each stays for {mean_response}.",
            ),
            key=(
                measures.MEAN_IN_SYSTEM,
                measures.THROUGHPUT,
                measures.MEAN_RESPONSE,
                measures.P_EMPTY,
            ),
            working=lambda result: _working(result, process, present, servers, extras),
            charts={
                "states": lambda: states_chart(
                    chain.probability, chain.mean(), chain.variance(), most
                )
            },
            hidden=(P_FULL,) if values[P_FULL] is None else (),
        ),
        notes=_notes(chain, len(rates.births)),
        warnings=[_ZERO_DEATH_WARNING] if rates.deaths[:1] == [0] else [],
    )


def _notes(chain: BirthDeathChain, given: int) -> list[str]:
    notes = []
    if chain.last < given:
        notes.append(
            f"State {chain.last} has no births, so a chain that starts empty never passes it."
        )
    if chain.first:
        notes.append(f"State {chain.first} has no deaths, so those below it are left for good.")
    return notes


def _working(
    result: Result, process: Process, present: Count, servers: int | None, extras: Extras
) -> Working:
    summed, first = sums(process, servers, extras)
    shares, last = single_states(process, present, servers, extras)
    assumptions = [ONE_AT_A_TIME]
    if process.last is not None:
        assumptions.append("Nothing is born in the last state.")
    elif process.steady is not None:
        assumptions.append("The last rates hold for every further state.")
    scope = scope_of(result, summed | shares)
    return Working(
        assumptions, steps(scope, *first, *FROM_THE_SUMS, *last), balance_equations(process, extras)
    )
