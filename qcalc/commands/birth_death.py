"""`qcalc birth-death`."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from qcalc.core import kinds, limits, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError
from qcalc.core.expressions import Expression, mentions_n
from qcalc.core.figures import counted
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.quantities import TIME_UNITS, Quantity
from qcalc.core.result import Result
from qcalc.core.units import Units
from qcalc.models.markov import birth_death_words as words
from qcalc.models.markov.birth_death import BIRTHS, DEATHS
from qcalc.models.markov.birth_death_process import Listing, Process, Rate, listed
from qcalc.models.markov.birth_death_transient_words import at_time
from qcalc.options import markovian, station
from qcalc.options.growth import GROWTH, growth_factor
from qcalc.options.rate_lists import RateList, read_rates

_Formula = kinds.Written[Callable[[int], Rate]]


def _read(
    first: int, each: Option[Fraction], text: str, units: Units, where: str
) -> RateList | _Formula:
    if not mentions_n(text):
        return read_rates(first, each, text, units, where)
    body, _, word = text.rpartition("/")
    has_unit = word.strip().lower() in TIME_UNITS
    expression = Expression(body if has_unit else text, where, 10**kinds.MAGNITUDE.most)
    if has_unit:
        unit = kinds.RATE.read(f"1/{word}", units, where)
    else:
        unit = Fraction(1)
        units.see(Quantity(unit), Dimension.RATE, where, text)
    return kinds.Written(text, lambda state: expression(state) * unit)


def _rates(
    measure: Measure, first: int, each: Option[Fraction], help: str
) -> Option[RateList | _Formula]:
    return Option(measure, kinds.CommaList("RATES", partial(_read, first, each)), help)


_BIRTHS = _rates(
    BIRTHS,
    0,
    Option(BIRTHS, kinds.RATE),
    "Birth rates of states 0, 1, 2 and so on, such as 3,2,1. An expression in n also works, such "
    "as '3/(n+1)'.",
)
_DEATHS = _rates(
    DEATHS,
    1,
    Option(DEATHS, kinds.RATE, planner_wants="least"),
    "Death rates of states 1, 2, 3 and so on, such as 1,1,1. An expression in n also works, such "
    "as '2*min(n,3)/h'.",
)
_REPEAT_LAST = Option(
    measures.text("repeat_last", "Last rates repeat"),
    kinds.FLAG,
    "Use the last birth rate and the last death rate for all higher states.",
)
_SERVERS = Option(
    measures.SERVERS,
    kinds.whole(1, limits.SERVERS),
    "Number of servers. It is used to report the utilization and the wait.",
    aliases=("c",),
    planner_wants="least",
)


def _by_state(rates: RateList | _Formula) -> Callable[[int], Rate]:
    """The rate as a function of the state. A list's last rate applies to all later states."""
    if isinstance(rates, kinds.Written):
        return rates.meaning
    return lambda state: rates.rates[min(state - rates.first, len(rates.rates) - 1)]


def _process(given: Given) -> Process:
    births, deaths = _by_state(given[_BIRTHS]), _by_state(given[_DEATHS])
    growth = growth_factor(given)
    lists = [each for each in (given[_BIRTHS], given[_DEATHS]) if isinstance(each, RateList)]
    lengths, last = [len(each.rates) for each in lists], given.get(station.CAPACITY)
    # A single rate applies to every state if the other is an expression, or with a capacity.
    ends = {size for size in lengths if size > 1 or (len(lists) == 2 and last is None)}
    if len(ends) > 1 and not given.get(_REPEAT_LAST):
        raise InputError(
            f"`births` has {counted(lengths[0], 'rate')} and `deaths` has {lengths[1]}. Give the "
            "same number of each: births from states 0 to K - 1, and deaths from states 1 to K. "
            "Or add `repeat_last`."
        )
    if ends and not given.get(_REPEAT_LAST):
        (end,) = ends
        if last is not None and last > end:
            raise InputError(f"The rates end at state {end}, below `capacity`. Add `repeat_last`.")
        last = last or end
    steady = max(lengths) - 1 if len(lists) == 2 else None
    return Process(lambda state: births(state) * growth, deaths, last, steady)


def _listing(process: Process) -> Listing:
    """The rates by state. Listed rates are all kept, even those of unreachable states."""
    if process.steady is None:
        return listed(process)
    states = range(process.last or process.steady + 1)
    limits.LISTED_STATES.check(len(states), "Lower `capacity`.")
    deaths = [process.death(state + 1) for state in states]
    return Listing([*map(process.birth, states)], deaths, repeat=process.last is None)


def _run(given: Given) -> Result:
    process, servers, extras = _process(given), given.get(_SERVERS), station.extras(given)
    if at := markovian.transient(given, process):
        return at_time(words.TITLE, [words.ONE_AT_A_TIME], process, servers, extras, at)
    return words.birth_death(process, _listing(process), servers, extras)


COMMAND = Command(
    name="birth-death",
    purpose=Purpose.FOUNDATIONS,
    summary="State probabilities from birth and death rates",
    description=(
        "Gives the long-run probability of each state, and the means. Use it for a queue in which "
        "the arrival rate or the service rate depends on the number in the system.\n\n"
        "In `set`, `solve` and `sweep`, a rate is named by the state that it leaves, such as "
        "births.0 or deaths.1.\n\n"
        "An expression may use n, numbers, + - * / ^, comparisons, and min, max, abs, floor, "
        "ceil, sqrt, exp and ln. A unit at the end applies to the whole expression. If one option "
        "is an expression and the other is a single rate, that rate applies to every n. The chain "
        "then ends where the birth rate is 0, or at `capacity`."
    ),
    examples=(
        "--births 3,2,1 --deaths 1,1,1",
        "--births 5/min --deaths 2/min,4/min,6/min --repeat-last --servers 3",
        "--births '2/(n+1)' --deaths 1 --at 3",
    ),
    options=(
        _BIRTHS,
        _DEATHS,
        _REPEAT_LAST,
        station.CAPACITY,
        _SERVERS,
        GROWTH,
        *markovian.TIME_OPTIONS,
        *station.STATE_OPTIONS,
    ),
    run=_run,
)
