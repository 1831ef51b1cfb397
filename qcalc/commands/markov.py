"""`qcalc markov`."""

from collections.abc import Mapping
from fractions import Fraction

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError, quote
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.options import tables
from qcalc.options.chain import FILE, MATRIX

PATH_STEPS = Limit("steps in a sampled path of a Markov chain", 10_000_000)

_NAMES = Option(
    measures.text("names", "Names"),
    kinds.CommaList("LIST", lambda text, units, where: tuple(map(str.strip, text.split(",")))),
    "Names for the states of `matrix`, such as up,down. The default is 0, 1 and so on.",
)
_START = Option(
    measures.text("start", "Start"),
    kinds.verbatim("STATE"),
    "The state at time 0. Probabilities also work, such as up=90%,down=10%.",
    label_like=True,
)
_AT = Option(
    Measure("at", "At", "t", Dimension.TIME),
    kinds.TIME,
    "Report probability_at, the state probabilities after this time or number of steps. Without "
    "`start`, report the whole matrix.",
    label_like=True,
)
_STEPS = Option(
    Measure("steps", "Steps", "n", Dimension.COUNT),
    kinds.whole(),
    "Number of steps of a discrete chain. It is like `at`, but is an integer that you can solve "
    "for.",
    planner_wants="least",
)
_TO = Option(
    measures.TO,
    kinds.Repeated(_START.kind),
    "Report the mean time to first reach this state. Repeat the option to reach any of several "
    "states. With `start` and `at`, also report the probability of first arriving at that time, "
    "and by that time.",
)
_SIMULATE = Option(
    Measure("simulate", "Sampled steps", "n", Dimension.COUNT),
    kinds.whole(1, PATH_STEPS),
    "Simulate this many steps or jumps. Reports the share of the path in each state.",
    solvable=False,
)
_SEED = Option(
    measures.SEED,
    kinds.whole(0),
    "Random seed of the simulated path. The default is 1.",
    solvable=False,
)


def _start(given: Given, states: Mapping[str, int]) -> dict[str, Fraction] | None:
    if (text := given.get(_START)) is None:
        return None
    if text in states or "=" not in text:
        return {text: Fraction(1)}
    shares: dict[str, Fraction] = {}
    for part in text.split(","):
        name, _, share = map(str.strip, part.rpartition("="))
        shares[name] = shares.get(name, 0) + kinds.FRACTION.read(share, given.units, str(_START))
    if abs(float(sum(shares.values())) - 1) > 1e-9:
        raise InputError(
            f"The probabilities in `start` {quote(text)} must sum to 1. Write thirds as 1/3."
        )
    return shares


def _run(given: Given) -> Result:
    if FILE in given:
        given.refuse(MATRIX, _NAMES, because="the chain and its names come from the file")
    elif MATRIX not in given:
        raise InputError("The chain is missing. Name a file, or give `matrix=0.5 0.5; 1 0`.")
    source = given.get(FILE) or given[MATRIX]
    chain, _, notes = source.build(tables.hints(given), given.units, given.get(_NAMES))
    at = given.get(_AT)
    if chain.stays is None:
        given.refuse(_STEPS, because="the chain is continuous, so give a time with `at`")
    elif _STEPS in given:
        given.refuse(_AT, because="`steps` is already given")
        at = Fraction(given[_STEPS])
    if _SIMULATE not in given:
        given.refuse(_SEED, because="it needs `simulate`")

    from qcalc.models.markov.chain_words import markov

    start, to, seed = _start(given, chain.numbers), given.get(_TO) or (), given.get(_SEED)
    steps = given.get(_SIMULATE)
    result = markov(chain, start, at, to, steps, 1 if seed is None else seed, given.aim.fractions)
    return result.replace(notes=[*notes, *result.notes])


COMMAND = Command(
    name="markov",
    purpose=Purpose.FOUNDATIONS,
    summary="Steady state, passage times and classes of a Markov chain",
    description=(
        "Classifies the states of a discrete or continuous chain, and gives their long-run "
        "probabilities and recurrence times. With `start`, it also gives the probability of "
        "ending in each state. `at` gives the state probabilities at a given time, and `to` gives "
        "the time to reach a state.\n\n"
        "With several closed classes and no `start`, each class has its own distribution. In "
        "`set`, `solve` and `sweep`, a transition is named FROM.TO."
    ),
    examples=(
        "examples/mirrored-disks.csv --start both --at 12h",
        "--matrix '0.9 0.1; 0.5 0.5' --names dry,wet --explain",
        "examples/mirrored-disks.csv --solve one.both --require 'none.probability <= 1e-7'",
    ),
    options=(
        FILE,
        MATRIX,
        _NAMES,
        _START,
        _AT,
        _STEPS,
        _TO,
        _SIMULATE,
        _SEED,
        *tables.UNDATED_OPTIONS,
    ),
    run=_run,
    precision=1e-13,
)
